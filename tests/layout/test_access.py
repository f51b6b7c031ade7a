import numpy as np
import pytest
import shapely

from roofplan import lay_out
from tests.layout.soundness import assert_sound, laid_out
from tests.support import codes, make_site, rectangle

FOOT = 0.3048
PATTERNS = pytest.mark.parametrize("pattern", ["rows", "grid"])


def array_of(layout):
    return shapely.union_all(shapely.polygons(layout.modules.corners[..., :2]))


def blocks(layout, axis, gap):
    """The extents, along one axis, of the parts of the array that are at least `gap` apart."""
    spans = np.unique(np.sort(layout.modules.corners[:, [0, 2], axis].round(4), axis=1), axis=0)
    breaks = np.flatnonzero(spans[1:, 0] - np.maximum.accumulate(spans[:-1, 1]) >= gap - 1e-3) + 1
    return [(part.min(), part.max(), len(part)) for part in np.split(spans, breaks)]


def test_a_drawn_walkway_stays_clear():
    path = [[0, 0], [10, 6], [20, 6]]
    layout = laid_out(rectangle(20, 12), roof={"walkway": [{"path": path, "width": 1}]}, mounting="flush")
    assert 0.5 - 1e-5 <= array_of(layout).distance(shapely.LineString(path)) < 0.7


@PATTERNS
def test_a_walkway_follows_every_third_row(pattern):
    layout = laid_out(
        rectangle(12, 20), mounting="flush", orientation="landscape", walkway_every_rows=3, pattern=pattern
    )
    assert [rows for _, _, rows in blocks(layout, 1, 0.6)] == [3, 3, 3, 3, 2]


@PATTERNS
def test_walkways_at_intervals_run_both_ways(pattern):
    layout = laid_out(rectangle(40, 30), tilt=5, walkway_every=12, walkway_width=1, pattern=pattern)
    for axis in (0, 1):
        parts = blocks(layout, axis, 1)
        assert len(parts) >= 3
        assert all(high - low <= 11 for low, high, _ in parts)
    assert_sound(layout)


def test_a_made_walkway_steps_round_a_skylight_or_says_that_it_cannot():
    def with_skylight(outline):
        return laid_out(rectangle(31, 9), roof={"obstacle": [{"outline": outline}]}, tilt=5, walkway_every=20)

    small = with_skylight(rectangle(2, 1, 14.5, 4))
    assert small.roofs[0].walkways.area > 4
    assert not small.roofs[0].walkways.intersects(small.roofs[0].obstacles[0].outline)
    assert "path-blocked" in codes(with_skylight(rectangle(29, 1, 1, 4)).findings)


@pytest.mark.parametrize(
    "rack", [{"pattern": "rows"}, {"pattern": "grid"}, {"mounting": "flush", "orientation": "mixed"}]
)
def test_no_run_is_longer_than_max_run(rack):
    layout = laid_out(rectangle(18, 4), max_run=6, **rack)
    assert len(parts := blocks(layout, 0, 0.3)) == 3
    assert all(high - low <= 6 for low, high, _ in parts)


@pytest.mark.parametrize(("stated", "setback"), [({}, 0.4), ({"setback": 0.1}, 0.4), ({"setback": 1}, 1)])
def test_a_preset_never_lessens_a_stated_setback(stated, setback):
    roof = laid_out(rectangle(10, 8), roof=stated, rules="uk-mcs").roofs[0]
    assert roof.setback == setback
    assert roof.rule.startswith("uk-mcs")


@pytest.mark.parametrize(("size", "feet"), [((100, 76), 4), ((100, 77), 6)])
def test_commercial_perimeter_and_paths(size, feet):
    layout = laid_out(rectangle(*size), rules="ifc-commercial", tilt=5)
    assert layout.roofs[0].setback == pytest.approx(feet * FOOT)
    assert all(high - low <= 142 * FOOT for axis in (0, 1) for low, high, _ in blocks(layout, axis, 8 * FOOT))


def test_a_hatch_is_joined_to_the_edge_by_a_path_that_misses_the_plant():
    hatch, plant = {"outline": rectangle(1, 1, 14.5, 8), "kind": "hatch"}, {"outline": rectangle(6, 1, 12, 3)}
    layout = laid_out(rectangle(30, 30), roof={"obstacle": [hatch, plant]}, rules="ifc-commercial", mounting="flush")
    assert array_of(layout).distance(shapely.Polygon(hatch["outline"])) >= 4 * FOOT - 1e-5
    floor = shapely.box(0, 0, 30, 30).difference(array_of(layout)).difference(shapely.Polygon(plant["outline"]))
    walkable = shapely.get_parts(floor.buffer(0.01 - 2 * FOOT))
    reached = next(part for part in walkable if part.contains(shapely.Point(15, 8.5)))
    assert reached.distance(shapely.box(0, 0, 30, 30).boundary) < 2 * FOOT


def house(depth=9, **layout):
    roof = {"shape": "gable", "slope": 30, "setback": 0.2}
    return laid_out(rectangle(14, depth), roof=roof, rules="ifc-residential", **layout)


def ridge_clearance(layout):
    frame = layout.roofs[0].plane.frame()
    own = layout.modules.corners[layout.modules.roof == 0]
    return (
        frame.flatten(shapely.get_coordinates(layout.roofs[0].outline))[:, 1].max()
        - ((own - frame.plane.origin) @ frame.axes[1]).max()
    )


