"""A site's hours, rules and tariff, ready to run any sizes of plant. Importing this loads numba."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.control import TariffControl, follows_tariff
from roofplan.energy.dispatch.kernel import LANES, DispatchRules, Series
from roofplan.energy.dispatch.loads import HourlyLoad
from roofplan.energy.dispatch.years import NO_ORDERS, Flows, PlantSizes, SearchYears, meter_years, run_years, trace_year
from roofplan.energy.outcomes import Bills, Outcomes, bill_totals, even_bills
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.tariff.model import Tariff, tariff_of
from roofplan.topology.model import Topology


@dataclass(frozen=True, eq=False)
class Operation:
    site: Site
    topology: Topology
    load: HourlyLoad
    series: Series
    has_battery: bool
    is_of_search: bool = False

    @cached_property
    def rules(self) -> DispatchRules:
        return plant.rules_for(self.site, self.topology)

    @cached_property
    def tariff(self) -> Tariff | None:
        return tariff_of(self.site.grid, self.load.calendar)

    @cached_property
    def control(self) -> TariffControl | None:
        """None where the battery only stores spare sun and gives it at the first need."""
        battery = self.site.battery or Battery()
        if not (self.has_battery and self.topology.on_grid and self.tariff and follows_tariff(battery, self.tariff)):
            return None
        return TariffControl(self.series, self.rules, self.tariff, battery, self.load.calendar)

    def trace(self, sizes: PlantSizes) -> Flows:
        """Each hour of one design."""
        return trace_year(self.series, self.rules, sizes, self._orders(sizes))

    def totals(self, sizes: PlantSizes, *, is_brief: bool = False) -> Flows:
        run = partial(run_years, self.series, self.rules, is_brief=is_brief)
        if self.control is None:
            return self._search_years.run(sizes, is_brief=is_brief) if self.is_of_search else run(sizes)
        return Flows.joined([run(block, self._orders(block)) for block in _blocks(sizes)])

    @property
    def bills_by_totals(self) -> bool:
        return self.tariff is None or self.tariff.is_flat

    def outcomes(self, sizes: PlantSizes) -> Outcomes:
        if self.bills_by_totals:
            return self.outcomes_of(sizes, self.totals(sizes, is_brief=True))
        each = [self.outcomes_of(block, *self.billed(block)) for block in _blocks(sizes)]
        return Outcomes(*np.concatenate(each, axis=1))

    def billed(self, sizes: PlantSizes) -> tuple[Flows, Bills]:
        """One block of designs, with their bills worked from the hours."""
        assert self.tariff
        flows, (bought, sold, unmet, deferred) = meter_years(self.series, self.rules, sizes, self._orders(sizes))
        # Without the system, a deferrable load would run as it is needed.
        served_share = 1 - flows.unmet[:, None] / self.load.kwh
        before = self.tariff.bill(served_share * (self.load.primary + self.load.tank_drain))
        if self.tariff.rules.metering == "gross":
            served = self.load.primary + deferred - unmet
            output = served - bought + sold
            bought, sold = served + (-output).clip(0), output.clip(0)
        return flows, Bills(before, self.tariff.bill(bought, sold) if self.topology.on_grid else None)

    @cached_property
    def _search_years(self) -> SearchYears:
        return SearchYears(self.series, self.rules)

    def _orders(self, sizes: PlantSizes) -> Floats:
        return self.control.orders(sizes) if self.control else NO_ORDERS

    def outcomes_of(self, sizes: PlantSizes, flows: Flows, bills: Bills | None = None) -> Outcomes:
        """It needs the `bills`, unless they go by the totals."""
        unmet = np.minimum(flows.unmet, self.load.kwh)
        used = self.load.kwh - unmet - flows.bought
        if self.tariff and bills is None:
            bills = even_bills(self.tariff, used, flows.sold, flows.bought, on_grid=self.topology.on_grid)
        fuel = plant.fuel_litres(self.site, sizes.generator, flows.generator_hours, flows.generator)
        return Outcomes(
            used, flows.sold, flows.bought, unmet, fuel, flows.generator_hours, *bill_totals(bills, len(used))
        )


def _blocks(sizes: PlantSizes) -> Iterator[PlantSizes]:
    table = sizes.table
    return (PlantSizes(*table[:, first : first + LANES]) for first in range(0, table.shape[1], LANES))
