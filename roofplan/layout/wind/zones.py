"""Wind zones as shapes. Their sizes come from the whole building, and they follow the edges of each of its levels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.building import HIGHEST_STEP_M, TOUCHING_M, RoofLevel, buildings_of, levels_of
from roofplan.layout.roofs.edges import Edges
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import areal, edges_of, inward_normals, merged, offset, polygons
from roofplan.layout.wind.result import WindZones
from roofplan.layout.wind.standards import STANDARDS, RoofHeights, WindStandard, ZoneSizes
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racking import WindSettings

_LEAST_CORNER_TURN_DEG = 40  # so that both ends of a chamfer count
_ROUNDING_SHARE = 0.25  # of the edge zone's width: a smaller jog makes no corner, and a rounded corner still makes one
_LEAST_FOLD = 0.05  # the change of gradient that makes a ridge or a hip
_PROBE_M = 1.5 * TOUCHING_M


def with_wind_zones(site: Site, surfaces: list[Surface]) -> list[Surface]:
    """The planes, each with its zones. Those that are to take no modules join its keep-outs."""
    if site.wind is None:
        return surfaces
    zones: dict[Surface, WindZones] = {}
    for group in buildings_of(surfaces):
        building = [surfaces[index] for index in group]
        corners = shapely.get_coordinates([plane.outline for plane in building])
        for level in levels_of(building, dict.fromkeys(building, ())):
            zones |= _zones_of(level, _sizer(site.wind, level, corners))
    return [_with_zones(surface, zones[surface], site.wind) for surface in surfaces]


def _with_zones(surface: Surface, zones: WindZones, settings: WindSettings) -> Surface:
    barred = {"none": [], "corner": [zones.corner], "edge": [zones.corner, zones.edge]}[settings.keep_out]
    return replace(surface, wind=zones, keep_outs=(*surface.keep_outs, *polygons(merged(barred))))


@dataclass(frozen=True, eq=False)
class _ZoneSizer:
    """The standard's sizes for one level of a building, or the site file's in their place."""

    settings: WindSettings
    standard: WindStandard
    height: float
    slope: float
    envelope: Floats
    """The building's length and its width, as vectors."""

    @property
    def sides(self) -> tuple[float, float]:
        length, width = np.hypot(*self.envelope.T).tolist()
        return length, width

    def along(self, edge: Floats) -> ZoneSizes:
        frontage = float(abs(self.envelope @ _direction(edge)).sum())
        sizes = self.standard.sizes(self.height, short_side=self.sides[1], frontage=frontage, slope=self.slope)
        if width := self.settings.edge_width:
            sizes = replace(sizes, edge_width=width, corner_width=width * sizes.corner_width / sizes.edge_width)
        return replace(sizes, corner_length=self.settings.corner_length or max(sizes.corner_length, sizes.edge_width))


def _sizer(settings: WindSettings, level: RoofLevel, building_corners: Floats) -> _ZoneSizer:
    standard = STANDARDS[settings.standard]
    planes = [plane for plane in level.planes if not plane.barred] or list(level.planes)
    if settings.height is None and (low := next((p for p in planes if (p.roof.height or 0) <= 0), None)):
        cause = "the wind zones depend on the roof's height above the ground, which is not given."
        raise InputError(low.place, cause, "Give the roof its height, or give height under [wind].")
    z = np.concatenate([plane.plane.z_at(shapely.get_coordinates(plane.outline)) for plane in planes])
    slope = max(plane.plane.slope for plane in planes)
    parapet = max(plane.roof.parapet for plane in planes)
    heights = RoofHeights(eave=float(z.min()), top=float(z.max()), parapet=parapet, slope=slope)
    box = shapely.get_coordinates(shapely.oriented_envelope(shapely.multipoints(building_corners)))
    envelope = np.array(sorted(np.diff(box[:3], axis=0), key=lambda side: -math.hypot(*side)))
    if settings.building:
        envelope *= (sorted(settings.building, reverse=True) / np.hypot(*envelope.T))[:, None]
    return _ZoneSizer(settings, standard, settings.height or standard.height(heights), slope, envelope)


