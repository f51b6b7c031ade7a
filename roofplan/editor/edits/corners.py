"""Moving, adding and removing the corners of a shape."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import FEWEST_POINTS, PagePoint, Points, Radius, ShapeEdit, write_points
from roofplan.editor.page import written_point
from roofplan.editor.record.document import Document
from roofplan.editor.shapes import Shape
from roofplan.site.errors import InputError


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
        if shape.form not in FEWEST_POINTS or self.edge >= len(shape.points):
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
        if self.corner >= corners or corners <= FEWEST_POINTS.get(shape.form, 1):
            raise InputError(shape.name, "it needs all the corners that it has.", "Delete the whole shape instead.")
        document.delete((*shape.points_at, self.corner))
        joined = (self.corner - 1) % corners
        sources = [[edge, self.corner] if edge == joined else [edge] for edge in range(corners) if edge != self.corner]
        _renumber_setbacks(document, shape, sources, draft)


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
