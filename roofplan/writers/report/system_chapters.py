"""The chapters on the system. Each is None for a plan that lacks its stage."""

from collections import defaultdict
from collections.abc import Collection

from roofplan.costing.result import Cost
from roofplan.electrical.result import Cable
from roofplan.plan import Plan
from roofplan.site.findings import worst_first
from roofplan.sizing.worksheet import figure
from roofplan.writers.charts.chart import Chart
from roofplan.writers.charts.cost import cost_chart, monthly_bills_chart
from roofplan.writers.charts.energy import energy_charts
from roofplan.writers.charts.simulation import simulation_charts
from roofplan.writers.drawing import captions
from roofplan.writers.drawing.captions import degrees_text, range_text
from roofplan.writers.drawing.measures import long_unit
from roofplan.writers.drawing.shapes import Box
from roofplan.writers.drawing.single_line.diagram import single_line
from roofplan.writers.json.sections.cost import cash_flow_columns
from roofplan.writers.report.blocks import (
    Block,
    Chapter,
    ChartImage,
    Facts,
    Findings,
    ReportTable,
    Sketch,
    known,
    number,
    percent,
)
from roofplan.writers.tables import schedules
from roofplan.writers.tables.bills import charges_table, monthly_table
from roofplan.writers.tables.cost import cost_rows

_DIAGRAM = Box(0, 0, 310, 260)
"""Millimetres."""
_CABLE_KINDS = {"string": "String", "array": "Array", "battery": "Battery", "ac": "AC"}
_LEFT_TO_THE_SCHEDULES = (
    "Kind", "Metal", "Conductors", "Neutral", "Earth", "Conductor to buy", "Voltage", "Isolator",
    "Tilt", "Azimuth", "Isc", "Combiner", "Module ids", "Protected at", "Insulation", "Rating", "Conduit", "Fill",
)  # fmt: skip


def sizing(plan: Plan) -> Chapter | None:
    if (system := plan.system) is None:
        return None
    sized = system.sizing
    built = {key.replace("_", " ").capitalize(): number(count) for key, count in system.counts.items() if count}
    if system.controllers.count != sized.controllers.count:
        built["Controllers"] = f"{system.controllers.count:,} ({sized.controllers.count:,} before whole strings)"
    facts = known(
        ("System", system.topology.description),
        ("Method", sized.method),
        ("Daily load", f"{figure(sized.daily_kwh)} kWh" if sized.daily_kwh else None),
        *built.items(),
    )
    steps = [
        (step.name[:1].upper() + step.name[1:], step.equation, step.numbers, f"{figure(step.value)} {step.unit}")
        for step in system.steps
    ]
    working = ReportTable("The working", ("Step", "Equation", "With its numbers", "Result"), steps)
    caution = ["A yield here is the method's own estimate. The Energy chapter works it out hour by hour."]
    return Chapter("sizing", "Sizing", [Facts(facts), working, *(caution if plan.production else [])])


def wiring(plan: Plan) -> Chapter | None:
    installation = plan.system.installation if plan.system else None
    if plan.wiring is None or installation is None:
        return None
    unit, metres = long_unit(plan.site.drawing.units)
    groups: defaultdict[tuple[int, float, str, int], list[Cable]] = defaultdict(list)
    for cable in schedules.scheduled_cables(plan):
        groups[list(_CABLE_KINDS).index(cable.kind), cable.area, cable.size, cable.parallel].append(cable)
    header = ("Circuit", "Size", "Cables", f"One way, in all ({unit})", "Design current (A)", "Ampacity (A)")
    rows = [_cable_group(cables, metres) for _, cables in sorted(groups.items())]
    blocks: list[Block] = [
        Facts(captions.wiring_facts(plan.wiring)),
        Sketch.of("Single-line diagram", single_line(plan, plan.wiring, installation, _DIAGRAM).marks, 230),
        ReportTable("Cables by size", (*header, "Worst drop (%)", "Loss (W)"), rows),
        _abridged(schedules.string_table(plan.wiring), _LEFT_TO_THE_SCHEDULES),
        _abridged(schedules.cable_table(schedules.scheduled_cables(plan), unit), _LEFT_TO_THE_SCHEDULES),
    ]
    return Chapter("cables", "Strings and cables", blocks)


def _cable_group(cables: list[Cable], metres: float) -> tuple[str, ...]:
    return (
        _CABLE_KINDS[cables[0].kind],
        f"{captions.size_text(cables[0])} {cables[0].metal}",
        number(len(cables)),
        number(sum(cable.length for cable in cables) / metres),
        range_text((cable.design_current for cable in cables), 1),
        range_text((cable.ampacity for cable in cables), 1),
        number(max(cable.drop_percent for cable in cables), 2),
        number(sum(cable.loss for cable in cables)),
    )


def _abridged(table: schedules.Schedule, left_out: Collection[str]) -> ReportTable:
    """A schedule without its empty columns and those that a page has no room for."""
    columns = {
        name: _as_text(cells)
        for name, *cells in zip(table.header, *table.rows, strict=True)
        if not str(name).startswith(tuple(left_out)) and any(cell is not None for cell in cells)
    }
    return ReportTable(table.title, list(map(str, columns)), list(zip(*columns.values(), strict=True)))


def _as_text(cells: list[schedules.Cell]) -> list[str]:
    """A column, with the same decimals all the way down."""
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    digits = next((digits for digits in (0, 1) if all(round(cell, digits) == cell for cell in numbers)), 2)
    return [number(cell, digits) if isinstance(cell, int | float) else cell or "" for cell in cells]


def _charts(charts: dict[str, Chart]) -> list[ChartImage]:
    return [ChartImage.of(name.replace("-", " "), chart) for name, chart in charts.items()]


