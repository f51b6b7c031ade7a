"""What is packed, and what packing gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from roofplan.layout.modules import Ints, Mask
from roofplan.site.frame import Floats

SLACK = 1e-6
"""Metres forgiven, so that an exact fit survives rounding."""
NUDGE = SLACK / 100
"""Metres by which a position is put inside its range, so that rounding cannot put it out again."""
_UNBROKEN = 10**9

Count = TypeVar("Count", int, Ints)


@dataclass(frozen=True)
class Slot:
    """One module's width of a rack, as it covers the roof. Lengths are in metres."""

    width: float
    depth: float
    gap: float
    pitch: float
    min_run: int = 1
    max_run: int = _UNBROKEN
    """The most slots between two thermal breaks."""
    break_width: float = 0.0
    side_reach: float = 0.0
    """How far a rack's shadow reaches along the row."""

    @cached_property
    def step(self) -> float:
        return self.width + self.gap

    @property
    def break_extra(self) -> float:
        return max(self.break_width - self.gap, 0)

    def both_ways(self) -> list["Slot"]:
        """A flush slot as it is and turned at right angles, with the gap on all sides."""
        sizes = ((self.width, self.depth), (self.depth, self.width))
        return [Slot(width, depth, self.gap, depth + self.gap, self.min_run) for width, depth in sizes]

    def length_of(self, count: Count) -> Any:
        """The length of row that `count` slots take, thermal breaks included."""
        if self.max_run == _UNBROKEN:
            return count * self.step - self.gap
        return count * self.step - self.gap + (count - 1) // self.max_run * self.break_extra

    def count_in(self, length: Floats) -> Ints:
        """How many slots each length holds, ignoring `min_run`."""
        return np.asarray(self._room_in(length)).astype(np.int64)

    def count_in_one(self, length: float) -> int:
        return int(self._room_in(length))

    def _room_in(self, length: Floats | float) -> Any:
        if self.max_run == _UNBROKEN:
            return (length + self.gap) / self.step
        periods, rest = divmod(length + self.gap, self.max_run * self.step + self.break_extra)
        return periods * self.max_run + np.minimum(rest // self.step, self.max_run)

    def buildable(self, count: Count) -> Count:
        """How many of `count` slots in a line can be built as runs of at least `min_run`."""
        if self.max_run == _UNBROKEN:
            return count * (count >= self.min_run)
        runs = -(-count // self.max_run)  # rounded up
        in_last_run = count - (runs - 1) * self.max_run
        return count - in_last_run * (count < runs * self.min_run)


@dataclass(frozen=True, eq=False)
class Runs:
    """Unbroken runs of slots, by their front left corner."""

    x: Floats
    y: Floats
    count: Ints
    turned: Mask
    """Whether its slots stand at right angles to the `Slot` that was given."""

    @classmethod
    def of(cls, x: Floats, y: Floats, count: Ints) -> "Runs":
        kept = count > 0
        return cls(x[kept], y[kept], count[kept], np.zeros(np.count_nonzero(kept), bool))

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> "Runs":
        """All the runs, front to back and left to right."""
        if not parts:
            return cls(np.zeros(0), np.zeros(0), np.zeros(0, np.int64), np.zeros(0, bool))
        fields = [(part.x, part.y, part.count, part.turned) for part in parts]
        x, y, count, turned = map(np.concatenate, zip(*fields, strict=True))
        order = np.lexsort((x, y.round(5)))
        return cls(x[order], y[order], count[order], turned[order])

    def each(self) -> Iterator[tuple[float, float, int, bool]]:
        return zip(self.x.tolist(), self.y.tolist(), self.count.tolist(), self.turned.tolist(), strict=True)

    @cached_property
    def total(self) -> int:
        return sum(self.count.tolist())


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes, each member's group and its place in it: [2, 1] → [0, 0, 1], [0, 1, 0]."""
    group = np.arange(len(counts)).repeat(counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


def distinct(values: Floats) -> Floats:
    """`np.unique`, at a third of its cost on the short arrays that a house gives."""
    values = np.sort(values, axis=None)
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]
