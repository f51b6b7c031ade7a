"""What a plan checker reads first: the design, its equipment, how it meets each rule, and what is still to confirm."""

from collections.abc import Iterator

from roofplan.electrical.equipment import BACKUP, Bank, power_text
from roofplan.electrical.installation.install import make_and_model
from roofplan.electrical.installation.result import Installation
from roofplan.layout.notes import load_per_area
from roofplan.layout.result import Layout
from roofplan.plan import Plan
from roofplan.racking.result import Racking
from roofplan.site.tables.drawing import Units
from roofplan.site.tables.parts.converters import Inverter
from roofplan.site.tables.parts.plant import Battery
from roofplan.site.wording import counted
from roofplan.system.model import System
from roofplan.topology.supply import output_current
from roofplan.writers.drawing import captions
from roofplan.writers.drawing.racking.captions import base_text
from roofplan.writers.tables.calculations import rules_of
from roofplan.writers.tables.text_table import TextTable

_MOST_RACKS_LISTED = 3
_MOST_WARNINGS = 8
_CONNECTIONS = {
    "opposite-end": "breaker at the far end of the busbar",
    "anywhere": "breaker on the busbar",
    "sum-of-breakers": "breaker, by the sum of breakers",
    "supply-side": "fused tap on the supply side",
    "power-control": "breaker, with a power control system",
}
_SHUTDOWNS = {
    "microinverters": "By the microinverters",
    "power-optimisers": "By the power optimisers",
    "module-devices": "A device on each module",
    "string-devices": "A device on each string",
    "listed-system": "A UL 3741 system",
    "none": "No device needed",
}


def summary(plan: Plan, system: System, installation: Installation) -> TextTable:
    assert system.wiring and plan.layout
    layout, wiring = plan.layout, dict(captions.wiring_facts(system.wiring))
    racks = list(dict.fromkeys(captions.rack_text(layout.roofs[index]) for index in sorted(set(layout.modules.roof))))
    more = [f"{len(racks) - _MOST_RACKS_LISTED} more"] if len(racks) > _MOST_RACKS_LISTED else []
    ac_w = system.inverters_w + (system.battery_inverters_w if system.topology.is_ac_coupled else 0)
    backups = [cable for cable in system.wiring.cables if cable.destination == BACKUP]
    rows = [
        ("Wiring rules", rules_of(plan.site).name),
        ("Array", wiring["Array"]),
        ("Mounting", "; ".join([*racks[:_MOST_RACKS_LISTED], *more]).capitalize()),
        *(_racking_rows(system.racking, plan.site.drawing.units) if system.racking else ()),
        ("Added load", _load_text(layout)),
        ("Strings", "" if system.wiring.branches else wiring["Strings"]),
        ("AC branches", f"{len(system.wiring.branches):,}" if system.wiring.branches else ""),
        ("DC voltage", wiring[system.wiring.strings[0].voltage_name]),
        ("AC rating", power_text(ac_w) if ac_w else ""),
        ("Storage", f"{system.battery_kwh:,.4g} kWh" if system.batteries else ""),
        ("Backup", f"{counted(len(backups), 'circuit')} of {backups[0].current:,.3g} A" if backups else ""),
        *_connection_rows(installation),
        ("Rapid shutdown", _SHUTDOWNS[installation.rapid_shutdown.means] if installation.rapid_shutdown else ""),
        ("Voltage drop", wiring["Drop"]),
        ("First year's yield", f"{plan.production.ac_kwh:,.0f} kWh" if plan.production else ""),
    ]
    return TextTable("Design", (), [row for row in rows if row[1]])


def _racking_rows(racking: Racking, units: Units) -> Iterator[tuple[str, str]]:
    fixings = counted(sum(len(plane.lowest.supports) for plane in racking.planes), "support")
    bases = list(dict.fromkeys(base_text(plane, units) for plane in racking.planes))
    yield "Fixed", f"{fixings}, {' or '.join(bases) if len(bases) <= _MOST_RACKS_LISTED else 'as the schedule gives'}"
    wind = racking.planes[0].roof.wind
    yield "Wind zones", f"{wind.standard if wind else 'None drawn'}. No uplift is computed"


def _load_text(layout: Layout) -> str:
    """Of the roof that bears most, where the modules' and the racks' masses are both given."""
    loads = [(load_per_area(layout, roof) or 0, roof.load_limit or 0) for roof in layout.roofs if roof.ballast]
    load, limit = max(loads, default=(0, 0))
    return f"{load:.1f} kg/m², as a mean" + (f"; limit {limit:g}" if limit else "") if load else ""


