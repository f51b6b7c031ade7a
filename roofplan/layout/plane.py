"""A roof plane in the site's frame."""

import math
from dataclasses import dataclass

import numpy as np

from roofplan.site.frame import Floats


def normal_of(tilt: float, azimuth: float) -> Floats:
    """The upward unit normal (east, north, up) of a surface. Angles are in degrees."""
    t, a = math.radians(tilt), math.radians(azimuth)
    return np.array([math.sin(t) * math.sin(a), math.sin(t) * math.cos(a), math.cos(t)])


@dataclass(frozen=True, eq=False)
class Plane:
    origin: Floats
    """A point [x, y, z] on the plane."""
    slope: float
    facing: float
    """The downhill azimuth; of no meaning when the slope is 0."""

    @property
    def normal(self) -> Floats:
        return normal_of(self.slope, self.facing)

    def z_at(self, xy: Floats) -> Floats:
        """The roof's height under points seen from above."""
        normal = self.normal
        return self.origin[2] - (xy[..., :2] - self.origin[:2]) @ normal[:2] / normal[2]

    def lift(self, xy: Floats) -> Floats:
        """Points seen from above, as [x, y, z] on the roof."""
        return np.concatenate([xy[..., :2], self.z_at(xy)[..., None]], axis=-1)
