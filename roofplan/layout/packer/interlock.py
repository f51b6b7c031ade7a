"""Mixed layouts that no straight cut divides, such as one that winds round a chimney. For small planes only.

A beam search sweeps a mesh of positions from the front. At each, a partial layout may gain a short run or pass.
Partial layouts are ranked by their slots, plus what each column of the mesh could still hold if it were alone.
"""

from collections.abc import Iterator
from itertools import groupby, product
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints
from roofplan.layout.packer.bands import Bands, front_positions
from roofplan.layout.packer.slots import NUDGE, SLACK, Slot, distinct, spread
from roofplan.layout.shapes import edges_of
from roofplan.site.frame import Floats

_EFFORT = 2_500_000  # the width of the beam, times the places
_NARROWEST_BEAM, _WIDEST_BEAM = 80, 800
_OVERGROWTH = 3  # times the width, at which the beam is thinned
_MOST_MESH_POINTS = 30_000
_LATTICE_STEPS = (8, 7, 9, 6)  # across a slot's short side, the preferred first
_SQUARE_M = 1e-4  # how far an edge may run off an axis and still be square


class _Block(NamedTuple):
    """A straight run. Every longer run is made of those from `min_run` up to less than twice that."""

    kind: int
    across: int
    up: int


class _Place(NamedTuple):
    """A block on the mesh. It covers the points from (left, front) up to but not including (right, back)."""

    front: int
    left: int
    back: int
    right: int
    slots: int
    block: int


def interlocked(region: BaseGeometry, kinds: list[Slot], to_beat: Floats) -> Floats:
    """A layout with more slots than `to_beat`, or else that one. Each is a line of (x, y, kind) for every centre."""
    sizes = np.array([(kind.width, kind.depth) for kind in kinds])
    xs, ys = _mesh(region, kinds[0], to_beat[:, :2] - sizes[to_beat[:, 2].astype(int)] / 2)
    counts = range(kinds[0].min_run, 2 * kinds[0].min_run)
    blocks = sorted({_Block(kind, *shape) for kind, n in product((0, 1), counts) for shape in ((n, 1), (1, n))})
    places = np.concatenate(list(_places(region, kinds, blocks, xs, ys)))
    centres = []
    last: tuple[_Place, float] | None = None  # the block before, and the x at which its last cell ends
    for place in sorted(_sweep(places, np.diff(xs), len(ys), least=len(to_beat) + 1)):
        block = blocks[place.block]
        kind = kinds[block.kind]
        x, y = xs[place.left], ys[place.front]
        # The mesh leaves slivers between blocks that are alike. Closed up, they share their rails.
        if last and (last[0].front, last[0].back, blocks[last[0].block].kind) == (place.front, place.back, block.kind):
            sliver = shapely.box(
                last[1] - kind.gap, y + SLACK, x + kind.gap, y + block.up * kind.pitch - kind.gap - SLACK
            )
            if x - last[1] < min(kind.width, kind.depth) and region.covers(sliver):
                x = last[1]
        last = place, x + block.across * kind.step
        for across, up in product(range(block.across), range(block.up)):
            centres.append((x + across * kind.step + kind.width / 2, y + up * kind.pitch + kind.depth / 2, block.kind))
    return np.array(centres) if centres else to_beat


def _mesh(region: BaseGeometry, slot: Slot, known: Floats) -> list[Floats]:
    """The x and the y at which a slot may start. The last of each lies past every slot."""
    edges = edges_of(region)
    runs = edges[:, 1] - edges[:, 0]
    lows, highs = np.reshape(region.bounds, (2, 2))
    ends = highs + slot.gap + 2 * SLACK

    def up_to_the_end(values: Floats, axis: int) -> Floats:
        return distinct(np.append(values[values < ends[axis]], ends[axis]).round(9))

    if (abs(runs).min(axis=1) < _SQUARE_M).all():
        # Any layout can be pushed left and forward until each slot is whole slots from a wall.
        walls = edges[runs[:, 1] < -_SQUARE_M, :, 0].max(axis=1), edges[runs[:, 0] > _SQUARE_M, :, 1].max(axis=1)
        reach = (highs - lows).max() + slot.step + slot.pitch
        sums = np.arange(0, reach, slot.step)[:, None] + np.arange(0, reach, slot.pitch)
        mesh = [up_to_the_end(walls[axis][:, None, None] + sums, axis) for axis in (0, 1)]
        if len(mesh[0]) * len(mesh[1]) <= _MOST_MESH_POINTS:
            return mesh
    step = _lattice_step(slot)
    return [up_to_the_end(np.append(np.arange(lows[axis], ends[axis], step), known[:, axis]), axis) for axis in (0, 1)]


def _lattice_step(slot: Slot) -> float:
    """A step of which both sides of a cell are nearly whole numbers, so that rounding them up wastes least."""
    short, long = sorted((slot.step, slot.pitch))
    wastes = {}
    for across in _LATTICE_STEPS:
        along = round(across * long / short)
        step = max(short / across, long / along)
        wastes[step] = round(across * along * step**2 / (short * long), 3)
    return min(wastes, key=wastes.__getitem__)


