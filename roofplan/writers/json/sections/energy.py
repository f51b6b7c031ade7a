"""The `energy` section. `plane_kwh_m2` is the plane-of-array irradiation."""

from dataclasses import asdict
from typing import Any

from roofplan.energy.pv.result import Production


def energy_section(production: Production) -> dict[str, Any]:
    """Energies are rounded to 1 Wh, and the losses so that they still lead from `nominal_kwh` to `ac_kwh`."""
    nominal = round(production.nominal_kwh, 3)
    ac = round(production.ac_kwh, 3)
    losses: list[dict[str, Any]] = [
        {"name": loss.name, "kwh": round(loss.kwh, 3), "percent": round(100 * loss.fraction, 3)}
        for loss in production.losses
    ]
    if losses:
        losses[-1]["kwh"] = round(nominal - ac - sum(loss["kwh"] for loss in losses[:-1]), 3)
    section = {
        "weather": production.weather_source,
        "ghi_kwh_m2": round(sum(month.ghi_kwh_m2 for month in production.monthly), 2),
        "plane_kwh_m2": round(production.plane_kwh_m2, 2),
        "nominal_kwh": nominal,
        "dc_kwh": round(production.dc_kwh, 3),
        "ac_kwh": ac,
        "kwh_per_kwp": round(production.kwh_per_kwp, 2),
        "performance_ratio": round(production.performance_ratio, 4),
        "shade_percent": round(100 * production.shade_fraction, 3),
        "peak_ac_kw": round(float(production.ac_kw.max()), 3),
        "yearly_degradation_percent": round(100 * production.degradation, 3),
        "year_25_ac_kwh": round(production.kwh_in_year(25), 3),
        "monthly": [_rounded(asdict(month)) for month in production.monthly],
        "losses": losses,
        "planes": [
            _rounded(
                {f"{key}_deg" if key in ("tilt", "azimuth") else key: value for key, value in asdict(plane).items()}
            )
            for plane in production.planes
        ],
    }
    if production.layout:
        section["module_kwh"] = production.module_kwh.round(2).tolist()
    return section


def _rounded(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: round(value, 3) if isinstance(value, float) else value for key, value in entry.items()}
