"""What an unknown key was meant to be. A key is never offered without saying what it holds."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any

from pydantic import BaseModel

from roofplan.readers.advice.fields import Key, keys_under
from roofplan.readers.advice.values import converted
from roofplan.readers.advice.vocabulary import CAUTIONS, MEANINGS, PERIODS, UNITS, WORDS
from roofplan.site.model import Site
from roofplan.site.units import is_number

_MOST_OFFERED = 4
_POINTS = ("outline", "centre")
_MISSPELT = 0.8
_ALIKE = 0.7
_PRICE_UNITS = {"watt": "w", "wp": "w", "kwp": "kw", "module": "unit", "amp": "a"}


@dataclass(frozen=True)
class Suggestion:
    remedy: str
    keys: tuple[Key, ...] = ()
    keeps_value: bool = False
    """Whether the value can go under the one key as it stands."""


def suggest(owner: type[BaseModel], name: str, value: Any) -> Suggestion:
    words = _words(name)
    if priced := _price_per(owner, words, value):
        return priced
    unit = words[-1] if words and words[-1] in UNITS else ""
    keys = _candidates(owner, name, words, unit, is_table=_is_table(value))
    if not keys:
        return Suggestion(f"Remove it, or choose from: {', '.join(sorted(owner.model_fields))}.")
    offers = [f"{_named(key, owner)} ({key.meaning})" for key in keys]
    if len(keys) > 1:
        return Suggestion(f"Did you mean {', or '.join(offers)}?", tuple(keys))
    key = keys[0]
    said = [f"Did you mean {_named(key, owner)}?", f"({key.meaning}.)"]
    written = converted(key, value, unit) if is_number(value) else None
    if written:
        said.append(f"Write {key.name} = {written}.")
    elif unit and unit not in (*key.name.split("_"), key.unit, "years") and not key.table:
        said.append(f"That is not in {unit}, so convert your figure.")
    said += [text for (dotted, word), text in CAUTIONS.items() if _site_keys().get(dotted) == key and word in name]
    same_kind = _is_table(value) == bool(key.table) and (key.name not in _POINTS or isinstance(value, list))
    return Suggestion(" ".join(said), (key,), keeps_value=same_kind and not written)


def _candidates(owner: type[BaseModel], name: str, words: list[str], unit: str, *, is_table: bool) -> list[Key]:
    """The likeliest keys: by meaning before spelling, and in this table before others."""
    own = [Key(owner, field) for field in owner.model_fields]
    others = [key for key in dict.fromkeys(_site_keys().values()) if key.owner is not owner]
    tables = {dotted.split(".")[-1] for dotted, key in _site_keys().items() if key.table is owner}
    stem = words[:-1] if unit else words
    unprefixed = [word for word in stem if word not in tables]
    spellings = [spelling for spelling in (words, stem, unprefixed) if spelling]
    elsewhere = [key for key in others if _is_called(key, name, spellings) or _is_qualified(key, words, stem)]
    elsewhere = [key for key in elsewhere if not any(_overrides(key, other) for other in elsewhere)]
    if unit:
        elsewhere = [key for key in elsewhere if _measures(key, unit) or _is_qualified(key, words, stem)]
    searches = (
        [key for key in own if _is_called(key, name, spellings)],
        [key for key in own if _means(key, spellings)],
        _spelt_like(name, own, _MISSPELT) if not elsewhere else [],
        [key for key in own if {*unprefixed} and {*unprefixed} < {*_words(key.name)}] if len(elsewhere) > 1 else [],
        elsewhere,
        [key for key in others if _means(key, [words])],
        [key for key in others if _means(key, spellings)],
        [key for key in own if unit and _measures(key, unit) and {*stem} & {*_words(key.name)}],
        [key for key in own if {*_words(key.name)} <= {*words} or {*words} <= {*_words(key.name)}],
        _spelt_like(name, own, _ALIKE),
        [key for key in own if unit and _measures(key, unit)],
    )
    for found in searches:
        keys = [key for key in found if _same_period(key, words) and (key.table or not is_table)]
        if unit and any(key.unit for key in keys) and not any(_measures(key, unit) for key in keys):
            # The name fits but the unit does not, as in capacity_kwh: a key in that unit is the better guess.
            keys = [key for key in own if _measures(key, unit) and _same_period(key, words)] or keys
        if keys:
            return ([key for key in keys if unit and _measures(key, unit)] or keys)[:_MOST_OFFERED]
    return []


def _overrides(key: Key, other: Key) -> bool:
    """Whether it is the other's namesake in an inner table, as a period's tariff is the grid's."""
    return key.name == other.name and _table_of(key).startswith(f"{_table_of(other)}.")


