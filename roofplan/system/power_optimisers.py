"""Strings of power optimisers: how many an input takes, and the checks that replace those of plain strings."""

import math
from collections.abc import Iterator

from roofplan.electrical.equipment import Stringing
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Inverter
from roofplan.site.tables.parts.module_electronics import PowerOptimiser
from roofplan.topology.window import StringWindow

_USUAL_STRINGS_PER_INPUT = 2
_INPUT_KEYS = ("max_voltage", "max_short_circuit_current", "power")
_SLACK = 1e-9


def strings_per_input(site: Site, part: Inverter, optimiser: PowerOptimiser) -> int:
    """By the input's terminals and its short-circuit rating. Its working current only caps what the inverter draws.

    With neither known, no more than the inverter's power calls for.
    """
    most = min(
        (part.max_short_circuit_current or math.inf) / optimiser.output_current, part.max_strings_per_input or math.inf
    )
    if most < math.inf:
        return max(math.floor(most + _SLACK), 1)
    input_w = (part.power or 0) * site.sizing.dc_ac_ratio / part.inputs
    longest_w = min(optimiser.most_string_w, optimiser.max_string * site.module.power)
    return max(math.ceil(input_w / longest_w - _SLACK), _USUAL_STRINGS_PER_INPUT)


def optimiser_assumptions(site: Site, part: Inverter, stringing: Stringing) -> Iterator[Assumption]:
    if not (part.max_short_circuit_current or part.max_strings_per_input or site.electrical.strings_per_input):
        yield Assumption("inverter.max_strings_per_input", str(stringing.per_input))


def optimiser_findings(
    site: Site, stringing: Stringing, part: Inverter, optimiser: PowerOptimiser
) -> Iterator[Finding]:
    yield from _module_on_optimiser(site, stringing.window, optimiser)
    yield from _string_voltage(site, stringing.window, optimiser)
    yield from _string_lengths(stringing, optimiser)
    yield from _input_currents(stringing, part, optimiser)
    modules = sum(stringing.allocation.modules_on_each)
    if optimiser.count is not None and optimiser.count < modules:
        message = f"Each of the {modules:,} modules needs a power optimiser, and there are {optimiser.count:,}."
        yield Finding("too-few-power-optimisers", "error", message, "Leave power_optimiser.count out.")


def _module_on_optimiser(site: Site, window: StringWindow, optimiser: PowerOptimiser) -> Iterator[Finding]:
    ratings = window.ratings
    cold = f"Voc at {ratings.min_temperature:g} °C"
    of_module = ((cold, ratings.voc_cold, "V"), ("Isc", ratings.isc, "A"), ("power", ratings.power, "W"))
    for key, (what, value, unit) in zip(_INPUT_KEYS, of_module, strict=True):
        if value > (limit := getattr(optimiser, key) or math.inf) + _SLACK:
            message = f"The module's {what} is {value:.4g} {unit}, and a power optimiser takes {limit:g} {unit}."
            yield Finding("power-optimiser-input", "error", message, "Choose another optimiser or module.")
    if unknown := [f"power_optimiser.{key}" for key in _INPUT_KEYS if getattr(optimiser, key) is None]:
        message = (
            f"The power optimiser is not fully checked against the module's {ratings.voc_cold:.1f} V in the cold, "
            f"{ratings.isc:g} A and {ratings.power:g} W."
        )
        yield Finding("power-optimiser-input-unknown", "warning", message, f"Give {', '.join(unknown)}.")
    if site.electrical.min_temperature is None:
        message = (
            f"The coldest air is taken as {ratings.min_temperature:g} °C, at which a module gives its optimiser "
            f"{ratings.voc_cold:.1f} V."
        )
        yield Finding("cold-assumed", "info", message, "Give the site's record low as electrical.min_temperature.")


