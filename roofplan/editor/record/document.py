"""A site file's text, edited by key. Comments, order and the spelling of untouched values are kept."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit

from roofplan.editor.record.sections import KeyPath, Section, is_toml, joined, paths_of, split
from roofplan.readers.toml_file import read_toml
from roofplan.site.errors import InputError


class Document:
    """Each edit is made twice, to the text and to `tables`. `text` refuses to give a text that says otherwise."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.tables = read_toml(path, text)
        self._sections = split(text)
        self._parsed: dict[str, tomlkit.TOMLDocument] = {}  # by their text, since a move sets many values of one table
        if isinstance(self.tables.get("roof"), dict):
            self._list_lone_roof()

    @property
    def text(self) -> str:
        text = joined(self._sections)
        if not is_toml(text) or _without_empty(read_toml(self.path, text)) != _without_empty(self.tables):
            cause = "this change cannot be made to the file as it is written."
            raise InputError(self.path, cause, "Make it in a text editor.")
        return text

    def get(self, path: KeyPath) -> Any:
        return value_at(self.tables, path)

    def set(self, path: KeyPath, value: Any) -> None:
        """Of a list that keeps its length, only the items that change are written."""
        old = self.get(path)
        if old == value and isinstance(old, bool) == isinstance(value, bool):
            return
        if isinstance(old, list) and isinstance(value, list) and len(old) == len(value):
            for index, item in enumerate(value):
                self.set((*path, index), item)
            return
        self.ensure_table(path[:-1])
        with self._editing(path) as (holder, key):
            holder[key] = _item(value)
        self.get(path[:-1])[path[-1]] = deepcopy(value)

    def insert(self, path: KeyPath, value: Any) -> None:
        """Into a list of values, before the index that `path` ends with."""
        if self.get(path[:-1]) is None:
            return self.set(path[:-1], [value])
        with self._editing(path) as (holder, index):
            holder.insert(index, _item(value))
        return self.get(path[:-1]).insert(path[-1], deepcopy(value))

    def add_table(self, path: KeyPath, keys: Mapping[str, Any], *, after: int | None = None) -> KeyPath:
        """To the list of tables at `path`, by default at its end. Returns the new table's path."""
        listed = self.get(path)
        index = len(listed or ()) if after is None else after + 1
        if listed is not None and not self._within(path):
            self.insert((*path, index), dict(keys))
            return (*path, index)
        self.ensure_table(path[:-1])
        if not self._has_heading(path[:-1]):
            self.set(path, [dict(keys)])
            return (*path, index)
        before = self._within((*path, index - 1) if index else path[:-1])
        self._sections.insert(before[-1] + 1, Section.headed(f"[[{_dotted(path, self._spelling(path))}]]\n"))
        self.get(path[:-1]).setdefault(path[-1], []).insert(index, {})
        for key, value in keys.items():
            self.set((*path, index, key), value)
        return (*path, index)

    def move_table(self, path: KeyPath, to: KeyPath) -> KeyPath:
        """To the end of another list of the same key. With a heading in both places, it keeps its comments."""
        keys, old = self.get(path), [self._sections[index] for index in self._within(path)]
        self.delete(path)
        moved = self.add_table(to, keys)
        if len(old) == 1 and self._has_heading(moved):
            lead = old[0].lead.removeprefix(old[0].remarks_apart)
            self._sections[self._within(moved)[0]] = replace(old[0], lead=lead)
        return moved

    def ensure_table(self, path: KeyPath) -> None:
        """With a heading of its own, unless it is written inside another table."""
        if self._has_heading(path) or (self.get(path) is not None and not self._within(path)):
            return
        self.ensure_table(path[:-1])
        if self._has_heading(path[:-1]):
            inner = self._within(path)
            place = inner[0] if inner else self._within(path[:-1])[-1] + 1
            self._sections.insert(place, Section.headed(f"[{_dotted(path, self._spelling(path))}]\n"))
            self.get(path[:-1]).setdefault(path[-1], {})
        else:
            self.set(path, {})

    def delete(self, path: KeyPath) -> None:
        """A table takes the comment over its heading with it. A list that is left empty goes too."""
        if self.get(path) is None:
            return None
        if self.get(path[:-1]) == [self.get(path)]:
            return self.delete(path[:-1])
        if inner := self._within(path):
            for index in reversed(inner):
                gone = self._sections.pop(index)
                self._sections[index].lead = gone.remarks_apart + self._sections[index].lead
        else:
            with self._editing(path) as (holder, key):
                del holder[key]
        del self.get(path[:-1])[path[-1]]
        return None

    def _list_lone_roof(self) -> None:
        """A file may head its one roof in single brackets."""
        roof = self.tables["roof"]
        if section := next((section for section in self._sections if section.keys == ("roof",)), None):
            section.heading = section.heading.replace("[", "[[", 1).replace("]", "]]", 1)
            section.is_entry = True
            self.tables["roof"] = [roof]
        else:
            self.delete(("roof",))
            self.add_table(("roof",), roof)

    def _within(self, path: KeyPath) -> list[int]:
        """The sections of this table and of those inside it."""
        paths = paths_of(self._sections[:-1])
        return [index for index, own in enumerate(paths) if own[: len(path)] == path]

    def _has_heading(self, path: KeyPath) -> bool:
        return path in paths_of(self._sections)

    def _spelling(self, path: KeyPath) -> list[str]:
        """The keys of `path` in the letter case that the file's headings use."""
        for length in range(len(path), 0, -1):
            if inner := self._within(path[:length]):
                shared = sum(isinstance(key, str) for key in path[:length])
                return list(self._sections[inner[-1]].typed_keys[:shared])
        return []

    @contextmanager
    def _editing(self, path: KeyPath) -> Iterator[tuple[Any, Any]]:
        """tomlkit's table or array that holds a value, and its key there."""
        paths = paths_of(self._sections[:-1])
        own = max((each for each in paths if each == path[:-1][: len(each)]), key=len)
        section = self._sections[paths.index(own)]
        body = self._parsed.pop(section.body, None) or tomlkit.parse(section.body)
        holder: Any = body
        for key in path[len(own) : -1]:
            holder = holder[_as_typed(key, holder)]
        yield holder, _as_typed(path[-1], holder)
        section.body = body.as_string()
        self._parsed[section.body] = body


def value_at(tables: Any, path: KeyPath) -> Any:
    """None where there is none."""
    for key in path:
        if isinstance(tables, dict):
            tables = tables.get(key)
        elif isinstance(tables, list) and isinstance(key, int) and 0 <= key < len(tables):
            tables = tables[key]
        else:
            return None
    return tables


def _as_typed(key: str | int, holder: Any) -> str | int:
    return key if isinstance(key, int) else next((typed for typed in holder if typed.lower() == key), key)


def _dotted(path: KeyPath, spelt: list[str]) -> str:
    keys = [key for key in path if isinstance(key, str)]
    return ".".join([*spelt, *keys[len(spelt) :]])


def _item(value: Any) -> Any:
    """As it is written on one line."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _item(inner) for key, inner in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array
    return tomlkit.item(value)


def _without_empty(node: Any) -> Any:
    """A table that only ever held others has no heading to outlast them."""
    if isinstance(node, dict):
        inner = {key: _without_empty(value) for key, value in node.items()}
        return {key: value for key, value in inner.items() if value != {}}
    return [_without_empty(item) for item in node] if isinstance(node, list) else repr(node)