def _places(region: BaseGeometry, kinds: list[Slot], blocks: list[_Block], xs: Floats, ys: Floats) -> Iterator[Ints]:
    """For each block, the fields of a `_Place` wherever it fits."""
    for index, block in enumerate(blocks):
        kind = kinds[block.kind]
        length, height = block.across * kind.step, block.up * kind.pitch
        row, start, end = Bands.of(front_positions(region, height - kind.gap)).spans(ys + NUDGE)
        first = xs.searchsorted(start - SLACK)
        span, nth = spread(np.maximum(xs.searchsorted(end + kind.gap - length + SLACK) - first, 0))
        front, left = row[span], first[span] + nth
        back, right = ys.searchsorted(ys[front] + height - SLACK), xs.searchsorted(xs[left] + length - SLACK)
        yield np.column_stack(np.broadcast_arrays(front, left, back, right, block.across * block.up, index))


def _column_room(places: Ints, widths: Floats, rows: int) -> Floats:
    """For each mesh point, the most slots' worth that its column can hold from there back. Shape (y, x)."""
    front, left, back, right, slots, _ = places.T
    edges = np.append(0, widths.cumsum())
    density = slots / (edges[right] - edges[left])
    room = np.zeros((rows + 1, len(widths)))
    for row in reversed(range(rows)):
        room[row] = room[row + 1]
        here = np.flatnonzero(front == row)
        place, nth = spread(right[here] - left[here])
        place = here[place]
        column = left[place] + nth
        np.maximum.at(room[row], column, density[place] * widths[column] + room[back[place], column])
    return room


def _sweep(places: Ints, widths: Floats, rows: int, *, least: int) -> list[_Place]:
    """The fullest layout found, if it has `least` slots or more."""
    width = min(max(_EFFORT // max(len(places), 1), _NARROWEST_BEAM), _WIDEST_BEAM)
    beam = _Beam(_column_room(places, widths, rows), least=least, width=width)
    ordered = sorted(map(_Place._make, places.tolist()))
    for front, in_row in groupby(ordered, key=attrgetter("front")):
        if not beam.thin(front, 0):
            return []
        for left, here in groupby(in_row, key=attrgetter("left")):
            beam.branch(list(here))
            if len(beam.skylines) > _OVERGROWTH * width and not beam.thin(front, left + 1):
                return []
    return beam.fullest()


class _Beam:
    """The partial layouts that are still worth going on with, as parallel arrays."""

    def __init__(self, room: Floats, *, least: int, width: int) -> None:
        self._width = width
        self._room = room
        self._least = least
        self._columns = np.arange(room.shape[1])
        self._hash_weights = np.random.default_rng(0).random(room.shape[1])
        self.skylines = np.zeros((1, room.shape[1]), np.int16)  # in each column, the first row that is free
        self._slots = np.zeros(1, np.int64)
        self._last = np.zeros(1, np.int64)  # its last step, from 1; 0 for the empty layout
        self._steps_before = [self._last]
        self._placed: list[_Place] = []

    def branch(self, here: list[_Place]) -> None:
        """Adds every layout that one of these places, which share a corner, makes of a present one."""
        front, left = here[0][:2]
        free = (self.skylines[:, left] <= front).nonzero()[0]
        if not len(free):
            return
        _, _, backs, rights, slots, _ = np.array(here).T
        highest = np.maximum.accumulate(self.skylines[free, left : rights.max()], axis=1)
        parents, which = (highest[:, rights - left - 1] <= front).nonzero()
        parents = free[parents]
        grown = self.skylines[parents]
        np.copyto(grown[:, left:], backs[which, None], "unsafe", where=self._columns[left:] < rights[which, None])
        self.skylines = np.concatenate([self.skylines, grown])
        self._slots = np.concatenate([self._slots, self._slots[parents] + slots[which]])
        self._steps_before.append(self._last[parents])
        self._placed += [here[index] for index in which.tolist()]
        self._last = np.concatenate([self._last, np.arange(len(parents)) + len(self._placed) - len(parents) + 1])

    def thin(self, front: int, left: int) -> bool:
        """Keeps the most promising, now that the sweep has reached this point. False if none can reach `least`."""
        skylines = np.maximum(self.skylines, (front + (self._columns < left)).astype(np.int16))
        promise = self._slots + self._room.take(skylines * np.int32(len(self._columns)) + self._columns).sum(axis=1)
        order = (-promise.round(6)).argsort(kind="stable")[: np.count_nonzero(promise > self._least - 1e-6)]
        _, first_alike = np.unique((skylines[order] * self._hash_weights).sum(axis=1), return_index=True)
        kept = order[np.sort(first_alike)[: self._width]]
        self.skylines, self._slots, self._last = skylines[kept], self._slots[kept], self._last[kept]
        return len(kept) > 0

    def fullest(self) -> list[_Place]:
        best = self._slots.argmax()
        before = np.concatenate(self._steps_before)
        step = self._last[best] if self._slots[best] >= self._least else 0
        found = []
        while step:
            found.append(self._placed[step - 1])
            step = before[step]
        return found
