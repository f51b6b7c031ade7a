"""A site's topology. No later step asks the site file what kind of system it has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Controller, Inverter
from roofplan.site.tables.parts.module_electronics import PowerOptimiser
from roofplan.site.tables.parts.plant import Battery
from roofplan.topology.bus import BatteryBus, mismatches
from roofplan.topology.couplings import HYBRID, Coupling, choose_coupling, connection_keys, system_kind
from roofplan.topology.power_optimisers import (
    missing_optimiser_findings,
    require_inverter_for_optimisers,
    why_optimisers_are_missing,
)
from roofplan.topology.ratings import missing_for_wiring, module_ratings
from roofplan.topology.tables import SystemTables
from roofplan.topology.window import Holds, StringLimits, StringWindow

_BATTERY_TABLES = ("battery", "controller", "battery_inverter")
_BATTERY_SIZING_KEYS = ("autonomy_days", "temperature_factor", "rate_factor", "modules_in_series")
_EVERY_MONTH = tuple(range(1, 13))


@dataclass(frozen=True, eq=False)
class Topology:
    coupling: Coupling
    on_grid: bool
    bus: BatteryBus
    """Of no meaning without a battery."""
    inverter: Inverter
    controller: Controller
    battery_inverter: Inverter
    """Whichever inverter the battery goes to. These three are the site's tables, or else their defaults."""
    power_optimiser: PowerOptimiser | None
    months_in_use: tuple[int, ...]
    """January is 1. Only an off-grid system may stand idle for a season."""
    string_limits: StringLimits | None
    """None where the ratings that bound a string are not known."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def kind(self) -> str:
        """As `system.kind` puts it, for messages."""
        if not self.on_grid:
            return "off-grid"
        return "hybrid" if self.has_battery else "grid-tied"

    @property
    def description(self) -> str:
        """As in "AC-coupled, on the grid"."""
        fitted = " with power optimisers" if self.has_power_optimisers else ""
        return f"{self.coupling.name}{fitted}, {'on' if self.on_grid else 'off'} the grid"

    @property
    def has_battery(self) -> bool:
        return self.coupling.battery_to is not None

    @property
    def has_controllers(self) -> bool:
        return self.coupling.strings_to == "controller"

    @property
    def has_microinverters(self) -> bool:
        return self.inverter.kind == "micro"

    @property
    def has_power_optimisers(self) -> bool:
        return self.power_optimiser is not None

    @property
    def is_ac_coupled(self) -> bool:
        return self.coupling.battery_to == "battery_inverter"

    @property
    def array_feeds_battery_bus(self) -> bool:
        """Whether the array's power reaches the battery as DC, and the load through the battery's inverter."""
        return self.coupling.battery_to == "inverter"

    def with_parts_of(self, site: Site) -> "Topology":
        """For a site that differs only in its counts."""
        return replace(
            self,
            **_parts(site, self.coupling),
            string_limits=self.string_limits and replace(self.string_limits, site=site),
        )

    def string_window(self, modules: int, holds: Holds | None = None) -> StringWindow | None:
        return self.string_limits.window(modules, holds) if self.string_limits else None


def topology_of(site: Site) -> Topology:
    """Validate the site's system. A pairing with which nothing works raises `InputError`."""
    return _topology(SystemTables.of(site))


@lru_cache(maxsize=8)
def _topology(tables: SystemTables) -> Topology:
    site = tables.site
    kind = system_kind(site)
    on_grid = kind != "off-grid"
    coupling, findings = choose_coupling(site, on_grid=on_grid, wants_battery=kind != "grid-tied")
    require_inverter_for_optimisers(site, coupling)
    findings += missing_optimiser_findings(site, coupling)
    bus = BatteryBus.of(site)
    if coupling.battery_to:
        on_the_bus = {table: getattr(site, table) for table in (coupling.battery_to, "controller")}
        made_for_v = {table: part.battery_voltage for table, part in on_the_bus.items() if part}
        findings += mismatches(bus, site.battery or Battery.left_out(), made_for_v)
    return Topology(
        coupling=coupling,
        on_grid=on_grid,
        bus=bus,
        **_parts(site, coupling),
        months_in_use=_EVERY_MONTH if on_grid else site.sizing.months,
        string_limits=_string_limits(site, coupling, bus),
        findings=(*findings, *_unused_keys(site, kind)),
        assumptions=tuple(_assumptions(site, kind, coupling)),
    )


def _parts(site: Site, coupling: Coupling) -> dict[str, Any]:
    inverter = site.inverter or Inverter.left_out()
    own_inverter = site.battery_inverter if coupling.battery_to == "battery_inverter" else None
    return {
        "inverter": inverter,
        "controller": site.controller or Controller.left_out(),
        "battery_inverter": own_inverter or inverter,
        "power_optimiser": site.power_optimiser,
    }


def _string_limits(site: Site, coupling: Coupling, bus: BatteryBus) -> StringLimits | None:
    """With no roof nothing is wired, so strings are held only to limits that the site file states."""
    device: Inverter | Controller | None = getattr(site, coupling.strings_to)
    states_limits = site.power_optimiser or (device and device.max_voltage)
    if missing_for_wiring(site) or why_optimisers_are_missing(site, coupling) or not (site.roof or states_limits):
        return None
    return StringLimits(site, coupling, bus, module_ratings(site))


def _assumptions(site: Site, kind: str, coupling: Coupling) -> Iterator[Assumption]:
    if site.system.kind is None and (site.load or site.sizing.daily_ah or kind != "grid-tied"):
        yield Assumption("system.kind", kind)
    if coupling is HYBRID and site.inverter and not (site.inverter.kind or site.inverter.battery_voltage):
        yield Assumption("inverter.kind", "hybrid, with a battery port")


def _unused_keys(site: Site, kind: str) -> Iterator[Finding]:
    """What the site file states and this kind of system has no use for."""
    if site.trunk and not (site.inverter and site.inverter.kind == "micro"):
        yield Finding("setting-unused", "warning", "[trunk] is not used: there are no microinverters.", "Remove it.")
    stated = site.sizing.changed_keys()
    if kind == "off-grid":
        if keys := connection_keys(site):
            message = f"The system is off-grid, so the design leaves out {' and '.join(keys)}."
            yield Finding("grid-unused", "warning", message, 'Set system.kind = "hybrid" if it has a grid.')
        elif site.system.kind is None and site.grid.has_tariff:
            message = "The system is taken as off-grid, and its tariff is only compared with."
            yield Finding("grid-unused", "info", message, 'Set system.kind = "hybrid" if it has a grid.')
        return
    if "months" in stated:
        message = f"sizing.months is not used: it is for off-grid systems, and a {kind} one runs all year."
        remedy = "Remove it. For a seasonal load, give load.monthly_kwh_per_day."
        yield Finding("setting-unused", "warning", message, remedy)
    idle = [f"[{table}]" for table in _BATTERY_TABLES if getattr(site, table)]
    idle += [f"sizing.{key}" for key in _BATTERY_SIZING_KEYS if key in stated]
    if kind == "grid-tied" and idle:
        message = f"A grid-tied system has no battery, so the design leaves out {' and '.join(idle)}."
        yield Finding("battery-unused", "warning", message, 'Set system.kind = "hybrid" or "off-grid" for one.')
