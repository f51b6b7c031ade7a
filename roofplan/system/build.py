"""From what the sizing asks for to what is built."""

import math
from collections.abc import Sequence
from dataclasses import replace

from roofplan.electrical.equipment import Bank, Stringing
from roofplan.electrical.stringing.groups import group_modules
from roofplan.electrical.stringing.zones import find_zones
from roofplan.layout.result import Layout
from roofplan.layout.selection.spanning import string_sets
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Inverter
from roofplan.sizing.result import InverterNeed, Sizing
from roofplan.system.checks import system_findings
from roofplan.system.devices import ModuleGroups, string_controllers, string_inverters
from roofplan.system.model import StringCount, System
from roofplan.system.spare_inverters import spare_inverter_findings
from roofplan.topology.model import Topology
from roofplan.topology.window import StringWindow

_MOST_SPARE_DEVICES = 1000


def build_system(
    site: Site,
    topology: Topology,
    sizing: Sizing,
    window: StringWindow | None,
    layout: Layout | None = None,
    *,
    groups: Sequence[int] | None = None,
) -> System:
    """The devices and the strings on them, checked, with no cable routed yet.

    With no layout, `groups` are the modules on each plane and facing; by default they are all on one.
    """
    controller = topology.controller.model_copy(update={"current": sizing.controllers.current_a})
    system = System(
        topology=topology,
        sizing=sizing,
        layout=layout,
        modules=sizing.modules,
        kwp=sizing.kwp,
        batteries=sizing.batteries,
        battery_kwh=sizing.battery_kwh,
        turbines=sizing.turbines,
        generators=site.generator.sets if site.generator else 0,
        inverters=_as_sized(topology.inverter, sizing.inverters),
        battery_inverters=_as_sized(topology.battery_inverter, sizing.battery_inverters),
        controllers=Bank(controller, sizing.controllers.count),
    )
    sets: list[list[int]] = []
    if layout and window:
        sets, groups = strung_together(layout, window)
    groups = [sizing.modules] if groups is None else groups
    assumptions: list[Assumption] = []
    strung = None
    if window and sizing.modules and all(window.lengths.round_down(count) == count for count in groups):
        strung = ModuleGroups(window, groups, _zones(site, layout, sets) if layout else [list(range(len(groups)))])
        system, assumptions = _strung(site, system, strung)
    elif sizing.modules and sizing.modules_in_series:
        system = _strung_by_the_method(system, sizing.modules_in_series)
    of_sizing = list(sizing.assumptions)
    if system.inverters.part.power != sizing.inverters.power_w:
        of_sizing = [assumption for assumption in of_sizing if assumption.key != "inverter.power"]
    findings = (
        *sizing.findings,
        *system_findings(site, system, window),
        *spare_inverter_findings(site, system, strung),
        *_given_cable_findings(site, system),
    )
    return replace(system, findings=findings, assumptions=(*of_sizing, *assumptions))


def strung_together(layout: Layout, window: StringWindow) -> tuple[list[list[int]], list[int]]:
    """The sets of a layout's string groups that share strings, and the modules in each set."""
    sets = string_sets(layout.as_worked(), window.lengths)
    return sets, [sum(len(layout.modules.string_groups[index]) for index in members) for members in sets]


def _as_sized(stated: Inverter, need: InverterNeed) -> Bank[Inverter]:
    return Bank(stated.model_copy(update={"power": need.power_w}), need.count)


def _zones(site: Site, layout: Layout, sets: list[list[int]]) -> list[list[int]]:
    """Groups that are strung together go to the zone of the largest."""
    if len(site.electrical.equipment) < 2:
        return [list(range(len(sets)))]
    groups = group_modules(layout)
    largest = [max((groups[index] for index in members), key=len) for members in sets]
    return find_zones(largest, site.electrical.equipment)


def _strung(site: Site, system: System, groups: ModuleGroups) -> tuple[System, list[Assumption]]:
    """With the devices that the strings take, and what was assumed of them."""
    device = groups.window.device
    given = device.part.count
    if given and given > system.modules + _MOST_SPARE_DEVICES:
        cause = f"{given:,} {device.kind}s are far more than {system.modules:,} modules can use."
        raise InputError(site.place(f"{device.kind}.count"), cause, "Leave it out, or give the count to be bought.")

    def bought(stringing: Stringing) -> int:
        return len(stringing.allocation.devices) if given is None else given

    assumptions: list[Assumption] = []
    if system.topology.has_controllers:
        controller, stringing = string_controllers(site, groups, system.sizing.controllers)
        system = replace(system, controllers=Bank(controller, bought(stringing)))
        if site.electrical.charge_voltage is None:
            assumptions.append(Assumption("electrical.charge_voltage", f"{system.topology.bus.hot_string_v:g}"))
    else:
        inverter, stringing, assumptions = string_inverters(site, groups, system.sizing.inverters)
        system = replace(system, inverters=Bank(inverter, bought(stringing)))
    allocation = stringing.allocation
    strings = StringCount(
        count=sum(allocation.strings_on_each),
        shortest=allocation.lengths[0],
        longest=allocation.lengths[-1],
        most_on_a_device=max(allocation.strings_on_each),
    )
    return replace(system, stringing=stringing, strings=strings), [*groups.window.assumptions, *assumptions]


def _strung_by_the_method(system: System, series: int) -> System:
    """Equal strings on charge controllers, where nothing more is known of the controllers than their current."""
    count = max(system.modules // series, 1)
    each = max(math.floor(min(system.sizing.controllers.most_modules / series * (1 + 1e-9), count)), 1)
    controllers = system.controllers
    if controllers.part.count is None:
        controllers = Bank(controllers.part, math.ceil(count / each))
    return replace(system, controllers=controllers, strings=StringCount(count, series, series, each))


def _given_cable_findings(site: Site, system: System) -> list[Finding]:
    if not site.electrical.cable:
        return []
    from roofplan.system.given_cables import check_given_cables  # it loads all the cable tables

    return check_given_cables(site, system)
