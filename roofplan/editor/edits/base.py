"""What every edit shares."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from roofplan.editor.draft import Draft
from roofplan.editor.page import Page, written
from roofplan.editor.record.document import Document
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.shapes import Shape
from roofplan.site.errors import InputError
from roofplan.site.limits import MAX_OUTLINE_VERTICES
from roofplan.site.units import unit_in_words

PageLength = Annotated[float, Field(ge=-1e9, le=1e9)]
PagePoint = tuple[PageLength, PageLength]
Points = Annotated[list[PagePoint], Field(min_length=1, max_length=MAX_OUTLINE_VERTICES)]
Radius = Annotated[float, Field(gt=0, le=1e9)]
Typed = Annotated[str, Field(max_length=500)]
FEWEST_POINTS = {"outline": 3, "line": 2}


class Edit(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def apply(self, document: Document, draft: Draft) -> KeyPath | None:
        """Change `document`, which starts as `draft`. Returns the shape to select, if that changes."""
        raise NotImplementedError


class ShapeEdit(Edit):
    path: KeyPath

    def shape(self, draft: Draft) -> Shape:
        if found := next((shape for shape in draft.shapes if shape.path == self.path), None):
            return found
        raise InputError(draft.path, "that shape is no longer there.", "Select it again.")

    def own_shape(self, draft: Draft) -> Shape:
        shape = self.shape(draft)
        if shape.is_locked:
            raise InputError(shape.name, "this outline comes from a file or a survey.", "Take it over to edit it.")
        return shape


def write_points(document: Document, page: Page, path: KeyPath, points: Any) -> None:
    """A length, a point or a list of them, over as many. One that has not moved keeps its spelling, as "3 ft"."""
    if isinstance(points, list | tuple):
        for index, inner in enumerate(points):
            write_points(document, page, (*path, index), inner)
    elif written(page.length(document.get(path))) != written(points):
        document.set(path, written(points))


def map_points(document: Document, page: Page, path: KeyPath, moved: Callable[[list[float]], list[float]]) -> None:
    """Move the point at `path`, or every point in the lists there. A height stays."""
    value = document.get(path)
    if not (isinstance(value, list) and value):
        return
    if isinstance(value[0], list):
        for index in range(len(value)):
            map_points(document, page, (*path, index), moved)
    else:
        write_points(document, page, path, moved(page.point(value)))


def point_paths(shape: Shape) -> list[KeyPath]:
    """The keys that say where a shape is."""
    if not shape.keys:
        return [shape.path]
    keys: list[KeyPath] = [("outline",), ("centre",), ("path",), ("front",), ("pin_rows",), ("framing", "through")]
    return [(*shape.path, *key) for key in keys]


def typed_length(page: Page, text: str) -> float:
    try:
        length = page.length(text)
    except ValueError:
        length = 0
    if length <= 0:
        remedy = f"Type a number of {unit_in_words(page.sketch.units)}, or add a unit, as in 450 mm or 12 ft 6 in."
        raise InputError("length", f"'{text}' is not a length.", remedy)
    return length
