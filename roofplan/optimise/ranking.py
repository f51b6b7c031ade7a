"""HOMER's method, with the roof: simulate each design, drop those that break a limit, rank by net present cost."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roofplan.energy import plant
from roofplan.energy.production import has_sunlight
from roofplan.energy.simulate import load_of, other_years
from roofplan.optimise.arrays import arrays_for
from roofplan.optimise.changes import Changes, changed
from roofplan.optimise.search import CURVE_SHORTAGES, Limits, close_in, rank, try_all
from roofplan.optimise.space import Design, Space, is_wind_only, space_for
from roofplan.optimise.trials import Bench, Trial
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Progress, no_progress
from roofplan.site.hours import HOURS_PER_YEAR
from roofplan.site.model import Site
from roofplan.site.prices import PARTS
from roofplan.site.weather import WeatherYear
from roofplan.sizing.demand import USUAL_PEAK_OVER_MEAN

# What a site may state that would stand in the way of a design's own counts and simulated energy.
_SET_ASIDE = ("layout.modules", "layout.kwp", "cost.energy", "cost.self_consumption", *(f"{p}.count" for p in PARTS))


@dataclass(frozen=True, eq=False)
class Ranking:
    bench: Bench
    limits: Limits
    is_exhaustive: bool
    common: Changes
    """Changes to the site that every design shares."""
    priced: tuple[Trial, ...]
    """Cheapest first: all designs within the limits, and those that miss them narrowly enough for the curve."""
    assumptions: tuple[Assumption, ...] = ()

    @property
    def space(self) -> Space:
        return self.bench.space

    @property
    def years(self) -> int:
        """The years of weather that each design was simulated in."""
        return len(self.bench.turbine_kw)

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
        return Counter(self.bench.refused.values()).most_common()

    def changes(self, design: Design) -> Changes:
        """The keys that turn the site into this design."""
        return {**self.common, **self.bench.changes(design)}


def rank_designs(site: Site, weather: WeatherYear, *, progress: Progress = no_progress) -> Ranking:
    load = load_of(site, weather)
    assert site.load
    common: dict[str, object] = dict.fromkeys(_SET_ASIDE) | {"sizing.judge_by": "simulation"}
    assumptions = list(load.assumptions)
    if site.kind == "off-grid" and site.load.peak_w is None:
        peak = float(np.ceil(1000 * max(USUAL_PEAK_OVER_MEAN * load.kwh / HOURS_PER_YEAR, load.primary.max())))
        common["load.peak_power"] = peak
        assumptions.append(Assumption("load.peak_power", f"{peak:.0f} ({USUAL_PEAK_OVER_MEAN} × the mean, or more)"))
    bench = _bench(changed(site, common), weather, progress)
    limits = Limits(site.optimise.max_shortage, site.optimise.min_renewable_share)
    if is_exhaustive := bench.space.size <= site.optimise.exhaustive_up_to:
        try_all(bench)
    else:
        close_in(bench, limits)
    near = [trial for trial in bench.tried.values() if trial.shortage <= max(*CURVE_SHORTAGES, limits.shortage) + 1e-9]
    ranks = {}
    for done, trial in enumerate(near):
        if done % 100 == 0:
            progress("Costing designs", done, len(near))
        ranks[trial] = rank(trial)
    return Ranking(bench, limits, is_exhaustive, common, tuple(sorted(near, key=ranks.__getitem__)), tuple(assumptions))


def _bench(site: Site, weather: WeatherYear, progress: Progress) -> Bench:
    load, grid = load_of(site, weather), site.grid
    has_array = has_sunlight(site) and not is_wind_only(site)
    _check_prices(site, has_array)
    can_go_short = site.kind == "off-grid" or grid.outage or grid.random_outages or grid.import_limit is not None
    years = [weather, *(other_years(site) if weather.synthetic and can_go_short else ())]
    turbine_kw = [plant.one_turbine_kw(site, year) if site.turbine else np.zeros(HOURS_PER_YEAR) for year in years]
    arrays = arrays_for(site, years, progress) if has_array else []
    peak_kw = max((site.load.peak_w or 0) / site.load.power_factor / 1000 if site.load else 0, load.primary.max())
    return Bench(site, space_for(site, arrays, load, turbine_kw[0], peak_kw), load, turbine_kw, progress)


def _check_prices(site: Site, has_array: bool) -> None:
    """A part with no price would win every ranking."""
    needed = {
        "module.price": has_array and site.module.price is None,
        "battery.price": (site.kind == "off-grid" or (site.kind == "hybrid" and site.battery is not None))
        and (site.battery is None or site.battery.price is None),
        "turbine.price": site.turbine is not None and site.turbine.price is None,
        "generator.price": site.generator is not None and site.generator.price is None,
        "generator.fuel_price": site.generator is not None and site.generator.fuel_price is None,
        "grid.tariff": site.kind != "off-grid" and site.grid.tariff is None,
    }
    if missing := [key for key, is_missing in needed.items() if is_missing]:
        raise InputError(site.place(), "designs cannot be ranked without prices.", f"Give {', '.join(missing)}.")