def _price_per(owner: type[BaseModel], words: list[str], value: Any) -> Suggestion | None:
    """For such as price_per_watt, which takes two keys to say."""
    per = next((name for name in ("price_per", "per") if name in owner.model_fields), None)
    if per is None or len(words) != 2 or words[0] != "price":
        return None
    unit = _PRICE_UNITS.get(words[1], words[1]) if (per, words[1]) != ("per", "module") else "module"
    if f"'{unit}'" not in str(owner.model_fields[per].annotation):
        return None
    remedy = f'Write price = {value if is_number(value) else "…"} and {per} = "{unit}".'
    return Suggestion(remedy, (Key(owner, "price"),))


@cache
def _site_keys() -> dict[str, Key]:
    return dict(keys_under(Site))


def _words(name: str) -> list[str]:
    words = (WORDS.get(word, word) for word in re.findall(r"[^\W_]+|%", name.lower()))
    return [word for word in words if word]


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and bool(value) and isinstance(value[0], dict))


def _is_called(key: Key, name: str, spellings: list[list[str]]) -> bool:
    return name in (key.name, f"{key.name}s") or any(sorted(_words(key.name)) == sorted(words) for words in spellings)


def _is_qualified(key: Key, words: list[str], stem: list[str]) -> bool:
    """Whether the name is this key's with its table's in front, as in battery_kwh."""
    table = _table_of(key).split(".")[-1]
    rests = [spelling[1:] for spelling in (words, stem) if spelling[1:] and spelling[0] == table]
    return _is_called(key, "", rests) or _means(key, rests)


def _means(key: Key, spellings: list[list[str]]) -> bool:
    known = _everyday_names().get(key, ())
    timeless = [[word for word in words if word not in PERIODS] for words in spellings]
    return any("_".join(words) in known for words in (*spellings, *timeless))


@cache
def _everyday_names() -> dict[Key, list[str]]:
    return {key: MEANINGS[dotted].split() for dotted, key in _site_keys().items() if dotted in MEANINGS}


def _spelt_like(name: str, keys: list[Key], cutoff: float) -> list[Key]:
    by_name = {key.name: key for key in keys}
    return [by_name[near] for near in get_close_matches(name, by_name, n=1, cutoff=cutoff)]


def _measures(key: Key, unit: str) -> bool:
    return converted(key, 1, unit) is not None or unit in key.name.split("_")


def _same_period(key: Key, words: list[str]) -> bool:
    """A year's figure is never pointed to a day's key."""
    typed, held = PERIODS & {*words}, PERIODS & {*_words(key.name)}
    return not (typed and held) or typed == held


def _table_of(key: Key) -> str:
    dotted = next((dotted for dotted, other in _site_keys().items() if other == key), key.name)
    return dotted.rpartition(".")[0]


def _heading(dotted: str) -> str:
    return f"[[{dotted}]]" if _site_keys()[dotted].is_list else f"[{dotted}]"


def _named(key: Key, owner: type[BaseModel]) -> str:
    table = _table_of(key)
    dotted = f"{table}.{key.name}".lstrip(".")
    if key.table and dotted in _site_keys() and (key.owner is not owner or key.is_list):
        return f"'{key.name}', headed {_heading(dotted)}"
    if key.owner is owner:
        return f"'{key.name}'"
    return f"'{key.name}' under {_heading(table)}" if table else f"'{key.name}' at the top, above every table"
