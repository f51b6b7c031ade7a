import numpy as np
import pytest
from pytest import approx

from roofplan.racking.cutting import cut_list
from roofplan.racking.limits import Limits
from roofplan.racking.one_rail import Zoning, is_always_spliced_soundly, splices_of, supports_anywhere
from roofplan.site.errors import InputError
from tests.racking.racking_support import COS_30, billed, document, fixings_of, mounted, one_row, pitched, severities
from tests.support import make_site, rectangle

RAFTERS = {"spacing": 0.6, "first": 0.2}


def test_a_row_on_rafters():
    # Five modules run from 0.5 to 5.58, so the rail from 0.45 to 5.63. Rafters lie at 0.2, 0.8, …: the last within
    # 0.48 of the start is 0.8, then every second to 4.4; 5.0 would leave 0.63 over, so the last is 5.6.
    # That is 30 mm from the end, so the rail grows to 5.65.
    plan = document("system", **one_row(5, RAFTERS))
    lower, upper = plan["rails"]
    assert (lower["start"][0], lower["end"][0]) == approx((0.45, 5.65))
    assert fixings_of(plan, 1)[:, 0] == approx([0.8, 2.0, 3.2, 4.4, 5.6])
    # A fifth of the module in from each edge, and on the roof itself.
    assert fixings_of(plan, 1)[0, 1:] == approx([0.9 * COS_30, 0.45], abs=1e-4)
    assert fixings_of(plan, 2)[0, 1:] == approx([2.1 * COS_30, 1.05], abs=1e-4)
    # The splice stands 0.15 short of the fixing at 4.4, so that the second piece has two: 3.8 + 1.4.
    assert upper["splices_m"] == approx([3.8])
    assert upper["mid_clamps_m"] == approx([1.06, 2.08, 3.1, 4.12])
    assert billed(plan) == {
        "Mounting rail, 3 lengths of 4.2 m": 12.6,
        "Rail splice": 2,
        "Mid clamp": 8,
        "End clamp": 4,
        "Roof fixing, into a rafter": 10,
    }


def test_a_short_rail_is_lengthened_to_a_second_rafter():
    # One module from 0.5 to 1.5 has only the rafter at 0.9 under it. The next is at 1.8.
    plan = document(**one_row(1, {"spacing": 0.9, "first": 0}))
    assert fixings_of(plan, 1)[:, 0] == approx([0.9, 1.8])
    assert plan["rails"][0]["end"][0] == approx(1.85)


@pytest.mark.parametrize(
    "in_the_way",
    [
        {"obstacle": [{"outline": rectangle(0.2, 3, 1.7), "clearance": 0.1}]},
        {"walkway": [{"path": [[1.8, 0], [1.8, 3]], "width": 0.3}]},
        {"keep_out": [{"outline": rectangle(0.2, 3, 1.7)}]},
        {"rules": "uk-mcs"},
    ],
)
def test_a_rail_is_not_lengthened_into_anything(in_the_way):
    plan = document(**one_row(1, {"spacing": 0.9, "first": 0}, **in_the_way))
    assert plan["rails"][0]["end"][0] <= 1.55 + 1e-6
    assert severities(plan)["overhang-too-long"] == "error"
    assert [fixing["on"] for fixing in plan["fixings"]] == ["rafter", None] * 2


def test_rafters_that_are_only_assumed_make_no_error():
    plan = document(**one_row(1, {"spacing": 0.9}, rules="uk-mcs"))
    assert severities(plan)["overhang-too-long"] == "warning"
    assert {"key": "roof.framing.first", "value": "0"} in plan["assumptions"]


def test_a_rail_that_ends_at_the_edge_takes_a_clamp_under_the_module():
    plan = document("system", **one_row(3, RAFTERS, setback=0))
    assert (plan["rails"][0]["start"][0], plan["rails"][0]["end"][0]) == approx((0, 3.04), abs=1e-4)
    assert billed(plan)["End clamp, under-module type"] == 4


def test_a_span_shorter_than_the_spacing_is_an_error_until_blocking_is_allowed():
    framing = {"spacing": 1.2, "first": 0.7}
    plan = document(**one_row(3, framing), racking={"span": 0.9})
    finding = next(finding for finding in plan["findings"] if finding["code"] == "span-too-short")
    assert finding["severity"] == "error" and "spans 1.200 m" in finding["remedy"]
    plan = document("system", **one_row(3, framing | {"blocking": True}), racking={"span": 0.9, "overhang": 0.5})
    assert fixings_of(plan, 1)[:, 0] == approx([0.7, 1.3, 1.9, 2.5, 3.1])
    assert billed(plan)["Blocking between rafters"] == 4
    assert "error" not in severities(plan).values()


def test_rails_run_up_the_slope_over_purlins_and_on_over_a_gap_between_rows():
    # Two landscape rows, from 0.5 to 1.5 and 1.7 to 2.7 up the slope. Purlins at 0.6, 1.6 and 2.6.
    roof = pitched(3, 3.2, framing={"kind": "purlins", "spacing": 1, "first": 0.6})
    plan = document("system", roof=[roof], layout={"orientation": "landscape", "min_run": 1, "row_gap": 0.2})
    assert [rail["start"][0] for rail in plan["rails"]] == approx([0.9, 2.1])
    assert fixings_of(plan, 1)[:, 1] / COS_30 == approx([0.6, 1.6, 2.6], abs=1e-3)
    assert (billed(plan)["End clamp"], "Mid clamp" in billed(plan)) == (8, False)


