"""How much room text takes. Heights are those of a capital letter, as in CAD."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

CAPITAL_EMS = 0.729
"""A capital's height as a share of the font size."""
LINE_SPACING = 1.6
"""From one line of a label to the next, in heights."""
SMALL = 1.8
"""The least height that ISO 3098 lists, mm."""
MEDIUM = 2.2
"""For sections and for pictures that are read on a screen, mm."""

# Advances of DejaVu Sans. It is wider than the Arial that CAD programs use, so what fits here fits there.
_GROUPS = {" .,:;·'|ijlIJ/": 0.32, "()[]-ftr!": 0.39, '"°²csz': 0.52, "mwMW%@…": 0.95, "←→×+=−<>&DGHNOQU": 0.8}
_EMS = {letter: ems for letters, ems in _GROUPS.items() for letter in letters}
# A figure keeps its unit, and its fraction of an inch.
_BREAKS = re.compile(r"(?<!\d) | (?!(?:[km]?[AVW]|kWh|mm²?|m|ft|AWG|%|\d+/\d+\x22)(?!\w))")
_BOLD_WIDENING = 1.13
_WIDE_SCRIPTS_START = 0x900  # the code point at which the Indic and East Asian scripts start


@cache
def _ems(letter: str) -> float:
    if letter in _EMS:
        return _EMS[letter]
    if ord(letter) > _WIDE_SCRIPTS_START:
        return 1.1
    return 0.68 if letter.isupper() else 0.63


@lru_cache(maxsize=4096)
def text_width(text: str, height: float, bold: bool = False) -> float:
    return sum(map(_ems, text)) * height / CAPITAL_EMS * (_BOLD_WIDENING if bold else 1)


def one_line(text: str) -> str:
    """The text without line breaks or other control characters."""
    if text.isprintable():
        return " ".join(text.split())
    return " ".join("".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text).split())


def shortened(text: str, width: float, height: float, *, bold: bool = False) -> str:
    """Cut in the middle if need be, since long names often differ only at their ends."""
    whole = text = one_line(text)
    keep = min(len(whole) // 2, 200)
    while keep and text_width(text, height, bold) > width:
        text = f"{whole[:keep]}…{whole[len(whole) - keep + 1 :]}"
        keep -= 1
    return text


def wrapped(text: str, width: float, height: float, *, most: int = 12, bold: bool = False) -> list[str]:
    """At most `most` lines that each fit `width`."""
    return list(_wrapped(text, width, height, most, bold))


@lru_cache(maxsize=1024)  # every sheet repeats its notes
def _wrapped(text: str, width: float, height: float, most: int, bold: bool) -> tuple[str, ...]:
    text = one_line(text)[:2000]
    if text and text_width(text, height, bold) <= width:
        return (text,)
    lines = _filled(text, width, height, bold)
    letters = int(width / height * 1.6) + 1
    while letters and any(text_width(line, height, bold) > width for line in lines):  # a word must be broken
        lines = textwrap.wrap(text, letters)
        letters -= 1
    if len(lines) > most:
        lines[most - 1 :] = [shortened(" ".join(lines[most - 1 :]), width, height, bold=bold)]
    return tuple(lines)


def _filled(text: str, width: float, height: float, bold: bool) -> list[str]:
    lines: list[str] = []
    space, room = text_width(" ", height, bold), 0.0
    for word in _BREAKS.split(text) if text else ():
        room -= space + text_width(word, height, bold)
        if lines and room > -1e-9:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
            room = width - text_width(word, height, bold)
    return lines


def listed(ids: Sequence[str]) -> str:
    """A range where the numbers run on without a hole, since one with holes would name the wrong parts."""
    numbers = [int(re.sub(r"\D", "", name) or 0) for name in ids]
    if len(ids) > 2 and numbers == list(range(numbers[0], numbers[0] + len(ids))):
        return f"{ids[0]} … {ids[-1]}"
    return ", ".join(ids) if len(ids) <= 4 else f"{ids[0]}, {ids[1]} and {len(ids) - 2} more"