def _string_voltage(site: Site, window: StringWindow, optimiser: PowerOptimiser) -> Iterator[Finding]:
    held_v, stated = optimiser.string_voltage, site.inverter
    remedy = "Check power_optimiser.string_voltage against the inverter's nominal DC input, or choose another inverter."
    if held_v > window.limit.volts:
        message = f"The strings are held at {held_v:g} V, over the {window.limit.volts:g} V limit of "
        yield Finding("string-voltage", "error", f"{message}{window.limit.source}.", remedy)
    elif stated and not (stated.mppt_min or 0) <= held_v <= (stated.mppt_max or math.inf):
        message = f"The strings are held at {held_v:g} V, outside inverter.mppt_min to mppt_max."
        yield Finding("string-voltage", "error", message, remedy)
    if stated is None:
        message = "The inverter is generic, and power optimisers work only with one that is made for them."
        yield Finding("power-optimiser-inverter", "warning", message, "Give [inverter] from its datasheet.")


def _string_lengths(stringing: Stringing, optimiser: PowerOptimiser) -> Iterator[Finding]:
    window, lengths = stringing.window, stringing.allocation.lengths
    longest_w = lengths[-1] * window.ratings.power
    if window.shortest > window.longest:
        yield window.why_no_length()
    elif wrong := [length for length in lengths if not window.shortest <= length <= window.longest]:
        message = (
            f"A string of {wrong[-1]} has {wrong[-1] * window.ratings.power:,.0f} W; the power optimisers allow "
            f"{optimiser.min_string} to {optimiser.max_string} modules and {optimiser.most_string_w:,.0f} W."
        )
        remedy = f"Use strings of {window.shortest} to {window.longest} modules."
        yield Finding("power-optimiser-string", "error", message, remedy)
    elif longest_w > optimiser.passed_w + _SLACK:
        message = (
            f"A string of {lengths[-1]} has {longest_w:,.0f} W and delivers at most {optimiser.passed_w:,.0f} W. The "
            "yield does not count what that clips."
        )
        yield Finding("power-optimiser-clipping", "warning", message, "Leave power_optimiser.max_string_power out.")


def _input_currents(stringing: Stringing, part: Inverter, optimiser: PowerOptimiser) -> Iterator[Finding]:
    devices = stringing.strings_on_inputs(part.inputs)
    parallel = max(len(lengths) for inputs in devices for lengths in inputs)
    fault_a = parallel * optimiser.output_current
    what = f"{parallel} strings on one input give" if parallel > 1 else "One string gives"
    if fault_a > (part.max_short_circuit_current or math.inf) + _SLACK:
        message = f"{what} up to {fault_a:g} A, and the inverter's input bears {part.max_short_circuit_current:g} A."
        remedy = "Put fewer strings on an input." if parallel > 1 else "Choose another inverter or optimiser."
        yield Finding("input-current", "error", message, remedy)
    elif not part.max_short_circuit_current and fault_a > (part.max_input_current or 0):
        message = f"{what} up to {fault_a:g} A in a short circuit, which is not checked against the inverter."
        yield Finding("input-current-unknown", "warning", message, "Give inverter.max_short_circuit_current.")
    if parallel > (part.max_strings_per_input or math.inf):
        message = f"{parallel} strings share an input that has terminals for {part.max_strings_per_input}."
        yield Finding("input-terminals", "warning", message, "Join them in a combiner first.")
    input_w = (part.max_input_current or math.inf) * optimiser.string_voltage
    for inputs in devices:
        offered_w = [sum(lengths) * stringing.window.ratings.power for lengths in inputs]
        taken_w = sum(min(watts, input_w) for watts in offered_w)
        if taken_w < min(sum(offered_w), part.power or math.inf) - _SLACK:
            message = (
                f"At {optimiser.string_voltage:g} V and {part.max_input_current:g} A an input, the inverter takes "
                f"{taken_w:,.0f} W of its modules' {sum(offered_w):,.0f} W. The rest is lost."
            )
            yield Finding("input-current", "warning", message, "Check inverter.max_input_current and inputs.")
            return
