"""A TOML text cut at its headings, so that one table can change while every other line stays as it was typed."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

KeyPath = tuple[str | int, ...]
"""The way to a value, as in ("roof", 0, "obstacle", 2, "height"). Keys are in lower case."""

_HEADING = re.compile(r"\s*\[.*\]\s*(#.*)?$")


@dataclass
class Section:
    lead: str
    """The blank lines and comments above its heading. The last section has only these: they end the file."""
    heading: str
    body: str
    typed_keys: tuple[str, ...] = ()
    is_entry: bool = False
    """Whether its heading is in double brackets."""

    @classmethod
    def headed(cls, heading: str, *, lead: str = "\n", body: str = "") -> "Section":
        keys: list[str] = []
        node: Any = tomllib.loads(heading)
        while isinstance(node, dict) and node:
            ((key, node),) = node.items()
            keys.append(key)
        return cls(lead, heading, body, tuple(keys), isinstance(node, list))

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(key.lower() for key in self.typed_keys)

    @property
    def remarks_apart(self) -> str:
        """Of its lead, the comments that a blank line parts from the heading, and so are about something else."""
        return self.lead[: self.lead.rfind("\n\n") + 1]


def split(text: str) -> list[Section]:
    """The first section has the keys above any heading. `text` must be valid TOML."""
    sections = [Section("", "", "")]
    lines: list[str] = []
    for line in re.findall(r".*\n", text if text.endswith("\n") or not text else f"{text}\n"):
        # Within a list or a long text, a line may only look like a heading.
        if _HEADING.match(line) and is_toml(line) and is_toml("".join(lines)):
            sections[-1].body, lead = _body_and_next_lead(lines, starts_file=len(sections) == 1)
            sections.append(Section.headed(line, lead=lead))
            lines = []
        else:
            lines.append(line)
    sections[-1].body, lead = _body_and_next_lead(lines, starts_file=len(sections) == 1)
    return [*sections, Section(lead, "", "")]


def _body_and_next_lead(lines: Sequence[str], *, starts_file: bool) -> tuple[str, str]:
    end = len(lines)
    while end and lines[end - 1].strip()[:1] in ("", "#") and is_toml("".join(lines[: end - 1])):
        end -= 1
    blank = next((index for index in range(end, len(lines)) if not lines[index].strip()), None)
    if blank is None:
        blank = len(lines) if starts_file and not end else end
    return "".join(lines[:blank]), "".join(lines[blank:])


def joined(sections: Sequence[Section]) -> str:
    return "".join(section.lead + section.heading + section.body for section in sections)


def paths_of(sections: Sequence[Section]) -> list[KeyPath]:
    """Each section's table. A heading within a list of tables belongs to the latest of them."""
    latest: dict[KeyPath, int] = {}
    paths = []
    for section in sections:
        path: KeyPath = ()
        for number, key in enumerate(section.keys, 1):
            path = (*path, key)
            if section.is_entry and number == len(section.keys):
                latest[path] = latest.get(path, -1) + 1
            if path in latest:
                path = (*path, latest[path])
        paths.append(path)
    return paths


def is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
