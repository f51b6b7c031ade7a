"""Building, simulating and costing designs, each once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import compress

import numpy as np

from roofplan.costing.ageing import array_shares
from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.ages import Ages
from roofplan.energy.dispatch.loads import HourlyLoad
from roofplan.energy.dispatch.operation import Operation
from roofplan.energy.dispatch.years import UNLIMITED, Flows, PlantSizes
from roofplan.energy.outcomes import Outcomes
from roofplan.site.findings import Progress, no_progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings
from roofplan.studies.optimise.builder import Builder, Built
from roofplan.studies.optimise.pricing import Pricer
from roofplan.studies.optimise.space import Design, Space, own_counts
from roofplan.studies.optimise.trials import Trial, distinct_systems
from roofplan.system.model import System
from roofplan.topology.model import Topology

CURVE_SHORTAGES = (0.0, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1)
"""The limits for which a large search also seeks the cheapest design, to draw cost against reliability."""

_BATCH = 2048
_ARRAYS_KEPT = 8


@dataclass(eq=False)
class Evaluator:
    """Tries designs on a site, in each of its years of weather."""

    builder: Builder
    load: HourlyLoad
    turbine_kw: Sequence[Floats]
    """One turbine in each year."""
    progress: Progress = no_progress
    tried: dict[Design, Trial] = field(default_factory=dict)
    refused: dict[Design, str] = field(default_factory=dict)
    """Why each of these cannot be built."""
    aged_years: int = 0
    """How many years were simulated beside each design's first."""
    _ages: dict[bool, Ages] = field(default_factory=dict)
    """Without a battery, and with one."""
    _parts_of: dict[System, plant.Parts] = field(default_factory=dict)

    @property
    def site(self) -> Site:
        return self.builder.site

    @property
    def topology(self) -> Topology:
        return self.builder.topology

    @property
    def space(self) -> Space:
        return self.builder.space

    @property
    def most_shortage_priced(self) -> float:
        return max(*CURVE_SHORTAGES, self.site.optimise.max_shortage) + 1e-9

    def run(self, designs: Iterable[Design], step: str | None = None) -> list[Trial]:
        """The trials of those `designs` that can be built, each with every count of inverters that is worth trying.

        With a `step`, progress is reported under that name.
        """
        wanted: dict[Design, Built] = {}
        for design in designs:
            wanted |= self._build(design)
        new: defaultdict[tuple[int, bool], list[Design]] = defaultdict(list)
        for design in wanted:
            if design not in self.tried and design not in self.refused:
                new[_hours(design)].append(design)
        done, total = 0, sum(map(len, new.values()))
        for _, group in sorted(new.items()):
            for start in range(0, len(group), _BATCH):
                if step:
                    self.progress(step, done + start, total)
                self._simulate(self._buildable(group[start : start + _BATCH], wanted))
            done += len(group)
        self._pricer.settle()
        return [trial for trial in map(self.tried.get, wanted) if trial]

    @cached_property
    def _build(self) -> Callable[[Design], dict[Design, Built]]:
        """A search comes upon most designs several times."""
        return cache(self.builder.build)

    @cached_property
    def _operations(self) -> Callable[[int, bool], list[Operation]]:
        """A search keeps to one array for a while."""
        return lru_cache(maxsize=_ARRAYS_KEPT)(self._operations_for)

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self.site)

    def _buildable(self, designs: list[Design], built: dict[Design, Built]) -> dict[Design, System]:
        systems = {}
        for design in designs:
            outcome = built[design]
            if isinstance(outcome, str):
                self.refused[design] = outcome
            else:
                systems[design] = outcome
        return systems

    def _simulate(self, systems: dict[Design, System]) -> None:
        if not systems:
            return
        site, load_kwh = self.site, self.load.kwh
        parts = self._parts(systems)
        sizes = plant.sizes_for(site, self.topology, parts)
        operations = self._operations(*_hours(next(iter(systems))))
        flows = [operation.totals(sizes) for operation in operations]
        wind_kwh = float(operations[0].series.wind.sum())
        years = plant.summed_up(site, parts, flows[0], load_kwh=load_kwh, wind_kwh=wind_kwh)
        shortages = np.maximum(flows[0].shortage, np.mean([year.shortage for year in flows], axis=0)) / load_kwh
        trials = [
            Trial(design, site, system, year, shortage)
            for (design, system), year, shortage in zip(systems.items(), years, shortages.tolist(), strict=True)
        ]
        self._age(trials, operations[0], sizes, flows[0])
        self.tried.update(zip(systems, trials, strict=True))

    def _age(self, trials: list[Trial], operation: Operation, sizes: PlantSizes, flows: Flows) -> None:
        """Run those that are near enough to the limit at each age, and hand them in to be priced."""
        is_near = np.array([trial.shortage for trial in trials]) <= self.most_shortage_priced
        if not (near := list(compress(trials, is_near))):
            return
        as_new = None
        if operation.bills_by_totals:
            as_new = Outcomes(*(each[is_near] for each in operation.outcomes_of(sizes, flows)))
        if (ages := self._ages.get(operation.has_battery)) is None:
            shares = array_shares(self.site, self.site.cost or CostSettings())
            ages = self._ages[operation.has_battery] = Ages.spanning(operation, shares)
        aged = ages.simulate(operation, PlantSizes(*sizes.table[:, is_near]), as_new)
        self.aged_years += aged.years_run
        self._pricer.add(near, aged)

    def _operations_for(self, array: int, has_battery: bool) -> list[Operation]:
        """One for each year of weather."""
        site, topology, load = self.site, self.topology, self.load
        pv_kw = self.space.arrays[array].kw if self.space.arrays else [0 * kw for kw in self.turbine_kw]
        each = zip(pv_kw, self.turbine_kw, strict=True)
        years = (plant.series_for(site, topology, load, *made, has_battery=has_battery) for made in each)
        return [Operation(site, topology, load, series, has_battery, is_of_search=True) for series in years]

    def _parts(self, systems: dict[Design, System]) -> plant.Parts:
        """As arrays."""
        for design, system in systems.items():
            if system not in self._parts_of:
                self._parts_of[system] = self._shared_parts(design, system)
        distinct, which = distinct_systems(systems.values())
        rows = np.array([self._parts_of[system] for system in distinct], dtype=float)
        shared = plant.Parts(*rows.take(which, axis=0).T)
        own = {name: np.array(counts) for name, counts in own_counts(systems).items()}
        is_cycling = np.array([design.strategy == "cycle-charging" for design in systems])
        return shared._replace(**own, cycle_charging=is_cycling)

    def _shared_parts(self, design: Design, system: System) -> plant.Parts:
        placed = self.space.arrays[design.array].placed(design.modules) if design.modules else None
        return plant.parts_of(self.site, system)._replace(
            array=placed.worth if placed else 0,
            array_limit_kw=UNLIMITED if self.topology.array_feeds_battery_bus else system.inverters_w / 1000,
        )


def _hours(design: Design) -> tuple[int, bool]:
    """Designs that agree in this share their hourly series."""
    return design.array, bool(design.batteries)
