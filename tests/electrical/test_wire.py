import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from roofplan.electrical.wire import wire
from roofplan.plan import design_system
from roofplan.readers.site_file import load_site
from roofplan.site.errors import InputError
from roofplan.site.findings import has_error
from roofplan.writers.json.notes import json_text
from roofplan.writers.json.sections.wiring import wiring_sections
from tests.electrical.systems import (
    INVERTER,
    MODULE,
    assert_sound,
    cables,
    designed,
    lengths,
    metres,
    off_grid,
    severity,
    ways,
)
from tests.support import SITES, codes, make_site, rectangle

ONE_ROW = [{"outline": rectangle(17.3, 2.2), "setback": 0, "height": 6}]
FLAT = {"mounting": "flush", "orientation": "landscape", "gap": 0, "azimuth": 180, "tilt": 0}


@pytest.mark.parametrize("name", ["house", "warehouse"])
def test_the_grid_tied_examples_are_sound(name):
    plan = design_system(load_site(SITES / f"{name}.toml"))
    assert not has_error(plan.findings) and not plan.layout.unstrung
    assert_sound(plan.wiring)


def test_guptipara_keeps_every_module_and_its_printed_cables_are_findings():
    plan = design_system(load_site(SITES / "guptipara.toml"))
    wiring = plan.wiring
    assert lengths(wiring) == [2] * 223
    assert (wiring.count("controller"), wiring.count("inverter")) == (75, 12)
    assert not has_error(plan.findings)
    assert sum(finding.code == "given-cable-ampacity" for finding in plan.findings) == 2
    drawn = [cable.current for cable in cables(wiring, "battery") if cable.source == "BAT"]
    assert drawn == approx([15_000 / (0.88 * 42)] * 12)
    assert_sound(wiring)


def test_length_drop_and_loss_of_one_row_by_hand():
    placed = {"equipment": [-5, 1.1], "board_position": [-5, 11.1], "conductor_temperature": 70}
    wiring = designed(
        10, roof=ONE_ROW, layout=FLAT, module=MODULE, inverter=INVERTER | {"phases": 3}, electrical=placed
    ).wiring
    centres = wiring.layout.modules.centres
    (string,), (ac,) = cables(wiring, "string"), cables(wiring, "ac")
    # From each end module: 0.1 m down to the roof, along the row and on to x = −5, and 4.5 m down the wall.
    leads = sum(0.1 + x + 5 + abs(centres[0, 1] - 1.1) + 4.5 for x in (centres[:, 0].min(), centres[:, 0].max()))
    assert string.length == approx(leads / 2 * 1.1 + 1, abs=0.01)
    volts = 2 * string.length * 9 * 5.09e-3 * 1.1965
    assert (string.drop_percent, string.loss) == approx((100 * volts / 333.3, 9 * volts))
    assert (ac.length, ac.current, ac.fuse) == approx((12, 10_000 / 400 / math.sqrt(3), 20))
    assert wiring.worst_drop_percent == approx(string.drop_percent + ac.drop_percent)
    assert wiring.dc_loss_fraction == approx(string.loss / 3000)


def test_a_battery_path_adds_every_cable_on_the_way():
    plan = off_grid(6, sizing={"modules_in_series": 3})
    to_board = sum(cable.drop_percent for cable in plan.wiring.cables if cable.kind != "string")
    worst = max(cable.drop_percent for cable in cables(plan.wiring, "string"))
    assert [cable.kind for cable in plan.wiring.cables] == ["string", "string", "array", "battery", "battery", "ac"]
    assert plan.wiring.worst_drop_percent == approx(worst + to_board)
    assert "battery-leads" in codes(plan.findings)


def test_a_hybrid_inverter_has_strings_and_a_battery_cable():
    inverter = INVERTER | {"battery_current": 120}
    load = {"daily_kwh": 20, "peak_power": 5000}
    tables = {"system": {"kind": "hybrid"}, "battery": {}, "load": load, "sizing": {"sun_hours": 5}}
    wiring = designed(24, module=MODULE, inverter=inverter, **tables).wiring
    (cable,) = cables(wiring, "battery")
    assert (cable.current, cable.fuse, wiring.count("controller")) == (120, 160, 0)
    assert_sound(wiring)


