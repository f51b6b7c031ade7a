"""The site in three dimensions, as triangles, and the sun that lights it. Each thing has the shape that shades it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from roofplan.editor.page import Page
from roofplan.layout.result import Layout, RoofLayout, Solid
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.shapes import edges_of
from roofplan.site.frame import Floats
from roofplan.solar.position import altitude, azimuth, declination, sun_vector

SUN_STEPS_AN_HOUR = 12
_OFF_THE_ROOF_M = 0.02  # so that a flush skylight shows
_HALVES = [[0, 1, 2], [0, 2, 3]]


def solids_view(layout: Layout, page: Page) -> dict[str, Any]:
    """By material, three corners a triangle and three coordinates a corner."""
    ground = min(0.0, *(roof.plane.z_at(shapely.get_coordinates(roof.outline)).min() for roof in layout.roofs))
    parts: dict[str, list[Floats]] = {"module": [_triangles(layout.modules.corners)]}
    for material, triangles in _parts(layout, ground):
        parts.setdefault(material, []).append(triangles)
    return {
        "ground": ground / page.unit_m,
        "materials": {name: np.ravel(page.listed(np.concatenate(each))).tolist() for name, each in parts.items()},
    }


def _parts(layout: Layout, ground: float) -> Iterator[tuple[str, Floats]]:
    hosts: dict[Solid, RoofLayout] = {}
    for roof in layout.roofs:
        yield "roof", _face(roof.outline, roof.plane)
        yield "wall", _walls(roof.plane.lift(edges_of(roof.outline)), ground)
        yield "wall", _walls(roof.parapet_tops, ground)
        hosts |= dict.fromkeys(roof.obstacles, roof)
    for solid, roof in hosts.items():
        under = roof.plane.z_at(shapely.get_coordinates(solid.outline))
        if solid.top > under.min() + _OFF_THE_ROOF_M:
            yield "obstacle", _prism(solid, max(under.min() - np.ptp(under), ground))
        else:
            yield "glass", _face(solid.outline, roof.plane.raised(_OFF_THE_ROOF_M))
    for solid in layout.neighbours:
        yield "neighbour", _prism(solid, ground)


def _prism(solid: Solid, foot: float) -> Floats:
    top = solid.sloping_top or Plane(np.array([0, 0, solid.top]), 0, 0)
    return np.concatenate([_face(solid.outline, top), _walls(top.lift(edges_of(solid.outline)), foot)])


def _face(outline: Polygon, plane: Plane) -> Floats:
    triangles = shapely.get_coordinates(shapely.constrained_delaunay_triangles(outline)).reshape(-1, 4, 2)
    return plane.lift(triangles[:, :3])


def _walls(tops: Floats, foot: float) -> Floats:
    """From top edges, shape (n, 2, 3), straight down."""
    feet = tops[:, ::-1].copy()
    feet[..., 2] = foot
    return _triangles(np.concatenate([tops, feet], axis=1))


def _triangles(quadrilaterals: Floats) -> Floats:
    return quadrilaterals[:, _HALVES].reshape(-1, 3, 3)


def sun_view(latitude: float, day: int, page: Page) -> dict[str, Any]:
    """Through one day of the year, from solar midnight."""
    hours = np.arange(24 * SUN_STEPS_AN_HOUR + 1) / SUN_STEPS_AN_HOUR
    sun = latitude, declination(day), hours
    return {
        "steps_an_hour": SUN_STEPS_AN_HOUR,
        "vectors": (page.from_site(sun_vector(*sun)) * page.unit_m).round(5).tolist(),
        "altitudes": altitude(*sun).round().tolist(),
        "azimuths": azimuth(*sun).round().tolist(),
    }
