"""A roof plane in the site's frame, and the flat frames in which it is packed."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.site.frame import Floats
from roofplan.solar.exposure import normal_of

Geometry = TypeVar("Geometry", bound=BaseGeometry)


@dataclass(frozen=True, eq=False)
class Plane:
    origin: Floats
    """A point [x, y, z] on the plane."""
    slope: float
    """Degrees from the horizontal."""
    facing: float
    """The downhill azimuth, degrees clockwise from north; of no meaning when the slope is 0."""

    @cached_property
    def normal(self) -> Floats:
        return normal_of(self.slope, self.facing)

    def z_at(self, xy: Floats) -> Floats:
        """The roof's height under points seen from above."""
        normal = self.normal
        return self.origin[2] - (xy[..., :2] - self.origin[:2]) @ normal[:2] / normal[2]

    def lift(self, xy: Floats) -> Floats:
        """Points seen from above, as [x, y, z] on the roof."""
        return np.concatenate([xy[..., :2], self.z_at(xy)[..., None]], axis=-1)

    def raised(self, distance: float) -> "Plane":
        """The parallel plane so many metres off this one."""
        plane = Plane(self.origin + distance * self.normal, self.slope, self.facing)
        vars(plane)["normal"] = self.normal
        return plane

    def frame(self, azimuth: float | None = None) -> "RowFrame":
        """The frame of rows that face `azimuth` as seen from above. By default they run along the eave."""
        if azimuth is None:
            azimuth = self.facing if self.slope else 180
        return RowFrame(self, _axes(self.slope, self.facing, azimuth))


@lru_cache(maxsize=256)  # each step of filling a plane asks for its frame
def _axes(slope: float, facing: float, azimuth: float) -> Floats:
    angle = math.radians(azimuth)
    nx, ny, nz = normal_of(slope, facing).tolist()
    x, y = round(-math.cos(angle), 15), round(math.sin(angle), 15)
    z = -(x * nx + y * ny) / nz
    along = [x, y, z]
    back = [ny * z - nz * y, nz * x - nx * z, nx * y - ny * x]  # normal × along
    axes = np.array([along, back]) / math.hypot(1, z)
    axes.flags.writeable = False
    return axes


@dataclass(frozen=True, eq=False)
class RowFrame:
    """True lengths on the roof: x along the rows, left to right from in front, and y towards their backs."""

    plane: Plane
    axes: Floats
    """Those two unit vectors in the site's frame, shape (2, 3)."""

    def flatten(self, xy: Floats) -> Floats:
        """Points seen from above, in this frame."""
        if not self.plane.slope:
            return (xy[..., :2] - self.plane.origin[:2]) @ self.axes[:, :2].T
        return (self.plane.lift(xy) - self.plane.origin) @ self.axes.T

    def place(self, points: Floats, above: Floats | float = 0.0) -> Floats:
        """Points of this frame, raised square to the roof, as [x, y, z] in the site's."""
        return self.plane.origin + points @ self.axes + np.multiply.outer(above, self.plane.normal)

    def from_plan(self, shape: Geometry) -> Geometry:
        return shapely.transform(shape, self.flatten)

    def to_plan(self, shape: Geometry) -> Geometry:
        return shapely.transform(shape, lambda points: self.plane.origin[:2] + points @ self.axes[:, :2])

    def from_frame(self, shape: Geometry, other: "RowFrame") -> Geometry:
        """A shape drawn in another frame of the same plane."""
        turn = other.axes @ self.axes.T
        return shapely.transform(shape, lambda points: points @ turn)
