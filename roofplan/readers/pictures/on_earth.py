"""From a picture's pixels to the Earth, and so to a site's frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roofplan.readers.outlines.feature import LONLAT
from roofplan.readers.outlines.reference import is_in_area_of_use
from roofplan.readers.pictures.sidecars import has_area
from roofplan.readers.points.systems import is_map_system, system, transformer
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats, GeoFrame

ASK_FOR_CRS = 'Give the EPSG code that its publisher states, as in crs = "EPSG:25832" under [background].'
_STEP_PX = 10.0


@dataclass(frozen=True, eq=False)
class Georeference:
    path: Path
    crs: str
    grid: Floats
    """The map's steps for one column and one row, and the picture's top left corner."""
    size_px: tuple[int, int]

    def to_lonlat(self, pixels: Floats) -> Floats:
        xy = pixels @ self.grid[:2] + self.grid[2]
        return np.stack(transformer(self.crs, LONLAT).transform(xy[..., 0], xy[..., 1]), axis=-1)

    @property
    def middle(self) -> GeoFrame:
        longitude, latitude = self.to_lonlat(np.array(self.size_px) / 2).tolist()
        return GeoFrame((longitude + 180) % 360 - 180, latitude)

    def in_frame(self, frame: GeoFrame) -> Floats:
        """The grid in the frame's metres, without the map's turn from north and its scale.

        Both change across a wide picture, so they are taken at the pixel nearest to the frame's origin.
        """
        grid = self._grid_at(np.array(self.size_px) / 2, frame)
        origin = -grid[2] @ np.linalg.inv(grid[:2])
        return self._grid_at(np.clip(origin, 0, self.size_px), frame)

    def _grid_at(self, pixel: Floats, frame: GeoFrame) -> Floats:
        around = pixel + _STEP_PX * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
        here, right, left, below, above = frame.to_local(self.to_lonlat(around))
        with np.errstate(invalid="ignore"):  # a quarter of the way round the Earth, the frame has no coordinates
            steps = np.array([right - left, below - above]) / (2 * _STEP_PX)
            grid = np.vstack([steps, here - pixel @ steps])
        if not has_area(grid):
            remedy = "Export it again, or give background.pixel_size."
            raise InputError(self.path, "its georeferencing gives the pixels no size on the ground.", remedy)
        return grid


def georeference(
    path: Path, grid: Floats, size_px: tuple[int, int], stated: Sequence[str], given: str | None
) -> Georeference | None:
    """In the first system that can hold the picture: those that its files state, then the one given."""
    if given and not is_map_system(given):
        raise InputError(path, f"{given[:60]!r} is not a known coordinate system of a map.", ASK_FOR_CRS)
    systems = [crs for crs in (*stated, given) if crs and is_map_system(crs)]
    east, north = np.array(size_px) / 2 @ grid[:2] + grid[2]
    for crs in systems:
        if is_in_area_of_use(crs, east, north):
            return Georeference(path, crs, grid, size_px)
    if systems:
        cause = f"its middle, ({east:.0f}, {north:.0f}), is not where {system(systems[-1]).name} is used."
        raise InputError(path, cause, ASK_FOR_CRS)
    return None
