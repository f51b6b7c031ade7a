"""The least-cost design: a search, and then the whole plan of each kind's best, to be sure that it can be built."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from roofplan.costing.result import Cost
from roofplan.energy.dispatch.result import Simulation
from roofplan.energy.first_run import compiling_ahead
from roofplan.plan import Plan, make_plan
from roofplan.readers.overrides import apply_overrides
from roofplan.readers.site_file import build_site, read_raw_site
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding, Progress, assumed, no_progress, worst_first
from roofplan.site.model import Site
from roofplan.steps.hours import compiled_models
from roofplan.steps.weather import SiteWeather
from roofplan.studies.optimise import notes
from roofplan.studies.optimise.changes import Changes, changed
from roofplan.studies.optimise.ranking import Ranking, rank_designs
from roofplan.studies.optimise.trials import Trial

_MOST_FAULTS = 8
_MODULES_TO_PLAN = 2500  # a bound on the time spent planning rivals of a sound design
_LEAST_EFFORT = 100
_NEAR = 0.02  # designs whose module counts differ by less than this share are taken to plan alike
_IMPLIED_TABLES = ("layout", "module", "sizing")  # every site has these, whether or not its file does
_ANSWERED = ("much-spill", "bad-year")  # findings whose remedy is a search, or that the search has weighed


@dataclass(frozen=True, eq=False)
class Finalist:
    """A design as the search saw it, and as `make_plan` builds it."""

    trial: Trial
    plan: Plan
    tables: dict[str, Any]
    """Its site file."""

    @property
    def cost(self) -> Cost:
        assert self.plan.cost
        return self.plan.cost

    @property
    def year(self) -> Simulation:
        return self.plan.simulation or self.trial.year


@dataclass(frozen=True, eq=False)
class Recommendation:
    site: Site
    ranking: Ranking
    finalists: tuple[Finalist, ...]
    """The best of each kind of system, cheapest first."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def winner(self) -> Finalist | None:
        return self.finalists[0] if self.finalists else None


def recommend(
    path: str | Path, overrides: Mapping[str, Any] | None = None, *, progress: Progress = no_progress
) -> Recommendation:
    """Search the designs that a site file allows. `overrides` is as for `load_site`."""
    path = Path(path)
    tables = apply_overrides(read_raw_site(path), overrides or {})
    tables.setdefault("cost", {})
    site = build_site(tables, path)
    with compiling_ahead(progress, {*compiled_models(site), "dispatch"}):
        ranking = rank_designs(site, SiteWeather(site).year, progress=progress)
    kinds = list(dict.fromkeys(trial.design.kind for trial in ranking.allowed))
    finalists: list[Finalist] = []
    findings = [*site.origin.findings, *ranking.space.findings]
    for done, kind in enumerate(kinds):
        progress("Planning the best of each kind", done, len(kinds))
        to_beat = min((finalist.cost.net_present_with_grid for finalist in finalists), default=math.inf)
        finalist, faults = _best_planned(ranking, kind, tables, path, to_beat)
        finalists += [finalist] if finalist else []
        findings += notes.passed_over(kind, faults, found=finalist is not None, was_first=done == 0)
    finalists.sort(key=lambda finalist: finalist.cost.net_present_with_grid)
    assumptions = [*assumed(site.optimise, "optimise", "max_shortage"), *ranking.assumptions]
    if not finalists:
        return Recommendation(
            site, ranking, (), worst_first([*findings, notes.nothing_works(ranking)]), (*assumptions,)
        )
    best = finalists[0]
    assert best.plan.bill
    findings += notes.about_winner(ranking, best.trial, best.cost, best.plan.bill)
    findings += notes.about_battery([(finalist.trial, finalist.cost) for finalist in finalists])
    findings += [finding for finding in best.plan.findings if finding.code not in _ANSWERED]
    assumptions += [item for item in best.plan.assumptions if not item.key.startswith("sizing.")]
    return Recommendation(site, ranking, tuple(finalists), worst_first(findings), tuple(dict.fromkeys(assumptions)))


