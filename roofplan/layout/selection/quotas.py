"""How many modules go on each roof plane, so that each holds whole strings. No geometry.

The totals that some planes can make together are kept as the bits of an integer: bit n is set if they can make n.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.topology.lengths import StringLengths

Room = tuple[int, ...]
"""The positions on each face of one plane's racks. Each face has strings of its own."""


@dataclass(frozen=True, eq=False)
class _Choices:
    """The counts that one plane may hold."""

    totals: Ints
    """Rising, from 0."""
    faces: Ints
    """Shape (totals, faces): how each total is shared."""


class Quotas:
    """Counts for planes with so much `room`.

    Where it can, a count is made of strings of the preferred length, and tidily: on both faces of a rack, and with no
    plane holding less than its `min_run`.
    """

    def __init__(self, room: Sequence[Room], lengths: StringLengths, min_runs: Sequence[int]) -> None:
        self._room, self._lengths, self._min_runs = room, lengths, min_runs
        self._known: dict[tuple[Room, StringLengths, int], _Choices] = {}
        self.fullest = [tuple(map(lengths.round_down, faces)) for faces in room]
        self.capacity = sum(map(sum, self.fullest))

    def at_least(self, wanted: int) -> int | None:
        """The least total from `wanted` up, or None if there is no room for it."""
        if wanted > self.capacity:
            return None
        larger = (_makeable(planes) >> wanted for planes in self._ways(wanted))
        bits = next(filter(None, larger))
        return wanted + (bits & -bits).bit_length() - 1

    def at_most(self, wanted: int) -> int:
        if wanted >= self.capacity:
            return self.capacity
        return (_makeable(self._choices(self._lengths, least=0)) & _up_to(wanted)).bit_length() - 1

    def totals(self) -> Ints:
        """Every count that `at_least` gives."""
        bits = _makeable(next(self._ways(self.capacity))) | 1 << self.capacity
        as_bytes = np.frombuffer(bits.to_bytes(self.capacity // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(as_bytes, bitorder="little"))

    def share(self, total: int, ideal: Sequence[int], best_first: Sequence[int]) -> list[Room]:
        """A total that can be made, on as few of the best planes as will do, as near to `ideal` as strings allow."""
        planes = next(planes for planes in self._ways(total) if _makeable(planes) >> total & 1)
        wanted_on = sum(count > 0 for count in ideal)
        makeable = [1]
        for index in best_first:
            makeable.append(_with_plane(makeable[-1], planes[index]) & _up_to(total))
            if len(makeable) > wanted_on and makeable[-1] >> total:
                break
        used = best_first[: len(makeable) - 1]
        ideal_before = [0, *accumulate(ideal[index] for index in used)]
        shares = [(0,) * len(faces) for faces in self._room]
        left = total
        # The poorest plane first: it takes what the better ones should not have to, or the nearest count to that.
        for rank, index in reversed(list(enumerate(used))):
            totals = planes[index].totals
            nearest_first = np.argsort(abs(totals[totals <= left] - (left - ideal_before[rank])), kind="stable")
            choice = next(at for at in nearest_first.tolist() if makeable[rank] >> left - int(totals[at]) & 1)
            shares[index] = tuple(planes[index].faces[choice].tolist())
            left -= int(totals[choice])
        return shares

    def _ways(self, total: int) -> Iterator[list[_Choices]]:
        """Each plane's choices, under the strictest rules first."""
        if self._lengths.preferred:
            yield self._choices(self._lengths.only_preferred, least=total)
        yield self._choices(self._lengths, least=total)
        yield self._choices(self._lengths, least=0)

    def _choices(self, lengths: StringLengths, *, least: int) -> list[_Choices]:
        """`least` lowers each plane's `min_run`, so that a lone module may be asked for. With 0, none need be tidy."""
        keys = [(faces, lengths, min(run, least)) for faces, run in zip(self._room, self._min_runs, strict=True)]
        for key in set(keys) - self._known.keys():
            self._known[key] = _choices_on(*key)
        return [self._known[key] for key in keys]


def _choices_on(room: Room, lengths: StringLengths, min_run: int) -> _Choices:
    """The faces grow in turn, so that they differ by a string at most."""
    counts = [lengths.counts(places)[1:] for places in room]
    steps = np.zeros((1 + sum(map(len, counts)), len(room)), np.int64)
    face = np.repeat(np.arange(len(room)), np.array([len(each) for each in counts], np.int64))
    grown_to = np.concatenate([np.zeros(0, np.int64), *counts])
    order = np.argsort(grown_to, kind="stable")
    steps[np.arange(1, len(steps)), face[order]] = grown_to[order]
    faces = np.maximum.accumulate(steps)
    if min_run:
        is_tidy = (faces.sum(axis=1) >= min_run) & faces.all(axis=1)
        is_tidy[0] = True
        faces = faces[is_tidy]
    elif len(room) > 1:
        on_one_face = np.zeros((len(counts[0]), len(room)), np.int64)
        on_one_face[:, 0] = counts[0]
        faces = np.concatenate([faces, on_one_face])
    totals, first = np.unique(faces.sum(axis=1), return_index=True)
    return _Choices(totals, faces[first])


def _up_to(most: int) -> int:
    return (2 << most) - 1


def _makeable(planes: Sequence[_Choices]) -> int:
    bits = 1
    for plane in planes:
        bits = _with_plane(bits, plane)
    return bits


def _with_plane(bits: int, plane: _Choices) -> int:
    """Add each of a plane's totals to each total so far. Evenly spaced ones are added by doubling."""
    steps = np.diff(plane.totals)
    starts = np.flatnonzero(np.diff(steps, prepend=0)).tolist()
    grown = bits
    for start, end in zip(starts, [*starts[1:], len(steps)], strict=False):
        shifted = bits << int(plane.totals[start + 1])
        covered = 1
        while covered < end - start:
            more = min(covered, end - start - covered)
            shifted |= shifted << more * int(steps[start])
            covered += more
        grown |= shifted
    return grown
