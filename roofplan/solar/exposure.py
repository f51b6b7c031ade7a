"""A rough ranking of orientations, for sites that have no weather."""

from functools import lru_cache

import numpy as np

from roofplan.site.frame import Floats
from roofplan.solar.position import declination, equator_azimuth, sun_vector

_DIFFUSE_SHARE = 0.4  # of the light on level ground, in a middling climate
_ALBEDO = 0.2


def normal_of(tilt: float, azimuth: float) -> Floats:
    """The upward unit normal (east, north, up) of a surface. Angles are in degrees."""
    t, a = np.radians(tilt), np.radians(azimuth)
    return np.array([np.sin(t) * np.sin(a), np.sin(t) * np.cos(a), np.cos(t)])


def exposure(latitude: float, normal: Floats) -> float:
    """A surface's yearly light as a share of the best fixed surface's. It ranks roofs; it is no yield."""
    beams, best = _sky(round(latitude, 1))
    return _light(beams, normal) / best


@lru_cache(maxsize=64)
def _sky(latitude: float) -> tuple[Floats, float]:
    days, hours = np.arange(15, 365, 30.4), np.arange(0.25, 24, 0.5)
    suns = sun_vector(latitude, declination(days)[:, None], hours).reshape(-1, 3)
    suns = suns[suns[:, 2] > 0.05]
    beams = suns * 0.7 ** suns[:, 2:] ** -0.678  # Meinel's clear-sky transmittance
    beams /= beams[:, 2].sum()
    return beams, max(_light(beams, normal_of(tilt, equator_azimuth(latitude))) for tilt in range(0, 70, 5))


def _light(beams: Floats, normal: Floats) -> float:
    sky = (1 + normal[2]) / 2
    return float(
        (1 - _DIFFUSE_SHARE) * np.maximum(beams @ normal, 0).sum() + _DIFFUSE_SHARE * sky + _ALBEDO * (1 - sky)
    )
