"""A modelled building's roof surfaces, from all of its faces."""

import math
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from roofplan.readers.outlines.feature import Feature, Part
from roofplan.readers.outlines.repair import polygons_in, without_seams
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats

_STEEPEST_COSINE = math.cos(math.radians(85))
_SAME_PLANE_M = 0.05
_SAME_NORMAL_COSINE = math.cos(math.radians(5))
_SEAM_M = 0.005  # a corner on the next face's edge is rounded to the millimetre, and leaves a crack
_SHORTEST_EDGE_M = 0.05
_METRES_PER_DEGREE = 111_200

Face = tuple[Part, str | None]
"""A polygon in space, and its semantic type if it has one."""

BLOCK_MODEL = Finding(
    "slope-assumed",
    "warning",
    "taken as flat: the model is a block or a footprint (LoD0 or LoD1), which shows no roof shape.",
    "If the roof is pitched, use an LoD2 model, or give slope with facing or shape.",
)
INSTALLATIONS = Finding(
    "installations-unread",
    "warning",
    "its building installations, such as dormers and chimneys, are not read.",
    "Add those on the roof as obstacles.",
)
_LOWEST_SPIRE_M = 1.0
_SPIRE = Finding(
    "upright-faces-unread",
    "warning",
    f"upright faces, as of a spire or a fire wall, rise over {_LOWEST_SPIRE_M:g} m above its roofs, and cast no shade.",
    "Add them as obstacles or neighbours.",
)


def building_feature(faces: list[Face], *, in_degrees: bool = False, **fields: Any) -> Feature:
    """The building as one feature, with a part for each roof surface. If `in_degrees`, x is the longitude."""
    scale = np.ones(3)
    if in_degrees and faces:
        scale[:2] = _METRES_PER_DEGREE * math.cos(math.radians(faces[0][0][0][0, 1])), _METRES_PER_DEGREE
        faces = [(tuple(ring * scale for ring in part), kind) for part, kind in faces]
    shells = [part[0] for part, _ in faces]
    ground = float(np.concatenate(shells)[:, 2].min()) if faces else 0.0
    is_lying = _normals(shells)[:, 2] > _STEEPEST_COSINE
    roofs = tuple(tuple(ring / scale for ring in part) for part in _roofs(list(compress(faces, is_lying)), ground))
    has_walls = not is_lying.all() or any(kind == "GroundSurface" for _, kind in faces)
    feature = Feature(roofs, ground=ground if has_walls else None, is_modelled=True, **fields)
    if not roofs:
        return replace(feature, error="it has no roof surface")
    if _top(shells) - _top([part[0] for part in roofs]) > _LOWEST_SPIRE_M:
        return replace(feature, remarks=(*feature.remarks, _SPIRE))
    return feature


def _top(rings: list[Floats]) -> float:
    return float(np.concatenate(rings)[:, 2].max())


def _roofs(lying: list[Face], ground: float) -> list[Part]:
    """The faces marked as roof. Where none is, those that are not on the ground."""
    roofs = [part for part, kind in lying if kind == "RoofSurface"]
    if not roofs:
        unmarked = [part for part, kind in lying if kind is None]
        roofs = [part for part in unmarked if part[0][:, 2].max() > ground + _SAME_PLANE_M] or unmarked
    return _merged(_uncovered(roofs))


def _uncovered(roofs: list[Part]) -> list[Part]:
    """Less the faces that lie wholly under others: the undersides of overhangs, and the floors of raised parts."""
    if len(roofs) < 2:
        return roofs
    plans, normals = _plans(roofs), _normals([part[0] for part in roofs])
    first, second = shapely.STRtree(plans).query(plans, "intersects")
    first, second = first[first != second], second[first != second]
    shared = shapely.intersection(plans[first], plans[second])
    covered = np.zeros(len(roofs))
    for low, high, overlap in zip(first, second, shared, strict=True):
        if overlap.area > 1e-4:
            xy = shapely.get_coordinates(overlap.representative_point())
            z_low, z_high = (_lifted(xy, roofs[n][0][0], normals[n])[0, 2] for n in (low, high))
            covered[low] += overlap.area * (z_high - z_low > 0.01)
    return [part for part, plan, area in zip(roofs, plans, covered, strict=True) if area <= 0.9 * plan.area]


def _plans(faces: list[Part]) -> NDArray[np.object_]:
    plans = [shapely.Polygon(part[0][:, :2], [ring[:, :2] for ring in part[1:]]) for part in faces]
    return np.asarray(shapely.make_valid(plans))


def _normals(rings: list[Floats]) -> Floats:
    """Each ring's upward unit normal, or zero if it has no area."""
    if not rings:
        return np.zeros((0, 3))
    sizes = np.array([len(ring) for ring in rings])
    starts = sizes.cumsum() - sizes
    corners = np.concatenate(rings)
    centred = corners - corners[starts].repeat(sizes, axis=0)
    # Each ring starts at zero, so the step from one ring to the next adds nothing.
    vectors = np.add.reduceat(np.cross(centred, np.roll(centred, -1, axis=0)), starts)
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.asarray(vectors / np.copysign(np.where(lengths > 0, lengths, 1), vectors[:, 2:]))


def _merged(faces: list[Part]) -> list[Part]:
    """The planes that the faces were cut from: as triangles, or along the walls between a building's parts.

    Left apart, each would keep a setback from the other. Large faces set the planes, being the surest.
    """
    if len(faces) < 2:
        return faces
    plans, normals = _plans(faces), _normals([part[0] for part in faces])
    tree = shapely.STRtree(plans)
    free = set(range(len(faces)))
    planes: dict[int, list[Part]] = {}
    for seed in np.argsort(-shapely.area(plans) / normals[:, 2], kind="stable").tolist():
        if seed not in free:
            continue
        free.remove(seed)
        origin, normal = faces[seed][0].mean(axis=0), normals[seed]
        members = [seed]
        for member in members:
            for other in sorted(free.intersection(tree.query(plans[member], "dwithin", _SEAM_M).tolist())):
                is_parallel = normals[other] @ normal > _SAME_NORMAL_COSINE
                is_on_it = is_parallel and abs((faces[other][0] - origin) @ normal).max() < _SAME_PLANE_M
                if is_on_it and _share_an_edge(plans[member], plans[other]):
                    members.append(other)
                    free.remove(other)
        planes[min(members)] = _united(plans[members], origin, normal) if len(members) > 1 else [faces[seed]]
    return [part for first in sorted(planes) for part in planes[first]]


def _share_an_edge(first: BaseGeometry, second: BaseGeometry) -> bool:
    return bool(first.buffer(_SEAM_M).intersection(second.buffer(_SEAM_M)).area > 2 * _SEAM_M * _SHORTEST_EDGE_M)


def _united(plans: NDArray[np.object_], origin: Floats, normal: Floats) -> list[Part]:
    return [
        tuple(_lifted(shapely.get_coordinates(ring), origin, normal) for ring in (polygon.exterior, *polygon.interiors))
        for polygon in polygons_in(without_seams(plans, 2 * _SEAM_M).simplify(_SEAM_M / 2))
    ]


def _lifted(plan: Floats, origin: Floats, normal: Floats) -> Floats:
    return np.column_stack([plan, origin[2] - (plan - origin[:2]) @ normal[:2] / normal[2]])
