"""Grants, tax credits and loans."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roofplan.costing.finance.cash_flow import Flow, Kind, paid
from roofplan.costing.finance.discounting import annuity_factor, capital_recovery_factor
from roofplan.costing.per_design import Amount
from roofplan.site.frame import Floats
from roofplan.site.tables.cost import CostSettings


@dataclass(frozen=True)
class Financing:
    settings: CostSettings
    capital: Amount
    kwp: Amount

    @cached_property
    def subsidy(self) -> Amount:
        """What the grant pays, within its limit and the capital."""
        settings = self.settings
        by_slab = self._by_slab
        offered = settings.subsidy_amount or np.where(by_slab, by_slab, settings.subsidy * self.capital)
        limit = math.inf if settings.subsidy_limit is None else settings.subsidy_limit
        return np.maximum(0.0, np.minimum(np.minimum(offered, limit), self.capital))

    @property
    def tax_credit(self) -> Amount:
        """In the money of the day."""
        return self.settings.tax_credit * np.maximum(0.0, self.capital - self.subsidy)

    @property
    def borrowed(self) -> Amount:
        return self.settings.loan.share * (self.capital - self.subsidy) if self.settings.loan else 0.0

    @property
    def instalment(self) -> Amount:
        """The yearly repayment, in the money of the day."""
        loan = self.settings.loan
        return self.borrowed * capital_recovery_factor(loan.rate, loan.years) if loan else 0.0

    @property
    def interest(self) -> Floats:
        """The part of each instalment that is interest."""
        if not (loan := self.settings.loan) or not np.any(self.borrowed):
            return np.zeros(0)
        owed = self.instalment * np.array([annuity_factor(loan.rate, left) for left in range(loan.years, 0, -1)])
        return loan.rate * owed

    def flows(self) -> Iterator[Flow]:
        if np.any(self.subsidy):
            yield paid("subsidy", "subsidy", 0, -self.subsidy)
        if np.any(self.tax_credit):
            yield self.fixed("tax credit", "tax_credit", -self.tax_credit * np.ones(1))
        if self.settings.loan and np.any(self.borrowed):
            yield paid("loan", "loan", 0, -self.borrowed)
            yield self.fixed("loan", "loan", self.instalment * np.ones(self.settings.loan.years))

    def fixed(self, component: str, kind: Kind, amounts: Floats) -> Flow:
        """Amounts for each year from 1 that are fixed in the money of the day, so that inflation shrinks them."""
        years = np.arange(1.0, amounts.shape[-1] + 1)
        return paid(component, kind, years, amounts / (1 + self.settings.inflation) ** years)

    @property
    def _by_slab(self) -> Amount:
        """A last slab that states its end pays nothing beyond it."""
        total = below = 0.0
        for step in self.settings.subsidy_slabs or ():
            reached = np.minimum(self.kwp, step.up_to or math.inf)
            total += step.price * (reached - below)
            below = reached
        return total