def energy(plan: Plan) -> Chapter | None:
    if (made := plan.production) is None:
        return None
    facts = [
        ("Yield in the first year", f"{number(made.ac_kwh)} kWh"),
        ("Specific yield", f"{number(made.kwh_per_kwp)} kWh/kWp"),
        ("Sunlight on the modules", f"{number(made.plane_kwh_m2)} kWh/m²"),
        ("Performance ratio", number(made.performance_ratio, 2)),
        ("Lost to shade", percent(made.shade_fraction)),
    ]
    months = [
        [label, *(number(getattr(month, key)) for month in made.monthly)]
        for label, key in (("Plane, kWh/m²", "plane_kwh_m2"), ("AC, kWh", "ac_kwh"))
    ]
    blocks: list[Block] = [
        Facts(facts),
        f"Weather: {made.weather_source}",
        *_charts(energy_charts(made)),
        ReportTable("By month", ["", *(month.name for month in made.monthly)], months),
    ]
    if len(made.planes) > 1:
        planes = [
            (
                f"{degrees_text(p.tilt)} facing {degrees_text(p.azimuth)}",
                *map(number, (p.modules, p.plane_kwh_m2, p.ac_kwh)),
            )
            for p in made.planes
        ]
        blocks.append(ReportTable("By facing", ("Tilt and azimuth", "Modules", "Plane, kWh/m²", "AC, kWh"), planes))
    return Chapter("energy", "Energy", blocks)


def year(plan: Plan) -> Chapter | None:
    if (run := plan.simulation) is None:
        return None
    totals = {
        "Load": run.load_kwh,
        "Solar, at its bus": run.pv_kwh,
        "Wind": run.wind_kwh,
        "Generator": run.generator_kwh,
        "Bought": run.bought_kwh,
        "Sold": run.sold_kwh,
        "Curtailed": run.spilled_kwh,
    }
    facts = known(
        *((name, f"{number(kwh)} kWh") for name, kwh in totals.items() if kwh >= 0.5),
        ("Unmet", f"{number(run.unmet_kwh)} kWh, {percent(run.unmet_share)}"),
        ("Load that the sun meets directly", percent(run.direct_share) if plan.production else None),
        ("Renewable share", percent(run.renewable_share)),
        ("Fuel", f"{number(run.fuel_litres)} litres in {number(run.generator_hours)} h" if run.fuel_litres else None),
        ("Battery life", f"{number(run.battery_life_years, 1)} years" if run.battery_life_years else None),
    )
    blocks: list[Block] = [Facts(facts)]
    if run.spread:
        least, _, most = map(percent, run.spread.unmet_share)
        unmet = least if least == most else f"{least} to {most}"
        blocks.append(
            f"The weather is made from means. Over {run.spread.seeds} such years, {unmet} of the load is unmet."
        )
    return Chapter("year", "Hour by hour", [*blocks, *_charts(simulation_charts(run))])


def bill(plan: Plan) -> Chapter | None:
    if plan.bill is None or not plan.bill.lines:
        return None
    money, (unit, metres) = plan.bill.currency, long_unit(plan.site.drawing.units)
    rows = []
    for line in plan.bill.lines:
        name, size = (unit, metres) if line.unit == "m" else (line.unit, 1)
        if line.unit_price is None:
            prices = ["", "", f"in {line.covered_by}" if line.covered_by else "no price"]
        else:
            prices = [money.price_digits(line.unit_price * size), money.digits(line.total or 0), ""]
        rows.append([line.description, figure(round(line.quantity / size, 2)), name, line.basis, *prices])
    header = ["Item", "Quantity", "Unit", "Basis", f"Price, {money.code}", f"Total, {money.code}", "Note"]
    table = ReportTable("", header, rows, ["Total", "", "", "", "", money.digits(plan.bill.total), ""])
    if all(line.unit_price is None for line in plan.bill.lines):
        table = ReportTable("", header[:4], [row[:4] for row in rows])
    return Chapter("bill", "Bill of materials", [table])


def cost(plan: Plan) -> Chapter | None:
    if (costed := plan.cost) is None:
        return None
    columns = cash_flow_columns(costed.cash_flow)
    header = [name.replace("_", " ").capitalize() for name in columns]
    rows = [
        [str(when), *(costed.currency.digits(amount) if amount else "" for amount in amounts)]
        for when, *amounts in zip(*columns.values(), strict=True)
    ]
    blocks: list[Block] = [
        ReportTable("", (), cost_rows(plan)),
        *_electricity_bills(costed),
        ChartImage.of("Net present cost by component, and the yearly cash flow", cost_chart(costed)),
        ReportTable(f"Cash flow, {costed.currency.code} at today's prices; money paid out is negative", header, rows),
    ]
    return Chapter("cost", "Cost and cash flow", blocks)


def _electricity_bills(cost: Cost) -> list[Block]:
    if not (cost.monthly_bills and cost.monthly_bills.after):
        return []
    (months, *by_month), (kinds, *by_kind, total) = monthly_table(cost), charges_table(cost)
    return [
        ChartImage.of("The electricity bill by month, before and after", monthly_bills_chart(cost)),
        ReportTable("The bill by month", months, by_month),
        ReportTable("The bill by charge", kinds, by_kind, total),
    ]


def findings(plan: Plan) -> Chapter:
    found = worst_first(plan.findings)
    return Chapter("findings", "Findings", [Findings(found) if found else "No check found anything to report."])


def assumptions(plan: Plan) -> Chapter | None:
    rows = [(assumption.key, assumption.value) for assumption in dict.fromkeys(plan.assumptions)]
    lead = "These defaults moved the result. Set a key in the site file to replace one."
    return Chapter("assumptions", "Assumptions", [lead, Facts(rows)]) if rows else None
