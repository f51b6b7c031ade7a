"""Tables on paper: columns as wide as their words, and as many pages as they take. Millimetres."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roofplan.writers.drawing import pens
from roofplan.writers.drawing.lettering import SMALL, text_width, wrapped
from roofplan.writers.drawing.marks import Lines, Mark, Text, line
from roofplan.writers.drawing.shapes import Box
from roofplan.writers.tables.text_table import TextTable

_LEADING = 1.6
_ROW_GAP = 0.9
"""Both in letter heights."""
_TITLE_SIZE = 1.25
_GUTTER_MM = 3.0
_BETWEEN_TABLES_MM = 6.0

_Row = list[list[str]]
"""The lines of each cell."""


@dataclass(frozen=True, eq=False)
class SetTable:
    """A table, set in type of a given height across a given width."""

    table: TextTable
    width: float
    letter: float = SMALL

    @cached_property
    def _widths(self) -> list[float]:
        """Spare room is shared in proportion. Where there is too little, the widest columns wrap."""
        rows = [(self.table.header, True), *((row, False) for row in self.table.rows)]
        cells = [[text_width(cell, self.letter, bold) + _GUTTER_MM for cell in row] for row, bold in rows if row]
        wanted = np.max(cells, axis=0) + 1e-6
        if wanted.sum() <= self.width:
            return list(wanted * self.width / wanted.sum())
        rising = np.sort(wanted)
        caps = (self.width - np.cumsum(rising) + rising) / np.arange(len(rising), 0, -1)
        return list(np.minimum(wanted, caps[np.argmax(rising > caps)]))

    def _set(self, row: Sequence[str], *, bold: bool = False) -> _Row:
        cells = zip(row, self._widths, strict=True)
        return [wrapped(cell, width - _GUTTER_MM, self.letter, bold=bold) for cell, width in cells]

    @cached_property
    def _header(self) -> list[_Row]:
        return [self._set(self.table.header, bold=True)] if self.table.header else []

    @cached_property
    def _rows(self) -> list[_Row]:
        return [self._set(row) for row in self.table.rows]

    @cached_property
    def _note(self) -> list[str]:
        return wrapped(self.table.note, self.width, self.letter)

    def _height_of(self, row: _Row) -> float:
        return self.letter * (_LEADING * max(1, *map(len, row)) + _ROW_GAP)

    @cached_property
    def _heights(self) -> list[float]:
        """Down to the foot of the heading, and then of each row."""
        heading = self.letter * (2 * _TITLE_SIZE + _LEADING * len(self._note)) + sum(map(self._height_of, self._header))
        return list(np.cumsum([heading, *map(self._height_of, self._rows)]))

    @property
    def height(self) -> float:
        return self._heights[-1]

    def split(self, room: float) -> tuple["SetTable | None", "SetTable | None"]:
        """What fits in so much height, and the rest."""
        fitting = sum(height <= room for height in self._heights[1:])
        if fitting == len(self._rows):
            return self, None
        if not fitting:
            return None, self
        title = f"{self.table.title.removesuffix(', continued')}, continued"
        first = replace(self, table=replace(self.table, rows=self.table.rows[:fitting]))
        vars(first).update(_widths=self._widths, _rows=self._rows[:fitting])  # so that it wraps as it was measured
        return first, replace(self, table=replace(self.table, title=title, note="", rows=self.table.rows[fitting:]))

    def marks(self, left: float, top: float) -> list[Mark]:
        letter = self.letter
        marks: list[Mark] = [Text(self.table.title.upper(), (left, top - letter), _TITLE_SIZE * letter, bold=True)]
        y = top - 2 * _TITLE_SIZE * letter
        for words in self._note:
            marks.append(Text(words, (left, y - letter / 2), letter, pen=pens.QUIET))
            y -= _LEADING * letter
        marks.append(line(pens.RULE, (left, y), (left + self.width, y)))
        lefts = left + np.cumsum([0, *self._widths[:-1]])
        rules = []
        for number, row in enumerate([*self._header, *self._rows]):
            first = y - letter * (_LEADING + _ROW_GAP) / 2
            marks += [
                Text(words, (x, first - _LEADING * letter * index), letter, bold=number < len(self._header))
                for x, cell in zip(lefts.tolist(), row, strict=True)
                for index, words in enumerate(cell)
            ]
            y -= self._height_of(row)
            rules.append([(left, y), (left + self.width, y)])
        return [*marks, Lines(pens.FAINT, np.array(rules))]


def flowed(tables: Iterable[TextTable], area: Box, letter: float) -> list[list[Mark]]:
    """One under another, as the marks of each page. A table is split only where much of a page would be blank."""
    pages: list[list[Mark]] = [[]]
    top = area.top
    for table in (table for table in tables if table.rows):
        rest: SetTable | None = SetTable(table, area.size[0], letter)
        while rest:
            room = top - area.bottom
            is_worth_splitting = room > area.size[1] / 3 or rest.height <= room
            first, rest = rest.split(room) if is_worth_splitting else (None, rest)
            if first:
                pages[-1] += first.marks(area.left, top)
                top -= first.height + _BETWEEN_TABLES_MM
            if rest:
                pages.append([])
                top = area.top
    return pages


def stacked_height(tables: Iterable[TextTable], width: float, letter: float) -> float:
    """With the gap after the last."""
    return sum(SetTable(table, width, letter).height + _BETWEEN_TABLES_MM for table in tables if table.rows)
