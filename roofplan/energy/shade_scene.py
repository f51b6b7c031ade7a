"""Everything that can cast shade, as flat four-sided screens."""

import numpy as np
import shapely
from shapely import Polygon

from roofplan.layout.result import Layout, Mask, Modules, RoofLayout
from roofplan.site.frame import Floats

_OUTLINE_TOLERANCE = 0.01  # m


def screens_of(layout: Layout) -> tuple[Floats, Mask]:
    """Shape (n, 4, 3): each run of modules, and the walls of every roof, obstacle and neighbour.

    The mask picks the walls that matter only from outside, which is to their right: a rising ray can enter a
    flat-topped solid only through a wall that faces it.
    """
    floor = layout.modules.corners[..., 2].min() - 1
    screens = [_runs(layout.modules), *(_roof_walls(roof, floor) for roof in layout.roofs)]
    two_sided = sum(map(len, screens))
    for solid in dict.fromkeys([*layout.neighbours, *(solid for roof in layout.roofs for solid in roof.obstacles)]):
        edges = _edges(solid.outline)
        screens.append(_walls(edges, np.full(edges.shape[:2], solid.top), floor))
    return np.concatenate(screens), np.arange(sum(map(len, screens))) >= two_sided


def under_neighbours(layout: Layout) -> Mask:
    """The modules that lie within a tree's or a building's outline and below its top."""
    centres = layout.modules.centres
    covered = np.zeros(len(centres), dtype=bool)
    for solid in layout.neighbours:
        covered |= shapely.contains_xy(solid.outline, centres[:, 0], centres[:, 1]) & (centres[:, 2] < solid.top)
    return covered


def _runs(modules: Modules) -> Floats:
    """One screen for each unbroken line of modules. The narrow gaps between them count as closed."""
    corners = modules.corners
    side = corners[:-1, 1] - corners[:-1, 0]
    along = side / np.linalg.norm(side, axis=1, keepdims=True)
    joints = corners[1:, [0, 3]] - corners[:-1, [1, 2]]
    is_in_line = np.linalg.norm(np.cross(joints, along[:, None]), axis=2).max(axis=1) < 0.002
    is_joined = is_in_line & (np.linalg.norm(joints[:, 0], axis=1) < 0.06)
    first, last = np.flatnonzero(np.r_[True, ~is_joined]), np.flatnonzero(np.r_[~is_joined, True])
    return np.stack([corners[first, 0], corners[last, 1], corners[last, 2], corners[first, 3]], axis=1)


def _roof_walls(roof: RoofLayout, floor: float) -> Floats:
    """The walls under a roof's edges, and its parapets. A ray that meets the roof itself also crosses one."""
    edges = _edges(roof.outline)
    tops = np.concatenate([roof.plane.lift(edges), roof.parapet_tops])
    return _walls(tops[..., :2], tops[..., 2], floor)


def _edges(outline: Polygon) -> Floats:
    """Shape (n, 2, 2): both ends of every edge, round holes too, with the inside to the left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline.simplify(_OUTLINE_TOLERANCE))))
    points = [shapely.get_coordinates(ring) for ring in rings]
    return np.concatenate([np.zeros((0, 2, 2)), *(np.stack([ring[:-1], ring[1:]], axis=1) for ring in points)])


def _walls(edges: Floats, tops: Floats, floor: float) -> Floats:
    heights = np.concatenate([np.full_like(tops, floor), np.maximum(tops[:, ::-1], floor)], axis=1)
    return np.concatenate([edges[:, [0, 1, 1, 0]], heights[..., None]], axis=2)
