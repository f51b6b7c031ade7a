"""The designs that may be tried."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress, product
from operator import attrgetter
from typing import NamedTuple, get_args

import numpy as np

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.loads import HourlyLoad
from roofplan.layout.modules import Ints
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats
from roofplan.site.hours import monthly_sums
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery, Strategy
from roofplan.site.tables.simulation import CountsToTry, Span
from roofplan.studies.optimise.arrays import Array
from roofplan.topology.model import Topology

COUNTED = ("modules", "batteries", "turbines", "generators", "inverters", "battery_inverters")
OWN_COUNTS = ("batteries", "turbines", "generators")
"""Designs that differ only in how many of these they have may share one sizing."""
FEWEST = -1
"""In place of a count of inverters: from as many as the load and the strings need."""

_BATTERY_DAYS_OFF_GRID, _BATTERY_DAYS_ON_GRID = 10, 2
_TIMES_WORST_MONTH = 3
_TIMES_YEAR_OFF_GRID, _TIMES_YEAR_ON_GRID = 10, 2
_MOST_UNITS = 1_000_000
# A range that the site file gives is cut at so many times the default one, or at so many units if that is more.
_WIDEST_OVER_DEFAULT = 10
_LEAST_CEILING = 100
_LONGEST_STRING = 100


class Design(NamedTuple):
    array: int
    """An index into `Space.arrays`."""
    modules: int
    batteries: int
    turbines: int
    generators: int
    inverters: int
    battery_inverters: int
    strategy: Strategy

    @property
    def kind(self) -> str:
        return _kind(self.modules > 0, self.turbines > 0, self.generators > 0, self.batteries > 0)

    def with_inverters(self, inverters: int, battery_inverters: int) -> "Design":
        array, modules, batteries, turbines, generators, _, _, strategy = self
        return Design(array, modules, batteries, turbines, generators, inverters, battery_inverters, strategy)


def own_counts(designs: Collection[Design]) -> dict[str, list[int]]:
    """Each of `OWN_COUNTS`, for all the designs."""
    return {name: list(map(attrgetter(name), designs)) for name in OWN_COUNTS}


@cache
def _kind(*has: bool) -> str:
    return " + ".join(compress(("PV", "wind", "generator", "battery"), has))


@dataclass(frozen=True, eq=False)
class Space:
    """Counts rise, and are whole strings."""

    arrays: Sequence[Array]
    counts: dict[str, Ints]
    strategies: tuple[Strategy, ...]
    module_counts: Sequence[Ints] = ()
    """For each array, those of `counts` that it can hold."""
    findings: tuple[Finding, ...] = ()

    def axis(self, name: str, array: int) -> Ints:
        """The counts of one part that go with an array."""
        return self.module_counts[array] if name == "modules" and self.arrays else self.counts[name]

    @property
    def array_indices(self) -> range:
        return range(max(len(self.arrays), 1))

    @property
    def size(self) -> int:
        """The combinations that fit the roof. Some of them are alike."""
        each = (math.prod(len(self.axis(name, array)) for name in COUNTED) for array in self.array_indices)
        return sum(each) * len(self.strategies)

    def designs(self, array: int, axes: Sequence[Ints]) -> Iterator[Design]:
        """Every combination of these counts, with a choice that makes no difference set to the first."""
        for modules, batteries, turbines, generators, inverters, of_battery in product(*(a.tolist() for a in axes)):
            for strategy in self.strategies if generators and batteries else self.strategies[:1]:
                yield Design(
                    array if modules else 0, modules, batteries, turbines, generators, inverters, of_battery, strategy
                )


def space_for(
    site: Site, topology: Topology, arrays: Sequence[Array], load: HourlyLoad, turbine_kw: Floats, peak_kw: float
) -> Space:
    asked = site.optimise
    can_vary = {
        "modules": bool(arrays),
        "batteries": topology.has_battery,
        "turbines": site.turbine is not None,
        "generators": site.generator is not None,
        "inverters": bool(topology.inverter.power),
        "battery_inverters": topology.is_ac_coupled and bool(topology.battery_inverter.power),
    }
    _check_askable(site, can_vary)
    most = _most_worth_trying(site, topology, arrays, load, turbine_kw, peak_kw)
    counts: dict[str, Ints] = {}
    findings: list[Finding] = []
    for name in COUNTED:
        if (wanted := getattr(asked, name)) is None:
            counts[name] = np.array([FEWEST]) if name.endswith("inverters") else np.arange(most[name] + 1)
            continue
        is_roof = name == "modules" and bool(site.roof)
        ceiling = most[name] if is_roof else max(_WIDEST_OVER_DEFAULT * most[name], _LEAST_CEILING)
        counts[name] = _up_to(wanted, ceiling)
        if not (len(counts[name]) or is_roof):
            cause = f"every count is over {ceiling:,}, far more than this load can use."
            raise InputError(site.place(f"optimise.{name}"), cause, "Give lower counts, or leave the key out.")
        if _highest(wanted) > ceiling:
            why = "all that the roof holds" if is_roof else "which is far more than this load can use"
            message = f"The search of {name.replace('_', ' ')} stops at {ceiling:,}, {why}."
            findings.append(Finding("range-held", "info", message))
    string = topology.bus.batteries_in_series
    counts["batteries"] = np.unique(-(-counts["batteries"] // string) * string)
    module_counts = [_in_whole_strings(counts["modules"], array) for array in arrays]
    if arrays:
        counts["modules"] = np.unique(np.concatenate(module_counts))
    strategies = tuple(dict.fromkeys(asked.strategy or get_args(Strategy)))
    if not counts["generators"].any():
        strategies = strategies[:1]
    return Space(arrays, counts, strategies, module_counts, tuple(findings))


def _most_worth_trying(
    site: Site, topology: Topology, arrays: Sequence[Array], load: HourlyLoad, turbine_kw: Floats, peak_kw: float
) -> dict[str, int]:
    monthly_kwh = monthly_sums(load.primary + load.tank_drain)
    most = dict.fromkeys(COUNTED, 0.0)
    if arrays and site.roof:
        most["modules"] = max(array.capacity or 0 for array in arrays)
    elif arrays:
        most["modules"] = _ample(topology, monthly_kwh, arrays[0].kw[0])
    if topology.has_battery:
        battery = site.battery or Battery()
        days = _BATTERY_DAYS_ON_GRID if topology.on_grid else _BATTERY_DAYS_OFF_GRID
        most["batteries"] = days * monthly_kwh.max() / 30 / (battery.kwh * battery.depth_of_discharge)
    if turbine_kw.any():
        most["turbines"] = max(_ample(topology, monthly_kwh, turbine_kw), 2)
    if rating_kw := plant.generator_kw(site):
        most["generators"] = peak_kw / rating_kw
    carried_w = max(1000 * peak_kw, most["modules"] * site.module.power)
    most["inverters"] = carried_w / (topology.inverter.power or math.inf)
    most["battery_inverters"] = carried_w / (topology.battery_inverter.power or math.inf)
    return {name: math.ceil(min(count, _MOST_UNITS)) for name, count in most.items()}


def _ample(topology: Topology, monthly_kwh: Floats, one_kw: Floats) -> float:
    """How many units leave no doubt that the best count is lower."""
    times_year = _TIMES_YEAR_ON_GRID if topology.on_grid else _TIMES_YEAR_OFF_GRID
    by_year = times_year * monthly_kwh.sum() / max(one_kw.sum(), 1e-3)
    by_month = _TIMES_WORST_MONTH * (monthly_kwh / np.maximum(monthly_sums(one_kw), 1e-9)).max()
    return float(min(by_year, by_month))


def _highest(asked: CountsToTry) -> int:
    return asked.max if isinstance(asked, Span) else max(asked)


def _up_to(asked: CountsToTry, ceiling: int) -> Ints:
    if isinstance(asked, Span):
        return np.arange(asked.min, min(asked.max, ceiling) + 1, asked.step)
    return np.unique(np.array([count for count in asked if count <= ceiling], np.int64))


def _in_whole_strings(counts: Ints, array: Array) -> Ints:
    """Each count rounded up to whole strings, if the array holds that many."""
    most = int(counts.max(initial=0))
    whole = array.whole_counts(most + _LONGEST_STRING if array.capacity is None else array.capacity)
    at = np.searchsorted(whole, counts)
    return np.unique(whole[at[at < len(whole)]])


def _check_askable(site: Site, can_vary: dict[str, bool]) -> None:
    lacks = {
        "modules": "Add [module], and sunlight under [weather].",
        "batteries": 'Add [battery], with system.kind = "off-grid" or "hybrid".',
        "turbines": "Add [turbine].",
        "generators": "Add [generator].",
        "inverters": "Give inverter.power.",
        "battery_inverters": "Add [battery_inverter], with its power.",
    }
    for name, can in can_vary.items():
        asked = getattr(site.optimise, name)
        if not can and asked is not None and _highest(asked):
            raise InputError(
                site.place(f"optimise.{name}"), f"the site has no {name.replace('_', ' ')} to count.", lacks[name]
            )
