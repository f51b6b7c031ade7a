"""A group's modules as lines side by side: which face which, and the order in which to use them up."""

from bisect import bisect_left, bisect_right
from collections import deque
from dataclasses import dataclass, field

import numpy as np
import shapely

from roofplan.electrical.stringing.groups import TOUCHING_M, Group
from roofplan.layout.modules import Ints, Mask
from roofplan.site.frame import Floats

_SAME_LINE_M = 0.02
_WIDEST_ROW_GAP = 1.25  # of the usual gap, where rows slide
# How far along the row a string may step as it turns into the next: a module, or this share of the way across.
_SIDESTEP_MODULES, _SIDESTEP_SHARE = 1.05, 0.7
_DETOUR = 3  # how much longer a jumper is taken to be when a courtyard or a path is in its way
_NEIGHBOURS_KEPT = 1000  # a search moves on, and the garbage collector would go through all that it left behind


@dataclass(eq=False)
class Line:
    """Modules side by side. A place is an index into `modules`, and a set of places is the bits of an integer."""

    modules: list[int]
    """Local indices, from left to right."""
    us: list[float]
    v: float
    step: float
    """From one module to the next, m."""
    facing: list["Facing"] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.every_place = (1 << len(self.modules)) - 1

    def places_between(self, low_u: float, high_u: float) -> int:
        return (1 << bisect_right(self.us, high_u)) - (1 << bisect_left(self.us, low_u))

    def nearest_first(self, places: int, u: float) -> list[int]:
        return sorted(places_in(places), key=lambda place: abs(self.us[place] - u))


@dataclass(frozen=True, eq=False)
class Facing:
    """A line in the next row."""

    line: Line
    side: int
    """1 behind, −1 in front."""
    sidestep: float
    """The furthest along the row that a module of it is still a neighbour, m."""
    has_path: bool
    """Whether a path lies between some of the two lines' modules."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Lines from the outlying ones inward, so that what a string leaves over always has somewhere to go."""

    order: list[Line]
    inward: dict[Line, list[Facing]]
    """The facing lines that are nearer to the last."""
    bridge: dict[Line, Line]
    """For the innermost line of each detached patch, the line that it is joined to by a jumper."""


