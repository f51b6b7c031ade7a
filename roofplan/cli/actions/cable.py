"""`roofplan cable`: size one cable, or check a given one."""

from typing import Any

import click

from roofplan.cli.terminal import finish, print_assumptions, print_headline, print_json, print_table
from roofplan.electrical.cables.single import SINGLE_CABLE_KEYS, deciding_test, single_cable, single_cable_assumptions
from roofplan.electrical.cables.sizing import CableRun
from roofplan.electrical.checks import cable_findings
from roofplan.readers.validation import validate
from roofplan.site.findings import Assumption
from roofplan.site.tables.electrical import CableKind, ElectricalSettings, is_gauge
from roofplan.writers.json.notes import notes_sections
from roofplan.writers.json.sections.wiring import run_section

_MOST_CIRCUITS_PER_TRAY = 20  # the most that --circuits takes, so that they all lie in one tray


def size_cable(*, size: str | None, parallel: int | None, as_json: bool, **flags: Any) -> None:
    if (flags["current"] is None) == (flags["power"] is None):
        raise click.UsageError("Give one of --current and --power.")
    if parallel and not size:
        raise click.UsageError("--parallel needs --size.")
    kind: CableKind = flags["kind"] or ("ac" if flags["phases"] else "battery")
    if flags["phases"] and kind != "ac":
        raise click.UsageError(f"A {kind} cable is DC. Leave out --phases or --kind.")
    settings = _settings(kind, size, flags)
    if kind == "string" and settings.conductor != "copper":
        raise click.UsageError("String cables are copper. Pass --kind array for aluminium.")
    duty = {key: flags[key] for key in ("voltage", "current", "power", "length", "drop", "circuits", "fuse")}
    cable = single_cable(kind, settings, phases=int(flags["phases"] or 1), parallel=parallel or 1, **duty)
    findings = list(cable_findings(["The cable"], [cable]))
    notes = single_cable_assumptions(cable)
    if flags["drop"] is None:
        notes.insert(0, Assumption("--drop", f"{100 * cable.duty.drop_limit:g}%"))
    if as_json:
        print_json(run_section(cable) | notes_sections(findings, notes))
    else:
        _print(cable)
        print_assumptions(notes)
    finish(findings)


def _settings(kind: CableKind, size: str | None, flags: dict[str, Any]) -> ElectricalSettings:
    keys = {key.removeprefix("electrical."): value for key, value in flags["overrides"].items()}
    if idle := sorted(keys.keys() & ElectricalSettings.model_fields.keys() - SINGLE_CABLE_KEYS):
        raise click.UsageError(f"electrical.{idle[0]} belongs to a whole plan, and does nothing here. Leave it out.")
    code = flags["code"]
    if not code and size and is_gauge(size) and "code" not in keys:
        code = "nec"
    ambient_key = "roof_temperature" if kind in ("string", "array") else "room_temperature"
    named = {
        "code": code,
        "conductor": flags["conductor"],
        "conductor_temperature": flags["temperature"],
        ambient_key: flags["ambient"],
        f"{kind}_size": size,
    }
    given = {key: value for key, value in named.items() if value is not None}
    keys = {"circuits_per_tray": _MOST_CIRCUITS_PER_TRAY} | keys | given
    return validate(ElectricalSettings, keys, "roofplan cable")


def _make_up(cable: CableRun) -> str:
    earth = f", with {cable.earth.name} earth" if cable.earth else ""
    raceway = cable.raceway
    fill = "" if raceway.fill is None else f", {raceway.fill:.0%} full"
    return f"{cable.insulation.name}, {cable.insulation.volts:g} V{earth}; {raceway.name}{fill}"


def _print(cable: CableRun) -> None:
    duty = cable.duty
    verdict = "" if cable.passes else " FAILS"
    print_headline(f"{cable.name} {cable.metal}{verdict}: {100 * cable.drop:.2f} % drop, {cable.loss:,.1f} W lost")
    supply = {0: "DC", 1: "single-phase", 3: "three-phase"}[duty.phases]
    rows = [
        ("Load", f"{duty.current:,.4g} A at {duty.voltage:g} V {supply}, {duty.length:,.4g} m one way"),
        ("Drop", f"{cable.drop_volts:.3f} V at {cable.temperature:.0f} °C; the limit is {100 * duty.drop_limit:.3g} %"),
        ("Ampacity", f"{cable.ampacity:,.1f} A in air at {cable.ambient:g} °C, derated by {cable.derating:.2f}"),
        ("Fuse", f"{duty.fuse:g} A"),
        ("Cable", _make_up(cable)),
    ]
    if why := deciding_test(cable):
        rows.append(("Size set by", why))
    print_table(rows)
