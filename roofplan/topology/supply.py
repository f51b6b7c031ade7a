"""The AC supply."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from roofplan.codes.base import WiringCode
from roofplan.site.findings import Finding
from roofplan.site.tables.parts.converters import Inverter

HIGHEST_SINGLE_PHASE_V = 300
_AMERICAN_THREE_PHASE_V = 208  # at which single-phase units are common too
_LARGEST_SINGLE_PHASE_W = 12_000
_SURELY_SINGLE_PHASE_W = 6000
_LARGEST_AT_208_V_W = 60_000


@dataclass(frozen=True)
class AcSupply:
    phases: int
    volts: float
    """Line to line, if three-phase."""

    def ratings(self) -> dict[str, float]:
        """As an inverter's keys."""
        return {"phases": self.phases, "ac_voltage": self.volts}


def ac_supply(inverter: Inverter, power_w: float, code: WiringCode) -> AcSupply:
    """The inverter's own. What it leaves out is guessed so that the current is not understated.

    One with no `power` is ours to specify, and gets the usual supply for `power_w`.
    """
    if inverter.phases:
        is_three_phase = inverter.phases == 3
    elif inverter.ac_voltage:
        is_three_phase = inverter.ac_voltage > HIGHEST_SINGLE_PHASE_V
    else:
        is_three_phase = power_w > (_LARGEST_SINGLE_PHASE_W if inverter.power else code.largest_single_phase_w)
    if is_three_phase:
        may_be_low = inverter.power is not None and power_w <= _LARGEST_AT_208_V_W
        return AcSupply(3, inverter.ac_voltage or (code.lowest_three_phase_v if may_be_low else code.three_phase_v))
    return AcSupply(1, inverter.ac_voltage or code.single_phase_v)


def supply_findings(stated: Inverter | None, built: Inverter, table: str) -> Iterator[Finding]:
    """For an inverter that the site file describes. `built` has its supply filled in."""
    if stated is None or not (stated.power and built.ac_voltage):
        return
    volts, name = built.ac_voltage, table.replace("_", " ")
    supply = f"{volts:g} V {'three' if built.phases == 3 else 'single'}-phase"
    remedy = f"Give {table}.ac_voltage and phases from its datasheet; three-phase voltages are line to line."
    is_high = volts > HIGHEST_SINGLE_PHASE_V
    is_plain = is_high or (volts != _AMERICAN_THREE_PHASE_V and stated.power <= _SURELY_SINGLE_PHASE_W)
    if not stated.ac_voltage or not (stated.phases or is_plain):
        message = f"The {name}'s supply is taken as {supply}, at {output_current(built):.3g} A each."
        yield Finding("supply-assumed", "warning", message, remedy)
    elif is_high != (built.phases == 3) and volts != _AMERICAN_THREE_PHASE_V:
        message = f"The {name} is stated as {supply}, which is unusual. If that is wrong, so is its current."
        yield Finding("supply-unusual", "warning", message, remedy)


def output_current(inverter: Inverter) -> float:
    """The highest continuous AC current of one whose supply is filled in, A."""
    rated_a = ac_current(inverter.power or 0, inverter.ac_voltage or 0, inverter.phases or 1)
    return max(rated_a, inverter.max_ac_current or 0)


def ac_current(power_w: float, volts: float, phases: int) -> float:
    """P / V, or P / (√3 V) on three phases."""
    return power_w / volts / (math.sqrt(3) if phases == 3 else 1)
