"""One text of the site file, and what is worked out from it on request."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from roofplan.editor.page import Page
from roofplan.editor.shapes import Shape, shapes_in
from roofplan.readers.site_file import build_site, read_raw_site
from roofplan.readers.validation import validate
from roofplan.site.errors import InputError
from roofplan.site.frame import GeoFrame
from roofplan.site.model import Location, Site
from roofplan.site.tables.roofs.sketch import Sketch


@dataclass(frozen=True, eq=False)
class Draft:
    """It may be unfinished or at fault. Only `site` minds."""

    text: str
    path: Path

    @cached_property
    def site(self) -> Site:
        """As `load_site` would read it from the disk."""
        return build_site(read_raw_site(self.path, self.text), self.path)

    @cached_property
    def tables(self) -> dict[str, Any]:
        try:
            return read_raw_site(self.path, self.text)
        except InputError:
            return {}

    @cached_property
    def unreadable(self) -> InputError | None:
        """Why it has no tables, which only a text editor can mend."""
        try:
            _ = self.tables or read_raw_site(self.path, self.text)
        except InputError as error:
            return error
        return None

    @cached_property
    def page(self) -> Page:
        try:
            return Page(validate(Sketch, self.tables.get("sketch", {}), self.path))
        except InputError:
            return Page(Sketch())

    @cached_property
    def shapes(self) -> list[Shape]:
        return list(shapes_in(self.tables, self.page))

    @cached_property
    def has_outline_files(self) -> bool:
        return any(shape.form == "file" for shape in self.shapes)

    @cached_property
    def geo(self) -> GeoFrame | None:
        """Where the page's origin is on the Earth, if that is known exactly."""
        try:
            if self.has_outline_files:
                return self.site.origin.geo
            location = validate(Location, self.tables.get("location"), self.path)
        except InputError:
            return None
        return GeoFrame(location.longitude or 0, location.latitude) if location.georeferenced else None
