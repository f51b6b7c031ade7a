"""What a tile's coordinates mean, and the way from a map grid to a site's frame."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer

from roofplan.readers.outlines.feature import LONLAT
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.reference import is_in_area_of_use
from roofplan.readers.points.tile import Tile
from roofplan.readers.text import read_text
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats, GeoFrame
from roofplan.site.units import METRES_PER_UNIT, unit_named

_ASK = "Pass --crs with the EPSG code that the publisher gives, as in --crs EPSG:25832."
_STEP_M = 50.0


@dataclass(frozen=True)
class MapGrid:
    """A projected system, with its eastings and northings counted in metres whatever its own unit."""

    crs: str

    @property
    def name(self) -> str:
        return system(self.crs).name

    @property
    def unit_m(self) -> float:
        return system(self.crs).axis_info[0].unit_conversion_factor

    def take_in(self, crs: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Positions in another system, or in this one's own unit, on this grid."""
        if crs != self.crs:
            x, y = transformer(crs, self.crs).transform(x, y)
        return x * self.unit_m, y * self.unit_m

    def give_out(self, crs: str, xy: Floats) -> Floats:
        own = xy / self.unit_m
        if crs == self.crs:
            return own
        return np.stack(transformer(crs, self.crs).transform(own[..., 0], own[..., 1], direction="INVERSE"), axis=-1)

    def from_lonlat(self, lonlat: Floats) -> Floats:
        return np.stack(self.take_in(LONLAT, lonlat[..., 0], lonlat[..., 1]), axis=-1)

    def to_lonlat(self, xy: Floats) -> Floats:
        return self.give_out(LONLAT, xy)

    def placement(self, near: Floats, frame: GeoFrame) -> "Placement":
        steps = _STEP_M * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
        here, east, west, north, south = frame.to_local(self.to_lonlat(near + steps))
        return Placement(near, here, np.array([east - west, north - south]) / (2 * _STEP_M))


@dataclass(frozen=True, eq=False)
class Placement:
    """From a map grid to a site's frame, round one building. It takes out the grid's turn from north, and its scale."""

    on_grid: Floats
    in_frame: Floats
    axes: Floats

    def __call__(self, xy: Floats) -> Floats:
        return (xy - self.on_grid) @ self.axes + self.in_frame


@lru_cache(maxsize=64)
def system(crs: str) -> CRS:
    return CRS.from_user_input(f"EPSG:{crs}" if crs.isdigit() else crs)


@lru_cache(maxsize=64)
def transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(system(source).to_2d(), system(target).to_2d(), always_xy=True)


def grid_for(crs: str, tile: Tile) -> MapGrid:
    """The tile's own grid; for a tile in degrees, one that is true at its middle."""
    if system(crs).is_projected:
        return MapGrid(crs)
    longitude, latitude = transformer(crs, LONLAT).transform(*_middle(tile))
    return MapGrid(f"+proj=tmerc +lon_0={longitude:.4f} +lat_0={latitude:.4f} +datum=WGS84 +type=crs")


def crs_of(tile: Tile, given: str | None, notes: ReadingNotes, *, hint: str = "") -> str:
    """`given`, or else the file's own, or that of a .prj file beside it."""
    beside = tile.path.with_suffix(".prj")
    stated = tile.crs or (read_text(beside).strip() if beside.is_file() else None)
    usable = stated if stated and is_map_system(stated) else None
    if given and not is_map_system(given):
        raise InputError("--crs", f"{given[:60]!r} is not a known coordinate system of a map.", _ASK)
    crs = given or usable
    if not crs:
        cause = "its coordinate system is not stated."
        if stated:
            cause = f"its coordinate system is stated too loosely to place it ({' '.join(stated.split())[:60]})."
        raise InputError(tile.path, cause, hint or _ASK)
    east, north = _middle(tile)
    if not is_in_area_of_use(crs, east, north):
        cause = f"its points, near ({east:.0f}, {north:.0f}), are not where {system(crs).name} is used."
        raise InputError(tile.path, cause, f"{_ASK} Eastings must come before northings.")
    if given and usable and not _agree(given, usable, tile):
        message = f"The height data says it is in {system(usable).name}, but is read as {system(given).name}."
        notes.add("crs-differs", "warning", message, "Leave out --crs to use the files' own.")
    return crs


def z_unit_of(tile: Tile, crs: str, given: str | None, notes: ReadingNotes) -> float:
    """Metres in one unit of height. It need not be the unit of the eastings."""
    if given:
        if not (name := unit_named(given)):
            raise InputError("--z-units", f"'{given}' is not a unit.", "Give m, ft, us-ft or cm.")
        return METRES_PER_UNIT[name]
    own = tile.crs if tile.crs and is_map_system(tile.crs) else crs
    for stated in (_vertical_unit(crs), tile.z_unit_m, _vertical_unit(own)):
        if stated:
            return stated
    across = system(crs).axis_info[0].unit_conversion_factor if system(crs).is_projected else 1.0
    if across != 1:
        message = "The heights' unit is not stated, so it is taken as that of the eastings: feet."
        notes.add("z-units-assumed", "warning", message, "If the roofs come out too low and flat, pass --z-units m.")
    return across


def _vertical_unit(crs: str) -> float | None:
    return next((axis.unit_conversion_factor for axis in system(crs).axis_info if axis.direction == "up"), None)


def _middle(tile: Tile) -> tuple[float, float]:
    west, south, east, north = tile.bounds
    return (west + east) / 2, (south + north) / 2


def is_map_system(crs: str) -> bool:
    try:
        transformer(crs, LONLAT)
    except (RuntimeError, ValueError):  # pyproj's errors are RuntimeErrors
        return False
    return system(crs).is_projected or system(crs).is_geographic


def _agree(first: str, second: str, tile: Tile) -> bool:
    """Whether two systems put the tile in the same place, to about a metre."""
    one, other = (transformer(crs, LONLAT).transform(*_middle(tile)) for crs in (first, second))
    return bool(np.allclose(one, other, rtol=0, atol=1e-5))
