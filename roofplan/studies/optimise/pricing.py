"""What designs cost, by the bill and the cash flow that a plan has, worked for many at a time."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from roofplan.costing.appraisal import Appraisal
from roofplan.costing.bill.materials import bill_of_parts, with_items
from roofplan.costing.bill.stacked import as_costed, outline_of, stacked
from roofplan.costing.delivered import Delivered, lives_in
from roofplan.costing.per_design import column
from roofplan.costing.result import Bill
from roofplan.energy.dispatch.ages import AgedDesigns
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings
from roofplan.studies.optimise.space import own_counts
from roofplan.studies.optimise.trials import Price, Trial
from roofplan.system.model import System


@dataclass(eq=False)
class Pricer:
    site: Site
    _bills: dict[System, Bill] = field(default_factory=dict)
    """The parts of each system that designs share."""

    def prices(self, trials: Sequence[Trial], aged: AgedDesigns) -> list[Price]:
        """`aged` is in step with `trials`."""
        of_system: defaultdict[System, list[int]] = defaultdict(list)
        for index, trial in enumerate(trials):
            of_system[trial.shared].append(index)
        alike: defaultdict[Hashable, list[int]] = defaultdict(list)
        for system, which in of_system.items():
            if system not in self._bills:
                self._bills[system] = as_costed(bill_of_parts(self.site, system))
            alike[outline_of(self._bills[system])] += which
        found: dict[int, Price] = {}
        for which in alike.values():
            appraisal = self._appraisal([trials[index] for index in which], aged.among(which))
            found.update(zip(which, _prices(appraisal, len(which)), strict=True))
        return [found[index] for index in range(len(trials))]

    def _appraisal(self, trials: list[Trial], aged: AgedDesigns) -> Appraisal:
        site = self.site
        places: dict[System, int] = {}
        which = [places.setdefault(trial.shared, len(places)) for trial in trials]
        counts = own_counts([trial.design for trial in trials])
        bill = with_items(site, stacked([self._bills[system] for system in places], which, counts))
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
