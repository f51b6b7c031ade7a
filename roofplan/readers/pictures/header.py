"""What a picture says of itself: its size, and its place if it has one."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from roofplan.readers.outlines.feature import LONLAT
from roofplan.readers.pictures.opening import needs_gdal, opened_plain, opened_raster, orientation, shown_size
from roofplan.readers.pictures.sidecars import find_sidecars, has_area, read_aux, read_prj, read_world_file
from roofplan.site.frame import Floats

if TYPE_CHECKING:
    from roofplan.readers.pictures.on_earth import Georeference

_COARSEST_DEG = 1e-4
"""About 11 m. As metres it would be a tenth of a millimetre, which no picture of a site has."""


@dataclass(frozen=True)
class PictureFile:
    path: Path
    width_px: int
    height_px: int
    centre: tuple[float, float] | None = None
    """Latitude and longitude, if it places itself on the Earth."""
    pixel_size_m: float | None = None
    """On the ground. A world file with no coordinate system is taken to be in metres."""
    sidecars: tuple[Path, ...] = ()
    georeference: "Georeference | None" = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, eq=False)
class Header:
    """What is in the picture's own file."""

    size_px: tuple[int, int]
    """As it is shown."""
    orientation: int = 1
    grid: Floats | None = None
    crs: str | None = None


def read_header(path: Path) -> Header:
    if not needs_gdal(path):
        with opened_plain(path) as image:
            return Header(shown_size(image), orientation(image))
    with opened_raster(path) as raster:
        grid = np.array(raster.transform.column_vectors)
        is_placed = has_area(grid) and not raster.transform.is_identity
        crs = raster.crs.to_wkt() if raster.crs else None
        return Header((raster.width, raster.height), grid=grid if is_placed else None, crs=crs)


def read_picture(path: Path, crs: str | None = None) -> PictureFile:
    """A picture's size as it is shown, and its place, without reading its pixels.

    `crs` serves if neither the file nor its sidecars name a coordinate system.
    """
    header = read_header(path)
    beside = find_sidecars(path)
    grid, aux_crs = read_aux(beside.aux) if beside.aux else (None, None)
    if grid is None:  # the order is GDAL's
        grid = header.grid
    if grid is None and beside.world:
        grid = read_world_file(beside.world)
    if grid is None:
        return PictureFile(path, *header.size_px, sidecars=beside.paths)
    grid = _as_shown(grid, header)
    stated = [name for name in (aux_crs, header.crs, beside.prj and read_prj(beside.prj)) if name]
    crs = crs or (LONLAT if _is_in_degrees(grid) else None)
    placed = None
    if stated or crs:
        from roofplan.readers.pictures.on_earth import georeference  # brings in pyproj

        placed = georeference(path, grid, header.size_px, stated, crs)
    if placed is None:
        return PictureFile(path, *header.size_px, pixel_size_m=_pixel_size(grid), sidecars=beside.paths)
    middle = placed.middle
    centre = middle.latitude, middle.longitude
    return PictureFile(path, *header.size_px, centre, _pixel_size(placed.in_frame(middle)), beside.paths, placed)


def _as_shown(grid: Floats, header: Header) -> Floats:
    """A world file counts the pixels as they are stored, whatever EXIF says."""
    across, down, corner = grid
    if header.orientation > 4:
        across, down = down, across
    if header.orientation in (2, 3, 6, 7):
        across, corner = -across, corner + across * header.size_px[0]
    if header.orientation in (3, 4, 7, 8):
        down, corner = -down, corner + down * header.size_px[1]
    return np.array([across, down, corner])


def _pixel_size(grid: Floats) -> float:
    return math.sqrt(abs(np.linalg.det(grid[:2])))


def _is_in_degrees(grid: Floats) -> bool:
    return _pixel_size(grid) < _COARSEST_DEG and abs(grid[2, 0]) <= 360 and abs(grid[2, 1]) <= 90
