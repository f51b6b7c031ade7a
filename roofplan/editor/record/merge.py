"""Two people's changes to one text, put together."""

from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from roofplan.editor.record.sections import is_toml


class _Change(NamedTuple):
    start: int
    end: int
    lines: tuple[str, ...]


def merged(base: str, mine: str, theirs: str) -> str | None:
    """`base` with the changes of both. None if they meet in a line, or together make no valid TOML."""
    lines = base.splitlines(keepends=True)
    changes = sorted({*_changes(lines, mine), *_changes(lines, theirs)})
    if any(_meet(first, second) for first, second in pairwise(changes)):
        return None
    for change in reversed(changes):
        lines[change.start : change.end] = change.lines
    text = "".join(lines)
    return text if is_toml(text) else None


def _changes(base: list[str], text: str) -> list[_Change]:
    lines = text.splitlines(keepends=True)
    steps = SequenceMatcher(None, base, lines, autojunk=False).get_opcodes()
    return [_Change(start, end, tuple(lines[first:last])) for kind, start, end, first, last in steps if kind != "equal"]


def _meet(first: _Change, second: _Change) -> bool:
    """Lines added right beside another change count too, since they might land under the wrong heading."""
    keeps_lines = all(len(change.lines) == change.end - change.start for change in (first, second))
    return second.start < first.end if keeps_lines else second.start <= first.end
