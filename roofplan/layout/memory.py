"""What recent layouts worked out, so that laying out again after an edit redoes only what the edit reaches.

A result is filed under a fingerprint of the values that it was made from, never under an object's identity or a
roof's name. A changed value gives another fingerprint, so nothing has to be marked as out of date.
"""

import dataclasses
import marshal
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from hashlib import blake2b
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np
import shapely
from pydantic import BaseModel
from shapely.geometry.base import BaseGeometry

from roofplan.cores import FEWEST_SHARED, met_halfway

Item = TypeVar("Item")
Result = TypeVar("Result")
_Reader = Callable[[Any], Iterable[object]]
_Entry = tuple[bytes, Any, int]
"""A fingerprint, its result and that result's bytes."""

_MOST_BYTES = 64 * 2**20
_BYTES_PER_ENTRY = 4096
_PLAIN_MARSHAL = 2  # later versions write equal values differently where they are one object
_PLAIN = frozenset({type(None), bool, int, float, str, bytes})


class Fingerprints:
    """Digests of values. Each object is read once, so use one of these only while its objects cannot change.

    Every field of a dataclass or a table counts, but for those that `left_out` names for its class.
    """

    def __init__(self, left_out: Mapping[type, Collection[str]] | None = None) -> None:
        self._left_out = left_out or {}
        self._readers: dict[type, _Reader] = {}
        self._known: dict[int, tuple[bytes, object]] = {}  # holding the object keeps its id from being used again

    def of(self, *values: object) -> bytes:
        known = self._known
        parts = [
            value if type(value) in _PLAIN else known[id(value)][0] if id(value) in known else self._digest(value)
            for value in values
        ]
        return blake2b(marshal.dumps(parts, _PLAIN_MARSHAL), digest_size=16).digest()

    def read_together(self, shapes: Sequence[BaseGeometry]) -> None:
        """Quicker than meeting them one by one, and the same in effect."""
        for shape, wkb in zip(shapes, shapely.to_wkb(shapes).tolist(), strict=True):
            self._known[id(shape)] = self.of(type(shape).__qualname__, wkb), shape

    def know(self, value: object, key: bytes) -> None:
        """Take the key that a result was recalled by as its digest, which spares reading it."""
        self._known[id(value)] = key, value

    def _digest(self, value: object) -> bytes:
        kind = type(value)
        if kind not in self._readers:
            self._readers[kind] = self._reader(kind)
        digest = self.of(kind.__qualname__, *self._readers[kind](value))
        self._known[id(value)] = digest, value
        return digest

    def _reader(self, kind: Any) -> _Reader:
        """What gives the parts of a value of this class."""
        left_out = self._left_out.get(kind, ())
        if issubclass(kind, tuple | list):
            return iter
        if issubclass(kind, np.ndarray | np.generic):
            return _array_parts
        if issubclass(kind, BaseGeometry):
            return lambda shape: [shapely.to_wkb(shape)]
        if dataclasses.is_dataclass(kind):
            names = [field.name for field in dataclasses.fields(kind) if field.name not in left_out]
            return lambda value: [getattr(value, name) for name in names]
        if issubclass(kind, BaseModel):
            return partial(_table_parts, [name for name in kind.model_fields if name not in left_out])
        if issubclass(kind, dict):
            return dict.items
        if issubclass(kind, set | frozenset):
            return lambda values: sorted(map(self.of, values))
        if issubclass(kind, PurePath):
            return lambda path: [str(path)]
        return _unreadable


def _array_parts(array: Any) -> Iterable[object]:
    return _unreadable(array) if array.dtype.hasobject else (array.dtype.str, *array.shape, array.tobytes())


def _table_parts(names: list[str], table: BaseModel) -> Iterable[object]:
    given = ",".join(sorted(table.model_fields_set.intersection(names)))  # a default may differ from its value
    return [given, *map(vars(table).get, names)]


def _unreadable(_: object) -> Iterable[object]:
    return [os.urandom(16)]  # it matches nothing


class Memory:
    """Results by fingerprint. Past `most_bytes`, those unused for longest go. Threads may share it."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._bytes = 0
        self._results: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._journal: list[_Entry] | None = None  # kept only in a forked copy

    def recall(self, key: bytes, work: Callable[[], Result], size: Callable[[Result], int] | None = None) -> Result:
        """The result filed under `key`, or else that of `work`. `size` gives the bytes of one that may be large."""
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key][0]
        result = work()  # unlocked: two threads may both do it, and neither waits
        self._file(key, result, _BYTES_PER_ENTRY + (size(result) if size else 0))
        return result

    @contextmanager
    def filled_ahead(self, work: Callable[[Item], object], items: Sequence[Item]) -> Iterator[Iterator[Item]]:
        """`items`, for a loop that recalls what `work` does. In a long loop, a second core does the later ones first.

        Its results come by fingerprint as any others do, so one that it made from other values is never used.
        """

        if len(items) < FEWEST_SHARED:
            yield iter(items)
            return

        def filed_by(item: Item) -> list[_Entry]:
            self._journal = []
            work(item)
            return self._journal

        def each(found: Iterator[list[_Entry] | None]) -> Iterator[Item]:
            for item, entries in zip(items, found, strict=True):
                for entry in entries or ():
                    self._file(*entry)
                yield item

        with met_halfway(filed_by, items) as found:
            yield each(found)

    def _file(self, key: bytes, result: object, held: int) -> None:
        if self._journal is not None:
            self._journal.append((key, result, held))
        with self._lock:
            if key not in self._results and held <= self._most_bytes:
                self._results[key] = result, held
                self._bytes += held
                while self._bytes > self._most_bytes:
                    self._bytes -= self._results.popitem(last=False)[1][1]

    def forget(self) -> None:
        with self._lock:
            self._results.clear()
            self._bytes = 0


RECENT = Memory(_MOST_BYTES)
"""Shared by every layout in the process. To time a first layout, call `RECENT.forget()` before it."""


def own_copies(shapes: list[Any]) -> list[Any]:
    """Shapes to hand out in place of remembered ones: GEOS indexes a shape in place, which threads must not share."""
    return list(shapely.force_2d(shapes))
