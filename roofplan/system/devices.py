"""The fewest inverters or controllers that take the strings, and the ratings of those that are ours to choose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from roofplan.codes.tables import next_rating
from roofplan.electrical.equipment import Stringing
from roofplan.electrical.stringing.allocation import Allocation, allocate
from roofplan.electrical.stringing.bundles import Bundle, Capacity
from roofplan.electrical.stringing.zones import allocate_zones
from roofplan.site.findings import Assumption
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import ArrayInputs, Controller, Inverter
from roofplan.sizing.result import ControllerNeed, InverterNeed
from roofplan.system.power_optimisers import optimiser_assumptions, strings_per_input
from roofplan.topology.input_device import SMALL_INVERTER_W, with_guesses
from roofplan.topology.window import StringWindow

_GENERIC_KW = (0.7, 1, 1.5, 2, 2.5, 3, 3.6, 4, 5, 6, 8, 10, 12, 15, 17, 20, 25, 30, 36, 40, 50, 60, 75, 90, 100, 110)
# A generic inverter has two MPPT inputs up to this rating and three above, or one for every so many watts.
_TWO_INPUTS_UP_TO_W = 10_000
_WATTS_PER_INPUT = 9000
_MOST_INPUTS_FOR_PLANES = 4
_THIN_FILM_ISC_A, _USUAL_ISC_A = 4, 13
_RESIZINGS = 2
_SLACK = 1e-9


@dataclass(frozen=True)
class ModuleGroups:
    """The modules to be strung."""

    window: StringWindow
    counts: Sequence[int]
    """On each plane and facing, or on each set of them that is strung together."""
    zones: list[list[int]]
    """The groups that share an equipment position."""

    @property
    def watts(self) -> float:
        return sum(self.counts) * self.window.ratings.power


def string_controllers(site: Site, groups: ModuleGroups, need: ControllerNeed) -> tuple[Controller, Stringing]:
    part = groups.window.device.part
    assert isinstance(part, Controller)
    has_input_limit = part.max_short_circuit_current or part.max_input_current
    short_circuit_a = part.max_short_circuit_current if has_input_limit else need.current_a
    part = part.model_copy(update={"current": need.current_a, "max_short_circuit_current": short_circuit_a})
    given = part.count or 0
    return part, _strung(site, groups, part, max(need.count, 1), keep_idle=given, most_modules=need.most_modules)


def string_inverters(
    site: Site, groups: ModuleGroups, need: InverterNeed
) -> tuple[Inverter, Stringing, list[Assumption]]:
    """With the ratings that were assumed for them."""
    device = groups.window.device
    stated = device.part
    assert isinstance(stated, Inverter)
    if device.is_micro:
        part = stated.model_copy(update={"power": need.power_w})
        return part, Stringing(groups.window, _on_microinverters(groups.counts, part.inputs), per_input=1), []
    is_ours_to_size = not (stated.power or stated.count)
    count = max(need.count, 1)
    if is_ours_to_size:
        count = max(count, math.ceil(groups.watts / site.sizing.dc_ac_ratio / device.largest_w - _SLACK))
    keep_idle = stated.count or need.without_strings
    for _ in range(1 + _RESIZINGS):  # inverters whose power is ours to choose get smaller as they get more
        part, assumptions = _rated(site, groups, need, count)
        stringing = _strung(site, groups, part, count, keep_idle=keep_idle, may_add=not is_ours_to_size)
        if not is_ours_to_size or len(stringing.allocation.devices) <= count:
            break
        count = len(stringing.allocation.devices)
    if groups.window.optimiser:
        assumptions += optimiser_assumptions(site, part, stringing)
    return part, stringing, assumptions


def _rated(site: Site, groups: ModuleGroups, need: InverterNeed, count: int) -> tuple[Inverter, list[Assumption]]:
    """One of `count` inverters, with its power and inputs filled in."""
    stated = groups.window.device.part
    assert isinstance(stated, Inverter)
    power_w = stated.power or (need.power_w if count == need.count else None)
    if power_w is None:
        kw = max(groups.watts / site.sizing.dc_ac_ratio, need.for_load_va) / count / 1000
        power_w = 1000 * (next_rating(_GENERIC_KW, kw) or math.ceil(kw))
    guesses: dict[str, Any] = {"power": power_w, "inputs": stated.inputs}
    if optimiser := groups.window.optimiser:
        if site.inverter is None:
            guesses["max_input_current"] = math.ceil(power_w / stated.efficiency / optimiser.string_voltage)
    elif site.inverter is None or site.inverter.max_voltage is None:
        guesses |= _usual_inputs(site, groups, power_w, count)
    part, assumptions = with_guesses(stated, "inverter", guesses)
    if site.inverter is None:
        assumptions = [Assumption("inverter", f"generic, {_in_words(part)}")]
        part = part.model_copy(update={"name": "Generic string inverter"})
    return part, assumptions


def _usual_inputs(site: Site, groups: ModuleGroups, power_w: float, count: int) -> dict[str, Any]:
    device = groups.window.device
    if not device.is_low_voltage:
        by_power = max(2 if power_w <= _TWO_INPUTS_UP_TO_W else 3, math.ceil(power_w / _WATTS_PER_INPUT))
        inputs = max(by_power, min(math.ceil(len(groups.counts) / count), _MOST_INPUTS_FOR_PLANES))
    elif site.inverter is None:
        inputs = min(math.ceil(sum(groups.counts) / count), _MOST_INPUTS_FOR_PLANES)
    else:
        inputs = 1
    if device.part.max_input_current or device.part.max_short_circuit_current:
        return {"inputs": inputs}
    # An input is made for one or two usual strings, and so takes many of thin film.
    isc = groups.window.ratings.isc
    string_a = isc if isc > _THIN_FILM_ISC_A else _USUAL_ISC_A
    strings = 1 if power_w <= SMALL_INVERTER_W else 2
    return {"inputs": inputs, "max_input_current": math.ceil(strings * string_a)}


def _strung(
    site: Site,
    groups: ModuleGroups,
    part: Inverter | Controller,
    count: int,
    *,
    keep_idle: int,
    may_add: bool = True,
    most_modules: float = math.inf,
) -> Stringing:
    """On `count` devices, or on more if the strings need them."""
    settings = site.electrical
    module_w = groups.window.ratings.power
    is_as_given = settings.strings_per_input is not None
    optimiser = groups.window.optimiser
    if optimiser and isinstance(part, Inverter):
        per_input = settings.strings_per_input or strings_per_input(site, part, optimiser)
    else:
        per_input = settings.strings_per_input or _per_input(part, groups, settings.current_factor)
    ac_w = part.power if isinstance(part, Inverter) else None
    capacity = Capacity(
        inputs=part.inputs,
        per_input=per_input,
        most_modules=math.inf if is_as_given else min(most_modules, (part.max_dc_power or math.inf) / module_w),
        comfortable_modules=(ac_w or math.inf) * settings.max_dc_ac_ratio / module_w,
        spread=not is_as_given,
    )
    if optimiser:  # strings in parallel need not match, so each pair of terminals counts as an input
        capacity = replace(capacity, inputs=part.inputs * per_input, per_input=1)
    lengths = groups.window.lengths
    allocation = allocate_zones(
        groups.counts,
        groups.zones,
        min(count, sum(groups.counts)),
        lambda counts, devices: allocate(counts, lengths.valid, capacity, devices, preferred=lengths.preferred),
        may_add=may_add and part.count is None,
        keep_idle=keep_idle,
    )
    return Stringing(groups.window, allocation, per_input)


def _per_input(part: ArrayInputs, groups: ModuleGroups, current_factor: float) -> int:
    """ΣImp within the input's working current, and `current_factor` × ΣIsc within its short-circuit current."""
    ratings = groups.window.ratings
    most = min(
        (part.max_input_current or math.inf) / ratings.imp,
        (part.max_short_circuit_current or math.inf) / (current_factor * ratings.isc),
        part.max_strings_per_input or sum(groups.counts),
    )
    return max(math.floor(most + _SLACK), 1)


def _on_microinverters(counts: Sequence[int], inputs: int) -> Allocation:
    """The modules on one microinverter are neighbours, so no two planes share one."""
    loads = [
        (Bundle(group, length=1, strings=1),) * min(inputs, modules - start)
        for group, modules in enumerate(counts)
        for start in range(0, modules, inputs)
    ]
    return Allocation(tuple(loads))


def _in_words(part: Inverter) -> str:
    return (
        f"{(part.power or 0) / 1000:g} kW, {part.inputs} inputs of {part.mppt_min:g}-{part.max_voltage:g} V and "
        f"{part.max_input_current:g} A, {part.ac_voltage:g} V {'three' if part.phases == 3 else 'single'}-phase"
    )
