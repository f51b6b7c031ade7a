"""Peak sun hours on the modules, month by month, from monthly means on the horizontal.

Each month is one mean day, shared over its hours as in Duffie and Beckman, Solar Engineering of Thermal
Processes, sections 2.12 and 2.13, under an isotropic sky.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from roofplan.layout.mounting import Facing, mounting_for
from roofplan.layout.result import Layout
from roofplan.site.frame import Floats
from roofplan.site.horizon import Horizon
from roofplan.site.hours import DAYS_IN_MONTH, DAYS_PER_YEAR
from roofplan.site.model import Site
from roofplan.site.tables.weather import Weather
from roofplan.solar.position import DEGREES_PER_HOUR, declination, sun_vector

_MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])
_DECLINATION_RAD = np.radians(declination(_MEAN_DAYS))[:, None]
_HOUR_ANGLE_RAD = np.radians(np.arange(-179.5, 180))
_SOLAR_CONSTANT_KW_M2 = 1.367
_ORBIT_SWING = 0.033  # of the extraterrestrial irradiance, either side of the solar constant
_USUAL_CLEARNESS = 0.5
_DESERT_CLEARNESS = 0.78
_LOWEST_BEAM_SINE = 0.035  # of the sun's altitude: 2°

# Erbs' monthly diffuse share, as cubics in the clearness index from the highest power down.
_ERBS_SHORT_DAYS = (-2.137, 4.189, -3.560, 1.391)
_ERBS_LONG_DAYS = (-1.821, 3.427, -3.022, 1.311)
_ERBS_SHORT_SUNSET_DEG = 81.4  # the sunset hour angle up to which a day is short
_ERBS_CLEARNESS_RANGE = (0.2, 0.8)


@dataclass(frozen=True)
class Sunlight:
    """What is known of the light on the modules, beyond what the site file says."""

    facings: tuple[tuple[Facing, int], ...] = ()
    """Each plane of array, with its modules. With none, the array faces as `[layout]` says."""
    monthly_ghi: tuple[float, ...] | None = None
    """A weather file's twelve daily means on the horizontal, kWh/m²."""
    kwh_per_kwp: float | None = None
    """A simulated yearly yield."""


def facings_of(layout: Layout) -> tuple[tuple[Facing, int], ...]:
    """The planes of a layout's modules. With no modules, those that its largest roof would give them."""
    modules = layout.modules
    counts = Counter[Facing]()
    for group in modules.string_groups:
        counts[Facing(float(modules.tilts[group[0]]), float(modules.azimuths[group[0]]))] += len(group)
    if not counts:
        rack = max(layout.as_worked().roofs, key=lambda roof: roof.area).rack
        counts.update(Facing(rack.tilt, azimuth) for azimuth in rack.mounting.face_azimuths(rack.azimuth))
    return tuple(counts.items())


def yearly_mean(monthly: Sequence[float] | Floats) -> float:
    return float(DAYS_IN_MONTH @ monthly) / DAYS_PER_YEAR


def weather_sun_hours(site: Site, sunlight: Sunlight) -> Floats | None:
    """Sun hours by month from a weather file, the estimate or given means; None without them or a latitude."""
    means = site.climate or site.weather
    ghi = sunlight.monthly_ghi or (means.monthly_ghi if means else None)
    if ghi is None or site.location is None:
        return None
    if isinstance(ghi, int | float):
        return _at_clearness(site, sunlight, ghi / yearly_mean(above_atmosphere(site.latitude)))
    return _on_modules(site, sunlight, np.array(ghi, dtype=float))


def guessed_sun_hours(site: Site, sunlight: Sunlight) -> Floats:
    """Sun hours by month from the latitude alone, under a middling sky."""
    return _at_clearness(site, sunlight, _USUAL_CLEARNESS)


def most_sun_hours(site: Site, sunlight: Sunlight) -> Floats:
    """Sun hours by month at this latitude under the clearest skies on Earth."""
    return _at_clearness(site, sunlight, _DESERT_CLEARNESS)


@lru_cache(maxsize=64)
def above_atmosphere(latitude: float) -> Floats:
    """Each month's daily extraterrestrial irradiation on the horizontal, kWh/m²."""
    nearness = 1 + _ORBIT_SWING * np.cos(2 * np.pi * _MEAN_DAYS / DAYS_PER_YEAR)
    irradiation = 24 * _SOLAR_CONSTANT_KW_M2 * nearness * _sun_vector(latitude)[2].clip(0).mean(axis=1)
    irradiation.flags.writeable = False
    return irradiation


