"""What `roofplan plan` does."""

from pathlib import Path
from typing import Any

from roofplan.cli.actions.publish import publish
from roofplan.cli.bills_text import print_monthly_bills
from roofplan.cli.layout_text import feasibility_rows, layout_headline, layout_rows
from roofplan.cli.system_text import parts_built
from roofplan.cli.terminal import print_findings, print_headline, print_table, progress_bar
from roofplan.costing.result import Cost
from roofplan.electrical.equipment import DeviceKind
from roofplan.electrical.result import Wiring
from roofplan.energy.first_run import load_while_waiting
from roofplan.plan import Plan, make_plan
from roofplan.readers.site_file import load_site
from roofplan.site.findings import has_error
from roofplan.site.wording import counted
from roofplan.steps.duration import duration_of
from roofplan.system.model import System
from roofplan.writers.outputs import libraries_for
from roofplan.writers.tables.bills import bill_rows, payback_range


def plan_site(
    path: Path, overrides: dict[str, Any], output: Path | None, only: frozenset[str], *, as_json: bool
) -> None:
    site = load_site(path, overrides)
    print_findings(duration_of(site, is_wired=True, kinds=only).findings)
    load_while_waiting(libraries_for(only))
    with progress_bar() as progress:
        plan = make_plan(site, progress=progress)
    publish(plan, output, only, as_json=as_json, summary=_print_summary)


def _print_summary(plan: Plan) -> None:
    assert plan.system
    rows = []
    if plan.layout and plan.feasibility:
        headline = layout_headline(plan.layout, plan.findings)
        units = plan.site.drawing.units
        rows += [*layout_rows(plan.layout, units), *feasibility_rows(plan.feasibility, units)]
    else:
        headline = f"{counted(plan.module_count, 'module')}, {plan.system.kwp:,.2f} kWp, with no roof laid out."
        if has_error(plan.findings):
            headline = f"DO NOT BUILD: see the errors below. {headline}"
    print_headline(f"{plan.site.name}: {headline}")
    rows.append(("Sizing", _sizing_text(plan.system)))
    if plan.wiring and plan.wiring.strings:
        rows.append(("Wiring", _wiring_text(plan.wiring)))
    print_table([*rows, *_energy_rows(plan), *_cost_rows(plan)])
    if plan.cost:
        print_monthly_bills(plan.cost)


def _sizing_text(system: System) -> str:
    parts = ", ".join(phrase for key, phrase in parts_built(system).items() if key != "modules")
    load = f" for {system.sizing.daily_kwh:,.1f} kWh a day" if system.sizing.daily_kwh else ""
    return f"{parts or 'nothing to size'}; {system.sizing.method} method{load}"


def _wiring_text(wiring: Wiring) -> str:
    lengths = sorted({len(string.modules) for string in wiring.strings})
    each = f"{lengths[0]}" if len(lengths) == 1 else f"{lengths[0]}-{lengths[-1]}"
    kind: DeviceKind = "controller" if wiring.count("controller") else "inverter"
    return (
        f"{counted(len(wiring.strings), 'string')} of {each} on {counted(wiring.count(kind), kind)}, "
        f"worst voltage drop {wiring.worst_drop_percent:.1f} % from module to board"
    )


def _energy_rows(plan: Plan) -> list[tuple[str, str]]:
    rows = []
    year = plan.simulation
    if production := plan.production:
        rows.append(("Energy", f"{production.ac_kwh:,.0f} kWh a year, {production.kwh_per_kwp:,.0f} kWh/kWp"))
    if year and plan.system and not plan.system.topology.on_grid:
        rows.append(
            ("Supply", f"{year.served_kwh:,.0f} kWh served and {year.unmet_kwh:,.0f} kWh unmet in an hourly year")
        )
    elif year:
        rows.append(("Grid", f"{year.bought_kwh:,.0f} kWh bought and {year.sold_kwh:,.0f} kWh sold in an hourly year"))
    return rows


def _cost_rows(plan: Plan) -> list[tuple[str, str]]:
    if not (cost := plan.cost):
        return []
    money = cost.currency
    unpriced = f", without {counted(len(cost.unpriced), 'unpriced item')}" if cost.unpriced else ""
    returns = [f"{money.price(cost.per_kwh)} a kWh"] if cost.per_kwh is not None else []
    returns += [_payback(cost.payback_years, cost)] if cost.payback_years is not None else []
    helped = cost.capital - cost.subsidy - cost.tax_credit
    aid = " and ".join(name for name, amount in (("subsidy", cost.subsidy), ("tax credit", cost.tax_credit)) if amount)
    after_aid = f" ({money.digits(helped)} after the {aid})" if aid else ""
    capital = f"{money.total(cost.capital)} capital{after_aid}"
    return [
        *bill_rows(plan),
        ("Cost", f"{capital}, {money.total(cost.net_present)} net present cost before savings{unpriced}"),
        ("Return", ", ".join([*returns, f"{cost.co2_tonnes:,.0f} t of CO₂ avoided"])),
    ]


def _payback(simple: float, cost: Cost) -> str:
    discounted = cost.returns and cost.returns.discounted_payback_years
    in_full = f"{discounted:.1f}" if discounted else "never when"
    return f"payback {simple:.1f} years (range {payback_range(cost).removesuffix(' years')}; {in_full} discounted)"
