"""Everything that can cast shade, as flat four-sided screens."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from roofplan.layout.modules import Ints, Mask, Modules
from roofplan.layout.result import Layout
from roofplan.layout.roofs.surfaces import surfaces_of
from roofplan.site.frame import Floats
from roofplan.site.model import Site

ANY = -1
"""In place of a building's number: every building."""

_OUTLINE_TOLERANCE_M = 0.01
_IN_LINE_M = 0.002
_WIDEST_CLOSED_GAP_M = 0.06  # between two modules that make one screen


@dataclass(frozen=True, eq=False)
class Screens:
    corners: Floats
    """Shape (n, 4, 3)."""
    is_one_sided: Mask
    """Walls that matter only from outside, which is to their right: a rising ray can enter a flat-topped solid only
    through a wall that faces it."""
    only_for: Ints
    """The one building that each may shade, or `ANY`."""


def unlevelled_buildings(site: Site, layout: Layout) -> Ints:
    """For each roof plane, the number of its `[[roof]]` if that has no height, else `ANY`."""
    if len(site.roof) < 2 or all(roof.height is not None for roof in site.roof):
        return np.full(len(layout.roofs), ANY)
    numbers = {id(roof): number for number, roof in enumerate(site.roof) if roof.height is None}
    return np.array([numbers.get(id(surface.roof), ANY) for surface in surfaces_of(site)])


def screens_of(layout: Layout, buildings: Ints) -> Screens:
    """Each run of modules, and the walls of every roof, parapet, obstacle and neighbour.

    As in the layout, a roof of unknown height is known only to stand over its own planes. So are the modules that lie
    flush on it. What stands up from it shades every roof.
    """
    floor = layout.modules.corners[..., 2].min() - 1
    runs, first = _runs(layout.modules)
    is_flush = np.array([not roof.rack.rise for roof in layout.roofs])
    parts = [_screens(runs, only_for=np.where(is_flush, buildings, ANY)[layout.modules.roof[first]])]
    for roof, building in zip(layout.roofs, buildings.tolist(), strict=True):
        # A ray that meets a roof also crosses one of the walls under its edges.
        for tops, only_for in ((roof.plane.lift(_edges(roof.outline)), building), (roof.parapet_tops, ANY)):
            parts.append(_screens(_walls(tops[..., :2], tops[..., 2], floor), only_for=only_for))
    for solid in dict.fromkeys([*layout.neighbours, *(solid for roof in layout.roofs for solid in roof.obstacles)]):
        edges = _edges(solid.outline)
        parts.append(_screens(_walls(edges, solid.top_at(edges), floor), is_one_sided=not solid.sloping_top))
    return Screens(
        corners=np.concatenate([part.corners for part in parts]),
        is_one_sided=np.concatenate([part.is_one_sided for part in parts]),
        only_for=np.concatenate([part.only_for for part in parts]),
    )


def _screens(corners: Floats, *, is_one_sided: bool = False, only_for: Ints | int = ANY) -> Screens:
    return Screens(corners, np.full(len(corners), is_one_sided), np.full(len(corners), only_for))


def under_neighbours(layout: Layout) -> Mask:
    """The modules that lie within a tree's or a building's outline and below its top."""
    centres = layout.modules.centres
    covered = np.zeros(len(centres), dtype=bool)
    for solid in layout.neighbours:
        covered |= shapely.contains_xy(solid.outline, centres[:, 0], centres[:, 1]) & (
            centres[:, 2] < solid.top_at(centres)
        )
    return covered


def _runs(modules: Modules) -> tuple[Floats, Ints]:
    """A screen for each unbroken line of modules, and its first module. The narrow gaps count as closed."""
    corners = modules.corners
    side = corners[:-1, 1] - corners[:-1, 0]
    along = side / np.linalg.norm(side, axis=1, keepdims=True)
    joints = corners[1:, [0, 3]] - corners[:-1, [1, 2]]
    is_in_line = np.linalg.norm(np.cross(joints, along[:, None]), axis=2).max(axis=1) < _IN_LINE_M
    is_joined = is_in_line & (np.linalg.norm(joints[:, 0], axis=1) < _WIDEST_CLOSED_GAP_M)
    first, last = np.flatnonzero(np.r_[True, ~is_joined]), np.flatnonzero(np.r_[~is_joined, True])
    return np.stack([corners[first, 0], corners[last, 1], corners[last, 2], corners[first, 3]], axis=1), first


def _edges(outline: Polygon) -> Floats:
    """Shape (n, 2, 2): both ends of every edge, round holes too, with the inside to the left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline.simplify(_OUTLINE_TOLERANCE_M))))
    points = [shapely.get_coordinates(ring) for ring in rings]
    return np.concatenate([np.zeros((0, 2, 2)), *(np.stack([ring[:-1], ring[1:]], axis=1) for ring in points)])


def _walls(edges: Floats, tops: Floats, floor: float) -> Floats:
    heights = np.concatenate([np.full_like(tops, floor), np.maximum(tops[:, ::-1], floor)], axis=1)
    return np.concatenate([edges[:, [0, 1, 1, 0]], heights[..., None]], axis=2)
