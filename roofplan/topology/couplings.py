"""The kinds of system, and which of them a site file describes."""

from dataclasses import dataclass
from typing import Literal

from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Inverter

_CONNECTION_KEYS = ("export_tariff", "metering", "import_limit", "export_limit", "outage", "random_outages")
"""Keys of `[grid]` that only a connected site has. An off-grid one may give a tariff, to be compared with."""
_OFF_GRID_METHODS = ("amp-hour", "design-factor", "worst-month")


@dataclass(frozen=True)
class Coupling:
    """Which device takes the strings and which the battery, each named by its table in the site file."""

    name: str
    strings_to: Literal["inverter", "controller"]
    battery_to: Literal["inverter", "battery_inverter"] | None


STRING = Coupling("string", strings_to="inverter", battery_to=None)
MICRO = Coupling("micro", strings_to="inverter", battery_to=None)
DC_COUPLED = Coupling("DC-coupled", strings_to="controller", battery_to="inverter")
ALL_IN_ONE = Coupling("all-in-one", strings_to="inverter", battery_to="inverter")
HYBRID = Coupling("hybrid", strings_to="inverter", battery_to="inverter")
AC_COUPLED = Coupling("AC-coupled", strings_to="inverter", battery_to="battery_inverter")


def connection_keys(site: Site) -> list[str]:
    """The keys by which the site file tells of a grid connection."""
    return [f"grid.{key}" for key in _CONNECTION_KEYS if getattr(site.grid, key)]


def system_kind(site: Site) -> Literal["off-grid", "grid-tied", "hybrid"]:
    """`system.kind`, or what the rest of the file implies."""
    if site.system.kind:
        return site.system.kind
    if not (site.battery or site.controller or site.battery_inverter):
        return "grid-tied"
    if site.sizing.method in _OFF_GRID_METHODS:
        return "off-grid"
    forbids_export = site.grid.export_limit == 0
    has_grid_inverter = site.battery_inverter or not has_battery_port(site.inverter or Inverter.left_out())
    buys_through_it = has_grid_inverter and site.grid.has_tariff
    buys_by_time = site.grid.period or site.grid.rate_file or site.grid.price_file or site.grid.demand_charge
    return "hybrid" if connection_keys(site) or forbids_export or buys_through_it or buys_by_time else "off-grid"


def has_battery_port(inverter: Inverter) -> bool:
    return inverter.kind not in ("string", "micro") or inverter.battery_voltage is not None


def choose_coupling(site: Site, *, on_grid: bool, wants_battery: bool) -> tuple[Coupling, list[Finding]]:
    """The one way in which the site's parts can be joined.

    A pairing with which nothing works raises `InputError`. On the grid the array works without the battery, so a
    battery that has nowhere to go is left out, with an error finding.
    """
    inverter = site.inverter or Inverter.left_out()
    without_battery = MICRO if inverter.kind == "micro" else STRING
    if not wants_battery:
        _require_pv_input(site, inverter, 'Set system.kind = "hybrid" and add [battery] and [controller], or choose')
        return without_battery, []
    if site.battery_inverter:
        _require_pv_input(site, inverter, "Beside [battery_inverter], choose")
        if site.controller:
            cause = "the strings cannot go both to a [controller] and to an AC-coupled inverter."
            remedy = "Drop [controller]; or drop [inverter], and rename [battery_inverter] to [inverter]."
            raise InputError(site.place("controller"), cause, remedy)
        return AC_COUPLED, []
    if not has_battery_port(inverter):
        cause = f"a {inverter.kind} inverter has no battery port, and there is no battery inverter"
        remedy = 'Add [battery_inverter] to couple the battery on the AC side, or choose an inverter of kind "hybrid".'
        if site.controller:
            remedy = 'Beside [controller], choose an inverter of kind "battery".'
        if site.controller or not on_grid:
            raise InputError(site.place("inverter.kind"), f"{cause}.", remedy)
        if site.battery and site.battery.count == 0:
            return without_battery, []
        message = f"The battery is left out of the design: {cause}."
        return without_battery, [Finding("battery-not-wired", "error", message, remedy)]
    if site.controller or inverter.kind == "battery":
        return DC_COUPLED, []
    if on_grid:
        return HYBRID, []
    takes_strings = inverter.kind or inverter.max_voltage
    return ALL_IN_ONE if takes_strings else DC_COUPLED, []


def _require_pv_input(site: Site, inverter: Inverter, remedy_start: str) -> None:
    if inverter.kind == "battery":
        cause = "a battery inverter has no PV input, so nothing takes the strings."
        raise InputError(site.place("inverter.kind"), cause, f'{remedy_start} an inverter of kind "string" or "micro".')
