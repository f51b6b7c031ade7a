"""Prices, rates and the costing method."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from roofplan.site.tables.base import Efficiency, Fraction, NonNegative, Positive, Section
from roofplan.site.tables.grid import Slabs
from roofplan.site.tables.parts.plant import FUEL_INTERCEPT_L_PER_KW_HOUR, FUEL_SLOPE_L_PER_KWH, GENERATOR_LIFE_HOURS
from roofplan.site.tables.parts.prices import Life

Rate = Annotated[float, Field(ge=-0.2, le=1)]
Years = Annotated[int, Field(ge=1, le=100)]
DigitGrouping = Literal["comma", "indian", "point", "space", "apostrophe"]
Convention = Literal["levelised", "lifetime", "capital-charge"]
ItemKind = Literal["structure", "cables", "balance", "land", "other"]


class Item(Section):
    """A cost beside the main parts: a lump sum, a rate, or a share of other costs."""

    name: str
    """What it is."""
    kind: ItemKind = "other"
    """Structure, cables and balance (of system) stand for the bill's small parts; land keeps its value."""
    price: Annotated[float, Field(ge=-1e15, le=1e15)] | None = None
    """The price of one `per`; negative for a discount or an income."""
    per: Literal["lump", "unit", "metre", "hour", "w", "kw", "module"] = "lump"
    """What `price` buys. W, kW and module are counted from the array."""
    quantity: NonNegative | None = None
    """How many units, metres or hours."""
    share: Annotated[float, Field(ge=0, le=10)] | None = None
    """In place of a price: a share of what `of` names."""
    of: Literal["equipment", "modules", "subtotal"] = "equipment"
    """The main parts, the modules alone, or everything that is not itself a share of the subtotal."""
    life: Life | None = None
    """Years until it is bought again. Default: never."""
    year: Annotated[int, Field(ge=0, le=100)] = 0
    """The year in which it is paid; 0 is with the capital."""
    yearly: bool = False
    """Whether it is paid every year instead."""
    escalation: Rate = 0
    """The yearly rise of a yearly item, above inflation."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = self.model_fields_set
        if (self.price is None) == (self.share is None):
            raise ValueError("an item needs a price or a share. Give one of the two.")
        form, foreign_keys = ("price", {"of"}) if self.share is None else ("share", {"per", "quantity"})
        if stray := given & foreign_keys:
            raise ValueError(
                f"{min(stray)} does not go with a {form}. Give price with per and quantity, or share with of."
            )
        if self.per in ("unit", "metre", "hour") and self.quantity is None:
            raise ValueError(f"a price per {self.per} needs a quantity. Add it.")
        if self.per in ("w", "kw", "module") and self.quantity is not None:
            raise ValueError(
                'this quantity is counted from the array. Drop quantity, or write per = "unit" to keep it.'
            )
        if sum(map(bool, (self.life, self.year, self.yearly))) > 1:
            raise ValueError("life, year and yearly each say when it is paid. Keep one.")
        if self.escalation and not self.yearly:
            raise ValueError(
                "only a yearly item escalates. Drop escalation, or add yearly = true if it is paid every year."
            )
        return self

    @property
    def is_capital(self) -> bool:
        return not (self.year or self.yearly)


class SmallParts(Section):
    """Prices of the small parts on the bill of materials."""

    rail: NonNegative | None = None
    """A metre of rail."""
    clamp: NonNegative | None = None
    """One module clamp."""
    splice: NonNegative | None = None
    """One splice of a rail or a beam."""
    fixing: NonNegative | None = None
    """One roof hook, foot or post."""
    bracket: NonNegative | None = None
    """One foot on a base rail, or one connector on a beam."""
    beam: NonNegative | None = None
    """A metre of a raised structure's beam."""
    blocking: NonNegative | None = None
    """One piece of blocking between rafters or purlins."""
    ballast: NonNegative | None = None
    """A kilogram of ballast."""
    connector: NonNegative | None = None
    """One pair of connectors."""
    fuse: NonNegative | None = None
    """One fuse with its holder."""
    isolator: NonNegative | None = None
    """One isolator."""
    combiner: NonNegative | None = None
    """One combiner box."""
    busbar: NonNegative | None = None
    """One busbar of a battery bank."""
    trunk: NonNegative | None = None
    """One drop of microinverter trunk cable: a connector and the cable up to the next."""
    sealing_cap: NonNegative | None = None
    """One cap for an unused trunk connector."""
    terminator: NonNegative | None = None
    """One terminator for a trunk's free end."""
    junction_box: NonNegative | None = None
    """One roof junction box."""
    tray: NonNegative | None = None
    """A metre of cable tray or conduit."""
    board: NonNegative | None = None
    """One PV board that gathers the AC circuits, without its breakers."""
    disconnect: NonNegative | None = None
    """One lockable AC disconnect."""
    power_control: NonNegative | None = None
    """One power control system."""
    shutdown_device: NonNegative | None = None
    """One rapid shutdown device, for a module or a string. An item of kind "balance" does not pay for these."""
    shutdown_initiator: NonNegative | None = None
    """One rapid shutdown switch."""
    fault_detector: NonNegative | None = None
    """One detector of DC arcs and ground faults."""
    surge_device: NonNegative | None = None
    """One surge protective device."""
    rcd: NonNegative | None = None
    """One residual-current device."""
    earth_lug: NonNegative | None = None
    """One lug that bonds a run of rails."""
    electrode: NonNegative | None = None
    """One earth electrode."""
    label: NonNegative | None = None
    """One label or sign."""
    cable: dict[str, NonNegative] = Field(default_factory=dict)
    """A metre of one conductor, by size, as in { "4" = 0.9, "6" = 1.3 } or { "10 AWG" = 1.2 }."""
    cable_per_mm2: NonNegative | None = None
    """A metre of one conductor for each mm², for sizes not listed under `cable`."""


