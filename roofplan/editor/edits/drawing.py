"""Adding, copying, moving and deleting what is drawn."""

import re
from dataclasses import replace
from itertools import count
from typing import Any, Literal

import shapely

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import (
    FEWEST_POINTS,
    Edit,
    PagePoint,
    Points,
    Radius,
    ShapeEdit,
    map_points,
    point_paths,
    write_points,
)
from roofplan.editor.edits.location import pin_origin
from roofplan.editor.page import written, written_point
from roofplan.editor.record.document import Document
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.shapes import EQUIPMENT, ON_ROOF, Shape
from roofplan.site.errors import InputError

# What a new thing starts with. Each is written into the file, and shown for the user to correct.
_FIRST_SIZES_M: dict[str, dict[str, float]] = {
    "roof": {"height": 3},
    "obstacle": {"height": 1},
    "dormer": {"width": 1.6, "height": 1.1},
    "tree": {"height": 8},
    "neighbour": {"height": 6},
}


class Add(Edit):
    edit: Literal["add"]
    kind: Literal["roof", "obstacle", "keep_out", "walkway", "dormer", "tree", "neighbour"]
    points: Points
    radius: Radius | None = None

    def apply(self, document: Document, draft: Draft) -> KeyPath:
        keys = self._figure() | first_sizes(self.kind, draft)
        if self.kind in ON_ROOF:
            drawn = Shape((), self.kind, "line", [list(point) for point in self.points])
            return document.add_table((*roof_under(drawn, draft), self.kind), keys)
        if self.kind == "roof":
            pin_origin(document, draft)
        word = "building" if self.kind == "neighbour" else self.kind
        keys = {"name": _new_name(word, draft)} | keys
        return document.add_table(("roof" if self.kind == "roof" else "neighbour",), keys)

    def _figure(self) -> dict[str, Any]:
        points = [written_point(point) for point in self.points]
        if self.kind == "dormer":
            return {"shape": "gable", "front": points[0]}
        if self.radius and self.kind not in ("roof", "walkway"):
            return {"centre": points[0], "radius": written(self.radius)}
        if len(points) < FEWEST_POINTS["line" if self.kind == "walkway" else "outline"]:
            raise InputError(self.kind, "it has too few corners.", "Click each corner, then the first again.")
        return {"path" if self.kind == "walkway" else "outline": points}


class Move(ShapeEdit):
    """A roof takes with it what is on it. A thing that is moved to another roof becomes that roof's."""

    edit: Literal["move"]
    by: PagePoint

    def apply(self, document: Document, draft: Draft) -> KeyPath:
        shape = self.own_shape(draft)
        for part in draft.shapes:
            if part.path[: len(shape.path)] == shape.path:
                for path in point_paths(part):
                    map_points(document, draft.page, path, self._moved)
        if shape.kind not in ON_ROOF:
            return shape.path
        moved = replace(shape, points=[self._moved(point) for point in shape.points])
        roof = roof_under(moved, draft, rather=shape.path[:2])
        if roof == shape.path[:2]:
            return shape.path
        return document.move_table(shape.path, (*roof, shape.kind))

    def _moved(self, point: list[float]) -> list[float]:
        return [point[0] + self.by[0], point[1] + self.by[1]]


class Duplicate(ShapeEdit):
    """The copy has all the keys of the shape, and a roof's has what is on it."""

    edit: Literal["duplicate"]
    by: PagePoint

    def apply(self, document: Document, draft: Draft) -> KeyPath:
        shape = self.own_shape(draft)
        if not shape.keys:
            raise InputError(shape.name, "this cannot be duplicated.")
        keys = dict(shape.keys)
        if "name" in keys:
            keys["name"] = _new_name(re.sub(r" \d+$", "", shape.name), draft)
        parts = {key: keys.pop(key) for key in ON_ROOF if key in keys}
        copy = document.add_table(shape.path[:-1], keys)
        for key, listed in parts.items():
            for part in listed:
                document.add_table((*copy, key), part)
        return Move(edit="move", path=copy, by=self.by).apply(document, Draft(document.text, draft.path))


class Delete(ShapeEdit):
    """Deleting a removed module's point puts the module back."""

    edit: Literal["delete"]

    def apply(self, document: Document, draft: Draft) -> None:
        shape = self.shape(draft)
        if shape.kind == "roof" and shape.form == "file":
            pin_origin(document, draft)
        document.delete(shape.path)


class PlaceInverter(Edit):
    """One place is moved. Where the file lists several, this is one more."""

    edit: Literal["place-inverter"]
    point: PagePoint

    def apply(self, document: Document, draft: Draft) -> KeyPath:
        places = [shape for shape in draft.shapes if shape.kind == "equipment"]
        if len(places) == 1:
            write_points(document, draft.page, places[0].path, self.point)
            return places[0].path
        if places:
            document.insert((*EQUIPMENT, len(places)), written_point(self.point))
            return (*EQUIPMENT, len(places))
        document.set(EQUIPMENT, written_point(self.point))
        return EQUIPMENT


class RemoveModule(ShapeEdit):
    """`path` is its roof."""

    edit: Literal["remove-module"]
    point: PagePoint
    is_on_grid: bool = False
    """Whether its plane's rows gave way to a grid, which they no longer would with a module removed."""

    def apply(self, document: Document, draft: Draft) -> None:
        roof = self.shape(draft)
        if roof.kind != "roof":
            raise InputError(roof.name, "this is not a roof.")
        if self.is_on_grid:
            document.set((*roof.path, "pattern"), "grid")
        removed = (*roof.path, "remove")
        points = document.get(removed) or []
        if written_point(self.point) not in points:  # as after a double click
            document.insert((*removed, len(points)), written_point(self.point))


def first_sizes(kind: str, draft: Draft) -> dict[str, float]:
    return {key: written(metres / draft.page.unit_m, 1) for key, metres in _FIRST_SIZES_M.get(kind, {}).items()}


def roof_under(shape: Shape, draft: Draft, *, rather: KeyPath = ()) -> KeyPath:
    """The roof that a shape's middle is on or nearest to. Of several, `rather`, or else the highest."""
    roofs = [(roof.path, roof.geometry) for roof in draft.shapes if roof.kind == "roof" and roof.form == "outline"]
    if draft.has_outline_files:
        for roof, entry in zip(draft.site.roof, draft.site.origin.entries, strict=True):
            roofs.append((("roof", entry), shapely.Polygon(draft.page.from_site(roof.outline or ()))))
    if not roofs:
        raise InputError(shape.kind.replace("_", "-"), "there is no roof for it to be on.", "Draw the roof first.")
    middle = shapely.MultiPoint(shape.points).centroid
    heights = {roof.path: _height(roof, draft) for roof in draft.shapes if roof.kind == "roof"}
    return min(roofs, key=lambda roof: (roof[1].distance(middle), roof[0] != rather, -heights[roof[0]]))[0]


def _height(roof: Shape, draft: Draft) -> float:
    try:
        return draft.page.length(roof.keys.get("height", 0))
    except ValueError:
        return 0


def _new_name(word: str, draft: Draft) -> str:
    taken = {shape.name for shape in draft.shapes}
    names = (f"{word} {number}" if number > 1 else word for number in count(2 if f"{word} 1" in taken else 1))
    return next(name for name in names if name not in taken)
