"""The way back from a site's local frame (metres, x east, y true north) to the file that it came from."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from roofplan.site.mercator import projected, unprojected
from roofplan.site.units import INSUNITS

Floats = NDArray[np.float64]

_EARTH_RADIUS_M = 6_371_000


@dataclass(frozen=True)
class GeoFrame:
    """A transverse Mercator projection with true scale and true north at the local origin."""

    longitude: float
    latitude: float

    def to_local(self, lonlat: Floats) -> Floats:
        x, y = projected(lonlat[..., 0] - self.longitude, lonlat[..., 1])
        return np.stack([x, y - _northing(self.latitude)], axis=-1)

    def to_lonlat(self, xy: Floats) -> Floats:
        east, latitude = unprojected(xy[..., 0], xy[..., 1] + _northing(self.latitude))
        return np.stack([(east + self.longitude + 180) % 360 - 180, latitude], axis=-1)


@lru_cache(maxsize=64)  # a batch reads a chunk of buildings before it writes their outlines
def _northing(latitude: float) -> float:
    return float(projected(0, latitude)[1])


def metres_apart(first: Floats, second: Floats) -> Floats:
    """Great-circle distance between positions given as longitude and latitude in degrees (the haversine formula)."""
    a, b = np.radians(first), np.radians(second)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(chord, 1)))


@dataclass(frozen=True)
class DrawingFrame:
    """A CAD drawing's coordinates. The default is the local frame itself."""

    metres_per_unit: float = 1.0
    insunits: int = INSUNITS["m"]
    """The DXF `$INSUNITS` code of those units."""
    origin: tuple[float, float] = (0.0, 0.0)
    """The local origin, in drawing units."""
    north: float = 0.0
    """Where true north points in the drawing: degrees clockwise from its +y axis."""

    def to_local(self, points: Floats) -> Floats:
        return (points[..., :2] - self.origin) @ self._turn().T * self.metres_per_unit

    def to_drawing(self, xy: Floats) -> Floats:
        return xy[..., :2] @ self._turn() / self.metres_per_unit + self.origin

    def _turn(self) -> Floats:
        cos, sin = math.cos(math.radians(self.north)), math.sin(math.radians(self.north))
        return np.array([[cos, -sin], [sin, cos]])
