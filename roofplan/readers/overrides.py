"""Values from the command line, laid over a site file's tables."""

import copy
from collections.abc import Mapping
from typing import Any

from roofplan.site.errors import InputError
from roofplan.site.tables.roofs.racks import SPACING_KEYS, TARGET_KEYS

_RIVALS = (SPACING_KEYS, TARGET_KEYS)
# Two ways to say one thing: a flag for either replaces the file's value for the other.
_TWINS = (("battery", "kwh", "capacity"), ("cost", "subsidy", "subsidy_amount"))


def apply_overrides(raw: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `raw` with each dotted key set.

    `roof.setback` sets every roof; `roof.2.setback` or `roof.south.setback` sets one, by number or name.
    """
    result = copy.deepcopy(dict(raw))
    flagged = {dotted.lower() for dotted in overrides}
    for name, *twins in _TWINS:
        if isinstance(result.get(name), dict) and any(f"{name}.{key}" in flagged for key in twins):
            result[name] = {key: value for key, value in result[name].items() if key not in twins}
    for dotted, value in overrides.items():
        parts = dotted.lower().split(".")
        _set(result, parts, value, dotted)
        if parts[0] == "layout" and len(parts) == 2 and isinstance(result.get("roof"), list):
            # A flag outranks the roofs' own overrides too.
            for roof in result["roof"]:
                for table in (roof, roof.get("layout")) if isinstance(roof, dict) else ():
                    if isinstance(table, dict):
                        _drop(table, parts[1])
    return result


def _drop(table: dict[str, Any], key: str) -> None:
    for rival in next((group for group in _RIVALS if key in group), {key}):
        table.pop(rival, None)


def _set(node: Any, parts: list[str], value: Any, dotted: str) -> None:
    head, rest = parts[0], parts[1:]
    if isinstance(node, list) and all(isinstance(table, dict) for table in node):
        picked = [t for number, t in enumerate(node, 1) if head in (str(number), str(t.get("name", "")).lower())]
        if head.isdigit() and not picked:
            raise InputError(f"--set {dotted}", f"there is no entry {head}.", f"Count from 1 to {len(node)}.")
        for table in picked if picked and rest else node:
            _set(table, rest if picked and rest else parts, value, dotted)
    elif not isinstance(node, dict):
        raise InputError(f"--set {dotted}", f"'{head}' is not inside a table.", "Write section.key=value.")
    elif head == "roof" and rest and not node.get(head):
        raise InputError(dotted, "the site has no roof for this to apply to.", "Add a [[roof]], or drop the flag.")
    elif rest:
        _set(node.setdefault(head, {}), rest, value, dotted)
    else:
        if dotted.lower() in (f"layout.{head}", f"roof.{head}"):
            _drop(node, head)
        node[head] = copy.deepcopy(value)
