"""What a site file draws on the page, read leniently: a shape that is at fault must still be shown and mended."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.editor.page import Page
from roofplan.editor.record.document import value_at
from roofplan.editor.record.sections import KeyPath

Form = Literal["outline", "line", "circle", "point", "file"]
ON_ROOF = ("obstacle", "keep_out", "walkway", "dormer")
EQUIPMENT: KeyPath = ("electrical", "equipment")
_WORDS = {"keep_out": "keep-out", "holes": "hole", "equipment": "inverter", "remove": "removed module"}


@dataclass(frozen=True, eq=False)
class Shape:
    path: KeyPath
    kind: str
    """The key of its list in the site file."""
    form: Form
    points: list[list[float]] = field(default_factory=list)
    """A circle's are its centre alone."""
    points_at: KeyPath = ()
    """Where they are written. A rectangle that is given by its size has no such place."""
    radius: float | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        if self.keys.get("name"):
            return str(self.keys["name"])
        is_tree = self.kind == "neighbour" and self.form == "circle"
        word = "tree" if is_tree else str(self.keys.get("kind") or _WORDS.get(self.kind, self.kind))
        return f"{word} {self.path[-1] + 1}" if isinstance(self.path[-1], int) and self.path[-1] else word

    @property
    def is_locked(self) -> bool:
        """Whether it is another's measurement, which has to be taken over before it is reshaped."""
        return self.form == "file" or "survey" in self.keys

    @property
    def geometry(self) -> BaseGeometry:
        if self.form == "outline" and len(self.points) > 2:
            return shapely.make_valid(shapely.Polygon(self.points))
        if len(self.points) > 1:
            return shapely.LineString(self.points)
        return shapely.MultiPoint(self.points)

    @property
    def crossing(self) -> list[float] | None:
        """Where its outline crosses or touches itself."""
        if self.form != "outline" or len(self.points) < 3:
            return None
        found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(self.points)))
        return [float(found[1]), float(found[2])] if found else None


def shapes_in(tables: Mapping[str, Any], page: Page) -> Iterator[Shape]:
    """But for those whose points are no numbers."""
    for path in _paths(tables):
        try:
            yield _shape(path, value_at(tables, path), page)
        except (ValueError, TypeError, KeyError):
            continue


def _paths(tables: Mapping[str, Any]) -> Iterator[KeyPath]:
    def entries(path: KeyPath) -> list[KeyPath]:
        listed = value_at(tables, path)
        return [(*path, index) for index in range(len(listed))] if isinstance(listed, list) else []

    for roof in entries(("roof",)):
        yield roof
        for key in ("holes", *ON_ROOF, "remove"):
            yield from entries((*roof, key))
    yield from entries(("neighbour",))
    if isinstance(value_at(tables, (*EQUIPMENT, 0)), list):
        yield from entries(EQUIPMENT)
    elif value_at(tables, EQUIPMENT):
        yield EQUIPMENT


def _shape(path: KeyPath, entry: Any, page: Page) -> Shape:
    kind = next(key for key in reversed(path) if isinstance(key, str))
    if kind in ("equipment", "remove"):
        return Shape(path, kind, "point", [page.point(entry)], path)
    if kind == "holes":
        return Shape(path, kind, "outline", [page.point(corner) for corner in entry], path)
    if not isinstance(entry, dict):
        raise TypeError
    if "file" in entry or "layer" in entry:
        return Shape(path, kind, "file", keys=entry)
    if kind == "dormer":
        return Shape(path, kind, "point", [page.point(entry["front"])], (*path, "front"), keys=entry)
    if "radius" in entry:
        radius = page.length(entry["radius"])
        return Shape(path, kind, "circle", [page.point(entry["centre"])], (*path, "centre"), radius, entry)
    if "size" in entry:
        (x, y), (width, depth) = page.point(entry["centre"]), page.point(entry["size"])
        corners = [[x + right * width / 2, y + up * depth / 2] for right, up in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        return Shape(path, kind, "outline", corners, keys=entry)
    key = "path" if kind == "walkway" else "outline"
    points = [page.point(point) for point in entry[key]]
    return Shape(path, kind, "line" if kind == "walkway" else "outline", points, (*path, key), keys=entry)
