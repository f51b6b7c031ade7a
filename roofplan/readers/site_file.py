"""Site files, and bare outline files taken as sites."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from roofplan.readers.equipment import resolve_equipment
from roofplan.readers.loads import resolve_load
from roofplan.readers.overrides import apply_overrides
from roofplan.readers.roofs import resolve_roofs
from roofplan.readers.text import read_text
from roofplan.readers.validation import validate
from roofplan.site.errors import InputError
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


def read_raw_site(path: Path) -> dict[str, Any]:
    """The tables of a site file, not yet validated."""
    if not is_site_file(path):
        return {"name": path.stem, "roof": [{"file": path.name}]}
    raw = read_toml(path)
    if isinstance(raw.get("format"), int) and raw["format"] > FORMAT:
        raise InputError(path, f"this is format {raw['format']}; this release reads {FORMAT}.", "Upgrade roofplan.")
    if isinstance(raw.get("roof"), dict):
        raw["roof"] = [raw["roof"]]
    return {"name": re.sub(r"(?i)\.toml(\.txt)?$", "", path.name)} | raw


def build_site(raw: Mapping[str, Any], path: Path) -> Site:
    """Validate raw tables and read the files that they name, which are found from the folder of `path`."""
    complete, findings = resolve_equipment(raw, path)
    longitude = _lone_longitude(complete, path)
    site = validate(Site, complete, path, folder=path.parent)
    site = site.with_origin(Origin(path, inputs=(path, *_paths_in(site))))
    site = resolve_load(resolve_roofs(site, longitude=longitude))
    return site.with_origin(replace(site.origin, findings=(*findings, *site.origin.findings)))


def _lone_longitude(raw: dict[str, Any], path: Path) -> float | None:
    """Take out a location that lacks its latitude, if a georeferenced outline may supply that."""
    location, roofs = raw.get("location"), raw.get("roof")
    has_file = isinstance(roofs, list) and any(isinstance(roof, dict) and "file" in roof for roof in roofs)
    if not (has_file and isinstance(location, dict) and set(location) == {"longitude"}):
        return None
    return validate(Location, raw.pop("location") | {"latitude": 0}, f"{path}, location").longitude


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's tables, with keys in lower case."""
    text = read_text(path)
    try:
        return dict(_lower_keys(tomllib.loads(text), path))
    except RecursionError:
        raise InputError(path, "the brackets nest too deeply.", "Check that this is the right file.") from None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        place = f"{path}, line {found[1]}" if found else path
        cause = str(error).replace(found[0], f": {line[:80]}") if found else str(error)
        raise InputError(place, f"this is not valid TOML ({cause}).", _toml_remedy(line)) from None


def _toml_remedy(line: str) -> str:
    if re.search("[“”‘’]", line):
        return 'Use straight quotation marks (").'
    if "\\" in line:
        return "Write paths with / in place of \\."
    if re.search(r"=\s*-?\d+,\d+", line):
        return "Write decimals with a point."
    return "Write key = value, with text and units in quotation marks."


def _lower_keys(node: Any, path: Path) -> Any:
    if isinstance(node, list):
        return [_lower_keys(item, path) for item in node]
    if not isinstance(node, dict):
        return node
    lowered = {key.lower(): _lower_keys(value, path) for key, value in node.items()}
    if len(lowered) < len(node):
        twice = next(key for key in lowered if sum(other.lower() == key for other in node) > 1)
        raise InputError(path, f"'{twice}' is given twice, in different letter case.", "Keep one.")
    return lowered


def _paths_in(node: object) -> Iterator[Path]:
    if isinstance(node, Path):
        yield node
    elif isinstance(node, BaseModel):
        for _, value in node:
            yield from _paths_in(value)
    elif isinstance(node, tuple) and node and isinstance(node[0], BaseModel | Path):
        for item in node:
            yield from _paths_in(item)
