"""Where one rail is supported and where it is spliced. Distances are along it, in metres."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from roofplan.racking.limits import RAIL_END_M, Limits

SPLICE_CLEARANCE_M = 0.15  # half a splice bar and half a foot
_END_SHARE = 0.2  # of a short rail, left to overhang at each end: about where it bends least
_LEAST_BAY_M = 0.2
_SLACK_M = 1e-5


@dataclass(frozen=True)
class Zoning:
    """The wind zones along a rail: `zones[i]` holds up to `borders[i]`, and the last one from there on."""

    zones: tuple[int, ...]
    borders: tuple[float, ...] = ()

    def reach(self, start: float, limits: Sequence[float]) -> float:
        """The furthest that a length from `start` may go, if it keeps the limit of every zone that it enters."""
        first = bisect_right(self.borders, start + _SLACK_M)
        limit = limits[self.zones[first]]
        for border, zone in zip(self.borders[first:], self.zones[first + 1 :], strict=True):
            if start + limit <= border:
                break
            limit = min(limit, limits[zone])
            if start + limit <= border:
                return border
        return start + limit

    def reach_back(self, end: float, limits: Sequence[float]) -> float:
        mirrored = Zoning(self.zones[::-1], tuple(-border for border in reversed(self.borders)))
        return -mirrored.reach(-end, limits)

    def at(self, place: float) -> int:
        """On a border, the worse."""
        return max(self.zones[bisect_right(self.borders, place + side * _SLACK_M)] for side in (-1, 1))


def supports_anywhere(start: float, end: float, zoning: Zoning, limits: Limits) -> list[float]:
    """The fewest supports, and at least two, in equal bays if those keep the limits."""
    first, last = _innermost(start, end, zoning, limits, _END_SHARE)
    return [first, *_bays(first, last, zoning, limits), last]


def supports_among(
    places: Sequence[float], start: float, end: float, zoning: Zoning, limits: Limits
) -> list[tuple[float, bool]]:
    """The fewest supports, each with whether it had to stand elsewhere than on one of the sorted `places`.

    There is one on each side of the middle. Places beyond the ends are used if those within leave too much overhang.
    """
    latest, earliest = _innermost(start, end, zoning, limits, 0.5)
    free_first, free_last = _innermost(start, end, zoning, limits, _END_SHARE)
    index = bisect_right(places, latest + _SLACK_M) - 1
    supports = [(places[index], False) if index >= 0 else (free_first, True)]
    index = bisect_left(places, max(earliest - _SLACK_M, supports[0][0] + _least_bay(start, end)))
    last = (places[index], False) if index < len(places) else (free_last, True)
    while (reach := zoning.reach(here := supports[-1][0], limits.spans) + _SLACK_M) < last[0]:
        index = bisect_right(places, reach) - 1
        if index < 0 or places[index] <= here:
            index += 1
            is_last = index == len(places) or places[index] >= last[0]
            supports += [(x, True) for x in _bays(here, last[0] if is_last else places[index], zoning, limits)]
            if is_last:
                break
        supports.append((places[index], False))
    return [*supports, last]


def splices_of(start: float, end: float, supports: Sequence[float], longest: float) -> tuple[list[float], bool]:
    """Where to join pieces of at most `longest`, and whether every piece then has a support.

    A splice is never in an overhang, and keeps clear of the supports. Each piece has two where the stock allows.
    """
    for fewest in (2, 1):
        if (splices := _splices(start, end, supports, longest, fewest)) is not None:
            return splices, True
    count = math.ceil((end - start) / longest)
    return [start + (end - start) * index / count for index in range(1, count)], False


def is_always_spliced_soundly(limits: Limits, longest: float) -> bool:
    """Whether `splices_of` gives every piece a support on any rail whose supports came from `supports_anywhere`.

    A piece that starts anywhere in a bay or an overhang must reach clear past the next support, or to the rail's end.
    """
    return longest >= max(limits.spans) + max(*limits.overhangs, RAIL_END_M) + SPLICE_CLEARANCE_M


def _splices(start: float, end: float, supports: Sequence[float], longest: float, fewest: int) -> list[float] | None:
    splices = []
    first_bay = fewest - 1
    while end - start > longest + _SLACK_M:
        bay = min(bisect_left(supports, start + longest) - 1, len(supports) - 1 - fewest)
        while bay >= first_bay and start + longest < supports[bay] + _clearance(supports, bay):
            bay -= 1
        if bay < first_bay:
            return None
        start = min(start + longest, supports[bay + 1] - _clearance(supports, bay))
        splices.append(start)
        first_bay = bay + fewest
    return splices


def _clearance(supports: Sequence[float], bay: int) -> float:
    return min(SPLICE_CLEARANCE_M, (supports[bay + 1] - supports[bay]) / 2)


def _least_bay(start: float, end: float) -> float:
    """Two supports that stand closer than this hold a rail no better than one."""
    return min(_LEAST_BAY_M, (end - start) / 4)


def _innermost(start: float, end: float, zoning: Zoning, limits: Limits, share: float) -> tuple[float, float]:
    """How far in the first and the last support may stand, with no more than a share of the rail outside each."""
    most = max(share * (end - start), min(RAIL_END_M, (end - start) / 4))
    first = min(zoning.reach(start, limits.overhangs), start + most)
    return first, max(zoning.reach_back(end, limits.overhangs), end - most)


def _bays(first: float, last: float, zoning: Zoning, limits: Limits) -> list[float]:
    """The supports between two others."""

    def holds(places: list[float]) -> bool:
        return all(b <= zoning.reach(a, limits.spans) + _SLACK_M for a, b in pairwise(places))

    places = [first]
    while (reach := zoning.reach(places[-1], limits.spans)) < last - _SLACK_M:
        places.append(reach)
    equal = [first + (last - first) * index / len(places) for index in range(len(places))]
    if len(places) == 1 or holds([*equal, last]):
        return equal[1:]
    # Full spans are easy to step off. The last two share what is left, so that neither is a sliver.
    if holds([places[-2], halfway := (places[-2] + last) / 2, last]):
        places[-1] = halfway
    return places[1:]
