"""The racks worth trying on a roof: their direction, cross-section and pitch."""

import math
from typing import Literal

import numpy as np

from roofplan.layout.result import Rack
from roofplan.layout.roofs.plane import RowFrame
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import edges_of
from roofplan.site.errors import InputError
from roofplan.site.tables.parts.module import Module
from roofplan.solar.spacing import DesignSun, design_sun, shadow_reach, sideways_reach
from roofplan.solar.window import SunWindow

Orientation = Literal["landscape", "portrait", "mixed"]

LONGEST_PITCH = 1000
"""Metres past which no pitch counts as shade-free."""
_FURTHEST_TURN_DEG = 45  # from the equator, past which more modules seldom mean more energy
_SEARCH_STEP_DEG = 3
_SAME_DIRECTION_DEG = 1
_MOST_DIRECTIONS_MEASURED = 12
_MOST_DIRECTIONS_TRIED = 6
_LEAST_PERIMETER_SHARE = 0.06  # for any direction of edges but the two longest


def racks_for(surface: Surface, module: Module, latitude: float, window: SunWindow) -> list[Rack]:
    """The candidates, the one to prefer on a tie first."""
    tilt = surface.mounting.tilt(surface.settings.tilt, latitude=latitude, roof_slope=surface.plane.slope)
    plain = [(azimuth, each) for azimuth in _azimuths(surface, latitude) for each in _orientations(surface)]
    racks = [
        _rack(surface, module, window, tilt=tilt, azimuth=azimuth, orientation=orientation)
        for azimuth, orientation in [*plain, *_mixes(surface, latitude)]
    ]
    roomy = [rack for rack in racks if rack.pitch >= rack.depth - 1e-9]
    if not roomy:
        cause = f"a pitch of {racks[0].pitch:.3f} m is less than the rack's depth, {racks[0].depth:.3f} m."
        remedy = "Give the distance from the front of one row to the front of the next."
        raise InputError(surface.place, cause, "Lower gcr." if surface.settings.gcr else remedy)
    return roomy


def side_reach(rack: Rack, frame: RowFrame, window: SunWindow) -> float:
    """How far along its row a rack's shadow can fall."""
    return rack.rise * sideways_reach(window, along=frame.axes[0], up=frame.plane.normal) if rack.rise else 0.0


def shade_free_pitch(rack: Rack) -> float:
    """The least pitch at which the design sun casts no shade; infinite if none does."""
    if rack.sun is None:
        return rack.depth
    sheltered = rack.mounting.sheltered_depth(rack.slant, rack.lean)
    return rack.depth + max(shadow_reach(rack.rise, profile_angle=rack.sun.profile_angle) - sheltered, 0)


def _orientations(surface: Surface) -> tuple[Orientation, ...]:
    asked = surface.settings.orientation
    if asked == "landscape" or asked == "portrait":
        return (asked,)
    return ("landscape", "portrait") if surface.is_flat or surface.mounting.is_raised else ("portrait", "landscape")


def _mixes(surface: Surface, latitude: float) -> list[tuple[float, Orientation]]:
    """Tried after the plain racks, so that orientations are mixed only where that gains modules."""
    settings = surface.settings
    if settings.orientation != "mixed":
        return []
    if surface.mounting.is_raised:
        cause = f"mixed orientation is for flush modules, and these are {surface.mounting.name}."
        raise InputError(surface.place, cause, "Pass --mounting flush, or another orientation.")
    rows_only = {"pitch": settings.pitch, "gcr": settings.gcr, "row_gap": settings.row_gap}
    rows_only |= {"walkway_every_rows": settings.walkway_every_rows, "pin_rows": len(surface.roof.pin_rows)}
    if given := [key for key, value in rows_only.items() if value]:
        raise InputError(surface.place, f"mixed orientation has no rows for {given[0]}.", "Leave out one of them.")
    return [(azimuth, "mixed") for azimuth in _azimuths(surface, latitude, is_mixed=True)]


