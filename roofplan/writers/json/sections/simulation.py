"""The `simulation` section. `spilled_kwh` is curtailed energy; `bought_kwh` is imported, `sold_kwh` exported."""

from typing import Any

from roofplan.energy.dispatch.result import Hours, Simulation, Spread
from roofplan.site.hours import MONTH_NAMES, monthly_sums

_TOTALS = (
    "load_kwh", "served_kwh", "unmet_kwh", "unmet_share", "shortage_kwh", "shortage_share", "renewable_share",
    "pv_kwh", "wind_kwh", "generator_kwh", "bought_kwh", "sold_kwh", "spilled_kwh", "generator_hours", "fuel_litres",
    "generator_life_years", "battery_kwh", "battery_throughput_kwh", "battery_life_years",
)  # fmt: skip
_MONTHLY = ("load", "deferrable", "pv", "wind", "generator", "bought", "sold", "spilled", "unmet")


def simulation_section(simulation: Simulation) -> dict[str, Any]:
    section: dict[str, Any] = {key: _rounded(key, getattr(simulation, key)) for key in _TOTALS}
    if simulation.hours:
        section["direct_share"] = round(simulation.direct_share, 6)
        section |= _from_hours(simulation.hours, has_battery=simulation.battery_kwh > 0)
    if simulation.spread:
        section["spread"] = _spread(simulation.spread)
    return section


def _from_hours(hours: Hours, *, has_battery: bool) -> dict[str, Any]:
    sums = {f"{name}_kwh": monthly_sums(getattr(hours, name)).round(3).tolist() for name in _MONTHLY}
    charge = {"least_share": hours.state_of_charge.min().round(6), "mean_share": hours.state_of_charge.mean().round(6)}
    return {
        "unmet_hours": int((hours.unmet > 0).sum()),
        "longest_unmet_hours": hours.longest_unmet,
        "converter_loss_kwh": round(float(hours.converter_loss.sum()), 3),
        "battery_loss_kwh": round(float(hours.charge.sum() - hours.discharge.sum()), 3),
        "state_of_charge": charge if has_battery else None,
        "monthly": [{"month": name} | {key: sums[key][i] for key in sums} for i, name in enumerate(MONTH_NAMES)],
    }


def _spread(spread: Spread) -> dict[str, Any]:
    return {"years": spread.seeds} | {
        key: {
            name: _rounded(key, value)
            for name, value in zip(("least", "median", "most"), getattr(spread, key), strict=True)
        }
        for key in ("unmet_share", "fuel_litres", "bought_kwh")
    }


def _rounded(key: str, value: float | None) -> float | None:
    digits = 6 if key.endswith("share") else 3
    return None if value is None else round(float(value), digits)
