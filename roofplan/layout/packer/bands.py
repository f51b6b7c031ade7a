"""Where along x a row is free to stand, for every y at once."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints
from roofplan.layout.packer.slots import NUDGE, SLACK, Slot, distinct, spread
from roofplan.layout.shapes import NOTHING, edges_of
from roofplan.site.frame import Floats

_BOTH_ENDS = np.array([0, 1])

Span = tuple[float, float, float]
"""A free interval of a row: its y, its left end and its right end."""


def front_positions(region: BaseGeometry, depth: float) -> BaseGeometry:
    """The points from which a line `depth` long, towards +y, stays inside the region."""
    edges = edges_of(region)
    back_edges = edges[edges[:, 1, 0] < edges[:, 0, 0]]  # those with the inside towards −y
    # Edges that follow one another sweep forward as one polygon, which keeps the overlay small.
    chains: list[list[list[float]]] = []
    for start, end in back_edges.tolist():
        if not chains or chains[-1][-1] != start:
            chains.append([start])
        chains[-1].append(end)
    if not chains:
        return NOTHING
    by = SLACK - depth
    corners = [point for chain in chains for point in chain + [[x, y + by] for x, y in reversed(chain)]]
    ring = np.arange(len(chains)).repeat([2 * len(chain) for chain in chains])
    swept = np.asarray(shapely.polygons(shapely.linearrings(corners, indices=ring)))
    return shapely.difference(region, swept[0] if len(swept) == 1 else shapely.union_all(swept))


@dataclass(frozen=True, eq=False)
class Steps:
    """The slots that a row holds, as a step function of its y: `count[i]` from `y[i]` up to `y[i + 1]`."""

    y: list[float]
    count: list[int]

    def at(self, y: float) -> int:
        return self.count[bisect_right(self.y, y) - 1]

    @property
    def rises(self) -> list[float]:
        """A y just inside each step up. Some best layout has every block of rows pushed forward against one."""
        count = self.count
        return [self.y[step] + NUDGE for step in range(1, len(count)) if count[step] > count[step - 1]]


@dataclass(frozen=True, eq=False)
class Bands:
    """A region of front positions, cut into trapezoids with level tops and bottoms. Each array is (n, 2)."""

    y: Floats
    left: Floats
    right: Floats

    @classmethod
    def of(cls, fronts: BaseGeometry) -> "Bands":
        edges = edges_of(fronts)
        levels = distinct(edges[:, 0, 1])
        first, second = levels.searchsorted(edges[..., 1]).T
        edge, nth = spread(abs(second - first))
        slab = np.minimum(first, second)[edge] + nth
        y = levels[slab[:, None] + _BOTH_ENDS]
        edges = edges[edge]
        start, run = edges[:, 0], edges[:, 1] - edges[:, 0]
        x = start[:, :1] + (y - start[:, 1:]) / run[:, 1:] * run[:, :1]
        order = np.lexsort((x[:, 0] + x[:, 1], slab))
        return cls(y[order[::2]], x[order[::2]], x[order[1::2]])

    def spans(self, y: Floats) -> tuple[Ints, Floats, Floats]:
        """The free intervals of rows at the ascending `y`: each one's row, left end and right end."""
        first, last = y.searchsorted(self.y.T)
        band, nth = spread(last - first)
        row = first[band] + nth
        low, high = self.y[band].T
        share = (y[row] - low) / (high - low)
        left, right = (
            at_low + share * (at_high - at_low) for at_low, at_high in (self.left[band].T, self.right[band].T)
        )
        return row, left, right

    def row_spans(self, rows: list[float]) -> list[Span]:
        """The same, one by one."""
        y = np.array(rows)
        row, left, right = self.spans(y)
        return list(zip(y[row].tolist(), left.tolist(), right.tolist(), strict=True))

    def sides_at(self, band: Ints, y: Floats) -> tuple[Floats, Floats]:
        """The left and right ends of these bands at each line of `y`, or as near to it as they reach."""
        low, high = self.y[band, :1], self.y[band, 1:]
        share = np.clip((y - low) / np.maximum(high - low, 1e-300), 0, 1)
        left, right = (side[band, :1] + share * (side[band, 1:] - side[band, :1]) for side in (self.left, self.right))
        return left, right

    def at_least(self, length: float) -> "Bands":
        """The parts of the bands that are this long."""
        spare = self.right - self.left - length
        band = np.flatnonzero(spare.max(axis=1) >= 0)
        spare = spare[band]
        is_short = spare < 0
        share = np.divide(spare, spare - spare[:, ::-1], out=np.zeros_like(spare), where=is_short)
        y, left, right = (ends[band] + share * (ends[band, ::-1] - ends[band]) for ends in vars(self).values())
        return Bands(y, left, right)

    def steps(self, slot: Slot) -> Steps:
        length = self.right - self.left + SLACK
        at_low, at_high = slot.count_in(length).T
        # Each further slot that a trapezoid holds at its wide end is one more step.
        band, nth = spread(abs(at_high - at_low))
        count = np.minimum(at_low, at_high)[band] + nth + 1
        (low, high), (low_length, high_length) = self.y[band].T, length[band].T
        share = np.maximum((slot.length_of(count) - low_length) / (high_length - low_length), 0)
        crossing = np.minimum(low + share * (high - low), high)
        gain = (slot.buildable(count) - slot.buildable(count - 1)) * np.sign(at_high - at_low)[band]
        y = np.concatenate([[-np.inf], self.y[:, 0], crossing, self.y[:, 1]])
        change = np.concatenate([[0], slot.buildable(at_low), gain, -slot.buildable(at_high)])
        levels = distinct(y)
        net = np.bincount(levels.searchsorted(y), change).astype(np.int64)
        kept = net != 0
        kept[0] = True
        return Steps(levels[kept].tolist(), net.cumsum()[kept].tolist())
