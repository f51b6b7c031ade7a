"""Cable routes from the roofs to one place: over each roof, on to the next where they touch, down, and along."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.electrical.routing.raster import RoutingRaster, clear_area, in_the_way
from roofplan.electrical.stringing.groups import row_axes
from roofplan.layout.result import Layout, RoofLayout
from roofplan.site.frame import Floats

_TOUCHING_M = 0.5  # roofs this close pass a cable from one to the next
_ELBOW_ROOM_M = 0.6
_TOO_NEAR_TO_SQUARE_M = 0.5
_SHARP_CORNER_SHARE = 0.22  # of a circle round the corner; a right angle has 0.25
_TOLERANCE_M = 0.01
CROSSING_STEP_M = 0.25  # places to cross an eave, ridge, hip or valley are tried this far apart
_MOST_PLACES_TRIED = 40


@dataclass(frozen=True, eq=False)
class _Exit:
    raster: RoutingRaster
    onward: Floats
    """From the roof's exit to the target."""
    own_length: float
    """The part of that which no other roof accounts for."""
    last_roof: int
    enters: tuple[int, Floats] | None = None
    """The roof that it passes on to, and where."""


class Router:
    """Routes to `target`, an [x, y, z]."""

    def __init__(self, layout: Layout, target: Floats, clearance: float) -> None:
        self.layout = layout
        self.target = target
        self._clearance = clearance
        self._apart = shapely.distance(layout.outlines.geometries, shapely.Point(target[:2]))
        self._exits: dict[int, _Exit] = {}
        self._leaving: Counter[int] = Counter()
        """The circuits that leave each roof, those that only pass over it included."""
        self._blocked_steps: list[Floats] = []

    @cached_property
    def distances(self) -> Floats:
        """Metres from each module."""
        modules = self.layout.modules
        metres = np.zeros(len(modules))
        for roof in np.unique(modules.roof).tolist():
            way = self._exit(roof)
            mine = modules.roof == roof
            metres[mine] = way.raster.distances(modules.centres[mine]) + route_length(way.onward)
        return metres

    def route(self, roof: int, point: Floats) -> Floats:
        """From a point on or above a roof."""
        way = self._exit(roof)
        passed: tuple[int, Floats] | None = roof, point
        while passed:
            self._leaving[passed[0]] += 1
            self._exits[passed[0]].raster.carry(passed[1])
            passed = self._exits[passed[0]].enters
        return joined(point[None], way.raster.way_out(point), way.onward)

    def link(self, roof: int, first: Floats, second: Floats) -> Floats:
        """Between two points on or above one roof."""
        return joined(first[None], self._exit(roof).raster.way_between(first, second), second[None])

    def doorway(self, roof: int, point: Floats) -> Floats:
        """The nearest place on a roof where a cable may lie."""
        found = self.layout.roofs[roof]
        return found.plane.lift(_doorway(clear_area(found, self._clearance), point))

    def last_roof(self, roof: int) -> int:
        """The roof by which this one's cables come down."""
        return self._exit(roof).last_roof

    def tray_length(self, *, clipped_along_rows: bool, circuits_in_each: float = math.inf) -> float:
        """Solar cable may be clipped to the rails under a row of modules. Building wire may not."""
        metres = 0.0
        for roof, circuits in sorted(self._leaving.items()):
            way = self._exits[roof]
            metres += way.raster.tray_length(clipped_along_rows=clipped_along_rows, circuits_in_each=circuits_in_each)
            metres += way.own_length * max(math.ceil(circuits / circuits_in_each), 1)
        return metres

    @property
    def crossings(self) -> list[Floats]:
        """Points at which a route had to cross a hole, an obstacle or an edge."""
        return [*(point for way in self._exits.values() for point in way.raster.crossings), *self._blocked_steps]

    def clear_of_obstacles(self, places: Floats) -> Floats:
        """Those of `places` at which a cable may pass an edge; all of them, if there is none."""
        near = self._obstacles.query(shapely.points(places), "dwithin", 2 * self._clearance + _TOLERANCE_M)[0]
        clear = np.delete(places, near, axis=0)
        return clear if len(clear) else places

    def checked(self, step: Floats) -> Floats:
        """A step over an edge, which no raster plans. It is noted if it meets an obstacle."""
        if self._is_blocked(step):
            self._blocked_steps.append(step[1, :2])
        return step

    def _is_blocked(self, step: Floats) -> bool:
        return bool(len(self._obstacles.query(shapely.LineString(step[:, :2]), "intersects")))

    @cached_property
    def _obstacles(self) -> shapely.STRtree:
        """Of all the roofs, since one may straddle a ridge; but not one that the equipment was put in."""
        outlines = [outline.buffer(-_TOLERANCE_M) for roof in self.layout.roofs for outline in in_the_way(roof)]
        return shapely.STRtree([each for each in outlines if not shapely.intersects_xy(each, *self.target[:2])])

    def _exit(self, index: int) -> _Exit:
        if index not in self._exits:
            self._exits[index] = self._find_exit(index)
        return self._exits[index]

    def _find_exit(self, index: int) -> _Exit:
        roof = self.layout.roofs[index]
        modules = self.layout.modules
        clear = clear_area(roof, self._clearance)
        start, edge = self._way_off(roof, clear)
        raster = RoutingRaster(roof, modules.corners[modules.roof == index], clear, start)
        if (following := self._roof_in_the_way(index, edge)) is None:
            foot = np.append(edge[:2], self.target[2])
            onward = joined(self.checked(np.array([start, edge])), square_route(foot, self.target, self.layout))
            return _Exit(raster, onward, own_length=route_length(onward), last_roof=index)
        other = self.layout.roofs[following]
        way = self._exit(following)
        entry = other.plane.lift(_doorway(clear_area(other, self._clearance), edge))
        step = self.checked(np.array([start, edge, other.plane.lift(edge), entry]))
        onward = joined(step, way.raster.way_out(entry), way.onward)
        return _Exit(raster, onward, own_length=route_length(step), last_roof=way.last_roof, enters=(following, entry))

    def _way_off(self, roof: RoofLayout, clear: BaseGeometry) -> Floats:
        """The doorway, and the edge where cables leave: nearest to the target, or beside what stands there."""

        def towards(aim: Floats) -> Floats:
            start = _doorway(clear, aim)
            return roof.plane.lift(np.array([start, _way_down(roof.outline, start, aim)]))

        step = towards(self.target)
        is_beside_one = len(self._obstacles.query(shapely.Point(step[1, :2]), "dwithin", self._clearance))
        if not (is_beside_one or self._is_blocked(step)):
            return step
        if shapely.contains_xy(roof.outline, *self.target[:2]):
            return step
        places = self.clear_of_obstacles(shapely.get_coordinates(roof.outline.boundary.segmentize(CROSSING_STEP_M)))
        nearest = np.argsort(np.linalg.norm(places - self.target[:2], axis=1).round(6), kind="stable")
        others = (towards(place) for place in places[nearest[:_MOST_PLACES_TRIED]])
        return next((other for other in others if not self._is_blocked(other)), step)

    def _roof_in_the_way(self, index: int, edge: Floats) -> int | None:
        """The roof, nearer to the target, that a cable meets as it leaves this one at `edge`."""
        touching = np.sort(self.layout.outlines.query(shapely.Point(edge[:2]), "dwithin", _TOUCHING_M))
        nearer = touching[self._apart[touching] < self._apart[index] - 1e-6]
        return int(nearer[self._apart[nearer].argmin()]) if len(nearer) else None


