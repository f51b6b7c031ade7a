"""What designs cost, by the bill and the cash flow that a plan has, worked for many at a time."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np

from roofplan.costing.appraisal import Appraisal
from roofplan.costing.bill.materials import bill_of_parts, with_items
from roofplan.costing.bill.stacked import as_costed, outline_of, stacked
from roofplan.costing.delivered import Delivered, lives_in
from roofplan.costing.per_design import column
from roofplan.costing.result import Bill
from roofplan.energy.dispatch.ages import AgedDesigns, Ages
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings
from roofplan.studies.optimise.space import own_counts
from roofplan.studies.optimise.trials import Price, Trial, distinct_systems
from roofplan.system.model import System

_MOST_WAITING = 1000


@dataclass(eq=False)
class Pricer:
    """Costing a few designs takes nearly as long as costing many, so they wait until `settle`."""

    site: Site
    _bills: dict[System, Bill] = field(default_factory=dict)
    """The parts of each system that designs share."""
    _waiting: dict[Ages, list[tuple[list[Trial], AgedDesigns]]] = field(default_factory=dict)

    def add(self, trials: list[Trial], aged: AgedDesigns) -> None:
        """`aged` is in step with `trials`."""
        batches = self._waiting.setdefault(aged.ages, [])
        batches.append((trials, aged))
        if sum(len(each) for each, _ in batches) > _MOST_WAITING:
            self.settle()

    def settle(self) -> None:
        """Give each trial that waits its price."""
        while self._waiting:
            _, batches = self._waiting.popitem()
            trials = [trial for each, _ in batches for trial in each]
            aged = AgedDesigns.joined([each for _, each in batches])
            for which in self._alike(trials):
                some = [trials[index] for index in which]
                appraisal = self._appraisal(some, aged.among(which))
                for trial, price in zip(some, _prices(appraisal, len(some)), strict=True):
                    trial.priced = price

    def _alike(self, trials: list[Trial]) -> Iterable[list[int]]:
        """The indices of each set whose bills can be stacked."""
        of_system: defaultdict[System, list[int]] = defaultdict(list)
        for index, trial in enumerate(trials):
            of_system[trial.shared].append(index)
        alike: defaultdict[Hashable, list[int]] = defaultdict(list)
        for system, which in of_system.items():
            if system not in self._bills:
                self._bills[system] = as_costed(bill_of_parts(self.site, system))
            alike[outline_of(self._bills[system])] += which
        return alike.values()

    def _appraisal(self, trials: list[Trial], aged: AgedDesigns) -> Appraisal:
        site = self.site
        systems, which = distinct_systems(trial.shared for trial in trials)
        counts = own_counts([trial.design for trial in trials])
        bill = with_items(site, stacked([self._bills[system] for system in systems], which, counts))
        each = [lives_in(trial.year) for trial in trials]
        lives = {key: column([own[key] for own in each]) for key in each[0]}
        energy = Delivered("the simulated years", aged.years_at, lives=lives)
        return Appraisal(site, site.cost or CostSettings(), trials[0].shared, bill, energy)


def _prices(appraisal: Appraisal, designs: int) -> list[Price]:
    with np.errstate(divide="ignore", invalid="ignore"):  # for a design that serves nothing
        per_kwh = appraisal.per_kwh_with_grid
    columns = np.empty((4, designs, 1))
    columns[0] = appraisal.net_present_with_grid
    columns[1] = appraisal.cash.present()
    columns[2] = appraisal.bill.total
    columns[3] = np.nan if per_kwh is None else per_kwh
    return [
        Price(with_grid, alone, capital, each if math.isfinite(each) else None)
        for with_grid, alone, capital, each in zip(*columns[..., 0].tolist(), strict=True)
    ]
