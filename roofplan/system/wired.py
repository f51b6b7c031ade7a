"""A system with its cables. Importing this loads scipy."""

from dataclasses import replace

from roofplan.codes import code_of
from roofplan.electrical.equipment import Bank
from roofplan.electrical.installation.install import install
from roofplan.electrical.summary import path_findings
from roofplan.electrical.wire import wire, with_feeder
from roofplan.site.findings import Assumption, Finding, Progress
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Inverter
from roofplan.system.model import System
from roofplan.topology.input_device import with_guesses
from roofplan.topology.ratings import missing_for_wiring
from roofplan.topology.supply import ac_supply


def with_wiring(site: Site, system: System, progress: Progress) -> System:
    """As it was where there is no roof, or no string to wire."""
    if system.layout is None:
        return system
    if missing := missing_for_wiring(site):
        message = f"Strings and cables are not designed, for want of {', '.join(missing)}."
        finding = Finding("not-wired", "warning", message, "Give them from the datasheet.")
        return replace(system, findings=(*system.findings, finding))
    if system.stringing is None:
        return system
    inverters, of_inverters = _with_supply(site, system.inverters, "inverter")
    battery_inverters, of_battery = _with_supply(site, system.battery_inverters, "battery_inverter")
    supplied = replace(system, inverters=inverters, battery_inverters=battery_inverters)
    wiring = wire(site, system.topology, system.layout, supplied, progress=progress)
    assumptions = (*system.assumptions, *of_inverters, *of_battery, *wiring.assumptions)
    installation = install(site, system.topology, supplied, wiring, system.racking, assumptions)
    if feeder := installation.feeder:
        wiring = with_feeder(wiring, feeder.run)
    wiring = replace(wiring, findings=(*wiring.findings, *path_findings(site, wiring.strings)))
    return replace(
        supplied,
        wiring=wiring,
        installation=installation,
        findings=(*system.findings, *wiring.findings, *installation.findings),
        assumptions=(*assumptions, *installation.assumptions),
    )


def _with_supply(site: Site, bank: Bank[Inverter], table: str) -> tuple[Bank[Inverter], list[Assumption]]:
    """An inverter that takes no strings has had no need of its AC voltage until now."""
    if not bank.count:
        return bank, []
    supply = ac_supply(bank.part, bank.part.power or 0, code_of(site.electrical))
    part, assumptions = with_guesses(bank.part, table, supply.ratings())
    return Bank(part, bank.count), assumptions