def test_routes_are_square_and_go_round_holes_and_obstacles():
    tank = {"outline": rectangle(14, 2, 13, 3)}
    roof = [{"outline": rectangle(40, 30), "holes": [rectangle(20, 8, 10, 10)], "obstacle": [tank]}]
    wiring = designed(roof=roof, electrical={"equipment": [20, 0]}).wiring
    assert_sound(wiring)
    for route in (route for cable in wiring.cables for route in ways(cable)):
        assert ((np.abs(np.diff(route, axis=0)) > 1e-6).sum(axis=1) == 1).all()
    assert {cable.circuits for cable in cables(wiring, "string")} == {len(wiring.strings)}
    assert max(metres(jumper) for cable in wiring.cables for jumper in cable.jumpers) < 15
    assert 30 < wiring.tray_length < sum(metres(cable.route) for cable in wiring.cables) / 2


def test_cables_come_down_a_courtyard_s_wall_and_not_across_it():
    roof = [{"outline": rectangle(24, 24), "holes": [rectangle(16, 16, 4, 4)], "height": 8}]
    assert_sound(designed(12, roof=roof, electrical={"equipment": [12, 12]}).wiring)


def test_the_far_side_of_a_gable_comes_over_the_ridge():
    roof = [{"outline": rectangle(12, 8), "shape": "gable", "slope": 30, "height": 5}]
    wiring = designed(roof=roof, electrical={"equipment": [6, 0]}).wiring
    for cable in cables(wiring, "string"):
        on_roof = cable.route[cable.route[:, 1] > 0.2]
        assert (on_roof[:, 2] >= 5 + (4 - np.abs(on_roof[:, 1] - 4)) * math.tan(math.radians(30)) - 1e-6).all()
    assert_sound(wiring)


def test_each_building_takes_its_own_equipment():
    roofs = [{"outline": rectangle(20, 12), "height": 4}, {"outline": rectangle(20, 12, x=100), "height": 9}]
    wiring = designed(roof=roofs, inverter=INVERTER, electrical={"equipment": [[10, 0], [110, 0]]}).wiring
    assert max(metres(cable.route) for cable in cables(wiring, "string")) < 35
    assert max(cable.length for cable in cables(wiring, "ac")) > 90
    assert_sound(wiring)


def test_fused_strings_meet_at_a_given_combiner():
    central = INVERTER | {"power": 30_000, "inputs": 1, "max_input_current": 60}
    wiring = designed(96, module=MODULE, inverter=central, electrical={"combiner_positions": [20, 12]}).wiring
    (box,) = [device for device in wiring.devices if device.kind == "combiner"]
    (array,) = cables(wiring, "array")
    assert box.position == approx([20, 12, 0])
    assert {cable.fuse for cable in cables(wiring, "string")} == {15}
    assert (array.current, array.design_current, array.isolator) == approx((36, 47.5, 63))
    assert max(cable.drop_percent for cable in cables(wiring, "string")) + array.drop_percent <= 3


def test_far_equipment_is_warned_of():
    assert severity(designed(20, electrical={"equipment": [900, 0]}), "string-cable-thick") == "warning"


def test_a_sharp_corner_is_left_without_crossing_an_edge():
    roof = [{"outline": [[0, 0], [30, 22], [22, 30]]}]
    assert "route-blocked" not in codes(designed(roof=roof, electrical={"equipment": [-2, -2]}).wiring.findings)


def test_a_wall_across_the_roof_is_reported():
    roof = [{"outline": rectangle(20, 20), "obstacle": [{"outline": rectangle(22, 1, -1, 10)}]}]
    assert severity(designed(roof=roof, electrical={"equipment": [10, 0]}), "route-blocked") == "warning"


@pytest.mark.parametrize(
    ("electrical", "code"),
    [
        ({"ac_size": 1.5}, "cable-ampacity"),
        ({"string_size": "14 AWG", "code": "nec", "equipment": [300, 0]}, "cable-drop"),
        ({"total_drop": 0.001}, "path-drop"),
        ({"fuse_ratings": [10, 16]}, "no-fuse"),
    ],
)
def test_an_unsafe_design_is_an_error(electrical, code):
    assert severity(designed(60, electrical=electrical).wiring, code) == "error"


@pytest.mark.parametrize("key", ["equipment", "combiner_positions"])
def test_a_position_far_from_the_roof_is_refused(key):
    with pytest.raises(InputError, match=key):
        designed(20, electrical={key: [500_000, 4_400_000]})


def test_the_same_input_gives_the_same_output_with_progress():
    plan, steps = designed(120), []
    again = wire(plan.site, plan.system.topology, plan.layout, plan.system, progress=lambda *step: steps.append(step))
    assert json_text(wiring_sections(replace(plan.system, wiring=again))) == json_text(wiring_sections(plan.system))
    assert steps[-1][0] == "Routing cables" and steps[-1][1] == steps[-1][2]


