"""Small operations on plane shapes."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.site.frame import Floats
from roofplan.site.tables.roofs.roof import Roof, Shape
from roofplan.solar.shadows import mended

NOTHING = Polygon()
_FAR_M = 1e5  # beyond any site
_CIRCLE_SIDES = 24


def is_nothing(shape: BaseGeometry) -> bool:
    """`is_empty`, with no call to GEOS for the many that are `NOTHING`."""
    return shape is NOTHING or shape.is_empty


def polygons(shape: BaseGeometry) -> list[Polygon]:
    """The polygons in a shape, without the lines and points that an overlay may leave."""
    if isinstance(shape, Polygon):
        return [] if shape.is_empty else [shape]
    return [polygon for part in getattr(shape, "geoms", ()) for polygon in polygons(part)]


def areal(shape: BaseGeometry) -> BaseGeometry:
    """A valid shape made only of polygons."""
    if isinstance(shape, Polygon | MultiPolygon) and shape.is_valid:
        return shape
    return merged(polygons(mended(shape)))


def merged(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    present = [shape for shape in shapes if not is_nothing(shape)]
    if len(present) < 2:
        return present[0] if present else NOTHING
    return shapely.union_all(present)


def grown(shape: BaseGeometry, distance: float) -> BaseGeometry:
    """A shape offset outwards, or inwards if `distance` is negative, by no less than that anywhere.

    A round buffer cuts corners short and a mitred one wastes 41 % there. Two bevelled steps overshoot by 3 %.
    """
    if not distance:
        return shape
    for share in (0.1, 0.9):
        shape = shapely.buffer(shape, share * distance, cap_style="square", join_style="mitre", mitre_limit=1.01)
    return shape


def offset(shape: BaseGeometry, distance: float) -> BaseGeometry:
    """A shape with its edges moved outwards and its corners kept sharp."""
    return shape.buffer(distance, join_style="mitre", mitre_limit=20)


def footprint_of(roof: Roof) -> Polygon:
    assert roof.outline, "the readers type out every roof"
    if roof.holes:
        return Polygon(roof.outline, roof.holes)
    return cast(Polygon, shapely.polygons(roof.outline))  # in a third of the time


def outline_of(shape: Shape) -> Polygon:
    """A typed shape as a polygon. A circle's lies just outside it."""
    if shape.outline:
        return Polygon(shape.outline)
    assert shape.centre is not None and shape.radius is not None, "the readers type out every shape"
    angles = (np.arange(_CIRCLE_SIDES) + 0.5) * 2 * np.pi / _CIRCLE_SIDES
    radius = shape.radius / np.cos(np.pi / _CIRCLE_SIDES)
    return Polygon(np.array(shape.centre) + radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def spot_in(shape: BaseGeometry) -> tuple[float, float]:
    """A point on a shape, near its middle."""
    spot = shape.representative_point()
    return spot.x, spot.y


def edges_of(shape: BaseGeometry) -> Floats:
    """Every edge of every ring, with the inside on its left. Shape (n, 2, 2)."""
    oriented = shapely.orient_polygons(shape)
    if isinstance(shape, Polygon) and not shapely.get_num_interior_rings(shape):  # the usual case, in a third the time
        points = shapely.get_coordinates(oriented)
        edges = np.concatenate([points[:-1], points[1:]], axis=1).reshape(-1, 2, 2)
        return edges[(points[:-1] != points[1:]).any(axis=1)]
    rings = shapely.get_rings(shapely.get_parts(oriented))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    edges = np.stack([points[:-1], points[1:]], axis=1)
    return edges[(ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)]


def inward_normals(edges: Floats) -> Floats:
    run = edges[:, 1] - edges[:, 0]
    return np.asarray(run[:, ::-1] * [-1, 1] / np.hypot(*run.T)[:, None])


def where_positive(shape: BaseGeometry, gradient: Floats, level: float, *, at: Floats) -> BaseGeometry:
    """The part of `shape` where a linear function, worth `level` at the point `at`, is above zero."""
    values = level + (shapely.get_coordinates(shape) - at) @ gradient
    if values.max(initial=0) <= 0:
        return NOTHING
    if values.min() >= 0:
        return shape
    size = float(np.hypot(*gradient))
    uphill = gradient / size * _FAR_M
    across = np.array([-gradient[1], gradient[0]]) / size * _FAR_M
    zero = at - gradient * level / size**2
    half_plane = shapely.polygons([zero + across, zero - across, zero - across + uphill, zero + across + uphill])
    return areal(shape.intersection(half_plane))


def clusters(shapes: Sequence[BaseGeometry], distance: float) -> list[list[int]]:
    """The shapes' indices, grouped so that shapes within `distance` of each other share a group."""
    leader = list(range(len(shapes)))

    def root(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for a, b in shapely.STRtree(shapes).query(shapes, "dwithin", distance=distance).T.tolist():
        leader[root(a)] = root(b)
    groups: dict[int, list[int]] = {}
    for index in range(len(shapes)):
        groups.setdefault(root(index), []).append(index)
    return list(groups.values())
