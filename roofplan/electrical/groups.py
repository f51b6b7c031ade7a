"""Modules that may share a string: those on one roof plane that face one way."""

import math
from dataclasses import dataclass

import numpy as np

from roofplan.layout.result import Ints, Mask, Modules
from roofplan.site.frame import Floats

_SAME_FACING = math.cos(math.radians(1))
_TOUCHING = 0.35  # metres between frames that the modules' own leads span


@dataclass(frozen=True, eq=False)
class Group:
    """Arrays run in step with `modules`, and a module's place in them is its local index."""

    roof: int
    modules: Ints
    """Indices into the layout's modules."""
    points: Floats
    """Centres seen from above, along the rows and across them."""
    halves: Floats
    """Half of each module's extent in those directions."""
    runs: Ints
    axes: Floats
    """Columns: those directions."""

    def __len__(self) -> int:
        return len(self.modules)

    def jumps(self, first: Ints, second: Ints) -> Floats:
        """Metres of cable from each module to its partner, by square turns; 0 where their own leads reach."""
        apart = np.abs(self.points[first] - self.points[second])
        gaps = apart - self.halves[first] - self.halves[second]
        touching = (gaps.max(axis=-1) <= _TOUCHING) & (gaps.min(axis=-1) < -_TOUCHING / 2)
        beside = (self.runs[first] == self.runs[second]) & (np.abs(first - second) == 1)
        return np.where(touching | beside, 0.0, apart.sum(axis=-1))


def row_axes(corners: Floats) -> Floats:
    """Columns: unit vectors along a module's row and across it, seen from above."""
    x, y = (corners[1] - corners[0])[:2]
    return np.array([[x, -y], [y, x]]) / math.hypot(x, y)


def group_modules(modules: Modules) -> list[Group]:
    groups = []
    order = np.argsort(modules.roof, kind="stable")
    for left in np.split(order, np.flatnonzero(np.diff(modules.roof[order])) + 1):
        while len(left):
            alike = modules.normals[left] @ modules.normals[left[0]] >= _SAME_FACING
            members, left = left[alike], left[~alike]
            axes = row_axes(modules.corners[members[0]])
            corners = modules.corners[members, :, :2] @ axes
            halves = np.ptp(corners, axis=1) / 2
            roof = int(modules.roof[members[0]])
            groups.append(Group(roof, members, corners.mean(axis=1), halves, modules.run[members], axes))
    return groups


def without_leftovers(modules: Modules, groups: list[Group], leftovers: tuple[int, ...]) -> Mask:
    """Which modules stay. Whole small runs go first, then the ends of long ones, so that none is left alone."""
    keep = np.ones(len(modules), dtype=bool)
    for group, count in zip(groups, leftovers, strict=True):
        if not count:
            continue
        runs = sorted(
            (run.tolist() for run in np.split(group.modules, np.flatnonzero(np.diff(group.runs)) + 1)), key=len
        )
        while runs and len(runs[0]) <= count:
            count -= len(runs[0])
            keep[runs.pop(0)] = False
        for _ in range(count):
            keep[max(runs, key=len).pop()] = False
    return keep
