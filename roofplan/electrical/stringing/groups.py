"""Modules that may share a string: those on one roof plane that face one way, with no path between them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout
from roofplan.site.frame import Floats
from roofplan.site.tables.parts.module import Module

TOUCHING_M = 0.35
"""Between frames that count as side by side. Leads of unknown length are taken to span this and no more."""
_LEAD_SLACK_M = 0.2  # of a pair of leads, for bends and clips
_SPLIT_BOXES_APART = 2 / 3  # of a half-cut module's width, from its negative junction box to its positive
_IN_LINE_M = 0.1


@dataclass(frozen=True, eq=False)
class Group:
    """Arrays run in step with `modules`, and a module's place in them is its local index."""

    roof: int
    island: int
    modules: Ints
    """Indices into the layout's modules."""
    points: Floats
    """Centres seen from above, along the rows and across them."""
    halves: Floats
    """Half of each module's extent in those directions."""
    heights: Floats
    """The z of each centre."""
    runs: Ints
    axes: Floats
    """Columns: those directions."""
    outline: BaseGeometry
    """The roof's, in that frame."""
    paths: BaseGeometry
    """Its walkways and fire paths, likewise."""
    row_gap: float
    """The usual space between one row of these modules and the next, m."""
    module: Module

    def __len__(self) -> int:
        return len(self.modules)

    def is_twin_of(self, other: "Group") -> bool:
        """Whether it is the other face of the same east-west racks, module for module, and so can be wired alike."""
        if (self.roof, self.island, len(self)) != (other.roof, other.island, len(other)):
            return False
        offsets = self.points @ self.axes.T - other.points @ other.axes.T
        return bool(np.ptp(offsets, axis=0).max() < _IN_LINE_M)

    def leads_reach(self, first: int, second: int) -> bool:
        """Whether two modules plug together with no jumper."""
        u, v, z, half_u, half_v, run = self._rows[first].tolist()
        other_u, other_v, other_z, other_half_u, other_half_v, other_run = self._rows[second].tolist()
        along, across = abs(u - other_u), abs(v - other_v)
        gap_u, gap_v = along - half_u - other_half_u, across - half_v - other_half_v
        in_a_run = run == other_run and abs(first - second) == 1
        is_touching = in_a_run or (max(gap_u, gap_v) <= TOUCHING_M and min(gap_u, gap_v) < -TOUCHING_M / 2)
        if self.module.lead_length is None:
            return is_touching
        needed_m = math.hypot(along + across, z - other_z)
        if self.module.is_half_cut and is_touching and min(along, across) < _IN_LINE_M:
            shares_long_edge = needed_m < (self.module.width + self.module.length) / 2
            needed_m -= shares_long_edge * _SPLIT_BOXES_APART * self.module.width
        return needed_m + _LEAD_SLACK_M <= 2 * self.module.lead_length + 1e-9

    @cached_property
    def can_leapfrog(self) -> bool:
        """Whether the leads reach every second module of some run."""
        firsts = np.flatnonzero(self.runs[2:] == self.runs[:-2])
        if not len(firsts):
            return False
        narrowest = int(firsts[self.halves[firsts, 0].argmin()])
        return self.leads_reach(narrowest, narrowest + 2)

    @cached_property
    def _rows(self) -> Floats:
        return np.column_stack([self.points, self.heights, self.halves, self.runs])


def row_axes(corners: Floats) -> Floats:
    """Columns: unit vectors along a module's row and across it, seen from above."""
    x, y = (corners[1] - corners[0])[:2]
    return np.array([[x, -y], [y, x]]) / math.hypot(x, y)


def in_frame(shape: BaseGeometry, axes: Floats) -> BaseGeometry:
    """A shape along and across the rows, prepared for many tests."""
    turned = shapely.transform(shape, lambda xy: xy @ axes)
    shapely.prepare(turned)
    return turned


def group_modules(layout: Layout, *, has_module_electronics: bool = False) -> list[Group]:
    """With an optimiser or a microinverter under each module, its own leads go no further, so their length is moot."""
    module = layout.module.model_copy(update={"lead_length": None}) if has_module_electronics else layout.module
    modules = layout.modules
    groups = []
    for members in modules.string_groups:
        axes = row_axes(modules.corners[members[0]])
        corners = modules.corners[members, :, :2] @ axes
        index = int(modules.roof[members[0]])
        roof = layout.roofs[index]
        groups.append(
            Group(
                roof=index,
                island=int(modules.island[members[0]]),
                modules=members,
                points=corners.mean(axis=1),
                halves=np.ptp(corners, axis=1) / 2,
                heights=modules.centres[members, 2],
                runs=modules.run[members],
                axes=axes,
                outline=in_frame(roof.outline, axes),
                paths=in_frame(roof.walkways, axes),
                row_gap=roof.rack.pitch - roof.rack.depth / roof.rack.mounting.faces,
                module=module,
            )
        )
    return groups
