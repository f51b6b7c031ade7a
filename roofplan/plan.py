"""The pipeline: a site to a plan. Every command and study goes through `run`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from roofplan.layout.feasibility import Feasibility, assess
from roofplan.layout.modules import ModuleLight
from roofplan.layout.result import Layout
from roofplan.racking.mount import mount
from roofplan.racking.result import Racking
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding, Notes, Progress, no_progress, worst_first
from roofplan.site.model import Site
from roofplan.sizing.counts import size_system
from roofplan.sizing.sun import Sunlight
from roofplan.steps.array import ArrayPlacer, PlacedArray
from roofplan.steps.weather import SiteWeather
from roofplan.system.build import build_system
from roofplan.system.model import System
from roofplan.system.verdict import follows_from_counts, verdict_from_counts, verdict_on
from roofplan.topology.model import topology_of

if TYPE_CHECKING:
    from roofplan.costing.result import Bill, Cost
    from roofplan.electrical.result import Wiring
    from roofplan.energy.dispatch.result import Simulation
    from roofplan.energy.pv.result import Production
    from roofplan.site.tables.weather import WeatherYear

LastStep = Literal["layout", "system", "money"]


def run(
    site: Site, last: LastStep, *, hours: bool = True, remedies: bool = True, progress: Progress = no_progress
) -> Plan:
    """The steps up to `last`. `hours` asks for the hourly year, and `remedies` for what would make a target fit."""
    ahead: AbstractContextManager[object] = nullcontext()
    if last == "money" and hours and site.weather:
        from roofplan.energy.first_run import compiling_ahead
        from roofplan.steps.hours import compiled_models

        ahead = compiling_ahead(progress, compiled_models(site))
    with ahead:
        *_, plan = step_by_step(site, last, hours=hours, remedies=remedies, progress=progress)
    return plan


def step_by_step(
    site: Site, last: LastStep, *, hours: bool = True, remedies: bool = True, progress: Progress = no_progress
) -> Iterator[Plan]:
    """The plan so far, after each step of `run`, for a caller who takes many sites through the steps together."""
    topology = topology_of(site)
    weather = SiteWeather(site)

    placer = ArrayPlacer(site, topology, weather, progress, always_lay_out=last == "layout")
    plan = Plan(site)
    for _ in placer.packing_steps():
        yield plan
    array = placer.place()
    yield plan
    plan = Plan(site, layout=array.layout, racking=mount(site, array.layout), notes=(topology, array))
    yield plan
    if array.layout:
        feasibility = assess(
            site, array.layout, array.asked, array.lengths, seek_remedies=remedies, sky=placer.sky, progress=progress
        )
        plan = replace(plan, feasibility=feasibility)
    if last == "layout":
        yield replace(plan, notes=(*plan.notes, _verdict_on_system(placer, array)))
        return

    # A layout does without these, and without scipy, which they load.
    from roofplan.costing.bill.materials import bill_of_materials
    from roofplan.steps.hours import hourly_year
    from roofplan.system.wired import with_wiring

    system = with_wiring(site, replace(_system_for(placer, array), racking=plan.racking), progress)
    plan = replace(plan, system=system, notes=(*plan.notes, Notes(weather.doubts)))
    if last == "system":
        yield replace(plan, bill=bill_of_materials(site, system))
        return

    if hours:
        production, simulation = hourly_year(site, system, weather, progress)
        year = weather.year if production or simulation else None
        plan = replace(plan, weather=year, production=production, simulation=simulation)
    yield priced(plan, site)


def priced(plan: Plan, site: Site) -> Plan:
    """The last step alone: a plan's system and hours at the prices and rates of `site`."""
    from roofplan.costing.bill.materials import bill_of_materials
    from roofplan.costing.life_cycle import life_cycle_cost

    assert plan.system
    bill = bill_of_materials(site, plan.system)
    cost = None
    if site.cost:
        cost = life_cycle_cost(site, plan.system, bill, production=plan.production, simulation=plan.simulation)
    return replace(plan, site=site, bill=bill, cost=cost)


def on_another_grid(plan: Plan, site: Site) -> Plan:
    """A plan's system and yield, run and priced under the `[grid]` of `site`."""
    assert plan.system
    if plan.simulation and plan.weather:
        from roofplan.energy.dispatch.simulate import simulate

        plan = replace(plan, simulation=simulate(site, plan.system, plan.production, plan.weather))
    return priced(plan, site)