def test_a_thermal_break_parts_the_rails():
    # Modules end at 2.52 and 4.84. The rafters at 2.0 and 4.4 would leave 0.57 and 0.49 over, so both rails grow.
    roof = pitched(5.34, 3, framing=RAFTERS)
    plan = document(roof=[roof], layout={"orientation": "portrait", "max_run": 2.1})
    assert [(rail["start"][0], rail["end"][0]) for rail in plan["rails"][:2]] == [(0.45, 2.65), (2.77, 5.05)]


def test_a_point_on_one_rafter_places_those_of_both_slopes_and_turns_with_the_sketch():
    framing = {"spacing": 2, "through": [[3, 2]]}
    roof = {"outline": rectangle(40, 24), "shape": "gable", "slope": 30, "framing": framing}
    plan = document(sketch={"units": "ft", "bearing": 90}, roof=[roof])
    assert len({fixing["roof"] for fixing in plan["fixings"]}) == 2
    feet_along_ridge = np.array([-fixing["position"][1] / 0.3048 for fixing in plan["fixings"]])
    assert feet_along_ridge % 2 == approx(1, abs=1e-3)


def test_a_roof_overrides_the_span():
    plan = document(**one_row(5, RAFTERS, racking={"span": 1.8}), racking={"span": 0.6, "overhang": 0.7})
    assert fixings_of(plan, 1)[:, 0] == approx([0.8, 2.6, 4.4, 5.0])


def tilted_row(depth, **keys):
    roof = {"outline": rectangle(5.02, depth), "slope": 0} | keys
    return {"roof": [roof], "layout": {"tilt": 30, "orientation": "landscape"}}


def test_a_tilted_rack_has_front_and_back_feet_in_equal_bays():
    # The rail runs from 0.45 to 4.57. With 0.48 over at each end, 3.16 m are left: three bays.
    plan = document("system", **tilted_row(1 + COS_30))
    assert fixings_of(plan, 2)[:, 0] == approx(np.linspace(0.93, 4.09, 4), abs=1e-4)
    assert billed(plan)["Front foot, 200 mm to the modules, into the deck"] == 4  # 0.1 + 0.2 sin 30°
    assert billed(plan)["Back foot, 500 mm to the modules, into the deck"] == 4


def test_an_east_west_rack_has_its_back_feet_at_the_ridge():
    roof = {"outline": rectangle(1.02 + 2 * COS_30, 5.02), "slope": 0}
    plan = document(roof=[roof], layout={"mounting": "east-west", "tilt": 30, "orientation": "landscape"})
    lines = sorted({(fixing["position"][0], fixing["kind"]) for fixing in plan["fixings"]})
    assert [kind for _, kind in lines] == ["front foot", "back foot", "back foot", "front foot"]


def test_a_rack_along_the_purlins_stands_on_base_rails():
    # The rack lies from y = 0.5 to 1.37, and the purlins at 0.3 and 1.5.
    framing = {"kind": "purlins", "spacing": 1.2, "first": 0.3}
    plan = document("system", **tilted_row(1 + COS_30, framing=framing))
    bases = [rail for rail in plan["rails"] if rail["kind"] == "base rail"]
    assert [(rail["start"][1], rail["end"][1]) for rail in bases] == [(0.25, 1.55)] * 4
    assert {fixing["position"][1] for fixing in plan["fixings"]} == {0.3, 1.5}
    assert billed(plan)["Back foot, 500 mm to the modules, on a base rail"] == 4
    assert billed(plan)["Roof fixing, into a purlin"] == 8


def test_a_rack_aslant_of_the_joists_has_its_feet_on_them():
    plan = document(**tilted_row(1 + COS_30, framing={"spacing": 0.5, "azimuth": 30, "through": [[1, 1]]}))
    square = np.array([COS_30, -0.5])
    spacings = (np.array([fixing["position"][:2] for fixing in plan["fixings"]]) - 1) @ square / 0.5
    assert spacings == approx(spacings.round(), abs=1e-3)


def structure(tank, **racking):
    roof = {"outline": rectangle(5.02, 7.1), "slope": 0, "obstacle": [{"outline": tank, "height": 1}]}
    layout = {"mounting": "flush", "orientation": "landscape", "standoff": 2.5}
    return document("system", roof=[roof], layout=layout, racking=racking)


