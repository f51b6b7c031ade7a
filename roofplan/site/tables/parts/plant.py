"""Batteries, wind turbines and generators."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from roofplan.site.tables.base import Efficiency, Fraction, NonNegative, Positive, PositiveLength
from roofplan.site.tables.parts.prices import Priced
from roofplan.site.tables.sources import PartSource

# A generator's fuel curve: the line through 8.48 L/h at 25 kW and 15.3 L/h at 50 kW, for a 50 kW set.
FUEL_INTERCEPT_L_PER_KW_HOUR = 0.033  # for each rated kW
FUEL_SLOPE_L_PER_KWH = 0.273
GENERATOR_LIFE_HOURS = 15_000
USUAL_SHEAR_EXPONENT = 1 / 7  # of the power law of wind speed with height
_KWH_ROUNDING = 0.03  # datasheets call 5.12 kWh 5

Strategy = Literal["load-following", "cycle-charging"]
CRate = Annotated[float, Field(gt=0, le=20)]
WindSpeed = Annotated[float, Field(ge=0, le=100)]


class Battery(Priced, PartSource):
    """One battery unit."""

    voltage: Positive = 12
    """Nominal voltage, V. Default: 12, or that of the bus for a unit given by `kwh`."""
    capacity: Positive = 200
    """Capacity, Ah."""
    kwh: Positive = 2.4
    """The energy of one when full, in place of `capacity`, kWh. Default: voltage × capacity."""
    depth_of_discharge: Efficiency = 0.8
    """The share of the capacity that may be used."""
    efficiency: Efficiency = 0.85
    """Round-trip efficiency."""
    charge_rate: CRate = 0.25
    """The fastest charge, kW for each kWh of capacity (the C rate)."""
    discharge_rate: CRate = 0.5
    """The fastest discharge, kW for each kWh of capacity."""
    cycles: Positive | None = None
    """Cycles to `depth_of_discharge` before it is worn out. Default: only `life` counts."""
    backup_reserve: Fraction = 0
    """The share of the usable capacity that is kept for outages while the grid is on."""
    end_capacity: Efficiency = 0.8
    """The share of its capacity that is left when it is replaced. It fades evenly until then."""
    strategy: Literal["self-consumption", "tariff"] | None = None
    """On the grid: store spare sun and use it at once, or work to the prices. Default: tariff, where they vary."""
    grid_charging: bool = True
    """Whether the tariff strategy may charge it from the grid."""
    grid_export: bool = False
    """Whether the tariff strategy may sell what it holds."""
    wear_cost: NonNegative = 0
    """The least that the tariff strategy must gain on a kWh that it gives."""

    @property
    def is_rated_in_kwh(self) -> bool:
        return "kwh" in self.model_fields_set

    def amp_hours_at(self, volts: float) -> float:
        """What one counts for where it stands for `volts` of the bus: a 51.2 V unit keeps its kWh on a 48 V bus."""
        return 1000 * self.kwh / volts if self.is_rated_in_kwh else self.capacity

    def assuming_voltage(self, volts: float) -> Self:
        """This unit's energy at another voltage, which still counts as assumed."""
        copy = self.model_copy()
        copy.__dict__.update(voltage=volts, capacity=1000 * self.kwh / volts)
        return copy

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        given = self.model_fields_set
        from_capacity_kwh = self.voltage * self.capacity / 1000
        if not self.is_rated_in_kwh:
            self.__dict__["kwh"] = from_capacity_kwh
            return self
        if "capacity" in given and "voltage" not in given:
            raise ValueError("kwh and capacity (in Ah) each give the unit's size. Keep kwh, and drop capacity.")
        if "capacity" in given and abs(from_capacity_kwh / self.kwh - 1) > _KWH_ROUNDING:
            raise ValueError(
                f"{self.voltage:g} V × {self.capacity:g} Ah is {from_capacity_kwh:g} kWh, but kwh is {self.kwh:g}. "
                "Keep whichever of kwh and capacity (in Ah) is the datasheet's figure for one whole unit."
            )
        self.__dict__["capacity"] = 1000 * self.kwh / self.voltage
        given.add("capacity")  # it follows from what was given, so it is no assumption
        return self


