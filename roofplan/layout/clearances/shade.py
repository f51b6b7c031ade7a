"""The parts of a roof that obstacles, parapets, neighbours and other roofs put in shade."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.casters import (
    LEAST_HEIGHT_M,
    Casters,
    Prism,
    Walls,
    over_base,
    standing_over,
    those,
    top_corners,
)
from roofplan.layout.memory import RECENT, Fingerprints
from roofplan.layout.modules import Modules
from roofplan.layout.result import Solid
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import NOTHING, areal, edges_of, grown, merged
from roofplan.site.frame import Floats
from roofplan.site.tables.parts.module import Module
from roofplan.solar.exposure import normal_of
from roofplan.solar.shadows import Shadows
from roofplan.solar.window import sun_window

_LEAST_SLOPE = math.tan(math.radians(0.3))  # what stays lower in the sky takes under 0.1 % of the light
_MOST_UNINDEXED = 400  # things, among which a look at each is as quick as a spatial index
_PLANES_AT_ONCE = 32
_MOST_FACINGS_KEPT = 256
_ON_WALL_M = 0.25  # a worked-out plane's edge may stray 0.2 m from the wall under it


class Skyline:
    """Things that may cast shade: all those on a site, or those round one plane."""

    def __init__(self, things: Sequence[Prism | Walls], only_for: Sequence[object] = ()) -> None:
        """`only_for` names, for each thing, the one `Roof` that it may shade, or None for any."""
        self.things = things
        self._only_for = only_for or [None] * len(things)

    @classmethod
    def of_site(cls, surfaces: Sequence[Surface], neighbours: Sequence[Solid], fingerprints: Fingerprints) -> "Skyline":
        solids = dict.fromkeys([*neighbours, *(solid for surface in surfaces for solid in surface.obstacles)])
        things: list[Prism | Walls] = [Prism(solid.outline, solid.sloping_top or _level(solid)) for solid in solids]
        things += [Walls(tops) for tops in map(parapet_tops, surfaces) if len(tops)]
        only_for: list[object] = [None] * len(things)
        if len(surfaces) > 1:
            for surface in surfaces:
                blocks = [Prism(surface.outline, surface.plane, is_roof=True), *_flush_array(surface, fingerprints)]
                things += blocks
                # A roof of unknown height is known only to stand over its own planes.
                only_for += [surface.roof if surface.roof.height is None else None] * len(blocks)
        return cls(things, only_for)

    @property
    def reads(self) -> object:
        """All that its answers depend on, once it is `near` one plane."""
        return self.things

    def near(self, surface: Surface) -> "Skyline":
        """Only what is in sight of one plane. It answers for that plane as the whole skyline does."""
        return self.near_each([surface])[0]

    def near_each(self, surfaces: Sequence[Surface]) -> list["Skyline"]:
        least_slopes = [
            _lowest_sun_slope(each) if each.settings.max_shade is None else _LEAST_SLOPE for each in surfaces
        ]
        return [Skyline(things) for things in self._in_sight(surfaces, least_slopes)]

    def fixtures_and_roofs(self) -> list["Skyline"]:
        """What is `near` one plane, in those of the two parts that hold anything. An edit seldom reaches both."""
        parts: tuple[list[Prism | Walls], ...] = [], []
        for thing in self.things:
            parts[isinstance(thing, Prism) and thing.is_roof].append(thing)
        return [Skyline(part) for part in parts if part]

    def shading(self, surface: Surface, latitude: float) -> "Skyline":
        """Of what is `near` a plane that `has_one_shade`, only the things whose shadows may arrive."""
        things = standing_over(self.things, _module_plane(surface))
        if not things or not (all_shadows := _shadows_on(surface, latitude, rise=0)):
            return Skyline([])
        corners, starts = top_corners(things)
        corners = over_base(corners, _module_plane(surface))
        reaches = all_shadows[0].may_reach(corners, starts, _module_area(surface))
        return Skyline(those(things, np.asarray(reaches.any(axis=1))))

    def shade_on(self, surface: Surface, latitude: float, *, rise: float) -> BaseGeometry:
        """Where, seen from above, no module of a rack `rise` high may have its foot."""
        if not self.things:
            return NOTHING
        in_sight = self._in_sight([surface], [_lowest_sun_slope(surface)])[0]
        return Skyline(standing_over(in_sight, _module_plane(surface))).cast_on(surface, latitude, rise=rise)

    def cast_on(self, surface: Surface, latitude: float, *, rise: float) -> BaseGeometry:
        """As `shade_on`, of things that are already known to be in sight."""
        if not self.things:
            return NOTHING
        # Low edges lie in this plane, and whatever spares them spares the rest of the module.
        casters = Casters.of(self.things, _module_plane(surface))
        area = _module_area(surface)
        shade = merged(casters.shade(shadows, area) for shadows in _shadows_on(surface, latitude, rise=rise))
        lifted = surface.settings.standoff * surface.plane.normal[:2]
        return areal(shapely.transform(shade, lambda xy: xy - lifted))

    def tops_over(self, surface: Surface) -> Floats:
        """The top edges that may hide some of the sky from a roof's modules, but for its own. Shape (n, 2, 3)."""
        base = _module_plane(surface)
        things = self._in_sight([surface], [_LEAST_SLOPE])[0]
        others = [thing.tops for thing in things if not (isinstance(thing, Prism) and thing.top is surface.plane)]
        tops = np.concatenate([np.zeros((0, 2, 3)), *others])
        return tops[(tops[..., 2] - base.z_at(tops)).max(axis=1) > LEAST_HEIGHT_M]

    def _in_sight(self, surfaces: Sequence[Surface], least_slopes: Sequence[float]) -> list[list[Prism | Walls]]:
        """For each plane, the things that may rise more steeply than its least slope from the foot of some module."""
        if not self.things:
            return [[] for _ in surfaces]
        extents = shapely.bounds([surface.outline for surface in surfaces])
        lowest = _lowest_feet(surfaces)
        slopes = np.array(least_slopes)
        low, high = self._bounds
        seen: list[list[Prism | Walls]] = []
        for first in range(0, len(surfaces), _PLANES_AT_ONCE):
            some = np.arange(first, min(first + _PLANES_AT_ONCE, len(surfaces)))
            near = np.arange(len(low))
            if len(near) > _MOST_UNINDEXED:
                reach_m = (np.maximum(self._top - lowest[some], 0) / slopes[some] + 1).max()
                south_west, north_east = extents[some, :2].min(axis=0), extents[some, 2:].max(axis=0)
                near = np.sort(self._index.query(shapely.box(*(south_west - reach_m), *(north_east + reach_m))))
            west, south, east, north = extents[some].T[..., None]
            apart_x_m = np.maximum(np.maximum(low[near, 0] - east, west - high[near, 0]), 0)
            apart_y_m = np.maximum(np.maximum(low[near, 1] - north, south - high[near, 1]), 0)
            rise_m = high[near, 2] - lowest[some, None]
            is_seen = (rise_m / slopes[some, None] > np.hypot(apart_x_m, apart_y_m) - 1e-9) & (rise_m > 0)
            for surface, row in zip(surfaces[first : first + _PLANES_AT_ONCE], is_seen, strict=True):
                seen.append(self._may_shade(surface, near[row].tolist()))
        return seen

    def _may_shade(self, surface: Surface, indices: list[int]) -> list[Prism | Walls]:
        only_for = self._only_for
        return [self.things[index] for index in indices if only_for[index] is None or only_for[index] is surface.roof]

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        """Each thing's least and greatest x, y and z."""
        corners, starts = top_corners(self.things)
        return np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts)

    @cached_property
    def _top(self) -> float:
        return float(self._bounds[1][:, 2].max())

    @cached_property
    def _index(self) -> shapely.STRtree:
        low, high = self._bounds
        return shapely.STRtree(shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1]))


