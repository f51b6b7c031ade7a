"""Surface models as GeoTIFF: one height for each cell."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from roofplan.readers.points.tile import CHUNK_POINTS, GET_AGAIN, Bounds, Points, Tile, from_extra
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats
from roofplan.site.units import METRES_PER_UNIT, unit_named

_CACHE_BYTES = 64 << 20  # rasterio takes bytes, where GDAL itself takes megabytes
_BAND_UNITS = {"us survey foot": "us-ft", "foot_us": "us-ft", "ftus": "us-ft"}


def open_geotiff(path: Path) -> Tile:
    with opened_geotiff(path) as raster:
        if raster.dtypes[0] == "uint8" or raster.count > 2:
            cause = "this is a picture, not a model of heights."
            raise InputError(path, cause, "Give the surface model (DSM), or the LAS or LAZ tile.")
        grid = raster.transform
        if grid.is_identity:
            cause = "the raster does not say where its cells are."
            raise InputError(path, cause, "Export it as GeoTIFF, or put its world file (.tfw) beside it.")
        # The last rows are the ones that a download loses.
        raster.read(1, window=((raster.height - 1, raster.height), (0, raster.width)))
        x, y = _placed(grid, np.array([0, 0, 1, 1]) * raster.width, np.array([0, 1, 0, 1]) * raster.height)
        stated = (raster.units[0] or "").lower()
        unit = _BAND_UNITS.get(stated) or unit_named(stated)
        return Tile(
            path,
            "geotiff",
            bounds=(float(x.min()), float(y.min()), float(x.max()), float(y.max())),
            count=raster.width * raster.height,
            crs=raster.crs.to_wkt() if raster.crs else None,
            z_unit_m=METRES_PER_UNIT[unit] if unit else None,
            cell=math.sqrt(abs(grid.determinant)),
        )


def read_geotiff(tile: Tile, wanted: Bounds) -> Iterator[Points]:
    """The middle of each cell that has a height, in the rows and columns that `wanted` spans."""
    west, south, east, north = wanted
    with opened_geotiff(tile.path) as raster:
        columns, rows = _placed(~raster.transform, np.array([west, west, east, east]), np.array([south, north] * 2))
        left, right = np.clip([columns.min(), columns.max() + 1], 0, raster.width).astype(int).tolist()
        top, bottom = np.clip([rows.min(), rows.max() + 1], 0, raster.height).astype(int).tolist()
        step = max(CHUNK_POINTS // max(right - left, 1), 1)
        for first in range(top, bottom if right > left else top, step):
            cells = raster.read(1, window=((first, min(first + step, bottom)), (left, right)), masked=True)
            row, column = np.nonzero(~np.ma.getmaskarray(cells) & np.isfinite(cells.data))
            z = cells.data[row, column].astype(float) * raster.scales[0] + raster.offsets[0]
            yield Points.plain(*_placed(raster.transform, column + left + 0.5, row + first + 0.5), z)


def _placed(grid: Any, first: np.ndarray, second: np.ndarray) -> tuple[Floats, Floats]:
    return grid.a * first + grid.b * second + grid.c, grid.d * first + grid.e * second + grid.f


@contextmanager
def opened_geotiff(path: Path) -> Iterator[Any]:
    rasterio = from_extra("rasterio", path)
    logging.getLogger("rasterio").setLevel(logging.CRITICAL)  # it logs what it then raises
    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GTIFF_REPORT_COMPD_CS=True):
            with warnings.catch_warnings(action="ignore"):
                raster = rasterio.open(path.resolve(), driver="GTiff")
            with raster:
                yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, MemoryError):
        raise InputError(path, "the GeoTIFF is damaged or cut short.", GET_AGAIN) from None
