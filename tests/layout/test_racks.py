import math

import numpy as np
import pytest
import shapely
from shapely import affinity

from roofplan import InputError, lay_out
from roofplan.solar.position import sun_vector
from tests.layout.soundness import assert_sound, laid_out, shaded_by_modules, shaded_by_solid
from tests.support import codes, make_site, rectangle

L_SHAPE = [(0, 0), (40, 0), (40, 15), (18, 15), (18, 32), (0, 32)]
TURNED_L = list(affinity.rotate(shapely.Polygon(L_SHAPE), 17).exterior.coords)
FLUSH = {"mounting": "flush", "min_run": 1}


def test_a_flush_rectangle_holds_96_and_101_mixed():
    # 19.02 / 1.154 = 16 by 11.02 / 1.742 = 6
    assert laid_out(rectangle(20, 12), **FLUSH).module_count == 96
    mixed = laid_out(rectangle(20, 12), orientation="mixed", **FLUSH)
    # Cells of 1.742 × 1.154 fill at most 18.574 (10 + 1) by 11.018 (5 + 2), which is 101.8 of them.
    assert mixed.module_count == mixed.roofs[0].upper_bound == 101
    assert_sound(mixed)


def test_an_l_holds_as_many_turned_as_square():
    # 22 × 12 + 9 × 14
    assert laid_out(L_SHAPE, **FLUSH).module_count == laid_out(TURNED_L, azimuth="roof", **FLUSH).module_count == 390
    mixed = laid_out(TURNED_L, azimuth="roof", orientation="mixed", **FLUSH)
    assert mixed.module_count == laid_out(L_SHAPE, orientation="mixed", **FLUSH).module_count >= 407
    assert_sound(mixed)


def test_a_strip_narrower_than_a_module_holds_none_and_says_why():
    layout = laid_out(rectangle(30, 2), **FLUSH)
    assert layout.module_count == 0
    assert "29.0 m² inside its 0.5 m setback has room for one module" in layout.findings[0].message


@pytest.mark.parametrize(("hours", "least"), [("noon", 488), ("9-15", 450)])
def test_the_guptipara_stand_in_holds_the_stated_counts(hours, least):
    outline = [(0, 0), (60, 0), (60, 40), (45, 40), (45, 15), (15, 15), (15, 40), (0, 40)]
    rack = {"gap": 0.25, "orientation": "landscape", "hours": hours}
    module = {"length": 1.965, "width": 0.99, "power": 300}
    site = make_site(location={"latitude": 23.25}, roof=[{"outline": outline}], layout=rack, module=module)
    assert lay_out(site).module_count >= least


def test_the_default_layout_has_no_lone_modules_mixing_or_stagger():
    layout = laid_out(L_SHAPE)
    starts = layout.modules.corners[:, 0]
    assert np.bincount(layout.modules.run).min() >= 2
    assert np.ptp(np.diff(np.unique(starts[:, 1].round(6)))) < 1e-5
    assert np.ptp(np.diff(np.unique(starts[:, 0].round(6)))) < 1e-5


@pytest.mark.parametrize(("latitude", "tilt", "azimuth"), [(5, 10, 180), (-22, 22, 0), (52, 30, 180)])
def test_default_tilt_and_azimuth_follow_the_latitude_and_are_shown(latitude, tilt, azimuth):
    layout = laid_out(rectangle(10, 10), latitude=latitude)
    assert (set(layout.modules.tilts), set(layout.modules.azimuths)) == ({tilt}, {azimuth})
    assert ("layout.tilt", str(tilt)) in [(each.key, each.value) for each in layout.assumptions]


def test_a_pitched_plane_is_packed_by_its_true_size():
    # 4 m from above is 4.619 m up a 30° slope: 3 landscape rows of 5 inside the setback, not 2.
    layout = laid_out(rectangle(10, 4), roof={"slope": 30, "facing": 180}, orientation="landscape")
    assert layout.roofs[0].area == pytest.approx(46.188, abs=1e-3)
    assert layout.module_count == 15
    assert set(layout.modules.tilts) == {30}


@pytest.mark.parametrize(("slope", "facing", "fall"), [(10, 180, 10), (10, 0, -10), (35, 180, 35)])
def test_the_pitch_on_a_slope_follows_the_sine_rule(slope, facing, fall):
    layout = laid_out(
        rectangle(12, 20), roof={"slope": slope, "facing": facing}, mounting="tilted", tilt=30, hours="noon",
        orientation="portrait",
    )  # fmt: skip
    # A rack flatter than its roof is lifted at the front, and shades the row below when the sun is highest.
    sun = 90 - 40 + (23.445 if fall > 30 else -23.445)
    by_hand = 1.722 * math.sin(math.radians(30 + sun)) / math.sin(math.radians(fall + sun))
    assert layout.roofs[0].rack.pitch == pytest.approx(by_hand, abs=1e-3)
    assert set(layout.modules.tilts) == {30}
    assert_sound(layout)


def test_a_roof_that_falls_away_from_the_sun_gets_one_row_and_a_warning():
    layout = laid_out(rectangle(12, 20), roof={"slope": 25, "facing": 0}, mounting="tilted")
    assert set(layout.modules.row) == {0}
    assert {"no-pitch", "sun-behind-roof"} <= codes(layout.findings)


