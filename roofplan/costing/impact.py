"""Carbon, fuel and social cost avoided, and the energy payback."""

from roofplan.costing.finance.discounting import yearly_factors
from roofplan.costing.result import Impact
from roofplan.costing.unit_cost import LifetimeEnergy
from roofplan.site.frame import Floats
from roofplan.site.tables.cost import CostSettings

_DIESEL_CO2_KG_PER_LITRE = 2.68
_MJ_PER_KWH = 3.6


def impact_of(
    settings: CostSettings, delivered: LifetimeEnergy, per_kwh: float | None, *, fuel_litres: Floats, module_area: float
) -> Impact:
    """What the energy delivered displaces. A generator's own `fuel_litres` in each year count against the CO₂."""
    carbon = settings.carbon
    lifetime_kwh = float(delivered.kwh.sum())
    tonnes = (carbon.intensity * delivered.kwh - _DIESEL_CO2_KG_PER_LITRE * fuel_litres) / 1000
    credit = with_credit = None
    if carbon.credit is not None:
        earned = carbon.credit * tonnes.clip(0)
        credit = float(earned.sum())
        discounted = float(earned @ yearly_factors(delivered.rate, settings.years))
        overhead = settings.annual_overhead if settings.convention == "levelised" else 0
        present = credit if carbon.credit_timing == "upfront" else discounted
        worth = delivered.per_kwh(present, settings.convention, overhead)
        with_credit = None if per_kwh is None or worth is None else per_kwh - worth
    heat_mj = lifetime_kwh * _MJ_PER_KWH / carbon.plant_efficiency
    fuel_tonnes = {fuel.name: heat_mj / fuel.heating_value / 1000 for fuel in carbon.fuel}
    embodied_kwh = carbon.embodied_kwh + carbon.embodied_kwh_per_m2 * module_area
    return Impact(
        co2_tonnes=float(tonnes.sum()),
        credit=credit,
        per_kwh_with_credit=with_credit,
        fuel_tonnes=fuel_tonnes,
        fuel_value={fuel.name: fuel.price * fuel_tonnes[fuel.name] for fuel in carbon.fuel if fuel.price is not None},
        social_cost={source: price * lifetime_kwh for source, price in carbon.social_cost.items()},
        energy_payback_years=embodied_kwh / float(delivered.kwh[0]) if embodied_kwh and delivered.kwh[0] else None,
    )
