"""What recent layouts worked out, so that laying out again after an edit redoes only what the edit reaches.

A result is filed under a fingerprint of the values that it was made from, never under an object's identity or a
roof's name. A changed value gives another fingerprint, so nothing has to be marked as out of date.
"""

import dataclasses
import marshal
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from hashlib import blake2b
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np
import shapely
from pydantic import BaseModel
from shapely.geometry.base import BaseGeometry

from roofplan.cores import met_halfway

Item = TypeVar("Item")
Result = TypeVar("Result")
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
        self._names: dict[type, list[str]] = {}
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
        digest = self.of(type(value).__qualname__, *self._parts(value))
        self._known[id(value)] = digest, value
        return digest

    def _parts(self, value: Any) -> Collection[object]:
        if isinstance(value, (tuple, list)):
            return value
        if isinstance(value, (np.ndarray, np.generic)) and value.dtype != object:
            return value.dtype.str, *value.shape, value.tobytes()
        if isinstance(value, BaseGeometry):
            return [shapely.to_wkb(value)]
        if hasattr(value, "__dataclass_fields__"):
            return [getattr(value, name) for name in self._fields(type(value))]
        if isinstance(value, BaseModel):
            names = self._fields(type(value))
            given = ",".join(sorted(value.model_fields_set.intersection(names)))  # a default may differ from its value
            return [given, *map(vars(value).get, names)]
        if isinstance(value, dict):
            return list(value.items())
        if isinstance(value, set | frozenset):
            return sorted(map(self.of, value))
        if isinstance(value, PurePath):
            return [str(value)]
        return [os.urandom(16)]  # what cannot be read matches nothing

    def _fields(self, kind: Any) -> list[str]:
        if kind not in self._names:
            names = kind.model_fields if issubclass(kind, BaseModel) else [f.name for f in dataclasses.fields(kind)]
            self._names[kind] = [name for name in names if name not in self._left_out.get(kind, ())]
        return self._names[kind]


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
