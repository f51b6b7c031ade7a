"""What is fitted under the modules: power optimisers, and the trunk cable of microinverters."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from roofplan.site.tables.base import Efficiency, Positive, PositiveLength, Section
from roofplan.site.tables.electrical import Area
from roofplan.site.tables.parts.prices import Priced

_InSeries = Annotated[int, Field(ge=1, le=200)]
_THICKEST_TRUNK_MM2 = 6


class PowerOptimiser(Priced):
    """A DC optimiser on each module, for a string or hybrid inverter that holds its strings at one voltage."""

    output_current: Annotated[float, Field(ge=1, le=100)]
    """The most that one gives, A. Cables and fuses are sized for it."""
    string_voltage: Annotated[float, Field(ge=10, le=1500)]
    """What the inverter holds a string at: its nominal DC input, V."""
    min_string: _InSeries
    """The fewest in a string, on this inverter."""
    max_string: _InSeries
    """The most in a string."""
    max_string_power: Positive | None = None
    """The most module power in a string, W. Default: `string_voltage` × `output_current`."""
    max_string_cable: PositiveLength = 300
    """The most cable in a string, out and back, before a warning."""
    span_facings: bool = True
    """Whether a string may run on to other planes and facings of its building."""
    power: Positive | None = None
    """The most module power that one takes, W."""
    max_voltage: Positive | None = None
    """The highest voltage that one takes from its module, V."""
    max_short_circuit_current: Positive | None = None
    """The highest module Isc that one takes, A."""
    efficiency: Efficiency = 0.986
    """Module to string, weighted over a year."""

    @model_validator(mode="after")
    def _rising_lengths(self) -> Self:
        if self.min_string > self.max_string:
            raise ValueError(
                f"min_string ({self.min_string}) is above max_string ({self.max_string}). Check both on the datasheet."
            )
        return self

    @property
    def passed_w(self) -> float:
        """The most that a string can deliver."""
        return self.string_voltage * self.output_current

    @property
    def most_string_w(self) -> float:
        return self.max_string_power or self.passed_w


class Trunk(Section):
    """The ready-made AC cable that microinverters plug into."""

    size: Area | None = None
    """Of its conductors, in mm² or as "12 AWG". Default: 12 AWG under the NEC, else 2.5 mm²."""
    spacing: Annotated[PositiveLength, Field(ge=0.3, le=20)] | None = None
    """From one connector to the next. Default: the shortest of 1.3, 2 and 2.3 m that reaches along a row."""
    max_units: Annotated[int, Field(ge=1, le=1000)] | None = None
    """The maker's limit of microinverters on a branch, where it is lower than the current allows."""

    @field_validator("size")
    @classmethod
    def _is_made(cls, area: float | None) -> float | None:
        """A bare 12 most likely means 12 AWG, which has a quarter of the copper of 12 mm²."""
        if area and area > _THICKEST_TRUNK_MM2:
            raise ValueError(f'no trunk cable is as thick as {area:g} mm². Write a gauge as in "12 AWG".')
        return area