class Loan(Section):
    """A loan repaid in equal yearly instalments."""

    share: Efficiency = 1
    """The share of the capital, after the subsidy, that is borrowed."""
    rate: Fraction
    """Yearly interest."""
    years: Years
    """Its term."""


class Tax(Section):
    """A business's income tax. Savings are taxed; running costs, interest and depreciation are deducted."""

    rate: Annotated[float, Field(ge=0, lt=1)]
    """The tax on the last unit of profit, national and local together."""
    depreciation: Literal["straight-line", "declining", "macrs-5", "none"] = "straight-line"
    """How the capital is written off: evenly; by a share of what is left; or by the US five-year table."""
    depreciation_years: Years = 20
    """The years of straight-line depreciation."""
    depreciation_rate: Efficiency = 0.4
    """The yearly share of declining depreciation."""
    first_year_allowance: Fraction = 0
    """The share that is written off in the first year besides, as bonus depreciation is."""
    basis_reduction: Fraction = 0.5
    """The share of the tax credit that may not be depreciated; half in the USA."""


class Uncertainty(Section):
    """How far things may turn out from the plan, for the range of the payback."""

    weather: Annotated[float, Field(ge=0, le=0.5)] | None = None
    """More or less sun, as a share. Default: 0.05 with a weather file, else 0.1."""
    prices: Annotated[float, Field(ge=0, le=0.9)] = 0.1
    """Higher or lower prices of electricity, as a share."""
    degradation: Annotated[float, Field(ge=1, le=10)] = 2
    """The modules age so many times faster, or slower."""


class Fuel(Section):
    """A fuel that power stations need not burn."""

    name: str
    """What it is."""
    heating_value: Annotated[float, Field(ge=1, le=150)]
    """MJ/kg; 1,000 kcal/kg is 4.187."""
    price: NonNegative | None = None
    """The price of a tonne."""


class Carbon(Section):
    """What the system spares the world."""

    intensity: Annotated[float, Field(ge=0, le=5)] = 0.5
    """CO₂ of the electricity displaced, kg/kWh."""
    credit: NonNegative | None = None
    """The credit for a tonne of CO₂."""
    credit_timing: Literal["yearly", "upfront"] = "yearly"
    """Whether the credit is earned year by year and discounted, or counted whole at the start."""
    plant_efficiency: Efficiency = 0.35
    """Efficiency of the power stations displaced."""
    fuel: tuple[Fuel, ...] = ()
    """The fuels to report, each as if it alone were displaced."""
    social_cost: dict[str, NonNegative] = Field(default_factory=dict)
    """The harm done by a kWh from each source, as in { fossil = 0.27, nuclear = 0.04 }."""
    embodied_kwh_per_m2: NonNegative = 0
    """Energy spent making a square metre of module, kWh."""
    embodied_kwh: NonNegative = 0
    """Energy spent making everything else, kWh."""


class Diesel(Section):
    """A diesel set that would supply the same energy instead."""

    fuel_price: NonNegative
    """The price of a litre."""
    price_per_kw: NonNegative
    """The price of the set for each kW."""
    power: Positive | None = None
    """Its rating, W. Default: the peak load."""
    hours: Annotated[float, Field(ge=0.1, le=24)] = 24
    """Hours that it runs each day."""
    life_hours: Annotated[float, Field(ge=1000, le=1e6)] = GENERATOR_LIFE_HOURS
    """Running hours until it is replaced."""
    maintenance_per_hour: NonNegative = 0
    """Upkeep for each running hour."""
    fuel_intercept: Fraction = FUEL_INTERCEPT_L_PER_KW_HOUR
    """Litres an hour for each rated kW, while it runs."""
    fuel_slope: Annotated[float, Field(ge=0, le=2)] = FUEL_SLOPE_L_PER_KWH
    """Litres for each kWh made."""