def on_plane(
    ghi: Floats, latitude: float, facing: Facing, albedo: float | Sequence[float], horizon: Horizon | None = None
) -> Floats:
    """Daily plane-of-array irradiation from twelve daily means of GHI, both in kWh/m².

    Angles are in degrees, latitude north positive and azimuth clockwise from north. The day's global light is shared
    over its hours after Collares-Pereira and Rabl, and its diffuse light after Liu and Jordan.
    """
    east, north, up = _sun_vector(latitude)
    sunset = np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(_DECLINATION_RAD), -1, 1))
    ghi_shares = _shares(up.clip(0) * _collares_pereira_weight(sunset))
    total = ghi[:, None] * ghi_shares
    clearness = ghi / above_atmosphere(latitude).clip(1e-9)
    daily_diffuse = ghi * _diffuse_share(clearness, sunset[:, 0])
    diffuse = np.minimum(total, daily_diffuse[:, None] * _shares(up.clip(0)))
    tilt, azimuth = np.radians([facing.tilt, facing.azimuth])
    cos_incidence = np.sin(tilt) * (east * np.sin(azimuth) + north * np.cos(azimuth)) + np.cos(tilt) * up
    sky_view = (1 + np.cos(tilt)) / 2
    # Near the horizon the ratio of the cosines is unbounded, and there is no beam to speak of.
    beam_gain = np.where(up > _LOWEST_BEAM_SINE, cos_incidence.clip(0) / up.clip(_LOWEST_BEAM_SINE), sky_view)
    beam = total - diffuse
    on_ground = ghi
    if horizon:
        hidden_beam = beam * (1 - horizon.is_clear(east, north, up))
        on_ground = ghi - (hidden_beam + diffuse * (1 - horizon.open_sky(0, 0))).sum(axis=1)
        beam = beam - hidden_beam
        diffuse = diffuse * horizon.open_sky(facing.tilt, facing.azimuth)
    reflected = on_ground * albedo * (1 - sky_view)
    return (beam * beam_gain + diffuse * sky_view).sum(axis=1) + reflected


def _at_clearness(site: Site, sunlight: Sunlight, clearness: float) -> Floats:
    return _on_modules(site, sunlight, clearness * above_atmosphere(site.latitude))


def _on_modules(site: Site, sunlight: Sunlight, ghi: Floats) -> Floats:
    """The mean over the modules of their plane-of-array irradiation."""
    racks = site.layout
    facings = dict(sunlight.facings)
    if not facings:
        as_stated = mounting_for(racks.mounting).open_facings(racks.tilt, racks.azimuth, latitude=site.latitude)
        facings = dict.fromkeys(as_stated, 1)
    weather = site.weather or Weather.left_out()
    means = tuple(ghi.tolist())
    on_planes = [_remembered(means, site.latitude, facing, weather.albedo, weather.skyline) for facing in facings]
    return np.dot(list(facings.values()), on_planes) / sum(facings.values())


@lru_cache(maxsize=1024)  # a search sizes one site thousands of times
def _remembered(
    ghi: tuple[float, ...], latitude: float, facing: Facing, albedo: float, horizon: Horizon | None
) -> Floats:
    return on_plane(np.array(ghi), latitude, facing, albedo, horizon)


@lru_cache(maxsize=8)  # every facing of a site asks for it
def _sun_vector(latitude: float) -> Floats:
    """East, north and up, for each month (rows) and each degree of hour angle (columns)."""
    solar_hour = 12 + np.degrees(_HOUR_ANGLE_RAD) / DEGREES_PER_HOUR
    return np.moveaxis(sun_vector(latitude, np.degrees(_DECLINATION_RAD), solar_hour), -1, 0)


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum(axis=1, keepdims=True).clip(1e-12)


def _collares_pereira_weight(sunset: Floats) -> Floats:
    """a + b cos ω, by which GHI gathers about noon more than diffuse does. `sunset` is its hour angle, in radians."""
    phase = np.sin(sunset - np.pi / 3)
    a = 0.409 + 0.5016 * phase
    b = 0.6609 - 0.4767 * phase
    return a + b * np.cos(_HOUR_ANGLE_RAD)


def _diffuse_share(clearness: Floats, sunset: Floats) -> Floats:
    """Erbs' monthly correlation. `sunset` is its hour angle, in radians.

    It was fitted for clearness from 0.3 to 0.8, and is extended to 0.2 for dark winters.
    """
    held = clearness.clip(*_ERBS_CLEARNESS_RANGE)
    is_short_day = np.degrees(sunset) <= _ERBS_SHORT_SUNSET_DEG
    return np.where(is_short_day, np.polyval(_ERBS_SHORT_DAYS, held), np.polyval(_ERBS_LONG_DAYS, held))
