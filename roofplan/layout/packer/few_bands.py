"""`Bands` in plain Python, for a region with few corners: there numpy and GEOS cost more to call than they save."""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.packer.bands import Bands, Span, Steps, front_positions
from roofplan.layout.packer.slots import SLACK, Slot
from roofplan.layout.shapes import edges_of

_MOST_CORNERS = 40
"""Past this many, `Bands` is the quicker."""

Edge = tuple[float, float, float, float]
"""x and y of one end, then of the other."""
Side = tuple[float, float, float, int]
"""Of a trapezoid: the sum of its two x, by which sides are ordered; its x at the low y and at the high; its edge."""
Trapezoid = tuple[float, float, Side, Side]
"""Its low and high y, and its left and right sides."""


@dataclass(frozen=True, eq=False)
class FewBands:
    trapezoids: list[Trapezoid]

    @classmethod
    def of(cls, fronts: BaseGeometry) -> "FewBands":
        return cls(_trapezoids(_edges(fronts)))

    @classmethod
    def of_fronts_in(cls, region: BaseGeometry, depth: float) -> "FewBands":
        """The bands of `front_positions(region, depth)`."""
        return cls(_trapezoids(_edges_of_fronts(_edges(region), depth - SLACK)))

    def row_spans(self, rows: list[float]) -> list[Span]:
        spans = []
        for low, high, (_, left_low, left_high, _), (_, right_low, right_high, _) in self.trapezoids:
            for y in rows[bisect_left(rows, low) : bisect_left(rows, high)]:
                share = (y - low) / (high - low)
                left = left_low + share * (left_high - left_low)
                spans.append((y, left, right_low + share * (right_high - right_low)))
        return spans

    def steps(self, slot: Slot) -> Steps:
        changes: dict[float, int] = defaultdict(int)
        for low, high, (_, left_low, left_high, _), (_, right_low, right_high, _) in self.trapezoids:
            low_length = right_low - left_low + SLACK
            high_length = right_high - left_high + SLACK
            at_low, at_high = slot.count_in_one(low_length), slot.count_in_one(high_length)
            # Each further slot that a trapezoid holds at its wide end is one more step.
            held = slot.buildable(at_low)
            changes[low] += held
            is_widening = at_low < at_high
            for count in range(at_low + 1, at_high + 1) if is_widening else range(at_low, at_high, -1):
                share = (slot.length_of(count) - low_length) / (high_length - low_length)
                crossing = low + share * (high - low)
                before, held = held, slot.buildable(count if is_widening else count - 1)
                changes[low if crossing < low else high if crossing > high else crossing] += held - before
            changes[high] -= held
        levels = sorted([y for y, change in changes.items() if change])
        return Steps([-math.inf, *levels], [0, *accumulate(map(changes.__getitem__, levels))])


def has_few_corners(shape: BaseGeometry) -> bool:
    return bool(shapely.count_coordinates(shape) <= _MOST_CORNERS)


def bands_of_fronts(region: BaseGeometry, depth: float) -> Bands:
    """Those of `front_positions(region, depth)` as arrays, by the quicker way."""
    if not has_few_corners(region):
        return Bands.of(front_positions(region, depth))
    trapezoids = FewBands.of_fronts_in(region, depth).trapezoids
    table = np.array([(low, high, *left[1:3], *right[1:3]) for low, high, left, right in trapezoids]).reshape(-1, 6)
    return Bands(y=table[:, :2], left=table[:, 2:4], right=table[:, 4:])


def _edges(shape: BaseGeometry) -> list[Edge]:
    """In no particular direction."""
    points = shapely.get_coordinates(shape).tolist()
    if not points:
        return []
    if points.index(points[0], 1) == len(points) - 1:  # one ring
        return [(x0, y0, x1, y1) for (x0, y0), (x1, y1) in pairwise(points)]
    return [(x0, y0, x1, y1) for (x0, y0), (x1, y1) in edges_of(shape).tolist()]


def _trapezoids(edges: list[Edge]) -> list[Trapezoid]:
    """The area within closed rings, cut level at every corner. The lowest come first."""
    levels = sorted({edge[end] for edge in edges for end in (1, 3)})
    sides: list[list[Side]] = [[] for _ in levels]
    for number, (x0, y0, x1, y1) in enumerate(edges):
        if y0 == y1:
            continue
        if y0 > y1:
            x0, y0, x1, y1 = x1, y1, x0, y0
        slab = bisect_left(levels, y0)
        at_low = x0
        while (high := levels[slab + 1]) < y1:
            at_high = x0 + (high - y0) / (y1 - y0) * (x1 - x0)
            sides[slab].append((at_low + at_high, at_low, at_high, number))
            at_low = at_high
            slab += 1
        sides[slab].append((at_low + x1, at_low, x1, number))
    found = []
    for slab, own in enumerate(sides):
        own.sort()
        for left in range(0, len(own), 2):
            found.append((levels[slab], levels[slab + 1], own[left], own[left + 1]))
    return found


def _edges_of_fronts(edges: list[Edge], depth: float) -> list[Edge]:
    """Cut the region into columns, and bring the back of each forward by `depth`."""
    # Each piece is filed under its edge and its right end, so that the next column can lengthen it.
    pieces: dict[tuple[int, float, float], tuple[float, float]] = {}
    side_ends: dict[float, list[float]] = defaultdict(list)
    columns = _trapezoids([(y0, x0, y1, x1) for x0, y0, x1, y1 in edges])
    for left, right, (_, front_left, front_right, front), (_, back_left, back_right, back) in columns:
        back_left -= depth
        back_right -= depth
        spare_left, spare_right = back_left - front_left, back_right - front_right
        if spare_left <= 0 and spare_right <= 0:
            continue
        if spare_left < 0 or spare_right < 0:
            share = spare_left / (spare_left - spare_right)
            tip_x, tip_y = left + share * (right - left), front_left + share * (front_right - front_left)
            if spare_left < 0:
                left, front_left, back_left = tip_x, tip_y, tip_y
            else:
                right, front_right, back_right = tip_x, tip_y, tip_y
        pieces[front, right, front_right] = pieces.pop((front, left, front_left), (left, front_left))
        pieces[back, right, back_right] = pieces.pop((back, left, back_left), (left, back_left))
        side_ends[left] += front_left, back_left
        side_ends[right] += front_right, back_right
    found = [(x0, y0, x1, y1) for (_, x1, y1), (x0, y0) in pieces.items()]
    # Where two columns meet, only the stretches that are the side of just one are edges.
    for x, ends in side_ends.items():
        ends.sort()
        for at in range(0, len(ends), 2):
            if ends[at] != ends[at + 1]:
                found.append((x, ends[at], x, ends[at + 1]))
    return found