def _azimuths(surface: Surface, latitude: float, *, is_mixed: bool = False) -> list[float]:
    asked = surface.settings.azimuth
    flush = not surface.mounting.is_raised
    if flush and not surface.is_flat:
        return [surface.plane.facing]
    if flush and surface.plane.slope and "azimuth" not in surface.settings.model_fields_set:
        asked = "roof"
    ideal = surface.mounting.ideal_azimuth(latitude)
    if not isinstance(asked, str):
        return [surface.mounting.row_azimuth(asked)]
    if asked == "equator":
        return [ideal]
    period = 180 if flush and not is_mixed else 90
    turns = [(normal - ideal + period / 2) % period - period / 2 for normal in _edge_normals(surface)]
    turns = sorted(turns, key=abs) + [-turn for turn in turns if not flush and abs(turn) > _FURTHEST_TURN_DEG - 1e-6]
    if asked == "best":
        if is_mixed:
            widest = 0
        elif flush:
            widest = 90
        else:
            widest = _FURTHEST_TURN_DEG
        swept = sorted(range(-widest, widest + 1, _SEARCH_STEP_DEG), key=abs)
        turns = [*turns, *swept] if flush else sorted([*turns, *swept], key=abs)
    return list({round(turn, 6): (ideal + turn) % 360 for turn in turns}.values())


def _edge_normals(surface: Surface) -> list[float]:
    """Azimuths square to the roof's main edge directions."""
    runs = np.diff(edges_of(surface.outline), axis=1)[:, 0]
    lengths = np.hypot(*runs.T)
    normals = np.degrees(np.arctan2(runs[:, 1], -runs[:, 0])) % 180
    found: list[tuple[float, float]] = []
    left = np.ones(len(runs), bool)
    while left.any() and len(found) < _MOST_DIRECTIONS_MEASURED:
        longest = np.flatnonzero(left)[lengths[left].round(6).argmax()]
        alike = left & (abs((normals - normals[longest] + 90) % 180 - 90) < _SAME_DIRECTION_DEG)
        found.append((lengths[alike].sum(), float(normals[longest])))
        left &= ~alike
    found.sort(key=lambda entry: -entry[0])
    least_m = _LEAST_PERIMETER_SHARE * lengths.sum()
    ranked = enumerate(found[:_MOST_DIRECTIONS_TRIED])
    return [normal for rank, (length, normal) in ranked if rank < 2 or length > least_m]


def _rack(
    surface: Surface, module: Module, window: SunWindow, *, tilt: float, azimuth: float, orientation: Orientation
) -> Rack:
    settings = surface.settings
    mounting = surface.mounting
    frame = surface.plane.frame(azimuth)
    along, up = (module.width, module.length) if orientation == "portrait" else (module.length, module.width)
    high = settings.modules_high if mounting.is_raised else 1
    faces = mounting.faces
    slant = high * up + (high - 1) * settings.gap
    lean = mounting.lean(tilt, slope_across_rows=_slope_across_rows(frame))
    rise = slant * abs(math.sin(math.radians(lean)))
    depth = faces * slant * math.cos(math.radians(lean)) + (faces - 1) * settings.gap
    # A shadow falls from the edge that stands highest off the roof.
    highest_side = -1 if lean > 0 else 1
    sides = () if not rise else (-1, 1) if faces == 2 else (highest_side,)
    suns: list[DesignSun] = [design_sun(window, front=side * frame.axes[1], up=frame.plane.normal) for side in sides]
    sun = min(suns, key=lambda sun: sun.profile_angle) if rise else None
    lies_on_slope = surface.plane.slope and not mounting.is_raised
    rack = Rack(
        mounting=mounting,
        orientation=orientation,
        tilt=tilt,
        azimuth=surface.plane.facing if lies_on_slope else azimuth,
        row_azimuth=azimuth,
        modules_high=high,
        along=along,
        up=up,
        gap=settings.gap,
        slant=slant,
        depth=depth,
        rise=rise,
        standoff=settings.standoff,
        pitch=depth,
        sun=sun,
        lean=lean,
    )
    if surface.has_given_pitch:
        return rack.at_pitch(settings.pitch or faces * slant / (settings.gcr or 1))
    clear = shade_free_pitch(rack)
    if clear >= LONGEST_PITCH:  # then one row only
        left, bottom, right, top = surface.outline.bounds
        clear = depth + math.hypot(right - left, top - bottom) / frame.plane.normal[2]
    least = depth + (settings.gap if settings.row_gap is None else settings.row_gap)
    return rack.at_pitch(max(clear, least))


def _slope_across_rows(frame: RowFrame) -> float:
    """The angle, about the row's axis, by which the roof climbs from a row's front to its back."""
    along, back = frame.axes.tolist()
    return math.degrees(math.asin(back[2] / math.hypot(along[0], along[1])))
