"""Pydantic's complaints, reworded for the person who typed the tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from roofplan.readers.advice.fields import Key
from roofplan.readers.advice.keys import Suggestion, suggest
from roofplan.readers.advice.rules import broken_rules
from roofplan.readers.advice.values import value_remedy
from roofplan.site.errors import InputError

Loc = tuple[int | str, ...]

_MOST_UNFOLDED = 3
_MOST_ENTRIES_NAMED = 10
_WORDING = {
    "model_type": "should be a table of keys",
    "tuple_type": "should be a list",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_type": "should be a whole number",
    "int_from_float": "should be a whole number",
    "string_type": "should be text in quotation marks",
    "path_type": "should be a file's name in quotation marks",
    "bool_parsing": "should be true or false",
}


@dataclass(frozen=True)
class _Fault:
    key: str
    """Dotted, with entries counted from 1, as in roof[2].slope."""
    kind: str
    cause: str
    remedy: str


def reworded(error: ValidationError, model: type[BaseModel], raw: Any, place: object, folder: Path) -> InputError:
    """One error that holds every fault of `raw` as a `model`."""
    faults = _folded(list(dict.fromkeys(_table_faults(model, raw, error.errors(), folder))))
    first, *others = (
        InputError(", ".join(filter(None, [str(place), fault.key.lstrip(".")])), fault.cause, fault.remedy)
        for fault in faults
    )
    return InputError(first.place, first.cause, first.remedy, others)


def _table_faults(model: type[BaseModel], raw: Any, details: list[ErrorDetails], folder: Path) -> Iterator[_Fault]:
    """The faults of one table and of those within it. Each `loc` in `details` starts from this table."""
    by_name = _by_first_part(details)
    for detail in by_name.pop(None, []):
        yield _Fault("", detail["type"], *_complaint(detail, None))
    unknown = {
        name: suggest(model, str(name), found[0]["input"])
        for name, found in by_name.items()
        if name not in model.model_fields
    }
    meant = {key.name for suggestion in unknown.values() for key in suggestion.keys if key.owner is model}
    typed = raw if isinstance(raw, dict) else {}
    for name, found in by_name.items():
        if name in unknown:
            faults = _unknown_key_faults(unknown[name], found[0]["input"], folder)
        elif name in meant and name not in typed:
            continue  # it is missing only because it is misspelt
        else:
            faults = _key_faults(Key(model, str(name)), typed.get(name), found, folder)
        yield from (replace(fault, key=f".{name}{fault.key}") for fault in faults)
    # A key that is only one of several guesses counts as absent, and silences just the rules that ask for it.
    guessed = {key.name for suggestion in unknown.values() if len(suggestion.keys) > 1 for key in suggestion.keys}
    doubtful = frozenset(map(str, by_name)) | (meant - guessed - set(typed))
    for message in broken_rules(model, raw, doubtful, folder) if isinstance(raw, dict) else ():
        if not any(name in message for name in guessed - set(typed)):
            yield _Fault("", "value_error", *_cause_and_remedy(message))


def _unknown_key_faults(suggestion: Suggestion, value: Any, folder: Path) -> Iterator[_Fault]:
    """The key itself, and what would be wrong with its value once it had the right name."""
    later: list[_Fault] = []
    if suggestion.keeps_value:
        key = suggestion.keys[0]
        value = [value] if key.is_list and isinstance(value, dict) else value
        try:
            key.owner.model_validate({key.name: value}, context={"folder": folder})
        except ValidationError as error:
            found = _by_first_part(error.errors()).get(key.name)
            later = list(_key_faults(key, value, found, folder)) if found else []
    remedy = suggestion.remedy
    if later and not suggestion.keys[0].table:
        remedy += f" There, {later[0].cause} {value_remedy(suggestion.keys[0], value)}".rstrip()
        later = []
    yield _Fault("", "extra_forbidden", "this key is not known.", remedy)
    yield from later


def _key_faults(key: Key, value: Any, details: list[ErrorDetails], folder: Path) -> Iterator[_Fault]:
    members = (key.table.__name__,) if key.table else ()
    by_loc: dict[Loc, list[ErrorDetails]] = {}
    within: dict[Loc, list[ErrorDetails]] = {}
    for detail in details:
        loc = tuple(part for part in detail["loc"] if not _is_member_name(part, detail, members))
        entry = loc[:1] if loc and isinstance(loc[0], int) else ()
        table = value[int(entry[0])] if entry and isinstance(value, list | tuple) and key.table else value
        if key.table and isinstance(table, dict) and (loc or detail["type"] != "tuple_type"):
            within.setdefault(entry, []).append(detail | {"loc": loc[len(entry) :]})
        else:
            kept = tuple(part for part in loc if isinstance(part, int) or (isinstance(value, dict) and part in value))
            by_loc.setdefault(kept, []).append(detail)
    for loc, found in by_loc.items():
        has_bad_item = any(len(other) > len(loc) and other[: len(loc)] == loc for other in by_loc)
        if has_bad_item and not any(map(_has_wrong_length, found)):
            continue
        complaints = [_complaint(detail, key) for detail in found]
        yield _Fault(_dotted(loc), found[0]["type"], _merged([cause for cause, _ in complaints]), complaints[0][1])
    for entry, found in within.items():
        assert key.table
        for fault in _table_faults(key.table, value[entry[0]] if entry else value, found, folder):
            yield replace(fault, key=_dotted(entry) + fault.key)


def _is_member_name(part: int | str, detail: ErrorDetails, members: tuple[str, ...]) -> bool:
    """Pydantic names the member of a union that it tried, which means nothing to the user."""
    is_typed_key = detail["type"] == "extra_forbidden" and part == detail["loc"][-1]
    return not is_typed_key and (part in members or "[" in str(part))


def _has_wrong_length(detail: ErrorDetails) -> bool:
    """Pydantic calls a list too short as soon as a bad item is left out of it."""
    is_short = detail["type"] == "too_short" and len(detail["input"]) < detail["ctx"]["min_length"]
    return is_short or detail["type"] == "too_long"


def _by_first_part(details: list[ErrorDetails]) -> dict[int | str | None, list[ErrorDetails]]:
    groups: dict[int | str | None, list[ErrorDetails]] = {}
    for detail in details:
        loc = detail["loc"]
        groups.setdefault(loc[0] if loc else None, []).append(detail | {"loc": loc[1:]})
    return groups


def _dotted(loc: Loc) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in loc)


def _complaint(detail: ErrorDetails, key: Key | None) -> tuple[str, str]:
    """The cause and the remedy."""
    kind = detail["type"]
    value = detail["input"]
    holds = f"The reference says: {key.meaning}." if key and key.meaning else ""
    if kind == "missing":
        return "a value is missing here.", f"Add it. {holds}".strip()
    particular = value_remedy(key, value) if key else ""
    if kind == "value_error":
        cause, remedy = _cause_and_remedy(detail["msg"].removeprefix("Value error, "))
        return cause, (particular if isinstance(value, str) else "") or remedy or holds
    if key and key.table and kind == "tuple_type" and isinstance(value, dict):
        return "this should be a list of tables.", "Head each one [[in double brackets]]."
    if key and key.table and kind == "model_type":
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "there is only one such table.", "Head it [in single brackets]; for several like parts, give count."
        holds = f"Put its keys under a heading of their own: {', '.join(key.table.model_fields)}."
    if kind == "literal_error" and isinstance(value, str) and value.isdigit():
        particular = "Drop the quotation marks."
    wording = _WORDING.get(kind) or detail["msg"].removeprefix("Input ").replace("Tuple ", "")
    if kind == "too_short":
        wording = f"should have at least {detail['ctx']['min_length']} items, not {len(value)}"
    shown = repr(value) if len(repr(value)) <= 60 else f"{repr(value)[:57]}…"
    return f"{shown} {wording.replace(' after validation', '')}.", particular or holds


def _cause_and_remedy(message: str) -> tuple[str, str]:
    cause, *remedy = re.split(r"(?<=\.) (?=[A-Z])", message, maxsplit=1)
    return cause, "".join(remedy)


def _merged(causes: list[str]) -> str:
    """One sentence for a value that fits none of several forms."""
    first, *others = dict.fromkeys(causes)
    options = [other.partition(" should ")[2].rstrip(".") for other in others if " should " in other]
    return ", or ".join([first.rstrip("."), *options]) + "." if options and " should " in first else first


def _folded(faults: list[_Fault]) -> list[_Fault]:
    """With one line for a fault that many entries of a list share."""
    groups: dict[tuple[str, str, str], list[_Fault]] = {}
    for fault in faults:
        rule = re.sub(r"'.*'|[-\d.]+", "", fault.cause) if fault.kind == "value_error" else ""
        groups.setdefault((re.sub(r"\[\d+\]", "[]", fault.key), fault.kind, rule), []).append(fault)
    folded = []
    for first, *repeats in groups.values():
        if len(repeats) < _MOST_UNFOLDED:
            folded += [first, *repeats]
            continue
        named = ", ".join(fault.key[1 : fault.key.rfind("]") + 1] for fault in repeats[:_MOST_ENTRIES_NAMED])
        more = ", …" if len(repeats) > _MOST_ENTRIES_NAMED else "."
        note = f"{len(repeats):,} more have this fault, each with its own value: {named}{more}"
        folded.append(replace(first, remedy=f"{first.remedy} {note}".strip()))
    return folded
