"""Plane-of-array (POA) irradiance, in the parts that shade treats differently."""

from dataclasses import dataclass

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats
from roofplan.site.tables.weather import Weather, WeatherYear

DIRECT, SKY, HORIZON, GROUND = range(4)

# The sun moves at most 7.5° in half an hour, so below this it is down for the whole hour.
NIGHT_ZENITH_DEG = 98
# An hour of sunrise or sunset gets its light from just above the horizon, wherever the sun is at its middle.
LOWEST_ZENITH_DEG = 89
_COATING_REFRACTIVE_INDEX = 1.29  # typical of an anti-reflective coating, by pvlib.iam.physical


@dataclass(frozen=True, eq=False)
class Light:
    """Plane-of-array irradiance in the hours that have any, W/m², with shape (planes, 4, hours).

    The four parts are `DIRECT` (the beam and the bright sky round the sun), the isotropic `SKY`, the band above
    the `HORIZON`, and what the `GROUND` reflects.
    """

    hours: Ints
    incident: Floats
    """Under an open sky."""
    transmitted: Floats
    """What passes the glass. In an `Exposure`, only of the light that clears the horizon profile."""


def light_on(tilts: Floats, azimuths: Floats, weather: WeatherYear, settings: Weather, *, is_coated: bool) -> Light:
    """Transpose the weather to planes of the given tilts and compass azimuths, in degrees."""
    hours = np.flatnonzero(weather.ghi + weather.dni + weather.dhi > 0)
    incident, transmitted = np.zeros((2, len(tilts), 4, len(hours)))
    if not len(hours):
        return Light(hours, incident, transmitted)
    for index, (tilt, azimuth) in enumerate(zip(tilts, azimuths, strict=True)):
        incident[index], incidence = _plane_of_array(tilt, azimuth, weather, hours, settings)
        transmitted[index] = incident[index] * _incidence_angle_modifiers(tilt, incidence, is_coated)
    return Light(hours, incident, transmitted)


def _plane_of_array(
    tilt: float, azimuth: float, weather: WeatherYear, hours: Ints, settings: Weather
) -> tuple[Floats, Floats]:
    """The four parts in W/m², by the sky model of `settings`, and the beam's angle of incidence in degrees."""
    from pvlib import atmosphere, irradiance

    sun = weather.sun
    sky = settings.sky
    is_day = sun.zenith[hours] < NIGHT_ZENITH_DEG
    zenith = np.minimum(sun.zenith[hours], LOWEST_ZENITH_DEG)
    sun_azimuth = sun.azimuth[hours]
    dni = weather.dni[hours] * is_day
    dhi = weather.dhi[hours]
    sky_view = (1 + np.cos(np.radians(tilt))) / 2
    circumsolar = horizon = np.zeros(len(hours))
    isotropic = dhi * sky_view
    if sky != "isotropic":
        inputs = (tilt, azimuth, dhi, dni, sun.extraterrestrial[hours])
        if sky == "perez":
            air_mass = atmosphere.get_relative_airmass(zenith)
            model = irradiance.perez(*inputs, zenith, sun_azimuth, air_mass, return_components=True)
        else:
            model = irradiance.haydavies(*inputs, zenith, sun_azimuth, return_components=True)
        circumsolar = np.nan_to_num(model.get("poa_circumsolar", 0.0)) * is_day
        horizon = np.nan_to_num(model.get("poa_horizon", 0.0)) * is_day
        isotropic = np.where(is_day, np.nan_to_num(model["poa_isotropic"]), isotropic)
        # Under an overcast sky the horizon band is negative. Left apart, hiding it would add light.
        isotropic, horizon = np.maximum(isotropic + np.minimum(horizon, 0), 0), np.maximum(horizon, 0)
    incidence = irradiance.aoi(tilt, azimuth, zenith, sun_azimuth)
    direct = dni * np.maximum(np.cos(np.radians(incidence)), 0) + circumsolar
    ground = weather.ghi[hours] * settings.albedo * (1 - sky_view)
    return np.array([direct, isotropic, horizon, ground]), incidence


def _incidence_angle_modifiers(tilt: float, incidence: Floats, is_coated: bool) -> Floats:
    """The share of each part that passes the glass, against light that comes square on, by Fresnel's equations.

    Angles are in degrees. Diffuse light takes the effective angles of Brandemuehl and Beckman (1980).
    """
    from pvlib.iam import physical

    sky_angle = 59.7 - 0.1388 * tilt + 0.001497 * tilt**2
    ground_angle = 90 - 0.5788 * tilt + 0.002693 * tilt**2  # taken for the horizon band too
    angles = np.r_[sky_angle, ground_angle, ground_angle, incidence]
    shares = physical(angles, n_ar=_COATING_REFRACTIVE_INDEX if is_coated else None)
    diffuse, direct = shares[:3], shares[3:]
    return np.array(np.broadcast_arrays(direct, *diffuse))
