"""Batteries, wind turbines, generators and the grid."""

from roofplan.site.base import Efficiency, NonNegative, Positive, PositiveLength, Section
from roofplan.site.prices import Priced
from roofplan.site.sources import PartSource


class Battery(Priced, PartSource):
    """One battery unit."""

    voltage: Positive = 12
    """Nominal voltage, V."""
    capacity: Positive = 200
    """Capacity, Ah."""
    depth_of_discharge: Efficiency = 0.8
    """The share of the capacity that may be used."""
    efficiency: Efficiency = 0.85
    """Round-trip efficiency."""

    @property
    def kwh(self) -> float:
        return self.voltage * self.capacity / 1000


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


class Generator(Priced, PartSource):
    """One engine generator."""

    power: Positive | None = None
    """Rated power, W."""
    fuel_price: NonNegative | None = None
    """Price of a litre of fuel."""
    fuel_intercept: NonNegative = 0.033
    """Litres an hour for each rated kW, while it runs."""
    fuel_slope: NonNegative = 0.273
    """Litres for each kWh made."""


class Grid(Section):
    """The public supply: what a grid-tied system trades with, and what any system is compared with."""

    tariff: NonNegative | None = None
    """Price of a kWh bought."""
    export_tariff: NonNegative | None = None
    """Price of a kWh sold."""
