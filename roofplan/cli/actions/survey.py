"""`roofplan survey`: height data to a site file."""

from pathlib import Path
from typing import Any

import click
from shapely import Polygon

from roofplan.cli.terminal import finish, print_headline, print_json, print_table, progress_bar
from roofplan.readers.overrides import apply_overrides
from roofplan.readers.validation import validate
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.tables.sources import OutlineSource
from roofplan.site.wording import counted
from roofplan.steps.survey import HeightSource, survey_files
from roofplan.survey.site import Survey
from roofplan.writers.folder import default_folder, staged
from roofplan.writers.json.notes import finding_entry
from roofplan.writers.survey.site_file import check_replaceable, site_text
from roofplan.writers.survey.tables import Table, location_table, neighbour_tables, planes_in

_MOST_ROWS = 12
_UNSEEN = Finding(
    "survey-unseen",
    "info",
    "Flush skylights and thin pipes do not show in height data.",
    "Check survey.png against a recent photograph, and add them to site.toml.",
)


def survey_roofs(
    paths: tuple[Path, ...],
    *,
    footprints: Path | None,
    feature: tuple[str, ...],
    layer: str | None,
    at: tuple[float, float] | None,
    lat: float | None,
    lon: float | None,
    crs: str | None,
    z_units: str | None,
    horizon_km: float,
    overrides: dict[str, Any],
    output: Path | None,
    only: frozenset[str],
    force: bool,
    as_json: bool,
) -> None:
    if (lat is None) != (lon is None):
        raise click.UsageError("--lat and --lon go together.")
    if sum([bool(feature), at is not None, lat is not None]) > 1:
        raise click.UsageError("--feature, --at and --lat with --lon each pick the building. Keep one.")
    if not footprints and (feature or layer or overrides):
        raise click.UsageError("--feature, --layer and --set say how to read --footprints, which is not given.")
    source = _footprint_source(footprints, feature, layer, overrides) if footprints else None
    named_after = footprints or (paths[0] if len(paths) == 1 else paths[0].resolve().parent)
    name = " ".join([named_after.resolve().stem or "site", *(feature if len(feature) == 1 else ())])
    folder = output or default_folder(name)
    is_guarded = "toml" in only and not force
    if is_guarded:
        check_replaceable(folder / "site.toml")
    heights = HeightSource(paths, crs, z_units, horizon_km * 1000)
    with progress_bar() as progress:
        lonlat = None if lat is None or lon is None else (lon, lat)
        site = survey_files(heights, source, at=at, lonlat=lonlat, progress=progress)
    roofs = planes_in(site.survey)
    findings = (*site.survey.findings, _UNSEEN)
    with staged(folder, inputs=site.inputs) as scratch:
        if "toml" in only:
            (scratch / "site.toml").write_text(site_text(site, name), encoding="utf-8")
        if "png" in only:
            from roofplan.writers.survey.picture import write_survey_picture

            write_survey_picture(site.survey, site.views, name, scratch / "survey.png")
        if is_guarded:  # it may have been saved while the survey ran
            check_replaceable(folder / "site.toml")
        written = sorted(path.name for path in scratch.iterdir())
    if as_json:
        tables = {"location": location_table(site.survey), "roof": roofs, "neighbour": neighbour_tables(site.survey)}
        print_json(tables | {"horizon_deg": site.survey.horizon, "findings": list(map(finding_entry, findings))})
    else:
        _print_summary(site.survey, name, roofs)
        click.echo(f"Wrote {folder}/: {', '.join(written)}")
        if roofs and "toml" in only:
            click.echo(f"Next: roofplan layout {folder / 'site.toml'}")
    finish(findings)


def _footprint_source(path: Path, ids: tuple[str, ...], layer: str | None, overrides: dict[str, Any]) -> OutlineSource:
    for key in overrides:
        table, _, rest = key.lower().partition(".")
        if table != "roof" or rest.partition(".")[0] not in OutlineSource.model_fields:
            cause = "here --set only says how to read the footprints, as in roof.crs=EPSG:27700."
            raise InputError(f"--set {key}", cause, "Pass it to `roofplan layout`, or put it in site.toml.")
    entry = {"file": str(path), "feature": list(ids)} | ({"layer": layer} if layer else {})
    return validate(OutlineSource, apply_overrides({"roof": [entry]}, overrides)["roof"][0], "--footprints")


def _print_summary(survey: Survey, name: str, roofs: list[Table]) -> None:
    obstacles = counted(sum(len(roof["obstacle"]) for roof in roofs), "obstacle")
    print_headline(
        f"{name}: {counted(len(roofs), 'plane')} on {counted(len(survey.buildings), 'building')}, {obstacles}."
    )
    sized = sorted(((Polygon(roof["outline"], roof.get("holes")).area, roof) for roof in roofs), key=lambda p: -p[0])
    rows = [
        (
            roof["name"],
            f"{area:,.1f}",
            f"{roof.get('slope', 0):.1f}",
            f"{roof['facing']:.0f}" if "facing" in roof else "",
            f"{roof['height']:.2f}",
            f"{roof['survey']['points_per_m2']:.1f}",
            f"{roof['survey']['misfit']:.3f}",
        )
        for area, roof in sized[:_MOST_ROWS]
    ]
    if rows:
        header = ("plane", "plan m²", "slope", "facing", "height m", "points/m²", "misfit m")
        print_table(rows, header=header, right=range(1, len(header)))
    if len(roofs) > _MOST_ROWS:
        click.echo(f"  … and {len(roofs) - _MOST_ROWS:,} smaller.")
    unclear: dict[str, float] = {}
    for building in survey.buildings.values():
        for part in (*building.unclear, *(part for plane in building.planes for part in plane.unclear)):
            unclear[part.reason] = unclear.get(part.reason, 0) + part.outline.area
    if unclear:
        click.echo(f"Kept clear: {'; '.join(f'{area:,.1f} m² {reason}' for reason, area in unclear.items())}.")
    horizon = f"; the horizon rises to {max(survey.horizon):.0f}°" if survey.horizon else ""
    click.echo(f"Shade: {counted(len(neighbour_tables(survey)), 'shape')} for trees and buildings{horizon}.")
