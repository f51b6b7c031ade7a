"""The things that cast shade, and the parts of them that stand over one plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Mask
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.shapes import NOTHING, areal, edges_of, merged, polygons, where_positive
from roofplan.site.frame import Floats
from roofplan.solar.shadows import Shadows

LEAST_HEIGHT_M = 1e-3


@dataclass(frozen=True, eq=False)
class Prism:
    """An upright solid under a plane top."""

    outline: BaseGeometry
    top: Plane
    is_roof: bool = False
    """Whether it is one of the site's own planes, or the flush modules on one."""

    @cached_property
    def points(self) -> Floats:
        return self.top.lift(shapely.get_coordinates(self.outline))

    @cached_property
    def tops(self) -> Floats:
        """Its top edges. Shape (n, 2, 3)."""
        return self.top.lift(edges_of(self.outline))

    @cached_property
    def is_convex(self) -> bool:
        return bool(self.outline.convex_hull.area < self.outline.area * (1 + 1e-9))

    def above(self, base: Plane) -> list["Prism"]:
        """Its parts that stand higher than `base`."""
        at = self.top.origin[:2]
        gradient = base.normal[:2] / base.normal[2] - self.top.normal[:2] / self.top.normal[2]
        level = float(self.top.origin[2] - base.z_at(at))
        parts = polygons(where_positive(self.outline, gradient, level - LEAST_HEIGHT_M, at=at))
        return [self if part is self.outline else Prism(part, self.top) for part in parts]


@dataclass(frozen=True, eq=False)
class Walls:
    """Thin upright walls, by their top edges. Shape (n, 2, 3)."""

    tops: Floats

    @property
    def points(self) -> Floats:
        return self.tops.reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class Casters:
    """What stands over one plane, by its corners as (x, y, height above the plane)."""

    convex: list[Floats]
    footprints: list[BaseGeometry]
    """Of the things that are not convex. Their sides are among the walls."""
    walls: Floats

    @classmethod
    def of(cls, things: Sequence[Prism | Walls], base: Plane) -> "Casters":
        convex = []
        footprints = []
        tops = [thing.tops for thing in things if isinstance(thing, Walls)]
        for prism in (thing for thing in things if isinstance(thing, Prism)):
            for part in prism.above(base):
                if part.is_convex:
                    convex.append(over_base(part.tops[:, 0], base))
                else:
                    footprints.append(part.outline)
                    tops.append(part.tops)
        if not tops:
            return cls(convex, footprints, np.zeros((0, 2, 3)))
        walls = over_base(np.concatenate(tops), base)
        walls = walls[walls[..., 2].max(axis=1) > LEAST_HEIGHT_M]
        # Where a wall sinks into the plane, it is cut there.
        heights = walls[..., 2:]
        sunk = np.minimum(heights, 0) / np.maximum(np.ptp(heights, axis=1, keepdims=True), LEAST_HEIGHT_M)
        return cls(convex, footprints, walls + sunk * (walls - walls[:, ::-1]))

    def shade(self, shadows: Shadows, area: BaseGeometry) -> BaseGeometry:
        shade = merged([shadows.of_convex(self.convex, area), *self.footprints])
        if not len(self.walls):
            return NOTHING if shade.is_empty else areal(shade.intersection(area))
        return areal(area.difference(shadows.clear_of_walls(self.walls, area.difference(shade))))


def top_corners(things: Sequence[Prism | Walls]) -> tuple[Floats, np.ndarray]:
    """The top corners of all the things, and the index of each one's first."""
    points = [thing.points for thing in things]
    return np.concatenate(points), np.cumsum([0, *map(len, points[:-1])])


def those(things: Sequence[Prism | Walls], kept: Mask) -> list[Prism | Walls]:
    return [things[index] for index in np.flatnonzero(kept).tolist()]


def standing_over(things: Sequence[Prism | Walls], base: Plane) -> list[Prism | Walls]:
    """The things of which some part may stand higher than `base`."""
    if not things:
        return []
    corners, starts = top_corners(things)
    return those(things, np.maximum.reduceat(corners[:, 2] - base.z_at(corners), starts) > LEAST_HEIGHT_M / 2)


def over_base(points: Floats, base: Plane) -> Floats:
    return np.concatenate([points[..., :2], (points[..., 2] - base.z_at(points))[..., None]], axis=-1)
