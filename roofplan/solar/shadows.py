"""The ground that upright things shade at some time within a window of sun."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from roofplan.site.frame import Floats
from roofplan.solar.window import WIDEST_STEP_HOURS, SunWindow

_SLICE_HOURS = 1 / 3
_LONGEST_SHADOW = 1000  # times its height: the shadow of a sun that grazes the plane, or is under it
_LEAST_AREA_M2 = 1e-12
_CLEAR_M = 1e-4  # a shadow that misses by less is worked out, so that rounding decides nothing
_COMPASS = np.column_stack([turn(np.arange(24) * np.pi / 12) for turn in (np.sin, np.cos)])
_MOST_SIDES_TRIED = 16
_FEWEST_ALIKE = 3  # things of one shape, from which one whole shadow is worth making and copying


def shadow_tips(window: SunWindow, normal: Floats) -> Floats:
    """Where a pole 1 m high ends its shadow on a plane, seen from above. Shape (hours, 2, 2)."""
    incidence = np.maximum(window.vectors @ normal, 1 / _LONGEST_SHADOW)
    return -window.vectors[..., :2] * (normal[2] / incidence)[..., None]


class Shadows:
    """Shadows on one plane. A year's shadow is not convex, so it is built from convex slices of the day.

    A thing is given by its corners as (x, y, height above the plane).
    """

    def __init__(self, window: SunWindow, normal: Floats, *, sweep: Floats | None = None) -> None:
        """`sweep` drags every shadow by that vector."""
        self._shifts = np.zeros((1, 2)) if sweep is None else np.array([[0, 0], sweep])
        self._fans = _fans(window.hours, shadow_tips(window, normal))
        # Filled up with the pole's foot, which is in every fan, so that all are cast at once.
        self._tips = np.zeros((len(self._fans), max(map(len, self._fans), default=1), 2))
        for tips, fan in zip(self._tips, self._fans, strict=True):
            tips[: len(fan)] = fan

    def may_reach(self, corners: Floats, starts: NDArray[np.int64], area: BaseGeometry) -> NDArray[np.bool_]:
        """Shape (things, slices): False where a straight line parts a thing's shadow from `area`.

        `corners` are those of all the things, and `starts` is the index of each one's first.
        """
        rim = shapely.get_coordinates(area.convex_hull)
        sides = (rim[1:] - rim[:-1])[:_MOST_SIDES_TRIED]
        # A hull runs clockwise, so these point inwards.
        directions = np.concatenate([_COMPASS, sides[:, ::-1] * (1, -1) / np.hypot(*sides.T)[:, None]]).T
        shadow_per_m = (self._tips @ directions).max(axis=1)
        feet = corners[:, :2] @ directions + (self._shifts @ directions).max(axis=0)
        short_by = (rim @ directions).min(axis=0) - _CLEAR_M - feet
        heights = np.maximum(corners[:, 2], 0)
        reaches = np.zeros((len(starts), len(self._tips)), bool)
        # The whole day's longest shadows rule out most things, before any slice is tried.
        in_the_day = heights[:, None] * shadow_per_m.max(axis=0, initial=0) >= short_by
        likely = np.logical_or.reduceat(in_the_day, starts).all(axis=1)
        if likely.any():
            sizes = np.append(starts[1:], len(corners)) - starts
            tried = likely.repeat(sizes)
            is_far_enough = heights[tried, None, None] * shadow_per_m >= short_by[tried, None]
            firsts = sizes[likely].cumsum() - sizes[likely]
            reaches[likely] = np.logical_or.reduceat(is_far_enough, firsts).all(axis=2)
        return reaches

    def of_convex(self, things: Sequence[Floats], area: BaseGeometry) -> BaseGeometry:
        """The shadows of things with convex footprints, as far as they may touch `area`."""
        if not (things and self._fans):
            return shapely.Polygon()
        reaches = self.may_reach(np.concatenate(things), np.cumsum([0, *map(len, things[:-1])]), area)
        alike: dict[bytes, list[int]] = {}  # roofs repeat one skylight many times
        for index in np.flatnonzero(reaches.any(axis=1)).tolist():
            shape = _from_first_corner(things[index]).round(6) + 0.0  # adding 0 turns -0 into 0
            alike.setdefault(shape.tobytes(), []).append(index)
        if not alike:
            return shapely.Polygon()
        shadows: list[BaseGeometry] = []
        for group in alike.values():
            if len(group) < _FEWEST_ALIKE:
                shadows += [hull for index in group for hull in self._slices(things[index], reaches[index])]
                continue
            wanted = np.asarray(reaches[group].any(axis=0))
            whole = shapely.union_all(self._slices(_from_first_corner(things[group[0]]), wanted))
            copies = [shapely.transform(whole, things[index][0, :2].__add__) for index in group]
            shadows += map(mended, copies)
        shapely.prepare(area)
        return shapely.union_all(np.array(shadows, object)[shapely.intersects(area, shadows)])

    def _slices(self, corners: Floats, wanted: NDArray[np.bool_]) -> NDArray[np.object_]:
        """One thing's shadow in each of some slices of the day."""
        points = corners[:, None, :2] + corners[:, None, 2:] * self._tips[wanted, None]
        return _hulls((points[:, :, :, None] + self._shifts).reshape(len(points), -1, 2))

    def clear_of_walls(self, walls: Floats, area: BaseGeometry) -> BaseGeometry:
        """The part of `area` that thin walls, shape (n, 2, 3), never shade."""
        # Most shadows fall beside the area or on shade already found, and cost no overlay.
        if area.is_empty:
            return area
        reaches = self.may_reach(walls.reshape(-1, 3), np.arange(len(walls)) * 2, area)
        for index in sorted(np.flatnonzero(reaches.any(axis=0)).tolist(), key=lambda index: index % 4 > 0):
            hulls = _hulls(self._cast(walls[reaches[:, index]], self._fans[index]))
            shapely.prepare(area)
            if (touches := shapely.intersects(area, hulls)).any():
                area = area.difference(shapely.union_all(hulls[touches]))
                if area.is_empty:
                    break
        return area

    def _cast(self, things: Floats, tips: Floats) -> Floats:
        """For each thing, the points whose hull is its shadow."""
        points = things[:, :, None, :2] + things[:, :, None, 2:] * tips
        return (points[:, :, :, None] + self._shifts).reshape(len(things), -1, 2)


