"""The electrical load."""

from typing import Annotated, Literal

from pydantic import Field

from roofplan.site.base import Count, Efficiency, FilePath, Monthly, NonNegative, Positive, Section


class Appliance(Section):
    """One line of the appliance list."""

    name: str = "appliance"
    """What it is."""
    power: NonNegative
    """Running power of one, W."""
    count: Count = 1
    """How many there are."""
    hours: Annotated[float, Field(ge=0, le=24)]
    """Hours of use a day."""
    surge: NonNegative | None = None
    """Starting power of one, W."""
    supply: Literal["ac", "dc"] = "ac"
    """Whether it runs through the inverter or from the battery bus."""


class Load(Section):
    """What the system must supply: appliances, a daily figure, twelve monthly ones, or a meter's record."""

    appliance: tuple[Appliance, ...] = ()
    """The appliance list."""
    file: FilePath | None = None
    """A CSV or XLSX appliance list, added to those typed."""
    daily_kwh: Positive | None = None
    """Mean use, kWh a day."""
    monthly_kwh_per_day: Monthly | None = None
    """Mean use in each month from January, kWh a day."""
    peak_power: Positive | None = None
    """The most that runs at once, W. Default: all the appliances together."""
    power_factor: Efficiency = 1
    """Power factor of the AC load."""
