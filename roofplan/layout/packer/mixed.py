"""Both orientations together: strips of either kind, on the two sides of straight cuts."""

import heapq
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.packer.bands import Bands, Steps, front_positions
from roofplan.layout.packer.bound import most_in_box, most_mixed_slots
from roofplan.layout.packer.columns import fill_spans, with_counts
from roofplan.layout.packer.interlock import interlocked
from roofplan.layout.packer.slots import SLACK, Runs, Slot, spread
from roofplan.layout.shapes import areal, clusters, polygons
from roofplan.site.frame import Floats

_MOST_CUTS = 24  # tried each way in one piece
_CUTS_FOLLOWED = (3, 1, 1)  # the best so many are searched further, at each depth
_EFFORT_FOR_DEPTH = (30_000, 2_000, 800)  # a piece must take less to be searched to each depth
_EFFORT_PER_CORNER = 10  # where each slot takes 1
_STRAIGHT_M = 0.01  # how far an edge may run off an axis and still suggest a cut
_NARROWEST_CUT_M = 0.5
_MOST_RUNS_FOR_ONE_SLOT = 8
_MOST_INTERLOCKED = 70  # slots
_LONGEST_INTERLOCKED = 60  # in widths of a slot, which keeps the mesh small


@dataclass(frozen=True, eq=False)
class _Strips:
    """A piece of the region filled with parallel strips, along x or (`swapped`) along y."""

    total: int
    swapped: bool
    bands: list[Bands]
    rows: list[list[float]]


def pack_mixed(region: BaseGeometry, slot: Slot, *, levels: int | None = None) -> Runs:
    """A search, not an optimum. The gap holds both ways, and `min_run` along either axis.

    `levels` limits the cuts, for a quick answer. Without it, a small piece is also searched with no cuts at all, and
    that less regular layout is kept only if it holds more.
    """
    kinds = slot.both_ways()
    parts = polygons(region)
    boxes = [np.zeros((0, 3))]
    for group in clusters(parts, slot.gap) if parts else ():
        piece = shapely.MultiPolygon([parts[index] for index in group])
        # Searching one chosen mirror image gives a roof and its mirror the same count.
        low, high = np.reshape(piece.bounds, (2, 2))
        middle = (low + high) / 2
        mirror = np.where(shapely.get_coordinates(piece.centroid)[0] > middle + 1e-4, -1, 1)
        piece = shapely.transform(piece, mirror.__mul__)
        parts_cut = _Search(kinds, piece, levels).best_parts(piece, 0)
        centres = np.concatenate([_centres(_best_strips(part, kinds), kinds) for part in parts_cut])
        longest = (high - low).max() / min(slot.width, slot.depth)
        is_small = len(centres) <= _MOST_INTERLOCKED and longest <= _LONGEST_INTERLOCKED
        if levels is None and is_small and len(centres) < most_mixed_slots(piece, slot):
            centres = _better_build(centres, interlocked(piece, kinds, centres), kinds)
        boxes.append(centres * [*mirror, 1])
    return _as_runs(np.concatenate(boxes), kinds)


def _better_build(regular: Floats, fuller: Floats, kinds: list[Slot]) -> Floats:
    """One slot more is not worth a patchwork, in which every short run needs rails of its own."""
    extra_runs = len(_as_runs(fuller, kinds).count) - len(_as_runs(regular, kinds).count)
    return regular if len(fuller) == len(regular) + 1 and extra_runs > _MOST_RUNS_FOR_ONE_SLOT else fuller


class _Search:
    """Straight cuts through one piece of roof, the most promising followed deeper."""

    def __init__(self, kinds: list[Slot], whole: BaseGeometry, levels: int | None) -> None:
        self._kinds = kinds
        self._totals: dict[bytes, int] = {}
        # Cuts gain a few slots whatever the size, so a large or intricate piece is searched less deeply.
        effort = _most_by_area(whole, kinds[0]) + _EFFORT_PER_CORNER * shapely.get_num_coordinates(whole)
        depths = sum(bool(effort < limit) for limit in _EFFORT_FOR_DEPTH)
        self._followed = _CUTS_FOLLOWED[:depths][:levels]
        self._is_small = effort < _EFFORT_FOR_DEPTH[-1]

    def best_parts(self, piece: BaseGeometry, depth: int) -> list[BaseGeometry]:
        best = [piece]
        if depth == len(self._followed) or not self._total(best):
            return best
        kinds = self._kinds
        most = most_mixed_slots(piece, kinds[0]) if self._is_small else self._most([piece])
        if self._total(best) >= most:
            return best
        trials = [_split(piece, axis, at, kinds[0].gap) for axis in (0, 1) for at in _cuts(piece, axis, kinds)]
        if depth + 1 < len(self._followed):
            trials = sorted(trials, key=self._total, reverse=True)[: self._followed[depth]]
        for sides in trials:
            if self._most(sides) > self._total(best):
                parts = [part for side in sides for part in self.best_parts(side, depth + 1)]
                best = max(best, parts, key=self._total)
                if self._total(best) >= most:
                    break
        return best

    def _most(self, parts: list[BaseGeometry]) -> int:
        """A quick bound on what any search of the parts can find."""
        slot = self._kinds[0]
        total = 0
        for part in (part for part in parts if not part.is_empty):
            left, front, right, back = part.bounds
            in_box = most_in_box(right - left + slot.gap, back - front + slot.gap, slot)
            total += min(in_box, _most_by_area(part, slot))
        return total

    def _total(self, parts: list[BaseGeometry]) -> int:
        return sum(map(self._in_strips, parts))

    def _in_strips(self, part: BaseGeometry) -> int:
        slot = self._kinds[0]
        if part.area < slot.min_run * slot.width * slot.depth - 1e-3:
            return 0
        # The same shape turns up in many places.
        points = shapely.get_coordinates(part.normalize())
        key = ((points - points.min(axis=0)).round(7) + 0.0).tobytes()
        if key not in self._totals:
            self._totals[key] = _best_strips(part, self._kinds).total
        return self._totals[key]


