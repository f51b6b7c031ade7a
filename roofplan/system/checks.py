"""Findings about the strings and devices of a system, so that given and computed designs are judged alike."""

import math
from collections.abc import Iterator

from roofplan.electrical.equipment import Stringing, device_id, power_text
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Controller, Inverter
from roofplan.site.tables.parts.module import Module
from roofplan.site.wording import counted
from roofplan.sizing.quantities import is_short
from roofplan.sizing.worksheet import round_up
from roofplan.system.model import StringCount, System
from roofplan.system.power_optimisers import optimiser_findings
from roofplan.topology.window import StringWindow

_SLACK = 1e-9


def system_findings(site: Site, system: System, window: StringWindow | None) -> Iterator[Finding]:
    yield from _island_phases(system)
    yield from array_limit(site, system)
    if stringing := system.stringing:
        part = system.controllers.part if system.topology.has_controllers else system.inverters.part
        yield from stringing.window.device.findings
        yield from _module_ratings(site.module)
        if optimiser := stringing.window.optimiser:
            yield from optimiser_findings(site, stringing, system.inverters.part, optimiser)
        else:
            yield from _string_voltages(site, stringing)
            yield from _input_currents(site, stringing, part)
        yield from _length_asked_for(site, stringing)
        yield from _device_count(system, stringing, part)
        yield from _device_load(site, stringing, part)
    elif window and not window.lengths.valid:
        yield window.why_no_length()
    elif window and system.modules:
        yield _no_whole_strings(system.modules, window)
    elif system.strings:
        yield from _strings_of_the_method(system, system.strings)


def array_limit(site: Site, system: System) -> Iterator[Finding]:
    most_kwp = site.grid.max_kwp
    if system.topology.on_grid and most_kwp and system.kwp > most_kwp + _SLACK:
        message = f"The array of {system.kwp:,.2f} kWp is over the {most_kwp:g} kWp that the utility allows."
        remedy = f"Set layout.modules = {math.floor(1000 * most_kwp / site.module.power + _SLACK)} or fewer."
        yield Finding("array-over-limit", "error", message, remedy)


def _island_phases(system: System) -> Iterator[Finding]:
    """Off the grid, the battery's inverters make the supply that the array's inverters follow."""
    former = system.battery_inverters
    if system.topology.on_grid or not (former.count and system.inverters.count):
        return
    if system.topology.inverter.phases == 3 and former.part.phases == 1 and former.count % 3:
        message = f"A three-phase inverter cannot run on {counted(former.count, 'single-phase battery inverter')}."
        remedy = "Choose both for the same supply, or set battery_inverter.count to a multiple of 3."
        yield Finding("phase-mismatch", "error", message, remedy)


def _module_ratings(module: Module) -> Iterator[Finding]:
    """Swapped ratings understate the voltage or the current that everything else is sized for."""
    for working, highest in (("vmp", "voc"), ("imp", "isc")):
        if getattr(module, working) > getattr(module, highest):
            message = f"module.{working} is above module.{highest}, so the strings and their cables may be unsafe."
            yield Finding("module-ratings", "error", message, "Check whether the two are swapped.")


