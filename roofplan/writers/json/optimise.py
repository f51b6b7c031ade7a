"""The result of a search, as plain data."""

from typing import Any

from roofplan.studies.optimise.ranking import Ranking
from roofplan.studies.optimise.recommend import Finalist, Recommendation
from roofplan.studies.optimise.space import COUNTED, FEWEST
from roofplan.studies.optimise.trials import Trial
from roofplan.system.model import System
from roofplan.writers.json.notes import notes_sections

OPTIMISE_FORMAT = 1


def optimise_document(result: Recommendation) -> dict[str, Any]:
    ranking = result.ranking
    finalists = [_planned(ranking, finalist) for finalist in result.finalists]
    return {
        "format": OPTIMISE_FORMAT,
        "name": result.site.name,
        "currency": result.site.cost.currency if result.site.cost else None,
        "winner": finalists[0] if finalists else None,
        "best_of_each_kind": finalists,
        "curve": [design_row(ranking, trial) for trial in ranking.curve],
        "search": _search(ranking),
    } | notes_sections(result.findings, result.assumptions)


def design_row(ranking: Ranking, trial: Trial) -> dict[str, Any]:
    """A design as the search saw it."""
    design, year, price = trial.design, trial.year, trial.price
    array = ranking.space.arrays[design.array] if design.modules else None
    return {
        "kind": design.kind,
        "modules": design.modules,
        "kwp": round(trial.shared.kwp, 4),
        "batteries": design.batteries,
        "battery_kwh": round(year.battery_kwh, 3),
        "turbines": design.turbines,
        "generators": design.generators,
        "strategy": design.strategy if design.generators else None,
        **_devices(trial.shared),
        "mounting": array and array.mounting.name,
        "tilt_deg": array and round(array.tilt, 2),
        "azimuth_deg": array and round(array.azimuth, 2),
        "pitch_m": array and array.pitch and round(array.pitch, 3),
        "net_present": round(price.system, 2),
        "net_present_with_grid": round(price.net_present, 2),
        "capital": round(price.capital, 2),
        "per_kwh_with_grid": price.per_kwh and round(price.per_kwh, 5),
        "shortage_share": round(trial.shortage, 6),
        "unmet_share": round(year.unmet_share, 6),
        "renewable_share": round(year.renewable_share, 6),
        "fuel_litres": round(year.fuel_litres, 1),
    }


def _devices(system: System) -> dict[str, int]:
    return {key: system.counts[key] for key in ("inverters", "battery_inverters", "controllers")}


def _planned(ranking: Ranking, finalist: Finalist) -> dict[str, Any]:
    """A design with the figures of its full plan."""
    row, cost, year = design_row(ranking, finalist.trial), finalist.cost, finalist.year
    return row | {
        **_devices(finalist.plan.system or finalist.trial.system),
        "net_present": round(cost.net_present, 2),
        "net_present_with_grid": round(cost.net_present_with_grid, 2),
        "capital": round(cost.capital, 2),
        "per_kwh_with_grid": cost.per_kwh_with_grid and round(cost.per_kwh_with_grid, 5),
        "unmet_share": round(year.unmet_share, 6),
        "renewable_share": round(year.renewable_share, 6),
        "fuel_litres": round(year.fuel_litres, 1),
        "searched_net_present_with_grid": row["net_present_with_grid"],
    }


def _search(ranking: Ranking) -> dict[str, Any]:
    space = ranking.space
    counts = {name: space.counts[name] for name in COUNTED if space.counts[name].max(initial=FEWEST) > 0}
    return {
        "exhaustive": ranking.is_exhaustive,
        "designs_simulated": len(ranking.evaluator.tried),
        "designs_within_limits": len(ranking.allowed),
        "designs_unbuildable": len(ranking.evaluator.refused),
        "weather_years": ranking.years,
        "max_shortage_share": ranking.limits.shortage,
        "min_renewable_share": ranking.limits.renewable_share,
        "ranges": {name: {"min": int(v[0]), "max": int(v[-1]), "values": len(v)} for name, v in counts.items()},
        "racks": [
            {
                "mounting": array.mounting.name,
                "tilt_deg": round(array.tilt, 2),
                "azimuth_deg": round(array.azimuth, 2),
                "pitch_m": array.pitch and round(array.pitch, 3),
                "capacity": array.capacity,
            }
            for array in space.arrays
        ],
    }
