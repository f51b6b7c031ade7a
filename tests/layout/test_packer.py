import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from roofplan.layout.packer.bound import most_slots
from roofplan.layout.packer.grid import pack_grid
from roofplan.layout.packer.rows import pack_rows
from roofplan.layout.packer.slots import Slot

CELL = 0.5
blocks = st.tuples(st.integers(0, 14), st.integers(0, 14), st.integers(1, 14), st.integers(1, 14))
slots = st.tuples(st.integers(1, 4), st.integers(1, 3), st.integers(0, 1), st.integers(0, 3), st.integers(1, 3))


def lattice_region(filled, cut):
    free = np.zeros((28, 28), bool)
    for value, boxes in ((True, filled), (False, cut)):
        for x, y, width, depth in boxes:
            free[x : x + width, y : y + depth] = value
    x, y = np.nonzero(free)
    return free, shapely.union_all(shapely.box(x * CELL, y * CELL, (x + 1) * CELL, (y + 1) * CELL))


def streaks(marks):
    return [len(streak) for streak in "".join("#" if mark else " " for mark in marks).split()]


def best_stack(counts, pitch):
    best = [0] * (len(counts) + pitch)
    for y in reversed(range(len(counts))):
        best[y] = max(best[y + 1], counts[y] + best[y + pitch])
    return best[0]


def as_slot(width, depth, gap, spare, min_run, **more):
    return Slot(width * CELL, depth * CELL, gap * CELL, (depth + spare) * CELL, min_run, **more)


@settings(max_examples=80)
@given(st.lists(blocks, min_size=1, max_size=4), st.lists(blocks, max_size=2), slots)
def test_rows_and_grid_match_brute_force_on_a_lattice(filled, cut, sizes):
    """With every length a whole number of cells, some best layout lies on the cells, so trying them all is exact."""
    width, depth, gap, spare, min_run = sizes
    free, region = lattice_region(filled, [(x, y, w // 3 + 1, d // 3 + 1) for x, y, w, d in cut])
    if region.is_empty:
        return
    step, pitch = width + gap, depth + spare
    rows = [free[:, y : y + depth].all(axis=1) for y in range(29 - depth)]
    # A gap of one cell or less always fits across a blocked cell.
    in_row = [sum(n for n in ((length + gap) // step for length in streaks(row)) if n >= min_run) for row in rows]
    assert pack_rows(region, as_slot(*sizes, side_reach=np.inf)).total == best_stack(in_row, pitch)

    def in_grid(row, offset):
        starts = np.arange(offset, 29 - width, step)
        marks = []
        for x in starts:
            joined = x >= step and row[x - step : x + width].all()
            marks += [False] * (not joined) + [row[x : x + width].all()]
        return sum(n for n in streaks(marks) if n >= min_run)

    grids = [sum(in_grid(row, x) for row in rows[y::pitch]) for x in range(step) for y in range(pitch)]
    assert pack_grid(region, as_slot(*sizes)).total == max(grids)
    assert best_stack(in_row, pitch) <= pack_rows(region, as_slot(*sizes)).total <= most_slots(region, as_slot(*sizes))


@settings(max_examples=25)
@given(st.lists(st.floats(2, 7), min_size=4, max_size=9), st.floats(0, 6))
def test_rows_never_lose_to_a_fine_scan_of_a_slanted_roof(radii, turn):
    angles = turn + np.arange(len(radii)) * 2 * np.pi / len(radii)
    region = shapely.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * np.array(radii)[:, None])
    counts = []
    for y in np.arange(-7, 7, 0.05):
        blocked = shapely.get_parts(shapely.box(-8, y, 8, y + 1.1).difference(region))
        edge, count = -8, 0
        for left, _, right, _ in sorted(shapely.bounds(blocked).tolist()):
            count += max(int((left - edge + 0.02) / 1.72), 0)
            edge = max(edge, right)
        counts.append(count)
    scanned, packed = best_stack(counts, 30), pack_rows(region, Slot(1.7, 1.1, 0.02, 1.5, side_reach=np.inf)).total
    assert scanned <= packed <= scanned + 2


def test_an_exact_fit_is_kept():
    # 3 × 1.722 + 2 × 0.02 by 2 × 1.134 + 0.02
    region, slot = shapely.box(0.1, 0.7, 5.306, 2.988), Slot(1.722, 1.134, 0.02, 1.154)
    assert pack_rows(region, slot).total == pack_grid(region, slot).total == 6


def test_wings_take_their_own_rows_only_when_out_of_each_others_shade():
    # Each block holds four rows of two exactly, but the second starts half a pitch later.
    region = shapely.MultiPolygon([shapely.box(0, 0, 4, 7), shapely.box(10, 1, 14, 8)])
    assert pack_rows(region, Slot(2, 1, 0, 2, side_reach=1)).total == 16
    assert pack_rows(region, Slot(2, 1, 0, 2, side_reach=7)).total == 14


@pytest.mark.parametrize("pack", [pack_rows, pack_grid])
def test_ties_go_to_a_centred_block_at_one_pitch(pack):
    runs = pack(shapely.box(0, 0, 9, 8), Slot(2, 1, 0, 2))
    assert runs.x == pytest.approx([0.5] * 4, abs=1e-4)
    assert runs.y == pytest.approx([0.5, 2.5, 4.5, 6.5], abs=1e-4)


def test_columns_line_up_across_a_step_when_that_costs_nothing():
    runs = pack_rows(shapely.Polygon([(0, 0), (11, 0), (11, 4), (6.8, 4), (6.8, 8), (0, 8)]), Slot(2, 1, 0, 1))
    assert runs.total == 4 * 5 + 4 * 3
    assert np.ptp(runs.x) < 1e-6


def test_thermal_breaks_cut_a_row_into_even_runs():
    runs = pack_rows(shapely.box(0, 0, 11, 1), Slot(1, 1, 0, 1, max_run=4, break_width=0.5))
    assert runs.count.tolist() == [3, 3, 4]
    assert runs.x == pytest.approx([0, 3.5, 7], abs=1e-4)
