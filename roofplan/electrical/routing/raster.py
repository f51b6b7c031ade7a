"""The ways that a cable may take over one roof: a lattice of lines along the rows and across them."""

import math
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.geometry.base import BaseGeometry

from roofplan.electrical.routing.lattice import (
    NEAREST_LINES_M,
    clear_steps,
    line_positions,
    metres_within,
    mirrored,
    nearest_line,
    tree_traffic,
    walk_up,
    within_boxes,
)
from roofplan.electrical.stringing.groups import in_frame, row_axes
from roofplan.layout.modules import Ints, Mask
from roofplan.layout.result import RoofLayout
from roofplan.layout.roofs.structure import LOWEST_STRUCTURE_M, is_spanned
from roofplan.layout.selection.islands import island_at
from roofplan.site.frame import Floats

# What a metre costs. Along a row or beside a path it is 1.
_OPEN_ROOF = 1.2
_ACROSS_MODULES = 1.45
_ON_PATH = 6.0  # on top of that, so that a path is crossed the shortest way and never followed
_BLOCKED = 200.0

_TURN_M = 2.5  # the metres that cost as much as a turn
_SHARED_DISCOUNT = 0.35  # off a way that every module takes
_TRAFFIC_EXPONENT = 0.3  # so that a small share of the modules earns much of that discount
_SHARING_ROUNDS = 2

_TOLERANCE_M = 0.02
_BESIDE_PATH_M = 0.2  # from its edge to the middle of a tray
_MODULE_MARGIN_M = 0.05


def in_the_way(roof: RoofLayout) -> list[BaseGeometry]:
    """The outlines of the obstacles that a cable cannot pass over."""
    return [solid.outline for solid in roof.obstacles if not is_spanned(solid, roof.plane, roof.rack.standoff)]


def clear_area(roof: RoofLayout, clearance: float) -> BaseGeometry:
    """Where on a roof a cable may lie."""
    blocked = shapely.union_all([outline.buffer(clearance, join_style="mitre") for outline in in_the_way(roof)])
    clear = roof.outline.buffer(-clearance, join_style="mitre").difference(blocked)
    return roof.outline if clear.is_empty else clear


def _paths_on(roof: RoofLayout) -> BaseGeometry:
    if not roof.has_perimeter_path:
        return roof.walkways
    return shapely.union(roof.walkways, roof.outline.difference(roof.inside_setback))


