"""The `strings`, `devices`, `cables` and `wiring` sections."""

from typing import Any, get_args

from roofplan.electrical.cables.sizing import CableRun
from roofplan.electrical.result import BankLeads, Cable, Device, String, Switchgear, TrunkBranch, Wiring
from roofplan.site.frame import Floats
from roofplan.site.tables.electrical import Polymer
from roofplan.system.model import System


def wiring_sections(system: System) -> dict[str, Any]:
    """Those of a system that is not wired are left out."""
    if (wiring := system.wiring) is None or system.stringing is None:
        return {}
    return {
        "wiring": _totals(wiring, system.stringing.window.ratings.min_temperature),
        "strings": [_string(string) for string in wiring.strings],
        "devices": [_device(device) for device in wiring.devices],
        "cables": [_cable(cable) for cable in wiring.cables],
        "branches": [_branch(branch) for branch in wiring.branches],
    }


def run_section(run: CableRun) -> dict[str, Any]:
    """One cable outside a plan, under the keys that a plan's cables have."""
    duty = run.duty
    return {
        "size": run.size.name,
        "area_mm2": round(run.size.area, 3),
        "metal": run.metal,
        "parallel": run.parallel,
        "kind": duty.kind,
        "phases": duty.phases,
        "length_m": round(duty.length, 3),
        "current_a": round(duty.current, 3),
        "voltage_v": duty.voltage,
        "ambient_c": run.ambient,
        "derating": round(run.derating, 4),
        "ampacity_a": round(run.ampacity, 3),
        "temperature_c": round(run.temperature, 1),
        "drop_v": round(run.drop_volts, 4),
        "drop_percent": round(100 * run.drop, 4),
        "limit_percent": round(100 * duty.drop_limit, 4),
        "loss_w": round(run.loss, 2),
        "fuse_a": duty.fuse,
        "insulation": _insulation(run.insulation.name),
        "voltage_rating_v": run.insulation.volts,
        "neutral_size": run.neutral.name if run.neutral else None,
        "earth_size": run.earth.name if run.earth else None,
        "conduit": run.raceway.name,
        "fill": _rounded(run.raceway.fill),
    }


def _totals(wiring: Wiring, coldest_c: float) -> dict[str, Any]:
    return {
        "strings": len(wiring.strings),
        "inverters": wiring.count("inverter"),
        "battery_inverters": wiring.count("battery-inverter"),
        "controllers": wiring.count("controller"),
        "combiners": wiring.count("combiner"),
        "modules_left_out": wiring.layout.unstrung,
        "min_temperature_c": coldest_c,
        "worst_drop_percent": round(wiring.worst_drop_percent, 3),
        "dc_loss_percent": round(100 * wiring.dc_loss_fraction, 3),
        "ac_loss_percent": round(100 * wiring.ac_loss_fraction, 3),
        "loss_w": round(sum(cable.loss for cable in wiring.cables), 1),
        "tray_m": round(wiring.tray_length, 1),
        "battery_leads": _bank(wiring.bank) if wiring.bank else None,
    }


def _string(string: String) -> dict[str, Any]:
    return {
        "id": string.id,
        "modules": (string.modules + 1).tolist(),
        "device": string.device,
        "input": string.input,
        "leapfrog": string.is_leapfrogged,
        "voc_cold_v": round(string.voc_cold, 2),
        "vmp_hot_v": round(string.vmp_hot, 2),
        "max_voltage_v": string.max_voltage,
        "path_drop_percent": round(string.path_drop_percent, 3),
    }


def _device(device: Device) -> dict[str, Any]:
    return {
        "id": device.id,
        "kind": device.kind,
        "position": _points(device.position),
        "rating": device.rating,
        "dc_power_w": round(device.dc_power, 1),
    }


def _cable(cable: Cable) -> dict[str, Any]:
    entry = {
        "id": cable.id,
        "kind": cable.kind,
        "from": cable.source,
        "to": cable.destination,
        "length_m": round(cable.length, 3),
        "current_a": round(cable.current, 3),
        "voltage_v": round(cable.voltage, 2),
        "phases": cable.phases,
        "size": cable.size,
        "area_mm2": round(cable.area, 3),
        "metal": cable.metal,
        "conductors": cable.conductors,
        "parallel": cable.parallel,
        "neutral_size": cable.neutral_size,
        "earth_size": cable.earth_size,
        "design_current_a": round(cable.design_current, 3),
        "circuits": cable.circuits,
        "derating": round(cable.derating, 4),
        "ampacity_a": round(cable.ampacity, 3),
        "temperature_c": round(cable.temperature, 1),
        "drop_percent": round(cable.drop_percent, 4),
        "limit_percent": round(cable.limit_percent, 4),
        "loss_w": round(cable.loss, 2),
        "fuse_a": cable.fuse,
        "isolator_a": cable.isolator,
        "protected_at": cable.protected_at,
        "switchgear": [switchgear_entry(gear) for gear in cable.switchgear],
        "insulation": _insulation(cable.insulation),
        "voltage_rating_v": cable.voltage_rating,
        "cores": cable.cores,
        "conduit": cable.conduit,
        "fill": _rounded(cable.fill),
        "route": _points(cable.route),
    }
    if cable.return_route is not None:
        entry |= {"return_route": _points(cable.return_route), "jumpers": [_points(way) for way in cable.jumpers]}
    return entry


def switchgear_entry(gear: Switchgear) -> dict[str, Any]:
    return {
        "kind": gear.kind,
        "current_a": gear.amperes,
        "voltage_v": gear.volts,
        "poles": gear.poles,
        "supply": "ac" if gear.is_ac else "dc",
        "at": gear.at,
    }


def _branch(branch: TrunkBranch) -> dict[str, Any]:
    return {
        "junction_box": branch.junction_box,
        "inverters": list(branch.inverters),
        "trunks": list(branch.trunks),
        "home_run": branch.home_run,
        "spacing_m": branch.spacing,
        "drops": branch.drops,
        "sealing_caps": branch.sealing_caps,
        "terminators": branch.terminators,
    }


def _bank(bank: BankLeads) -> dict[str, Any]:
    return {
        "strings": bank.strings,
        "current_a": round(bank.current, 3),
        "size": bank.size,
        "parallel": bank.parallel,
        "length_m": bank.length,
        "fuse": switchgear_entry(bank.fuse),
        "busbar_a": bank.busbar_a,
    }


def _insulation(name: str) -> str:
    """As `electrical.insulation` spells it, where it is one of those."""
    return name.lower() if name.lower() in get_args(Polymer) else name


def _rounded(share: float | None) -> float | None:
    return None if share is None else round(share, 3)


def _points(points: Floats) -> list[Any]:
    return (points.round(3) + 0.0).tolist()  # adding 0 turns −0 into 0
