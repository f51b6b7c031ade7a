"""Cutting a group's lines into strings, one after another, going back a little way wherever that leads to trouble.

The search is best first, and each string that is placed earns a reward, so on a plain roof it runs straight through.
Only so many ways of placing the n-th string are followed up, which keeps the time in step with the count of modules.
"""

import heapq
from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, islice

import numpy as np

from roofplan.electrical.stringing.lines import Line, Lines, Sweep
from roofplan.electrical.stringing.shapes import Free, Shape, Shapes, size_of, spans_in

# In the units of a shape's cost.
_REWARD = 1.5
_FAR_STEP = 6.0
_FAR_STEP_PER_M = 0.2
_ROW_AGAIN = 3.0  # a step to a neighbour that takes the string back the way that it came
_STRANDED = 5.0  # free modules left with no neighbour to go on to
_AWKWARD = 0.5  # or with none at either end
_NEW_LENGTH = 0.1  # so that strings in parallel, which must be equal, lie together
_THOROUGH = 3.0  # the trouble at which every shape is worth trying

_FURTHEST_BACK = 10  # strings
_SHAPES_KEPT = 12
_LANDINGS = 3
_LINES_LOOKED_AT = 6


@dataclass(frozen=True, slots=True)
class _State:
    cost: float
    placed: int
    """Strings."""
    turn: int
    """The lines before this in the sweep are used up."""
    free: Free
    wanted: tuple[int, ...]
    """How many strings of each length are still to come."""
    shape: Shape = ()
    """The last string."""
    before: "_State | None" = None


