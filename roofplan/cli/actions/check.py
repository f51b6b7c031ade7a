"""What `roofplan check` does."""

from pathlib import Path
from typing import Any

import click

from roofplan.cli.layout_text import area_use_row, feasibility_rows, layout_rows, print_remedies
from roofplan.cli.terminal import (
    finish,
    packing_bar,
    print_assumptions,
    print_findings,
    print_headline,
    print_json,
    print_table,
)
from roofplan.layout.feasibility import Feasibility
from roofplan.plan import run
from roofplan.readers.site_file import load_site
from roofplan.site.findings import has_error
from roofplan.site.wording import counted
from roofplan.steps.duration import duration_of


def check_site(path: Path, overrides: dict[str, Any], output: Path | None, *, as_json: bool) -> None:
    site = load_site(path, overrides)
    duration = duration_of(site)
    print_findings(duration.findings)
    with packing_bar(duration.planes) as progress:
        plan = run(site, "layout", progress=progress)
    assert plan.layout and plan.feasibility
    feasibility = plan.feasibility
    if output:
        from roofplan.writers.outputs import write_plan

        write_plan(plan, output, only=["json"])
    if as_json:
        from roofplan.writers.json.plan import plan_document

        print_json(plan_document(plan))
    else:
        print_headline(f"{plan.site.name}: {_verdict(feasibility, plan.site.module.power, has_error(plan.findings))}")
        units = plan.site.drawing.units
        rows = [*layout_rows(plan.layout, units), *feasibility_rows(feasibility, units)]
        print_table([*rows, area_use_row(feasibility, units)])
        print_remedies(feasibility)
        print_assumptions(plan.assumptions)
    finish(finding for finding in plan.findings if finding.code != "does-not-fit")
    if not feasibility.fits:
        raise click.exceptions.Exit(1)


def _verdict(feasibility: Feasibility, power: float, has_faults: bool) -> str:
    def sized(count: int) -> str:
        return f"{counted(count, 'module')} ({count * power / 1000:,.2f} kWp)"

    do_not_build = "DO NOT BUILD: see the errors below. " if has_faults else ""
    if feasibility.target is None or feasibility.margin is None:
        return f"{do_not_build}{'There' if has_faults else 'there'} is room for {sized(feasibility.capacity)}."
    wanted = f"{sized(feasibility.target)} wanted, {feasibility.capacity:,} fit"
    if feasibility.margin < 0:
        return f"DOES NOT FIT. {wanted}: {-feasibility.margin:,} short."
    if not feasibility.fits:
        return f"DOES NOT FIT. {wanted}, but that count makes no whole strings."
    return f"{do_not_build or 'FITS. '}{wanted}: {feasibility.margin:,} to spare."
