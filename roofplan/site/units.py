"""Lengths and slopes as people write them."""

import math
import re

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}

_ALIASES = {
    '"': "in", "inch": "in", "inches": "in", "'": "ft", "foot": "ft", "feet": "ft",
    "metre": "m", "metres": "m", "meter": "m", "meters": "m",
}  # fmt: skip
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_TERM = rf"({_NUMBER})\s*([a-z]+|['\"])\s*"


def to_metres(text: str) -> float:
    """Read "1.2", "18 in", "450mm" or "3 ft 6 in" as metres."""
    body = text.strip().lower()
    sign = -1 if body.startswith("-") else 1
    body = body.removeprefix("-")
    if re.fullmatch(_NUMBER, body):
        return sign * float(body)
    terms = [(float(number), _ALIASES.get(unit, unit)) for number, unit in re.findall(_TERM, body)]
    if not re.fullmatch(f"(?:{_TERM})+", body) or any(unit not in METRES_PER_UNIT for _, unit in terms):
        raise ValueError(
            f"{text!r} is not a length. Write metres with a decimal point, or a number and one of "
            f'{", ".join(METRES_PER_UNIT)}, such as "18 in".'
        )
    return sign * sum(number * METRES_PER_UNIT[unit] for number, unit in terms)


def to_slope_degrees(text: str) -> float:
    """Read "30", "30°", a rise and run such as "6:12", or a grade such as "5%", as degrees."""
    body = text.strip()
    if found := re.fullmatch(rf"({_NUMBER})\s*[:/]\s*({_NUMBER})", body):
        return math.degrees(math.atan2(float(found[1]), float(found[2])))
    if found := re.fullmatch(rf"({_NUMBER})\s*%", body):
        return math.degrees(math.atan(float(found[1]) / 100))
    if found := re.fullmatch(rf"({_NUMBER})\s*(?:°|deg)?", body):
        return float(found[1])
    raise ValueError(f'{text!r} is not a slope. Write degrees, a rise and run such as "6:12", or a grade such as "5%".')
