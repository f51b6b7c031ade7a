"""Catalogues: TOML files of parts, each with the keys that it would have in a site file."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from roofplan.readers.toml_file import read_toml
from roofplan.site.errors import Faults, InputError, did_you_mean
from roofplan.site.tables.parts.converters import Controller, Inverter
from roofplan.site.tables.parts.module import Module
from roofplan.site.tables.parts.plant import Battery, Generator, Turbine

CATALOGUE_FORMAT = 1
PART_MODELS: dict[str, type[BaseModel]] = {
    "module": Module,
    "inverter": Inverter,
    "controller": Controller,
    "battery": Battery,
    "turbine": Turbine,
    "generator": Generator,
}


@dataclass(frozen=True)
class Catalogue:
    path: Path
    parts: dict[str, dict[str, dict[str, Any]]]
    """By kind, then by name."""
    currency: str | None


def read_catalogue(path: Path) -> Catalogue:
    raw = read_toml(path)
    if (stated := raw.pop("format", None)) != CATALOGUE_FORMAT:
        if isinstance(stated, int) and stated > CATALOGUE_FORMAT:
            cause = f"this is catalogue format {stated}; this release reads {CATALOGUE_FORMAT}."
            raise InputError(path, cause, "Upgrade roofplan.")
        raise InputError(path, "the catalogue does not state its format.", "Make format = 1 its first line.")
    currency = raw.pop("currency", None)
    faults = Faults(
        InputError(f"{path}, {key}", "this is not a kind of part.", did_you_mean(key, PART_MODELS))
        for key in raw
        if key not in PART_MODELS
    )
    parts = {}
    for kind in PART_MODELS:
        with faults.gathering():
            parts[kind] = _by_name(raw.get(kind, []), kind, path)
    faults.raise_any()
    return Catalogue(path, parts, None if currency is None else str(currency))


@cache
def generic_catalogue() -> Catalogue:
    return read_catalogue(Path(__file__).with_name("generic.toml"))


def _by_name(tables: Any, kind: str, path: Path) -> dict[str, dict[str, Any]]:
    parts: dict[str, dict[str, Any]] = {}
    for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
        place = f"{path}, {kind}[{number}]"
        if not isinstance(table, dict) or not isinstance(table.get("name"), str):
            raise InputError(place, "the part has no name.", f'Start each with [[{kind}]], then name = "…".')
        if table["name"] in parts:
            raise InputError(place, f"'{table['name']}' is listed twice.", "Keep one, or rename it.")
        parts[table["name"]] = table
    return parts
