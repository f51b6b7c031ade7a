"""The distance at which one row stops shading the next."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats
from roofplan.solar.position import equator_azimuth
from roofplan.solar.window import Sun, SunWindow, sun_window

_NEAR_EQUATOR_DEG = 10  # the latitude within which either way will do
_FACES_POLE_COSINE = -0.5  # more than 120° from the equator
_LEVEL = (0, 0, 1)
_PROFILE_PLACES = 9  # of suns that agree to so many decimals, the earliest counts


@dataclass(frozen=True)
class DesignSun:
    """The sun that decides the pitch. Angles are in degrees."""

    declination: float
    hour: float
    altitude: float
    azimuth: float
    profile_angle: float
    """Its height above the roof surface, seen along the rows; over 90 when it stands behind them."""
    at_floor: bool
    """Whether `min_sun_altitude` cut the window short."""


def shade_window(latitude: float, hours: tuple[float, float], floor: float, *, place: str) -> SunWindow:
    """The suns that must cast no shade. `hours` are solar hours, and `floor` is the least altitude in degrees.

    That there are none is an error: it would excuse any spacing.
    """
    window = sun_window(latitude, hours, floor)
    if not window:
        cause = f"at latitude {latitude:g} the sun is never {floor:g}° high between {hours[0]:g} and {hours[1]:g} h."
        raise InputError(place, cause, "Give daytime hours on the 24-hour clock, or a lower min_sun_altitude.")
    return window


def design_sun(window: SunWindow, *, front: Floats, up: Floats) -> DesignSun:
    """The sun of `window` that stands lowest over a roof, seen along its rows.

    `up` is the roof's unit normal; `front` lies in the roof, square to the rows, on the side that they face.
    """
    return _design_sun(window, tuple(front.tolist()), tuple(up.tolist()))


@lru_cache(maxsize=64)  # racks that differ only in their size ask for the same one
def _design_sun(window: SunWindow, front: tuple[float, ...], up: tuple[float, ...]) -> DesignSun:
    if up == _LEVEL and not front[0] and window.corners:
        profiles = [math.degrees(math.atan2(sun.up, front[1] * sun.north)) for sun in window.corners]
        rounded = [round(profile * 10**_PROFILE_PLACES) for profile in profiles]
        worst = rounded.index(min(rounded))
        return _as_design_sun(window.corners[worst], profiles[worst], window.floor)
    over = window.vectors @ up
    ahead = window.vectors @ front
    profile = np.degrees(np.arctan2(over, ahead))
    if np.count_nonzero(is_under_and_behind := profile < -90):
        # A sun behind the rows and under the roof's plane lights nothing. But on its way there through the year
        # it may sink under the plane while still in front, and then its shadows have no end.
        sinks_in_front = (over[:, ::-1] > 0) & (ahead * over[:, ::-1] > ahead[:, ::-1] * over)
        profile[is_under_and_behind & ~sinks_in_front] = 180
    worst = int(profile.round(_PROFILE_PLACES).argmin())
    step, end = divmod(worst, 2)
    sun = Sun(window.hours.item(step), window.declinations.item(step, end), *window.vectors[step, end].tolist())
    return _as_design_sun(sun, profile.item(worst), window.floor)


def _as_design_sun(sun: Sun, profile_angle: float, floor: float) -> DesignSun:
    altitude = math.degrees(math.asin(min(sun.up, 1)))
    return DesignSun(
        declination=sun.declination,
        hour=sun.hour,
        altitude=altitude,
        azimuth=math.degrees(math.atan2(sun.east, sun.north)) % 360,
        profile_angle=profile_angle,
        at_floor=altitude < floor + 1e-6,
    )


def sideways_reach(window: SunWindow, *, along: Floats, up: Floats) -> float:
    """How far along its row a shadow can fall, for each metre of height. Infinite if a sun is under the roof."""
    return _sideways_reach(window, tuple(along.tolist()), tuple(up.tolist()))


@lru_cache(maxsize=64)
def _sideways_reach(window: SunWindow, along: tuple[float, ...], up: tuple[float, ...]) -> float:
    if up == _LEVEL and not along[1] and window.corners:
        return max(abs(sun.east) / sun.up for sun in window.corners)
    suns = window.vectors.reshape(-1, 3)
    height = suns @ up
    return math.inf if np.count_nonzero(height <= 0) else float((abs(suns @ along) / height).max())


def level_design_sun(latitude: float, facing: float, hours: tuple[float, float], floor: float) -> DesignSun:
    """The design sun of rows on level ground."""
    front = np.array([math.sin(math.radians(facing)), math.cos(math.radians(facing)), 0])
    return design_sun(shade_window(latitude, hours, floor, place="--hours"), front=front, up=np.array([0.0, 0, 1]))


def shadow_reach(rise: float, *, profile_angle: float) -> float:
    """How far behind a row's top edge its shadow falls, in metres square to the row: rise / tan(profile angle).

    The angle is in degrees from the roof surface. The reach is infinite for a sun under the roof.
    """
    if rise < 1e-9 or profile_angle >= 90:
        return 0.0
    return rise / math.tan(math.radians(profile_angle)) if profile_angle > 0 else math.inf


def row_pitch(slant: float, tilt: float, *, profile_angle: float) -> float:
    """Front-to-front distance, in metres, at which a row's shadow just reaches the next.

    `slant` is the rack's length up its slope. Angles are in degrees, from the roof surface.
    """
    angle = math.radians(tilt)
    return slant * math.cos(angle) + shadow_reach(slant * math.sin(angle), profile_angle=profile_angle)


def pole_findings(latitude: float, facing: float) -> list[Finding]:
    """Rows that look away from the sun pack closely, so a slip in the azimuth passes for a good layout."""
    ideal = equator_azimuth(latitude)
    if abs(latitude) < _NEAR_EQUATOR_DEG or math.cos(math.radians(facing - ideal)) > _FACES_POLE_COSINE:
        return []
    message = f"Rows at azimuth {facing:.0f}° face away from the equator."
    return [Finding("faces-pole", "warning", message, f"Azimuths run from north: here the equator is at {ideal:.0f}°.")]


def floor_finding(sun: DesignSun) -> Finding:
    return Finding(
        "sun-floor",
        "info",
        f"The {sun.altitude:.0f}° floor on the sun's altitude decided the pitch: lower suns will shade the rows.",
        "Set min_sun_altitude to move the floor.",
    )