def _most_by_area(piece: BaseGeometry, slot: Slot) -> int:
    return int((piece.area + piece.length * slot.gap / 2 + slot.gap**2) / (slot.step * slot.pitch) + 1e-3)


def _cuts(piece: BaseGeometry, axis: int, kinds: list[Slot]) -> Floats:
    """Where a gap might start: at a long straight edge, or after whole modules from either end."""
    low = piece.bounds[axis]
    high = piece.bounds[axis + 2]
    gap = kinds[0].gap
    points = shapely.get_coordinates(piece)
    steps = abs(np.diff(points, axis=0))
    straight = np.flatnonzero((steps[:, axis] < _STRAIGHT_M) & (steps[:, 1 - axis] > kinds[0].step))
    edges = points[straight[np.argsort(-steps[straight, 1 - axis].round(2), kind="stable")], axis]
    lengths = np.sort(np.concatenate([np.arange(kind.step, (high - low) / 2 + kind.step, kind.step) for kind in kinds]))
    wanted = [np.column_stack([edges, edges - gap]), np.column_stack([low + lengths - gap, high - lengths])]
    at_edges, after_modules = (
        cuts[(cuts > low + _NARROWEST_CUT_M) & (cuts < high - _NARROWEST_CUT_M)] for cuts in wanted
    )
    best_first = np.concatenate([at_edges[: _MOST_CUTS // 3], after_modules]).round(8)
    return np.array(list(dict.fromkeys(best_first))[:_MOST_CUTS])


def _split(piece: BaseGeometry, axis: int, at: float, gap: float) -> list[BaseGeometry]:
    before, after = (np.array(piece.bounds) + np.array([-1, -1, 1, 1]) for _ in range(2))
    before[axis + 2], after[axis] = at, at + gap
    return [areal(piece.intersection(shapely.box(*bounds))) for bounds in (before, after)]


def _best_strips(piece: BaseGeometry, kinds: list[Slot]) -> _Strips:
    options = []
    for swapped in (False, True):
        shape = shapely.transform(piece, np.fliplr) if swapped else piece
        bands = [Bands.of(front_positions(shape, kind.depth)) for kind in kinds]
        total, rows = _stack([band.steps(kind) for band, kind in zip(bands, kinds, strict=True)], kinds)
        options.append(_Strips(total, swapped, bands, rows))
    return max(options, key=lambda strips: strips.total)


def _stack(steps: list[Steps], kinds: list[Slot]) -> tuple[int, list[list[float]]]:
    """The best stack of strips of both kinds: sweep y, and branch wherever the total or a count rises."""
    tables = [(step.y, step.count) for step in steps]
    stacks: list[tuple[int, int, float]] = [(0, 0, 0.0)]  # the stack below, the last strip's kind, its y
    events: list[Any] = sorted((y, 0, 0) for step in steps for y in step.rises)
    total = top = 0
    while events:
        y, gain, stack = heapq.heappop(events)
        if stack and -gain <= total:
            continue
        if stack:
            total = -gain
            top = stack
        for kind, (levels, counts) in enumerate(tables):
            if count := counts[bisect_right(levels, y) - 1]:
                stacks.append((top, kind, y))
                heapq.heappush(events, (y + kinds[kind].pitch, -total - count, len(stacks) - 1))
    rows: list[list[float]] = [[], []]
    while top:
        top, kind, y = stacks[top]
        rows[kind].insert(0, y)
    return total, rows


def _centres(strips: _Strips, kinds: list[Slot]) -> Floats:
    """A line of (x, y, kind) for each slot."""
    found = []
    for index, (kind, bands, rows) in enumerate(zip(kinds, strips.bands, strips.rows, strict=True)):
        runs = fill_spans(with_counts(bands.row_spans(rows), kind), kind)
        run, nth = spread(runs.count)
        x, y = runs.x[run] + nth * kind.step + kind.width / 2, runs.y[run] + kind.depth / 2
        if strips.swapped:
            found.append(np.column_stack([y, x, np.full(len(x), 1 - index)]))
        else:
            found.append(np.column_stack([x, y, np.full(len(x), index)]))
    return np.concatenate(found)


def _as_runs(centres: Floats, kinds: list[Slot]) -> Runs:
    parts = []
    for index, kind in enumerate(kinds):
        x, y = (centres[centres[:, 2] == index, :2] - [kind.width / 2, kind.depth / 2]).T
        y = y.round(5)
        order = np.lexsort((x, y))
        x, y = x[order], y[order]
        starts_row = np.diff(y, prepend=-np.inf) != 0
        follows_break = abs(np.diff(x, prepend=-np.inf) - kind.step) > 10 * SLACK
        first = np.flatnonzero(starts_row | follows_break)
        runs = Runs.of(x[first], y[first], np.diff(first, append=len(x)))
        parts.append(replace(runs, turned=np.full(len(first), bool(index))))
    return Runs.joined(parts)