class GridExtension(Section):
    """A new line to the grid, which would supply the same energy instead."""

    price_per_km: Annotated[float, Field(ge=0.01, le=1e15)]
    """The price of a kilometre of line."""
    maintenance_per_km: NonNegative = 0
    """Upkeep of a kilometre, a year."""
    connection: NonNegative = 0
    """The transformer and fees, whatever the distance."""
    distance_km: NonNegative | None = None
    """The distance to the grid, km."""


class CostSettings(Section):
    """How the system is costed. All prices are in today's money."""

    currency: Annotated[str, Field(min_length=1, max_length=12)] = "USD"
    """A currency code, or any short name."""
    digit_grouping: DigitGrouping | None = None
    """1,234,567.8; 12,34,567.8; 1.234.567,8; 1 234 567.8; or 1'234'567.8. Default: by the currency; never point."""
    years: Years = 25
    """The life of the project."""
    discount_rate: Rate = 0.06
    """The yearly discount or interest rate, before inflation is taken out."""
    inflation: Rate = 0
    """The yearly rise of all prices."""
    tariff_escalation: Rate = 0
    """The yearly rise of the grid's tariffs, above inflation."""
    export_escalation: Rate | None = None
    """The yearly rise of what exports earn, above inflation. Default: `tariff_escalation`."""
    fuel_escalation: Rate = 0
    """The yearly rise of the price of fuel, above inflation."""
    mounting: Literal["free-standing", "building-integrated"] = "free-standing"
    """A building-integrated array needs no structure and no land."""
    subsidy: Fraction = 0
    """The share of the capital that a grant pays."""
    subsidy_amount: NonNegative = 0
    """A grant of a fixed sum of money, in place of `subsidy`. It pays no more than the capital."""
    subsidy_slabs: Slabs | None = None
    """A grant for each kWp, in steps: [{ up_to = 2, price = 30000 }, { up_to = 3, price = 18000 }]."""
    subsidy_limit: NonNegative | None = None
    """The most that the grant pays."""
    tax_credit: Fraction = 0
    """The share of the capital, after the grant, that comes back from the first year's tax."""
    maintenance: NonNegative = 0
    """Upkeep, a year."""
    maintenance_share: Fraction = 0
    """Upkeep a year, as a share of the capital."""
    maintenance_timing: Literal["end", "start", "once"] = "end"
    """Upkeep is paid at the end of each year, at its start, or just once, with the capital."""
    annual_overhead: Fraction = 0
    """A share added to the annualised cost."""
    salvage: Literal["linear", "land", "none"] | Fraction = "linear"
    """What is left at the end: each part's unused life and the land; the land; nothing; or a share of the capital."""
    convention: Convention = "levelised"
    """The cost per kWh to lead with; all three are reported."""
    energy: Literal["hourly", "load", "estimate"] | Positive | None = None
    """The year's energy: hourly, the load, the yield estimate, or given kWh. Default: hourly if there is weather."""
    self_consumption: Fraction | None = None
    """The share of a new grid-tied system's output used on site. Default: simulated, else estimated from the load."""
    degradation_after: Years = 1
    """The last year at `initial_output`; then the modules lose `losses.degradation` a year."""
    initial_output: Efficiency = 1
    """The share of their rating that the modules give at first."""
    item: tuple[Item, ...] = ()
    """Costs beside the main parts."""
    prices: SmallParts = Field(default_factory=SmallParts.left_out)
    loan: Loan | None = None
    tax: Tax | None = None
    uncertainty: Uncertainty = Field(default_factory=Uncertainty.left_out)
    carbon: Carbon = Field(default_factory=Carbon.left_out)
    diesel: Diesel | None = None
    grid_extension: GridExtension | None = None

    @model_validator(mode="after")
    def _one_grant(self) -> Self:
        if self.subsidy and self.subsidy_amount:
            raise ValueError(
                "subsidy (a share) and subsidy_amount (a sum) each set the grant. For a share up to a sum, give "
                "subsidy and subsidy_limit; for two grants, give their total as subsidy_amount alone."
            )
        if self.subsidy_slabs and (self.subsidy or self.subsidy_amount):
            raise ValueError(
                "subsidy_slabs and another key each set the grant. Keep one, or give their total as a sum."
            )
        return self

    @model_validator(mode="after")
    def _within_the_project(self) -> Self:
        if self.loan and self.loan.years > self.years:
            raise ValueError(f"the loan runs past the project's {self.years} years. Raise cost.years to its term.")
        if late := [item.name for item in self.item if item.year > self.years]:
            raise ValueError(
                f"'{late[0]}' is paid after the project's {self.years} years. Count its year from 0, or leave it out."
            )
        return self
