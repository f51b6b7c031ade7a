"""Which library opens a picture, and which way up it is stored."""

import logging
import struct
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from PIL import ExifTags, Image, TiffImagePlugin, UnidentifiedImageError

from roofplan.readers.points.geotiff import opened_geotiff
from roofplan.readers.points.tile import GET_AGAIN, from_extra
from roofplan.readers.text import check_file
from roofplan.site.errors import InputError

MAX_PLAIN_PIXELS = 150_000_000
"""Of a picture that has to be unpacked whole, at four bytes each."""

_MAX_FILE_BYTES = 10**12  # a GeoTIFF is read in parts
_FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GEO_TAGS = {33550, 33922, 34264, 34735, 42113}  # pixel scale, tie points, transformation, keys, GDAL's nodata
_DAMAGE = (OSError, SyntaxError, ValueError, EOFError, struct.error)


def needs_gdal(path: Path) -> bool:
    """Whether it is a GeoTIFF, or a TIFF that is too large or too deep for Pillow."""
    check_file(path, limit=_MAX_FILE_BYTES)
    try:
        with path.open("rb") as file:
            head = file.read(4)
    except OSError as error:
        raise InputError(path, f"the file cannot be read ({error.strerror}).", "Check its permissions.") from None
    if head == b"%PDF":
        remedy = "Export the page as PNG, or take a screenshot of it, and give that."
        raise InputError(path, "a PDF cannot be a background.", remedy)
    if head not in _TIFF_MARKS:
        return False
    try:
        with opened_plain(path) as image:
            assert isinstance(image, TiffImagePlugin.TiffImageFile)
            bits = image.tag_v2.get(ExifTags.Base.BitsPerSample, (1,))
            return bool(_GEO_TAGS & set(image.tag_v2)) or (len(bits) > 1 and max(bits) > 8)
    except InputError:
        return True


def opened_raster(path: Path) -> AbstractContextManager[Any]:
    from_extra("rasterio", path, what="this TIFF")
    return opened_geotiff(path)


@contextmanager
def opened_plain(path: Path) -> Iterator[Image.Image]:
    """The picture with only its header read. Damage that shows later in the block is an `InputError` too."""
    logging.getLogger("PIL.TiffImagePlugin").setLevel(logging.CRITICAL)  # it logs what it then raises
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            if image.width * image.height > MAX_PLAIN_PIXELS:
                raise Image.DecompressionBombError
            yield image
    except Image.DecompressionBombError:
        cause = f"the picture has more than {MAX_PLAIN_PIXELS // 10**6} million pixels."
        raise InputError(path, cause, "Crop it to the site, or save it as a GeoTIFF, which is read in parts.") from None
    except UnidentifiedImageError:
        remedy = "Save it as PNG, JPEG, TIFF, WebP or BMP."
        raise InputError(path, "this is not a picture of a kind that can be read.", remedy) from None
    except _DAMAGE:
        raise InputError(path, "the picture is damaged or cut short.", GET_AGAIN) from None


def orientation(image: Image.Image) -> int:
    """The EXIF code, 1 to 8, of how the stored pixels are turned for showing."""
    try:
        # PNG's own method would unpack the whole picture, to look behind it.
        code = Image.Image.getexif(image).get(ExifTags.Base.Orientation)
    except _DAMAGE:
        return 1
    return code if isinstance(code, int) and 1 <= code <= 8 else 1


def shown_size(image: Image.Image) -> tuple[int, int]:
    width, height = image.size
    if isinstance(image, TiffImagePlugin.TiffImageFile):  # some releases of Pillow have turned its size already
        width, height = image.tag_v2[ExifTags.Base.ImageWidth], image.tag_v2[ExifTags.Base.ImageLength]
    return (height, width) if orientation(image) > 4 else (width, height)
