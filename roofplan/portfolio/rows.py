"""One building to one row of the summary. This is all that a worker runs."""

import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

import shapely

from roofplan.layout.shapes import footprint_of
from roofplan.plan import Plan, run, step_by_step
from roofplan.readers.buildings import Building
from roofplan.readers.portfolio import BuildingSettings, Entry, FolderSettings
from roofplan.site.errors import InputError, RoofplanError
from roofplan.site.findings import Assumption, has_error
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.writers.outputs import write_plan

Result = TypeVar("Result")

COLUMNS = (
    "id", "status", "area_m2", "usable_area_m2", "module_count", "kwp", "capacity_modules", "target_modules", "fits",
    "wired_modules", "ac_kwh", "currency", "capital", "net_present", "per_kwh", "payback_years", "latitude",
    "longitude", "sound", "findings", "error", "folder",
)  # fmt: skip


@dataclass(frozen=True)
class Task:
    """What to do with every building."""

    settings: BuildingSettings | FolderSettings
    target: tuple[Literal["modules", "kwp"], str] | None = None
    """A key of `[layout]`, and the property that gives each building's value for it."""
    kinds: frozenset[str] = frozenset()
    """The files to make for each building."""


@dataclass(frozen=True)
class Outcome:
    number: int
    """The building's place in the input."""
    row: dict[str, Any]
    geometry: dict[str, Any] | None = None
    assumptions: tuple[Assumption, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    """They travel back as bytes, so that workers need no shared disk to write to."""


def failed(number: int, entry: Entry, why: str, status: str = "error") -> Outcome:
    return Outcome(number, {"id": entry.id, "status": status, "error": " ".join(why.split())})


def work(task: Task, chunk: Sequence[tuple[int, Entry]]) -> list[Outcome]:
    """Each step is taken for the whole chunk in turn, which keeps its code in the processor's cache."""
    entries = dict(chunk)
    outcomes = {
        number: failed(number, entry, entry.skipped, "skipped")
        for number, entry in chunk
        if isinstance(entry, Building) and entry.skipped
    }

    def for_each(step: Callable[[int], Result]) -> dict[int, Result]:
        """For those that have not yet failed."""
        results = {}
        for number in [number for number in entries if number not in outcomes]:
            try:
                results[number] = step(number)
            except RoofplanError as error:
                outcomes[number] = failed(number, entries[number], str(error))
            except Exception as error:  # one roof never ends the run
                why = f"roofplan failed on this building ({type(error).__name__}: {error})."
                outcomes[number] = failed(number, entries[number], why)
        return results

    sites = for_each(lambda number: _with_target(task.settings.site(entries[number]), task, entries[number]))
    pipelines = for_each(lambda number: _pipeline(sites[number], task))
    plans: dict[int, Plan] = {}
    while further := {n: plan for n, plan in for_each(lambda n: next(pipelines[n], None)).items() if plan}:
        plans |= further
    outcomes |= for_each(lambda number: _outcome(number, entries[number], plans.pop(number), task))
    return [outcomes[number] for number in entries]


def _pipeline(site: Site, task: Task) -> Iterator[Plan]:
    whole = site.weather or site.cost or not site.roof or not task.kinds <= {"json", "dxf", "png"}
    return iter([run(site, "money", remedies=False)]) if whole else step_by_step(site, "layout", remedies=False)


def _outcome(number: int, entry: Entry, plan: Plan, task: Task) -> Outcome:
    return Outcome(number, _row(entry.id, plan), _geometry(plan), plan.assumptions, _files(plan, task.kinds))


def _with_target(site: Site, task: Task, entry: Entry) -> Site:
    if task.target is None or not isinstance(entry, Building):
        return site
    key, column = task.target
    value = entry.properties.get(column.lower())
    if value is None or not str(value).strip() or value != value:
        return site
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < 1e9 or (key == "modules" and not number.is_integer()):
        wanted = "a whole number of modules" if key == "modules" else "kWp, with a decimal point"
        raise InputError(f"property '{column}'", f"{value!r} is no target.", f"Give {wanted}.")
    if not number:
        return site
    target = {"modules": None, "kwp": None} | {key: int(number) if key == "modules" else number}
    return site.model_copy(update={"layout": site.layout.model_copy(update=target)})


def _row(name: str, plan: Plan) -> dict[str, Any]:
    layout, cost = plan.layout, plan.cost
    location = plan.site.location
    placed = plan.module_count
    row: dict[str, Any] = {"id": name, "status": "ok", "module_count": placed}
    row["kwp"] = round(placed * plan.site.module.power / 1000, 3)
    if layout:
        row["area_m2"] = round(sum(roof.area for roof in layout.roofs), 2)
        row["usable_area_m2"] = round(sum(roof.usable_area for roof in layout.roofs), 2)
        row |= {"capacity_modules": layout.capacity, "target_modules": layout.target}
        row["fits"] = layout.fits if layout.target else None
    if plan.wiring:
        row["wired_modules"] = plan.module_count
    if plan.production:
        row["ac_kwh"] = round(plan.production.ac_kwh, 1)
    if cost:
        row |= {"currency": cost.currency.code, "capital": round(cost.capital, 2)}
        row |= {"net_present": round(cost.net_present, 2), "per_kwh": cost.per_kwh and round(cost.per_kwh, 4)}
        row["payback_years"] = cost.payback_years and round(cost.payback_years, 2)
    if location:
        row |= {
            "latitude": round(location.latitude, 6),
            "longitude": location.longitude and round(location.longitude, 6),
        }
    codes = dict.fromkeys(finding.code for finding in plan.findings if finding.severity != "info")
    return row | {"sound": not has_error(plan.findings), "findings": " ".join(codes)}


def _geometry(plan: Plan) -> dict[str, Any] | None:
    if not (geo := plan.site.origin.geo) or not plan.site.roof:
        return None

    def lonlat(xy: Floats) -> Floats:
        return geo.to_lonlat(xy).round(8)

    outlines = [footprint_of(roof) for roof in plan.site.roof]
    whole = outlines[0] if len(outlines) == 1 else shapely.union_all(outlines)
    oriented = shapely.orient_polygons(whole)
    if len(outlines) == 1 and not plan.site.roof[0].holes:
        return {"type": "Polygon", "coordinates": [lonlat(shapely.get_coordinates(oriented)).tolist()]}
    return dict(shapely.transform(oriented, lonlat).__geo_interface__)


def _files(plan: Plan, kinds: frozenset[str]) -> dict[str, bytes]:
    if not kinds:
        return {}
    with tempfile.TemporaryDirectory() as scratch:
        return {name: Path(scratch, name).read_bytes() for name in write_plan(plan, scratch, only=kinds)}
