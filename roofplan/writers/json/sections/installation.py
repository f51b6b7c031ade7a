"""The `installation` section."""

from dataclasses import asdict
from typing import Any

from roofplan.electrical.installation.result import Connection, Feeder, Installation, Label, Rcd, SurgeDevice
from roofplan.writers.json.sections.wiring import run_section, switchgear_entry


def installation_section(installation: Installation) -> dict[str, Any]:
    disconnect, shutdown, earthing = installation.disconnect, installation.rapid_shutdown, installation.earthing
    return {
        "connection": installation.connection and _connection(installation.connection),
        "disconnect": disconnect and switchgear_entry(disconnect.switch) | {"added": disconnect.is_added},
        "rapid_shutdown": shutdown
        and {
            "means": shutdown.means,
            "devices": shutdown.devices,
            "initiator": "own-switch" if shutdown.has_own_switch else "disconnect",
        },
        "earthing": {
            "bond_size": earthing.size,
            "bond_length_m": round(earthing.length, 1),
            "lugs": earthing.lugs,
            "own_electrode": earthing.has_own_electrode,
        },
        "surge_devices": [_surge_device(device) for device in installation.surge_devices],
        "rcds": [_rcd(rcd) for rcd in installation.rcds],
        "fault_detectors": installation.fault_detectors,
        "labels": [_label(label) for label in installation.labels],
        "provisions": [asdict(provision) for provision in installation.provisions],
        "to_confirm": [{"text": item.text, "keys": list(item.keys)} for item in installation.to_confirm],
    }


def _connection(connection: Connection) -> dict[str, Any]:
    worked = connection.busbar_sum
    return {
        "method": connection.method,
        "source_current_a": round(connection.source_a, 3),
        "voltage_v": connection.volts,
        "phases": connection.phases,
        "breaker_a": connection.breaker_a,
        "busbar_a": connection.busbar_a,
        "main_breaker_a": connection.main_breaker_a,
        "sum_a": worked and round(worked.total_a, 3),
        "allowed_a": worked and round(worked.allowed_a, 3),
        "feeder": connection.feeder and _feeder(connection.feeder),
    }


def _feeder(feeder: Feeder) -> dict[str, Any]:
    return run_section(feeder.run) | {
        "protection": switchgear_entry(feeder.protection),
        "board_busbar_a": feeder.busbar_a,
    }


def _surge_device(device: SurgeDevice) -> dict[str, Any]:
    return {
        "place": device.place,
        "cables": list(device.cables),
        "voltage_v": device.volts,
        "discharge_ka": device.discharge_ka,
        "short_circuit_a": device.short_circuit_a,
        "present": device.is_present,
    }


def _rcd(rcd: Rcd) -> dict[str, Any]:
    return {"cable": rcd.cable, "type": rcd.kind, "current_a": rcd.amperes, "trip_ma": rcd.trip_ma, "poles": rcd.poles}


def _label(label: Label) -> dict[str, Any]:
    entry = {"kind": label.kind, "title": label.title, "lines": list(label.lines), "where": label.where}
    return entry | {"count": label.count} | asdict(label.form)
