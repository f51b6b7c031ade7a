"""What `roofplan cost` does."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from roofplan.cli import terminal
from roofplan.cli.bills_text import print_monthly_bills
from roofplan.cli.layout_text import print_written
from roofplan.cli.sweep_option import MOST_CASES
from roofplan.cli.system_text import parts_built
from roofplan.costing.result import Bill
from roofplan.plan import Plan
from roofplan.readers.cases import read_cases
from roofplan.readers.site_file import load_site
from roofplan.site.model import Site
from roofplan.steps.duration import duration_of
from roofplan.studies.compare_methods import shared_assumptions
from roofplan.studies.sweep import Case, combinations, cost_cases, cost_plan, shared_findings
from roofplan.studies.tariffs import compare_tariffs
from roofplan.writers.folder import default_folder, staged
from roofplan.writers.json.notes import notes_sections
from roofplan.writers.json.sections.bill import bill_section
from roofplan.writers.json.sections.cost import cost_section
from roofplan.writers.json.sections.sizing import sizing_section
from roofplan.writers.json.sweep import sweep_section
from roofplan.writers.tables.bills import tariff_table, tariffs_headline, write_bills, write_tariffs
from roofplan.writers.tables.cost import (
    cost_headline,
    cost_rows,
    sweep_headline,
    sweep_table,
    write_cash_flow,
    write_sweep,
)


def cost_site(
    path: Path,
    swept: dict[str, list[Any]],
    cases: Path | None,
    tariffs: Sequence[Path],
    show_bill: bool,
    overrides: dict[str, Any],
    output: Path | None,
    only: frozenset[str],
    *,
    as_json: bool,
) -> None:
    if tariffs:
        if swept or cases or show_bill:
            raise click.UsageError("--tariff compares one design. Drop it, or drop --sweep, --cases and --bill.")
        _compare_tariffs(load_site(path, overrides), tariffs, output, only, as_json=as_json)
        return
    if swept or cases:
        if show_bill:
            raise click.UsageError("--bill is for one design. Drop it, or drop --sweep and --cases.")
        _sweep(path, overrides, swept, cases, output, only, as_json=as_json)
        return
    site = load_site(path, overrides)
    terminal.print_findings(duration_of(site, is_wired=True).findings)
    with terminal.progress_bar() as progress:
        plan = cost_plan(site, progress=progress)
    folder = output or default_folder(site.name)
    written = _write(plan, folder, only)
    if as_json:
        terminal.print_json(_document(plan))
    else:
        _print(plan, show_bill)
        print_written(folder, written)
    terminal.finish(plan.findings)


def _sweep(
    path: Path,
    overrides: dict[str, Any],
    swept: dict[str, list[Any]],
    table: Path | None,
    output: Path | None,
    only: frozenset[str],
    *,
    as_json: bool,
) -> None:
    rows = read_cases(table) if table else []
    if (count := max(1, len(rows)) * math.prod(map(len, swept.values()))) > MOST_CASES:
        raise click.UsageError(f"That is {count:,} cases; the limit is {MOST_CASES:,}. Take longer steps.")
    with terminal.progress_bar() as progress:
        site, cases = cost_cases(path, overrides, combinations(rows, swept), progress)
    folder = output or default_folder(site.name)
    written = _write_sweep(cases, folder, only, inputs=[*site.origin.inputs, *filter(None, [table])])
    if as_json:
        terminal.print_json({"sweep": sweep_section(cases)})
    else:
        header, lines, labels = sweep_table(cases)
        terminal.print_headline(f"{site.name}: {sweep_headline(cases)}")
        terminal.print_table(lines, header=header, right=range(labels, len(header)))
        terminal.print_assumptions(shared_assumptions(case.assumptions for case in cases))
        print_written(folder, written)
    terminal.finish(shared_findings(cases))


def _compare_tariffs(
    site: Site, files: Sequence[Path], output: Path | None, only: frozenset[str], *, as_json: bool
) -> None:
    with terminal.progress_bar() as progress:
        cases, inputs = compare_tariffs(site, files, progress)
    folder = output or default_folder(site.name)
    with staged(folder, inputs=inputs) as scratch:
        if "csv" in only:
            write_tariffs(cases, scratch / "tariffs.csv")
        if "png" in only:
            from roofplan.writers.charts.bills import tariffs_figure
            from roofplan.writers.charts.style import save_chart

            save_chart(tariffs_figure(cases), scratch / "tariffs.png")
        written = sorted(file.name for file in scratch.iterdir())
    if as_json:
        terminal.print_json({"tariffs": sweep_section(cases)})
    else:
        header, rows = tariff_table(cases)
        terminal.print_headline(f"{site.name}: {tariffs_headline(cases)}")
        terminal.print_table(rows, header=header, right=range(1, len(header)))
        terminal.print_assumptions(shared_assumptions(case.assumptions for case in cases))
        print_written(folder, written)
    terminal.finish(shared_findings(cases))


def _write_sweep(cases: Sequence[Case], folder: Path, only: frozenset[str], *, inputs: list[Path]) -> list[str]:
    with staged(folder, inputs=inputs) as scratch:
        if "csv" in only:
            write_sweep(cases, scratch / "sweep.csv")
        if "png" in only:
            from roofplan.writers.charts.style import save_chart
            from roofplan.writers.charts.sweep import sweep_figure

            save_chart(sweep_figure(cases), scratch / "sweep.png")
        return sorted(file.name for file in scratch.iterdir())


def _write(plan: Plan, folder: Path, only: frozenset[str]) -> list[str]:
    with staged(folder, inputs=plan.site.origin.inputs) as scratch:
        if "csv" in only:
            write_cash_flow(plan, scratch / "cash-flow.csv")
            if plan.cost and plan.cost.monthly_bills:
                write_bills(plan.cost, scratch / "bills.csv")
        if "png" in only:
            from roofplan.writers.charts.cost import write_cost_chart

            write_cost_chart(plan, scratch / "cost.png")
        return sorted(file.name for file in scratch.iterdir())


def _document(plan: Plan) -> dict[str, Any]:
    assert plan.system and plan.bill and plan.cost
    sections = {"sizing": sizing_section(plan.system), "bill": bill_section(plan.bill), "cost": cost_section(plan.cost)}
    return sections | notes_sections(plan.findings, plan.assumptions)


def _print(plan: Plan, show_bill: bool) -> None:
    assert plan.system and plan.bill and plan.cost
    terminal.print_headline(f"{plan.site.name}: {cost_headline(plan.cost)}")
    terminal.print_table([("System", ", ".join(parts_built(plan.system).values())), *cost_rows(plan)])
    print_monthly_bills(plan.cost)
    if show_bill:
        _print_bill(plan.bill)
    nearest = (*plan.sizing_assumptions, *plan.cost.assumptions)
    terminal.print_assumptions(nearest)
    if others := set(plan.assumptions) - set(nearest):
        click.echo(f"--json lists {len(others)} more that were assumed for the layout, wiring and yield.")


def _print_bill(bill: Bill) -> None:
    money = bill.currency
    rows = []
    for line in bill.lines:
        price = "" if line.unit_price is None else money.price_digits(line.unit_price)
        lacking = f"in {line.covered_by}" if line.covered_by else "no price"
        total = lacking if line.total is None else money.digits(line.total)
        quantity = money.digits(line.quantity, 0 if float(line.quantity).is_integer() else 2)
        rows.append((line.description, quantity, line.unit, line.basis, price, total))
    click.echo()
    header = ("Bill of materials", "quantity", "", "", "price", money.code)
    terminal.print_table([*rows, ("Total", "", "", "", "", money.digits(bill.total))], header=header, right=(1, 4, 5))
