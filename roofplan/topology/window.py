"""How long a string may be."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from roofplan.codes import code_of
from roofplan.codes.base import VoltageLimit
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Controller, Inverter
from roofplan.site.tables.parts.module_electronics import PowerOptimiser
from roofplan.topology.bus import BatteryBus
from roofplan.topology.couplings import Coupling
from roofplan.topology.input_device import (
    SMALL_INVERTER_W,
    InputDevice,
    controller_input,
    inverter_input,
    micro_input,
)
from roofplan.topology.lengths import StringLengths
from roofplan.topology.ratings import ModuleRatings

Holds = Callable[[StringLengths], int]
"""How many modules the roofs take in strings of such lengths."""

_SLACK = 1e-9
_LARGEST_USUAL_INVERTER_W = 100_000
# Small inverters take shorter strings. They replace a large one if a few will do, or if it would leave out more
# than this share of the modules.
_FEW_SMALL_INVERTERS = 6
_SHARE_WORTH_STRINGING = 0.02


@dataclass(frozen=True)
class StringWindow:
    device: InputDevice
    ratings: ModuleRatings
    lengths: StringLengths
    """What to choose from. There are none when even the shortest string that works is unsafe."""
    shortest: int
    """The fewest modules whose hot Vmp reaches the MPPT window."""
    longest: int
    """The most modules whose cold Voc is within `limit`."""
    limit: VoltageLimit
    asked: int | None = None
    """The length that the site file would like, valid or not."""
    optimiser: PowerOptimiser | None = None
    """With one on each module, its own rules give `shortest` and `longest`, and a string's voltage is fixed."""

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        found = [*self.ratings.assumptions, *self.device.assumptions, *self.limit.assumptions]
        if self.optimiser and self.optimiser.max_string_power is None:
            found.append(Assumption("power_optimiser.max_string_power", f"{self.optimiser.most_string_w:g}"))
        return tuple(found)

    def voc_cold(self, length: int) -> float:
        return self.optimiser.string_voltage if self.optimiser else length * self.ratings.voc_cold

    def vmp_hot(self, length: int) -> float:
        return self.optimiser.string_voltage if self.optimiser else length * self.ratings.vmp_hot

    def vmp(self, length: int) -> float:
        return self.optimiser.string_voltage if self.optimiser else length * self.ratings.vmp

    @property
    def string_current(self) -> float:
        """The working current that a string's cable is sized for, A."""
        return self.optimiser.output_current if self.optimiser else self.ratings.imp

    def why_no_length(self) -> Finding:
        if self.optimiser:
            message = (
                f"No string length works: the {self.shortest} modules that the power optimisers need have "
                f"{self.shortest * self.ratings.power:,.0f} W, and a string takes "
                f"{self.optimiser.most_string_w:,.0f} W."
            )
            remedy = "Check power_optimiser.min_string and max_string_power (W), or choose a smaller module."
            return Finding("no-string-length", "error", message, remedy)
        message = (
            f"No string length works: it takes {self.shortest} modules to reach {self.device.part.mppt_min:.4g} V when "
            f"hot, and they give {self.shortest * self.ratings.voc_cold:,.1f} V at {self.ratings.min_temperature:g} "
            f"°C, over the {self.limit.volts:g} V limit of {self.limit.source}."
        )
        remedy = f"Choose another {self.device.kind} or module, or check electrical.min_temperature."
        return Finding("no-string-length", "error", message, remedy)


