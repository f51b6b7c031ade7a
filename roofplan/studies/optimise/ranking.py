"""HOMER's method, with the roof: simulate each design, drop those that break a limit, rank by net present cost."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.simulate import load_of, other_years
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Progress, no_progress
from roofplan.site.hours import HOURS_PER_YEAR
from roofplan.site.model import Site
from roofplan.site.tables.parts.prices import PARTS
from roofplan.site.tables.weather import WeatherYear
from roofplan.sizing.counts import is_wind_only
from roofplan.sizing.demand import USUAL_PEAK_OVER_MEAN
from roofplan.studies.optimise.arrays import arrays_for
from roofplan.studies.optimise.builder import Builder
from roofplan.studies.optimise.changes import Changes, changed
from roofplan.studies.optimise.evaluator import Evaluator
from roofplan.studies.optimise.search import Limits, close_in, rank, try_all
from roofplan.studies.optimise.space import Design, Space, space_for
from roofplan.studies.optimise.trials import Trial
from roofplan.topology.model import Topology, topology_of

# What a site may state that would stand in the way of a design's own counts and simulated energy.
_SET_ASIDE = ("layout.modules", "layout.kwp", "cost.energy", "cost.self_consumption", *(f"{p}.count" for p in PARTS))


@dataclass(frozen=True, eq=False)
class Ranking:
    evaluator: Evaluator
    limits: Limits
    is_exhaustive: bool
    common: Changes
    """Changes to the site that every design shares."""
    priced: tuple[Trial, ...]
    """Cheapest first: all designs within the limits, and those that miss them narrowly enough for the curve."""
    assumptions: tuple[Assumption, ...] = ()

    @property
    def space(self) -> Space:
        return self.evaluator.space

    @property
    def years(self) -> int:
        """The years of weather that each design was simulated in."""
        return len(self.evaluator.turbine_kw)

    @cached_property
    def allowed(self) -> tuple[Trial, ...]:
        return tuple(filter(self.limits.allow, self.priced))

    @cached_property
    def curve(self) -> tuple[Trial, ...]:
        """The designs than which nothing is both cheaper and more reliable, cheapest first."""
        front: list[Trial] = []
        for trial in filter(Limits(1, self.limits.renewable_share).allow, self.priced):
            if not front or trial.shortage < front[-1].shortage - 1e-9:
                front.append(trial)
        return tuple(front)

    @property
    def refusals(self) -> list[tuple[str, int]]:
        """Why designs cannot be built, with how many of each, the commonest first."""
        return Counter(self.evaluator.refused.values()).most_common()

    def changes(self, design: Design) -> Changes:
        """The keys that turn the site into this design."""
        return {**self.common, **self.evaluator.builder.changes(design)}


def rank_designs(site: Site, weather: WeatherYear, *, progress: Progress = no_progress) -> Ranking:
    topology = topology_of(site)
    if error := next((finding for finding in topology.findings if finding.severity == "error"), None):
        raise InputError(site.place(), f"no design can be built. {error.message}", error.remedy)
    load = load_of(site, topology, weather)
    assert site.load
    common: dict[str, object] = dict.fromkeys(_SET_ASIDE) | {"sizing.judge_by": "simulation"}
    assumptions = list(load.assumptions)
    if not topology.on_grid and site.load.peak_w is None:
        peak = float(np.ceil(1000 * max(USUAL_PEAK_OVER_MEAN * load.kwh / HOURS_PER_YEAR, load.primary.max())))
        common["load.peak_power"] = peak
        assumptions.append(Assumption("load.peak_power", f"{peak:.0f} ({USUAL_PEAK_OVER_MEAN} × the mean, or more)"))
    evaluator = _evaluator(changed(site, common), weather, progress)
    limits = Limits(site.optimise.max_shortage, site.optimise.min_renewable_share)
    if is_exhaustive := evaluator.space.size <= site.optimise.exhaustive_up_to:
        try_all(evaluator)
    else:
        close_in(evaluator, limits)
    priced = sorted((trial for trial in evaluator.tried.values() if trial.priced), key=rank)
    return Ranking(evaluator, limits, is_exhaustive, common, tuple(priced), tuple(assumptions))


def _evaluator(site: Site, weather: WeatherYear, progress: Progress) -> Evaluator:
    topology = topology_of(site)
    load = load_of(site, topology, weather)
    grid = site.grid
    has_array = site.has_sunlight and not is_wind_only(site)
    _check_prices(site, topology, has_array)
    can_go_short = not topology.on_grid or grid.outage or grid.random_outages or grid.import_limit is not None
    years = [weather, *(other_years(site) if weather.synthetic and can_go_short else ())]
    turbine_kw = [plant.one_turbine_kw(site, year) if site.turbine else np.zeros(HOURS_PER_YEAR) for year in years]
    arrays = arrays_for(site, topology, years, progress) if has_array else []
    peak_kw = max((site.load.peak_w or 0) / site.load.power_factor / 1000 if site.load else 0, load.primary.max())
    space = space_for(site, topology, arrays, load, turbine_kw[0], peak_kw)
    return Evaluator(Builder(site, topology, space, load), load, turbine_kw, progress)


def _check_prices(site: Site, topology: Topology, has_array: bool) -> None:
    """A part with no price would win every ranking."""
    needed = {
        "module.price": has_array and site.module.price is None,
        "battery.price": topology.has_battery and (site.battery is None or site.battery.price is None),
        "turbine.price": site.turbine is not None and site.turbine.price is None,
        "generator.price": site.generator is not None and site.generator.price is None,
        "generator.fuel_price": site.generator is not None and site.generator.fuel_price is None,
        "grid.tariff": topology.on_grid and not site.grid.has_tariff,
    }
    if missing := [key for key, is_missing in needed.items() if is_missing]:
        raise InputError(site.place(), "designs cannot be ranked without prices.", f"Give {', '.join(missing)}.")
