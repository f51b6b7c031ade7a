"""Rings to valid polygons. A fault is mended only where the meaning is plain."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.readers.outlines.feature import ring_area
from roofplan.site.frame import Floats

_PLAIN_SHARE = 0.005
"""A crossing is a slip of the hand if it changes the area by less than this."""
_NOTHING_M2 = 1e-8


class CrossingError(ValueError):
    """An outline crosses itself at `where`, so that its meaning is not plain."""

    def __init__(self, where: tuple[float, ...]) -> None:
        super().__init__("it crosses itself")
        self.where = where


def polygons_in(geometry: BaseGeometry, *, least: float = _NOTHING_M2) -> list[Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, Polygon) and part.area > least]


def mend(rings: Sequence[Floats]) -> tuple[list[Polygon], list[str]]:
    """The polygons that a shell and its holes mean, and the repairs made. A ValueError says why there are none."""
    shell, *holes = (ring[:, :2] for ring in rings)
    if min(map(len, rings)) >= 3:
        polygon = Polygon(shell, holes)
        if polygon.is_valid:
            polygons = [shapely.remove_repeated_points(polygon)] if polygon.area > _NOTHING_M2 else []
            return polygons, []
    repairs: list[str] = []
    area = _filled(shell, repairs)
    if area.is_empty:
        return [], []
    cut = [_filled(hole, repairs) for hole in holes]
    if any(not hole.is_empty and not area.intersection(hole).area for hole in cut):
        raise ValueError("a hole lies outside it")
    left = polygons_in(area.difference(shapely.union_all(cut)) if cut else area)
    if not left:
        raise ValueError("a hole covers the whole of it")
    return left, repairs or ["holes that were empty, or that met the edge or each other, have been merged in"]


def covering(rings: Sequence[Floats]) -> list[Polygon]:
    """All that a shell might mean, for an obstacle whose outline cannot be mended."""
    return polygons_in(shapely.MultiPoint(rings[0][:, :2]).convex_hull)


def without_holes(polygon: Polygon) -> list[Polygon]:
    """The same area in pieces that have no holes, cut north to south through each."""
    if not polygon.interiors:
        return [polygon]
    west, south, east, north = polygon.bounds
    cuts = sorted({west - 1, east + 1, *(Polygon(hole).representative_point().x for hole in polygon.interiors)})
    strips = [shapely.box(left, south - 1, right, north + 1) for left, right in pairwise(cuts)]
    return [Polygon(piece.exterior) for strip in strips for piece in polygons_in(polygon.intersection(strip))]


def without_seams(shapes: Any, width: float) -> BaseGeometry:
    """The shapes as one, with the cracks between them closed up to that width."""
    return offset(shapely.union_all(offset(shapes, width / 2)), -width / 2)


def offset(shapes: Any, distance: float) -> Any:
    """Grown or shrunk with corners kept sharp, which can knot an outline that has a spike."""
    with np.errstate(all="ignore"):
        return shapely.make_valid(shapely.buffer(shapes, distance, join_style="mitre"))


def corners(ring: shapely.LinearRing) -> tuple[tuple[float, float], ...]:
    return tuple((x, y) for x, y in shapely.get_coordinates(ring)[:-1].tolist())


def _filled(ring: Floats, repairs: list[str]) -> BaseGeometry:
    if len(ring) < 3:
        return Polygon()
    if (polygon := Polygon(ring)).is_valid:
        return polygon
    pieces = polygons_in(shapely.make_valid(polygon))
    total = sum(piece.area for piece in pieces)
    # Where a ring truly crosses, its lobes wind opposite ways and cancel in the shoelace sum.
    if abs(total - ring_area(ring)) > _PLAIN_SHARE * total + _NOTHING_M2:
        where = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]")
        raise CrossingError(tuple(map(float, where.split()[:2])))
    repairs.append("a spike, a tiny loop or a place where the edge touches itself has been cleared up")
    return shapely.union_all([piece for piece in pieces if piece.area > _PLAIN_SHARE / 2 * total])
