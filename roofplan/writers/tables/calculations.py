"""The electrical calculations with their working, as the strings and cables were sized."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from roofplan.codes import code_of
from roofplan.codes.installation import InstallationRules, Topic
from roofplan.electrical.cables.sizing import CableRun
from roofplan.electrical.equipment import BACKUP, BATTERY
from roofplan.electrical.installation.result import Connection, Installation
from roofplan.electrical.result import Cable, Wiring
from roofplan.site.model import Site
from roofplan.site.tables.parts.module import STC_TEMPERATURE_C
from roofplan.site.wording import counted
from roofplan.system.model import System
from roofplan.topology.supply import output_current
from roofplan.topology.window import StringWindow
from roofplan.writers.drawing.captions import range_text
from roofplan.writers.drawing.measures import long_unit
from roofplan.writers.tables.input_currents import input_currents
from roofplan.writers.tables.text_table import TextTable


@dataclass(frozen=True, eq=False)
class _Worked:
    """Cables of one purpose and size."""

    purpose: str
    runs: dict[str, CableRun]
    """By their ids."""

    def name(self, chosen: str) -> str:
        others = f" (of {len(self.runs):,})" if len(self.runs) > 1 else ""
        return f"{self.purpose}: {chosen}{others}" if chosen else self.purpose


def rules_of(site: Site) -> InstallationRules:
    return code_of(site.electrical).installation


def calculations(site: Site, system: System, installation: Installation) -> list[TextTable]:
    assert system.wiring and system.stringing
    groups = _grouped(system.wiring, installation)
    return [
        _string_voltage(site, system.wiring, system.stringing.window),
        input_currents(site, system.wiring, system.stringing.window),
        _currents(site, system, groups),
        _ampacity(site, groups),
        _drop_and_fill(site, groups),
        *(_busbars(site, installation.connection) if installation.connection else ()),
    ]


def laid_in(run: CableRun) -> str:
    if run.duty.circuits * run.parallel > run.circuits > 1:
        return f"{run.raceway.name} for each {run.circuits} circuits"
    return run.raceway.name + (" each" if run.parallel > run.circuits else "")


def _cited(site: Site, text: str, *topics: Topic) -> str:
    clauses = dict.fromkeys(clause for topic in topics if (clause := rules_of(site).clauses.get(topic)))
    return f"{text} [{'; '.join(clauses)}]" if clauses else text


def _verdict(passes: bool) -> str:
    return "OK" if passes else "FAILS"


def _purpose(cable: Cable) -> str:
    if cable.kind == "battery":
        return "Battery" if cable.source == BATTERY else "Controller"
    if cable.kind == "ac":
        return "Backup" if cable.destination == BACKUP else "Trunk" if cable.is_ready_made else "AC output"
    return cable.kind.capitalize()


def _grouped(wiring: Wiring, installation: Installation) -> list[_Worked]:
    groups: defaultdict[tuple[str, Hashable], dict[str, CableRun]] = defaultdict(dict)
    for cable, run in zip(wiring.cables, wiring.runs, strict=True):
        groups[_purpose(cable), (run.name, run.duty.fuse)][cable.id] = run
    if installation.feeder:
        groups["Feeder", None][""] = installation.feeder.run
    purposes = list(dict.fromkeys(purpose for purpose, _ in groups))
    worked = [_Worked(purpose, runs) for (purpose, _), runs in groups.items()]
    return sorted(
        worked, key=lambda group: (purposes.index(group.purpose), max(r.size.area for r in group.runs.values()))
    )


def _string_voltage(site: Site, wiring: Wiring, window: StringWindow) -> TextTable:
    module, ratings, limit = site.module, window.ratings, window.limit
    lengths = [len(string.modules) for string in wiring.strings]
    shortest, longest = min(lengths), max(lengths)
    factor = f"{ratings.voc_cold / (module.voc or 1):.3g}"
    if module.voc_coefficient and site.electrical.cold_voltage == "coefficient":
        factor = f"(1 + {abs(module.voc_coefficient):.4g} × {STC_TEMPERATURE_C - ratings.min_temperature:g} K)"
    cold = f"Module Voc at {ratings.min_temperature:g} °C", f"{module.voc:g} V × {factor} = {ratings.voc_cold:.2f} V"
    highest_v = window.voc_cold(longest)
    within = f"{limit.volts:,g} V, of {limit.source}", _verdict(highest_v <= limit.volts)
    if optimiser := window.optimiser:
        most_v, watts = optimiser.max_voltage, longest * ratings.power
        in_range = optimiser.min_string <= shortest and longest <= optimiser.max_string
        rows = [
            (
                *cold,
                *((f"{most_v:g} V, of the optimiser", _verdict(ratings.voc_cold <= most_v)) if most_v else ("", "")),
            ),
            ("String voltage", f"Held by the inverter at {highest_v:g} V", *within),
            (
                "String length",
                range_text(lengths),
                f"{optimiser.min_string} to {optimiser.max_string}",
                _verdict(in_range),
            ),
            (
                "String power",
                f"{longest} × {ratings.power:g} W = {watts:,g} W",
                f"{optimiser.most_string_w:,g} W",
                _verdict(watts <= optimiser.most_string_w),
            ),
        ]
    else:
        least_v, hot_v = window.device.part.mppt_min or 0, window.vmp_hot(shortest)
        rows = [
            (*cold, "", ""),
            ("Longest string, cold", f"{longest} × {ratings.voc_cold:.2f} V = {highest_v:,.1f} V", *within),
            (
                f"Shortest string's Vmp at {site.electrical.max_cell_temperature:g} °C",
                f"{shortest} × {ratings.vmp_hot:.2f} V = {hot_v:,.1f} V",
                f"At least {least_v:.4g} V, to track",
                "OK" if hot_v >= least_v else "Yield is lost",
            ),
        ]
    note = _cited(site, "The highest voltage is that of the coldest morning.", "string voltage")
    return TextTable("String voltage", ("Step", "Working", "Limit", "Result"), rows, note)


def _currents(site: Site, system: System, groups: list[_Worked]) -> TextTable:
    factor = site.electrical.continuous_factor
    rows = []
    for group in groups:
        run = max(group.runs.values(), key=lambda run: run.duty.max_current)
        duty = run.duty
        least = f"{factor:g} × {duty.max_current:,.1f} A = {factor * duty.max_current:,.1f} A"
        if duty.is_on_array and duty.fuse:
            least = _least_array_fuse(site, system, run) or least
        kind = "breaker" if duty.phases else "fuse"
        if group.purpose == "Feeder" and system.installation and system.installation.feeder:
            kind = system.installation.feeder.protection.kind
        device = f"{duty.fuse:,g} A {kind}" if duty.fuse else _why_unfused(site, run)
        is_asked_for = duty.fuse or _has_terminal_limit(run)
        rows.append(
            (group.purpose, _highest_current(site, system, group.purpose, run), least if is_asked_for else "", device)
        )
    note = _cited(site, "A fuse or breaker is the next rating above the continuous duty.", "current", "fuses")
    header = ("Circuit", "Highest current", "As a continuous duty", "Protection")
    return TextTable("Currents and protection", header, list(dict.fromkeys(rows)), note)


def _has_terminal_limit(run: CableRun) -> bool:
    return math.isfinite(run.code.tabled(run.size, run.laying).terminal_a)


def _least_array_fuse(site: Site, system: System, run: CableRun) -> str | None:
    settings, isc = site.electrical, site.module.isc or 1
    if system.topology.has_power_optimisers:
        return None
    if run.duty.kind == "string":
        least_a = run.code.string_fuse(isc, settings).least
        return f"{least_a / isc:.3g} × {isc:g} A = {least_a:,.1f} A"
    return f"{run.code.least_array_fuse(run.duty.max_current, settings):,.1f} A"


def _why_unfused(site: Site, run: CableRun) -> str:
    if run.duty.kind == "array" or site.power_optimiser:
        return "No fuse: it carries all that its sources can give"
    bears = f"the module's {site.module.max_series_fuse:g} A" if site.module.max_series_fuse else "what it bears"
    return f"No fuse: back-feed to a string is within {bears}"


def _highest_current(site: Site, system: System, purpose: str, run: CableRun) -> str:
    duty, factor = run.duty, site.electrical.current_factor
    amperes = f"{duty.max_current:,.1f} A"
    if duty.is_on_array:
        optimiser = system.topology.power_optimiser
        each_a = optimiser.output_current if optimiser else factor * (site.module.isc or 0)
        each = "The optimisers' output" if optimiser else f"{factor:g} × Isc {site.module.isc:g} A"
        strings = round(duty.max_current / each_a)
        return f"{counted(strings, 'string')} × {each} = {amperes}" if strings > 1 else f"{each} = {amperes}"
    if purpose == "Backup" or (duty.phases and duty.max_current > duty.current):
        return f"{amperes}, passed through to the backup port"
    if purpose in ("AC output", "Trunk"):
        return _output_current(system, duty.current)
    sources = {
        "Controller": "the controller's rating",
        "Battery": f"the inverter's draw at {duty.voltage:.3g} V",
        "Feeder": "all the inverters' continuous output",
    }
    return f"{amperes}, {sources[purpose]}"


def _output_current(system: System, amperes: float) -> str:
    """Of one inverter, or of the microinverters on a branch."""
    part = system.inverters.part
    if system.battery_inverters.count and math.isclose(output_current(system.battery_inverters.part), amperes):
        part = system.battery_inverters.part
    each_a = output_current(part)
    if (units := round(amperes / each_a)) > 1:
        return f"{units} × {each_a:.3g} A = {amperes:,.1f} A"
    if each_a == part.max_ac_current:
        return f"{amperes:,.1f} A, from the nameplate"
    volts = f"(√3 × {part.ac_voltage:g} V)" if part.phases == 3 else f"{part.ac_voltage:g} V"
    return f"{part.power:,.0f} W / {volts} = {amperes:,.1f} A"


def _ampacity(site: Site, groups: list[_Worked]) -> TextTable:
    note = "Table × air × grouping must reach the highest current and the fuse or breaker."
    header = ["Cable", "Size", "Table", "Air", "Grouping", "Carries", "Needs", "Result"]
    if any(_has_terminal_limit(run) for run in groups[0].runs.values()):
        note += " Terminals hold it to the 75 °C column, which must itself reach the continuous duty."
        header[-3:-3] = ["Derated", "Terminals"]
    return TextTable("Ampacity", header, list(_ampacity_rows(groups)), _cited(site, note, "ampacity"))


def _ampacity_rows(groups: list[_Worked]) -> Iterator[tuple[str, ...]]:
    for group in groups:
        name, run = min(
            group.runs.items(), key=lambda pair: (pair[1].carries, pair[1].ampacity / pair[1].duty.design_current)
        )
        tabled, scale = run.code.tabled(run.size, run.laying), run.table_scale * run.parallel
        crowding = run.code.crowding_factor(run.laying)
        held = f"{tabled.amperes * scale * run.derating:,.1f} A", f"{tabled.terminal_a * scale:,.0f} A"
        yield (
            group.name(name),
            run.name,
            f"{tabled.amperes * scale:,.4g} A, {tabled.column}",
            f"× {run.derating / crowding:.2f} at {run.ambient:g} °C",
            f"× {crowding:.2f} for {counted(run.circuits, 'circuit')}",
            *(held if _has_terminal_limit(run) else ()),
            f"{run.ampacity:,.1f} A",
            f"{run.duty.design_current:,.1f} A",
            _verdict(run.carries),
        )


def _drop_and_fill(site: Site, groups: list[_Worked]) -> TextTable:
    unit, metres = long_unit(site.drawing.units)
    rows = []
    for group in groups:
        name, run = max(group.runs.items(), key=lambda pair: pair[1].drop / pair[1].duty.drop_limit)
        duty = run.duty
        factor = "√3" if duty.phases == 3 else "2"
        ohms = run.ohms_per_km * metres
        working = f"{factor} × {duty.length / metres:,.1f} {unit} × {duty.current:,.1f} A × {ohms:.3g} Ω/k{unit}"
        fullest = max(group.runs.values(), key=lambda run: run.circuits)
        raceway = fullest.raceway
        rows.append(
            (
                group.name(name),
                f"{working} = {run.drop_volts:.2f} V",
                f"{100 * run.drop:.2f} % of {duty.voltage:,.0f} V",
                f"{100 * duty.drop_limit:.3g} %",
                _verdict(run.holds_voltage),
                laid_in(fullest) + ("" if raceway.fill is None else f", {100 * raceway.fill:.1f} % full"),
                fullest.earth.name if fullest.earth else "",
            )
        )
    note = "Resistance is at working temperature. A conduit is at most 40 % full, and a tray has one layer."
    if any(group.purpose == "Trunk" for group in groups):
        note += " A trunk's length is that over which its whole current would drop as much."
    header = ("Cable", "Drop", "Share", "Limit", "Result", "Laid in", "Earth")
    return TextTable("Voltage drop, fill and earth", header, rows, _cited(site, note, "fill", "earth"))


def _busbars(site: Site, connection: Connection) -> Iterator[TextTable]:
    rules = rules_of(site)
    panel = rules.service_name.capitalize()
    if worked := connection.busbar_sum:
        limit = f"{worked.limit[0].upper()}{worked.limit[1:]} {worked.allowed_a:,g} A"
        rows = [(panel, f"{worked.terms} = {worked.total_a:,.1f} A", limit, _verdict(worked.passes))]
    elif connection.method == "supply-side" and (main_a := connection.main_breaker_a):
        working = f"Tapped before the main: {connection.source_a:,.1f} A"
        rows = [(panel, working, f"The service's {main_a:,g} A", _verdict(connection.source_a <= main_a))]
    else:
        rows = [(panel, f"The inverters give {connection.source_a:,.1f} A", "", "To confirm")]
    if feeder := connection.feeder:
        working = f"No loads; its breakers add up to {feeder.breakers_a:,g} A"
        rows.append(("PV board", working, f"{feeder.busbar_a:,g} A", _verdict(feeder.breakers_a <= feeder.busbar_a)))
    note = "The grid and the inverters can feed a busbar at once."
    topic: Topic = "supply-side" if connection.method == "supply-side" else "connection"
    yield TextTable("Busbars", ("Board", "Working", "Limit", "Result"), rows, _cited(site, note, topic))