def nearest_point(shape: BaseGeometry, point: Floats) -> Floats:
    return shapely.get_coordinates(shapely.shortest_line(shape, shapely.Point(point[:2])))[0]


def _doorway(clear: BaseGeometry, point: Floats) -> Floats:
    """The point of `clear` nearest to `point`, but back from a corner too sharp for square turns to reach."""
    nearest = nearest_point(clear, point)
    round_it = shapely.Point(nearest).buffer(_ELBOW_ROOM_M)
    if round_it.intersection(clear).area > _SHARP_CORNER_SHARE * round_it.area:
        return nearest
    inner = clear.buffer(-_ELBOW_ROOM_M)
    if inner.is_empty:
        return nearest
    further_in = nearest_point(inner, nearest)
    return further_in if clear.buffer(_TOLERANCE_M).covers(shapely.LineString([nearest, further_in])) else nearest


def _way_down(outline: Polygon, doorway: Floats, target: Floats) -> Floats:
    """The point of a roof nearest to `target`, unless the way to it from the doorway leaves the roof."""
    nearest = nearest_point(outline, target)
    if shapely.LineString([doorway[:2], nearest]).difference(outline).length < _TOLERANCE_M:
        return nearest
    return nearest_point(outline.boundary, doorway)


def wall_axes(layout: Layout, point: Floats) -> Floats:
    """Columns: unit vectors along the wall nearest to `point` and square to it."""
    place = shapely.Point(point[:2])
    ring = shapely.get_coordinates(layout.roofs[layout.outlines.query_nearest(place).min()].outline.exterior)
    walls = np.stack([ring[:-1], ring[1:]], axis=1)[np.abs(np.diff(ring, axis=0)).sum(axis=1) > 1e-6]
    return row_axes(walls[shapely.distance(shapely.linestrings(walls), place).argmin()])


def square_route(start: Floats, end: Floats, layout: Layout) -> Floats:
    """Off the roof: level, square to the nearest wall and under as little roof as may be, then up or down."""
    level = np.append(end[:2], start[2])
    if math.dist(start[:2], end[:2]) < _TOO_NEAR_TO_SQUARE_M:
        return joined(np.array([start, level, end]))
    corners = [start[:2] + axis * (axis @ (end - start)[:2]) for axis in wall_axes(layout, start).T]

    def covered(corner: Floats) -> float:
        way = shapely.LineString([start[:2], corner, end[:2]])
        crossed = layout.outlines.geometries[np.sort(layout.outlines.query(way, "intersects"))]
        return float(shapely.length(shapely.intersection(crossed, way)).sum())

    return joined(np.array([start, np.append(min(corners, key=covered), start[2]), level, end]))


def joined(*parts: Floats, spurs: bool = False) -> Floats:
    """One route from several, without repeated points or points along a straight; nor, unless asked, any `spurs`."""
    kept: list[list[float]] = []
    for point in np.concatenate(parts).tolist():
        while len(kept) > 1 and _in_line(kept[-2], kept[-1], point, spurs):
            kept.pop()
        if not kept or math.dist(kept[-1], point) > 1e-6:
            kept.append(point)
    return np.array(kept if len(kept) > 1 else kept * 2)


def route_length(route: Floats) -> float:
    return float(np.linalg.norm(np.diff(route, axis=0), axis=1).sum())


def _in_line(first: list[float], middle: list[float], last: list[float], onward_only: bool) -> bool:
    ax, ay, az = middle[0] - first[0], middle[1] - first[1], middle[2] - first[2]
    bx, by, bz = last[0] - middle[0], last[1] - middle[1], last[2] - middle[2]
    if onward_only and ax * bx + ay * by + az * bz < 0:
        return False
    return math.hypot(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx) < 1e-6