def given_findings(*given):
    tables = {"battery": {}, "load": {"daily_kwh": 5, "peak_power": 4200}, "sizing": {"sun_hours": 5}}
    plan = design_system(make_site(inverter={"efficiency": 1}, electrical={"cable": given}, **tables))
    return [finding for finding in plan.findings if finding.code.startswith("given-cable")]


@pytest.mark.parametrize(("kind", "size", "current"), [("battery", 10, 320), ("array", 8, 210)])
def test_given_cables_are_checked_without_a_roof(kind, size, current):
    (finding,) = given_findings({"kind": kind, "size": size, "current": current})
    assert (finding.code, finding.severity) == ("given-cable-ampacity", "error")
    assert not given_findings({"kind": kind, "size": 150, "current": current})


def test_a_given_cable_takes_the_system_s_current_and_is_checked_for_drop():
    (finding,) = given_findings({"kind": "battery", "size": 16})
    assert "100.0 A" in finding.message  # 4,200 W at 42 V
    assert codes(given_findings({"kind": "battery", "size": 25, "length": 20})) == {"given-cable-drop"}


def test_a_given_string_cable_s_drop_is_taken_at_imp():
    # 2 × 50 m × 5.09 Ω/km × 1.2 is 0.61 Ω: 2.5 % of 10 × 32.3 V at 13.32 A, but 3.3 % at 1.25 Isc.
    site = make_site(
        layout={"modules": 10}, electrical={"string_length": 10, "cable": [{"kind": "string", "size": 4, "length": 50}]}
    )
    assert not has_error(design_system(site).findings)


@pytest.mark.parametrize("sizes", [{"ac_size": 10}, {"max_size": "500"}, {"cable": [{"kind": "ac", "size": 10}]}])
def test_a_bare_size_is_refused_under_the_nec(sizes):
    with pytest.raises(InputError, match="unclear under the NEC"):
        make_site(electrical={"code": "NEC"} | sizes)


@pytest.mark.parametrize("key", [{"array_size": 4}, {"sunlit_raceway": True}, {"code": "nec", "grouping": "bunched"}])
def test_a_key_that_does_nothing_is_warned_of(key):
    assert severity(designed(6, electrical=key), "electrical-key-unused") == "warning"


@st.composite
def roofs(draw):
    width, depth = draw(st.integers(5, 30)), draw(st.integers(5, 22))
    outline = shapely.affinity.rotate(shapely.box(0, 0, width, depth), draw(st.sampled_from([0, 17, 45])))
    roof = {"outline": outline.exterior.coords[:-1], "height": draw(st.sampled_from([0, 7]))}
    roof |= draw(
        st.sampled_from(
            [
                {},
                {"mounting": "east-west", "walkway_every": 10},
                {"mounting": "flush", "orientation": "mixed", "azimuth": "roof"},
                {"modules_high": 2},
                {"shape": "hip", "slope": 25},
                {"slope": 12, "facing": 100, "mounting": "tilted"},
                {"obstacle": [{"centre": [width / 2, depth / 2], "radius": 1.5, "height": 1}]},
            ]
        )
    )
    annexe = {"outline": rectangle(9, 6, x=draw(st.sampled_from([-60, 45]))), "height": 3}
    return [roof, annexe] if draw(st.booleans()) else [roof]


systems = st.sampled_from(
    [
        {},
        {"inverter": INVERTER, "module": MODULE},
        {"inverter": INVERTER | {"power": 40_000, "max_input_current": 50}, "module": MODULE},
        {"inverter": {"part": "generic-micro-800w"}},
        {"controller": {"current": 60, "max_voltage": 250}, "battery": {"count": 8}, "inverter": {"power": 5000}},
    ]
)
rules = st.sampled_from(
    [{}, {"code": "nec"}, {"conductor": "aluminium", "combiners": "none"}, {"equipment": [[3, 3], [-8, 30]], "drop": 0}]
)


@settings(max_examples=25, phases=[Phase.generate])
@given(roofs(), systems, rules)
def test_any_roof_and_system_is_wired_soundly(roof, system, electrical):
    plan = designed(roof=roof, electrical=electrical, **system)
    if plan.wiring and plan.wiring.strings:
        assert not has_error(plan.findings)
        assert_sound(plan.wiring)
