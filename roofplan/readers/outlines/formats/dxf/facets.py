"""Faces in space, joined into planes and cut to what is seen from above. Lengths are in metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon

from roofplan.readers.outlines.repair import offset, polygons_in, without_seams
from roofplan.site.frame import Floats

WALL_DEG = 78
"""Steeper than any mansard. A scanned mesh has walls that lean."""
LEVEL_DEG = 3
"""A slope below this is a flat roof's fall."""
OFF_PLANE_M = 0.1
"""How far a surveyed corner may lie from its plane."""
_SEAM_M = 0.05
"""Faces that come this close share an edge."""
_CREASE_DEG = 2
_HAIRLINE_M = 0.002


@dataclass(frozen=True, eq=False)
class Facet:
    """A plan area on the plane z = gradient · (x, y) + level."""

    plan: Polygon
    gradient: Floats
    level: float
    layer: str
    miss: float = 0
    """How far the worst of its corners was from the plane."""
    is_face: bool = False
    """Whether it was a surface in the file, and not just a ring of lines."""

    def z_at(self, xy: Floats) -> Floats:
        return xy @ self.gradient + self.level

    def lifted(self, ring: shapely.LinearRing) -> Floats:
        xy = shapely.get_coordinates(ring)
        return np.column_stack([xy, self.z_at(xy)])

    @cached_property
    def heights(self) -> Floats:
        return self.lifted(self.plan.exterior)[:, 2]

    @property
    def slope(self) -> float:
        return math.degrees(math.atan(math.hypot(*self.gradient)))

    @property
    def surface(self) -> float:
        return self.plan.area * math.hypot(1, *self.gradient)


def facet_of(ring: Floats, layer: str, *, is_face: bool = False) -> Facet | None:
    """The facet of a closed ring. None for a wall, or a face with no area."""
    centred = ring - ring[0]
    normal = np.cross(centred[:-1], centred[1:]).sum(axis=0)
    if abs(normal[2]) <= math.cos(math.radians(WALL_DEG)) * np.linalg.norm(normal) + 1e-9:
        return None
    plan = Polygon(ring[:, :2])
    if not plan.is_valid:
        plan = max(polygons_in(shapely.make_valid(plan), least=0), key=lambda part: part.area)
    gradient, level, miss = _fit(ring[:-1])
    return Facet(plan, gradient, level, layer, miss, is_face)


def _fit(points: Floats) -> tuple[Floats, float, float]:
    """The gradient and level of the best plane, and the worst miss at right angles to it."""
    middle = points.mean(axis=0)
    centred = points - middle
    gradient = np.linalg.lstsq(centred[:, :2], centred[:, 2], rcond=None)[0]
    miss = abs(centred[:, :2] @ gradient - centred[:, 2]).max() / math.hypot(1, *gradient)
    return gradient, float(middle[2] - middle[:2] @ gradient), float(miss)


def neighbours(facets: Sequence[Facet]) -> list[list[int]]:
    """For each facet, those that meet it in space."""
    plans = np.array([facet.plan for facet in facets], object)
    gradients = np.array([facet.gradient for facet in facets]).reshape(-1, 2)
    levels = np.array([facet.level for facet in facets])
    first, second = shapely.STRtree(plans).query(plans, "dwithin", _SEAM_M)
    first, second = first[first < second], second[first < second]
    xy = shapely.get_coordinates(shapely.shortest_line(plans[first], plans[second]))[::2]
    gap = ((gradients[first] - gradients[second]) * xy).sum(axis=1) + levels[first] - levels[second]
    # A fitted face misses its own corners a little.
    misses = np.array([facet.miss for facet in facets])
    meets = abs(gap) <= _SEAM_M + misses[first] + misses[second]
    found: list[list[int]] = [[] for _ in facets]
    for one, other in zip(first[meets].tolist(), second[meets].tolist(), strict=True):
        found[one].append(other)
        found[other].append(one)
    return found


def joined(facets: Sequence[Facet]) -> list[Facet]:
    """The planes that the facets were cut from. Each grows from its largest facet, which is the surest."""
    beside = neighbours(facets)
    corners = [facet.lifted(facet.plan.exterior)[:-1] for facet in facets]
    free = set(range(len(facets)))
    planes = []
    for seed in sorted(free, key=lambda index: -facets[index].surface):
        if seed not in free:
            continue
        free.remove(seed)
        members = [seed]
        plane = facets[seed]
        edge = free.intersection(beside[seed])
        while added := sorted(index for index in edge if _lies_on(plane, facets[index], corners[index])):
            members += added
            free.difference_update(added)
            edge = edge.union(*(beside[index] for index in added)) & free
            gradient, level, _ = _fit(np.vstack([corners[index] for index in members]))
            plane = replace(plane, gradient=gradient, level=level)
        planes += [replace(plane, plan=plan) for plan in _united([facets[index] for index in members])]
    return planes


