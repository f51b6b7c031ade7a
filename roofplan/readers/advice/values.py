"""Remedies for a value that its key does not take."""

import re
from typing import Any

from roofplan.readers.advice.fields import Key
from roofplan.readers.advice.vocabulary import UNITS
from roofplan.site.units import is_number, to_slope_degrees

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)"
_COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
# Sizes that only a figure in %/K has. In V/K, a module's Voc falls by less than 0.2.
_PERCENT_PER_KELVIN = {"voc_coefficient": (0.2, 0.7), "power_coefficient": (0.1, 0.8), "isc_coefficient": (0.02, 0.2)}


def converted(key: Key, amount: float, unit: str) -> str | None:
    """`amount` of `unit` as `key` should have it, or None if the two measure different things."""
    wanted = "degrees" if key.unit == "compass" else key.unit
    if unit not in UNITS or wanted not in UNITS or UNITS[unit][0] != UNITS[wanted][0]:
        return None
    if wanted == "m":
        return f'"{amount:.10g} {unit}"'
    return f"{amount * UNITS[unit][1] / UNITS[wanted][1]:.10g}"


def value_remedy(key: Key, value: Any) -> str:
    """What to write in place of `value`, where that can be told."""
    if isinstance(value, str):
        return _for_text(key, value.strip().lower().replace("−", "-"))
    return _for_number(key, value) if is_number(value) else ""


def _for_number(key: Key, value: float) -> str:
    if key.name in _PERCENT_PER_KELVIN and key.most is not None and key.most < 1:
        return _for_coefficient(key.name, value)
    if key.name == "subsidy" and value > 1:
        amount = f"a fixed sum, write subsidy_amount = {value:.10g} in its place."
        return f"For {amount}" if value > 100 else f"For {value:g} %, write {value / 100:g}; for {amount}"
    if key.unit == "fraction" and 0 < value <= 100 and key.most is not None and value / 100 <= key.most:
        return f"Rates are fractions: {value:g} % is {value / 100:g}."
    if key.name.endswith("_margin") and (0 < value < 1 or 5 < value <= 100):
        share = value if value < 1 else value / 100
        return f"It is a multiple: {100 * share:g} % more is {1 + share:g}."
    if key.unit == "compass" and -180 <= value < 0:
        return f"Counted from south, {value:g} is {180 + value:g} by the compass; counted from north, {360 + value:g}."
    if key.name == "longitude" and 180 < value <= 360:
        return f"{value:g}° east is {value - 360:g}."
    return ""


def _for_coefficient(name: str, value: float) -> str:
    falls = name != "isc_coefficient"
    signed = -abs(value) if falls else abs(value)
    least, most = _PERCENT_PER_KELVIN[name]
    if least <= abs(value) <= most:
        sign = "It falls with heat, so it is negative. " if falls and value > 0 else ""
        as_printed = f"{signed:g} %/K is {signed / 100:g}".replace("-", "−")
        return f"{sign}{as_printed}: write {name} = {signed / 100:g}."
    rating, unit = {"voc_coefficient": ("voc", "V"), "isc_coefficient": ("isc", "A")}.get(name, ("power", "W"))
    return (
        f"Check the datasheet's unit: divide {unit}/K by {rating}, m{unit}/K by 1000 × {rating}, and %/K by 100. "
        f"Most modules have about {-0.003 if falls else 0.0005}."
    )


def _for_text(key: Key, text: str) -> str:
    if key.name in ("latitude", "longitude"):
        return _for_coordinate(key.name, text)
    if (bearing := _compass_degrees(text)) is not None and (key.unit == "compass" or key.name == "orientation"):
        if key.name == "orientation":
            return f"For the way that a roof slopes, write facing = {bearing:g} under [[roof]] in its place."
        if key.name == "azimuth":
            return f"For racks, write azimuth = {bearing:g}; for a pitched roof, facing = {bearing:g} under [[roof]]."
        return f"Write {key.name} = {bearing:g}."
    if key.name in ("pitch", "tilt") and _is_slope(text) and not re.fullmatch(_NUMBER, text):
        racks = f"; for racks, tilt = {to_slope_degrees(text):.3g}" if key.name == "tilt" else ""
        return f'For a pitched roof, write slope = "{text}" and its facing under [[roof]] in its place{racks}.'
    if not (found := re.fullmatch(rf"({_NUMBER})\s*(\S*)", re.sub(r"\s*/\s*°?[kc]$", "", text))):
        return ""
    amount, unit = float(found[1]), found[2]
    if not unit:
        return _for_number(key, amount)
    if key.name in _PERCENT_PER_KELVIN and key.most is not None and key.most < 1:
        return _for_coefficient(key.name, amount if unit == "%" else 0)
    if key.unit != "m" and (written := converted(key, amount, unit)):
        return f"Write {key.name} = {written}."
    if {key.name, "kwh", "capacity"} <= set(key.owner.model_fields) and key.name in ("kwh", "capacity"):
        twin = Key(key.owner, "kwh" if key.name == "capacity" else "capacity")
        if written := converted(twin, amount, unit):
            return f"Write {twin.name} = {written} in its place."
    return ""


def _for_coordinate(name: str, text: str) -> str:
    positive, negative = "ns" if name == "latitude" else "ew"
    parts = [float(part) for part in re.findall(r"\d+(?:\.\d+)?", text)]
    letters = [word[0] for word in re.findall("[a-z]+", text) if word not in ("deg", "degrees")]
    if not 1 <= len(parts) <= 3 or "," in text or letters not in ([], [positive], [negative]):
        return ""
    degrees = sum(part / 60**index for index, part in enumerate(parts))
    if len(parts) > 1 and not re.search("[°'′:]", text):
        return ""
    return f"Write {name} = {round(-degrees if letters == [negative] or text.startswith('-') else degrees, 5):.8g}."


def _compass_degrees(text: str) -> float | None:
    initials = re.sub(r"(?<=[ns])o[ru]th|(?<=e)ast|(?<=w)est|facing|[\s_-]", "", text)
    return 22.5 * _COMPASS.index(initials) if initials in _COMPASS else None


def _is_slope(text: str) -> bool:
    try:
        to_slope_degrees(text)
    except ValueError:
        return False
    return True