def _string_voltages(site: Site, stringing: Stringing) -> Iterator[Finding]:
    window = stringing.window
    ratings, part = window.ratings, window.device.part
    lengths = stringing.allocation.lengths
    shortest, longest = lengths[0], lengths[-1]
    remedy = f"Use strings of {window.shortest} to {window.longest} modules."
    if window.shortest > window.longest:
        remedy = f"Choose another {window.device.kind} or module."
    if longest > window.longest:
        message = (
            f"A string of {longest} reaches {longest * ratings.voc_cold:,.1f} V at {ratings.min_temperature:g} °C, "
            f"over the {window.limit.volts:g} V limit of {window.limit.source}."
        )
        yield Finding("string-voltage", "error", message, remedy)
    elif part.mppt_max and longest * ratings.vmp_cold > part.mppt_max:
        message = (
            f"A string of {longest} works at {longest * ratings.vmp_cold:,.1f} V in the cold, above the "
            f"{part.mppt_max:g} V top of the tracking window."
        )
        yield Finding("string-above-window", "warning", message, "Shorten the strings, or accept the loss.")
    if site.electrical.min_temperature is None:
        how = "estimated from the location, with a margin," if site.climate else "guessed"
        message = (
            f"The coldest air is {how} as {ratings.min_temperature:g} °C, at which the longest string gives "
            f"{longest * ratings.voc_cold:,.0f} V of the {window.limit.volts:g} V allowed."
        )
        yield Finding("cold-assumed", "info", message, "Give the site's record low as electrical.min_temperature.")
    if shortest < window.shortest:
        message = (
            f"A string of {shortest} falls to {shortest * ratings.vmp_hot:,.1f} V with cells at "
            f"{site.electrical.max_cell_temperature:g} °C, below the {part.mppt_min:.4g} V that its input needs."
        )
        yield Finding("string-below-window", "warning", message, remedy)


def _length_asked_for(site: Site, stringing: Stringing) -> Iterator[Finding]:
    window, lengths = stringing.window, stringing.allocation.lengths
    if window.asked and lengths != [window.asked] and not site.electrical.string_length:
        why = f"does not suit the {window.device.kind} in both heat and cold"
        if window.optimiser:
            why = "does not suit the power optimisers"
        if window.lengths.preferred:
            why = "would leave modules over"
        message = f"Strings have {' or '.join(map(str, lengths))} modules, since the {window.asked} asked for {why}."
        yield Finding("string-length-changed", "info", message)


def _input_currents(site: Site, stringing: Stringing, part: Inverter | Controller) -> Iterator[Finding]:
    ratings, kind = stringing.window.ratings, stringing.window.device.kind
    parallel = max(bundle.strings for bundle in stringing.allocation.bundles)
    what = f"{parallel} strings on one input give" if parallel > 1 else "One string gives"
    remedy = "Put fewer strings on an input." if parallel > 1 else f"Choose another {kind} or module."
    working = parallel * ratings.imp
    fault = parallel * ratings.isc * site.electrical.current_factor
    if fault > (part.max_short_circuit_current or math.inf) + _SLACK:
        message = (
            f"{what} up to {fault:.1f} A in a short circuit ({site.electrical.current_factor:g} × Isc), and the "
            f"{kind}'s input bears {part.max_short_circuit_current:g} A."
        )
        yield Finding("input-current", "error", message, remedy)
    elif working > (part.max_input_current or math.inf) + _SLACK:
        # An input only clips, so long as its short-circuit rating is known to hold.
        message = f"{what} {working:.1f} A, and the {kind}'s input takes {part.max_input_current:g} A."
        if part.max_short_circuit_current:
            yield Finding("input-current", "warning", f"{message} The rest is lost.", remedy)
        else:
            yield Finding("input-current", "error", message, f"{remedy} Or give {kind}.max_short_circuit_current.")
    elif not (part.max_input_current or part.max_short_circuit_current):
        message = f"{what} {working:.1f} A, which is not checked: the {kind}'s input current is not given."
        yield Finding("input-current-unknown", "warning", message, f"Give {kind}.max_input_current.")
    if parallel > (part.max_strings_per_input or math.inf):
        message = f"{parallel} strings share an input that has terminals for {part.max_strings_per_input}."
        yield Finding("input-terminals", "warning", message, "Join them in a combiner first.")


def _device_count(system: System, stringing: Stringing, part: Inverter | Controller) -> Iterator[Finding]:
    kind = stringing.window.device.kind
    needed = len(stringing.allocation.devices)
    sized = system.sizing.controllers.count if system.topology.has_controllers else system.sizing.inverters.count
    if idle := system.idle_devices:
        message = f"{idle:,} of the {needed:,} {kind}s would have no string."
        yield Finding(f"{kind}s-idle", "warning", message, "Fit fewer.")
    if needed <= sized:
        return
    message = f"The strings need {needed:,} {kind}s, not {sized:,}: {_what_limits_a_device(stringing, part)}"
    if part.count is not None:
        remedy = f"Set {kind}.count to {needed:,}, or choose one with more inputs."
        yield Finding(f"too-few-{kind}s", "error", message, remedy)
    elif system.strings and _is_held_by_controller_rating(system, system.strings):
        yield _whole_strings(system, system.strings, needed)
    else:
        yield Finding(f"{kind}s-added", "info", f"{message} The plan has {needed:,}.")