class CastShade(Skyline):
    """Stands for the things that cast a known shade on one plane that `has_one_shade`."""

    def __init__(self, shade: BaseGeometry) -> None:
        super().__init__([])
        self._shade = shade

    @property
    def reads(self) -> object:
        return self._shade

    def shade_on(self, surface: Surface, latitude: float, *, rise: float) -> BaseGeometry:
        assert not rise
        return self._shade


def has_one_shade(surface: Surface) -> bool:
    """Whether its modules keep out of the same shade whatever their rack. On a slope, a rack's height moves it."""
    return surface.settings.max_shade is None and not (surface.plane.slope and surface.mounting.is_raised)


def is_too_small_to_shade(surface: Surface, module: Module) -> bool:
    """A cadastre holds many slivers."""
    return surface.area < module.area / 2


def _lowest_feet(surfaces: Sequence[Surface]) -> Floats:
    """For each plane, the least z that a module's low edge may have."""
    corners, owner = shapely.get_coordinates([surface.outline for surface in surfaces], return_index=True)
    origins = np.array([surface.plane.origin for surface in surfaces])[owner]
    normals = np.array([surface.plane.normal for surface in surfaces])[owner]
    standoffs = np.array([surface.settings.standoff for surface in surfaces])[owner]
    heights = origins[:, 2] + (standoffs - ((corners - origins[:, :2]) * normals[:, :2]).sum(axis=1)) / normals[:, 2]
    return np.minimum.reduceat(heights, np.searchsorted(owner, np.arange(len(surfaces))))


