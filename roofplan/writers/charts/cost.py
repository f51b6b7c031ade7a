"""Charts of a life-cycle cost, and of the electricity bill."""

import textwrap
from functools import partial
from pathlib import Path

import numpy as np

from roofplan.costing.finance.cash_flow import KINDS, Kind
from roofplan.costing.money import Currency
from roofplan.costing.result import Cost
from roofplan.plan import Plan
from roofplan.site.hours import MONTH_NAMES
from roofplan.writers.charts.axis import Axis, name_axis, number_axis, with_margins
from roofplan.writers.charts.chart import SMALL_LETTER_MM, WIDTH_MM, Chart, Stack, filled, room_for, stroked
from roofplan.writers.drawing.lettering import one_line, text_width
from roofplan.writers.drawing.pens import INK

KIND_COLOURS: dict[Kind, str] = {
    "capital": "#1f4e79",
    "subsidy": "#8fbc8f",
    "tax_credit": "#b5d99c",
    "tax": "#6b4226",
    "loan": "#8e6bb3",
    "replacement": "#e08a1e",
    "maintenance": "#8c8c8c",
    "fuel": "#b23a2f",
    "salvage": "#5fb4c9",
    "saving": "#2e8b57",
    "export": "#c9b52e",
}
_MOST_COMPONENTS = 12
BEFORE = filled("#8c8c8c", "before")
AFTER = filled("#2e8b57", "with the system")


def write_cost_chart(plan: Plan, path: Path) -> None:
    assert plan.cost is not None
    cost_chart(plan.cost).save(path)


def cost_chart(cost: Cost) -> Chart:
    """The net present cost of each component, above the yearly cash flow."""
    chart = Chart()
    _draw_components(chart, cost)
    _draw_cash_flow(chart, cost)
    chart.legend()
    return chart


def monthly_bills_chart(cost: Cost) -> Chart:
    bills = cost.monthly_bills
    assert bills and bills.after
    chart = Chart()
    chart.heading(f"Electricity bill in the first year, {cost.currency.code}".removesuffix(", "))
    amounts = _money_axis(*with_margins(bills.before.monthly, bills.after.monthly), cost.currency, 7)
    plot = chart.plot(name_axis(MONTH_NAMES), amounts, 58)
    months = np.arange(12)
    plot.bars(BEFORE, months - 0.4, months, 0, bills.before.monthly)
    plot.bars(AFTER, months, months + 0.4, 0, bills.after.monthly)
    plot.zero_line()
    chart.legend()
    return chart


def _draw_components(chart: Chart, cost: Cost) -> None:
    table = sorted(cost.cash_flow.by_component().items(), key=lambda item: -abs(sum(item[1].values())))
    if len(table) > _MOST_COMPONENTS:
        rest = [row for _, row in table[_MOST_COMPONENTS - 1 :]]
        table[_MOST_COMPONENTS - 1 :] = [("all else", {kind: sum(row.get(kind, 0) for row in rest) for kind in KINDS})]
    table.sort(key=lambda item: -sum(item[1].values()))
    places = np.arange(len(table))
    stack = Stack(len(table))
    spans = {kind: stack.add(np.array([row.get(kind, 0.0) for _, row in table])) for kind in KINDS}
    names = name_axis([shortened(one_line(name)) for name, _ in table], downward=True)
    totals = [cost.currency.digits(sum(row.values())) for _, row in table]
    widest = max((text_width(total, SMALL_LETTER_MM) for total in totals), default=0)
    for_totals = (widest + 2) / (WIDTH_MM - room_for(names) - 6)
    low, high = stack.down.min(initial=0), stack.up.max(initial=1)
    low -= 0.02 * (high - low) if low else 0
    chart.heading(f"Net present cost by component: {cost.currency.total(cost.net_present)}")
    amounts = _money_axis(low, low + (high - low) / (1 - for_totals), cost.currency, 5)
    plot = chart.plot(amounts, names, max(6.2 * len(table), 20))
    for kind, (start, end) in spans.items():
        plot.bars(filled(KIND_COLOURS[kind]), start, end, places - 0.35, places + 0.35)
    plot.notes(totals, stack.up, places)


def _draw_cash_flow(chart: Chart, cost: Cost) -> None:
    cash = cost.cash_flow
    years = np.arange(cash.years + 1)
    stack = Stack(cash.years + 1)
    spans = {kind: stack.add(values) for kind in KINDS if (values := -cash.yearly(kind)).any()}
    balance = -np.cumsum(cash.yearly(*KINDS, discounted=True))
    chart.heading(f"Cash flow at today's prices, {cost.currency.code}".removesuffix(", "))
    amounts = _money_axis(*with_margins(stack.up, stack.down, balance), cost.currency, 7)
    plot = chart.plot(number_axis(-0.7, cash.years + 0.7, "Year", most_steps=10, is_whole=True), amounts, 72)
    for kind, (start, end) in spans.items():
        plot.bars(filled(KIND_COLOURS[kind], kind.replace("_", " ")), years - 0.4, years + 0.4, start, end)
    plot.zero_line()
    plot.curve(stroked(INK, "discounted balance"), years, balance)


def _money_axis(low: float, high: float, money: Currency, most_steps: int) -> Axis:
    return number_axis(low, high, text=partial(money_tick, money), most_steps=most_steps, has_grid=True)


def money_tick(money: Currency, amount: float) -> str:
    decimals = f"{amount:.4f}".rstrip("0").partition(".")[2]
    return money.digits(amount, len(decimals))


def shortened(text: str, width: int = 28) -> str:
    return textwrap.shorten(text, width, placeholder="…") if " " in text[:width] else text[:width]
