"""The pipeline: a site to a plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from roofplan.brief import Brief
from roofplan.layout import arrange
from roofplan.layout.feasibility import Feasibility, assess
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, Finding, Progress, no_progress, worst_first
from roofplan.site.model import Site
from roofplan.sizing.system import size_system

if TYPE_CHECKING:
    from roofplan.costing.result import Bill, Cost
    from roofplan.electrical.result import Wiring
    from roofplan.energy.harvest import Production
    from roofplan.energy.operation import Simulation
    from roofplan.site.weather import WeatherYear
    from roofplan.sizing.result import Sizing


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything worked out for a site. A stage that lacked its data is None."""

    site: Site
    layout: Layout | None = None
    """With wiring, only the modules that are in a string."""
    feasibility: Feasibility | None = None
    sizing: Sizing | None = None
    wiring: Wiring | None = None
    bill: Bill | None = None
    weather: WeatherYear | None = None
    production: Production | None = None
    simulation: Simulation | None = None
    cost: Cost | None = None
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def module_count(self) -> int:
        return self.layout.module_count if self.layout else self.sizing.modules if self.sizing else 0


def make_plan(site: Site, *, progress: Progress = no_progress) -> Plan:
    """Everything that the site gives enough data for: layout, sizing, wiring, bill, energy and cost."""
    from roofplan.costing.life_cycle import life_cycle_cost
    from roofplan.energy.production import has_sunlight, produce

    brief = Brief(site)
    plan = _design(brief, progress)
    assert plan.sizing and plan.bill
    production = simulation = cost = None
    if has_sunlight(site) and plan.module_count:
        production = produce(
            site, brief.weather, plan.layout, sizing=plan.sizing, wiring=plan.wiring, progress=progress
        )
    if site.weather and site.load and (production or plan.sizing.turbines or site.generator):
        from roofplan.energy.simulate import simulate, with_spread

        simulation = simulate(site, plan.sizing, production, brief.weather)
        if brief.weather.synthetic:
            simulation = with_spread(simulation, site, plan.sizing, plan.layout, plan.wiring, progress=progress)
    if site.cost:
        cost = life_cycle_cost(site, plan.sizing, plan.bill, production=production, simulation=simulation)
    weather = brief.weather if production or simulation else None
    plan = replace(plan, weather=weather, production=production, simulation=simulation, cost=cost)
    return _noted(plan, production, simulation, cost)


def design_system(site: Site, *, progress: Progress = no_progress) -> Plan:
    """What is built: layout, sizing, wiring and bill. No roof is needed."""
    return _design(Brief(site), progress)


def lay_out(site: Site, *, progress: Progress = no_progress) -> Layout:
    """Place the modules that the site asks for or its load needs, or else all that fit."""
    return _place(Brief(site), progress)


def plan_layout(site: Site, *, by_yield: bool = True, progress: Progress = no_progress) -> Plan:
    """The layout and its feasibility. Without `by_yield`, positions are chosen without the weather."""
    return _laid_out(Brief(site), progress, by_yield=by_yield)


def _design(brief: Brief, progress: Progress) -> Plan:
    from roofplan.costing.bill import bill_of_materials
    from roofplan.electrical.given import check_given_cables
    from roofplan.electrical.wire import missing_for_wiring, wire

    def sized(layout: Layout | None) -> Sizing:
        placed = layout.module_count if layout else None
        return size_system(site, placed=placed, kwh_per_kwp=brief.kwh_per_kwp, monthly_ghi=brief.monthly_ghi)

    site, wiring = brief.site, None
    has_array = site.roof and brief.need.modules != 0
    plan = _laid_out(brief, progress) if has_array else Plan(site, findings=site.origin.findings)
    layout, sizing = plan.layout, sized(plan.layout)
    findings = check_given_cables(site, sizing)
    if layout and (missing := missing_for_wiring(site)):
        message = f"Strings and cables are not designed, for want of {', '.join(missing)}."
        findings.append(Finding("not-wired", "warning", message, "Give them from the datasheet."))
    elif layout and layout.module_count:
        wiring = wire(site, layout, sizing, progress=progress)
        layout, sizing = wiring.layout, sized(wiring.layout) if wiring.unstrung else sizing
    bill = bill_of_materials(site, sizing, layout, wiring)
    plan = replace(plan, layout=layout, sizing=sizing, wiring=wiring, bill=bill, findings=(*plan.findings, *findings))
    return _noted(plan, sizing, wiring, bill)


def _laid_out(brief: Brief, progress: Progress, *, by_yield: bool = True) -> Plan:
    site, layout = brief.site, _place(brief, progress, by_yield=by_yield)
    plan = Plan(site, layout, assess(site, layout, progress=progress), findings=site.origin.findings)
    return _noted(plan, layout, brief.need)


def _place(brief: Brief, progress: Progress, *, by_yield: bool = True) -> Layout:
    need, score = brief.need, brief.score if by_yield else None
    return arrange.lay_out(
        brief.site, target=need.modules, string_length=need.in_series, score=score, progress=progress
    )


def _noted(plan: Plan, *stages: object) -> Plan:
    """The plan with the findings and assumptions of those `stages` that were computed."""
    findings = [finding for stage in stages for finding in getattr(stage, "findings", ())]
    assumptions = [assumption for stage in stages for assumption in getattr(stage, "assumptions", ())]
    return replace(
        plan,
        findings=worst_first([*plan.findings, *findings]),
        assumptions=tuple(dict.fromkeys([*plan.assumptions, *assumptions])),
    )
