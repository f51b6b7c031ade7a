"""What a horizon profile leaves of each part of the plane-of-array irradiance."""

import numpy as np

from roofplan.energy.pv.light import DIRECT, GROUND, HORIZON, SKY
from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats
from roofplan.site.horizon import Horizon
from roofplan.site.tables.weather import WeatherYear

_STEPS_PER_HOUR = 12
_HORIZON_BAND_DEG = 6.5  # the height of the bright band in Perez's sky


def open_shares(horizon: Horizon, tilts: Floats, azimuths: Floats, weather: WeatherYear, hours: Ints) -> Floats:
    """Shape (planes, 4, hours), as `Light`. The beam is cut for the part of each hour that the sun is hidden."""
    suns = _suns_through_the_hour(weather, hours)
    is_up = suns[..., 2] > 0
    is_clear = horizon.is_clear(suns[..., 0], suns[..., 1], suns[..., 2])
    # Light that a file records with the sun down comes from the level horizon.
    in_twilight = horizon.altitude_at(weather.sun.azimuth[hours]) == 0

    def beam_share(tilt: float, azimuth: float) -> Floats:
        beam = (suns @ _unit_vector(np.array(tilt), np.array(azimuth))).clip(1e-6) * is_up
        whole = beam.sum(axis=0)
        return np.where(whole > 0, (beam * is_clear).sum(axis=0) / whole.clip(1e-12), in_twilight)

    diffuse = (weather.dhi[hours] / weather.ghi[hours].clip(1e-9)).clip(0, 1)
    shares = np.empty((len(tilts), 4, len(hours)))
    shares[:, GROUND] = (1 - diffuse) * beam_share(0, 0) + diffuse * horizon.open_sky(0, 0)
    for share, tilt, azimuth in zip(shares, tilts, azimuths, strict=True):
        share[DIRECT] = beam_share(tilt, azimuth)
        share[SKY] = horizon.open_sky(tilt, azimuth)
        share[HORIZON] = horizon.open_sky(tilt, azimuth, up_to=_HORIZON_BAND_DEG)
    return shares


def _suns_through_the_hour(weather: WeatherYear, hours: Ints) -> Floats:
    """Shape (steps, hours, 3): each hour's sun, turned about the Earth's axis by up to half an hour either way."""
    sun = _unit_vector(weather.sun.zenith[hours], weather.sun.azimuth[hours])
    pole = _unit_vector(np.array(90 - weather.latitude), np.array(0))
    turns = np.radians(15 * ((np.arange(_STEPS_PER_HOUR) + 0.5) / _STEPS_PER_HOUR - 0.5))[:, None, None]
    along = np.outer(sun @ pole, pole)
    return along + (sun - along) * np.cos(turns) + np.cross(sun, pole) * np.sin(turns)


def _unit_vector(zenith_deg: Floats, azimuth_deg: Floats) -> Floats:
    """East, north and up, on the last axis."""
    zenith, azimuth = np.radians(zenith_deg), np.radians(azimuth_deg)
    return np.stack([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)], axis=-1)
