"""What is said of the system as a whole: its worst path, what was left undone, and what was assumed."""

from collections.abc import Iterator, Sequence
from typing import get_args

from roofplan.codes import CODES
from roofplan.electrical.cables.sizing import CableRun, laying_assumed
from roofplan.electrical.equipment import BACKUP
from roofplan.electrical.result import Cable, String
from roofplan.electrical.routing.routes import Router
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.model import Site
from roofplan.site.tables.electrical import CableKind
from roofplan.topology.bus import BatteryBus
from roofplan.topology.model import Topology


def path_findings(site: Site, strings: Sequence[String]) -> Iterator[Finding]:
    worst = max(strings, key=lambda string: string.path_drop_percent)
    limit = site.electrical.total_drop
    if limit and worst.path_drop_percent > 100 * limit:
        message = (
            f"From {worst.id} to the board the cables drop {worst.path_drop_percent:.2f} %, over {100 * limit:g} %."
        )
        yield Finding("path-drop", "error", message, "Lower electrical.dc_drop, battery_drop or ac_drop.").at(worst.id)


def route_findings(routers: Sequence[Router]) -> Iterator[Finding]:
    if crossings := [point for router in routers for point in router.crossings]:
        x, y = crossings[0]
        message = f"There is no clear way for some cables: they cross an obstacle or an edge near [{x:.1f}, {y:.1f}]."
        remedy = "Bridge it on site, or move electrical.equipment."
        yield Finding("route-blocked", "warning", message, remedy).at((float(x), float(y)))


def code_findings(site: Site) -> Iterator[Finding]:
    """US fire rules go with US wiring, whose limits are lower."""
    presets = {table.rules for table in (site.layout, *site.roof) if table.rules.startswith("ifc")}
    if presets and "code" not in site.electrical.model_fields_set:
        message = f"The layout follows US fire rules ({min(presets)}), but the wiring is to IEC rules, in mm²."
        remedy = 'Set electrical.code = "nec", which holds a home to 600 V; or "iec" if that is meant.'
        yield Finding("code-assumed", "warning", message, remedy)


def idle_settings(site: Site, topology: Topology, cables: Sequence[Cable]) -> Iterator[Finding]:
    """The keys that were given and do nothing here, lest a size be thought checked or a rule applied."""
    settings = site.electrical
    kinds = {cable.kind for cable in cables}
    idle = {f"{kind}_size": f"there is no {kind} cable" for kind in get_args(CableKind) if kind not in kinds}
    for is_idle, why, keys in (
        ("array" not in kinds, "no strings meet in a combiner", ["combiner_positions"]),
        (all(cable.destination != BACKUP for cable in cables), "nothing is backed up", ["backup_position"]),
        ("battery" not in kinds, "no battery is wired", ["battery_position"]),
        (topology.has_microinverters, "microinverters have no strings", ["string_length", "strings_per_input"]),
        (not topology.has_microinverters, "there are no microinverters", ["branch_current"]),
        *((name != settings.code, f'it needs code = "{name}"', code.own_keys) for name, code in CODES.items()),
    ):
        if is_idle:
            idle |= dict.fromkeys(keys, why)
    for key, why in idle.items():
        if key in settings.model_fields_set and getattr(settings, key):
            yield Finding("electrical-key-unused", "warning", f"electrical.{key} is not used: {why}.", "Remove it.")


def settings_assumed(site: Site, bus: BatteryBus, runs: Sequence[CableRun]) -> list[Assumption]:
    """The defaults that bear on these cables."""
    settings = site.electrical
    kinds = {run.duty.kind for run in runs}
    limits = {"string": "dc_drop", "battery": "battery_drop", "ac": "ac_drop"}
    keys = ["code", "conductor", "allowance", "tail", *(key for kind, key in limits.items() if kind in kinds)]
    if not all(run.duty.on_roof for run in runs):
        keys.append("room_temperature")
    notes = assumed(settings, "electrical", *keys) + laying_assumed(runs)
    roof_air_c = [run.ambient for run in runs if run.duty.on_roof]
    if settings.roof_temperature is None and roof_air_c:
        notes.append(Assumption("electrical.roof_temperature", f"{max(roof_air_c):g}"))
    if "battery" in kinds and settings.lowest_battery_voltage is None:
        notes.append(Assumption("electrical.lowest_battery_voltage", f"{bus.lowest_v:g}"))
    if "string" in kinds and site.module.max_series_fuse is None and not site.power_optimiser:
        notes.append(Assumption("module.max_series_fuse", "the smallest fuse that suits a string"))
    return notes