def _what_limits_a_device(stringing: Stringing, part: Inverter | Controller) -> str:
    words = "an input takes only equal strings of one plane and facing"
    if stringing.window.optimiser:
        words = f"an input takes {counted(stringing.per_input, 'string')}, each of {stringing.window.lengths.scope}"
    elif limit_a := part.max_input_current or part.max_short_circuit_current:
        words += f", and {stringing.per_input} of {stringing.window.ratings.imp:g} A at most on its {limit_a:g} A"
    if len(stringing.allocation.zones) > 1:
        return f"{words}. Roofs with their own equipment position share none."
    return f"{words}."


def _is_held_by_controller_rating(system: System, strings: StringCount) -> bool:
    """Whether the stated rating alone, not the planes or an input's limits, is why more are built."""
    topology = system.topology
    if not (topology.has_controllers and topology.controller.current and strings.shortest == strings.longest):
        return False
    each = max(math.floor(system.sizing.controllers.most_modules / strings.longest + _SLACK), 1)
    return math.ceil(strings.count / each) == system.controllers.count


def _whole_strings(system: System, strings: StringCount, needed: int) -> Finding:
    sized = system.sizing.controllers
    message = (
        f"Whole strings do not share out over {counted(sized.count, 'controller')}: one of {sized.current_a:g} A takes "
        f"{strings.most_on_a_device:,} of the {strings.count:,} strings, so {needed:,} are "
        f"{'built' if system.controllers.count == needed else 'needed'}."
    )
    larger_a = round_up((strings.most_on_a_device + 1) * strings.longest * sized.per_module_a)
    remedy = f"A controller of {larger_a:,} A would take one string more."
    return Finding("controllers-whole-strings", "warning", message, remedy)


def _device_load(site: Site, stringing: Stringing, part: Inverter | Controller) -> Iterator[Finding]:
    kind = stringing.window.device.kind
    modules = stringing.allocation.modules_on_each
    heaviest_w = max(modules) * stringing.window.ratings.power
    most_w = part.max_dc_power or math.inf
    name = device_id(kind, modules.index(max(modules)) + 1)
    if isinstance(part, Inverter) and part.power:
        most_w = min(most_w, part.power * site.electrical.max_dc_ac_ratio)
        name += f" ({power_text(part.power)})"
    if heaviest_w > most_w * (1 + _SLACK):
        message = f"{name} has {heaviest_w:,.0f} W of modules; {most_w:,.0f} W suits it."
        yield Finding(f"{kind}-overloaded", "warning", message, f"Choose a larger {kind}, or accept the clipping.")


def _no_whole_strings(modules: int, window: StringWindow) -> Finding:
    lengths = window.lengths
    counts = " or ".join(f"{count:,}" for count in (lengths.round_down(modules), lengths.round_up(modules)) if count)
    message = f"A count of {modules:,} makes no whole strings: on this {window.device.kind} one takes {lengths.text}."
    return Finding("module-strings", "warning", message, f"Make the count {counts}.")


def _strings_of_the_method(system: System, strings: StringCount) -> Iterator[Finding]:
    if over := system.modules % strings.longest:
        message = f"{system.modules:,} modules make no whole strings of {strings.longest}; {over} would be left over."
        yield Finding("module-strings", "warning", message, f"Make the count a multiple of {strings.longest}.")
    sized = system.sizing.controllers
    needed = math.ceil(strings.count / strings.most_on_a_device)
    # Given controllers that are too small in all have their own finding.
    is_too_small = is_short(sized.total_a, sized.per_module_a * system.modules)
    if needed > sized.count and not (is_too_small and system.controllers.part.count is not None):
        yield _whole_strings(system, strings, needed)
