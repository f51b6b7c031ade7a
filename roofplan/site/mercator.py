"""The transverse Mercator projection of WGS 84, true to scale on its central meridian. Angles are in degrees.

Krüger's series, to the fourth power of the third flattening. It is within 0.01 mm of PROJ up to 1,000 km from
that meridian, and spares a site in plain longitude and latitude the loading of pyproj.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]

_EQUATOR_RADIUS_M = 6_378_137
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY = math.sqrt(_FLATTENING * (2 - _FLATTENING))
_N = _FLATTENING / (2 - _FLATTENING)
_MERIDIAN_M_PER_RADIAN = _EQUATOR_RADIUS_M / (1 + _N) * (1 + _N**2 / 4 + _N**4 / 64)
_ORDERS = np.arange(1, 5)
_FROM_SPHERE = np.array(
    [
        [1 / 2, -2 / 3, 5 / 16, 41 / 180],
        [0, 13 / 48, -3 / 5, 557 / 1440],
        [0, 0, 61 / 240, -103 / 140],
        [0, 0, 0, 49561 / 161280],
    ]
) @ (_N**_ORDERS)
_TO_SPHERE = np.array(
    [
        [1 / 2, -2 / 3, 37 / 96, -1 / 360],
        [0, 1 / 48, 1 / 15, -437 / 1440],
        [0, 0, 17 / 480, -37 / 840],
        [0, 0, 0, 4397 / 161280],
    ]
) @ (_N**_ORDERS)
_FROM_CONFORMAL = np.array(
    [
        [2, -2 / 3, -2, 116 / 45],
        [0, 7 / 3, -8 / 5, -227 / 45],
        [0, 0, 56 / 15, -136 / 35],
        [0, 0, 0, 4279 / 630],
    ]
) @ (_N**_ORDERS)


def projected(east: ArrayLike, latitude: ArrayLike) -> tuple[_Floats, _Floats]:
    """Easting and northing in metres. `east` is the longitude from the central meridian."""
    phi, lam = np.radians(latitude), np.radians(east)
    conformal_tan = np.sinh(np.arcsinh(np.tan(phi)) - _flattened(phi))
    cos = np.cos(lam)
    on_sphere = np.arctan2(conformal_tan, cos) + 1j * np.arcsinh(np.sin(lam) / np.hypot(conformal_tan, cos))
    on_map = _MERIDIAN_M_PER_RADIAN * (on_sphere + _waves(on_sphere) @ _FROM_SPHERE)
    return on_map.imag, on_map.real


def unprojected(easting: _Floats, northing: _Floats) -> tuple[_Floats, _Floats]:
    """The longitude from the central meridian, and the latitude."""
    on_map = (northing + 1j * easting) / _MERIDIAN_M_PER_RADIAN
    on_sphere = on_map - _waves(on_map) @ _TO_SPHERE
    across, cos = np.sinh(on_sphere.imag), np.cos(on_sphere.real)
    conformal = np.arctan2(np.sin(on_sphere.real), np.hypot(across, cos))
    return np.degrees(np.arctan2(across, cos)), np.degrees(conformal + _waves(conformal) @ _FROM_CONFORMAL)


def _flattened(phi: _Floats) -> _Floats:
    """By how much the ellipsoid's isometric latitude falls short of a sphere's."""
    return np.asarray(_ECCENTRICITY * np.arctanh(_ECCENTRICITY * np.sin(phi)))


def _waves(position: NDArray[np.inexact]) -> NDArray[np.inexact]:
    return np.sin(np.multiply.outer(position, 2 * _ORDERS))
