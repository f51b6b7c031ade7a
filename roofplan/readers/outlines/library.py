"""The outline files of a site, each opened once."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from roofplan.readers.outlines.feature import DrawingHints, OutlineFile
from roofplan.readers.outlines.formats.detect import open_outlines
from roofplan.site.tables.sources import OutlineSource, PropertyNames

SOURCE_KEYS = tuple(OutlineSource.model_fields)
_UNSET = dict(OutlineSource.left_out())

Made = TypeVar("Made")
OutlineEntry = TypeVar("OutlineEntry", bound=BaseModel)


class Library:
    """Keeps what has been read, so that many sites can be made from the same files."""

    def __init__(self, hints: Mapping[Path, DrawingHints] | None = None) -> None:
        self._hints = hints or {}
        self._kept: dict[object, Any] = {}

    def open(self, path: Path, names: PropertyNames) -> OutlineFile:
        hints = self._hints.get(path)
        return self.once((path, names.id, names.role, names.facing), lambda: open_outlines(path, names, hints))

    def once(self, key: object, make: Callable[[], Made]) -> Made:
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]


def typed_out(entry: OutlineEntry, **keys: Any) -> OutlineEntry:
    """A copy of `entry` with `keys` set, as if it had been typed so and had never named a file."""
    copy = entry.model_copy(update=_UNSET | keys)
    copy.model_fields_set.difference_update(SOURCE_KEYS)
    return copy


def same_file(first: Path | None, second: Path | None) -> bool:
    return first is not None and second is not None and (first == second or first.resolve() == second.resolve())