def _lowest_sun_slope(surface: Surface) -> float:
    return math.tan(math.radians(surface.settings.min_sun_altitude))


def _module_plane(surface: Surface) -> Plane:
    """The plane of the modules' low edges."""
    return surface.plane.raised(surface.settings.standoff)


def _module_area(surface: Surface) -> BaseGeometry:
    """The roof's outline, moved to that plane."""
    lifted = surface.settings.standoff * surface.plane.normal[:2]
    return shapely.transform(surface.outline, lambda xy: xy + lifted)


def _shadows_on(surface: Surface, latitude: float, *, rise: float) -> tuple[Shadows, ...]:
    settings, plane = surface.settings, surface.plane
    hours = settings.obstacle_hours if surface.has_given_pitch and settings.obstacle_hours else settings.hours
    if hours == "none":
        return ()
    return _shadows(latitude, hours, settings.min_sun_altitude, plane.slope, plane.facing, rise if plane.slope else 0)


@lru_cache(maxsize=_MOST_FACINGS_KEPT)
def _shadows(
    latitude: float, hours: tuple[float, float], floor: float, slope: float, facing: float, rise: float
) -> tuple[Shadows, ...]:
    """Of the suns that light a plane, and for racks that stand off it, of those behind it too.

    The wider window does not stand in for the other: its rim misses the suns that graze the plane.
    """
    normal = normal_of(slope, facing)
    whole = sun_window(latitude, hours, floor)
    if not slope or (rise and (whole.vectors @ normal > 0).all()):
        windows = [whole]
    else:
        lit = sun_window(latitude, hours, floor, lit=normal)
        windows = [lit, whole] if rise else [lit]
    # On a slope a rack's top overhangs its foot downhill, so its foot keeps that much further uphill.
    sweep = -rise * normal[:2] / normal[2] ** 2 if rise else None
    return tuple(Shadows(window, normal, sweep=sweep) for window in windows)


def rack_tops(modules: Modules, plane: Plane) -> Walls:
    """The edge of each run that stands highest off its roof."""
    first = np.flatnonzero(np.diff(modules.run, prepend=-1))
    last = np.append(first[1:], len(modules)) - 1
    ends = np.concatenate([modules.corners[first], modules.corners[last]], axis=1)
    front_is_high = (ends[0, 0] - ends[0, 3]) @ plane.normal > 0
    edge = ends[:, [0, 1, 4, 5] if front_is_high else [2, 3, 6, 7]]
    order = np.einsum("rcx,rx->rc", edge, edge[:, 1] - edge[:, 0]).argsort(axis=1)
    return Walls(np.take_along_axis(edge, order[:, [0, -1], None], axis=1))


def _flush_array(surface: Surface, fingerprints: Fingerprints) -> list[Prism]:
    """Wherever flush modules may lie, the roof is higher by their standoff."""
    if surface.mounting.is_raised:
        return []
    reads = surface.outline, surface.plane, surface.roof.setback, surface.settings.standoff
    key = fingerprints.of("flush array", *reads)
    prisms = RECENT.recall(key, lambda: _inside_setback(*reads))
    if prisms:
        fingerprints.know(prisms[0], key)
    return prisms


def _inside_setback(outline: Polygon, plane: Plane, setback: float, standoff: float) -> list[Prism]:
    frame = plane.frame()
    inner = frame.to_plan(grown(frame.from_plan(outline), -setback))
    if inner.is_empty:
        return []
    lift = standoff * plane.normal
    return [Prism(shapely.transform(inner, lambda xy: xy + lift[:2]), plane.raised(standoff), is_roof=True)]


def _level(solid: Solid) -> Plane:
    return Plane(np.array([*solid.outline.exterior.coords[0], solid.top]), 0, 0)


def parapet_tops(surface: Surface) -> Floats:
    """A parapet is level, measured from the corners' mean height, but nowhere lower than that above its edge."""
    if not surface.roof.parapet:
        return np.zeros((0, 2, 3))
    plane = surface.plane
    edges = edges_of(surface.outline)
    if not surface.roof.is_one_plane:
        rim = shapely.Polygon(surface.roof.outline, surface.roof.holes).boundary
        edges = edges[shapely.dwithin(shapely.points(edges.mean(axis=1)), rim, _ON_WALL_M)]
    following = plane.lift(edges) + np.array([0, 0, surface.roof.parapet])
    level = following.copy()
    level[..., 2] = plane.z_at(shapely.get_coordinates(surface.outline.exterior)[:-1]).mean() + surface.roof.parapet
    return np.concatenate([following, level]) if plane.slope else level
