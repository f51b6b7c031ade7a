"""What a part costs to buy and to keep."""

from typing import Annotated, Literal

from pydantic import Field

from roofplan.site.tables.base import Count, Fraction, NonNegative, Section

Life = Annotated[float, Field(ge=0.1, le=1000)]
PriceUnit = Literal["unit", "w", "kw", "ah", "kwh", "a"]

PARTS = ("module", "battery", "inverter", "power_optimiser", "battery_inverter", "controller", "turbine", "generator")
"""The tables of a site file that are `Priced`."""


class Priced(Section):
    """The commercial keys that every part has."""

    name: str | None = None
    """The maker's name for the part."""
    count: Count | None = None
    """A given quantity, costed and checked as it stands, in place of the computed one."""
    price: NonNegative | None = None
    """The price of one, or of one `price_per`."""
    price_per: PriceUnit = "unit"
    """What `price` buys: one unit; a W or kW of rating; an Ah or kWh of battery; an A of controller."""
    life: Life | None = None
    """Years until replaced. Default: battery 10, inverter and controller 15, turbine 20, optimiser 25, module 30."""
    replacement_share: Annotated[float, Field(ge=0, le=10)] = 1
    """What a replacement costs, as a share of the price: 0.93 is a rebate of 7 %."""
    scrap_share: Fraction = 0
    """The share of the price that a worn-out one fetches when it is replaced."""
    maintenance: NonNegative = 0
    """Upkeep of one, a year."""
