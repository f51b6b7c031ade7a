"""The arithmetic of a lattice of lines, and of a tree of ways through it."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints, Mask
from roofplan.site.frame import Floats

_PITCH_M = 1.2  # of the lines that fill the lattice
NEAREST_LINES_M = 0.45
_MOST_FILLING_LINES = 300


def line_positions(first: float, wanted: Iterable[Floats], exact: Floats | None = None) -> Floats:
    """Positions of lines: `first`, then each one wanted that is not too near another, then an even filling."""
    lines = [first]
    if exact is not None and len(exact) and np.abs(exact - first).min() < NEAREST_LINES_M:
        lines = []  # a row's own line serves the exit too, and saves every cable on it a jog
    for positions in wanted:
        for position in positions[np.unique(positions.round(2), return_index=True)[1]].tolist():
            index = bisect_left(lines, position)
            if all(abs(position - other) >= NEAREST_LINES_M for other in lines[max(index - 1, 0) : index + 1]):
                lines.insert(index, position)
    step = max(_PITCH_M, (lines[-1] - lines[0]) / _MOST_FILLING_LINES)
    filled = [np.linspace(low, high, int((high - low) / step) + 1, endpoint=False) for low, high in pairwise(lines)]
    return np.concatenate([*filled, lines[-1:]])


def clear_steps(clear: BaseGeometry, xs: Floats, ys: Floats) -> Mask:
    """For each line at one of `ys`, which steps between neighbouring `xs` lie within `clear`."""
    steps = np.zeros((len(ys), len(xs) - 1), dtype=bool)
    for row, left, right in _pieces_within(clear, xs, ys):
        steps[row] |= (xs[:-1] >= left) & (xs[1:] <= right)
    return steps


def metres_within(shape: BaseGeometry, xs: Floats, ys: Floats) -> Floats:
    """For each line at one of `ys`, how much of each step between neighbouring `xs` lies within `shape`."""
    metres = np.zeros((len(ys), len(xs) - 1))
    for row, left, right in _pieces_within(shape, xs, ys):
        metres[row] += np.diff(np.clip(xs, left, right))
    return metres


def _pieces_within(shape: BaseGeometry, xs: Floats, ys: Floats) -> Iterator[tuple[int, float, float]]:
    """All the lines are cut at once: one by one, each would go through every hole of the shape."""
    ends = np.stack(np.broadcast_arrays(np.array([xs[0] - 1, xs[-1] + 1]), ys[:, None]), axis=-1)
    pieces = shapely.get_parts(shapely.intersection(shapely.multilinestrings(ends), shape))
    left, y, right, _ = shapely.bounds(pieces[~shapely.is_empty(pieces)]).T
    return zip(nearest_line(ys, y).tolist(), left.tolist(), right.tolist(), strict=True)


def nearest_line(lines: Floats, positions: Floats) -> Ints:
    return np.searchsorted((lines[1:] + lines[:-1]) / 2, positions)


def within_boxes(low: Floats, high: Floats, xs: Floats, ys: Floats) -> Mask:
    """For each line at one of `ys`, which of `xs` lie in a box. `low` and `high` are the boxes' corners."""
    left, right = np.searchsorted(xs, [low[:, 0], high[:, 0]])
    front, back = np.searchsorted(ys, [low[:, 1], high[:, 1]])
    opened = np.zeros((len(ys) + 1, len(xs) + 1), np.int64)
    for rows, columns, change in ((front, left, 1), (front, right, -1), (back, left, -1), (back, right, 1)):
        np.add.at(opened, (rows, columns), change)
    return opened.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0


def mirrored(shape: BaseGeometry) -> BaseGeometry:
    return shapely.transform(shape, lambda xy: xy[:, ::-1])


def tree_traffic(parents: Ints, sources: Ints) -> Floats:
    """For each node of a tree, the sum of `sources` at it and beyond it, by doubling the reach each round."""
    beyond = len(parents)
    above = np.append(np.where(parents == np.arange(beyond), beyond, parents), beyond)
    total = np.append(sources, 0).astype(float)
    while (above != beyond).any():
        total = total + np.bincount(above, total, minlength=beyond + 1)
        above = above[above]
    return total[:-1]


def walk_up(parents: Ints, node: int) -> list[int]:
    nodes = [node]
    while parents[node] != node:
        node = int(parents[node])
        nodes.append(node)
    return nodes
