"""A plane's rafters or purlins, as evenly spaced parallel lines in its frame."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from roofplan.layout.result import Layout, RoofLayout
from roofplan.layout.roofs.plane import RowFrame
from roofplan.layout.roofs.surface import FLAT_SLOPE
from roofplan.site.frame import Floats
from roofplan.site.tables.drawing import Units
from roofplan.site.units import METRES_PER_UNIT

_USUAL_RAFTER_SPACING_M: dict[Units, float] = {"metric": 0.6, "imperial": 2 * METRES_PER_UNIT["ft"]}
ON_PLANE_M = 0.05
_OPPOSITE = -math.cos(math.radians(1))


@dataclass(frozen=True, eq=False)
class Members:
    """The lines on which `point @ normal` is `offset` plus a whole number of spacings."""

    name: Literal["rafter", "purlin"]
    spacing: float
    normal: Floats
    offset: float
    is_located: bool
    """Whether the site file says where they are."""

    def crossing(self, axis: int) -> float:
        """How squarely a rail along this axis crosses them: 1 at right angles, 0 if it runs beside them."""
        return float(abs(self.normal[axis]))

    def step(self, axis: int) -> float:
        """From one to the next, along such a rail."""
        return self.spacing / self.crossing(axis)

    def met_at(self, axis: int, across: Floats) -> Floats:
        """Where each of some such rails meets one of them."""
        return (self.offset - self.normal[1 - axis] * across) / self.normal[axis]


def is_ballasted(roof: RoofLayout) -> bool:
    if roof.racking.fixing:
        return roof.racking.fixing == "ballasted"
    return roof.plane.slope < FLAT_SLOPE and framing_kind(roof) == "deck" and any(roof.zone_ballasts)


def framing_kind(roof: RoofLayout) -> str:
    framing = roof.framing
    is_deck = roof.plane.slope < FLAT_SLOPE and not framing.model_fields_set
    return framing.kind or ("deck" if is_deck else "rafters")


def has_members(roof: RoofLayout) -> bool:
    """Whether supports must stand on rafters or purlins."""
    return framing_kind(roof) != "deck" and not is_ballasted(roof)


def members_of(layout: Layout, roof: RoofLayout, frame: RowFrame, units: Units) -> Members:
    framing = roof.framing
    are_rafters = framing_kind(roof) == "rafters"
    normal = frame.axes @ _square_to_members(roof, are_rafters=are_rafters)
    point = _point_on_member(layout, roof, are_rafters=are_rafters)
    if point is None:
        edge = (frame.flatten(shapely.get_coordinates(roof.outline)) @ normal).min()
        offset = edge + (framing.first or 0)
    else:
        offset = frame.flatten(point) @ normal
    return Members(
        name="rafter" if are_rafters else "purlin",
        spacing=framing.spacing or _USUAL_RAFTER_SPACING_M[units] * (1 if are_rafters else 2),
        normal=normal,
        offset=float(offset),
        is_located=point is not None or framing.first is not None,
    )


def member_azimuth(roof: RoofLayout, *, are_rafters: bool) -> float:
    """The way that they run on a flat roof, from 0 to 180."""
    if roof.framing.azimuth is not None:
        return roof.framing.azimuth % 180
    fall = roof.plane.facing
    if not roof.plane.slope:
        sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(roof.outline))[:3], axis=0)
        fall = math.degrees(math.atan2(*min(sides, key=lambda side: math.hypot(*side))))
    return round(fall if are_rafters else fall + 90, 6) % 180


def _square_to_members(roof: RoofLayout, *, are_rafters: bool) -> Floats:
    """The unit vector in the site's frame along which `first` is measured."""
    if roof.plane.slope >= FLAT_SLOPE or (roof.plane.slope and roof.framing.azimuth is None):
        return np.asarray(roof.plane.frame().axes[0 if are_rafters else 1])
    square = roof.plane.frame(member_azimuth(roof, are_rafters=are_rafters)).axes[0]
    return np.asarray(square * np.sign(square[abs(square).argmax()]))  # from the west or the south


def _point_on_member(layout: Layout, roof: RoofLayout, *, are_rafters: bool) -> Floats | None:
    """The point of `through` on this plane. Rafters meet in pairs at a ridge, so one on the far side serves too."""
    if not roof.framing.through:
        return None
    points = np.array(roof.framing.through)
    planes = [roof]
    if are_rafters:
        planes += [other for other in layout.roofs if other.framing == roof.framing and _meet_at_ridge(roof, other)]
    for plane in planes:
        if (is_on := shapely.dwithin(plane.outline, shapely.points(points), ON_PLANE_M)).any():
            return np.asarray(points[is_on][0])
    return None


def _meet_at_ridge(one: RoofLayout, other: RoofLayout) -> bool:
    are_opposite = math.cos(math.radians(one.plane.facing - other.plane.facing)) < _OPPOSITE
    return are_opposite and one.outline.dwithin(other.outline, ON_PLANE_M)