def _connection_rows(installation: Installation) -> Iterator[tuple[str, str]]:
    if (connection := installation.connection) is None:
        return
    yield "AC output", f"{connection.source_a:,.1f} A at {connection.volts:g} V, {counted(connection.phases, 'phase')}"
    ratings = {"busbar": connection.busbar_a, "main breaker": connection.main_breaker_a}
    service = ", ".join(
        f"{amperes:,g} A {name}" if amperes else f"{name} to confirm" for name, amperes in ratings.items()
    )
    yield "Service", service[:1].upper() + service[1:]
    yield "Connection", f"{connection.breaker_a:,g} A {_CONNECTIONS[connection.method]}"
    if connection.busbar_sum:
        yield "Busbar sum", connection.busbar_sum.text


def equipment(plan: Plan, system: System) -> TextTable:
    site, module = plan.site, plan.site.module
    battery = site.battery or Battery()
    controller, optimiser = system.controllers.part, site.power_optimiser
    size = captions.module_text(plan.layout, site.drawing.units) if plan.layout else f"{module.power:g} W"
    electrical = f"Voc {module.voc:g} V, Isc {module.isc:g} A, Vmp {module.vmp:g} V, Imp {module.imp:g} A"
    noun = "Microinverter" if system.topology.has_microinverters else "Inverter"
    takes_strings = not system.topology.has_controllers
    parts = [
        ("Module", module, system.modules, f"{size}; {electrical}"),
        (
            "Power optimiser",
            optimiser,
            system.power_optimisers,
            f"{optimiser.output_current:g} A out, in strings held at {optimiser.string_voltage:g} V"
            if optimiser
            else "",
        ),
        (noun, site.inverter, system.inverters.count, _inverter_ratings(system.inverters, takes_strings=takes_strings)),
        (
            "Battery inverter",
            site.battery_inverter,
            system.battery_inverters.count,
            _inverter_ratings(system.battery_inverters, takes_strings=False),
        ),
        (
            "Charge controller",
            site.controller,
            system.controllers.count,
            f"{controller.current or 0:g} A {controller.kind.upper()}; DC up to {controller.max_voltage or 0:g} V",
        ),
        ("Battery", site.battery, system.batteries, f"{battery.voltage:g} V, {battery.kwh:.4g} kWh"),
        ("Wind turbine", site.turbine, system.turbines, "Its wiring is not designed"),
        ("Generator", site.generator, system.generators, "Its wiring is not designed"),
    ]
    rows = [
        (name, f"{count:,}", make_and_model(part) or "To confirm", ratings)
        for name, part, count, ratings in parts
        if count
    ]
    shutdown = system.installation.rapid_shutdown if system.installation else None
    if shutdown and shutdown.devices:
        rows.append(("Shutdown device", f"{shutdown.devices:,}", "To confirm", _SHUTDOWNS[shutdown.means]))
    return TextTable("Equipment", ("Part", "Count", "Make and model", "Ratings"), rows)


def _inverter_ratings(bank: Bank[Inverter], *, takes_strings: bool) -> str:
    part = bank.part
    if not bank.count:
        return ""
    text = f"{power_text(part.power or 0)}, {part.ac_voltage:g} V, {counted(part.phases or 1, 'phase')}"
    text += f", {output_current(part):,.3g} A"
    if takes_strings and part.max_voltage:
        text += f"; {counted(part.inputs, 'input')} up to {part.max_voltage:g} V DC"
    return text


def provisions(installation: Installation) -> TextTable:
    rows = [(each.topic, each.text, each.clause) for each in installation.provisions]
    return TextTable("Connection, disconnects, earthing and protection", ("Subject", "Provided", "Clause"), rows)


def to_confirm(installation: Installation) -> TextTable:
    rows = [
        (f"{number}.", item.text + (f" [{_keys(item.keys)}]" if item.keys else ""))
        for number, item in enumerate(installation.to_confirm, 1)
    ]
    return TextTable("Still to confirm", (), rows, "In brackets are the site file's keys that settle each.")


def _keys(keys: tuple[str, ...]) -> str:
    """A table's name is given once for the keys that follow one another in it."""
    tables = ["", *(key.rpartition(".")[0] for key in keys)]
    return ", ".join(
        key.removeprefix(f"{before}.") if before == table else key
        for key, before, table in zip(keys, tables, tables[1:], strict=False)
    )


def warnings(plan: Plan) -> TextTable:
    """The errors, and the warnings on what is wired and mounted."""
    assert plan.system and plan.system.wiring and plan.system.installation
    built = {*plan.system.wiring.findings, *plan.system.installation.findings}
    built.update(plan.racking.findings if plan.racking else ())
    found = [f for f in plan.findings if f.severity == "error" or (f.severity == "warning" and f in built)]
    rows = [
        (finding.severity.capitalize(), f"{finding.message} {finding.remedy}") for finding in found[:_MOST_WARNINGS]
    ]
    if len(found) > _MOST_WARNINGS:
        rows.append(("", f"And {len(found) - _MOST_WARNINGS} more, in the report."))
    return TextTable("Findings", (), rows)
