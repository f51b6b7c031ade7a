"""Changing the sketch's unit, so that everything keeps its size."""

from collections.abc import Iterator
from typing import Any

from roofplan.editor.draft import Draft
from roofplan.editor.page import EXACT_PLACES, written
from roofplan.editor.record.document import Document
from roofplan.editor.record.sections import KeyPath
from roofplan.readers.sketch import with_sketch_units
from roofplan.site.errors import InputError
from roofplan.site.units import METRES_PER_UNIT

_OF_THE_PICTURE: tuple[KeyPath, ...] = (
    ("background", "pixel_size"),
    ("background", "top_left", 0),
    ("background", "top_left", 1),
)


def convert_lengths(document: Document, draft: Draft, unit: str) -> None:
    """Those that are bare numbers. One that has a unit of its own, as "3 ft", stays as it is."""
    if unit not in METRES_PER_UNIT:
        raise InputError("unit", f"'{unit}' is not a unit of length.", "Choose metres or feet.")
    factor = draft.page.unit_m / METRES_PER_UNIT[unit]
    governed = _differences(document.tables, with_sketch_units(document.tables, even_metres=True))
    for path in [*governed, *_OF_THE_PICTURE] if factor != 1 else ():
        try:
            length = float(document.get(path))
        except (TypeError, ValueError):
            continue
        document.set(path, written(length * factor, EXACT_PLACES))


def _differences(first: Any, second: Any, path: KeyPath = ()) -> Iterator[KeyPath]:
    if isinstance(first, dict | list):
        for key in first if isinstance(first, dict) else range(len(first)):
            yield from _differences(first[key], second[key], (*path, key))
    elif first != second:
        yield path