def _zones_of(level: RoofLevel, sizer: _ZoneSizer) -> dict[Surface, WindZones]:
    least_width = min(sizer.along(np.array([[0, 0], side])).edge_width for side in sizer.envelope)
    # The wind passes over a light well, but comes down into a courtyard.
    courtyards = [ring for ring in level.outline.interiors if not offset(Polygon(ring), -least_width / 2).is_empty]
    outline = Polygon(level.outline.exterior, courtyards)
    walls = edges_of(outline)
    rim = merged(_strip(wall, sizer.along(wall).edge_width) for wall in walls)
    corners = merged(_corners(outline.simplify(_ROUNDING_SHARE * least_width), sizer))
    sizes = [sizer.along(wall) for wall in walls]
    zones = {}
    for plane in level.planes:
        folds = list(_folds(plane, level.planes, sizer.standard.flat_slope))
        ridges = [_strip(fold, sizer.along(fold).edge_width) for fold, _ in folds]
        peaks = [peak for fold, is_level in folds if is_level for peak in _peaks(fold, outline, sizer)]
        zoned = areal(merged([rim, *ridges]).intersection(plane.outline))
        corner = areal(merged([corners, *peaks]).intersection(zoned))
        zones[plane] = WindZones(
            standard=sizer.standard.title,
            edge=areal(zoned.difference(corner)),
            corner=corner,
            height=sizer.height,
            building=sizer.sides,
            edge_widths=tuple(sorted({round(size.edge_width, 3) for size in sizes})),
            corner_lengths=tuple(sorted({round(size.corner_length, 3) for size in sizes})),
        )
    return zones


def _direction(edge: Floats) -> Floats:
    return (edge[1] - edge[0]) / math.dist(*edge)


def _strip(edge: Floats, width: float) -> BaseGeometry:
    """Its square ends carry the zone round an inside corner."""
    return LineString(edge).buffer(width, cap_style="square")


def _leg(corner: Floats, towards: Floats, sizer: _ZoneSizer) -> BaseGeometry:
    """The part of a corner zone that lies along one edge."""
    edge = np.array([corner, towards])
    sizes = sizer.along(edge)
    ends = corner + np.outer([-sizes.corner_width, sizes.corner_length], _direction(edge))
    return LineString(ends).buffer(sizes.corner_width, cap_style="flat")


def _corners(outline: BaseGeometry, sizer: _ZoneSizer) -> Iterator[BaseGeometry]:
    """At each outside corner. An inside one, as in the crook of an L, is only an edge."""
    for ring in shapely.get_rings(shapely.orient_polygons(outline)):
        points = shapely.get_coordinates(shapely.remove_repeated_points(ring))[:-1]
        for before, corner, after in zip(np.roll(points, 1, axis=0), points, np.roll(points, -1, axis=0), strict=True):
            turn = np.angle(complex(*(after - corner)) / complex(*(corner - before)), deg=True)
            if turn >= _LEAST_CORNER_TURN_DEG:
                yield from (_leg(corner, before, sizer), _leg(corner, after, sizer))


def _peaks(ridge: Floats, outline: Polygon, sizer: _ZoneSizer) -> Iterator[BaseGeometry]:
    """The corner zones where a ridge ends on a gable."""
    for end, other in (ridge, ridge[::-1]):
        if outline.boundary.dwithin(shapely.Point(end), TOUCHING_M):
            yield _leg(end, other, sizer)


def _folds(surface: Surface, planes: Sequence[Surface], flat_slope: float) -> Iterator[tuple[Floats, bool]]:
    """The plane's ridges and hips, and whether each is level: the edges past which the roof falls away."""
    edges = Edges.of(surface)
    outlines = [plane.outline for plane in planes]
    for edge, kind, inward in zip(edges.plan, edges.kinds, inward_normals(edges.plan), strict=True):
        spots = edge[0] + np.outer([0.1, 0.5, 0.9], edge[1] - edge[0])
        for spot in spots:
            beyond = np.flatnonzero(shapely.intersects_xy(outlines, *(spot - _PROBE_M * inward))).tolist()
            others = [planes[index] for index in beyond if planes[index] is not surface]
            if any(_falls_away(surface, other, spot, -inward, flat_slope) for other in others):
                yield edge, kind == "ridge"
                break


def _falls_away(surface: Surface, other: Surface, spot: Floats, outward: Floats, flat_slope: float) -> bool:
    step = np.array([spot, spot + outward])
    own_z = surface.plane.z_at(step)
    other_z = other.plane.z_at(step)
    if surface.roof is other.roof and abs(own_z[0] - other_z[0]) > HIGHEST_STEP_M:
        return bool(own_z[0] > other_z[0])  # the top of a saw-tooth, or a dormer's eave
    is_pitched = max(surface.plane.slope, other.plane.slope) > flat_slope
    return is_pitched and bool(np.diff(own_z) - np.diff(other_z) > _LEAST_FOLD)
