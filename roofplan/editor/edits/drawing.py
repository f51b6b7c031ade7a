"""Adding, reshaping, moving and deleting what is drawn."""

from dataclasses import replace
from itertools import count
from typing import Annotated, Any, Literal

import shapely
from pydantic import Field

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import Edit, PagePoint, ShapeEdit, map_points, point_paths, write_points
from roofplan.editor.edits.location import pin_origin
from roofplan.editor.page import written, written_point
from roofplan.editor.record.document import Document
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.shapes import EQUIPMENT, ON_ROOF, Shape
from roofplan.site.errors import InputError
from roofplan.site.limits import MAX_OUTLINE_VERTICES

Points = Annotated[list[PagePoint], Field(min_length=1, max_length=MAX_OUTLINE_VERTICES)]
Radius = Annotated[float, Field(gt=0, le=1e9)]

# What a new thing starts with. Each is written into the file, and shown for the user to correct.
_FIRST_SIZES_M: dict[str, dict[str, float]] = {
    "roof": {"height": 3},
    "obstacle": {"height": 1},
    "dormer": {"width": 1.6, "height": 1.1},
    "tree": {"height": 8},
    "neighbour": {"height": 6},
}
_FEWEST_POINTS = {"outline": 3, "line": 2}


class Add(Edit):
    edit: Literal["add"]
    kind: Literal["roof", "obstacle", "keep_out", "walkway", "dormer", "tree", "neighbour"]
    points: Points
    radius: Radius | None = None

    def apply(self, document: Document, draft: Draft) -> KeyPath:
        keys = self._figure()
        sizes = _FIRST_SIZES_M.get(self.kind, {})
        keys |= {key: written(metres / draft.page.unit_m, 1) for key, metres in sizes.items()}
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
        if len(points) < _FEWEST_POINTS["line" if self.kind == "walkway" else "outline"]:
            raise InputError(self.kind, "it has too few corners.", "Click each corner, then the first again.")
        return {"path" if self.kind == "walkway" else "outline": points}


class Reshape(ShapeEdit):
    edit: Literal["reshape"]
    points: Points
    """As many as the shape has."""
    radius: Radius | None = None

    def apply(self, document: Document, draft: Draft) -> None:
        shape = _with_corners_written(self.own_shape(draft), document)
        if len(self.points) != len(shape.points):
            raise InputError(shape.name, "its corners have changed meanwhile.", "Try again.")
        is_one_point = shape.form in ("circle", "point")
        write_points(document, draft.page, shape.points_at, self.points[0] if is_one_point else self.points)
        if self.radius and shape.form == "circle":
            write_points(document, draft.page, (*shape.path, "radius"), self.radius)


class AddCorner(ShapeEdit):
    edit: Literal["add-corner"]
    edge: Annotated[int, Field(ge=0)]
    point: PagePoint

    def apply(self, document: Document, draft: Draft) -> None:
        shape = _with_corners_written(self.own_shape(draft), document)
        if shape.form not in _FEWEST_POINTS or self.edge >= len(shape.points):
            raise InputError(shape.name, "it has no such edge.")
        document.insert((*shape.points_at, self.edge + 1), written_point(self.point))
        edges = range(len(shape.points) + 1)
        _renumber_setbacks(document, shape, [[edge - (edge > self.edge)] for edge in edges], draft)


class RemoveCorner(ShapeEdit):
    edit: Literal["remove-corner"]
    corner: Annotated[int, Field(ge=0)]

    def apply(self, document: Document, draft: Draft) -> None:
        shape = _with_corners_written(self.own_shape(draft), document)
        corners = len(shape.points)
        if self.corner >= corners or corners <= _FEWEST_POINTS.get(shape.form, 1):
            raise InputError(shape.name, "it needs all the corners that it has.", "Delete the whole shape instead.")
        document.delete((*shape.points_at, self.corner))
        joined = (self.corner - 1) % corners
        sources = [[edge, self.corner] if edge == joined else [edge] for edge in range(corners) if edge != self.corner]
        _renumber_setbacks(document, shape, sources, draft)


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
        keys = document.get(shape.path)
        document.delete(shape.path)
        return document.add_table((*roof, shape.kind), keys)

    def _moved(self, point: list[float]) -> list[float]:
        return [point[0] + self.by[0], point[1] + self.by[1]]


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
        document.insert((*removed, len(document.get(removed) or ())), written_point(self.point))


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
    names = (f"{word} {number}" if number > 1 else word for number in count(1))
    return next(name for name in names if name not in taken)


def _with_corners_written(shape: Shape, document: Document) -> Shape:
    """A rectangle that was given by its centre and size gets an outline instead."""
    if shape.points_at:
        return shape
    document.set((*shape.path, "outline"), [written_point(point) for point in shape.points])
    document.delete((*shape.path, "centre"))
    document.delete((*shape.path, "size"))
    return replace(shape, points_at=(*shape.path, "outline"))


def _renumber_setbacks(document: Document, roof: Shape, sources: list[list[int]], draft: Draft) -> None:
    """Setbacks by edge stay with their walls. Each new edge has the widest of the old ones that it is made from."""
    path = (*roof.path, "setbacks", "edges")
    if not isinstance(old := document.get(path), dict):
        return
    by_edge = {int(edge): setback for edge, setback in old.items()}
    for edge in list(old):
        document.delete((*path, edge))
    for edge, olds in enumerate(sources):
        if given := [by_edge[index] for index in olds if index in by_edge]:
            document.set((*path, str(edge)), max(given, key=draft.page.length))
