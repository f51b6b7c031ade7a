"""Peak sun hours on the modules, month by month, from monthly means on the horizontal.

Each month is one mean day, shared over its hours as in Duffie and Beckman, Solar Engineering of Thermal
Processes, sections 2.12 and 2.13, under an isotropic sky.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from roofplan.site.frame import Floats
from roofplan.site.hours import DAYS_IN_MONTH
from roofplan.site.model import Site
from roofplan.solar.position import declination, sun_vector

_MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])
_DECLINATION = np.radians(declination(_MEAN_DAYS))[:, None]
_HOUR_ANGLE = np.radians(np.arange(-179.5, 180))
_SOLAR_CONSTANT = 1.367  # kW/m²
_RACK_KEYS = ("mounting", "tilt", "azimuth")
_USUAL_CLEARNESS = 0.5
_DESERT_CLEARNESS = 0.78


@dataclass(frozen=True)
class Facing:
    """Degrees; the azimuth is a compass angle."""

    tilt: float
    azimuth: float


def yearly_mean(monthly: Sequence[float] | Floats) -> float:
    return float(np.average(monthly, weights=DAYS_IN_MONTH))


def weather_sun_hours(site: Site, monthly_ghi: Sequence[float] | None = None) -> Floats | None:
    """Sun hours by month from `monthly_ghi` or the site's own means, or None without them or a latitude."""
    ghi = monthly_ghi if monthly_ghi is not None else site.weather.monthly_ghi if site.weather else None
    if ghi is None or site.location is None:
        return None
    if isinstance(ghi, int | float):
        return _at_clearness(site, ghi / yearly_mean(above_atmosphere(site.latitude)))
    return _on_modules(site, np.array(ghi, dtype=float))


def guessed_sun_hours(site: Site) -> Floats:
    """Sun hours by month from the latitude alone, under a middling sky."""
    return _at_clearness(site, _USUAL_CLEARNESS)


def most_sun_hours(site: Site) -> Floats:
    """Sun hours by month at this latitude under the clearest skies on Earth."""
    return _at_clearness(site, _DESERT_CLEARNESS)


@lru_cache(maxsize=64)
def above_atmosphere(latitude: float) -> Floats:
    """Each month's daily irradiation on a level plane outside the atmosphere, kWh/m²."""
    nearness = 1 + 0.033 * np.cos(2 * np.pi * _MEAN_DAYS / 365)
    irradiation = 24 * _SOLAR_CONSTANT * nearness * _sun_vector(latitude)[2].clip(0).mean(axis=1)
    irradiation.flags.writeable = False
    return irradiation


def on_plane(ghi: Floats, latitude: float, facing: Facing, albedo: float | Sequence[float] = 0.2) -> Floats:
    """Daily irradiation on a tilted plane, from twelve daily means on the horizontal, kWh/m²."""
    east, north, up = _sun_vector(latitude)
    sunset = np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(_DECLINATION), -1, 1))
    phase = np.sin(sunset - np.pi / 3)
    noon_weight = 0.409 + 0.5016 * phase + (0.6609 - 0.4767 * phase) * np.cos(_HOUR_ANGLE)
    total = ghi[:, None] * _shares(up.clip(0) * noon_weight)
    clearness = ghi / above_atmosphere(latitude).clip(1e-9)
    diffuse = np.minimum(total, (ghi * _diffuse_share(clearness, sunset[:, 0]))[:, None] * _shares(up.clip(0)))
    tilt, azimuth = np.radians([facing.tilt, facing.azimuth])
    incidence = np.sin(tilt) * (east * np.sin(azimuth) + north * np.cos(azimuth)) + np.cos(tilt) * up
    # Near the horizon the ratio of the cosines is unbounded, and there is no beam to speak of.
    beam_gain = np.where(up > 0.035, incidence.clip(0) / up.clip(0.035), (1 + np.cos(tilt)) / 2)
    sky_view = (1 + np.cos(tilt)) / 2
    return ((total - diffuse) * beam_gain + diffuse * sky_view).sum(axis=1) + ghi * albedo * (1 - sky_view)


def facing_of(site: Site) -> Facing:
    """The way the modules on the first roof will face, near enough for sizing."""
    roof = site.roof[0] if site.roof else None
    own = roof.model_fields_set if roof else set()
    mounting, tilt, azimuth = (getattr(roof if key in own else site.layout, key) for key in _RACK_KEYS)
    equator = 180.0 if site.latitude >= 0 else 0.0
    if roof and (mounting == "flush" or (mounting is None and roof.slope)):
        return Facing(roof.slope, equator if roof.facing is None else roof.facing)
    if mounting == "east-west":
        return Facing(10 if tilt is None else tilt, 90)
    usual = 0 if mounting == "flush" else min(max(abs(site.latitude), 10), 30)
    return Facing(usual if tilt is None else tilt, equator if isinstance(azimuth, str) else azimuth)


def _at_clearness(site: Site, clearness: float) -> Floats:
    return _on_modules(site, clearness * above_atmosphere(site.latitude))


def _on_modules(site: Site, ghi: Floats) -> Floats:
    albedo = site.weather.albedo if site.weather else 0.2
    return np.array(_remembered(tuple(ghi), site.latitude, facing_of(site), albedo))


@lru_cache(maxsize=64)  # a search sizes one site thousands of times
def _remembered(ghi: tuple[float, ...], latitude: float, facing: Facing, albedo: float | tuple[float, ...]) -> Floats:
    return on_plane(np.array(ghi), latitude, facing, albedo)


def _sun_vector(latitude: float) -> Floats:
    """East, north and up, for each month (rows) and each degree of hour angle (columns)."""
    return np.moveaxis(sun_vector(latitude, np.degrees(_DECLINATION), 12 + np.degrees(_HOUR_ANGLE) / 15), -1, 0)


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum(axis=1, keepdims=True).clip(1e-12)


def _diffuse_share(clearness: Floats, sunset: Floats) -> Floats:
    """Erbs' monthly correlation, which holds for clearness from 0.3 to 0.8."""
    held = clearness.clip(0.2, 0.8)
    short_days, long_days = (-2.137, 4.189, -3.560, 1.391), (-1.821, 3.427, -3.022, 1.311)
    return np.where(np.degrees(sunset) <= 81.4, np.polyval(short_days, held), np.polyval(long_days, held))