def _fans(hours: Floats, tips: Floats) -> list[Floats]:
    """For each slice of the day, the corners of the hull of a pole's foot and its shadow's tips."""
    if not len(hours):
        return []
    firsts = np.flatnonzero(np.diff(np.floor(hours / _SLICE_HOURS), prepend=-1))
    # Each slice shares a sample with the next, so that they join.
    ends = np.searchsorted(hours, hours[np.append(firsts[1:], len(hours)) - 1] + WIDEST_STEP_HOURS, side="right")
    points = np.zeros((len(firsts), 2 * (ends - firsts).max() + 1, 2))
    for row, first, end in zip(points, firsts.tolist(), ends.tolist(), strict=True):
        row[: 2 * (end - first)] = tips[first:end].reshape(-1, 2)
    corners, fan = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(points)), return_index=True)
    bounds = np.searchsorted(fan, np.arange(len(firsts) + 1)).tolist()
    return [corners[start:end] for start, end in pairwise(bounds)]


def _from_first_corner(corners: Floats) -> Floats:
    return corners - [*corners[0, :2], 0]


def _hulls(points: Floats) -> NDArray[np.object_]:
    hulls = np.asarray(shapely.convex_hull(shapely.linestrings(points)))
    return np.asarray(hulls[shapely.area(hulls) > _LEAST_AREA_M2])


def mended(shape: BaseGeometry) -> BaseGeometry:
    """A valid shape. GEOS's "structure" method may drop a whole polygon that has a hair-thin spike, so check it."""
    valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return valid if valid.area > 0.999 * shape.area else valid.union(shapely.make_valid(shape).buffer(0))
