"""The ground that upright things shade at some time within a window of sun."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.site.frame import Floats
from roofplan.solar.window import SunWindow

_SLICE_HOURS = 1 / 3
_LONGEST = 1000  # times its height: the shadow of a sun that grazes the plane, or is under it

Caster = tuple[Floats, Floats]
"""The corners of a convex footprint or of a wall, shape (n, 2), and its height above the plane at each."""


def shadow_tips(window: SunWindow, normal: Floats) -> Floats:
    """Where a pole 1 m high ends its shadow on a plane, seen from above. Shape (hours, 2, 2)."""
    incidence = np.maximum(window.vectors @ normal, 1 / _LONGEST)
    return -window.vectors[..., :2] * (normal[2] / incidence)[..., None]


class Shadows:
    """Shadows on one plane. A year's shadow is not convex, so it is built from convex slices of the day."""

    def __init__(self, window: SunWindow, normal: Floats, *, sweep: Floats | None = None) -> None:
        """`sweep` drags every shadow by that vector."""
        tips = shadow_tips(window, normal)
        self.longest = float(np.linalg.norm(tips, axis=-1).max(initial=0))
        self._shifts = np.zeros((1, 2)) if sweep is None else np.array([[0, 0], sweep])
        slice_of = np.floor(window.hours / _SLICE_HOURS)
        fans = []
        for index in np.unique(slice_of):
            hours = window.hours[slice_of == index]
            # Each slice shares a sample with the next, so that they join.
            taken = (window.hours >= hours[0]) & (window.hours <= hours[-1] + 0.085)
            fan = shapely.LineString(np.vstack([[0, 0], tips[taken].reshape(-1, 2)])).convex_hull
            fans.append(shapely.get_coordinates(fan))
        self._tips = np.vstack(fans) if fans else np.zeros((0, 2))
        self._slices = np.repeat(np.arange(len(fans)), [len(fan) for fan in fans])

    def of(self, casters: Iterable[Caster]) -> BaseGeometry:
        """The union of the casters' shadows."""
        if not len(self._tips):
            return shapely.Polygon()
        known: dict[bytes, BaseGeometry] = {}  # roofs repeat one skylight many times
        shadows = []
        for corners, heights in casters:
            relative = corners - corners[0]
            key = (np.column_stack([relative, heights]).round(6) + 0.0).tobytes()
            if key not in known:
                known[key] = self._one(relative, heights)
            shadows.append(shapely.transform(known[key], corners[0].__add__))
        return shapely.union_all(shapely.make_valid(shadows, method="structure", keep_collapsed=False))

    def _one(self, corners: Floats, heights: Floats) -> BaseGeometry:
        points = (corners + self._tips[:, None] * heights[:, None])[:, :, None] + self._shifts
        slices = np.repeat(self._slices, len(corners) * len(self._shifts))
        hulls = np.asarray(shapely.convex_hull(shapely.linestrings(points.reshape(-1, 2), indices=slices)))
        return shapely.union_all(hulls[shapely.area(hulls) > 1e-12])
