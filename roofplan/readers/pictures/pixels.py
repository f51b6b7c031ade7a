"""A picture's pixels as plain RGB, whatever their depth. What is transparent or has no data comes out white."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from roofplan.readers.pictures.opening import needs_gdal, opened_plain, opened_raster, orientation
from roofplan.site.errors import InputError

Window = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels."""

_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_CLIPPED_PERCENT = 0.1
_SAMPLES_ACROSS = 5
_SAMPLE_PX = 64


def picture_image(path: Path, *, longest_px: int, window: Window | None = None) -> Image.Image:
    """The picture as it is shown, or the part of `window` that is on it, shrunk to at most `longest_px` a side."""
    return PicturePixels(path).image(longest_px=longest_px, window=window)


@dataclass(frozen=True, eq=False)
class PicturePixels:
    """For many windows on one picture: a plain one is unpacked only once."""

    path: Path

    def image(self, *, longest_px: int, window: Window | None = None) -> Image.Image:
        if self._unpacked is not None:
            window = _within(window, self._unpacked.size, self.path)
            return _from_plain(self._unpacked, window, _shrunk(window, longest_px))
        with opened_raster(self.path) as raster:
            window = _within(window, (raster.width, raster.height), self.path)
            return _from_raster(raster, window, _shrunk(window, longest_px))

    @cached_property
    def _unpacked(self) -> Image.Image | None:
        if needs_gdal(self.path):
            return None
        with opened_plain(self.path) as image:
            code = 1 if image.format == "TIFF" else orientation(image)  # Pillow turns a TIFF as it loads it
            image.load()
            if image.mode.startswith(("I", "F")):
                levels = np.asarray(image)
                step = max(max(levels.shape) // (_SAMPLES_ACROSS * _SAMPLE_PX), 1)
                image = Image.fromarray(_to_bytes(levels, _range_of(levels[::step, ::step])))
            return image.transpose(_UPRIGHT[code]) if code in _UPRIGHT else image


def _within(window: Window | None, size_px: tuple[int, int], path: Path) -> Window:
    left, top, right, bottom = window or (0, 0, *size_px)
    left, top, right, bottom = max(left, 0), max(top, 0), min(right, size_px[0]), min(bottom, size_px[1])
    if left >= right or top >= bottom:
        raise InputError(path, f"the window {window} is not on the picture.", "It has {} × {} pixels.".format(*size_px))
    return left, top, right, bottom


def _shrunk(window: Window, longest_px: int) -> tuple[int, int]:
    width, height = window[2] - window[0], window[3] - window[1]
    scale = min(longest_px / max(width, height), 1)
    return max(round(width * scale), 1), max(round(height * scale), 1)


def _from_plain(image: Image.Image, window: Window, size: tuple[int, int]) -> Image.Image:
    if window != (0, 0, *image.size):
        with warnings.catch_warnings(action="ignore"):  # of its size, which has been checked
            image = image.crop(window)
    mode = "RGBA" if image.has_transparency_data else "RGB"
    if image.mode != mode:
        image = image.convert(mode)
    return _on_white(image.resize(size, Image.Resampling.LANCZOS, reducing_gap=2))


def _from_raster(raster: Any, window: Window, size: tuple[int, int]) -> Image.Image:
    from rasterio.enums import Resampling

    kinds = [kind.name for kind in raster.colorinterp]
    is_palette = kinds[0] == "palette"
    if {"red", "green", "blue"} <= set(kinds):
        bands = [kinds.index(colour) + 1 for colour in ("red", "green", "blue")]
    else:
        bands = [1, 2, 3] if raster.count >= 3 and not is_palette else [1]
    part = {"window": ((window[1], window[3]), (window[0], window[2])), "out_shape": (len(bands), size[1], size[0])}
    levels = raster.read(bands, **part, resampling=Resampling.nearest if is_palette else Resampling.average)
    # A nodata of 0 or 255 is also the level of one band in a pure colour.
    opacity = raster.read_masks(bands, **part).max(axis=0)
    if is_palette:
        colours = raster.colormap(1)
        table = np.array([colours.get(index, (255,) * 4) for index in range(int(levels.max()) + 1)], np.uint8)
        rgb = table[levels[0], :3]
    else:
        if levels.dtype != np.uint8 or "NBITS" in raster.tags(1, "IMAGE_STRUCTURE"):
            levels = _to_bytes(levels, _range_of(_samples(raster, bands)))
        rgb = np.broadcast_to(np.moveaxis(levels, 0, -1), (size[1], size[0], 3))
    return _on_white(Image.fromarray(np.dstack([rgb, opacity.astype(np.uint8)])))


def _samples(raster: Any, bands: list[int]) -> NDArray[Any]:
    """Levels from all over the picture, so that every window of it gets the same brightness."""
    rows, columns = (
        {(start, min(start + _SAMPLE_PX, side)) for start in range(0, side, math.ceil(side / _SAMPLES_ACROSS))}
        for side in raster.shape
    )
    return np.concatenate([raster.read(bands, window=at, masked=True).compressed() for at in product(rows, columns)])


def _range_of(levels: NDArray[Any]) -> tuple[float, float]:
    """The levels to show as black and as white. A 16-bit file seldom uses more than 11 or 12 of its bits."""
    levels = levels[np.isfinite(levels)].astype(float)
    for clipped in (_CLIPPED_PERCENT, 0) if levels.size else ():
        black, white = np.percentile(levels, [clipped, 100 - clipped])
        if white > black:
            return black, white
    return 0, levels.max(initial=1)


def _to_bytes(levels: NDArray[Any], black_and_white: tuple[float, float]) -> NDArray[np.uint8]:
    black, white = black_and_white
    with np.errstate(all="ignore"):
        share = np.nan_to_num((levels.astype(np.float32) - float(black)) / float(white - black), nan=1)
    return (share.clip(0, 1) * 255).round().astype(np.uint8)


def _on_white(image: Image.Image) -> Image.Image:
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image if image.mode == "RGBA" else None)
    return paper
