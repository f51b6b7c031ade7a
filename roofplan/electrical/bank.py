"""Within the battery bank: the leads of its strings, its busbars, and the current that it can bear."""

import math
from collections.abc import Iterator, Sequence

from roofplan.codes import code_of
from roofplan.electrical.cables.protection import isolator
from roofplan.electrical.cables.single import single_cable
from roofplan.electrical.equipment import BATTERY
from roofplan.electrical.result import BankLeads, Cable, Switchgear
from roofplan.electrical.switchgear import dc_voltage_class
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.site.wording import counted
from roofplan.topology.bus import BatteryBus
from roofplan.topology.model import Topology

_LEAD_M = 3
_LEAD_DROP = 0.01  # of the bus voltage
_ROUNDING = 1.01  # of a datasheet's current


def bank_leads(site: Site, bus: BatteryBus, batteries: int, cables: Sequence[Cable]) -> BankLeads | None:
    """Each battery string takes its share of the heavier way. A lone string is on the battery cables themselves."""
    strings = batteries // bus.batteries_in_series
    total_a = max(_drawn_a(cables), _fed_a(cables))
    if strings < 2 or not total_a:
        return None
    settings = site.electrical.model_copy(update={"battery_size": None})
    run = single_cable(
        "battery",
        settings,
        voltage=bus.lowest_v,
        length=_LEAD_M,
        current=total_a / strings,
        drop=_LEAD_DROP,
        circuits=strings,
    )
    poles = code_of(settings).fused_dc_poles
    return BankLeads(
        strings=strings,
        current=run.duty.current,
        size=run.size.name,
        area=run.size.area,
        parallel=run.parallel,
        length=_LEAD_M,
        fuse=Switchgear("fuse", run.duty.fuse or 0, dc_voltage_class(bus.charging_v), poles, is_ac=False, at=BATTERY),
        busbar_a=isolator(settings.continuous_factor * total_a, settings),
    )


def bank_findings(
    site: Site, topology: Topology, batteries: int, cables: Sequence[Cable], leads: BankLeads | None
) -> Iterator[Finding]:
    yield from _beyond_the_bank(site.battery or Battery(), topology, batteries, cables)
    if leads:
        size = leads.size if leads.parallel == 1 else f"{leads.parallel} × {leads.size}"
        message = (
            f"Each of the {leads.strings:,} battery strings carries up to {leads.current:,.1f} A: use {size} behind a "
            f"{leads.fuse.amperes:g} A fuse."
        )
        yield Finding("battery-leads", "info", message, f"Keep the leads equal and under {_LEAD_M} m, as billed.")


def _beyond_the_bank(
    battery: Battery, topology: Topology, batteries: int, cables: Sequence[Cable]
) -> Iterator[Finding]:
    series = topology.bus.batteries_in_series
    strings = batteries // series

    def finding(key: str, current_a: float, subject: str, limit: str) -> Iterator[Finding]:
        string_a = getattr(battery, key) * battery.capacity
        if not strings or current_a <= strings * string_a * _ROUNDING:
            return
        is_stated = key in battery.model_fields_set
        bears = "bears" if is_stated else "is taken to bear"
        message = f"{subject} {current_a:,.0f} A, and the battery bank {bears} {strings * string_a:,.0f} A."
        enough = counted(math.ceil(current_a / _ROUNDING / string_a) * series, "battery")
        remedy = f"Fit {enough}, or {limit}." + ("" if is_stated else f" Give battery.{key} from the datasheet.")
        yield Finding("battery-current", "warning" if is_stated or key == "discharge_rate" else "info", message, remedy)

    inverters = max(sum(cable.source == BATTERY for cable in cables), 1)
    each_a = math.floor(strings * battery.discharge_rate * battery.capacity / inverters)
    limit = f"limit each inverter to {each_a:,} A and give {topology.coupling.battery_to}.battery_current = {each_a}"
    yield from finding("discharge_rate", _drawn_a(cables), "The inverters can draw", limit)
    limit = f"limit their charge to {math.floor(strings * battery.charge_rate * battery.capacity):,} A in all"
    yield from finding("charge_rate", _fed_a(cables), "The controllers can give", limit)


def _drawn_a(cables: Sequence[Cable]) -> float:
    return sum(cable.current for cable in cables if cable.source == BATTERY)


def _fed_a(cables: Sequence[Cable]) -> float:
    return sum(cable.current for cable in cables if cable.destination == BATTERY)
