"""Inverters and charge controllers."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from roofplan.site.tables.base import Efficiency, Positive, PositiveCount
from roofplan.site.tables.parts.prices import Priced
from roofplan.site.tables.sources import PartSource

Neutral = Literal["full", "sensing", "none"]


class ArrayInputs(Priced, PartSource):
    """The nameplate limits of a device that strings are wired to."""

    max_voltage: Positive | None = None
    """The highest DC voltage that an input may see, V."""
    mppt_min: Positive | None = None
    """The bottom of the tracking window, V."""
    mppt_max: Positive | None = None
    """The top of the tracking window, V."""
    inputs: PositiveCount = 1
    """Independent inputs (trackers)."""
    max_input_current: Positive | None = None
    """The highest working current of one input, A."""
    max_short_circuit_current: Positive | None = None
    """The highest short-circuit current of one input, A."""
    max_strings_per_input: PositiveCount | None = None
    """The pairs of terminals on one input."""
    max_dc_power: Positive | None = None
    """The most module power that one device may have, W."""

    @model_validator(mode="after")
    def _rising_voltages(self) -> Self:
        given = [(key, getattr(self, key)) for key in ("mppt_min", "mppt_max", "max_voltage") if getattr(self, key)]
        for (lower, low), (upper, high) in pairwise(given):
            if low > high:
                raise ValueError(f"{lower} ({low:g} V) is above {upper} ({high:g} V). Check both on the datasheet.")
        return self


class Inverter(ArrayInputs):
    """The inverter, or the converter of a battery system."""

    kind: Literal["string", "hybrid", "micro", "battery"] | None = None
    """A string or micro inverter has no battery port, a battery one no PV input. Default: what the system needs."""
    power: Positive | None = None
    """Continuous AC rating of one, W or VA."""
    surge_power: Positive | None = None
    """What one gives for a few seconds, W or VA."""
    efficiency: Efficiency = 0.96
    """DC to AC."""
    battery_voltage: Positive | None = None
    """The battery bus that it is made for, V."""
    battery_current: Positive | None = None
    """The most that one draws from the battery, A. Default: what its full power takes."""
    ac_voltage: Positive | None = None
    """AC voltage, line to line if three-phase, V."""
    phases: Literal[1, 3] | None = None
    """AC phases."""
    neutral: Neutral | None = None
    """Under the NEC, what its grid circuit needs; one for sensing is as small as the ground. Default: "full", or "none"
    for microinverters. A circuit that can feed loads always has a full one."""
    max_ac_current: Positive | None = None
    """The highest continuous output current of one, A, where its nameplate gives more than `power` does."""
    backup_power: Positive | None = None
    """What the backup port of one gives with the grid down, VA. Default: `power`, if the site has outages."""
    pass_through_current: Positive | None = None
    """The most that one passes from the grid to its backup port, A."""


class BatteryInverter(Inverter):
    """The battery's own inverter in an AC-coupled system, beside the array's. Its PV inputs, if any, are not used."""


class Controller(ArrayInputs):
    """The charge controller of a DC-coupled system, between the strings and the battery."""

    kind: Literal["mppt", "pwm"] = "mppt"
    """How it draws from the array."""
    current: Positive | None = None
    """Current rating of one, A."""
    efficiency: Efficiency = 0.97
    """Array to battery bus."""
    battery_voltage: Positive | None = None
    """The battery bus that it is made for, V."""
