"""Which modules make each string, and in what order: ease of wiring first, and then copper."""

from collections.abc import Sequence
from itertools import groupby, pairwise, product

import numpy as np

from roofplan.electrical.stringing.groups import Group
from roofplan.electrical.stringing.lines import Line, Lines
from roofplan.electrical.stringing.search import Search
from roofplan.electrical.stringing.shapes import Shape, Stretch, is_simple
from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats

_WIDTH = 3
# Where some string is not simple, a small group is swept from other sides too; a very small one always is.
_FEW_STRINGS, _VERY_FEW_STRINGS = 16, 3
_FAR_STEP_M = 100.0  # the cable that it is worth to avoid a step to a module that is no neighbour
_NOT_SIMPLE_M = 50.0
_TURN_M = 1.0
_ENDS_APART = 1.5  # what a metre between + and − counts for: its lead, and the loop that it opens


def chain_modules(group: Group, lengths: Sequence[int], home: Floats) -> list[Ints]:
    """Local indices from neighbour to neighbour, for strings of these `lengths`, which sum to the group's size.

    `home` is each module's distance from the equipment.
    """
    lines = Lines(group)
    longest = max(lines.all, key=lambda line: len(line.modules))
    last_lines = [longest, lines.all[-1], lines.all[0]] if len(lengths) <= _FEW_STRINGS else [longest]
    metres = home.tolist()
    tried = []
    for last in dict.fromkeys(last_lines):
        shapes = Search(lines, lines.sweep(last), lengths, _WIDTH).run()
        tried.append([_best_way(lines, shape, metres) for shape in shapes])
        if len(lengths) > _VERY_FEW_STRINGS and all(is_simple(lines, shape) for _, shape in tried[-1]):
            break
    if len(lengths) <= _FEW_STRINGS:
        for along, across in product((1, -1), repeat=2):
            shapes = _back_and_forth(lines, sorted(lengths), along, across)
            tried.append([_best_way(lines, shape, metres) for shape in shapes])
    return [_modules(shape) for _, shape in min(tried, key=lambda ways: sum(map(_metres, ways)))]


def leapfrogged(group: Group, chain: Ints, home: Floats) -> Ints | None:
    """A string along one row, out by every second module and back by the rest. None if its leads do not reach.

    Both of its ends are then at the end of the row that is nearer to the equipment, and it needs no return cable.
    """
    if len(chain) < 3 or not group.can_leapfrog or not _is_in_one_row(group, chain):
        return None
    order = _out_and_back(chain if home[chain[0]] <= home[chain[-1]] else chain[::-1])
    return order if all(group.leads_reach(*pair) for pair in pairwise(order.tolist())) else None


def is_leapfrogged(group: Group, path: Ints) -> bool:
    """Whether a string in this wiring order is one that `leapfrogged` made."""
    if len(path) < 3 or not group.can_leapfrog or not _is_in_one_row(group, path):
        return False
    along = group.points[path, 0]
    outward = path[np.argsort(abs(along - along[0]))]
    return np.array_equal(path, _out_and_back(outward))


def _is_in_one_row(group: Group, path: Ints) -> bool:
    return bool(np.ptp(group.points[path, 1]) < group.halves[path[0], 1] / 2)


def _out_and_back(outward: Ints) -> Ints:
    return np.concatenate([outward[::2], outward[1::2][::-1]])


def _back_and_forth(lines: Lines, lengths: Sequence[int], along: int, across: int) -> list[Shape]:
    """Row after row from one corner, which is hard to beat where a string spans several whole rows."""
    shapes: list[Shape] = [() for _ in lengths]
    string = 0
    wanted = lengths[0]
    for _, row in groupby(lines.all[::across], key=lambda line: round(line.v, 1)):
        for line in sorted(row, key=lambda line: line.us[0], reverse=along < 0):
            places = range(len(line.modules))[::along]
            while places:
                if not wanted:
                    string += 1
                    wanted = lengths[string]
                taken, places = places[:wanted], places[wanted:]
                shapes[string] += ((line, taken[0], taken[-1]),)
                wanted -= len(taken)
        along = -along
    return shapes


def _best_way(lines: Lines, shape: Shape, home: list[float]) -> tuple[float, Shape]:
    """Which way to go along each stretch, so that the turns are short and both ends lie towards the equipment.

    With it come the metres of cable that it takes, and those that its awkward steps count for.
    """

    def step_m(before: Stretch, after: Stretch) -> float:
        ends = before[0], before[2], after[0], after[1]
        if not lines.are_neighbours(*ends):
            return _FAR_STEP_M + 2 * lines.jump_m(*ends)
        is_reached = lines.group.leads_reach(before[0].modules[before[2]], after[0].modules[after[1]])
        return _TURN_M + (0 if is_reached else _apart(*ends))

    def leads_m(way: Shape) -> float:
        (line, first, _), (other, _, last) = way[0], way[-1]
        one, two = home[line.modules[first]], home[other.modules[last]]
        if len(way) == 1 and lines.group.can_leapfrog:
            return 2 * min(one, two)
        return 2 * min(one, two) + (_ENDS_APART if len(way) > 1 else 1) * max(
            _apart(line, first, other, last), abs(one - two)
        )

    if len(shape) == 1:
        return leads_m(shape), shape
    found: list[tuple[float, Shape]] = []
    by_row = sorted(shape, key=lambda stretch: stretch[0].v, reverse=shape[0][0].v > shape[-1][0].v)
    for order in dict.fromkeys([shape, tuple(by_row)]):
        for start in _both_ways(order[0]):
            ways: list[tuple[float, Shape]] = [(0.0, (start,))]
            for stretch in order[1:]:
                ways = [
                    min(((cost + step_m(way[-1], each), (*way, each)) for cost, way in ways), key=_metres)
                    for each in _both_ways(stretch)
                ]
            found += [(cost + leads_m(way), way) for cost, way in ways]
    metres, way = min(found, key=_metres)
    return metres + (0 if is_simple(lines, way) else _NOT_SIMPLE_M), way


def _metres(way: tuple[float, Shape]) -> float:
    return round(way[0], 3)


def _both_ways(stretch: Stretch) -> tuple[Stretch, Stretch]:
    line, first, last = stretch
    return stretch, (line, last, first)


def _apart(line: Line, place: int, other: Line, other_place: int) -> float:
    return abs(line.us[place] - other.us[other_place]) + abs(line.v - other.v)


def _modules(shape: Shape) -> Ints:
    modules: list[int] = []
    for line, first, last in shape:
        modules += line.modules[first : last + 1] if first <= last else line.modules[last : first + 1][::-1]
    return np.array(modules)
