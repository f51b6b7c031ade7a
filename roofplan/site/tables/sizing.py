"""The kind of system, and how it is sized."""

from typing import Annotated, Literal

from pydantic import Field

from roofplan.site.tables.base import Efficiency, Positive, PositiveCount, Section
from roofplan.site.tables.load import Month

Method = Literal["amp-hour", "design-factor", "worst-month", "yearly-use", "fill-roof", "wind"]
Margin = Annotated[float, Field(ge=1, le=5)]
SunHours = Annotated[float, Field(ge=0.01, le=24)]
MonthlySunHours = Annotated[tuple[Annotated[float, Field(ge=0, le=24)], ...], Field(min_length=12, max_length=12)]


class SystemSettings(Section):
    """The kind of system."""

    kind: Literal["off-grid", "grid-tied", "hybrid"] | None = None
    """Hybrid is grid-tied with a battery. Default: with a battery, hybrid if `[grid]` tells of a connection."""
    bus_voltage: Annotated[float, Field(ge=1, le=1500)] = 48
    """The battery bus, V. Default: 48, or the voltage of a battery that is too high for that."""


class SizingSettings(Section):
    """How the load is turned into counts."""

    method: Method | None = None
    """Default: amp-hour off the grid (wind with a turbine and no module), yearly-use on it, fill-roof with no load."""
    judge_by: Literal["method", "simulation"] = "method"
    """What says whether given counts are enough: the method's rule of thumb, or the simulated year's unmet load."""
    sun_hours: MonthlySunHours | SunHours | None = None
    """Peak sun hours (kWh/m² a day on the modules) to size for: one figure, or twelve. Default: from the weather."""
    months: Annotated[tuple[Month, ...], Field(min_length=1)] = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)
    """The months in which an off-grid system is used; January is 1."""
    autonomy_days: Annotated[float, Field(ge=0.01, le=365)] | None = None
    """Days that the battery carries the load alone. Default: 3; from the sun hours in worst-month; 0.5 if hybrid."""
    critical: bool = False
    """Whether the load must hardly ever fail, for the worst-month method's days of autonomy."""
    daily_ah: Positive | None = None
    """A given daily load on the bus, Ah, in place of the computed one; amp-hour and worst-month methods."""
    design_factor: Margin = 1.5
    """Design load over daily load, in the design-factor and wind methods."""
    derating: Efficiency = 0.9
    """The share of its rated current that a module gives in the field."""
    wiring_efficiency: Efficiency = 0.98
    """The share of the energy that passes the cables."""
    temperature_factor: Efficiency = 1
    """The share of its capacity that the battery keeps in the cold."""
    rate_factor: Efficiency = 1
    """The share of its capacity that the battery keeps at this rate of discharge."""
    modules_in_series: PositiveCount | None = None
    """The string length on a battery bus. Default: whichever takes the fewest controllers."""
    inverter_margin: Margin | None = None
    """A battery inverter's rating over what it carries. Default: amp-hour 1.3, worst-month 1.25, else 1.1."""
    controller_margin: Margin | None = None
    """The controllers' rating over the array's current. Default: amp-hour 1.3, design-factor 1, else 1.25."""
    dc_ac_ratio: Annotated[float, Field(ge=0.3, le=3)] = 1.3
    """The most kWp on each kW of grid inverter. If it is left out, an inverter that states `max_dc_power` is loaded
    up to that, within `electrical.max_dc_ac_ratio`."""
    solar_share: Annotated[float, Field(ge=0.01, le=100)] = 1
    """The share of the year's use that a grid-tied array should make."""
    kwh_per_kwp: Annotated[float, Field(ge=10, le=4000)] | None = None
    """A given yearly yield, kWh for each kWp. Default: from the weather, else from the sun hours."""
    mean_sun_hours: SunHours | None = None
    """The yearly mean that the modules really get, kWh/m² a day. Default: from the weather, else `sun_hours`."""
    sunny_days: Annotated[float, Field(ge=1, le=366)] = 365
    """Days a year counted in the yield estimate."""
    array_factor: Efficiency = 0.85
    """What heat, dirt and mismatch leave of the array's rating, in the yield estimate."""
    wind_speed: Annotated[float, Field(ge=0.5, le=30)] | None = None
    """The wind speed to size turbines for, m/s. Default: the weather's mean, raised to the hub."""
    air_density: Annotated[float, Field(ge=0.5, le=1.6)] = 1.225
    """Air density at the turbine, kg/m³."""