class Search:
    """`width` is how many ways of placing each string are followed up."""

    def __init__(self, lines: Lines, sweep: Sweep, lengths: Sequence[int], width: int) -> None:
        self._lines = lines
        self._sweep = sweep
        self._width = width
        self._strings = len(lengths)
        self._lengths, wanted = zip(*sorted(Counter(lengths).items(), reverse=True), strict=True)
        self._rank = {line: turn for turn, line in enumerate(sweep.order)}
        self._ranks = np.array([self._rank[line] for line in lines.all])
        self._last_use = {
            line: max([turn, *(self._rank[facing.line] for facing in line.facing)]) for line, turn in self._rank.items()
        }
        self._queue: list[tuple[float, int, int, Callable[[], None]]] = []
        self._tickets = count()
        self._followed: dict[int, list[float]] = defaultdict(list)
        self._seen: dict[int, set[object]] = defaultdict(set)
        self._furthest = 0
        self._done: _State | None = None
        self._follow(_State(0, 0, 0, {}, wanted))

    def run(self) -> list[Shape]:
        while self._done is None:
            *_, step = heapq.heappop(self._queue)
            step()
        self._queue.clear()  # its steps refer back to the search, which would outlive its use
        shapes = []
        state = self._done
        while state.before:
            shapes.append(state.shape)
            state = state.before
        return shapes

    def _later(self, cost: float, placed: int, step: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (round(cost - _REWARD * placed, 4), next(self._tickets), placed, step))

    def _advance(self, placed: int) -> None:
        """Forget what now lies too far back, so that a large roof holds no more at once than a small one."""
        self._furthest = placed
        self._queue = [entry for entry in self._queue if entry[2] >= placed - _FURTHEST_BACK]
        heapq.heapify(self._queue)
        for kept in (self._seen, self._followed):
            kept.pop(placed - _FURTHEST_BACK - 1, None)

    def _is_worth(self, cost: float, placed: int) -> bool:
        costs = self._followed[placed]
        return len(costs) < self._width or (cost < costs[self._width - 1] - _AWKWARD and len(costs) < 3 * self._width)

    def _follow(self, state: _State) -> None:
        if state.placed == self._strings:
            self._done = state
            return
        key = (state.turn, state.wanted, frozenset(state.free.items()))
        if key in self._seen[state.placed] or not self._is_worth(state.cost, state.placed):
            return
        self._seen[state.placed].add(key)
        insort(self._followed[state.placed], state.cost)
        if state.placed > self._furthest:
            self._advance(state.placed)
        self._begin(state, is_thorough=False)
        self._later(state.cost + _THOROUGH, state.placed + 1, partial(self._begin, state, is_thorough=True))

    def _begin(self, state: _State, *, is_thorough: bool) -> None:
        """Queue the shapes that start at an end of the shortest span of the next line."""
        if is_thorough and not self._is_worth(state.cost + _THOROUGH / 2, state.placed + 1):
            return
        line = self._sweep.order[state.turn]
        low, high = min(spans_in(state.free.get(line, line.every_place)), key=lambda span: span[1] - span[0])
        last_length = size_of(state.shape)
        for kind, length in enumerate(self._lengths):
            if not state.wanted[kind]:
                continue
            shapes = Shapes(self._lines, state.free, length, is_thorough=is_thorough)
            for end, other_end in {(low, high), (high, low)}:
                shapes.start_from(line, end, other_end)
            cost = state.cost + _NEW_LENGTH * (length != last_length)
            self._offer(state, kind, cost, (), shapes)
            if is_thorough:
                begun = [shape for _, shape in heapq.nsmallest(2, shapes.stuck, key=_by_cost)]
                if high - low + 1 < length:
                    begun += [((line, low, high),), ((line, high, low),)]
                for shape in dict.fromkeys(begun):
                    self._later(cost + _ROW_AGAIN, state.placed + 1, partial(self._jump, state, kind, cost, shape))

    def _offer(self, state: _State, kind: int, cost: float, begun: Shape, shapes: Shapes) -> None:
        if shapes.whole:
            waiting = sorted(shapes.whole, key=_by_cost, reverse=True)
            step = partial(self._place, state, kind, cost, begun, waiting, set())
            self._later(cost + waiting[-1][0], state.placed + 1, step)

    def _place(
        self,
        state: _State,
        kind: int,
        cost: float,
        begun: Shape,
        waiting: list[tuple[float, Shape]],
        tried: set[object],
    ) -> None:
        """Take the best of the `waiting` shapes, and queue the rest."""
        own_cost, rest = waiting.pop()
        placed = state.placed + 1
        if not self._is_worth(cost + own_cost, placed):
            return
        if waiting and len(tried) < _SHAPES_KEPT * self._width:
            self._later(cost + waiting[-1][0], placed, partial(self._place, state, kind, cost, begun, waiting, tried))
        taken = tuple((line, min(ends), max(ends)) for line, *ends in rest)
        if taken in tried:
            return
        tried.add(taken)
        shape = (*begun, *rest)
        free = _without(state.free, shape)
        cost += own_cost + self._harm(free, shape)
        turn = state.turn
        order = self._sweep.order
        while turn < len(order) and free.get(order[turn]) == 0:
            turn += 1
        if turn > state.turn:  # a used-up line is forgotten once no later one faces it
            free = {line: places for line, places in free.items() if self._last_use[line] >= turn}
        wanted = tuple(left - (index == kind) for index, left in enumerate(state.wanted))
        self._later(cost, placed, partial(self._follow, _State(cost, placed, turn, free, wanted, shape, state)))

    def _harm(self, free: Free, shape: Shape) -> float:
        """What a string does to the free modules beside it, which must still find their way inward."""
        beside: dict[Line, int] = defaultdict(int)
        for line, first, last in shape:
            low, high = min(first, last), max(first, last)
            beside[line] |= 1 << high + 1 | (1 << low) >> 1
            for facing in line.facing:
                if self._rank[facing.line] < self._rank[line] and free.get(facing.line, 1):
                    beside[facing.line] |= facing.line.places_between(line.us[low], line.us[high])
        harm = 0.0
        for line, places in beside.items():
            inward = self._sweep.inward[line]
            for low, high in spans_in(free.get(line, line.every_place) if inward else 0):
                if not places >> low & (1 << high - low + 1) - 1 or high - low + 1 in self._lengths:
                    continue
                ends = (*self._lines.neighbours(line, low), *self._lines.neighbours(line, high))
                if any(each in inward and near & free.get(each.line, near) for each, near in ends):
                    continue
                ahead = ((each.line, each.line.places_between(line.us[low], line.us[high])) for each in inward)
                harm += _AWKWARD if any(near & free.get(other, near) for other, near in ahead) else _STRANDED
        return harm

    def _jump(self, state: _State, kind: int, cost: float, begun: Shape, landings: int = _LANDINGS) -> None:
        """Go on with a string that has no simple way forward, from the nearest ends of free spans."""
        if not self._is_worth(cost + _ROW_AGAIN, state.placed + 1):
            return
        free = _without(state.free, begun)
        wanted = self._lengths[kind] - size_of(begun)
        for step_cost, line, end, other_end in self._landings(free, state.turn, begun[-1])[:landings]:
            so_far = cost + step_cost
            step = partial(self._land, state, kind, so_far, begun, free, wanted, (line, end, other_end))
            self._later(so_far, state.placed + 1, step)

    def _land(
        self, state: _State, kind: int, cost: float, begun: Shape, free: Free, wanted: int, span: tuple[Line, int, int]
    ) -> None:
        if not self._is_worth(cost, state.placed + 1):
            return
        shapes = Shapes(self._lines, free, wanted)
        shapes.start_from(*span, may_turn_round=False)
        self._offer(state, kind, cost, begun, shapes)
        if size_of((span,)) < wanted:
            own_cost, further = min(shapes.stuck, key=_by_cost, default=(0, (span,)))
            step = partial(self._jump, state, kind, cost + own_cost, (*begun, *further), 1)
            self._later(cost + own_cost + _ROW_AGAIN, state.placed + 1, step)

    def _landings(self, free: Free, turn: int, stretch: tuple[Line, int, int]) -> list[tuple[float, Line, int, int]]:
        lines = self._lines
        line, _, place = stretch
        nearest = (lines.all[index] for index in lines.nearest_to(line, place, self._ranks >= turn))
        ends = [
            (abs(other.us[end] - line.us[place]) + abs(other.v - line.v), other, end, other_end)
            for other in islice((other for other in nearest if free.get(other, 1)), _LINES_LOOKED_AT)
            for low, high in spans_in(free.get(other, other.every_place))
            for end, other_end in {(low, high), (high, low)}
        ]
        found = []
        for _, other, end, other_end in heapq.nsmallest(2 * _LANDINGS, ends, key=_by_cost):
            cost = _ROW_AGAIN
            if not lines.are_neighbours(line, place, other, end):
                cost = _FAR_STEP + _FAR_STEP_PER_M * lines.jump_m(line, place, other, end)
            found.append((cost, other, end, other_end))
        return sorted(found, key=_by_cost)


def _by_cost(entry: tuple[float, *tuple[object, ...]]) -> float:
    return round(entry[0], 4)


def _without(free: Free, shape: Shape) -> Free:
    left = dict(free)
    for line, first, last in shape:
        left[line] = left.get(line, line.every_place) & ~((2 << max(first, last)) - (1 << min(first, last)))
    return left