def with_falls_joined(planes: Sequence[Facet]) -> list[Facet]:
    """A flat roof is one roof, however it is folded to drain."""
    level = [plane for plane in planes if plane.slope < LEVEL_DEG]
    roofs = [plane for plane in planes if plane.slope >= LEVEL_DEG]
    beside = neighbours(level) if level else []
    free = set(range(len(level)))
    while free:
        members = [min(free)]
        free.remove(members[0])
        for index in members:
            members += [other for other in beside[index] if other in free]
            free.difference_update(beside[index])
        gradient, height, _ = _fit(np.vstack([level[index].lifted(level[index].plan.exterior) for index in members]))
        whole = replace(level[members[0]], gradient=gradient, level=height)
        plans = _united([level[index] for index in members])
        roofs += [replace(whole, plan=plan) for plan in plans] if len(members) > 1 else [level[members[0]]]
    return roofs


def _lies_on(plane: Facet, facet: Facet, corners: Floats) -> bool:
    miss = abs(plane.z_at(corners[:, :2]) - corners[:, 2]).max() / math.hypot(1, *plane.gradient)
    if miss > 2 * OFF_PLANE_M:  # its own error, and that of the plane so far
        return False
    first, second = (np.append(one.gradient, -1) / math.hypot(1, *one.gradient) for one in (plane, facet))
    width = 4 * facet.plan.area / facet.plan.length
    # Noise turns a narrow face further than a wide one.
    return math.acos(min(first @ second, 1)) <= math.radians(_CREASE_DEG) + math.atan2(OFF_PLANE_M, width)


def _united(facets: list[Facet]) -> list[Polygon]:
    """One that is drawn inside another, clear of its edge, is a hole in it, as on a roof plan."""
    plans = [facet.plan for facet in facets]
    if len(plans) == 1:
        return plans
    shapes = np.array(plans, object)
    is_face = np.array([facet.is_face for facet in facets])
    is_hole = np.zeros(len(plans), bool)
    if is_face.any() and not is_face.all():
        is_hole = ~is_face & shapely.contains_properly(shapely.union_all(shapes[is_face]), shapes)
    is_hole[shapely.STRtree(shapes).query(shapes, "contains_properly")[1]] = True
    whole = without_seams(shapes[~is_hole], _SEAM_M).difference(shapely.union_all(shapes[is_hole]))
    return polygons_in(whole.simplify(_HAIRLINE_M))


def seen_from_above(planes: Sequence[Facet]) -> list[Facet]:
    """Each plane, less what others cover. Floors, ceilings and undersides vanish."""
    tree = shapely.STRtree([plane.plan for plane in planes])
    seen = []
    for index, plane in enumerate(planes):
        others = [planes[other] for other in tree.query(plane.plan, "intersects").tolist() if other != index]
        covers = [part for other in others for part in _cover(other, plane)]
        if not covers:
            seen.append(plane)
            continue
        left = plane.plan.difference(shapely.union_all(covers))
        # Where two edges all but coincide, a hair of the lower plane is left.
        left = offset(offset(left, -_HAIRLINE_M), _HAIRLINE_M)
        seen += [replace(plane, plan=plan) for plan in polygons_in(left.simplify(_HAIRLINE_M))]
    return seen


def _cover(upper: Facet, lower: Facet) -> list[Polygon]:
    """The plan area over which `upper` is the higher of the two."""
    shared = [part for part in polygons_in(upper.plan.intersection(lower.plan)) if part.area > 1e-4]
    if not shared:
        return []
    xy = shapely.get_coordinates(shared)
    rise = upper.z_at(xy) - lower.z_at(xy)
    if rise.max() <= 1e-6 or rise.min() >= -1e-6:
        return shared if rise.max() > 1e-6 else []
    # The planes cross, as where a wing runs on under the main roof.
    gradient = upper.gradient - lower.gradient
    on_line = xy[0] - gradient * rise[0] / (gradient @ gradient)
    uphill = gradient / np.linalg.norm(gradient) * 4 * np.ptp(xy, axis=0).max()
    along = np.array([-uphill[1], uphill[0]])
    side = Polygon([on_line - along, on_line + along, on_line + along + uphill, on_line - along + uphill])
    return [piece for part in shared for piece in polygons_in(part.intersection(side))]
