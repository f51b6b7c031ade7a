"""Text in aligned columns without rules, wrapped to a width. rich draws the same, but is slow to load."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

_INDENT = 2
_WORD = re.compile(r"\s*\S+\s*")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
_FIRST_COMBINING = "\u0300"


def in_columns(rows: Sequence[Sequence[str]], width: int, *, right: Collection[int] = ()) -> list[list[str]]:
    """The lines of each row. `right` lists the columns that are aligned so. The widest give way first."""
    cells = [[printable(cell).expandtabs().split("\n") for cell in row] for row in rows]
    columns = list(zip_longest(*cells, fillvalue=[""]))
    wanted = [max(1, *(_width_of(line) for cell in column for line in cell)) for column in columns]
    widths = _within(wanted, width - _INDENT * len(columns))

    def lines_of(row: Sequence[list[str]]) -> Iterator[str]:
        wrapped = [[part for line in cell for part in _wrapped(line, widths[index])] for index, cell in enumerate(row)]
        for parts in zip_longest(*wrapped, fillvalue=""):
            yield "".join(_padded(part, widths[index], index in right) for index, part in enumerate(parts)).rstrip()

    return [list(lines_of(row)) for row in zip(*columns, strict=True)]


def printable(text: str) -> str:
    """Without the codes that would ring a terminal's bell or move its cursor, since names come from users."""
    return _CONTROLS.sub("", text)


def _width_of(text: str) -> int:
    if max(text, default="") < _FIRST_COMBINING:
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _within(wanted: list[int], room: int) -> list[int]:
    widths = [min(width, max(room, 1)) for width in wanted]
    while sum(widths) > room and max(widths, default=0) > 1:
        widths[widths.index(max(widths))] -= 1
    return widths


def _padded(text: str, width: int, is_right: bool) -> str:
    spare = " " * (width - _width_of(text))
    return " " * _INDENT + (spare + text if is_right else text + spare)


def _wrapped(text: str, width: int) -> list[str]:
    """Broken between words, and within one that is too long for any line."""
    lines = [""]
    for word in _WORD.findall(text):
        if lines[-1] and _width_of((lines[-1] + word).rstrip()) > width:
            lines.append("")
        if _width_of(word.rstrip()) <= width:
            lines[-1] += word
            continue
        for letter in word:
            if lines[-1] and not letter.isspace() and _width_of(lines[-1] + letter) > width:
                lines.append("")
            lines[-1] += letter
    return [line.rstrip() for line in lines]