@dataclass(frozen=True, eq=False)
class StringLimits:
    """All that bounds a string. Only a guessed inverter and a code's rule for homes depend on the array's size."""

    site: Site
    coupling: Coupling
    bus: BatteryBus
    ratings: ModuleRatings
    _known: dict[tuple[int, float, bool], StringWindow] = field(default_factory=dict, init=False)
    """Windows on a string inverter. The buildings of a batch ask for the same few."""

    def window(self, modules: int, holds: Holds | None = None) -> StringWindow:
        """For so many modules. By default they are on one plane, with room to spare."""
        site = self.site
        code = code_of(site.electrical)
        if self.coupling.strings_to == "controller":
            controller = site.controller or Controller.left_out()
            least_series = site.sizing.modules_in_series or self._nominal_series()
            return self._on(controller_input(controller, self.ratings, self.bus.hot_string_v, least_series), modules)
        inverter = site.inverter or Inverter.left_out()
        if inverter.kind == "micro":
            power_w = inverter.power or inverter.inputs * self.ratings.power / site.sizing.dc_ac_ratio
            return self._on(micro_input(inverter, self.ratings, power_w, code), modules)
        if site.power_optimiser:
            return self._with_optimisers(inverter, site.power_optimiser, modules)
        return self._on_string_inverter(inverter, modules, holds or (lambda _: modules))

    def _with_optimisers(self, inverter: Inverter, optimiser: PowerOptimiser, modules: int) -> StringWindow:
        site, ratings = self.site, self.ratings
        # An inverter that is made for these optimisers works at their voltage, whatever is usual for its power.
        held_v = optimiser.string_voltage
        stated = inverter.model_copy(update={"mppt_min": inverter.mppt_min or held_v})
        power_w = inverter.power or self._each_inverter_w(inverter, modules)
        device = inverter_input(stated, ratings, power_w, code_of(site.electrical))
        if site.inverter is None:
            device = replace(device, findings=(), assumptions=())
        shortest = optimiser.min_string
        longest = min(optimiser.max_string, math.floor(optimiser.most_string_w / ratings.power + _SLACK))
        powered = math.floor(min((inverter.max_dc_power or math.inf) / ratings.power, longest) + _SLACK)
        valid: Sequence[int] = range(shortest, min(longest, max(shortest, powered)) + 1)
        if site.electrical.string_length:
            valid = sorted(set(site.electrical.string_length))
        asked = site.layout.string_length
        lengths = StringLengths(tuple(valid), asked if asked in valid else None, optimiser.span_facings)
        limit = self._lowest_limit(device, modules * ratings.power / 1000)
        return StringWindow(device, ratings, lengths, shortest, longest, limit, asked, optimiser)

    def _each_inverter_w(self, inverter: Inverter, modules: int) -> float:
        total_w = modules * self.ratings.power / self.site.sizing.dc_ac_ratio
        return total_w / (inverter.count or math.ceil(total_w / _LARGEST_USUAL_INVERTER_W) or 1)

    def _on_string_inverter(self, inverter: Inverter, modules: int, holds: Holds) -> StringWindow:
        def at(power_w: float, *, low_voltage: bool = False) -> StringWindow:
            if (key := (modules, power_w, low_voltage)) not in self._known:
                code = code_of(self.site.electrical)
                device = inverter_input(self.site.inverter, self.ratings, power_w, code, low_voltage=low_voltage)
                self._known[key] = self._on(device, modules)
            return self._known[key]

        def strung(window: StringWindow) -> int:
            if modules < min(window.lengths.valid, default=0):
                return 0
            return min(holds(window.lengths), modules)

        total_w = modules * self.ratings.power / self.site.sizing.dc_ac_ratio
        best = at(inverter.power or self._each_inverter_w(inverter, modules))
        left_out = modules - strung(best)
        if inverter.power or inverter.count or not left_out:
            return best
        if total_w <= _FEW_SMALL_INVERTERS * SMALL_INVERTER_W or left_out > _SHARE_WORTH_STRINGING * modules:
            best = max(best, at(min(total_w, SMALL_INVERTER_W)), key=strung)
        if self.site.inverter is None and not strung(best):
            best = max(best, at(min(total_w, SMALL_INVERTER_W), low_voltage=True), key=strung)
        return best

    def _nominal_series(self) -> int:
        nominal = self.site.module.nominal_voltage
        return math.ceil(self.bus.nominal_v / nominal - _SLACK) if nominal else 1

    def _on(self, device: InputDevice, modules: int) -> StringWindow:
        part, ratings = device.part, self.ratings
        limit = self._lowest_limit(device, modules * ratings.power / 1000)
        longest = math.floor(limit.volts / ratings.voc_cold + _SLACK)
        shortest = max(math.ceil((part.mppt_min or 0) / ratings.vmp_hot - _SLACK), 1)
        if device.is_micro:
            valid: Sequence[int] = (1,)
        elif self.site.electrical.string_length:
            valid = sorted(set(self.site.electrical.string_length))
        elif device.is_pwm:
            # A PWM controller pulls the string down to the battery, so further modules add nothing.
            valid = (shortest,) if shortest <= longest else ()
        else:
            tracked = (part.mppt_max or math.inf) / ratings.vmp_cold
            powered = (part.max_dc_power or math.inf) / ratings.power
            longest_without_loss = math.floor(min(tracked, powered, longest) + _SLACK)
            valid = range(shortest, min(longest, max(shortest, longest_without_loss)) + 1)
        asked = self.site.sizing.modules_in_series if device.kind == "controller" else None
        asked = asked or self.site.layout.string_length
        lengths = StringLengths(tuple(valid), asked if asked in valid else None)
        return StringWindow(device, ratings, lengths, shortest, longest, limit, asked)

    def _lowest_limit(self, device: InputDevice, kwp: float) -> VoltageLimit:
        settings, module = self.site.electrical, self.site.module
        of_device = VoltageLimit(device.part.max_voltage or math.inf, f"the {device.kind}")
        limits = [of_device, VoltageLimit(module.max_system_voltage, "the module")]
        if settings.max_voltage:
            limits.append(VoltageLimit(settings.max_voltage, "electrical.max_voltage"))
        if by_code := code_of(settings).voltage_limit(settings, kwp):
            limits.append(by_code)
        lowest = min(limits, key=lambda limit: limit.volts)
        assumptions = [assumption for limit in limits for assumption in limit.assumptions]
        if lowest is not of_device:
            assumptions += assumed(module, "module", "max_system_voltage")
        return VoltageLimit(lowest.volts, lowest.source, tuple(assumptions))