def with_changes(tables: dict[str, Any], changes: Changes) -> dict[str, Any]:
    """A site file's tables with `changes` made in those that it has or implies."""
    kept = {key: value for key, value in changes.items() if key.split(".")[0] in (*tables, *_IMPLIED_TABLES)}
    result = apply_overrides(tables, {key: list(v) if isinstance(v, tuple) else v for key, v in kept.items()})
    for table, key in (dotted.split(".") for dotted, value in kept.items() if value is None):
        result[table].pop(key, None)
    return {name: table for name, table in result.items() if table != {} or name in tables}


def _best_planned(
    ranking: Ranking, kind: str, tables: dict[str, Any], path: Path, to_beat: float
) -> tuple[Finalist | None, list[str]]:
    """The design of a kind with the cheapest sound plan, and what was wrong with those that failed before it.

    A plan may cost more than the search thought, as when its strings need another inverter. So planning goes on down
    the ranking while a design might still beat both this kind's best and `to_beat`.
    """
    queue = [trial for trial in ranking.allowed if trial.design.kind == kind]
    sound: list[Finalist] = []
    faults: list[str] = []
    modules_planned = 0
    while queue and len(faults) < _MOST_FAULTS and (not sound or modules_planned < _MODULES_TO_PLAN):
        trial = queue.pop(0)
        outcome, queue = _planned(
            ranking, trial, with_changes(tables, ranking.changes(trial.design)), path, queue, len(faults)
        )
        modules_planned += max(trial.design.modules, _LEAST_EFFORT)
        if isinstance(outcome, str):
            faults += [] if sound else [outcome]
            continue
        sound.append(outcome)
        to_beat = min(to_beat, outcome.cost.net_present_with_grid)
        worth_it = to_beat - notes.AGREEMENT * abs(to_beat)
        queue = [other for other in _apart(trial, queue, _NEAR) if other.price.net_present < worth_it]
    return min(sound, key=lambda finalist: finalist.cost.net_present_with_grid, default=None), faults


def _planned(
    ranking: Ranking, trial: Trial, tables: dict[str, Any], path: Path, queue: list[Trial], failures: int
) -> tuple[Finalist | str, list[Trial]]:
    """A design's plan or its fault, and those of `queue` that are not likely to share that fault."""
    site, design = build_site(tables, path), trial.design
    try:
        finalist = Finalist(trial, replace(make_plan(changed(site, {"simulation.years": 1})), site=site), tables)
    except InputError as error:
        return f"{error.cause[:1].upper()}{error.cause[1:]} {error.remedy}", _apart(trial, queue, 0)
    if finalist.plan.module_count != design.modules:
        fault = f"Only {finalist.plan.module_count:,} of {design.modules:,} modules can be strung."
        return fault, [other for other in queue if other.design.modules != design.modules]
    if finalist.plan.system and finalist.plan.system.idle_devices:
        return "An inverter would stand idle.", queue
    if unsafe := next((finding for finding in finalist.plan.findings if finding.severity == "error"), None):
        # Nothing tells whether the rack or the count is to blame, so move further from each in turn.
        others = _apart(trial, queue, _NEAR * 2**failures, any_rack=failures % 2 == 1)
        return f"{unsafe.message} {unsafe.remedy}".strip(), others
    if not ranking.limits.allow(replace(trial, year=finalist.year, shortage=finalist.year.shortage_share)):
        fault = "With its cables routed and its strings shaded, it misses the limits."
        return fault, [other for other in queue if _holds_with_bias(ranking, other, trial, finalist.year)]
    return finalist, queue


def _apart(trial: Trial, queue: list[Trial], share: float, *, any_rack: bool = False) -> list[Trial]:
    """Those on another rack, unless `any_rack`, or whose module count differs by more than `share`."""
    array, modules = trial.design.array, trial.design.modules
    return [
        other
        for other in queue
        if abs(other.design.modules - modules) > share * modules or (other.design.array != array and not any_rack)
    ]


def _holds_with_bias(ranking: Ranking, trial: Trial, searched: Trial, planned: Simulation) -> bool:
    """Whether `trial` keeps the limits if the search flatters it as much as it did `searched`."""
    shortage = trial.year.shortage_share + planned.shortage_share - searched.year.shortage_share
    renewable = trial.year.renewable_share + planned.renewable_share - searched.year.renewable_share
    return shortage <= ranking.limits.shortage + 1e-9 and max(renewable, 0) >= ranking.limits.renewable_share
