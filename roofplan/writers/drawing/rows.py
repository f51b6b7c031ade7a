"""Rows as an installer sets them out: on the roof surface, x along the rows and y across them."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
import shapely

from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout, RoofLayout
from roofplan.site.frame import Floats

SAME = 0.0005
"""Metres within which two distances print alike."""

_Extent = tuple[int, list[float], list[float]]
"""A module's index, and its least and greatest x, y and height off the roof."""


@dataclass(frozen=True, eq=False)
class ModuleRun:
    """An unbroken length of one row, measured square onto the roof."""

    row: int
    """From 1."""
    left: float
    right: float
    front: float
    back: float
    corners: Floats
    """Of its modules, in the site's frame."""
    lift: float
    """How far its front edge stands off the roof."""
    across: int
    """Modules side by side along it: fewer than all where a rack is several deep."""

    @cached_property
    def span(self) -> tuple[int, int, int, int]:
        """Equal for runs that repeat one another in different rows."""
        left, right, depth = (round(value * 1000 + 0.01) for value in (self.left, self.right, self.back - self.front))
        return left, right, depth, len(self.corners)

    def faces(self, other: "ModuleRun") -> bool:
        return min(self.right, other.right) > max(self.left, other.left)


@dataclass(frozen=True, eq=False)
class RoofRows:
    roof: RoofLayout
    datum: Floats
    """The roof's corner from which x and y are measured."""
    axes: Floats
    """Unit vectors along the rows, across them and square to the roof."""
    rows: tuple[tuple[ModuleRun, ...], ...]
    """Front to back, each left to right."""

    @property
    def runs(self) -> list[ModuleRun]:
        return [run for row in self.rows for run in row]

    def to_site(self, points: object, lift: float = 0.0) -> Floats:
        return np.asarray(points) @ self.axes[:2] + self.datum + lift * self.axes[2]

    @cached_property
    def _edges(self) -> list[list[list[float]]]:
        rings = [self.roof.plane.lift(shapely.get_coordinates(ring)) for ring in shapely.get_rings(self.roof.outline)]
        flat = (((ring - self.datum) @ self.axes[:2].T).tolist() for ring in rings)
        return [list(edge) for ring in flat for edge in pairwise(ring)]

    def edge_before(self, point: tuple[float, float], axis: int) -> float:
        """Where a tape run back from `point` along x (axis 0) or y (axis 1) meets the roof's edge."""
        hits = []
        for start, end in self._edges:
            first, last = start[1 - axis] - point[1 - axis], end[1 - axis] - point[1 - axis]
            if (first <= 1e-6 or last <= 1e-6) and (first >= -1e-6 or last >= -1e-6) and abs(first - last) > 1e-5:
                hits.append(start[axis] + (end[axis] - start[axis]) * first / (first - last))
        return max((hit for hit in hits if hit <= point[axis] + SAME), default=point[axis])

    @cached_property
    def chains(self) -> list[list[tuple[ModuleRun, ...]]]:
        """The rows, sorted into sets that stand one behind another. Wings with their own rows make several."""
        chains: list[list[tuple[ModuleRun, ...]]] = []
        for row in self.rows:
            behind = (chain for chain in chains if _follows(row, chain[-1]))
            if chain := max(behind, key=lambda chain: chain[-1][0].front, default=None):
                chain.append(row)
            else:
                chains.append([row])
        return chains


def _follows(row: tuple[ModuleRun, ...], last: tuple[ModuleRun, ...]) -> bool:
    overlaps = row[0].left < last[-1].right and last[0].left < row[-1].right
    return overlaps and row[0].front >= last[0].back - SAME


def at_even_pitch(fronts: list[float]) -> list[tuple[int, int]]:
    """The first and last index of each stretch of equal steps. Each stretch starts where the last one ends."""
    stretches = []
    first = 0
    for index in range(1, len(fronts)):
        expected = fronts[first] + (index + 1 - first) * (fronts[first + 1] - fronts[first])
        if index == len(fronts) - 1 or abs(fronts[index + 1] - expected) > SAME:
            stretches.append((first, index))
            first = index
    return stretches


def rows_of(layout: Layout) -> list[RoofRows]:
    """The rows of each roof that has modules."""
    modules = layout.modules
    found = []
    for index in np.unique(modules.roof):
        on_roof = modules.roof == index
        corners = modules.corners[on_roof]
        along = corners[0, 1] - corners[0, 0]
        found.append(_measured(layout.roofs[index], corners, along, modules.row[on_roof]))
    return found


def fewest_runs(rows: RoofRows) -> RoofRows:
    """Modules of mixed orientation may line up across the rows rather than along them, and are then set out so."""
    if rows.roof.rack.orientation != "mixed":
        return rows
    corners = np.concatenate([run.corners for run in rows.runs])
    sides = np.sort((corners - rows.datum) @ -rows.axes[0], axis=1)[:, [0, -1]]
    column = np.unique((sides + 1e-7).round(4), axis=0, return_inverse=True)[1].ravel()
    return min(rows, _measured(rows.roof, corners, rows.axes[1], column), key=lambda choice: len(choice.runs))


def _measured(roof: RoofLayout, corners: Floats, along: Floats, row: Ints) -> RoofRows:
    normal = roof.plane.normal
    across = np.cross(normal, along)
    across /= np.linalg.norm(across)
    axes = np.array([np.cross(across, normal), across, normal])
    ring = roof.plane.lift(shapely.get_coordinates(roof.outline.exterior))
    datum = ring[np.argmin((ring @ axes[:2].T).sum(axis=1).round(6))]
    points = (corners - datum) @ axes.T
    low, high = points.min(axis=1), points.max(axis=1)
    order = np.lexsort([low[:, 0], row])
    extents = zip(order.tolist(), low[order].tolist(), high[order].tolist(), strict=True)
    numbers = row.tolist()
    runs = [
        _run(number + 1, members, corners)
        for number, in_row in groupby(extents, lambda extent: numbers[extent[0]])
        for members in _unbroken(list(in_row), roof.rack.gap)
    ]
    runs.sort(key=lambda run: (_line_of(run), run.left))
    return RoofRows(roof, datum, axes, tuple(tuple(row) for _, row in groupby(runs, _line_of)))


def _line_of(run: ModuleRun) -> tuple[float, int]:
    return round(run.front + 1e-7, 4), run.row


def _unbroken(row: list[_Extent], gap: float) -> list[list[_Extent]]:
    """A row's modules, parted at each hole and at each change of width."""
    runs = [row[:1]]
    reached = -math.inf
    for (_, last_low, last_high), module in pairwise(row):
        _, low, high = module
        reached = max(reached, last_high[0])
        clear = low[0] - reached
        is_unlike = abs(high[0] - low[0] - (last_high[0] - last_low[0])) > SAME
        if clear > gap + SAME or (clear > -SAME and is_unlike):
            runs.append([])
        runs[-1].append(module)
    return runs


def _run(row: int, modules: list[_Extent], corners: Floats) -> ModuleRun:
    members, lows, highs = zip(*modules, strict=True)
    left, front, lift = map(min, zip(*lows, strict=True))
    right, back, _ = map(max, zip(*highs, strict=True))
    across = 1 + sum(second[0] - first[0] > SAME for first, second in pairwise(lows))
    return ModuleRun(row, left, right, front, back, corners=corners[list(members)], lift=lift, across=across)
