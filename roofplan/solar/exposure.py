"""A rough ranking of orientations, for sites that have no weather."""

import math
from functools import lru_cache

import numpy as np

from roofplan.site.frame import Floats
from roofplan.solar.position import declination, equator_azimuth, sun_vector

DIFFUSE_SHARE = 0.4  # of the light on level ground, in a middling climate
_ALBEDO = 0.2
_LOWEST_SUN_SINE = 0.05  # about 3° of altitude
# Meinel's clear-sky transmittance is 0.7 ** (air mass ** 0.678), and the air mass is 1 / sin(altitude).
_ZENITH_TRANSMITTANCE = 0.7
_AIR_MASS_EXPONENT = 0.678


def normal_of(tilt: float, azimuth: float) -> Floats:
    """The upward unit normal (east, north, up) of a surface. Angles are in degrees; the azimuth runs from north."""
    beta, gamma = math.radians(tilt), math.radians(azimuth)
    return np.array([math.sin(beta) * math.sin(gamma), math.sin(beta) * math.cos(gamma), math.cos(beta)])


def exposure(latitude: float, normal: Floats) -> float:
    """A surface's yearly light as a share of the best fixed surface's. It ranks roofs; it is no yield."""
    return _exposure(round(latitude, 1), *normal.tolist())


@lru_cache(maxsize=4096)  # each layout of a site asks again for every plane
def _exposure(latitude: float, *normal: float) -> float:
    beams, best = _clear_sky(latitude)
    return _plane_of_array(beams, np.array(normal)) / best


def clear_beams(suns: Floats) -> Floats:
    """The beam vectors of those suns that are up, scaled to give 1 on level ground between them."""
    suns = suns[suns[:, 2] > _LOWEST_SUN_SINE]
    beams = suns * _ZENITH_TRANSMITTANCE ** suns[:, 2:] ** -_AIR_MASS_EXPONENT
    return np.asarray(beams / beams[:, 2].sum())


@lru_cache(maxsize=64)
def _clear_sky(latitude: float) -> tuple[Floats, float]:
    """A year's beam vectors, scaled to give 1 on level ground, and what the best fixed tilt gets from them."""
    mid_month_days = np.arange(15, 365, 30.4)
    hours = np.arange(0.25, 24, 0.5)
    beams = clear_beams(sun_vector(latitude, declination(mid_month_days)[:, None], hours).reshape(-1, 3))
    return beams, max(_plane_of_array(beams, normal_of(tilt, equator_azimuth(latitude))) for tilt in range(0, 70, 5))


def _plane_of_array(beams: Floats, normal: Floats) -> float:
    """Beam, isotropic sky and ground-reflected irradiation, as a share of that on level ground."""
    sky_view = (1 + normal[2]) / 2
    beam = (1 - DIFFUSE_SHARE) * np.maximum(beams @ normal, 0).sum()
    return float(beam + DIFFUSE_SHARE * sky_view + _ALBEDO * (1 - sky_view))
