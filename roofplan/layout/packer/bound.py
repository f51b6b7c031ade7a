"""Counts that no packing can beat, in rows or out of them.

Each slot owns a cell, one step by one pitch, and no two cells overlap.
"""

from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.packer.bands import Bands
from roofplan.layout.packer.few_bands import bands_of_fronts
from roofplan.layout.packer.slots import SLACK, Slot, spread
from roofplan.layout.shapes import areal, polygons
from roofplan.site.frame import Floats

_EVEN_PHASES = 12
_MOST_STEP_PHASES = 24
_MARGIN_M = 10 * SLACK  # every rounding goes towards a higher bound
_LONGEST_LINE = 40  # in slots; on a longer line the two sides' sums leave next to nothing over


def most_slots(region: BaseGeometry, slot: Slot, *, placed: int = 0) -> int:
    """The most slots, all turned as `slot` is and in runs of `min_run`, that any arrangement can hold.

    It is exact on a rectangle, and on any plane that only narrows from a straight eave. `placed` is a count that has
    been reached, and so needs no tightening.
    """
    by_rows = [(part, _most_by_strips(part, slot)) for part in _roomy_parts(region, slot)]
    if sum(most for _, most in by_rows) == placed:
        return placed
    sideways = Slot(width=slot.depth, depth=slot.width, gap=slot.pitch - slot.depth, pitch=slot.step)
    return sum(
        min(most, _most_by_strips(shapely.transform(part, np.fliplr), sideways)) for part, most in by_rows if most
    )


def most_mixed_slots(region: BaseGeometry, slot: Slot) -> int:
    """The most flush slots that any arrangement can hold, turned either way and in runs along either axis."""
    kinds = slot.both_ways()
    total = 0
    for part in _roomy_parts(region, slot):
        covers = [_coverable(part, kind) for kind in kinds]
        most = sum(_most_cells(piece, kinds[0]) for piece in polygons(areal(shapely.union_all(covers))))
        fitting = [kind for kind, cover in zip(kinds, covers, strict=True) if not cover.is_empty]
        total += min(most, most_slots(part, replace(fitting[0], min_run=1))) if len(fitting) == 1 else most
    return total


def most_in_box(width: float, depth: float, slot: Slot) -> int:
    """The most flush cells, either way round, in a box. Pushed into a corner, they reach only whole sums of sides."""
    sizes = np.array([width, depth]) + _MARGIN_M
    return int(_filled_length(sizes, slot).prod() / (slot.step * slot.pitch) + 1e-6)


def _roomy_parts(region: BaseGeometry, slot: Slot) -> list[shapely.Polygon]:
    return [part for part in polygons(region) if part.area > slot.min_run * slot.width * slot.depth - 1e-3]


def _most_by_strips(part: BaseGeometry, slot: Slot) -> int:
    """Slots whose fronts lie in one strip, less than a pitch deep, must stand side by side.

    So a strip holds no more than fit along the stretches of x that it has free at any y. Every way of cutting the
    part into strips gives a bound, and the least of those tried is taken.
    """
    fronts = bands_of_fronts(part, slot.depth)
    bands = fronts.at_least(slot.min_run * slot.step - slot.gap - _MARGIN_M)
    if not len(bands.y):
        return 0
    height = slot.pitch - SLACK
    start = bands.y.min() - SLACK
    # A strip best ends just before a row gains a slot, or starts just after it loses one.
    steps = fronts.steps(slot)
    changes = steps.y[1:] - np.sign(np.diff(steps.count)) * 2 * _MARGIN_M
    at_steps, uses = np.unique(((changes - start) % height).round(7), return_counts=True)
    commonest = at_steps[np.argsort(-uses, kind="stable")[:_MOST_STEP_PHASES]]
    origins = start - height + np.concatenate([commonest, np.arange(_EVEN_PHASES) * height / _EVEN_PHASES])

    first, last = ((bands.y[:, end] - origins[:, None]) // height for end in (0, 1))
    pair, nth = spread((last - first + 1).astype(np.int64).ravel())
    cutting, band = np.divmod(pair, len(bands.y))
    strip = first.ravel()[pair] + nth
    left, right = bands.sides_at(band, origins[cutting, None] + (strip[:, None] + [0, 1]) * height)
    # With all the strips laid end to end, one sweep joins the stretches that overlap.
    shift = (cutting * (strip.max() + 1) + strip) * (right.max() - left.min() + 1)
    starts, ends = left.min(axis=1) + shift, right.max(axis=1) + shift
    order = np.argsort(starts)
    starts, ends = starts[order], np.maximum.accumulate(ends[order])
    opens = np.flatnonzero(np.concatenate([[True], starts[1:] > ends[:-1]]))
    lengths = np.maximum.reduceat(ends, opens) - starts[opens]
    return int(np.bincount(cutting[order[opens]], slot.count_in(lengths + _MARGIN_M)).min())


def _coverable(part: BaseGeometry, kind: Slot) -> BaseGeometry:
    """The area that the cells of a run can cover, whether it lies along x or along y."""
    corners = []
    for across, up in {(kind.min_run, 1), (1, kind.min_run)}:
        fronts = bands_of_fronts(part, up * kind.pitch - kind.gap)
        bands = fronts.at_least(across * kind.step - kind.gap - _MARGIN_M)
        x = np.tile(np.hstack([bands.left - _MARGIN_M, bands.right + kind.gap + _MARGIN_M]), 2)
        y = np.hstack([np.tile(bands.y - _MARGIN_M, 2), np.tile(bands.y + up * kind.pitch + _MARGIN_M, 2)])
        corners.append(np.stack([x, y], axis=-1))
    return shapely.union_all(shapely.convex_hull(shapely.linestrings(np.concatenate(corners))))


def _most_cells(cover: shapely.Polygon, slot: Slot) -> int:
    """Along any line across the cover, cells take up a whole sum of their two sides."""
    left, front, right, back = cover.bounds
    most = most_in_box(right - left, back - front, slot)
    for shape in (cover, shapely.transform(cover, np.fliplr)):
        bands = Bands.of(shape)
        lengths = np.sort(bands.right - bands.left, axis=1) + _MARGIN_M
        heights = bands.y[:, 1] - bands.y[:, 0]
        # A tapering band is taken in slices, each at its longer end.
        slices = 1 + np.minimum(np.ptp(lengths, axis=1) * 50, 500).astype(np.int64)
        band, nth = spread(slices)
        longest = lengths[band, 0] + np.ptp(lengths, axis=1)[band] * (nth + 1) / slices[band]
        area = _filled_length(longest, slot) @ (heights / slices)[band]
        most = min(most, int(area / (slot.step * slot.pitch) + 1e-6))
    return most


def _filled_length(lengths: Floats, slot: Slot) -> Floats:
    """The longest sum of steps and pitches within each length."""
    stepped = np.arange(_LONGEST_LINE + 1) * slot.step
    rest = lengths[:, None] - stepped
    sums = np.where(rest >= 0, stepped + rest // slot.pitch * slot.pitch, 0).max(axis=1)
    return np.where(lengths < stepped[-1], sums, lengths)
