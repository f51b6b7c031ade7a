"""From a layout and its equipment to strings, devices and cables."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from roofplan.codes import code_of
from roofplan.electrical import checks
from roofplan.electrical.array_side import ArraySide
from roofplan.electrical.bank import bank_findings, bank_leads
from roofplan.electrical.cables.sizing import CableRun, circuits_per_tray
from roofplan.electrical.circuits import Circuits
from roofplan.electrical.equipment import BACKUP, BATTERY, Equipment, Stringing, device_id
from roofplan.electrical.micro import MicroSide
from roofplan.electrical.optimised import optimised_inputs
from roofplan.electrical.plant_side import PlantSide
from roofplan.electrical.result import Cable, String, Wiring
from roofplan.electrical.routing.places import find_places
from roofplan.electrical.routing.routes import Router
from roofplan.electrical.stringing.groups import Group, group_modules
from roofplan.electrical.stringing.inputs import assign_inputs
from roofplan.electrical.stringing.notes import leads_assumed, stringing_findings
from roofplan.electrical.summary import code_findings, idle_settings, route_findings, settings_assumed
from roofplan.electrical.switchgear import with_switchgear
from roofplan.electrical.trunk import TrunkCable
from roofplan.layout.result import Layout
from roofplan.site.findings import Progress, no_progress
from roofplan.site.model import Site
from roofplan.topology.model import Topology
from roofplan.topology.supply import supply_findings


def wire(
    site: Site, topology: Topology, layout: Layout, equipment: Equipment, *, progress: Progress = no_progress
) -> Wiring:
    """Chain the modules into their strings, place the equipment, and route and size every cable."""
    stringing = equipment.stringing
    assert stringing, "only equipment with strings is wired"
    worked = layout.as_worked()
    groups = group_modules(worked, has_module_electronics=topology.has_power_optimisers or topology.has_microinverters)
    has_battery = topology.has_controllers or equipment.batteries > 0
    places = find_places(site, worked, devices=_devices_on_the_wall(topology, equipment), has_battery=has_battery)
    circuits = Circuits(site.electrical)
    plant = PlantSide(site, topology, worked, places, circuits)

    routers: list[Router] = []
    micros = MicroSide(plant, stringing.window, TrunkCable(site, equipment.inverters.part))
    if topology.has_microinverters:
        micros.wire(groups, progress)
        strings, dc_loss_w, conduit_m = micros.strings, 0.0, 0.0
    else:
        routers = [Router(worked, station, site.electrical.cable_clearance) for station in places.stations]
        strings, array = _wire_strings(plant, equipment, stringing, routers, groups, progress)
        dc_loss_w, conduit_m = array.loss_w, array.conduit_m
    if topology.has_controllers:
        plant.wire_battery_inverters(equipment.inverters, "inverter")
    if has_battery:
        plant.wire_battery_inverters(equipment.battery_inverters, "battery-inverter")
        plant.add_battery(equipment.battery_kwh)
    if plant.ac_power_w:
        on_the_board = [bank.part for bank in (equipment.inverters, equipment.battery_inverters) if bank.part.phases]
        plant.add_board(max(on_the_board, key=lambda part: part.phases or 1))
    route_m, trays_m = (
        conduit_m + _tray_m(routers, plant.routers.values(), most)
        for most in (math.inf, circuits_per_tray(site.electrical))
    )
    routers += plant.routers.values()
    strings = _with_path_drops(strings, circuits.cables, micros.heads)
    cables = with_switchgear(circuits.cables, strings, code_of(site.electrical), battery_v=topology.bus.charging_v)
    bank = bank_leads(site, topology.bus, equipment.batteries, cables)

    findings = (
        *code_findings(site),
        *supply_findings(site.inverter, equipment.inverters.part, "inverter"),
        *supply_findings(site.battery_inverter, equipment.battery_inverters.part, "battery_inverter"),
        *circuits.findings,
        *checks.cable_findings(
            [f"Cable {cable.id}" for cable in circuits.cables],
            circuits.runs,
            ids=[cable.id for cable in circuits.cables],
        ),
        *checks.thick_string_findings(circuits.cables),
        *stringing_findings(site, worked, strings, circuits.cables),
        *route_findings(routers),
        *bank_findings(site, topology, equipment.batteries, cables, bank),
        *idle_settings(site, topology, circuits.cables),
    )
    return Wiring(
        layout=layout,
        strings=tuple(strings),
        devices=tuple(circuits.devices),
        cables=tuple(cables),
        runs=tuple(circuits.runs),
        worst_drop_percent=max(string.path_drop_percent for string in strings),
        dc_loss_fraction=dc_loss_w / (layout.kwp * 1000),
        ac_loss_fraction=plant.ac_loss_w / plant.ac_power_w if plant.ac_power_w else 0.0,
        findings=findings,
        assumptions=(
            *places.assumptions,
            *micros.assumptions,
            *leads_assumed(site, strings),
            *settings_assumed(site, topology.bus, circuits.runs),
        ),
        tray_length=route_m,
        trays_to_buy=trays_m,
        bank=bank,
        branches=tuple(micros.branches),
    )


def with_feeder(wiring: Wiring, feeder: CableRun) -> Wiring:
    """Every path goes on through it. At unity power factor, the share of the power lost is that of the voltage."""
    percent = 100 * feeder.drop
    return replace(
        wiring,
        strings=tuple(replace(each, path_drop_percent=each.path_drop_percent + percent) for each in wiring.strings),
        worst_drop_percent=wiring.worst_drop_percent + percent,
        ac_loss_fraction=wiring.ac_loss_fraction + feeder.drop,
    )


def _tray_m(of_array: Iterable[Router], of_plant: Iterable[Router], circuits_in_each: float) -> float:
    return sum(
        router.tray_length(clipped_along_rows=is_clipped, circuits_in_each=circuits_in_each)
        for routers, is_clipped in ((of_array, True), (of_plant, False))
        for router in routers
    )


def _devices_on_the_wall(topology: Topology, equipment: Equipment) -> int:
    inverters = 1 if topology.has_microinverters else equipment.inverters.count
    return inverters + equipment.battery_inverters.count + equipment.controllers.count


def _wire_strings(
    plant: PlantSide,
    equipment: Equipment,
    stringing: Stringing,
    routers: list[Router],
    groups: list[Group],
    progress: Progress,
) -> tuple[list[String], ArraySide]:
    """Wire the strings and the devices that they feed."""
    progress("Finding cable routes", 0, len(routers))
    distances = np.array([router.distances for router in routers])
    allocation, ratings = stringing.allocation, stringing.window.ratings
    if plant.topology.has_power_optimisers:
        on_each = equipment.inverters.part.inputs
        inputs, stations = optimised_inputs(plant.layout, groups, stringing, on_each, distances, progress)
    else:
        inputs, stations = assign_inputs(groups, allocation, distances, progress)
    array = ArraySide(plant.site, stringing.window, plant.places, routers, plant.circuits)
    strings = array.wire(inputs, progress)
    # Strings are shared out afresh on the roof, so each device's load is counted from what it got.
    on_each_device: dict[str, list[int]] = {
        device_id(stringing.window.device.kind, n + 1): [] for n in range(len(stations))
    }
    for string in strings:
        on_each_device[string.device].append(len(string.modules))
    watts = [ratings.power * sum(lengths) for lengths in on_each_device.values()]
    if plant.topology.has_controllers:
        amperes = [ratings.imp * len(lengths) for lengths in on_each_device.values()]
        plant.wire_controllers(equipment.controllers.part, stations, watts, amperes)
    else:
        on_battery = equipment.batteries > 0 and plant.topology.array_feeds_battery_bus
        plant.wire_inverters(equipment.inverters.part, stations, watts, on_battery=on_battery)
    return strings, array


def _with_path_drops(strings: list[String], cables: list[Cable], heads: dict[str, str]) -> list[String]:
    """Sum the drops from each string to the board; past the battery, by its worst inverter."""
    onward: dict[str, list[Cable]] = {}
    for cable in cables:
        if cable.destination != BACKUP:
            onward.setdefault(cable.source, []).append(cable)

    def drop(node: str) -> float:
        return max((cable.drop_percent + beyond(cable.destination) for cable in onward.get(node, ())), default=0.0)

    def beyond(node: str) -> float:
        return past_battery if node == BATTERY else drop(node)

    past_battery = drop(BATTERY)
    return [replace(string, path_drop_percent=drop(heads.get(string.device, string.id))) for string in strings]
