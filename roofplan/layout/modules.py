"""Modules, which travel as arrays. Their corners are in the site's frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from roofplan.site.frame import Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_SAME_FACING = math.cos(math.radians(1))
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


@dataclass(frozen=True, eq=False)
class Modules:
    """Modules as parallel arrays. A module's id is its index plus one."""

    corners: Floats
    """Shape (n, 4, 3): low left, low right, high right, high left, seen from in front."""
    roof: Ints
    """Index into `Layout.roofs`. The modules of one roof follow one another."""
    row: Ints
    """Modules of one row share a front edge line and a rack. Numbered on each roof from 0, front to back."""
    run: Ints
    """Modules side by side on one pair of rails share a run, and follow one another in the arrays. Site-wide."""
    island: Ints
    """Numbered on each roof. Paths part one island from the next, and a string keeps to one."""
    shared_normal: Floats | None = None
    """Where they are known to be on one plane and to face one way, which spares finding and comparing each one's."""

    def __len__(self) -> int:
        return len(self.corners)

    @classmethod
    def joined(cls, parts: Sequence["Modules"]) -> "Modules":
        """Several roofs' modules, each of which numbers its runs from 0."""
        if len(parts) == 1:
            return parts[0]
        first_runs = accumulate([part.run.item(-1) + 1 if len(part) else 0 for part in parts[:-1]], initial=0)
        keys = ("corners", "roof", "row", "island")
        corners, roof, row, island = (np.concatenate([vars(part)[key] for part in parts]) for key in keys)
        runs = [part.run + first for part, first in zip(parts, first_runs, strict=True)]
        return cls(corners, roof, row, np.concatenate(runs), island)

    def cross_sections(self, along: Floats) -> Ints:
        """Numbers one roof's modules by their slot in a rack. `along` is the unit vector of the rows."""
        x = (self.centres - self.centres[:1]) @ along
        return np.unique(self.row * 2**32 + np.rint(x * 50 + 0.123).astype(np.int64), return_inverse=True)[1]

    def take(self, which: Mask | Ints) -> "Modules":
        """Some of the modules. A run that loses one from its middle becomes two."""
        if which.dtype == bool and np.count_nonzero(which) == len(self):
            return self
        index = np.arange(len(self))[which]
        run = self.run[index]
        starts = np.zeros(len(index), np.int64)
        starts[1:] = (run[1:] != run[:-1]) | (index[1:] - index[:-1] != 1)
        corners, run = self.corners.take(index, axis=0), starts.cumsum()
        return Modules(corners, self.roof[index], self.row[index], run, self.island[index], self.shared_normal)

    @cached_property
    def string_groups(self) -> list[Ints]:
        """The modules that may share a string: those of one island that face one way. By roof, then by island."""
        if not np.count_nonzero(self.island):
            return self.facing_groups
        groups = [
            face[self.island[face] == each] for face in self.facing_groups for each in np.unique(self.island[face])
        ]
        roof_in_turn = np.cumsum(np.diff(self.roof, prepend=-1) != 0)  # which renumbering the roofs does not change
        return sorted(groups, key=lambda group: (roof_in_turn[group[0]], self.island[group[0]]))

    @cached_property
    def facing_groups(self) -> list[Ints]:
        """The modules on one roof plane that face one way."""
        if self.shared_normal is not None:
            return [np.arange(len(self))] if len(self) else []
        groups = []
        last_of_roofs = (self.roof[1:] != self.roof[:-1]).nonzero()[0].tolist()
        for before, last in pairwise([-1, *last_of_roofs, len(self) - 1]):
            left = np.arange(before + 1, last + 1)
            while len(left):
                normals = self.normals.take(left, axis=0)
                alike = normals @ normals[0] >= _SAME_FACING
                groups.append(left[alike])
                left = left[~alike]
        return groups

    @cached_property
    def centres(self) -> Floats:
        return self.corners.mean(axis=1)

    @cached_property
    def normals(self) -> Floats:
        if self.shared_normal is not None:
            return self.shared_normal[None].repeat(len(self), axis=0)
        along, up = self.corners[:, 1] - self.corners[:, 0], self.corners[:, 3] - self.corners[:, 0]
        across = along[:, _NEXT] * up[:, _LAST] - along[:, _LAST] * up[:, _NEXT]  # np.cross is slow on a few modules
        return across / np.sqrt((across * across).sum(axis=1, keepdims=True))

    @cached_property
    def tilts(self) -> Floats:
        return np.degrees(np.arccos(np.maximum(np.minimum(self.normals[:, 2], 1), -1))).round(3)

    @cached_property
    def azimuths(self) -> Floats:
        """Compass degrees; 180 for a level module."""
        facing = np.degrees(np.arctan2(self.normals[:, 0], self.normals[:, 1])).round(3) % 360
        return np.where(self.tilts > 0, facing, 180.0)


@dataclass(frozen=True, eq=False)
class ModuleLight:
    """Each module's yearly light from the sun and the sky. Shade between the rows of one roof is not counted."""

    in_the_open: Floats
    """kWh/m²; under a typical sky, as a share of that on level ground."""
    shade_loss: Floats
    """The share of it that obstacles, parapets, neighbours and other roofs take."""
    is_typical: bool
    """Whether a typical sky stood in for the site's weather."""

    @property
    def received(self) -> Floats:
        return self.in_the_open * (1 - self.shade_loss)
