"""A system's years and its cash flow, as planned or with things turning out otherwise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roofplan.costing import ageing
from roofplan.costing.delivered import Delivered
from roofplan.costing.finance.cash_flow import KINDS, CashFlow
from roofplan.costing.finance.discounting import real_rate, yearly_factors
from roofplan.costing.finance.financing import Financing
from roofplan.costing.finance.flows import cost_flows, escalated, generator_flows, income_flows, life_of
from roofplan.costing.finance.tax import tax_flows
from roofplan.costing.per_design import Amount, summed
from roofplan.costing.result import Bill
from roofplan.costing.unit_cost import LifetimeEnergy
from roofplan.energy.outcomes import Outcomes
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings
from roofplan.system.model import System


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Of one design; or of many, with a `stacked` bill, their energy in rows, and the system of any one of them."""

    site: Site
    settings: CostSettings
    system: System
    bill: Bill
    energy: Delivered
    sun: float = 1.0
    """This and the next three are multiples of what is planned."""
    prices: float = 1.0
    degradation: float = 1.0
    battery: float = 1.0

    @property
    def rate(self) -> float:
        return real_rate(self.settings.discount_rate, self.settings.inflation)

    @cached_property
    def financing(self) -> Financing:
        return Financing(self.settings, self.bill.total, self.bill.quantity("modules") * self.site.module.power / 1000)

    @property
    def array_shares(self) -> Floats:
        return self.sun * ageing.array_shares(self.site, self.settings, times_faster=self.degradation)

    @cached_property
    def years(self) -> Outcomes:
        battery_shares = np.ones(self.settings.years)
        if self.system.batteries:
            battery_shares = ageing.battery_shares(
                self.site, self.settings, life_of(self.site, "batteries", self.energy)
            )
        years = self.energy.years_at(self.array_shares, self.battery * battery_shares)
        if self.prices == 1:
            return years
        bills = {name: self.prices * getattr(years, name) for name in ("bill_before", "bill_after", "export_credit")}
        return years._replace(**bills)

    @cached_property
    def cash(self) -> CashFlow:
        site, settings, bill = self.site, self.settings, self.bill
        flows = [
            *cost_flows(site, settings, bill, self.energy),
            *generator_flows(site, settings, bill, self.years),
            *self.financing.flows(),
            *income_flows(settings, self.years),
        ]
        if settings.tax:
            land = {line.key: line.cost for line in bill.lines if line.group == "land"}
            flows += list(tax_flows(settings.tax, flows, self.financing, land))
        return CashFlow(tuple(flows), self.rate, settings.years)

    @property
    def served(self) -> LifetimeEnergy:
        return LifetimeEnergy(self.years.used_kwh + self.years.bought_kwh, self.rate)

    @property
    def grid_alone(self) -> Amount:
        """The present cost of buying the load that is served."""
        worth = yearly_factors(self.rate, self.settings.years)
        return summed(self.years.bill_before * worth * escalated(self.settings, self.settings.tariff_escalation))

    @cached_property
    def net_present_with_grid(self) -> Amount:
        """Of the whole supply: the system, the bills that remain, and any change in tax."""
        if self.system.topology.on_grid:
            return self.grid_alone + self.cash.present(*KINDS)
        return self.cash.present()

    @property
    def per_kwh_with_grid(self) -> Amount | None:
        served_and_sold = LifetimeEnergy(self.served.kwh + self.years.sold_kwh, self.rate)
        return served_and_sold.per_kwh(self.net_present_with_grid, "levelised", self.settings.annual_overhead)
