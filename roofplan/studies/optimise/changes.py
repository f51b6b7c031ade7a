"""A design as the site file keys that state it."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel

from roofplan.site.model import Site
from roofplan.site.tables.roofs.racks import SPACING_KEYS

Changes = Mapping[str, Any]
"""Values by `table.key`. None takes the key out."""


def changed(site: Site, changes: Changes) -> Site:
    """The site with `changes` made in the tables that it has. A key of `[layout]` outranks the roofs' own."""
    tables: dict[str, dict[str, Any]] = {}
    for dotted, value in changes.items():
        table, key = dotted.split(".")
        if value is not None or table in site.model_fields_set:
            tables.setdefault(table, {})[key] = value
    update: dict[str, Any] = {}
    if racks := tables.get("layout"):
        if racks.keys() & SPACING_KEYS:
            racks = tables["layout"] = dict.fromkeys(SPACING_KEYS) | racks
        cleared = {key: None for key in racks if key not in ("modules", "kwp")}
        update["roof"] = tuple(_with(roof, cleared) for roof in site.roof)
    update |= {name: _with(section, keys) for name, keys in tables.items() if (section := getattr(site, name))}
    return site.model_copy(update=update)


def _with(section: BaseModel, keys: dict[str, Any]) -> BaseModel:
    defaults = {key: _default(type(section), key) for key, value in keys.items() if value is None}
    copy = section.model_copy(update=keys | defaults)
    copy.model_fields_set.difference_update(defaults)
    return copy


@cache
def _default(table: type[BaseModel], key: str) -> Any:
    return table.model_fields[key].default
