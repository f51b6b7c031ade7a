"""Slope, facing and height from a feature's properties."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Literal

from roofplan.readers.outlines.feature import Feature, as_text
from roofplan.site.tables.sources import PropertyNames
from roofplan.site.units import to_metres, to_slope_degrees

Quantity = Literal["slope", "facing", "height", "lowest", "highest"]

ENGLISH_FACINGS = ("facing", "facing_deg", "azimuth", "azimuth_deg", "aspect", "roof:direction")
_O_IS_EAST = ("ausrichtung", "dachausrichtung", "himmelsrichtung", "richtung", "orientatie", "oriëntatie", "richting")
_O_IS_WEST = ("orientacion", "orientación", "orientamento", "esposizione", "orientacao", "orientação", "azimute")
OFTEN_PERCENT = ("pente", "pendenza", "pendiente", "declive", "spadek")
"""Words for a slope that builders give in per cent as often as in degrees."""
USUAL_NAMES: dict[Quantity, tuple[str, ...]] = {
    "slope": (
        "slope", "slope_deg", "roof_slope", "pitch", "roof_pitch", "tilt", "tilt_deg", "roof:angle", "inclination",
        "neigung", "dachneigung", "neigungswinkel", "inclinaison", "inclinazione", "inclinacion", "inclinación",
        "inclinacao", "inclinação", "helling", "hellingshoek", "dakhelling", "lutning", "taklutning", "hældning",
        "takvinkel", "nachylenie", "sklon", *OFTEN_PERCENT,
    ),
    "facing": (
        *ENGLISH_FACINGS, *_O_IS_EAST, *_O_IS_WEST, "azimut", "azymut", "orientation", "exposition", "orientering",
        "riktning", "retning", "orientacja", "orientace",
    ),
    "height": ("height", "height_m", "building:height"),
    "lowest": ("alti_min", "z_min", "zmin", "min_z", "elev_min"),
    "highest": ("alti_max", "z_max", "zmax", "max_z", "elev_max"),
}  # fmt: skip
_LIKE_A_PITCH = re.compile(
    r"slope|pitch|tilt|inclin|neig|nachyl|sklon|lutning|h(æ|ae)ldning|azim|azym|aspect|facing|orient|ausricht"
    r"|(?<![a-z])(pente|pend[ei]|(dak)?helling|angle|winkel|gradient|e[sx]posi|richt[ui]ng|az(?![a-z]))"
)
_COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_COMPASS_WORDS = {
    "n": r"no(rth|rden|orden|ord|rd|rte|r)",
    "s": r"south|s(ü|ue)den|s(ü|ue|u|y)d|sur|sul|zuiden|zuid",
    "w": r"westen|west|ouest|oeste|ovest|v[eä]st",
    "e": r"east|o?osten|o?ost|[øö]st|l?este|est",
}
_EMPTY = ("", "null", "none", "n/a", "na", "nan", "-", "unknown", "-9999", "-999999")


def source_of(quantity: Quantity, feature: Feature, names: PropertyNames) -> str | None:
    """The property that gives `quantity` for this feature."""
    named = vars(names).get(quantity)
    keys = (named.lower(),) if named else USUAL_NAMES[quantity]
    properties = feature.properties
    return next((key for key in keys if key in properties and as_text(properties[key]).lower() not in _EMPTY), None)


def value_of(quantity: Quantity, feature: Feature, names: PropertyNames) -> float | None:
    """Degrees or metres, or None if the feature is silent. A ValueError names a value that makes no sense."""
    if (key := source_of(quantity, feature, names)) is None:
        return None
    text = as_text(feature.properties[key])
    parse, low, high, meaning = _RULES[quantity]
    number = number_in(text) if quantity == "facing" else None
    if number is not None and abs(number) <= 360 and "south_is_zero" in names.model_fields_set:
        return (number + 180 * names.south_is_zero) % 360
    try:
        plain = _with_point(text.lower())
        value = parse(_compass_letters(plain, key) if quantity == "facing" and number is None else plain)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise ValueError(f"its property {key} = {text[:40]!r} is not {meaning}")
    return value


def number_in(value: object) -> float | None:
    """A value that is a bare number, or one of degrees."""
    try:
        return float(_with_point(as_text(value)).removesuffix("°"))
    except ValueError:
        return None


def pitch_lookalikes(feature: Feature) -> list[str]:
    """The properties whose names suggest a slope or a facing, and that hold something other than zero."""
    return [
        key
        for key, value in feature.properties.items()
        if _looks_like_a_pitch(key) and as_text(value).lower() not in (*_EMPTY, "0", "0.0", "-1", "flat")
    ]


@lru_cache(maxsize=1024)
def _looks_like_a_pitch(key: str) -> bool:
    return bool(_LIKE_A_PITCH.search(key)) and "neighb" not in key


def _with_point(text: str) -> str:
    return re.sub(r"^(-?\d+),(\d{1,2})\b", r"\1.\2", text)


def _compass_letters(text: str, key: str) -> str:
    """English letters for a compass point. O is east in German and Dutch, and west in the Romance languages."""
    pattern = "|".join(f"(?P<{letter}>{words})" for letter, words in _COMPASS_WORDS.items())
    letters = re.sub(r"[\s-]", "", re.sub(pattern, lambda word: word.lastgroup or "", text))
    if key in _O_IS_EAST:
        return letters.replace("o", "e").replace("z", "s")
    return letters.replace("o", "w") if key in _O_IS_WEST else letters


def _azimuth(text: str) -> float:
    return 22.5 * _COMPASS.index(text) if text in _COMPASS else float(text.removesuffix("°"))


def _number_or(parse: Callable[[str], float]) -> Callable[[str], float]:
    return lambda text: float(text) if re.fullmatch(r"[-+]?[\d.]+e[-+]?\d+", text) else parse(text)


_RULES: dict[Quantity, tuple[Callable[[str], float], float, float, str]] = {
    "slope": (_number_or(to_slope_degrees), 0, 89.9, "a slope in degrees, below 90"),
    "facing": (_azimuth, 0, 360, "a compass azimuth, 0-360 (if it counts from south, set properties.south_is_zero)"),
    "height": (_number_or(to_metres), 0, 1000, "a height in metres"),
    "lowest": (float, -500, 9000, "an altitude in metres"),
    "highest": (float, -500, 9000, "an altitude in metres"),
}
