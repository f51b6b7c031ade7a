"""What `roofplan size` does."""

from pathlib import Path
from typing import Any

import click

from roofplan.cli import terminal
from roofplan.cli.system_text import parts_built
from roofplan.plan import design_system
from roofplan.readers.site_file import load_site
from roofplan.site.model import Site
from roofplan.sizing.worksheet import figure
from roofplan.steps.duration import duration_of
from roofplan.studies.compare_methods import compare_methods, shared_assumptions
from roofplan.system.model import System
from roofplan.writers.json.notes import notes_sections
from roofplan.writers.json.sections.sizing import sizing_section


def size_site(path: Path, compare: bool, overrides: dict[str, Any], *, as_json: bool) -> None:
    site = load_site(path, overrides)
    if compare:
        _compare(site, as_json)
        terminal.print_findings(site.origin.findings)
        return
    terminal.print_findings(duration_of(site, is_wired=True).findings)
    with terminal.progress_bar() as progress:
        plan = design_system(site, progress=progress)
    system = plan.system
    assert system
    if as_json:
        terminal.print_json({"sizing": sizing_section(system)} | notes_sections(plan.findings, plan.assumptions))
    else:
        terminal.print_headline(f"{site.name}: {_counts(system)}")
        _print_steps(system)
        terminal.print_assumptions(dict.fromkeys((*plan.sizing_assumptions, *system.sizing.estimate_assumptions)))
    terminal.finish(plan.findings)


def _counts(system: System) -> str:
    """The counts in one phrase."""
    parts = parts_built(system)
    if system.modules:
        parts["modules"] += f" ({figure(system.kwp)} kWp)"
    return ", ".join(parts.values()) or "nothing to build"


def _print_steps(system: System) -> None:
    rows = [(step.name, f"{figure(step.value)} {step.unit}", step.numbers, step.equation) for step in system.steps]
    click.echo(f"  Topology: {system.topology.description}")
    terminal.print_table(rows, header=(f"{system.sizing.method} method", "result", "numbers", "equation"))


def _compare(site: Site, as_json: bool) -> None:
    systems, refused = compare_methods(site)
    if as_json:
        findings = notes_sections(site.origin.findings, ())["findings"]
        methods = [sizing_section(system) for system in systems]
        terminal.print_json({"methods": methods, "not_applicable": refused, "findings": findings})
        return
    columns = [_figures(system) for system in systems]
    rows = [
        [name, *(figure(column[name]) for column in columns)]
        for name in (columns[0] if columns else ())
        if any(column[name] for column in columns)
    ]
    terminal.print_headline(f"{site.name}: what each method asks for")
    header = ["", *(system.sizing.method for system in systems)]
    terminal.print_table(rows, header=header, right=range(1, len(header)))
    for method, reason in refused.items():
        click.echo(f"Left out {method}: {reason}")
    terminal.print_assumptions(shared_assumptions(system.sizing.assumptions for system in systems))


def _figures(system: System) -> dict[str, float]:
    return {
        "modules": system.modules,
        "kWp": system.kwp,
        "turbines": system.turbines,
        "batteries": system.batteries,
        "battery kWh": system.battery_kwh,
        "days of autonomy": round(system.sizing.autonomy_days or 0, 1),
        "inverters": system.inverters.count,
        "inverter kVA": system.inverters_w / 1000,
        "battery inverters": system.battery_inverters.count,
        "controllers": system.controllers.count,
    }
