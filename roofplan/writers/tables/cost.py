"""A life-cycle cost in words, and its tables as CSV."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from roofplan.costing.result import Cost, Returns
from roofplan.costing.unit_cost import CONVENTIONS
from roofplan.plan import Plan
from roofplan.sizing.worksheet import figure
from roofplan.studies.sweep import Case
from roofplan.writers.json.sections.cost import cash_flow_columns
from roofplan.writers.tables.bills import bill_rows, payback_range
from roofplan.writers.tables.spreadsheet import write_csv

_COUNTS = ("modules", "batteries", "inverters", "controllers", "turbines")
_SWEEP_TITLES = {
    "capital": "capital",
    "net_present": "net present",
    "per_kwh": "a kWh",
    "per_kwh_with_credit": "with credit",
    "payback_years": "payback, y",
    "net_present_value": "NPV",
    "break_even_km": "break-even, km",
}


def cost_headline(cost: Cost) -> str:
    money = cost.currency
    per_kwh = "" if cost.per_kwh is None else f", {money.price(cost.per_kwh)} a kWh"
    return f"{money.total(cost.capital)} to build, {money.total(cost.net_present)} over {cost.years} years{per_kwh}"


def cost_rows(plan: Plan) -> list[tuple[str, str]]:
    """Every result as a label and a phrase."""
    cost = plan.cost
    assert cost
    return [*_costs(cost), *bill_rows(plan), *_returns(cost, cost.returns), *_alternatives(cost), *_impact(cost)]


def write_cash_flow(plan: Plan, path: Path) -> None:
    assert plan.cost is not None
    columns = cash_flow_columns(plan.cost.cash_flow)
    header = [name if name == "year" else f"{name}_{plan.cost.currency.code}" for name in columns]
    write_csv(path, header, zip(*columns.values(), strict=True))


def sweep_headline(cases: Sequence[Case]) -> str:
    priced = {case: case.cost.per_kwh for case in cases if case.cost.per_kwh is not None}
    if not priced:
        return "no case delivers any energy"
    cheapest = min(priced, key=lambda case: priced[case])
    low = cheapest.cost.currency.price(min(priced.values()))
    high = cheapest.cost.currency.price(max(priced.values()))
    return f"a kWh costs {low} in every case" if low == high else f"a kWh costs from {low} ({cheapest.label}) to {high}"


def sweep_table(cases: Sequence[Case]) -> tuple[list[str], list[list[str]], int]:
    """A header, rows of text, and how many leading columns name the case. Counts that never change are left out."""
    labels = ["case"] if cases[0].name else list(cases[0].settings)
    results = [_sweep_results(case) for case in cases]
    varying = [key for key in _COUNTS if len({row[key] for row in results}) > 1]
    shown = {key: key for key in varying}
    shown |= {key: title for key, title in _SWEEP_TITLES.items() if any(row[key] is not None for row in results)}
    rows = []
    for case, result in zip(cases, results, strict=True):
        names = [case.name] if case.name else [str(value) for value in case.settings.values()]
        rows.append(names + [_cell(case, key, result[key]) for key in shown])
    return [*labels, *shown.values()], rows, len(labels)


def write_sweep(cases: Sequence[Case], path: Path) -> None:
    header = ["case", *cases[0].settings, "currency", *_sweep_results(cases[0]), "findings"]
    rows = (
        [
            case.label,
            *(value if isinstance(value, int | float) else str(value) for value in case.settings.values()),
            case.cost.currency.code,
            *(value and round(value, 6) for value in _sweep_results(case).values()),
            " ".join(dict.fromkeys(finding.code for finding in case.findings)),
        ]
        for case in cases
    )
    write_csv(path, header, rows)


def _sweep_results(case: Case) -> dict[str, float | None]:
    cost = case.cost
    return {key: case.system.counts[key] for key in _COUNTS} | {
        "yearly_kwh": cost.yearly_kwh,
        "capital": cost.capital,
        "net_present": cost.net_present,
        "per_kwh": cost.per_kwh,
        "per_kwh_with_credit": cost.impact.per_kwh_with_credit,
        "payback_years": cost.payback_years,
        "net_present_value": cost.returns.net_present_value if cost.returns else None,
        "break_even_km": cost.break_even_km,
        "co2_tonnes": cost.co2_tonnes,
    }


def _cell(case: Case, key: str, value: float | None) -> str:
    if value is None:
        return "-"
    if key.startswith("per_kwh"):
        return case.cost.currency.price_digits(value)
    return case.cost.currency.digits(value, 1 if key in ("payback_years", "break_even_km") else 0)


def _costs(cost: Cost) -> Iterator[tuple[str, str]]:
    money = cost.currency
    subsidised = f"; {money.total(cost.capital - cost.subsidy)} after the subsidy" if cost.subsidy else ""
    yield "Capital", money.total(cost.capital) + subsidised
    if cost.tax_credit:
        yield "Tax credit", f"{money.total(cost.tax_credit)} after a year"
    if cost.loan_instalment:
        yield "Loan", f"{money.total(cost.loan_instalment)} a year"
    terms = f"{cost.years} years at {100 * cost.real_rate:.3g} % real"
    yield "Net present cost", f"{money.total(cost.net_present)} over {terms}; {money.total(cost.annualised)} a year"
    sold = f", of which {cost.sold_kwh:,.0f} sold" if cost.sold_kwh else ""
    yield "Energy", f"{figure(round(cost.yearly_kwh, 1))} kWh in the first year{sold} ({cost.energy_basis})"
    if cost.per_kwh is not None:
        yield "Cost of a kWh", f"{money.price(cost.per_kwh)} ({cost.convention}: {CONVENTIONS[cost.convention]})"
    if cost.per_kwh_with_grid is not None and round(cost.net_present_with_grid - cost.net_present):
        whole = f"{money.total(cost.net_present_with_grid)} net present, {money.price(cost.per_kwh_with_grid)} a kWh"
        yield "With the grid's bills", whole


def _returns(cost: Cost, returns: Returns | None) -> Iterator[tuple[str, str]]:
    if returns is None:
        return
    simple = "never" if returns.payback_years is None else f"{returns.payback_years:.1f} years"
    discounted = returns.discounted_payback_years
    in_full = f"not within {cost.years} years" if discounted is None else f"{discounted:.1f} years"
    saving = f"saving {cost.currency.total(returns.yearly_saving)} a year"
    yield "Payback", f"{simple}, {saving}; discounted, with replacements: {in_full}"
    if span := cost.returns_range:
        margins = f"sun ±{span.weather:.0%}, prices ±{span.prices:.0%}, ageing {span.degradation:g}× faster or slower"
        yield "Payback range", f"{payback_range(cost)}; discounted: {payback_range(cost, discounted=True)} ({margins})"
    rate = "no IRR" if returns.internal_rate is None else f"IRR {100 * returns.internal_rate:.1f} %"
    taxed = ", after tax" if cost.cash_flow.present("tax") else ""
    yield "Against the tariff", f"NPV {cost.currency.total(returns.net_present_value)}, {rate}{taxed}"


def _alternatives(cost: Cost) -> Iterator[tuple[str, str]]:
    money = cost.currency
    for other in cost.alternatives:
        per_kwh = "" if other.per_kwh is None else f", {money.price(other.per_kwh)} a kWh"
        yield f"{other.name.capitalize()} instead", f"{money.total(other.net_present)} net present{per_kwh}"
    if cost.break_even_km is not None:
        beyond = f"beyond {cost.break_even_km:,.2f} km" if cost.break_even_km else "at any distance"
        yield "Break-even distance", f"this system costs less than a line to the grid {beyond}"


def _impact(cost: Cost) -> Iterator[tuple[str, str]]:
    impact = cost.impact
    money = cost.currency
    credit = "" if impact.credit is None else f"; a credit of {money.total(impact.credit)}"
    if impact.per_kwh_with_credit is not None:
        credit += f" brings a kWh to {money.price(impact.per_kwh_with_credit)}"
    label = "CO₂ avoided" if impact.co2_tonnes >= 0 else "CO₂ added"
    yield label, f"{figure(round(abs(impact.co2_tonnes), 1))} t{credit}"
    if impact.fuel_tonnes:
        worth = {name: f" ({money.total(value)})" for name, value in impact.fuel_value.items()}
        fuels = (f"{figure(round(t, 2))} t of {name}{worth.get(name, '')}" for name, t in impact.fuel_tonnes.items())
        yield "Fuel saved", ", or ".join(fuels)
    if impact.social_cost:
        harms = (f"{money.total(amount)} ({source})" for source, amount in impact.social_cost.items())
        yield "Social cost avoided", ", or ".join(harms)
    if impact.energy_payback_years is not None:
        yield "Energy payback", f"{impact.energy_payback_years:.1f} years"