class Lines:
    def __init__(self, group: Group) -> None:
        self.group = group
        members = _side_by_side(group)
        us = group.points[:, 0].round(3)
        vs = group.points[:, 1].round(3)
        self.all = [
            Line(each.tolist(), us[each].tolist(), float(vs[each[0]]), 2 * float(group.halves[each[0], 0]))
            for each in members
        ]
        firsts, lasts = (np.array([each[end] for each in members]) for end in (0, -1))
        self._low, self._high = group.points[firsts].round(3), group.points[lasts].round(3)
        self._halves = group.halves[firsts]
        self._neighbours: dict[tuple[Line, int], list[tuple[Facing, int]]] = {}
        self._has_paths = not group.paths.is_empty
        self._face()

    def neighbours(self, line: Line, place: int) -> list[tuple[Facing, int]]:
        """In each facing line, the places that a string may turn into from this one."""
        if (line, place) not in self._neighbours:
            if len(self._neighbours) > _NEIGHBOURS_KEPT:
                self._neighbours.clear()
            u = line.us[place]
            found = []
            for facing in line.facing:
                other = facing.line
                places = other.places_between(u - facing.sidestep, u + facing.sidestep)
                if facing.has_path:
                    clear = (at for at in places_in(places) if not self._crosses(u, line.v, other.us[at], other.v))
                    places = sum(1 << at for at in clear)
                if places:
                    found.append((facing, places))
            self._neighbours[line, place] = found
        return self._neighbours[line, place]

    def are_neighbours(self, line: Line, place: int, other: Line, other_place: int) -> bool:
        if line is other:
            return abs(place - other_place) == 1
        return any(each.line is other and places >> other_place & 1 for each, places in self.neighbours(line, place))

    def jump_m(self, line: Line, place: int, other: Line, other_place: int) -> float:
        """Roughly the length of a jumper."""
        u, other_u = line.us[place], other.us[other_place]
        metres = abs(u - other_u) + abs(line.v - other.v)
        is_on_roof = shapely.contains_xy(self.group.outline, (u + other_u) / 2, (line.v + other.v) / 2)
        return metres if is_on_roof and not self._crosses(u, line.v, other_u, other.v) else _DETOUR * metres

    def nearest_to(self, line: Line, place: int, among: Mask) -> list[int]:
        """Indices into `all`, the nearest first."""
        point = np.array([line.us[place], line.v])
        left = np.flatnonzero(among)
        apart = np.maximum(np.maximum(self._low[left] - point, point - self._high[left]), 0).sum(axis=1)
        return left[np.argsort(apart.round(3), kind="stable")].tolist()

    def sweep(self, last: Line) -> Sweep:
        level, bridge = self._levels(last)
        inward = {line: [each for each in line.facing if level[each.line] < level[line]] for line in self.all}
        onward = {line: [each.line for each in inward[line]] for line in self.all}
        outer: dict[Line, list[Line]] = {line: [] for line in self.all}
        for line, other in bridge.items():
            onward[line].append(other)
        for line in self.all:
            for other in onward[line]:
                outer[other].append(line)
        # Depth first, so that one wing is finished before the next is begun, and the short ones just before they join.
        depth: dict[Line, int] = {}
        for line in sorted(self.all, key=level.__getitem__, reverse=True):
            depth[line] = 1 + max((depth[other] for other in outer[line]), default=0)
        order: dict[Line, None] = {}
        stack = [last]
        while stack:
            if waiting := [line for line in outer[stack[-1]] if line not in order]:
                stack.append(max(waiting, key=lambda line: (depth[line], -len(line.modules))))
            else:
                order[stack.pop()] = None
        return Sweep(list(order), inward, bridge)

    def _levels(self, last: Line) -> tuple[dict[Line, int], dict[Line, Line]]:
        """How many rows each line is from `last`. Detached patches join by the shortest jumpers, as in Prim's tree."""
        index = {line: number for number, line in enumerate(self.all)}
        level = {last: 0}
        bridge: dict[Line, Line] = {}
        gap = np.full(len(self.all), np.inf)
        nearest = np.zeros(len(self.all), np.int64)
        outside = np.ones(len(self.all), bool)
        start = last
        while True:
            patch = []
            queue = deque([start])
            while queue:
                line = queue.popleft()
                patch.append(index[line])
                for facing in line.facing:
                    if facing.line not in level:
                        level[facing.line] = level[line] + 1
                        queue.append(facing.line)
            outside[patch] = False
            left = np.flatnonzero(outside)
            if not len(left):
                return level, bridge
            apart = self._gaps(left, patch)
            is_nearer = apart.min(axis=1) < gap[left]
            gap[left[is_nearer]] = apart.min(axis=1)[is_nearer]
            nearest[left[is_nearer]] = np.array(patch)[apart.argmin(axis=1)[is_nearer]]
            joining = left[gap[left].argmin()]
            start = self.all[joining]
            bridge[start] = self.all[nearest[joining]]
            level[start] = level[bridge[start]] + 1

    def _gaps(self, these: Ints, those: list[int]) -> Floats:
        low = np.maximum(self._low[these, None], self._low[those])
        high = np.minimum(self._high[these, None], self._high[those])
        middles = (low + high) / 2
        is_on_roof = shapely.contains_xy(self.group.outline, middles[..., 0], middles[..., 1])
        return (np.maximum(low - high, 0).sum(axis=-1) * np.where(is_on_roof, 1, _DETOUR)).round(3)

    def _face(self) -> None:
        group = self.group
        least_sidestep = _SIDESTEP_MODULES * group.module.length
        widest_gap = max(_WIDEST_ROW_GAP * group.row_gap, group.row_gap + TOUCHING_M)
        reach = np.maximum(least_sidestep, _SIDESTEP_SHARE * (widest_gap + 2 * self._halves[:, 1]))
        margin = np.column_stack([reach / 2, self._halves[:, 1] + widest_gap / 2])
        boxes = shapely.box(*(self._low - margin).T, *(self._high + margin).T)
        one, other = shapely.STRtree(boxes).query(boxes)
        across = self._low[other, 1] - self._low[one, 1]
        sidestep = np.maximum(least_sidestep, _SIDESTEP_SHARE * abs(across))
        low, high = np.maximum(self._low[one], self._low[other]), np.minimum(self._high[one], self._high[other])
        is_near = (abs(across) > _SAME_LINE_M) & (low[:, 0] - high[:, 0] <= sidestep)
        # A line does not face one that lies beyond another, as the tiers of a rack do.
        gap = np.where(is_near, np.maximum(abs(across) - self._halves[one, 1] - self._halves[other, 1], 0), np.inf)
        behind = (across > 0).astype(np.int64)
        least = np.full((len(self.all), 2), np.inf)
        np.minimum.at(least, (one, behind), gap)
        is_near &= gap <= np.minimum(least[one, behind], least[other, 1 - behind]) + self._halves[:, 1].min()
        between = shapely.box(low[:, 0] - sidestep, high[:, 1], high[:, 0] + sidestep, low[:, 1])
        has_path = shapely.intersects(group.paths, between)
        for pair in sorted(np.flatnonzero(is_near).tolist(), key=lambda pair: other[pair]):
            side = 1 if behind[pair] else -1
            facing = Facing(self.all[other[pair]], side, float(sidestep[pair]), bool(has_path[pair]))
            self.all[one[pair]].facing.append(facing)

    def _crosses(self, u: float, v: float, other_u: float, other_v: float) -> bool:
        return self._has_paths and self.group.paths.intersects(shapely.linestrings([(u, v), (other_u, other_v)]))


def places_in(places: int) -> list[int]:
    lowest = max((places & -places).bit_length() - 1, 0)
    return [place for place in range(lowest, places.bit_length()) if places >> place & 1]


def _side_by_side(group: Group) -> list[Ints]:
    """The runs from the front left, with those joined that only a thermal break parts."""
    us, vs = group.points.T
    by_v = np.argsort(vs, kind="stable")
    row = np.empty(len(group), np.int64)
    row[by_v] = np.cumsum(np.diff(vs[by_v], prepend=-np.inf) > _SAME_LINE_M)
    order = np.lexsort((us, row))
    half = group.halves[order, 0]
    is_apart = (np.diff(us[order]) - half[1:] - half[:-1] > TOUCHING_M) & (np.diff(group.runs[order]) != 0)
    return np.split(order, np.flatnonzero(is_apart | (np.diff(row[order]) != 0)) + 1)