class Turbine(Priced, PartSource):
    """One wind turbine."""

    power: Positive | None = None
    """Rated power, W."""
    rotor_diameter: PositiveLength | None = None
    """Rotor diameter."""
    power_coefficient: Efficiency = 0.35
    """The share of the wind's power that it takes."""
    hub_height: PositiveLength = 20
    """Hub height above the ground."""
    power_curve: Annotated[tuple[tuple[WindSpeed, NonNegative], ...], Field(min_length=2)] | None = None
    """Pairs of [wind speed in m/s, power in W]. Default: from the rotor, or else the rated power and speed."""
    cut_in_speed: WindSpeed = 3
    """Without a curve, the wind speed at which it starts, m/s."""
    rated_speed: WindSpeed = 11
    """Without a curve or a rotor diameter, the wind speed at which it reaches its rated power, m/s."""
    cut_out_speed: WindSpeed = 25
    """Without a curve, the wind speed at which it stops, m/s."""
    shear_exponent: Fraction = USUAL_SHEAR_EXPONENT
    """The exponent of the power law that carries the wind up to the hub."""
    roughness: Annotated[float, Field(gt=0, le=3)] | None = None
    """The ground's roughness length, for the logarithmic law in place of `shear_exponent`, m."""
    altitude: Annotated[float, Field(ge=-500, le=6000)] | None = None
    """Height of the site above the sea, for the air's density, m. Default: the weather station's, else 0."""
    bus: Literal["ac", "dc"] | None = None
    """Where it feeds in. Default: dc (the battery bus) off the grid, else ac."""

    def shear_factor(self, measured_at: float) -> float:
        """Hub speed over measured speed: ln(h/z0)/ln(h0/z0) with a roughness z0, else (h/h0)^α."""
        if self.roughness and self.roughness < min(self.hub_height, measured_at):
            return math.log(self.hub_height / self.roughness) / math.log(measured_at / self.roughness)
        return (self.hub_height / measured_at) ** self.shear_exponent

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if any(first[0] >= second[0] for first, second in pairwise(self.power_curve or ())):
            raise ValueError("the power curve's speeds do not rise. List [m/s, W] pairs from the lowest speed.")
        if not self.cut_in_speed < self.rated_speed <= self.cut_out_speed:
            raise ValueError("the speeds are out of order. Give cut_in_speed < rated_speed ≤ cut_out_speed.")
        if self.roughness and "shear_exponent" in self.model_fields_set:
            raise ValueError("roughness and shear_exponent each set the wind shear. Keep one.")
        return self


class Generator(Priced, PartSource):
    """One engine generator."""

    power: Positive | None = None
    """Rated power, W."""
    fuel_price: NonNegative | None = None
    """Price of a litre of fuel."""
    fuel_intercept: NonNegative = FUEL_INTERCEPT_L_PER_KW_HOUR
    """Litres an hour for each rated kW, while it runs."""
    fuel_slope: NonNegative = FUEL_SLOPE_L_PER_KWH
    """Litres for each kWh made."""
    min_load: Fraction = 0.25
    """The least that it gives while it runs, as a share of its rating."""
    life_hours: Positive = GENERATOR_LIFE_HOURS
    """Running hours until it is replaced."""
    maintenance_per_hour: NonNegative = 0
    """The cost of upkeep for each hour that one runs."""
    strategy: Strategy = "load-following"
    """Load following makes only what the load lacks; cycle charging runs hard and charges the battery."""
    set_point: Fraction = 0
    """In cycle charging, the state of charge up to which it keeps running once started."""

    @property
    def sets(self) -> int:
        """How many there are: no method sizes them, so one unless `count` says otherwise."""
        return 1 if self.count is None else self.count