def test_east_west_racks_have_two_equal_faces():
    layout = laid_out(rectangle(20, 12), mounting="east-west", orientation="landscape", latitude=30, hours="noon")
    assert np.unique(layout.modules.azimuths, return_counts=True)[1].tolist() == [48, 48]  # 8 ridges of 6
    assert set(layout.modules.azimuths) == {90, 270}


def test_a_rack_two_high_doubles_the_slant():
    rack = laid_out(rectangle(20, 20), modules_high=2, orientation="landscape", hours="noon").roofs[0].rack
    assert rack.pitch == pytest.approx(3.214 * 2.288 / 1.722, abs=0.005)


@pytest.mark.parametrize("spacing", [{"pitch": 2.268}, {"gcr": 0.5}])
def test_a_given_pitch_is_used_and_not_called_shade_free(spacing):
    layout = laid_out(rectangle(20, 12), orientation="landscape", **spacing)
    assert np.diff(np.unique(layout.modules.corners[:, 0, 1].round(6))) == pytest.approx([2.268] * 4)
    assert layout.roofs[0].hours is None
    assert "rows-shaded" in codes(layout.findings)


def test_best_azimuth_is_no_worse_than_the_others_and_keeps_near_the_equator():
    counts = {azimuth: laid_out(TURNED_L, azimuth=azimuth) for azimuth in ("equator", "roof", "best")}
    assert counts["roof"].roofs[0].rack.azimuth == pytest.approx(163)
    assert counts["best"].module_count >= max(layout.module_count for layout in counts.values())
    assert 135 <= counts["best"].roofs[0].rack.azimuth <= 225


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"orientation": "mixed"}, "flush"),
        ({"pitch": 0.5}, "depth"),
        ({"max_run": 1.5}, "max_run"),
        ({"hours": "0-2"}, "never"),
    ],
)
def test_impossible_racks_are_refused(layout, words):
    with pytest.raises(InputError, match=words):
        laid_out(rectangle(20, 12), **layout)


def test_too_many_modules_are_refused_before_packing():
    with pytest.raises(InputError, match="limit is 2,000,000"):
        laid_out(rectangle(3000, 3000), **FLUSH)


def test_rows_along_a_fall_are_said_to_face_aside():
    # Turned 20° about rows that fall 10° to the east: cos(tilt) = cos 10° × cos 20°, and they face
    # atan(sin 10° / tan 20°) = 25.5° from the south.
    layout = laid_out(rectangle(20, 12), roof={"slope": 10, "facing": 90}, mounting="tilted", tilt=20)
    assert [finding.message for finding in layout.findings if finding.code == "side-slope"] == [
        "Rows on roof 'roof' follow its fall, so the modules face 154° at 22.3° of tilt."
    ]
    assert "side-slope" not in codes(laid_out(rectangle(20, 12), tilt=20).findings)


def test_a_tall_rack_on_a_slope_does_not_cost_a_low_one_its_room():
    tank = {"outline": rectangle(2, 2, 7, 5), "height": 1.5}
    roof = {"slope": 12, "facing": 20, "obstacle": [tank]}
    low, best = (
        laid_out(rectangle(16, 14), roof=roof, mounting="tilted", orientation=each, hours="noon").roofs[0]
        for each in ("landscape", "best")
    )
    assert best.capacity >= low.capacity
    assert best.rack.orientation == "portrait" or best.shadows.area == pytest.approx(low.shadows.area)


@pytest.mark.parametrize(("latitude", "azimuth", "warned"), [(-34, 180, 1), (48, 0, 1), (-34, 20, 0), (-5, 180, 0)])
def test_rows_that_face_the_pole_are_warned_of(latitude, azimuth, warned):
    findings = laid_out(rectangle(9, 6), latitude=latitude, azimuth=azimuth, tilt=10).findings
    assert [finding.code for finding in findings].count("faces-pole") == warned


def test_a_sun_that_grazes_the_roof_between_the_solstices_is_not_missed():
    # At 15 h the sun is over this roof in June and under it in December, and grazes it on the rows' high side.
    roof = {"slope": 35, "facing": 90}
    layout = laid_out(rectangle(12, 12), latitude=52, roof=roof, mounting="tilted", tilt=5, azimuth=135)
    assert not shaded_by_modules(layout, np.array([-0.681, -0.371, 0.632]))
    assert "no-pitch" in codes(layout.findings)


def test_an_obstacles_shadow_from_a_grazing_sun_spares_raised_racks():
    vent = rectangle(1, 1, 5, 5)
    roof = {"slope": 37.7, "facing": 318.8, "obstacle": [{"outline": vent, "height": 1}]}
    rack = {"mounting": "tilted", "tilt": 27.4, "azimuth": 88.4, "hours": "10-14"}
    layout = laid_out(rectangle(11, 10), latitude=54.5, roof=roof, **rack)
    top = layout.roofs[0].obstacles[0].top
    for sun in sun_vector(54.5, np.linspace(-23.4, 23.4, 25)[:, None], np.linspace(10, 14, 9)).reshape(-1, 3):
        assert sun @ layout.roofs[0].plane.normal < 0.01 or not shaded_by_solid(layout, sun, shapely.Polygon(vent), top)
