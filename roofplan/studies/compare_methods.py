"""The sizing methods side by side."""

from collections.abc import Iterable

from roofplan.plan import required_system
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Inverter
from roofplan.site.tables.parts.prices import PARTS
from roofplan.sizing.counts import OFF_GRID_METHODS
from roofplan.system.model import System
from roofplan.topology.couplings import has_battery_port


def compare_methods(site: Site) -> tuple[list[System], dict[str, str]]:
    """What each method asks for with no quantity given, and the reason for each that cannot be used.

    The off-grid methods size the site as if it had no grid, and yearly-use as if it had one and no battery.
    """
    if site.load is None:
        raise InputError(site.place("load"), "there is no load to compare the methods on.", "Add [load].")
    sized: list[System] = []
    refused: dict[str, str] = {}
    for method in (*OFF_GRID_METHODS, "yearly-use", *(["wind"] if site.turbine else [])):
        try:
            sized.append(required_system(_by_method(site, method)))
        except InputError as error:
            refused[method] = f"{error.cause} {error.remedy}"
    return sized, refused


def shared_assumptions(each: Iterable[Iterable[Assumption]]) -> list[Assumption]:
    """The assumptions of several results, with each key once."""
    values: dict[str, dict[str, None]] = {}
    for assumptions in each:
        for assumption in assumptions:
            values.setdefault(assumption.key, {})[assumption.value] = None
    return [Assumption(key, " or ".join(seen) if len(seen) <= 3 else "varies") for key, seen in values.items()]


def _by_method(site: Site, method: str) -> Site:
    on_grid = method == "yearly-use"
    parts = {name: part.model_copy(update={"count": None}) for name in PARTS if (part := getattr(site, name))}
    if site.inverter and not _can_serve(site, site.inverter, on_grid=on_grid):
        parts["inverter"] = None
    settings = {
        "system": site.system.model_copy(update={"kind": "grid-tied" if on_grid else "off-grid"}),
        "sizing": site.sizing.model_copy(update={"method": method, "daily_ah": None}),
        "layout": site.layout.model_copy(update={"modules": None, "kwp": None}),
    }
    return site.model_copy(update=parts | settings)


def _can_serve(site: Site, inverter: Inverter, *, on_grid: bool) -> bool:
    """If the site's own inverter cannot, the method is given a generic one."""
    if on_grid:
        return inverter.kind != "battery"
    return has_battery_port(inverter) or site.battery_inverter is not None
