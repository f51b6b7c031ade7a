"""Electricity bills before and after the system, in words and tables."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from roofplan.costing.result import Cost
from roofplan.plan import Plan
from roofplan.site.hours import MONTH_NAMES
from roofplan.studies.sweep import Case
from roofplan.writers.json.sections.cost import charge_columns
from roofplan.writers.tables.spreadsheet import write_csv

_CHARGE_NAMES = {
    "energy": "Energy",
    "demand": "Demand",
    "standing": "Standing charges",
    "minimum": "To reach the minimum",
    "surcharge": "Surcharge",
    "export_credit": "Less exports",
    "total": "Total",
}
_COMPARED = {
    "bill_before": "bill before",
    "bill_after": "bill after",
    "yearly_saving": "saving",
    "payback_years": "payback, y",
    "net_present_value": "NPV",
    "net_present_with_grid": "system and bills, net present",
}


def bill_rows(plan: Plan) -> Iterator[tuple[str, str]]:
    """Each as a label and a phrase."""
    cost, year = plan.cost, plan.simulation
    if not (cost and plan.system and plan.system.topology.on_grid):
        return
    money = cost.currency
    if cost.bill_before is not None and cost.bill_after is not None:
        after = money.total(cost.bill_after) if cost.bill_after >= 0 else f"a credit of {money.total(-cost.bill_after)}"
        direct = f"; the sun meets {year.direct_share:.0%} of the load directly" if year and cost.monthly_bills else ""
        yield "Bills", f"{money.total(cost.bill_before)} a year before, {after} after{direct}"
    if worth := cost.battery:
        present = f"{money.total(worth.present_saving)} net present, for a cost of {money.total(worth.present_cost)}"
        yield "Battery", f"saves {money.total(worth.yearly_saving)} a year: {present}"


def payback_range(cost: Cost, *, discounted: bool = False) -> str:
    """As in "5.1 to 7.3 years"."""
    assert cost.returns_range
    cases = (cost.returns_range.best, cost.returns_range.worst)
    best, worst = (case.discounted_payback_years if discounted else case.payback_years for case in cases)
    if best is None:
        return "never"
    return f"{best:.1f} years to never" if worst is None else f"{best:.1f} to {worst:.1f} years"


def monthly_table(cost: Cost) -> list[list[str]]:
    """A header, and the rows before and after."""
    bills = cost.monthly_bills
    assert bills and bills.after
    return [
        [f"Bill, {cost.currency.code}", *MONTH_NAMES],
        ["Before", *map(cost.currency.digits, bills.before.monthly)],
        ["After", *map(cost.currency.digits, bills.after.monthly)],
    ]


def charges_table(cost: Cost) -> list[list[str]]:
    """A header, and each kind of charge in the year, before and after."""
    bills = cost.monthly_bills
    assert bills and bills.after
    before, after = charge_columns(bills.before), charge_columns(bills.after)
    rows = [
        [label, cost.currency.digits(sum(before[name])), cost.currency.digits(sum(after[name]))]
        for name, label in _CHARGE_NAMES.items()
        if any(before[name]) or any(after[name]) or name == "total"
    ]
    return [[f"A year, {cost.currency.code}", "Before", "After"], *rows]


def write_bills(cost: Cost, path: Path) -> None:
    bills = cost.monthly_bills
    assert bills
    columns: dict[str, Sequence[str | float]] = {"month": MONTH_NAMES}
    for when, charges in (("before", bills.before), ("after", bills.after)):
        if charges:
            columns |= {f"{when}_{name}_{cost.currency.code}": each for name, each in charge_columns(charges).items()}
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def tariffs_headline(cases: Sequence[Case]) -> str:
    """The lowest bill is what counts; the greatest saving may only mark the dearest tariff."""
    billed = [case for case in cases if case.cost.bill_after is not None]
    if not billed:
        return "no tariff can be priced"
    best = min(billed, key=lambda case: case.cost.net_present_with_grid)
    bill = best.cost.currency.total(best.cost.bill_after or 0)
    return f"with this system the cheapest tariff is {best.label}, at {bill} in the first year"


def tariff_table(cases: Sequence[Case]) -> tuple[list[str], list[list[str]]]:
    def cell(case: Case, key: str, value: float | None) -> str:
        return "-" if value is None else case.cost.currency.digits(value, 1 if key == "payback_years" else 0)

    rows = [[case.label, *(cell(case, *result) for result in _compared(case.cost).items())] for case in cases]
    return [f"Tariff, {cases[0].cost.currency.code}", *_COMPARED.values()], rows


def write_tariffs(cases: Sequence[Case], path: Path) -> None:
    rows = (
        [case.label, case.cost.currency.code, *(value and round(value, 2) for value in _compared(case.cost).values())]
        for case in cases
    )
    write_csv(path, ["tariff", "currency", *_COMPARED], rows)


def _compared(cost: Cost) -> dict[str, float | None]:
    if cost.returns is None:
        return dict.fromkeys(_COMPARED)
    return {key: getattr(cost if hasattr(cost, key) else cost.returns, key) for key in _COMPARED}
