"""A roof plane's edges, what kind each is, and the area inside their setbacks."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Mask
from roofplan.layout.roofs.building import WALL_STRAY_M
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import areal, edges_of, grown, merged
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats

_LEVEL_SINE = np.sin(np.radians(10))  # an edge this near to level, within its plane, is an eave or a ridge
_TOUCHING_M = 0.05


@dataclass(frozen=True, eq=False)
class Edges:
    plan: Floats
    """As seen from above, with the roof on their left. Shape (n, 2, 2)."""
    flat: Floats
    """The same in the plane's own frame, where y runs uphill."""
    kinds: NDArray[np.str_]

    @classmethod
    def of(cls, surface: Surface) -> "Edges":
        plan = edges_of(surface.outline)
        flat = surface.plane.frame().flatten(plan)
        run = flat[:, 1] - flat[:, 0]
        level = abs(run[:, 1]) < _LEVEL_SINE * np.hypot(*run.T)
        kinds = np.where(level, np.where(run[:, 0] > 0, "eave", "ridge"), "verge")
        edges = cls(plan, flat, np.full(len(plan), "eave") if surface.is_flat else kinds)
        if not surface.openings:
            return edges
        return cls(plan, flat, np.where(edges.along(merged(surface.openings)), "dormer", edges.kinds))

    def along(self, line: BaseGeometry) -> Mask:
        """Which edges lie on a line seen from above."""
        start, run = self.plan[:, :1], self.plan[:, 1:] - self.plan[:, :1]
        probes = shapely.points(start + np.array([[0.1], [0.5], [0.9]]) * run)
        return np.asarray(shapely.dwithin(probes, line, _TOUCHING_M).all(axis=1))

    def over(self, wall: BaseGeometry) -> Mask:
        """Which edges follow some of a wall. A worked-out plane straightens the walls under it, and may join them."""
        strip = wall.buffer(WALL_STRAY_M, cap_style="flat")
        lines = shapely.linestrings(self.plan)
        shared = shapely.length(shapely.intersection(lines, strip))
        return np.asarray(shared > 0.9 * np.minimum(shapely.length(lines), wall.length))


def stated_setbacks(surface: Surface, edges: Edges) -> Floats:
    """The setback that the site file gives each edge, or NaN where it is left to the default."""
    roof = surface.roof
    setbacks = np.full(len(edges.plan), roof.setback if "setback" in roof.model_fields_set else np.nan)
    for kind in ("eave", "ridge", "verge"):
        if (value := getattr(roof.setbacks, kind)) is not None:
            setbacks[edges.kinds == kind] = value
    corners = roof.outline or ()
    for index, value in roof.setbacks.edges.items():
        if not 0 <= index < len(corners):
            raise InputError(surface.place, f"there is no edge {index}.", f"Count from 0 to {len(corners) - 1}.")
        wall = shapely.LineString([corners[index], corners[(index + 1) % len(corners)]])
        setbacks[edges.along(wall) if roof.is_one_plane else edges.over(wall)] = value
    return setbacks


def inside_setbacks(flat: BaseGeometry, edges: Edges, setbacks: Floats) -> BaseGeometry:
    """The part of a plane, in its own frame, that is at least its setback from each edge."""
    least = float(setbacks.min())
    inner = grown(flat, -least)
    wider = [
        grown(shapely.LineString(edge).buffer(1e-4, cap_style="square", join_style="mitre"), setback - 1e-4)
        for edge, setback in zip(edges.flat, setbacks, strict=True)
        if setback > least + 1e-4
    ]
    return areal(inner.difference(merged(wider)) if wider else inner)
