"""The one cash-flow engine: dated amounts, and what they are worth today."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from roofplan.costing.finance.discounting import discount_factor
from roofplan.costing.per_design import Amount, summed
from roofplan.site.frame import Floats

CostKind = Literal["capital", "subsidy", "tax_credit", "loan", "replacement", "maintenance", "fuel", "salvage"]
Kind = CostKind | Literal["saving", "export", "tax"]
COST_KINDS: tuple[Kind, ...] = get_args(CostKind)
KINDS: tuple[Kind, ...] = (*COST_KINDS, "saving", "export", "tax")


class Flow(NamedTuple):
    """Money that changes hands for one reason. Costs are positive; years may be fractional."""

    component: str
    kind: Kind
    years: Floats
    amounts: Floats | Amount
    """One for each of `years`, or one for them all."""

    def worth(self, rate: float) -> Amount:
        return summed(self.amounts * discount_factor(rate, self.years))


def paid(component: str, kind: Kind, years: ArrayLike, amounts: Floats | Amount) -> Flow:
    return Flow(component, kind, np.array(years, dtype=float, ndmin=1), amounts)


def ownership(
    component: str,
    price: Amount,
    life: Amount,
    years: int,
    *,
    replacement_share: float = 1,
    scrap_share: float = 0,
    linear_salvage: bool = True,
) -> Iterator[Flow]:
    """Buying a part, replacing it at each end of its life, and what is left of it.

    `life` may be fractional or infinite. A part that wears out just as the project ends is not bought again. Linear
    salvage is the replacement price times the share of life left, as in HOMER.
    """
    yield paid(component, "capital", 0, price)
    lives = years / life
    replacements = np.maximum(np.ceil(lives - 1e-9) - 1, 0)
    if most := replacements.max():
        counts = np.arange(1, most + 1)
        each = price * (replacement_share - scrap_share) * (counts <= replacements)
        yield paid(component, "replacement", np.minimum(life * counts, years), each)
    share_of_life_left = replacements + 1 - lives
    if linear_salvage and np.count_nonzero(has_life_left := share_of_life_left > 1e-9):
        yield paid(component, "salvage", years, -price * replacement_share * share_of_life_left * has_life_left)


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Of many designs at once, it gives only what is `present`."""

    flows: tuple[Flow, ...]
    rate: float
    """The real discount rate."""
    years: int

    def present(self, *kinds: Kind, component: str | None = None) -> Amount:
        """The present worth of the flows of these kinds; by default, of all the costs."""
        wanted = kinds or COST_KINDS
        pairs = zip(self.flows, self._worths, strict=True)
        return sum(worth for flow, worth in pairs if flow.kind in wanted and component in (None, flow.component))

    def by_component(self) -> dict[str, dict[Kind, float]]:
        """The present worth of the costs, for each component and kind."""
        table: dict[str, dict[Kind, float]] = {}
        for flow, worth in zip(self.flows, self._worths, strict=True):
            if flow.kind in COST_KINDS:
                row = table.setdefault(flow.component, {})
                row[flow.kind] = row.get(flow.kind, 0) + worth
        return table

    def yearly(self, *kinds: Kind, component: str | None = None, discounted: bool = False) -> Floats:
        """The flows summed for each year from 0. A payment part-way through a year is listed at its end."""
        when, amounts = self.dated(*kinds, component=component)
        weights = amounts * discount_factor(self.rate, when) if discounted else amounts
        return np.bincount(np.ceil(when - 1e-9).astype(int), weights, minlength=self.years + 1).astype(float)

    def dated(self, *kinds: Kind, component: str | None = None) -> tuple[Floats, Floats]:
        """The exact years and the amounts of the flows of these kinds; by default, of all the costs."""
        wanted = kinds or COST_KINDS
        flows = [flow for flow in self.flows if flow.kind in wanted and component in (None, flow.component)]
        years = np.concatenate([[], *(flow.years for flow in flows)])
        amounts = np.concatenate([[], *(np.broadcast_to(flow.amounts, len(flow.years)) for flow in flows)])
        return years, amounts

    @cached_property
    def _worths(self) -> list[Amount]:
        return [flow.worth(self.rate) for flow in self.flows]
