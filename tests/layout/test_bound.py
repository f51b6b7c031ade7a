import numpy as np
import pytest
import shapely
from shapely import affinity

from roofplan import lay_out, load_site
from roofplan.layout.feasibility import assess
from roofplan.layout.packer.bound import most_mixed_slots, most_slots
from roofplan.layout.packer.grid import most_on_grid, pack_grid
from roofplan.layout.packer.mixed import pack_mixed
from roofplan.layout.packer.rows import most_in_rows, pack_rows
from roofplan.layout.packer.slots import Slot
from roofplan.writers.json.sections.layout import feasibility_section
from roofplan.writers.room_text import room_text
from tests.layout.soundness import laid_out
from tests.support import SITES, make_site, rectangle

FLUSH = Slot(1.722, 1.134, 0.02, 1.154)


def random_plane(random):
    """A box, a triangle or a star, with holes, and often at a slant."""
    width, depth = random.uniform(2, 11, 2)
    angles = np.arange(7) * 2 * np.pi / 7
    star = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(1.5, 6, (7, 1)) + 4
    triangle = [(0, 0), (width, 0), (random.uniform(0, width), depth)]
    plane = [shapely.box(0, 0, width, depth), shapely.Polygon(triangle), shapely.Polygon(star)][random.integers(3)]
    for x, y, side in random.uniform([0, 0, 0.4], [8, 8, 2], (random.integers(4), 3)):
        plane -= shapely.box(x, y, x + side, y + side)
    return affinity.rotate(plane, random.choice([0, 0, 1, random.uniform(0, 180)]))


@pytest.mark.parametrize("seed", range(4))
def test_no_pattern_passes_its_bound(seed):
    random = np.random.default_rng(seed)
    for _ in range(15):
        plane = random_plane(random)
        width, depth = random.uniform(0.8, 2.2, 2)
        gap, min_run = random.choice([0, 0.02, 0.2]), int(random.integers(1, 4))
        slot = Slot(width, depth, gap, depth + gap + random.choice([0, 0.9]), min_run, side_reach=random.uniform(0, 2))
        grid, rows = pack_grid(plane, slot).total, most_in_rows(plane, slot)
        assert grid <= rows <= pack_rows(plane, slot).total <= most_slots(plane, slot)
        assert most_on_grid(plane, slot) in (grid, None)
        flush = slot.both_ways()[0]
        assert pack_mixed(plane, flush, levels=0).total <= most_mixed_slots(plane, flush)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_for_a_plane_cut_to_fit_any_heap_of_modules(seed):
    """Modules are dropped, out of any rows, and the plane is then drawn tightly round them."""
    random = np.random.default_rng(seed)
    for mixes in (False, True) * 5:
        cells = np.zeros((0, 4))
        for _ in range(random.integers(1, 16)):
            width, depth = (1.154, 1.742) if mixes and random.random() < 0.5 else (1.742, 1.154)
            x = random.choice([random.uniform(0, 5), *cells[cells[:, 2] < 5, 2]])
            y = cells[(cells[:, 0] < x + width) & (cells[:, 2] > x), 3].max(initial=0)
            cells = np.vstack([cells, [x, y, x + width, y + depth]])
        modules = shapely.union_all(shapely.box(*(cells - [0, 0, 0.02, 0.02]).T))
        for plane in (modules.convex_hull, modules.buffer(0.011, join_style="mitre")):
            assert (most_mixed_slots if mixes else most_slots)(plane, FLUSH) >= len(cells)


@pytest.mark.parametrize(
    ("plane", "one_way", "either_way"),
    [
        (shapely.box(0, 0, 29, 1), 0, 0),
        (affinity.rotate(shapely.box(0, 0, 29, 1.9), 40), 0, 0),  # a module needs 1.722 sin 40° + 1.134 cos 40° = 1.98
        (shapely.box(0, 0, 29, 1.7), 16, 16),  # 29.02 / 1.742
        (shapely.box(0, 0, 5.206, 2.288), 6, 6),  # exactly 3 × 2
        (shapely.box(0, 0, 3.4, 2.2) | shapely.box(0, 0, 40, 0.9), 1, 2),  # the tail counts for nothing
    ],
)
def test_only_area_that_a_module_can_cover_counts(plane, one_way, either_way):
    assert (most_slots(plane, FLUSH), most_mixed_slots(plane, FLUSH)) == (one_way, either_way)


def test_a_triangle_is_bounded_by_its_rows():
    # The tops of the rows are 1.134, 2.288, 3.442 and 4.596 m up, where it is 9.73, 7.42, 5.12 and 2.81 m wide.
    triangle = shapely.Polygon([(0, 0), (12, 0), (6, 6)])
    assert most_slots(triangle, FLUSH) == 5 + 4 + 2 + 1
    assert most_slots(triangle, Slot(1.722, 1.134, 0.02, 1.154, min_run=2)) == 5 + 4 + 2


def test_a_strip_that_holds_nothing_is_told_so():
    assert laid_out(rectangle(30, 2), mounting="flush").roofs[0].upper_bound == 0


def test_the_house_is_within_15_percent_of_its_bound():
    site = load_site(SITES / "house.toml")
    fit = assess(site, lay_out(site))
    assert fit.capacity < fit.positions <= fit.upper_bound <= 1.15 * fit.capacity
    assert f"{fit.capacity} fit in whole strings, of {fit.positions} positions" in room_text(fit)
    assert room_text(fit).endswith("turned as they are, on the planes in use")


# With 2 × 1 m modules, each wing is 4 m wide and 2 m deep; they stand half a module apart both ways.
WINGS = [(0, 0), (4.2, 0), (4.2, 0.5), (9, 0.5), (9, 2.5), (5, 2.5), (5, 1), (4, 1), (4, 2), (0, 2)]
STEP = [(0, 0), (6, 0), (6, 1), (7, 1), (7, 2), (1, 2), (1, 1), (0, 1)]


@pytest.mark.parametrize(
    ("outline", "keys", "positions", "bound", "proof", "words"),
    [
        (STEP, {"pattern": "rows"}, 6, 6, "any", "6 fit: proven the most for these modules, turned as they are"),
        (STEP, {"pattern": "grid"}, 5, 6, "grid", "5 fit: proven the most for a grid; no layout can pass 6 with"),
        (WINGS, {"pattern": "rows"}, 6, 8, "rows", "6 fit: proven the most for straight rows; no layout can pass 8"),
        (STEP, {"pattern": "rows", "remove": [[1, 0.5]]}, 5, 6, None, "5 fit; no layout can pass 6 with"),
        (STEP, {"orientation": "mixed"}, 6, 6, "any", "6 fit: proven the most for these modules, turned either way"),
    ],
)
def test_a_proof_is_claimed_only_as_far_as_it_goes(outline, keys, positions, bound, proof, words):
    roof = {"outline": outline, "setback": 0, "mounting": "flush", "orientation": "landscape", "gap": 0, "min_run": 1}
    site = make_site(roof=[roof | keys], module={"length": 2, "width": 1, "power": 400})
    fit = assess(site, lay_out(site))
    written = feasibility_section(fit)
    assert (written["position_count"], written["upper_bound_modules"], written["proven_most"]) == (
        positions,
        bound,
        proof,
    )
    assert room_text(fit).startswith(words)
