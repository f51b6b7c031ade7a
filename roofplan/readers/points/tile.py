"""What every format of height data is read into."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from roofplan.site.errors import InputError
from roofplan.site.frame import Floats

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

CHUNK_POINTS = 1_000_000
GET_AGAIN = "Download or export it again."


@dataclass(frozen=True)
class Tile:
    """What a file says of itself, in its own coordinates."""

    path: Path
    format: Literal["las", "xyz", "geotiff"]
    bounds: Bounds
    count: int
    crs: str | None = None
    z_unit_m: float | None = None
    """The unit of its heights, where it is stated apart from `crs`."""
    cell: float | None = None
    """The spacing of its points, if they are a grid."""


@dataclass(frozen=True, eq=False)
class Points:
    x: Floats
    y: Floats
    z: Floats
    classes: NDArray[np.uint8]
    """ASPRS classes; 0 where the file has none."""
    has_later_return: NDArray[np.bool_]

    @classmethod
    def plain(cls, x: Floats, y: Floats, z: Floats) -> "Points":
        return cls(x, y, z, np.zeros(len(x), np.uint8), np.zeros(len(x), bool))

    def __len__(self) -> int:
        return len(self.x)

    def take(self, which: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Points":
        return Points(self.x[which], self.y[which], self.z[which], self.classes[which], self.has_later_return[which])

    def within(self, bounds: Bounds) -> "Points":
        west, south, east, north = bounds
        return self.take((self.x >= west) & (self.x <= east) & (self.y >= south) & (self.y <= north))


def joined(parts: Iterable[Points]) -> Points:
    every = [Points.plain(*np.zeros((3, 0))), *parts]
    return Points(*(np.concatenate([getattr(part, name) for part in every]) for name in Points.__dataclass_fields__))


def extent(chunks: Iterable[Points], path: Path) -> tuple[Bounds, int]:
    """The bounds and the number of the points, for a file that does not state them."""
    rows = [(part.x.min(), part.y.min(), part.x.max(), part.y.max(), len(part)) for part in chunks if len(part)]
    if not rows:
        raise no_points(path)
    west, south, east, north, counts = np.array(rows).T
    return (float(west.min()), float(south.min()), float(east.max()), float(north.max())), int(counts.sum())


def no_points(path: Path) -> InputError:
    return InputError(path, "the file holds no points.", "Leave it out, or export it again with its points.")


def from_extra(name: str, path: Path, *, what: str = "this height data") -> ModuleType:
    """A library of the `survey` extra."""
    try:
        return import_module(name)
    except ImportError:
        remedy = 'In roofplan\'s own folder, run `pip install ".[survey]"`.'
        raise InputError(path, f"reading {what} needs the survey extra.", remedy) from None
