"""Lengths and slopes as people write them."""

import math
import re
import unicodedata
from typing import Any

METRES_PER_UNIT = {
    "m": 1.0, "mm": 0.001, "cm": 0.01, "dm": 0.1, "km": 1000.0,
    "in": 0.0254, "ft": 0.3048, "us-ft": 1200 / 3937, "yd": 0.9144,
}  # fmt: skip
INSUNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10, "dm": 14, "us-ft": 21}
"""Each unit's code in the header of a DXF drawing."""

_SPELLINGS = {
    "m": ("metres", "metre", "meters", "meter"),
    "mm": ("millimetres", "millimetre", "millimeters", "millimeter"),
    "cm": ("centimetres", "centimetre", "centimeters", "centimeter"),
    "dm": ("decimetres", "decimetre", "decimeters", "decimeter"),
    "km": ("kilometres", "kilometre", "kilometers", "kilometer"),
    "in": ("inches", "inch", '"'),
    "ft": ("feet", "foot", "'"),
    "us-ft": ("us-survey-feet", "usft", "ftus"),
    "yd": ("yards", "yard"),
}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_FRACTION = r"(?:(\d+)[ -]+)?(\d+)/(\d+)"
_AMOUNT = rf"(?:(?:\d+[ -]+)?\d+/\d+|{_NUMBER})"
_TERM = rf"({_AMOUNT})\s*([a-z]+|['\"])(?:\.(?!\d))?\s*"
_PLAIN_MARKS = str.maketrans("‘’′´“”″−–⁄º", "''''\"\"\"--/°")
_VULGAR_FRACTION = "[¼-¾⅐-⅞]"
_INCHES_PER_FOOT = 12


def unit_named(text: str) -> str | None:
    """The key in `METRES_PER_UNIT` that `text` spells."""
    word = text.strip().lower()
    return next((name for name, spellings in _SPELLINGS.items() if word in (name, *spellings)), None)


def unit_in_words(name: str) -> str:
    return _SPELLINGS[name][0]


def to_metres(text: str) -> float:
    """Read "1.2", "450mm", "5 1/2 in", "3 ft 6 in" or feet and inches marked with primes, as metres."""
    body = _plain(text)
    sign = -1 if body.startswith("-") else 1
    body = body.removeprefix("-")
    if re.fullmatch(_NUMBER, body):
        return sign * float(body)
    # Builders put a dash after the feet, and often leave the inches unmarked.
    if found := re.fullmatch(rf"({_NUMBER})\s*('|ft\.?|feet|foot)\s*-?\s*({_AMOUNT})\s*(\"|in\.?|inch(?:es)?)?", body):
        inches = _amount(found[3])
        if inches < _INCHES_PER_FOOT:
            body = f"{found[1]} ft {found[3]} in"
    terms = [(_amount(number), unit_named(unit) or "") for number, unit in re.findall(_TERM, body)]
    if not re.fullmatch(f"(?:{_TERM})+", body) or not all(unit and number >= 0 for number, unit in terms):
        commas = " Use a point for decimals, and nothing between thousands." if "," in body else ""
        raise ValueError(
            f"{text!r} is not a length. Write metres, or a number and one of m, cm, mm, km, in, ft, yd, "
            f'such as "18 in" or "30 ft 6 1/2 in".{commas}'
        )
    return sign * sum(number * METRES_PER_UNIT[unit] for number, unit in terms)


def to_slope_degrees(text: str) -> float:
    """Read "30", "30°", a rise and run such as "6:12", "1 1/2:12" or "1 in 40", or a grade such as "5%", as degrees."""
    body = re.sub(r"\s*(?:\"|in\.?|inch(?:es)?)\s*(?:/|per)\s*(?:ft|foot)$", ":12", _plain(text))
    degrees = math.nan
    # A lone ½ is neither clearly degrees nor a rise and run.
    is_lone_fraction = re.fullmatch(_VULGAR_FRACTION, text.strip())
    if found := re.fullmatch(rf"({_AMOUNT})(\"?)\s*(?::|/|in)\s*({_NUMBER})\2", body):
        degrees = math.degrees(math.atan2(_amount(found[1]), float(found[3])))
    elif found := re.fullmatch(rf"({_AMOUNT})\s*%", body):
        degrees = math.degrees(math.atan(_amount(found[1]) / 100))
    elif found := re.fullmatch(rf"({_NUMBER})\s*(?:°|deg|degrees?)?", body):
        degrees = float(found[1])
    elif "/" not in text and (found := re.fullmatch(rf"({_AMOUNT})\s*(?:°|deg|degrees?)", body)):
        degrees = _amount(found[1])
    if math.isnan(degrees) or is_lone_fraction:
        raise ValueError(
            f'{text!r} is not a slope. Write degrees, a rise and run such as "6:12", "1 1/2:12" or "1 in 40", '
            'or a grade such as "5%".'
        )
    return degrees


def _plain(text: str) -> str:
    """Lower case, with the marks of a word processor as a keyboard has them, and 1½ as 1 1/2."""
    spelt = re.sub(_VULGAR_FRACTION, lambda found: " " + unicodedata.normalize("NFKC", found[0]), text)
    return " ".join(spelt.translate(_PLAIN_MARKS).replace("''", '"').lower().split()).replace("- ", "-")


def _amount(text: str) -> float:
    """A decimal or a mixed number. NaN for such as 11/2, which may be 1 1/2 without its space."""
    if not (found := re.fullmatch(_FRACTION, text)):
        return float(text)
    whole, above, below = (float(part or 0) for part in found.groups())
    return whole + above / below if above < below else math.nan


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e18
