"""What is typed or chosen in a form."""

import math
import re
from typing import Any, Literal

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import Edit, ShapeEdit, Typed
from roofplan.editor.edits.drawing import first_sizes
from roofplan.editor.edits.units import convert_lengths
from roofplan.editor.fields import DATA_FILES, JOB, SUNLIGHT_KEYS, Field, fields_of
from roofplan.editor.page import written
from roofplan.editor.record.document import Document
from roofplan.editor.record.sections import KeyPath
from roofplan.site.errors import InputError
from roofplan.site.tables.load import Load

_JOB_FIELDS = {field.name: field for fields in JOB.values() for field in fields}
_PLACES = 10
_TRUE_OF_ANY_PART = ("life", "replacement_share", "scrap_share", "maintenance")
_COORDINATES = re.compile(r"\s*(-?\d+\.\d+)°?\s*[,;\s]\s*(-?\d+\.\d+)°?\s*")


class SetJobField(Edit):
    edit: Literal["job-field"]
    name: Typed
    text: Typed

    def apply(self, document: Document, draft: Draft) -> None:
        if (field := _JOB_FIELDS.get(self.name)) is None:
            raise InputError(self.name, "the editor does not set this key.", "Set it in a text editor.")
        if reason := why_fixed(field, draft):
            raise InputError(field.label, reason)
        if field.key.startswith("location.") and (both := _COORDINATES.fullmatch(self.text)):  # as a map copies them
            document.set(("location", "latitude"), float(both[1]))
            document.set(("location", "longitude"), float(both[2]))
            return
        if field.key == "sketch.units":
            convert_lengths(document, draft, self.text.strip() or "m")
        _set(document, field, (), self.text)
        if self.text.strip() and field.key.endswith(("price", "tariff")):
            document.ensure_table(("cost",))


class SetShapeField(ShapeEdit):
    edit: Literal["shape-field"]
    name: Typed
    text: Typed

    def apply(self, document: Document, draft: Draft) -> None:
        shape = self.shape(draft)
        if (field := next((field for field in fields_of(shape) if field.name == self.name), None)) is None:
            raise InputError(self.name, "the editor does not set this key.", "Set it in a text editor.")
        _set(document, field, shape.path, self.text)
        has_first_height = shape.keys.get("height") == first_sizes("obstacle", draft)["height"]
        if (field.key, self.text) == ("kind", "skylight") and has_first_height:  # which is a chimney's
            document.set((*shape.path, "height"), 0)


class ChoosePart(Edit):
    """The old part's ratings and price go, since typed keys would win over the new part's. A price per watt stays."""

    edit: Literal["part"]
    table: Literal["module", "inverter"]
    name: Typed

    def apply(self, document: Document, draft: Draft) -> None:
        old = dict(document.get((self.table,)) or {})
        if old.get("part") == self.name:
            return
        is_per_watt = str(old.get("price_per", "")).lower() in ("w", "kw")
        kept = {"part", *_TRUE_OF_ANY_PART, *(("price", "price_per") if is_per_watt else ())}
        document.set((self.table, "part"), self.name)
        for key in old.keys() - kept:
            document.delete((self.table, key))


class RemoveDataFile(Edit):
    """The file stays where it is. The weather is estimated again."""

    edit: Literal["remove-file"]
    kind: Literal["weather", "meter"]

    def apply(self, document: Document, draft: Draft) -> None:
        if self.kind == "weather":
            _set(document, _JOB_FIELDS["weather.source"], (), "estimate")
            return
        for key in [key for key in document.get(("load",)) or () if key.startswith("meter")]:
            _clear(document, ("load", key), ())


def why_fixed(field: Field, draft: Draft) -> str:
    """Why a field cannot be changed now, if it cannot."""
    if field.key.startswith("location.") and draft.geo and (draft.shapes or "background" in draft.tables):
        return "The map or the picture gives the place."
    return ""


def set_data_file(document: Document, kind: Literal["weather", "meter"], name: str) -> None:
    """A weather or meter file, in place of whatever gave the sunlight or the use."""
    table, key = DATA_FILES[kind]
    of_load = [other for other in Load.model_fields if other.startswith("meter_") or "_kwh" in other]
    document.set((table, key), name)
    for other in {*(SUNLIGHT_KEYS if kind == "weather" else of_load)} - {key}:
        document.delete((table, other))


def _set(document: Document, field: Field, owner: KeyPath, text: str) -> None:
    path = field.path_in(document.tables, owner)
    if not text.strip():
        if path:
            _clear(document, path[:-1] if field.item else path, owner)
    elif path is None:
        document.add_table(("cost", "item"), {**(field.item or {}), "price": _value(field, text.strip())})
    else:
        document.set(path, _value(field, text.strip()))
        for key in set(field.replaces) - {path[-1]}:
            document.delete((*path[:-1], key))


def _clear(document: Document, path: KeyPath, owner: KeyPath) -> None:
    """An empty table would still ask for what it lacks. An empty `[cost]` asks for a costing, and stays."""
    document.delete(path)
    if path[:-1] not in (owner, ("cost",)) and document.get(path[:-1]) == {}:
        document.delete(path[:-1])


def _value(field: Field, text: str) -> Any:
    """What is no number goes in as text, such as "7:12" or "18 in", for the site's reader to judge."""
    if field.kind in ("text", "choice"):
        return text
    if field.kind == "numbers":
        numbers = [_number(word) for word in re.split(r";\s*|,?\s+", text) for word in _apart_by_commas(word)]
        return numbers[0] if len(numbers) == 1 else numbers
    number = _number(text.removesuffix("%").strip() if field.kind == "percent" else text)
    return written(number / 100, _PLACES) if field.kind == "percent" and not isinstance(number, str) else number


def _apart_by_commas(word: str) -> list[str]:
    """One comma marks decimals; more part a list."""
    return word.split(",") if word.count(",") > 1 else [word]


def _number(text: str) -> float | int | str:
    """A decimal comma is taken unless it may mark thousands, as in 4,500."""
    try:
        number = float(text.replace(",", ".") if re.fullmatch(r"-?(\d+,(\d\d?|\d{4,})|0,\d+)", text) else text)
    except ValueError:
        return text
    return written(number, _PLACES) if math.isfinite(number) and abs(number) < 1e15 else text
