"""Outlines from a file or a survey become the site file's own."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import BaseModel

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import ShapeEdit
from roofplan.editor.edits.location import pin_origin
from roofplan.editor.page import EXACT_PLACES, Page, written, written_point
from roofplan.editor.record.document import Document
from roofplan.editor.record.sections import KeyPath
from roofplan.readers.outlines.library import SOURCE_KEYS
from roofplan.readers.sketch import is_length, sketched, with_sketch_units
from roofplan.readers.validation import validate
from roofplan.site.model import Site
from roofplan.site.tables.roofs.roof import Roof

_FROM_A_FILE = ("name", "outline", "holes", "shape", "slope", "facing", "height")
_POINT_KEYS = ("outline", "holes", "centre")


class TakeOver(ShapeEdit):
    """A surveyed roof loses its mark. Outline files are typed out all together, since they share one origin."""

    edit: Literal["take-over"]

    def apply(self, document: Document, draft: Draft) -> KeyPath:
        shape = self.shape(draft)
        if shape.form != "file":
            document.delete((*shape.path, "survey"))
            return shape.path
        site = draft.site
        pin_origin(document, draft)
        roofs_of: dict[int, list[Roof]] = {}
        for roof, entry in zip(site.roof, site.origin.entries, strict=True):
            roofs_of.setdefault(entry, []).append(roof)
        for entry, roofs in reversed(roofs_of.items()):
            _type_out(document, draft, entry, roofs)
        _write_shapes(document, draft, ("neighbour",), site.neighbour)
        return ("roof", site.origin.entries.index(int(shape.path[1])) if shape.path[0] == "roof" else 0)


def _type_out(document: Document, draft: Draft, entry: int, roofs: list[Roof]) -> None:
    """One `[[roof]]`, as each of the roofs that it stands for."""
    is_typed = "file" not in document.get(("roof", entry))
    for key in () if is_typed else SOURCE_KEYS:
        document.delete(("roof", entry, key))
    if len(roofs) > 1:  # each gets those that stand on it
        document.delete(("roof", entry, "obstacle"))
        document.delete(("roof", entry, "keep_out"))
    shared = dict(document.get(("roof", entry)))
    for number in range(1, len(roofs)):
        document.add_table(("roof",), shared, after=entry + number - 1)
    for number, roof in enumerate(roofs):
        path = ("roof", entry + number)
        for key, value in _keys_of(roof, draft.page).items():
            if key in _FROM_A_FILE and not is_typed and not _says(document.get((*path, key)), value, draft.page):
                document.set((*path, key), value)
        _write_shapes(document, draft, (*path, "obstacle"), roof.obstacle)
        _write_shapes(document, draft, (*path, "keep_out"), roof.keep_out)


def _write_shapes(document: Document, draft: Draft, path: KeyPath, resolved: Sequence[BaseModel]) -> None:
    """Typed shapes stay as they are written, with their comments. The others are added."""
    for index, keys in reversed(list(enumerate(document.get(path) or ()))):
        if "file" in keys or "layer" in keys:
            document.delete((*path, index))
    typed = _typed_shapes(draft, path[-1], document.get(path) or [])
    for shape in resolved:
        if shape.model_dump() not in typed:
            document.add_table(path, _keys_of(shape, draft.page))


def _typed_shapes(draft: Draft, key: str | int, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """What some typed entries stand for, with their repeats, in the site's frame."""
    roof = {"outline": [[0, 0], [1, 0], [0, 1]]}
    tables = {"neighbour": entries} if key == "neighbour" else {"roof": [roof | {str(key): entries}]}
    site = sketched(validate(Site, with_sketch_units(tables | {"sketch": draft.tables.get("sketch", {})}), draft.path))
    return [shape.model_dump() for shape in getattr(site if key == "neighbour" else site.roof[0], str(key))]


def _keys_of(table: BaseModel, page: Page) -> dict[str, Any]:
    """Its plain keys, as they would be typed on the page."""
    keys: dict[str, Any] = {}
    for key, value in table:
        if key not in table.model_fields_set or value in (None, ()):
            continue
        if key in _POINT_KEYS:
            keys[key] = _on_page(value, page)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            keys[key] = written(value / page.unit_m if is_length(type(table), key) else value, EXACT_PLACES)
        elif isinstance(value, str):
            keys[key] = value
    return keys


def _on_page(points: Any, page: Page) -> list[Any]:
    if isinstance(points[0], tuple):
        return [_on_page(inner, page) for inner in points]
    return written_point(page.from_site(points), EXACT_PLACES)


def _says(typed: Any, value: Any, page: Page) -> bool:
    """Whether a length that has a unit of its own is already `value`."""
    try:
        return isinstance(typed, str) and written(page.length(typed), EXACT_PLACES) == value
    except ValueError:
        return False
