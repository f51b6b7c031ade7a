"""The planes of a dormer, from what is measured of it and the slope that it stands on."""

import math
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from roofplan.layout.roofs.plane import Plane
from roofplan.site.tables.roofs.roof import Dormer

_TAPE_ERROR_M = 0.15  # by which a third measurement may disagree with the other two


class DormerError(ValueError):
    """Its cause and its remedy."""


@dataclass(frozen=True)
class _Section:
    """Metres, and rise over run."""

    wall: float
    pitch: float
    top: float
    """Above the foot of its front wall, where its top meets the main roof."""


def dormer_faces(dormer: Dormer, host: Plane) -> list[tuple[Plane, Polygon]]:
    """Each plane and its outline from above. The dormer faces as `host` does."""
    host_pitch = math.tan(math.radians(host.slope))
    section = _section(dormer, host_pitch)
    angle = math.radians(host.facing)
    uphill = -np.array([math.sin(angle), math.cos(angle)])
    front = np.array(dormer.front)
    to_side = np.array([uphill[1], -uphill[0]]) * dormer.width / 2  # on the right, as seen from the street
    eaves_z = float(host.z_at(front)) + section.wall
    slope = round(math.degrees(math.atan(section.pitch)), 9)
    back = front + uphill * section.top / host_pitch
    if dormer.shape != "gable":
        outline = Polygon([front - to_side, front + to_side, back + to_side, back - to_side])
        return [(Plane(np.array([*front, eaves_z]), slope, host.facing), outline)]
    faces = []
    for side, turn in ((to_side, -90), (-to_side, 90)):
        eave_end = front + side + uphill * section.wall / host_pitch
        outline = Polygon([front, front + side, eave_end, back] if section.wall else [front, eave_end, back])
        faces.append((Plane(np.array([*front + side, eaves_z]), slope, (host.facing + turn) % 360), outline))
    return faces


def _section(dormer: Dormer, host_pitch: float) -> _Section:
    wall = dormer.height
    pitch = None if dormer.slope is None else math.tan(math.radians(dormer.slope))
    if dormer.shape == "flat":
        pitch = 0
    if dormer.depth is None:
        assert wall is not None, "the site's validation asks for one of the two"
        return _from_wall(dormer, wall, host_pitch if pitch is None else pitch, host_pitch)
    top = dormer.depth * host_pitch
    run = dormer.width / 2 if dormer.shape == "gable" else dormer.depth
    if wall is None:
        pitch = host_pitch if pitch is None else pitch
        wall = top - pitch * run
    elif pitch is None:
        pitch = (top - wall) / run
    elif abs(wall + pitch * run - top) > _TAPE_ERROR_M:
        meets_m = _from_wall(dormer, wall, pitch, host_pitch).top / host_pitch
        cause = f"with that height it meets the roof {meets_m:.2f} m back, not {dormer.depth:.2f} m."
        raise DormerError(cause, "Keep the surer of height and depth, and check the roof's slope.")
    else:
        return _from_wall(dormer, wall, pitch, host_pitch)
    if wall < 0 or (pitch <= 0 and dormer.shape != "flat"):
        cause = f"the roof rises only {top:.2f} m over its depth, which is too little for it."
        raise DormerError(cause, "Check its depth, which is taken back to where its top meets the roof.")
    return _Section(wall, pitch, top)


def _from_wall(dormer: Dormer, wall: float, pitch: float, host_pitch: float) -> _Section:
    if dormer.shape == "gable":
        if not pitch:
            raise DormerError("a gable dormer needs a slope.", 'Give one above 0, or write shape = "flat".')
        return _Section(wall, pitch, wall + pitch * dormer.width / 2)
    if pitch >= host_pitch:
        raise DormerError("it is as steep as the roof, so the two never meet.", "Check both slopes.")
    return _Section(wall, pitch, wall * host_pitch / (host_pitch - pitch))
