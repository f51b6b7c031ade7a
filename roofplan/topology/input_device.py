"""The voltage limits of the device that takes the strings. One that is guessed errs on the low side."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from roofplan.codes.base import WiringCode
from roofplan.codes.tables import next_rating
from roofplan.site.findings import Assumption, Finding
from roofplan.site.tables.parts.converters import ArrayInputs, Controller, Inverter
from roofplan.topology.ratings import ModuleRatings
from roofplan.topology.supply import HIGHEST_SINGLE_PHASE_V, ac_supply

Nameplate = TypeVar("Nameplate", bound=ArrayInputs)

SMALLEST_STRING_INVERTER_W = 700
SMALL_INVERTER_W = 6000
_MEDIUM_INVERTER_W = 25_000
# The usual bottom of the MPPT window, V.
_MPPT_MIN_LOW_VOLTAGE, _MPPT_MIN_SMALL, _MPPT_MIN_MEDIUM, _MPPT_MIN_LARGE = 15, 70, 150, 200
_SMALL_INVERTER_MAX_V, _LARGE_INVERTER_MAX_V = 600, 1000
_VOLTAGE_CLASSES = {
    "mppt": (150, 250, 450, 600, 1000),
    "pwm": (50, 100, 150, 250, 450, 600),
    "micro": (60, 80, 100, 150, 250),
}


@dataclass(frozen=True)
class InputDevice:
    """The inverter or controller that the strings go to."""

    kind: Literal["inverter", "controller"]
    part: Inverter | Controller
    """With its voltage limits, and an inverter's AC supply, filled in."""
    largest_w: float = math.inf
    """The highest rating that the guessed limits hold for, where the rating is still to be chosen."""
    is_low_voltage: bool = False
    """Whether each input is made for a module or two."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def is_micro(self) -> bool:
        return self.part.kind == "micro"

    @property
    def is_pwm(self) -> bool:
        return self.part.kind == "pwm"


def controller_input(part: Controller, ratings: ModuleRatings, hot_string_v: float, least_series: int) -> InputDevice:
    least_v = max(hot_string_v, part.mppt_min or 0)
    series = max(math.ceil(least_v / ratings.vmp_hot), least_series)
    guess = {"max_voltage": _voltage_class(part.kind, series * ratings.voc_cold)}
    filled, assumptions = with_guesses(part, "controller", guess)
    return InputDevice(
        "controller",
        filled.model_copy(update={"mppt_min": least_v}),
        findings=_unknown_limit("controller", part, filled),
        assumptions=tuple(assumptions),
    )


def micro_input(part: Inverter, ratings: ModuleRatings, power_w: float, code: WiringCode) -> InputDevice:
    guesses = {"max_voltage": _voltage_class("micro", ratings.voc_cold)} | ac_supply(part, power_w, code).ratings()
    filled, assumptions = with_guesses(part, "inverter", guesses)
    findings = _unknown_limit("inverter", part, filled)
    return InputDevice("inverter", filled, is_low_voltage=True, findings=findings, assumptions=tuple(assumptions))


def inverter_input(
    given: Inverter | None, ratings: ModuleRatings, power_w: float, code: WiringCode, *, low_voltage: bool = False
) -> InputDevice:
    """A string or hybrid inverter of about `power_w`. With none `given` it is generic, and its limits are a spec."""
    part = given or Inverter.left_out()
    supply = ac_supply(part, power_w, code)
    is_small = power_w <= SMALL_INVERTER_W
    low_voltage = low_voltage or _looks_micro(part)
    if low_voltage:
        lowest_v, highest_v = _MPPT_MIN_LOW_VOLTAGE, _voltage_class("micro", ratings.voc_cold)
    elif is_small:
        lowest_v, highest_v = _MPPT_MIN_SMALL, _SMALL_INVERTER_MAX_V
    else:
        lowest_v = _MPPT_MIN_MEDIUM if power_w <= _MEDIUM_INVERTER_W else _MPPT_MIN_LARGE
        highest_v = _SMALL_INVERTER_MAX_V if supply.volts < HIGHEST_SINGLE_PHASE_V else _LARGE_INVERTER_MAX_V
    highest_v = part.max_voltage or max(highest_v, part.mppt_max or 0, part.mppt_min or 0)
    guesses = {"max_voltage": highest_v, "mppt_min": min(lowest_v, highest_v / 3)} | supply.ratings()
    filled, assumptions = with_guesses(part, "inverter", guesses)
    return InputDevice(
        "inverter",
        filled,
        largest_w=SMALL_INVERTER_W if is_small else math.inf,
        is_low_voltage=low_voltage,
        findings=_unknown_limit("inverter", part, filled) if given else (),
        assumptions=tuple(assumptions) if given else (),
    )


def with_guesses(part: Nameplate, table: str, guesses: dict[str, Any]) -> tuple[Nameplate, list[Assumption]]:
    """The part with each rating that the site file leaves out taken from `guesses`."""
    used = {key: value for key, value in guesses.items() if key not in part.model_fields_set or not getattr(part, key)}
    return part.model_copy(update=used), [Assumption(f"{table}.{key}", f"{value:g}") for key, value in used.items()]


def _looks_micro(part: Inverter | Controller) -> bool:
    """Smaller than any string inverter, with nothing to say that it is one."""
    is_tiny = isinstance(part, Inverter) and (part.power or math.inf) < SMALLEST_STRING_INVERTER_W
    return is_tiny and not (part.kind or part.max_voltage)


def _voltage_class(kind: str, volts: float) -> float:
    return next_rating(_VOLTAGE_CLASSES[kind], volts) or _VOLTAGE_CLASSES[kind][-1]


def _unknown_limit(table: str, part: Inverter | Controller, filled: ArrayInputs) -> tuple[Finding, ...]:
    if part.max_voltage:
        return ()
    message = f"The {table}'s highest input voltage is not given; the strings are made for {filled.max_voltage:g} V."
    remedy = f"Give {table}.max_voltage from its datasheet: a lower limit would make them unsafe."
    if _looks_micro(part):
        remedy += ' If it is a microinverter, set inverter.kind = "micro".'
    return (Finding("voltage-limit-assumed", "warning", message, remedy),)
