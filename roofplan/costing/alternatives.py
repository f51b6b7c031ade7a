"""What the same energy would cost from the grid, from a diesel set, or over a new line."""

from roofplan.costing.appraisal import Appraisal
from roofplan.costing.finance.cash_flow import CashFlow, ownership
from roofplan.costing.finance.discounting import annuity_factor, yearly_factors
from roofplan.costing.finance.flows import escalated
from roofplan.costing.result import Alternative
from roofplan.costing.unit_cost import LifetimeEnergy
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats
from roofplan.site.hours import DAYS_PER_YEAR
from roofplan.site.model import Site
from roofplan.site.tables.cost import Convention, CostSettings, Diesel, GridExtension


def alternatives_to(appraisal: Appraisal) -> list[Alternative]:
    """Each other supply that the site file prices, for the same load."""
    site, settings, load = appraisal.site, appraisal.settings, appraisal.served
    options = {}
    if site.grid.has_tariff and appraisal.energy.tariff:
        options["grid"] = appraisal.grid_alone
    line = settings.grid_extension
    if line and line.distance_km is not None:
        fixed = line.connection + _over_a_new_line(appraisal)
        options[f"grid extension of {line.distance_km:g} km"] = fixed + line.distance_km * _per_km(line, settings, load)
    if settings.diesel:
        options["diesel set"] = _diesel(site, settings, settings.diesel, load, appraisal.system.sizing.peak_power)
    convention: Convention = "lifetime" if settings.convention == "lifetime" else "levelised"
    return [Alternative(name, present, load.per_kwh(present, convention)) for name, present in options.items()]


def break_even_distance(appraisal: Appraisal) -> float | None:
    """The length of line, km, that costs as much as the system; 0 if the system wins even next to the grid."""
    if (line := appraisal.settings.grid_extension) is None:
        return None
    left = appraisal.net_present_with_grid - line.connection - _over_a_new_line(appraisal)
    return max(0.0, left / _per_km(line, appraisal.settings, appraisal.served))


def _per_km(line: GridExtension, settings: CostSettings, load: LifetimeEnergy) -> float:
    return line.price_per_km + line.maintenance_per_km * annuity_factor(load.rate, settings.years)


def _over_a_new_line(appraisal: Appraisal) -> float:
    if not (appraisal.site.grid.has_tariff and appraisal.energy.tariff):
        cause = "a grid extension cannot be costed without the price of its energy."
        raise InputError(appraisal.site.place("grid.tariff"), cause, "Give the price of a kWh.")
    return appraisal.grid_alone


def _diesel(
    site: Site, settings: CostSettings, diesel: Diesel, load: LifetimeEnergy, peak_power: float | None
) -> float:
    if (power := diesel.power or peak_power) is None:
        cause = "the diesel set's size is not known."
        raise InputError(site.place("cost.diesel.power"), cause, "Give it in W, or give load.peak_power.")
    kw = power / 1000
    yearly_hours = DAYS_PER_YEAR * diesel.hours
    if load.kwh.max() > kw * yearly_hours * (1 + 1e-9):
        cause = f"{kw:g} kW for {diesel.hours:g} hours a day cannot make {load.kwh.max():,.0f} kWh a year."
        raise InputError(site.place("cost.diesel"), cause, "Raise its power (in W) or its hours.")
    sets = ownership(
        "diesel",
        price=diesel.price_per_kw * kw,
        life=diesel.life_hours / yearly_hours,
        years=settings.years,
        linear_salvage=settings.salvage == "linear",
    )
    litres = diesel.fuel_intercept * kw * yearly_hours + diesel.fuel_slope * load.kwh
    fuel = diesel.fuel_price * float(litres @ _worth_by_year(settings, load, settings.fuel_escalation))
    upkeep = diesel.maintenance_per_hour * yearly_hours * annuity_factor(load.rate, settings.years)
    return CashFlow(tuple(sets), load.rate, settings.years).present() + fuel + upkeep


def _worth_by_year(settings: CostSettings, load: LifetimeEnergy, escalation: float) -> Floats:
    return escalated(settings, escalation) * yearly_factors(load.rate, settings.years)
