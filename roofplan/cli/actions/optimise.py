"""What `roofplan optimise` does."""

import shlex
from pathlib import Path
from typing import Any

import click

from roofplan.cli.layout_text import print_written
from roofplan.cli.system_text import NOUNS
from roofplan.cli.terminal import (
    finish,
    print_assumptions,
    print_headline,
    print_json,
    print_line,
    print_table,
    progress_bar,
)
from roofplan.costing.money import Currency, currency_of
from roofplan.layout.mounting import MOUNTINGS
from roofplan.site.wording import counted
from roofplan.studies.optimise.notes import grid_alone
from roofplan.studies.optimise.ranking import Ranking
from roofplan.studies.optimise.recommend import Recommendation, recommend
from roofplan.writers.folder import default_folder, staged
from roofplan.writers.json.optimise import optimise_document
from roofplan.writers.optimise_files import BEST_SITE, write_optimise_files


def optimise_site(
    path: Path, overrides: dict[str, Any], output: Path | None, only: frozenset[str], *, as_json: bool
) -> None:
    with progress_bar() as progress:
        result = recommend(path, overrides, progress=progress)
    folder, document = output or default_folder(result.site.name), optimise_document(result)
    with staged(folder, inputs=result.site.origin.inputs) as scratch:
        write_optimise_files(result, only, scratch, folder)
        written = sorted(file.name for file in scratch.iterdir())
    if as_json:
        print_json(document)
    else:
        _print_summary(result, document)
        print_assumptions(result.assumptions, rest_in="optimise.json" if "json" in only else "")
        print_written(folder, written)
        if BEST_SITE in written:
            print_line(f"Next: roofplan plan {shlex.quote(str(folder / BEST_SITE))}")
    if BEST_SITE not in written and (folder / BEST_SITE).exists():
        click.echo(f"warning: {folder / BEST_SITE} dates from an earlier run and may not match.", err=True)
    finish(result.findings)


def _print_summary(result: Recommendation, document: dict[str, Any]) -> None:
    money, best = currency_of(result.site.cost), document["winner"]
    if result.winner is None:
        print_headline(f"{result.site.name}: NO DESIGN meets the limits.")
        print_table([("Searched", _searched(document["search"]))])
        return
    cost = result.winner.cost
    each = "" if cost.per_kwh_with_grid is None else f", {money.price(cost.per_kwh_with_grid)} a kWh"
    total = money.total(cost.net_present_with_grid)
    print_headline(f"{result.site.name}: {best['kind']} is cheapest, at {total} net present{each}.")
    rows = [("Build", _parts(best)), *([("Rack", _rack(best))] if best["modules"] else [])]
    if result.ranking.evaluator.topology.on_grid:
        system, bills = map(money.total, (cost.net_present, cost.net_present_with_grid - cost.net_present))
        rows.append(("Of that cost", f"{system} for the system, {bills} for grid bills less sales"))
    if (grid := grid_alone(result.ranking, cost)) is not None:
        rows.append(("Grid alone", f"{money.total(grid)} net present"))
    if len(result.ranking.curve) > 1:
        rows.append(("By shortage", _curve(result.ranking, money)))
    print_table([*rows, ("Searched", _searched(document["search"]))])
    click.echo()
    _print_kinds(document["best_of_each_kind"], money)


def _parts(row: dict[str, Any]) -> str:
    notes = {"modules": f"{row['kwp']:,.2f} kWp", "batteries": f"{row['battery_kwh']:,.1f} kWh"}
    notes["generators"] = row["strategy"]
    return ", ".join(
        counted(row[key], noun) + (f" ({notes[key]})" if key in notes else "")
        for key, noun in NOUNS.items()
        if row.get(key)
    )


def _rack(row: dict[str, Any]) -> str:
    if not MOUNTINGS[row["mounting"]].is_raised:
        return "flush with the roof"
    pitch = f", pitch {row['pitch_m']:.2f} m" if row["pitch_m"] else ""
    return f"{row['mounting']} at {row['tilt_deg']:g}°, facing {row['azimuth_deg']:.0f}°{pitch}"


def _curve(ranking: Ranking, money: Currency) -> str:
    def cheapest(limit: float) -> float | None:
        return next((trial.price.net_present for trial in ranking.curve if trial.shortage <= limit + 1e-9), None)

    costs = {limit: cheapest(limit) for limit in (0, 0.001, 0.01, 0.05, 0.1)}
    return "; ".join(f"{100 * limit:g} %: {money.digits(cost)}" for limit, cost in costs.items() if cost is not None)


def _searched(search: dict[str, Any]) -> str:
    ranges = [
        f"{span['max']:,} {name}" if span["values"] == 1 else f"{span['min']:,}-{span['max']:,} {name}"
        for name, span in search["ranges"].items()
    ]
    if len(racks := search["racks"]) > 1:
        tilts = [rack["tilt_deg"] for rack in racks]
        ranges.append(f"{len(racks)} racks at {min(tilts):.0f}-{max(tilts):.0f}°")
    how = "all there are" if search["exhaustive"] else "closing in from a coarse grid"
    years = f" in {search['weather_years']} synthetic years" if search["weather_years"] > 1 else ""
    tried = f"{counted(search['designs_simulated'], 'design')} ({how}){years}"
    return f"{', '.join(ranges)}\n{tried}; {search['designs_within_limits']:,} meet the limits"


def _print_kinds(rows: list[dict[str, Any]], money: Currency) -> None:
    counted = [key for key in ("modules", "batteries", "turbines") if any(row[key] for row in rows)]
    table = [
        (
            row["kind"],
            *(f"{row[key]:,}" for key in counted),
            money.digits(row["net_present_with_grid"]),
            "" if row["per_kwh_with_grid"] is None else money.price_digits(row["per_kwh_with_grid"]),
            f"{row['unmet_share']:.1%}",
            f"{row['renewable_share']:.0%}",
        )
        for row in rows
    ]
    header = ("Best of each kind", *map(str.capitalize, counted), "Net present", "A kWh", "Unmet", "Renewable")
    print_table(table, header=header, right=range(1, len(header)))