def make_plan(site: Site, *, progress: Progress = no_progress) -> Plan:
    """Everything that the site gives enough data for: layout, sizing, wiring, bill, energy and cost."""
    return run(site, "money", progress=progress)


def design_system(site: Site, *, progress: Progress = no_progress) -> Plan:
    """What is built: layout, sizing, wiring and bill. No roof is needed."""
    return run(site, "system", progress=progress)


def required_system(site: Site) -> System:
    """What the site's method asks for at the facings that its roofs give, whether or not it fits on them."""
    placer = ArrayPlacer(site, topology_of(site), SiteWeather(site), no_progress)
    array = placer.place()
    asked_for = replace(array, modules=array.target, layout=None)
    return _system_for(placer, asked_for, placer.sunlight(array.layout))


def lay_out(site: Site, *, progress: Progress = no_progress) -> Layout:
    """Place the modules that the site asks for or its load needs, or else all that fit, in whole strings."""
    layout = ArrayPlacer(site, topology_of(site), SiteWeather(site), progress, always_lay_out=True).place().layout
    assert layout
    return layout


def _system_for(placer: ArrayPlacer, array: PlacedArray, sunlight: Sunlight | None = None) -> System:
    site, topology = placer.site, placer.topology
    lengths = array.window.lengths if array.window else None
    sunlight = sunlight or placer.sunlight(array.layout)
    sizing = size_system(site, topology, sunlight, modules=array.modules, lengths=lengths)
    return build_system(site, topology, sizing, array.window, array.layout)


def _verdict_on_system(placer: ArrayPlacer, array: PlacedArray) -> Notes:
    """The system's errors, so that a layout is never said to fit where its plan could not be built."""
    try:
        if array.layout and follows_from_counts(placer.site, placer.topology):
            verdict = verdict_from_counts(placer.site, array.window, array.layout)
        else:
            verdict = verdict_on(_system_for(placer, array))
    except InputError:  # a layout needs less of the site file than the sizing does
        return Notes()
    return verdict if verdict.findings or array.is_bound_by_strings else Notes()


@dataclass(frozen=True)
class Counts:
    """The main parts. All are as built but `controllers`, which is the method's count before whole strings."""

    modules: int
    batteries: int
    inverters: int
    controllers: int
    turbines: int


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything worked out for a site. A stage that lacked its data is None."""

    site: Site
    layout: Layout | None = None
    feasibility: Feasibility | None = None
    system: System | None = None
    bill: Bill | None = None
    weather: WeatherYear | None = None
    production: Production | None = None
    simulation: Simulation | None = None
    cost: Cost | None = None
    notes: tuple[object, ...] = ()
    """Whatever else has `findings` and `assumptions`."""
    racking: Racking | None = None

    @property
    def module_count(self) -> int:
        if self.layout:
            return self.layout.module_count
        return self.system.modules if self.system else 0

    @property
    def module_light(self) -> ModuleLight | None:
        """Known under `max_shade`, and wherever the modules have an hourly year."""
        if self.layout and (self.layout.has_shade_limit or self.production):
            return self.layout.light
        return None

    @property
    def wiring(self) -> Wiring | None:
        return self.system.wiring if self.system else None

    @property
    def sizing(self) -> Counts | None:
        if (system := self.system) is None:
            return None
        controllers = system.sizing.controllers.count
        return Counts(system.modules, system.batteries, system.inverters.count, controllers, system.turbines)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return worst_first(finding for stage in self._stages for finding in getattr(stage, "findings", ()))

    @cached_property
    def assumptions(self) -> tuple[Assumption, ...]:
        return tuple(dict.fromkeys(item for stage in self._stages for item in getattr(stage, "assumptions", ())))

    @property
    def sizing_assumptions(self) -> tuple[Assumption, ...]:
        """Those of `assumptions` that the counts rest on."""
        if (system := self.system) is None:
            return ()
        return *system.topology.assumptions, *(item for item in system.sizing.assumptions if item in system.assumptions)

    @property
    def _stages(self) -> tuple[object, ...]:
        later = (self.system, self.racking, self.bill, self.production, self.simulation, self.cost)
        return self.site.origin, self.layout, *self.notes, *later
