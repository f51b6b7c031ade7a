"""Site files, and bare outline files taken as sites."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from roofplan.readers.advice.doubts import doubts_about, slopes_given_as_pitch
from roofplan.readers.equipment import resolve_equipment, with_battery_on_bus
from roofplan.readers.overrides import apply_overrides
from roofplan.readers.roofs import resolve_roofs
from roofplan.readers.sketch import lengths_outside_sketch, sketched, with_sketch_units
from roofplan.readers.tariffs.resolve import resolve_grid
from roofplan.readers.toml_file import MistypedToml, read_toml
from roofplan.readers.validation import validate
from roofplan.site.errors import Faults, InputError
from roofplan.site.findings import Finding
from roofplan.site.model import FORMAT, Location, Origin, Site


def load_site(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Site:
    """Read a site file, or an outline file as a site with default settings.

    `overrides` maps dotted keys to values, as in `{"layout.tilt": 15}`. Bad input raises `InputError`.
    """
    path = Path(path)
    return build_site(apply_overrides(read_raw_site(path), overrides or {}), path)


def is_site_file(path: Path) -> bool:
    # Notepad adds .txt to the name that it is given.
    return path.name.lower().endswith((".toml", ".toml.txt"))


def site_file_at(path: Path) -> Path:
    """The site file that a folder, or a name with or without its ending, stands for."""
    if path.is_dir():
        return path / "site.toml"
    return path if is_site_file(path) else path.with_name(f"{path.name}.toml")


def read_raw_site(path: Path, text: str | None = None) -> dict[str, Any]:
    """The tables of a site file, not yet validated. `text` stands in for what is on the disk."""
    if not is_site_file(path):
        return {"name": path.stem, "roof": [{"file": path.name}]}
    try:
        raw = read_toml(path, text)
    except MistypedToml as error:
        faults = Faults([error])
        with faults.gathering():
            build_site(_as_site(error.mended, path), path)
        faults.raise_any()
    return _as_site(raw, path)


def _as_site(raw: dict[str, Any], path: Path) -> dict[str, Any]:
    if isinstance(raw.get("format"), int) and raw["format"] > FORMAT:
        raise InputError(path, f"this is format {raw['format']}; this release reads {FORMAT}.", "Upgrade roofplan.")
    if isinstance(raw.get("roof"), dict):
        raw["roof"] = [raw["roof"]]
    return {"name": re.sub(r"(?i)\.toml(\.txt)?$", "", path.name)} | raw


def build_site(raw: Mapping[str, Any], path: Path) -> Site:
    """Validate raw tables and read the files that they name, which are found from the folder of `path`.

    Each step goes on with what is sound, so that one `InputError` holds every fault.
    """
    faults = Faults()
    complete, findings = resolve_equipment(raw, path, faults)
    pitches = list(slopes_given_as_pitch(raw, path))
    longitude = site = None
    with faults.gathering():
        longitude = _lone_longitude(complete, path)
    with faults.gathering():
        site = sketched(validate(Site, with_sketch_units(complete), path, folder=path.parent))
        findings += lengths_outside_sketch(complete)
    if site:
        site = with_battery_on_bus(site)
    else:
        from roofplan.readers.advice.named_files import sound_tables

        site = sketched(sound_tables(with_sketch_units(complete), path))
    findings += doubts_about(site)
    site = site.with_origin(Origin(path, inputs=(path, *_paths_in(site))))
    with faults.gathering():
        site = resolve_roofs(site, longitude=longitude)
    # The load and the weather each bring in many readers, which a bare roof does without.
    if site.load:
        from roofplan.readers.loads.resolve import resolve_load

        with faults.gathering():
            site = resolve_load(site)
    with faults.gathering():
        site = resolve_grid(site)
    if site.weather and (site.location or not faults.found):  # else the location's own fault would be told twice
        from roofplan.readers.weather.resolve import resolve_weather

        with faults.gathering():
            site = resolve_weather(site)
    if faults.found:
        from roofplan.readers.advice.named_files import check_named_files

        check_named_files(complete, site, faults)
        faults.found += pitches  # worth mending in the same round, though alone they stop nothing
    faults.raise_any()
    if site.background:
        from roofplan.readers.pictures.resolve import resolve_background

        site = resolve_background(site, site.background)
    findings += [Finding("roof-taken-as-flat", "warning", f"{e.place}: {e.cause}", e.remedy) for e in pitches]
    return site.with_origin(replace(site.origin, findings=(*findings, *site.origin.findings)))


def _lone_longitude(raw: dict[str, Any], path: Path) -> float | None:
    """Take out a location that lacks its latitude, if a georeferenced outline may supply that."""
    location, roofs = raw.get("location"), raw.get("roof")
    has_file = isinstance(roofs, list) and any(isinstance(roof, dict) and "file" in roof for roof in roofs)
    if not (has_file and isinstance(location, dict) and set(location) == {"longitude"}):
        return None
    return validate(Location, raw.pop("location") | {"latitude": 0}, f"{path}, location").longitude


def _paths_in(node: object) -> Iterator[Path]:
    if isinstance(node, Path):
        yield node
    elif isinstance(node, BaseModel):
        for _, value in node:
            yield from _paths_in(value)
    elif isinstance(node, tuple) and node and isinstance(node[0], BaseModel | Path):
        for item in node:
            yield from _paths_in(item)
