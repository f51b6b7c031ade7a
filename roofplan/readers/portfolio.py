"""The input of a batch: a file of buildings or a folder of site files, with a template for shared settings."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from roofplan.readers.buildings import Building, Buildings, load_template, site_for
from roofplan.readers.overrides import apply_overrides
from roofplan.readers.site_file import build_site, is_site_file, read_raw_site
from roofplan.readers.sketch import POSITION_KEYS, with_sketch_units
from roofplan.site.errors import InputError, did_you_mean
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racks import SPACING_KEYS, TARGET_KEYS

_FILE_KEYS = ("file", "catalogue", "meter", "horizon")
# A template's roof lends its settings; these describe that one building.
_ONE_BUILDING = (
    "name",
    "outline",
    "holes",
    "obstacle",
    "dormer",
    "walkway",
    "keep_out",
    "remove",
    "pin_rows",
    "framing",
    "feature",
    "survey",
)


@dataclass(frozen=True)
class BuildingSettings:
    """Turns a `Building` into its site."""

    template: Site

    def site(self, entry: "Entry") -> Site:
        assert isinstance(entry, Building)
        return site_for(entry, self.template).model_copy(update={"name": entry.id})


@dataclass(frozen=True)
class SiteFile:
    id: str
    path: Path


@dataclass(frozen=True)
class FolderSettings:
    """Turns a `SiteFile` into its site: the template, under the file's own keys, under the flags."""

    template: Mapping[str, Any]
    overrides: Mapping[str, Any]

    def site(self, entry: "Entry") -> Site:
        assert isinstance(entry, SiteFile)
        own = read_raw_site(entry.path)
        shared = dict(self.template)
        roof = shared.pop("roof")[0]
        if isinstance(own.get("roof"), list):
            own["roof"] = [_beneath(roof, entry) for entry in own["roof"]]
        location = shared.pop("location", None)
        tables = _beneath(shared, own)
        if location is not None and "location" not in own and not self._is_georeferenced(tables, entry.path):
            tables["location"] = location
        return build_site(apply_overrides(tables, self.overrides), entry.path)

    def _is_georeferenced(self, tables: dict[str, Any], path: Path) -> bool:
        if not any(_files_named(tables.get("roof"))):
            return False
        with suppress(InputError):  # it wants a location, or else is refused again in a moment
            return build_site(apply_overrides(tables, self.overrides), path).location is not None
        return False


Entry = Building | SiteFile


@dataclass(frozen=True)
class Portfolio:
    entries: Buildings | list[SiteFile]
    settings: BuildingSettings | FolderSettings
    inputs: tuple[Path, ...]
    properties: frozenset[str] = frozenset()
    findings: tuple[Finding, ...] = ()

    def check_column(self, name: str, flag: str) -> None:
        if name.lower() not in self.properties:
            raise InputError(flag, f"no building has the property '{name}'.", did_you_mean(name, self.properties))

    def digest(self) -> str:
        """Changes when any input file does."""
        total = hashlib.sha256()
        for path in self.inputs:
            with suppress(OSError), path.open("rb") as file:
                total.update(path.name.encode(errors="replace") + hashlib.file_digest(file, "sha256").digest())
        return total.hexdigest()