def test_the_ridge_setback_doubles_past_a_third_of_the_roof():
    small, full = house(modules=20), house()
    assert "18 in" in small.roofs[0].rule
    assert array_of(small).area <= 0.33 * 126 < array_of(full).area
    assert "36 in from" in full.roofs[0].rule
    assert ridge_clearance(full) >= 3 * FOOT - 1e-5


def test_the_narrow_ridge_setback_is_kept_when_it_lawfully_holds_more():
    # Each plane is 2.02 m up the slope: one landscape row with 18 in, none with 36 in. 33 % of 49 m² is 9 modules.
    layout = house(depth=3.5)
    assert (layout.module_count, layout.capacity) == (9, 9)
    assert house(depth=3.5, sprinklers=True).module_count == 14


def test_each_plane_of_a_house_has_a_path_from_eave_to_ridge():
    layout = house()
    for index in (0, 1):
        x = layout.modules.corners[layout.modules.roof == index][..., 0]
        assert max(x.min(), 14 - x.max()) >= 3 * FOOT - 1e-5


def test_nothing_lies_below_an_escape_window():
    window = {"outline": rectangle(0.6, 0.5, 6, 4), "kind": "escape-window"}
    roof = {"slope": 30, "facing": 180, "obstacle": [window]}
    layout = laid_out(rectangle(14, 6), roof=roof, rules="ifc-residential")
    assert array_of(layout).distance(shapely.LineString([(6.3, 0), (6.3, 4)])) >= 1.5 * FOOT - 1e-5


def test_a_low_slope_is_exempt():
    layout = laid_out(rectangle(14, 6), roof={"slope": "2:12", "facing": 180}, rules="ifc-residential")
    assert "exempt" in layout.roofs[0].rule
    assert layout.roofs[0].walkways.is_empty


@pytest.mark.parametrize("target", [{}, {"modules": 30}])
def test_another_building_does_not_count_towards_a_houses_roof_area(target):
    barn = {"outline": rectangle(30, 20, 100), "keep_out": [{"outline": rectangle(30, 20, 100)}]}
    roofs = [{"outline": rectangle(14, 9), "shape": "gable", "slope": 30, "setback": 0.2}, barn]
    layout = lay_out(make_site(roof=roofs, layout={"rules": "ifc-residential"} | target))
    assert array_of(layout).area > 0.33 * 126
    assert ridge_clearance(layout) >= 3 * FOOT - 1e-5
    assert "36 in from" in layout.roofs[0].rule


def test_each_house_keeps_the_ridge_setback_that_suits_it():
    gable = {"shape": "gable", "slope": 30, "setback": 0.2}
    roofs = [gable | {"outline": rectangle(14, 9)}, gable | {"outline": rectangle(14, 3.5, 50)}]
    layout = lay_out(make_site(roof=roofs, layout={"rules": "ifc-residential"}))
    assert ["36 in from" in roof.rule for roof in layout.roofs] == [True, True, False, False]
    assert (layout.modules.roof >= 2).sum() == 9


def test_a_path_does_not_straddle_a_step_between_two_roofs():
    plane = {"slope": 30, "facing": 180, "setback": 0.1}
    roofs = [plane | {"outline": rectangle(8, 5, x), "height": z} for x, z in ((0, 6), (8, 3))]
    upper = lay_out(make_site(roof=roofs, layout={"rules": "ifc-residential"})).roofs[0]
    left, _, right, _ = upper.usable.bounds
    assert max(left, 8 - right) >= 3 * FOOT - 1e-5


def test_an_escape_window_keeps_its_path_on_a_low_slope():
    window = {"outline": rectangle(0.6, 0.2, 6, 2.4), "kind": "escape-window"}
    layout = laid_out(rectangle(14, 9), roof={"obstacle": [window]}, rules="ifc-residential", mounting="flush")
    assert array_of(layout).distance(shapely.LineString([(6.3, 0), (6.3, 2.4)])) >= 1.5 * FOOT - 1e-5


def test_the_commercial_perimeter_goes_by_the_whole_building():
    roofs = [{"outline": rectangle(80, 40, 0, y)} for y in (0, 40)]
    layout = lay_out(make_site(roof=roofs, layout={"rules": "ifc-commercial", "mounting": "flush"}))
    assert [roof.setback for roof in layout.roofs] == pytest.approx([6 * FOOT] * 2)


def test_a_commercial_path_is_never_under_four_feet():
    layout = laid_out(rectangle(60, 9), rules="ifc-commercial", walkway_width=0.6, tilt=5)
    assert len(blocks(layout, 0, 4 * FOOT)) == 2
    assert "narrow-paths" in codes(layout.findings)


def test_a_long_verge_keeps_its_half_of_a_path_beside_a_short_one():
    plane = {"slope": 30, "facing": 180, "setback": 0.1}
    roofs = [plane | {"outline": outline} for outline in (rectangle(8, 4), [(8, 0), (18, 0), (16, 9), (8, 9)])]
    roofs.append(plane | {"outline": [(18, 0), (24, 0), (24, 9), (16, 9)]})
    short, long, _ = lay_out(make_site(roof=roofs, layout={"rules": "ifc-residential"})).roofs
    assert long.usable.bounds[0] - short.usable.bounds[2] >= 3 * FOOT - 1e-3
