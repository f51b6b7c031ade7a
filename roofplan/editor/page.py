"""The editor draws on the sketch's page, in the sketch's unit, so that what is seen is what is written."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from roofplan.layout.shapes import polygons
from roofplan.site.frame import Floats
from roofplan.site.tables.roofs.sketch import Sketch
from roofplan.site.units import METRES_PER_UNIT, to_metres

_PLACES = 3
EXACT_PLACES = 6  # for what is converted, not drawn: a row that fits exactly must still fit


@dataclass(frozen=True)
class Page:
    sketch: Sketch

    @property
    def unit_m(self) -> float:
        return METRES_PER_UNIT[self.sketch.units]

    def length(self, typed: Any) -> float:
        """A length of the site file, in the page's unit. ValueError if it is none."""
        if isinstance(typed, bool) or not isinstance(typed, int | float | str):
            raise ValueError(f"{typed!r} is not a length.")
        try:
            length = float(typed)
        except ValueError:
            length = to_metres(str(typed)) / self.unit_m
        if not math.isfinite(length):
            raise ValueError(f"{typed!r} is not a length.")
        return length

    def point(self, typed: Any) -> list[float]:
        if not isinstance(typed, list) or len(typed) < 2:
            raise ValueError(f"{typed!r} is not a point.")
        return [self.length(typed[0]), self.length(typed[1])]

    def from_site(self, points_m: ArrayLike) -> Floats:
        """Points or vectors of the site's frame, with or without heights."""
        points = np.asarray(points_m, float)
        size = points.shape[-1]
        return points @ self._axes[:size, :size]

    @cached_property
    def _axes(self) -> Floats:
        """A metre east, north and up, on the page."""
        return np.array([self.sketch.as_typed(axis) for axis in np.eye(3).tolist()])

    def to_site(self, points: ArrayLike) -> Floats:
        return np.asarray(points, float) @ np.linalg.inv(self._axes[:2, :2])

    def listed(self, points_m: ArrayLike) -> list[Any]:
        """The same, short enough to send."""
        return list(self.from_site(points_m).round(_PLACES).tolist())

    def rings(self, shape: BaseGeometry) -> list[list[list[float]]]:
        """Every ring of a shape in the site's frame."""
        rings = shapely.get_rings(polygons(shape))
        return [self.listed(shapely.get_coordinates(ring)[:-1]) for ring in rings]


def written(number: float, places: int = _PLACES) -> float | int:
    """As it goes into the file: 12, not 12.0."""
    rounded = round(float(number), places)
    return int(rounded) if rounded.is_integer() else rounded


def written_point(point: ArrayLike, places: int = _PLACES) -> list[float | int]:
    return [written(number, places) for number in np.asarray(point).tolist()]
