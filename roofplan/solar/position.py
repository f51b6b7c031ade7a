"""Where the sun is. Angles are in degrees, azimuths clockwise from north, hours in solar time.

Equations: Duffie and Beckman, Solar Engineering of Thermal Processes, section 1.6.
"""

import math
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roofplan.site.frame import Floats

DEGREES_PER_HOUR = 15
"""How fast the hour angle grows, and so the width of a time zone in longitude."""
_EARTH_TILT_DEG = 23.45
_DECEMBER_SOLSTICE_DAY = 356


def declination(day: ArrayLike) -> Floats:
    """The sun's declination on a day of the year, by Cooper's equation."""
    return _EARTH_TILT_DEG * np.sin(np.radians(360 * (284 + np.asarray(day)) / 365))


SOLSTICE_DECLINATION = float(-declination(_DECEMBER_SOLSTICE_DAY))


def sun_vector(latitude: float, declination: ArrayLike, hour: ArrayLike) -> Floats:
    """The unit vector (east, north, up) towards the sun."""
    return np.stack(_east_north_up(np, latitude, declination, np.asarray(hour)), axis=-1)


def one_sun_vector(latitude: float, declination: float, hour: float) -> tuple[float, float, float]:
    """The same without numpy, which is slow on one number."""
    return _east_north_up(math, latitude, declination, hour)


def _east_north_up(maths: ModuleType, latitude: float, declination: Any, hour: Any) -> tuple[Any, Any, Any]:
    phi = math.radians(latitude)
    delta, omega = maths.radians(declination), maths.radians(DEGREES_PER_HOUR * (hour - 12))
    equatorial, polar = maths.cos(delta), maths.sin(delta)
    meridian = equatorial * maths.cos(omega)
    east = -equatorial * maths.sin(omega)
    north = math.cos(phi) * polar - math.sin(phi) * meridian
    up = math.sin(phi) * polar + math.cos(phi) * meridian
    return east, north, up


def altitude(latitude: float, declination: ArrayLike, hour: ArrayLike) -> Floats:
    """The sun's height above the horizon; negative at night."""
    return np.degrees(np.arcsin(np.clip(sun_vector(latitude, declination, hour)[..., 2], -1, 1)))


def azimuth(latitude: float, declination: ArrayLike, hour: ArrayLike) -> Floats:
    sun = sun_vector(latitude, declination, hour)
    return np.degrees(np.arctan2(sun[..., 0], sun[..., 1])) % 360


def profile_angle(altitude: ArrayLike, azimuth: ArrayLike, *, facing: float) -> Floats:
    """The sun's height as seen along rows that look towards `facing`; over 90 when it is behind them."""
    height = np.radians(altitude)
    return np.degrees(np.arctan2(np.sin(height), np.cos(height) * np.cos(np.radians(np.subtract(azimuth, facing)))))


def equator_azimuth(latitude: float) -> float:
    return 180.0 if latitude >= 0 else 0.0
