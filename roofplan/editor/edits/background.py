"""Setting the picture, and bringing it to scale, to north and under the roofs."""

import math
import os
from pathlib import Path
from typing import Literal

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import Edit, PagePoint, Typed, map_points, point_paths, typed_length, write_points
from roofplan.editor.edits.location import set_origin
from roofplan.editor.page import written, written_point
from roofplan.editor.picture import ShownPicture, shown_picture
from roofplan.editor.record.document import Document, value_at
from roofplan.editor.record.sections import KeyPath
from roofplan.readers.pictures import read_picture
from roofplan.site.errors import InputError
from roofplan.site.frame import GeoFrame

_TABLE = ("background",)
_SIZE_KEYS: tuple[KeyPath, ...] = (("radius",), ("size",), ("repeat", "spacing"))
_COMPASS_KEYS: tuple[KeyPath, ...] = (("facing",), ("ridge_azimuth",), ("azimuth",), ("framing", "azimuth"))


def set_picture(document: Document, draft: Draft, file: Path, *, credit: str = "") -> None:
    """A picture that knows where it is places a new site. Under roofs that do not, it is placed by hand."""
    picture = read_picture(file)
    name = _as_named_from(draft.path.parent, file)
    if document.get((*_TABLE, "file")) == name:
        return
    for key in list(document.get(_TABLE) or ()):
        document.delete((*_TABLE, key))
    document.set((*_TABLE, "file"), name)
    if credit:
        document.set((*_TABLE, "credit"), credit)
    if picture.centre and not draft.shapes:
        latitude, longitude = (round(angle, 6) for angle in picture.centre)
        set_origin(document, GeoFrame(longitude, latitude))
    elif picture.pixel_size_m and not (picture.centre and draft.geo):
        size = picture.pixel_size_m / draft.page.unit_m
        document.set((*_TABLE, "pixel_size"), _significant(size))
        document.set((*_TABLE, "top_left"), written_point([-size * picture.width_px / 2, size * picture.height_px / 2]))
        if draft.page.sketch.bearing:
            document.set((*_TABLE, "turn"), -draft.page.sketch.bearing)


class _TwoPoints(Edit):
    start: PagePoint
    end: PagePoint
    is_traced: bool = False
    """Whether the shapes were drawn from this picture, and so go with it."""

    def picture(self, draft: Draft) -> ShownPicture:
        if self.start == self.end:
            raise InputError("picture", "the two points are the same.", "Click two points well apart.")
        picture = _picture(draft)
        if picture.places_itself:
            raise InputError(picture.placed.path.name, "this picture has its own scale and north.")
        return picture


class ScalePicture(_TwoPoints):
    edit: Literal["scale-picture"]
    length: Typed

    def apply(self, document: Document, draft: Draft) -> None:
        picture = self.picture(draft)
        factor = typed_length(draft.page, self.length) / math.dist(self.start, self.end)
        fixed = (0, 0) if self.is_traced else self.start

        def scaled(point: list[float]) -> list[float]:
            return [at + factor * (each - at) for each, at in zip(point, fixed, strict=True)]

        document.set((*_TABLE, "pixel_size"), _significant(factor * picture.pixel_size))
        document.set((*_TABLE, "top_left"), written_point(scaled(picture.top_left)))
        for shape in draft.shapes if self.is_traced else ():
            for path in point_paths(shape):
                map_points(document, draft.page, path, scaled)
            for path in ((*shape.path, *key) for key in _SIZE_KEYS):
                if isinstance(size := document.get(path), list):
                    map_points(document, draft.page, path, scaled)
                elif size:
                    write_points(document, draft.page, path, factor * draft.page.length(size))


class SetNorth(_TwoPoints):
    """From `start` to `end` is north on the picture. Traced shapes stay on it, so then the page's bearing changes."""

    edit: Literal["north"]

    def apply(self, document: Document, draft: Draft) -> None:
        picture = self.picture(draft)
        bearing = draft.page.sketch.bearing
        north_on_page = math.degrees(math.atan2(self.end[0] - self.start[0], self.end[1] - self.start[1]))
        turn = round(-north_on_page - bearing, 1)
        if self.is_traced:
            document.set(("sketch", "bearing"), written((bearing + turn) % 360))
            for path in ((*shape.path, *key) for shape in draft.shapes for key in _COMPASS_KEYS):
                if isinstance(azimuth := document.get(path), int | float):
                    document.set(path, written((azimuth + turn) % 360))
            return
        cos, sin = math.cos(math.radians(turn)), math.sin(math.radians(turn))
        (x, y), (middle_x, middle_y) = picture.top_left, picture.middle
        x, y = x - middle_x, y - middle_y
        document.set((*_TABLE, "top_left"), written_point([middle_x + x * cos + y * sin, middle_y + y * cos - x * sin]))
        document.set((*_TABLE, "turn"), written((picture.background.turn + turn + 180) % 360 - 180))


class MovePicture(Edit):
    edit: Literal["move-picture"]
    by: PagePoint

    def apply(self, document: Document, draft: Draft) -> None:
        picture = _picture(draft)
        if picture.places_itself:
            document.set((*_TABLE, "shift"), written_point(picture.background.shift + draft.page.to_site(self.by)))
        else:
            x, y = picture.top_left
            document.set((*_TABLE, "top_left"), written_point([x + self.by[0], y + self.by[1]]))


class RemovePicture(Edit):
    """Its file stays where it is."""

    edit: Literal["remove-picture"]

    def apply(self, document: Document, draft: Draft) -> None:
        document.delete(_TABLE)


def _picture(draft: Draft) -> ShownPicture:
    if not value_at(draft.tables, _TABLE):
        raise InputError(draft.path, "there is no picture.", "Add one first.")
    return shown_picture(draft)


def _as_named_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _significant(number: float) -> float:
    return float(f"{number:.6g}")