class RoutingRaster:
    """Shortest ways to one exit, with few turns, that draw together into shared trays.

    Each crossing of the lattice is two nodes, one for travel along the rows and one across, so that a turn has a cost.
    Blocked edges are very dear, not missing, so that there is always a way.
    """

    def __init__(self, roof: RoofLayout, corners: Floats, clear: BaseGeometry, exit_point: Floats) -> None:
        self._roof = roof
        self.axes = row_axes(corners[0] if len(corners) else shapely.get_coordinates(roof.outline))
        self._clear = in_frame(clear.buffer(_TOLERANCE_M, join_style="mitre"), self.axes)
        self._feet = corners[..., :2] @ self.axes
        self._paths = in_frame(_paths_on(roof).buffer(-_TOLERANCE_M, join_style="mitre"), self.axes)
        self._exit = exit_point[:2] @ self.axes
        walkways = shapely.get_coordinates(self._paths.buffer(_BESIDE_PATH_M, join_style="mitre") & self._clear)
        edges = shapely.get_coordinates(self._turned(clear))
        centres = self._feet.mean(axis=1)
        self._us = line_positions(self._exit[0], [walkways[:, 0], edges[:, 0], centres[:, 0]])
        self._vs = line_positions(self._exit[1], [centres[:, 1], walkways[:, 1], edges[:, 1]], exact=centres[:, 1])
        self._size = len(self._us) * len(self._vs)
        self._root = self._node_by(self._exit)
        self._starts: list[int] = []
        self.crossings: list[Floats] = []
        """Where a way that was handed out crosses an obstacle or leaves the roof."""

    def distances(self, points: Floats) -> Floats:
        """Metres from points to the exit."""
        parents = self._parents
        nodes = np.arange(2 * self._size)
        total = np.linalg.norm(self._places(nodes) - self._places(parents), axis=1)
        while (parents != parents[parents]).any():
            total = total + total[parents]
            parents = parents[parents]
        return total[self._nodes(points[:, :2] @ self.axes)]

    def way_out(self, point: Floats) -> Floats:
        """Corners on the roof, from under `point` to the exit."""
        start = point[:2] @ self.axes
        node = self._node_by(start)
        return self._lifted(self._through(start, walk_up(self._next_turns, node), self._exit))

    def carry(self, point: Floats) -> None:
        """Count one more circuit on the way out from `point`."""
        self._starts.append(self._node_by(point[:2] @ self.axes))

    def way_between(self, first: Floats, second: Floats) -> Floats:
        """Corners on the roof between two points: one square turn if that is clear, else round what is in the way.

        Between two points of one island, a path is in the way too.
        """
        start, end = first[:2] @ self.axes, second[:2] @ self.axes
        for corner in ((end[0], start[1]), (start[0], end[1])):
            way = np.array([start, corner, end])
            line = shapely.linestrings(way)
            if (self._clear.covers(line) and not self._paths.intersects(line)) or math.dist(start, end) < _TOLERANCE_M:
                return self._lifted(way)
        is_one_island = not np.ptp(island_at(self._roof, np.array([first[:2], second[:2]])))
        graph = self._graph_off_paths if is_one_island and not self._paths.is_empty else self._graph
        source, target = self._node_by(start), self._node_by(end)
        likely_cost = 3 * np.abs(end - start).sum() + 20  # a bounded search is quicker, and nearly always enough
        for limit in (likely_cost, np.inf):
            costs, parents = dijkstra(graph, indices=target, return_predecessors=True, limit=limit)
            if np.isfinite(costs[source]):
                break
        parents[target] = target
        nodes = np.array(walk_up(parents, source))
        is_turn = np.r_[True, np.abs(np.diff(nodes)) == self._size] | (nodes == target)
        return self._lifted(self._through(start, nodes[is_turn].tolist(), end))

    def tray_length(self, *, clipped_along_rows: bool, circuits_in_each: float) -> float:
        """Of the trays side by side that the circuits carried so far need."""
        if not self._starts:
            return 0.0
        starts = np.bincount(np.array(self._starts, np.int64), minlength=2 * self._size)
        traffic = tree_traffic(self._parents, starts)
        nodes = np.flatnonzero(traffic)
        if clipped_along_rows:
            nodes = nodes[(nodes >= self._size) | ~self._under_modules.ravel()[nodes % self._size]]
        metres = np.linalg.norm(self._places(nodes) - self._places(self._parents[nodes]), axis=1)
        return float(metres @ np.maximum(np.ceil(traffic[nodes] / circuits_in_each), 1))

    @cached_property
    def _under_modules(self) -> Mask:
        low = self._feet.min(axis=1) - _MODULE_MARGIN_M
        high = self._feet.max(axis=1) + _MODULE_MARGIN_M
        return within_boxes(low, high, self._us, self._vs)

    @cached_property
    def _edges(self) -> tuple[Ints, Ints, Floats]:
        us, vs = self._us, self._vs
        under = self._under_modules
        beside_path = shapely.contains_xy(self._paths.buffer(2 * _BESIDE_PATH_M), us[None, :], vs[:, None])
        along = np.where(under | beside_path, 1.0, _OPEN_ROOF)[:, 1:]
        across = np.where(beside_path, 1.0, np.where(under, _ACROSS_MODULES, _OPEN_ROOF))[1:]
        # A slight pull towards the exit's own line settles ties the same way for every row.
        across = across * (1 + 1e-4 * np.abs(us - self._exit[0]) / (np.ptp(us) + 1))
        along = np.where(clear_steps(self._clear, us, vs), along, _BLOCKED) * np.diff(us)
        across = np.where(clear_steps(mirrored(self._clear), vs, us).T, across, _BLOCKED) * np.diff(vs)[:, None]
        first = np.arange(self._size).reshape(under.shape)
        second = first + self._size
        turns = np.where(first == self._root, 1e-6, _TURN_M)
        parts = ((first[:, :-1], first[:, 1:], along), (second[:-1], second[1:], across), (first, second, turns))
        starts, ends, costs = (np.concatenate([part[index].ravel() for part in parts]) for index in range(3))
        return starts, ends, costs + _ON_PATH * self._metres_on_paths

    @cached_property
    def _metres_on_paths(self) -> Floats:
        """For each of the edges."""
        along = metres_within(self._paths, self._us, self._vs)
        across = metres_within(mirrored(self._paths), self._vs, self._us).T
        return np.concatenate([along.ravel(), across.ravel(), np.zeros(self._size)])

    @cached_property
    def _graph(self) -> csr_array:
        return self._weighted(self._edges[2])

    @cached_property
    def _graph_off_paths(self) -> csr_array:
        return self._weighted(self._edges[2] + _BLOCKED * self._metres_on_paths)

    @cached_property
    def _parents(self) -> Ints:
        """Each node's next towards the exit. Ways that many modules took are made cheaper, and all choose again."""
        starts, ends, costs = self._edges
        modules = np.bincount(self._nodes(self._feet.mean(axis=1)), minlength=2 * self._size)
        parents = self._tree(self._graph)
        if not modules.any():
            return parents
        is_across_rows = (ends - starts != self._size) & (starts >= self._size)
        for _ in range(_SHARING_ROUNDS):
            traffic = tree_traffic(parents, modules) / modules.sum()
            shared = np.minimum(np.where(is_across_rows, traffic[starts], 0), traffic[ends])
            parents = self._tree(self._weighted(costs * (1 - _SHARED_DISCOUNT * shared**_TRAFFIC_EXPONENT)))
        return parents

    @cached_property
    def _next_turns(self) -> Ints:
        """For each node, the next at which its way out turns or ends."""
        onward = self._parents
        is_settled = (np.abs(onward - np.arange(len(onward))) == self._size) | (onward == self._root)
        while not is_settled.all():
            onward, is_settled = np.where(is_settled, onward, onward[onward]), is_settled | is_settled[onward]
        return onward

    @cached_property
    def _numbered(self) -> csr_array:
        """The graph with each edge's number, from 1, in place of its cost."""
        starts, ends, _ = self._edges
        both = (np.r_[starts, ends].astype(np.int32), np.r_[ends, starts].astype(np.int32))
        return csr_array((np.tile(np.arange(1, len(starts) + 1), 2), both), shape=(2 * self._size,) * 2)

    def _weighted(self, costs: Floats) -> csr_array:
        numbered = self._numbered
        return csr_array((costs[numbered.data - 1], numbered.indices, numbered.indptr), shape=numbered.shape)

    def _tree(self, graph: csr_array) -> Ints:
        parents = dijkstra(graph, indices=self._root, return_predecessors=True)[1].astype(np.int64)
        parents[self._root] = self._root
        return parents

    def _nodes(self, points: Floats) -> Ints:
        return nearest_line(self._vs, points[..., 1]) * len(self._us) + nearest_line(self._us, points[..., 0])

    def _node_by(self, point: Floats) -> int:
        """The nearest node, or the nearest of those round it that is clear, if it lies over an edge."""
        node = self._nodes(point[None])
        if not shapely.intersects_xy(self._clear, self._points(node)).all():
            around = node + np.add.outer(np.array([-1, 0, 1]) * len(self._us), [-1, 0, 1]).ravel()
            around = around[(around >= 0) & (around < self._size)]
            clear = around[shapely.intersects_xy(self._clear, self._points(around))]
            if len(clear):
                return int(clear[np.abs(self._points(clear) - point).sum(axis=1).argmin()])
        return int(node[0])

    def _points(self, nodes: Ints) -> Floats:
        row, column = np.divmod(nodes % self._size, len(self._us))
        return np.column_stack([self._us[column], self._vs[row]])

    def _places(self, nodes: Ints) -> Floats:
        return self._lifted(self._points(nodes))

    def _through(self, start: Floats, nodes: list[int], end: Floats) -> Floats:
        turns = self._points(np.array(nodes))
        way = np.vstack([start, (turns[0, 0], start[1]), turns, (turns[-1, 0], end[1]), end])
        line = shapely.LineString(way)
        if not self._clear.covers(line):
            outside = line.difference(self._turned(clear_area(self._roof, 0)))
            if outside.length > NEAREST_LINES_M:
                self.crossings.append(shapely.get_coordinates(outside)[0] @ self.axes.T)
        return way

    def _lifted(self, points: Floats) -> Floats:
        """On the roof, or on the frame of a raised structure."""
        standoff = self._roof.rack.standoff
        return self._roof.plane.lift(points @ self.axes.T) + np.array(
            [0, 0, standoff * (standoff >= LOWEST_STRUCTURE_M)]
        )

    def _turned(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda xy: xy @ self.axes)
