"""Sharing strings among devices so that each device has one patch of roof, and its numbers run along the walk."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Sequence

import numpy as np

from roofplan.electrical.stringing.allocation import spread
from roofplan.electrical.stringing.bundles import Bundle, Capacity
from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats

Kind = tuple[int, int]
"""A string's group and length. Only strings of one kind may be in parallel."""
InputShape = tuple[int, int]
"""The length of the strings on an input, and how many there are."""
Inputs = list[list[int]]
"""The strings on each input, by their places in the walk."""

_UNEVEN = 1.06  # how much more a device may get than under the most even share, if it is not overloaded by that
_CUT_RANGE = 3  # strings either side of an even cut
_SPLIT_ISLAND = 0.5  # as bad as the square of so many strings' unevenness


def deal(
    walk: Sequence[Kind],
    islands: Sequence[Hashable],
    devices: int,
    capacity: Capacity,
    *,
    heaviest: int,
    most_strings: int,
) -> list[Inputs] | None:
    """The walk cut into a stretch for each device, or None if their inputs do not allow that.

    `heaviest` and `most_strings` are the most that the allocation has on any device.
    """
    limit = max(heaviest, min(_UNEVEN * heaviest, capacity.comfortable_modules, capacity.most_modules))
    before = np.cumsum([0, *(length for _, length in walk)]).tolist()
    mean = before[-1] / devices
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0, (0,))}
    for device in range(1, devices + 1):
        even = int(np.searchsorted(before, device * mean))
        cuts = range(max(even - _CUT_RANGE, 1), min(even + _CUT_RANGE + 1, len(walk)))
        reached = {}
        for end in cuts if device < devices else [len(walk)]:
            parts_island = end < len(walk) and islands[end - 1] == islands[end]
            ways = sorted(
                (cost + ((before[end] - before[start] - mean) / walk[0][1]) ** 2 + _SPLIT_ISLAND * parts_island, way)
                for start, (cost, way) in best.items()
                if 0 < end - start <= most_strings and before[end] - before[start] <= limit
            )
            for cost, way in ways:
                if sum(_least_inputs(_by_kind(walk, way[-1], end), capacity)) <= capacity.inputs:
                    reached[end] = cost, (*way, end)
                    break
        best = reached
    if not best:
        return None
    ends = best[len(walk)][1]
    return [_on_inputs(_by_kind(walk, *ends[device : device + 2]), capacity) for device in range(devices)]


def deal_fixed_loads(sets: Sequence[tuple[list[int], InputShape]], loads: Sequence[Sequence[Bundle]]) -> list[Inputs]:
    """For devices whose `loads` cannot change. The load that can be made up earliest on the walk goes next."""
    waiting: dict[InputShape, deque[list[int]]] = defaultdict(deque)
    for strings, shape in sorted(sets):
        waiting[shape].append(strings)
    left = Counter(tuple(sorted((bundle.length, bundle.strings) for bundle in load)) for load in loads)

    def places(load: tuple[InputShape, ...]) -> list[int]:
        return sorted(waiting[shape][turn][0] for shape, count in Counter(load).items() for turn in range(count))

    dealt = []
    while left:
        load = min(left, key=places)
        dealt.append(sorted(waiting[shape].popleft() for shape in load))
        left -= Counter([load])
    return dealt


def gather(places: Floats, home: Floats, sizes: Sequence[int]) -> list[Ints]:
    """Sets of near neighbours of these `sizes`. The farthest from home choose first, so that none is stranded."""
    waiting = np.argsort(-home.round(3), kind="stable")
    sets = []
    for size in sorted(sizes, reverse=True):
        # Neighbours are about as far from home, so only the head of the queue need be searched.
        head = waiting[: 8 * size + 8 * int(np.sqrt(len(home)))]
        nearest = np.argsort(np.abs(places[head] - places[head[0]]).sum(axis=1).round(3), kind="stable")[:size]
        sets.append(np.sort(head[nearest]))
        waiting[size : len(head)] = np.delete(head, nearest)
        waiting = waiting[size:]
    return sets


def _in_parallel(strings: list[int], sizes: Sequence[int]) -> Inputs:
    """Sets of these `sizes`, from strings given by their places in the walk. The nearest together are joined first."""
    if min(sizes) == max(sizes):
        return [strings[start : start + sizes[0]] for start in range(0, len(strings), sizes[0])]
    left = np.array(strings)
    sets = []
    for size in sorted(sizes, reverse=True):
        start = int((left[size - 1 :] - left[: len(left) - size + 1]).argmin())
        sets.append(left[start : start + size].tolist())
        left = np.delete(left, slice(start, start + size))
    return sets


def _by_kind(walk: Sequence[Kind], start: int, end: int) -> dict[Kind, list[int]]:
    kinds = defaultdict(list)
    for place in range(start, end):
        kinds[walk[place]].append(place)
    return kinds


def _least_inputs(kinds: dict[Kind, list[int]], capacity: Capacity) -> list[int]:
    return [math.ceil(len(strings) / max(capacity.most_strings(kind[1]), 1)) for kind, strings in kinds.items()]


def _on_inputs(kinds: dict[Kind, list[int]], capacity: Capacity) -> Inputs:
    whole = [Bundle(*kind, len(strings)) for kind, strings in kinds.items()]
    bundles = spread(whole, _least_inputs(kinds, capacity), capacity.inputs)
    inputs = []
    for kind, strings in kinds.items():
        inputs += _in_parallel(strings, [each.strings for each in bundles if (each.group, each.length) == kind])
    return sorted(inputs)
