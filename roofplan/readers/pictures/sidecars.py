"""The small files beside a picture that place it: a world file, a .prj, and GDAL's or ArcGIS's .aux.xml."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from defusedxml import ElementTree

from roofplan.readers.text import read_text
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats

_MAX_BYTES = 5_000_000
_SIX_LINES = "A world file has six numbers, one on each line. Export the picture again, or give background.pixel_size."


@dataclass(frozen=True)
class Sidecars:
    world: Path | None
    prj: Path | None
    aux: Path | None

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(path for path in (self.world, self.prj, self.aux) if path)


def find_sidecars(path: Path) -> Sidecars:
    kind = path.suffix[1:].lower()
    worlds = [f".{kind[:1]}{kind[-1:]}w", f".{kind}w", ".wld"]
    return Sidecars(_beside(path, worlds), _beside(path, [".prj"]), _beside(path, [".aux.xml"]))


def _beside(path: Path, endings: Sequence[str]) -> Path | None:
    names = (stem + case for end in endings for stem in (path.name, path.stem) for case in (end, end.upper()))
    # Path.is_file raises for a name that is too long.
    return next((path.parent / name for name in names if os.path.isfile(path.parent / name)), None)  # noqa: PTH113


def read_world_file(path: Path) -> Floats:
    """The map's steps for one column and one row, and the picture's top left corner, as three rows.

    The file gives the middle of the top left pixel.
    """
    grid = _grid(read_text(path, limit=_MAX_BYTES).replace("\x1a", "").split(), path)
    grid[2] -= (grid[0] + grid[1]) / 2
    return grid


def read_prj(path: Path) -> str:
    return read_text(path, limit=_MAX_BYTES).strip()


def read_aux(path: Path) -> tuple[Floats | None, str | None]:
    """The grid, as `read_world_file` gives it, and the coordinate system. Many hold only statistics."""
    try:
        root = ElementTree.fromstring(read_text(path, limit=_MAX_BYTES))
    except (ElementTree.ParseError, ValueError):
        raise InputError(path, "the XML is damaged.", "Export the picture again, or delete this file.") from None
    crs = (root.findtext("SRS") or root.findtext(".//WKT") or "").strip() or None
    numbers = (root.findtext("GeoTransform") or "").replace(",", " ").split()
    if len(numbers) != 6:
        return None, crs
    return _grid([numbers[index] for index in (1, 4, 2, 5, 0, 3)], path), crs


def _grid(words: Sequence[str], path: Path) -> Floats:
    if len(words) != 6:
        raise InputError(path, f"it holds {len(words)} values, not six.", _SIX_LINES)
    grid = np.array([_number(word, path) for word in words]).reshape(3, 2)
    if not has_area(grid):
        raise InputError(path, "it gives the pixels no size.", _SIX_LINES)
    return grid


def has_area(grid: Floats) -> bool:
    return bool(np.isfinite(grid).all() and np.linalg.cond(grid[:2]) < 1e4)


def _number(word: str, path: Path) -> float:
    # Programs write the decimal comma of their locale, and Fortran writes D for E.
    plain = re.sub("[dD]", "e", word.replace(",", ".").replace("−", "-"))
    try:
        number = float(plain)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e12:
        raise InputError(path, f"{word[:30]!r} is not a coordinate.", _SIX_LINES)
    return number
