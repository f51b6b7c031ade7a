"""A site's roofs as single planes in three dimensions, each with its settings and obstacles."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.layout.memory import RECENT
from roofplan.layout.result import Solid
from roofplan.layout.roofs.forms import planes_of
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.roofs.surface import SLIVER_M2, Surface
from roofplan.layout.shapes import outline_of
from roofplan.site.errors import InputError
from roofplan.site.model import Site
from roofplan.site.tables.roofs.roof import Neighbour, Roof

_LEVEL_M = 0.05


def surfaces_of(site: Site) -> list[Surface]:
    """Every plane, in an order that follows from where the roofs are, whatever their order in the site file."""
    if not site.roof:
        raise InputError(site.place(), "there is no roof to lay out.", "Add a [[roof]] with an outline or a file.")
    with RECENT.filled_ahead(partial(planes_of, site), site.roof) as roofs:
        surfaces = [surface for roof in roofs for surface in _with_obstacles(planes_of(site, roof))]
    if len(surfaces) == 1:
        return surfaces
    uses, seen = Counter(surface.name for surface in surfaces), Counter[str]()
    for index, surface in enumerate(surfaces):
        seen[surface.name] += 1
        name = f"{surface.name} {seen[surface.name]}" if uses[surface.name] > 1 else surface.name
        surfaces[index] = replace(surface, name=name, listed=index)
    return _with_what_reaches_over(sorted(surfaces, key=lambda surface: _whereabouts(surface.roof)))


def _with_what_reaches_over(surfaces: list[Surface]) -> list[Surface]:
    """An obstacle or keep-out that runs past the edge of its own roof is kept clear on the next one too."""
    is_one_roof = all(surface.roof is surfaces[0].roof for surface in surfaces)
    if is_one_roof or not any(surface.obstacles or surface.keep_outs for surface in surfaces):
        return surfaces
    tree = shapely.STRtree([surface.outline for surface in surfaces])
    obstacles = [list(surface.obstacles) for surface in surfaces]
    keep_outs = [list(surface.keep_outs) for surface in surfaces]

    def reached(owner: Surface, shape: BaseGeometry) -> list[int]:
        beyond = shape.difference(Polygon(owner.roof.outline))
        near = sorted(tree.query(beyond, "intersects").tolist())
        others = [index for index in near if surfaces[index].roof is not owner.roof]
        return [index for index in others if beyond.intersection(surfaces[index].outline).area > SLIVER_M2]

    for surface in surfaces:
        for solid in surface.obstacles:
            for index in reached(surface, solid.outline):
                is_known = any(solid.outline.equals(known.outline) for known in obstacles[index])
                if not (is_known or _is_beneath(solid, surface, surfaces[index])):
                    obstacles[index].append(solid)
        for zone in surface.keep_outs:
            for index in reached(surface, zone):
                keep_outs[index].append(zone)
    return [
        replace(surface, obstacles=tuple(solids), keep_outs=tuple(zones))
        for surface, solids, zones in zip(surfaces, obstacles, keep_outs, strict=True)
    ]


def _is_beneath(solid: Solid, owner: Surface, other: Surface) -> bool:
    """Whether it ends below another roof, as a wall does under the eaves."""
    if owner.roof.height is None or other.roof.height is None:
        return False
    overlap = shapely.get_coordinates(solid.outline.intersection(other.outline))
    return bool(solid.top < other.plane.z_at(overlap).min() - _LEVEL_M) and solid.top > owner.plane.z_at(overlap).min()


def _whereabouts(roof: Roof) -> tuple[object, ...]:
    corners = sorted((y, x) for x, y in roof.outline or ())
    return corners, roof.height or 0, roof.slope, roof.facing or 0


def neighbours_of(site: Site) -> tuple[Solid, ...]:
    return tuple(_neighbour(thing, number) for number, thing in enumerate(site.neighbour, 1))


def _neighbour(thing: Neighbour, number: int) -> Solid:
    solid = Solid(thing.name or f"neighbour {number}", "neighbour", outline_of(thing), thing.height)
    if not thing.slope:
        return solid
    corners = shapely.get_coordinates(solid.outline)
    top = Plane(np.zeros(3), thing.slope, thing.facing or 0)
    highest = corners[top.z_at(corners).argmax()]
    return replace(solid, sloping_top=replace(top, origin=np.array([*highest, thing.height])))


def _with_obstacles(planes: list[Surface]) -> list[Surface]:
    """Hand each of a roof's obstacles to the planes that it is near, and its keep-outs to them all."""
    if not (planes[0].roof.obstacle or planes[0].roof.keep_out):
        return planes
    owned = [list(surface.obstacles) for surface in planes]
    for number, obstacle in enumerate(planes[0].roof.obstacle, 1):
        outline = outline_of(obstacle)
        apart = shapely.distance(outline, [surface.outline for surface in planes])
        under = [planes[index] for index in np.flatnonzero(apart <= apart.min())]
        bases = [outline if apart.min() else outline.intersection(surface.outline) for surface in under]
        base = max(s.plane.z_at(shapely.get_coordinates(b)).max() for s, b in zip(under, bases, strict=True))
        name = obstacle.name or f"{obstacle.kind} {number}"
        # What has no height stays flat on a slope: its top is the roof's lowest point under it.
        low = min(s.plane.z_at(shapely.get_coordinates(outline)).min() for s in under)
        solid = Solid(
            name, obstacle.kind, outline, float(base + obstacle.height if obstacle.height else low), obstacle.clearance
        )
        for index in np.flatnonzero(apart <= max(apart.min(), obstacle.clearance)):
            owned[index].append(solid)
    keep_outs = tuple(map(outline_of, planes[0].roof.keep_out))
    return [
        replace(surface, obstacles=tuple(own), keep_outs=keep_outs) for surface, own in zip(planes, owned, strict=True)
    ]