def open_portfolio(path: Path, template: Path | None, overrides: Mapping[str, Any]) -> Portfolio:
    if template and not is_site_file(template):
        raise InputError(template, "a template is a site file.", "Give one whose name ends in .toml.")
    if template and is_site_file(path):
        raise InputError(path, "this is a site file, and so its own template.", "Leave out --template.")
    # Workers may run in another folder.
    path = path.absolute()
    template = template and template.absolute()
    shared = _anchored(read_raw_site(template), template.parent) if template else {}
    shared = with_sketch_units(shared, even_metres=True)
    shared.pop("name", None)
    shared.pop("sketch", None)  # each building is on a page of its own
    if isinstance(electrical := shared.get("electrical"), dict):
        shared["electrical"] = {key: value for key, value in electrical.items() if key not in POSITION_KEYS}
    roofs = [roof for roof in shared.pop("roof", None) or [] if isinstance(roof, dict)]
    roof = {key: value for key, value in (roofs[0] if roofs else {}).items() if key not in (*_ONE_BUILDING, "file")}
    if path.is_dir():
        return _folder(path, template, shared | {"roof": [roof], "neighbour": _from_files(shared)}, overrides)
    findings: list[Finding] = []
    given: dict[str, Any] = {"roof": [roof | {"file": str(path)}], "neighbour": _from_files(shared)} if template else {}
    if template:
        given["sketch"] = {}
    if "electrical" in shared:
        given["electrical"] = shared["electrical"]
    site = load_template(template or path, given | dict(overrides))
    buildings = Buildings(site)
    header = next(iter(buildings)).header
    if header.crs and site.location and not any(key.startswith("location.") for key in overrides):
        site = site.model_copy(update={"location": None})
        findings.append(
            Finding("own-location", "info", "Each building is placed by its own coordinates, not by [location].")
        )
    named = [*site.origin.inputs, *_files_named(site.model_dump(include={"roof", "neighbour"}))]
    inputs = [each for file in named for each in _sidecars(file)]
    findings += [*buildings.findings, *site.origin.findings]
    return Portfolio(
        entries=buildings,
        settings=BuildingSettings(site),
        inputs=_once(inputs),
        properties=header.census.properties,
        findings=tuple(findings),
    )


def _folder(folder: Path, template: Path | None, shared: dict[str, Any], overrides: Mapping[str, Any]) -> Portfolio:
    paths = sorted(path for path in folder.iterdir() if is_site_file(path) and path != template)
    named: dict[Path, list[Path]] = {}
    for path in paths:
        with suppress(InputError):  # it becomes that site's row
            named[path] = list(_files_named(_anchored(read_raw_site(path), folder)))
    inputs = [*filter(None, [template]), *_files_named(shared), *(file for files in named.values() for file in files)]
    # A catalogue beside the sites is no site.
    sites = [
        SiteFile(path.name[: path.name.lower().rindex(".toml")], path) for path in paths if path not in set(inputs)
    ]
    if not sites:
        raise InputError(
            folder, "there are no site files (.toml) here.", "Give a file of buildings, or another folder."
        )
    files = [each for file in (*inputs, *paths) for each in _sidecars(file)]
    return Portfolio(sites, FolderSettings(shared, overrides), _once(files))


def _from_files(template: Mapping[str, Any]) -> list[Any]:
    """Neighbours that are typed out stand in one building's frame, and so are left behind."""
    neighbours = template.get("neighbour")
    if not isinstance(neighbours, list):
        return []
    return [each for each in neighbours if isinstance(each, dict) and "file" in each]


def _beneath(shared: Any, own: Any) -> Any:
    if not (isinstance(shared, dict) and isinstance(own, dict)):
        return own
    outranked = {key for rivals in (SPACING_KEYS, TARGET_KEYS) if rivals & own.keys() for key in rivals}
    kept = {key: value for key, value in shared.items() if key not in outranked}
    return kept | {key: _beneath(kept.get(key), value) for key, value in own.items()}


def _anchored(node: Any, folder: Path) -> Any:
    """Raw tables with the paths in them made absolute."""
    if isinstance(node, list):
        return [_anchored(item, folder) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: str(folder / value) if key in _FILE_KEYS and isinstance(value, str) else _anchored(value, folder)
        for key, value in node.items()
    }


def _files_named(node: Any) -> Iterator[Path]:
    if isinstance(node, list | tuple):
        for item in node:
            yield from _files_named(item)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in _FILE_KEYS and isinstance(value, str | Path):
                yield Path(value)
            else:
                yield from _files_named(value)


def _sidecars(path: Path) -> list[Path]:
    return [path, *(path.with_suffix(end) for end in (".dbf", ".prj") if path.suffix.lower() == ".shp")]


def _once(paths: list[Path]) -> tuple[Path, ...]:
    return tuple(dict.fromkeys(paths))