def test_a_raised_structure_has_beams_on_posts_that_miss_what_it_spans():
    # Rails of 4.12 m rest on beams a fifth in from each end: x = 1.274 and 3.746, but that is over the span of 2.4,
    # so a third lies between. A beam from y = 0.5 to 6.6 has posts at 1.7, 3.55 and 5.4; the tank moves the first's.
    plan = structure(rectangle(0.6, 1, 1, 1.2))
    beams = [rail for rail in plan["rails"] if rail["kind"] == "beam"]
    assert [beam["start"][0] for beam in beams] == approx([1.274, 2.51, 3.746])
    assert fixings_of(plan, beams[1]["id"])[:, 1] == approx([1.7, 3.55, 5.4])
    assert fixings_of(plan, beams[0]["id"])[:, 1] == approx([1.1, 4.1, 5.4], abs=0.051)
    assert billed(plan)["Post, 2500 mm to the modules, into the deck"] == 9
    assert billed(plan)["Connector, on a beam"] == 36


def test_an_obstacle_wider_than_the_beams_span_is_an_error():
    assert severities(structure(rectangle(1, 3, 1, 2), beam_span=2))["post-on-obstacle"] == "error"


def test_a_bay_keeps_the_span_of_the_worst_zone_that_it_enters():
    # A corner up to x = 2, with spans of 1 and 2.
    limits = Limits(spans=(2, 2, 1), overhangs=(0.8, 0.8, 0.4))
    assert supports_anywhere(0, 9.2, Zoning((2, 0), (2,)), limits) == approx([0.4, 1.4, 2.4, 4.4, 6.4, 8.4])
    # Coming from the interior, a bay stops on the border, for past it the bay would be too long.
    assert Zoning((0, 2), (1.5,)).reach(0, limits.spans) == 1.5
    assert Zoning((0, 2), (0.5,)).reach(0, limits.spans) == 1


def test_splices_keep_clear_of_supports_and_out_of_the_end_bays():
    supports = [0.4, 1.6, 2.8, 4.0, 5.2, 6.4]
    assert splices_of(0, 6.8, supports, 4.2) == ([4.2], True)
    assert splices_of(0, 6.8, supports, 4.1) == ([approx(3.85)], True)
    assert splices_of(0, 4.4, supports[:4], 4.2) == ([approx(2.65)], True)


def test_stock_that_is_taken_as_ample_splices_every_rail_soundly():
    random = np.random.default_rng(1)
    ample = 0
    for span, overhang, longest, length in random.uniform([0.3, 0.05, 0.5, 1], [3, 1.2, 4, 15], (2000, 4)).tolist():
        limits = Limits((span,), (overhang,))
        if is_always_spliced_soundly(limits, longest):
            ample += 1
            assert splices_of(0, length, supports_anywhere(0, length, Zoning((0,)), limits), longest)[1]
    assert ample > 500


def test_stock_that_cannot_bridge_two_supports_is_an_error():
    plan = document(**tilted_row(1 + COS_30), racking={"span": 3, "stock": [1]})
    assert severities(plan)["stock-too-short"] == "error"


def test_offcuts_are_used_and_the_saw_takes_its_width():
    bars = cut_list([3000, 3000, 1100, 1100, 2100, 2100], [4.2])
    assert [(bar.pieces_mm, bar.count) for bar in bars] == [((3000, 1100), 2), ((2100,), 2)]
    assert [bar.stock for bar in cut_list([5000, 3200], [3.3, 4.2, 5.2])] == [5.2, 3.3]


def test_every_default_is_shown_and_imperial_drawings_get_imperial_ones():
    plan = mounted(**one_row(5, {}), drawing={"units": "imperial"})
    shown = {item.key: item.value for item in plan.assumptions}
    assert [shown[f"roof.framing.{key}"] for key in ("kind", "spacing")] == ["rafters", "0.6096"]
    assert [shown[f"racking.{key}"] for key in ("span", "overhang", "clamp_inset")] == ["1.219", "0.4877", "0.2"]
    assert shown["racking.stock"] == "[3.353, 4.267, 5.182]"


def test_modules_that_are_the_roof_have_no_rails():
    plan = document("system", **one_row(5, RAFTERS), cost={"mounting": "building-integrated"})
    assert "rails" not in plan and billed(plan) == {}


def test_each_part_has_its_price():
    prices = {"rail": 5, "splice": 3, "clamp": 1, "fixing": 7}
    plan = mounted("system", **one_row(5, RAFTERS), cost={"prices": prices})
    assert sum(line.total for line in plan.bill.lines if line.group == "structure") == approx(63 + 6 + 12 + 70)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"racking": {"span": 1200}}, "racking.span"),
        ({"racking": {"stock": []}}, "racking.stock"),
        ({"roof": [pitched(5, 5, framing={"spacing": 24})]}, "spacing"),
        ({"roof": [pitched(5, 5, framing={"kind": "deck", "spacing": 1})]}, "for rafters or purlins"),
    ],
)
def test_slips_are_refused(tables, words):
    with pytest.raises(InputError, match=words):
        make_site(**tables)


def test_what_cannot_be_built_as_typed_is_questioned():
    tables = one_row(3, {"through": [[40, 40]], "azimuth": 10}, gap=0)
    assert {"off-the-roof", "key-unused", "no-room-for-clamps"} <= set(severities(document(**tables)))
    found = severities(document(**one_row(3, {}), racking={"fixing": "ballasted"}))
    assert {"ballast-on-slope", "ballast-missing"} <= set(found)
