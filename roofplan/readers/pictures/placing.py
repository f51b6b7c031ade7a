"""Where a background picture lies on the site."""

import math

import numpy as np

from roofplan.readers.pictures.header import PictureFile, read_header, read_picture
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats, GeoFrame, metres_apart
from roofplan.site.picture import PlacedPicture
from roofplan.site.tables.roofs.background import Background
from roofplan.site.tables.roofs.sketch import Sketch
from roofplan.site.units import METRES_PER_UNIT, to_metres

_OUT_OF_REACH_M = 1_000_000
"""Well before the site's frame stops having coordinates."""


def place_picture(background: Background, sketch: Sketch, geo: GeoFrame | None) -> PlacedPicture:
    """`background` has its lengths as they were typed; `geo` is the site's frame, if it has a place on the Earth."""
    if background.pixel_size is not None:
        size_px = read_header(background.file).size_px
        grid = _on_page(background, background.pixel_size, sketch)
    else:
        file = read_picture(background.file, background.crs)
        size_px = file.width_px, file.height_px
        grid = _on_earth(file, geo)
        grid[2] += background.shift
    return PlacedPicture(background.file, *size_px, background.credit, tuple((grid.ravel() + 0.0).tolist()))


def _on_page(background: Background, pixel_size: float | str, sketch: Sketch) -> Floats:
    def metres(length: float | str) -> float:
        return to_metres(length) if isinstance(length, str) else length * METRES_PER_UNIT[sketch.units]

    steps = metres(pixel_size) * np.array([[1, 0], [0, -1]]) @ _clockwise(background.turn)
    return np.vstack([steps, [metres(length) for length in background.top_left]]) @ _clockwise(sketch.bearing)


def _clockwise(degrees: float) -> Floats:
    """Turns the rows that it is multiplied on to."""
    cos, sin = round(math.cos(math.radians(degrees)), 15), round(math.sin(math.radians(degrees)), 15)
    return np.array([[cos, -sin], [sin, cos]])


def _on_earth(file: PictureFile, geo: GeoFrame | None) -> Floats:
    if file.pixel_size_m is None:
        remedy = "Give pixel_size under [background]: a length on the ground, divided by the pixels that it spans."
        raise InputError(file.path, "the picture has no scale.", remedy)
    by_hand = f'or place it yourself, with pixel_size = "{file.pixel_size_m:.4g} m" and top_left.'
    if file.georeference is None:
        remedy = f'Give its EPSG code under [background], as in crs = "EPSG:25832"; {by_hand}'
        raise InputError(file.path, "its coordinate system is not stated, or too loosely to place it.", remedy)
    middle = file.georeference.middle
    where = f"latitude {middle.latitude:.6f}, longitude {middle.longitude:.6f}"
    if geo is None:
        remedy = f"Give the latitude and longitude of the point (0, 0) and set location.georeferenced = true; {by_hand}"
        raise InputError(file.path, f"the picture is georeferenced, at {where}, but the site is not.", remedy)
    apart = metres_apart(np.array([middle.longitude, middle.latitude]), np.array([geo.longitude, geo.latitude]))
    if apart > _OUT_OF_REACH_M:
        cause = f"the picture is at {where}, {apart / 1000:,.0f} km from the site."
        raise InputError(file.path, cause, "Check the site's location, and the picture's coordinate system.")
    return file.georeference.in_frame(geo)
