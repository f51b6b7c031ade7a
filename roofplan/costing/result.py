"""What a bill of materials and a life-cycle cost are. Money is in the site's currency, at today's prices."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from roofplan.costing.finance.cash_flow import CashFlow
from roofplan.costing.money import Currency
from roofplan.costing.per_design import Amount
from roofplan.energy.outcomes import Bills
from roofplan.site.findings import Assumption, Finding
from roofplan.site.tables.cost import Convention, ItemKind

BillGroup = Literal["equipment"] | ItemKind
Basis = Literal["sized", "placed", "wired", "given", "estimated"]


@dataclass(frozen=True)
class Line:
    """One line of the bill. On a bill that is `stacked`, its quantity and price are columns."""

    key: str
    """What it is, in one word: modules, batteries, rails, cable, …, or an item's own name."""
    group: BillGroup
    description: str
    quantity: float
    unit: str
    basis: Basis
    """Where the quantity comes from."""
    price_key: str
    """The site file key that prices it."""
    unit_price: float | None = None
    covered_by: str | None = None
    """The allowance that already pays for it. Such a line has no price of its own."""
    life: float | None = None
    """Years, for an item that is bought again. The main parts' lives are settled when they are costed."""

    @property
    def total(self) -> float | None:
        return None if self.unit_price is None else self.quantity * self.unit_price

    @property
    def cost(self) -> Amount:
        """What it adds to the bill's total."""
        return 0 if self.unit_price is None else self.quantity * self.unit_price


@dataclass(frozen=True)
class Bill:
    lines: tuple[Line, ...]
    currency: Currency
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @cached_property
    def total(self) -> float:
        return sum(line.cost for line in self.lines)

    @property
    def unpriced(self) -> tuple[Line, ...]:
        """The lines that `total` leaves out."""
        return tuple(line for line in self.lines if line.unit_price is None and line.covered_by is None)

    def quantity(self, key: str) -> float:
        return sum(line.quantity for line in self.lines if line.key == key and line.price_key != "cost.item")


@dataclass(frozen=True)
class Impact:
    """What the system spares over its life."""

    co2_tonnes: float
    credit: float | None = None
    """Undiscounted."""
    per_kwh_with_credit: float | None = None
    fuel_tonnes: dict[str, float] = field(default_factory=dict)
    fuel_value: dict[str, float] = field(default_factory=dict)
    social_cost: dict[str, float] = field(default_factory=dict)
    energy_payback_years: float | None = None


@dataclass(frozen=True)
class Alternative:
    """Another way to supply the same energy."""

    name: str
    net_present: float
    per_kwh: float | None


@dataclass(frozen=True)
class Returns:
    """The system as an investment, against buying the same energy from the grid."""

    yearly_saving: float
    """Bills avoided and exports sold in the first year."""
    payback_years: float | None
    """The outlay over the first year's saving less running costs; None if there is no such saving."""
    discounted_payback_years: float | None
    """When the discounted cash flow, replacements and all, turns positive for good; None if it never does."""
    net_present_value: float
    internal_rate: float | None
    """Inflation included, so that it compares with `discount_rate`."""


@dataclass(frozen=True)
class ReturnsRange:
    best: Returns
    worst: Returns
    weather: float
    """This and the next two are the margins of `[cost.uncertainty]`."""
    prices: float
    degradation: float


@dataclass(frozen=True)
class BatteryWorth:
    yearly_saving: float
    """In the first year, beyond what the array saves alone."""
    present_saving: float
    present_cost: float
    """Of the batteries and their own inverters, with replacements, before any grant or tax."""


@dataclass(frozen=True, eq=False)
class Cost:
    currency: Currency
    years: int
    real_rate: float
    capital: float
    """The bill's total, before any subsidy."""
    subsidy: float
    net_present: float
    """Of owning and running the system."""
    annualised: float
    per_kwh: float | None
    """The LCOE, or the cost by another `convention`, on `yearly_kwh`; None if the system delivers nothing."""
    convention: Convention
    per_kwh_by_convention: dict[Convention, float | None]
    energy_basis: str
    """Which kWh these are, in words."""
    yearly_kwh: float
    """What the system itself delivers in the first year: used on site, and sold."""
    sold_kwh: float
    lifetime_kwh: float
    net_present_with_grid: float
    """With the energy bought added and that sold taken off, as HOMER ranks designs. Off the grid, `net_present`."""
    per_kwh_with_grid: float | None
    """HOMER's cost of energy: that, annualised, over the energy served and sold."""
    cash_flow: CashFlow
    impact: Impact
    returns: Returns | None = None
    """None without a tariff."""
    returns_range: ReturnsRange | None = None
    bill_before: float | None = None
    """The first year's electricity bill without the system, at today's prices. None without a tariff or a load."""
    bill_after: float | None = None
    monthly_bills: Bills | None = None
    """The same by month and kind of charge, where there is a simulated year."""
    battery: BatteryWorth | None = None
    tax_credit: float = 0.0
    alternatives: tuple[Alternative, ...] = ()
    break_even_km: float | None = None
    """The distance from the grid beyond which this system is cheaper than a line."""
    loan_instalment: float | None = None
    unpriced: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def payback_years(self) -> float | None:
        return self.returns.payback_years if self.returns else None

    @property
    def co2_tonnes(self) -> float:
        return self.impact.co2_tonnes
