"""The levelised cost of energy (LCOE), and the cost of a kWh by each published convention."""

from dataclasses import dataclass

from roofplan.costing.finance.discounting import capital_recovery_factor, yearly_factors
from roofplan.costing.per_design import Amount, summed
from roofplan.site.frame import Floats
from roofplan.site.tables.cost import Convention

CONVENTIONS: dict[Convention, str] = {
    "levelised": "annualised cost over the yearly kWh",
    "lifetime": "net present cost over the lifetime kWh, undiscounted",
    "capital-charge": "capital × (CRF + upkeep share) over the yearly kWh, with no replacements",
}


@dataclass(frozen=True, eq=False)
class LifetimeEnergy:
    """The energy that a cost is spread over."""

    kwh: Floats
    """In each year from 1."""
    rate: float

    @property
    def recovery_factor(self) -> float:
        return capital_recovery_factor(self.rate, self.kwh.shape[-1])

    @property
    def level_kwh(self) -> Amount:
        """The steady yearly energy that has the same present worth."""
        return summed(self.kwh * yearly_factors(self.rate, self.kwh.shape[-1])) * self.recovery_factor

    def per_kwh(self, present: Amount, convention: Convention, overhead: float = 0) -> Amount | None:
        """A present sum for each kWh: the LCOE, if `present` is the net present cost and `convention` is levelised.

        `overhead` is a share added when it is annualised.
        """
        if not self.kwh.any():
            return None
        if convention == "lifetime":
            return present / summed(self.kwh)
        return (1 + overhead) * present * self.recovery_factor / self.level_kwh
