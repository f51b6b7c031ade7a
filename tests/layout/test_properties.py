import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import affinity

from benchmarks.shifted_grid import best_shifted_grid
from tests.layout.soundness import assert_sound, laid_out
from tests.support import rectangle


@st.composite
def outlines(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    boxes = [shapely.box(x, y, x + w, y + d) for x, y, w, d in random.uniform([0, 0, 4, 4], [8, 8, 11, 11], (3, 4))]
    angles = (np.arange(7) + random.uniform(0, 0.8, 7)) * 2 * np.pi / 7
    star = shapely.Polygon(8 + np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(4, 10, (7, 1)))
    shape = affinity.rotate(draw(st.sampled_from([shapely.union_all(boxes), star])), draw(st.sampled_from([0, 17, 61])))
    assume(shape.geom_type == "Polygon")
    return np.array(shape.exterior.coords)


racks = st.fixed_dictionaries(
    {
        "mounting": st.sampled_from(["tilted", "flush", "east-west"]),
        "pattern": st.sampled_from(["rows", "grid"]),
        "hours": st.sampled_from(["9-15", "noon", "8-13"]),
        "tilt": st.sampled_from([10, 25]),
        "min_run": st.integers(1, 3),
        "modules_high": st.integers(1, 2),
    }
)
latitudes = st.sampled_from([3, 23, 41, 55, 70])
things = st.fixed_dictionaries(
    {"centre": st.tuples(st.integers(3, 13), st.integers(3, 13)), "radius": st.just(0.5), "height": st.floats(0, 2)}
)
roofs = st.fixed_dictionaries(
    {"setback": st.sampled_from([0, 0.5]), "obstacle": st.lists(things, max_size=2)},
    optional={"parapet": st.just(0.7), "keep_out": st.just([{"outline": rectangle(2, 2, 5, 5)}])},
)
slopes = st.sampled_from(
    [{}, {}, {"slope": 8, "facing": 90}, {"slope": 30, "facing": 200}, {"slope": 12, "facing": 10}]
)


@settings(max_examples=60)
@given(outlines(), roofs, slopes, racks, latitudes, st.booleans(), st.sampled_from(["equator", "roof", 140]))
def test_every_layout_is_inside_apart_and_unshaded(outline, roof, slope, rack, latitude, south, azimuth):
    latitude *= -1 if south else 1
    layout = laid_out(outline.tolist(), latitude=latitude, roof=roof | slope, azimuth=azimuth, **rack)
    assert_sound(layout, latitude)
    assert (np.bincount(layout.modules.run) >= rack["min_run"]).all()


@settings(max_examples=30)
@given(outlines(), racks, latitudes, st.sampled_from([0, 0.6]))
def test_moving_or_mirroring_a_roof_keeps_the_count(outline, rack, latitude, parapet):
    def count(points, latitude):
        return laid_out(points.tolist(), latitude=latitude, roof={"parapet": parapet}, **rack).module_count

    here = count(outline, latitude)
    assert count(outline + np.array([512_345.678, -4_400_000.1]), latitude) == here
    assert count(outline * [1, -1], -latitude) == here


@settings(max_examples=12)
@given(outlines(), st.sampled_from(["rows", "grid"]))
def test_no_shifted_grid_holds_more(outline, pattern):
    layout = laid_out(outline.tolist(), orientation="landscape", tilt=10, min_run=1, pattern=pattern)
    rack = layout.roofs[0].rack
    sizes = {"width": rack.along, "depth": rack.depth, "gap": 0.02, "pitch": rack.pitch}
    assert layout.module_count >= best_shifted_grid(shapely.Polygon(outline), setback=0.5, **sizes)


@settings(max_examples=30)
@given(outlines(), racks, st.floats(0.15, 1), st.sampled_from([1, 2, 5]))
def test_a_target_is_met_exactly_from_the_full_layouts_places(outline, rack, share, string_length):
    full = laid_out(outline.tolist(), **rack)
    assume(full.module_count)
    target = max(round(share * full.module_count), 1)
    layout = laid_out(outline.tolist(), modules=target, string_length=string_length, **rack)
    assert layout.module_count == target
    assert {quad.tobytes() for quad in layout.modules.corners} <= {quad.tobytes() for quad in full.modules.corners}


def test_the_same_input_gives_the_same_layout():
    first, second = (laid_out([[0, 0], [31, 4], [26, 22], [12, 14], [-3, 19]], azimuth="best") for _ in range(2))
    assert first.module_count > 0
    assert first.modules.corners == pytest.approx(second.modules.corners, abs=0)
