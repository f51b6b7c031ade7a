"""Every default that moves the money."""

import math
from collections.abc import Iterator

from roofplan.costing.appraisal import Appraisal
from roofplan.costing.bill.equipment import TABLES, USUAL_LIFE_YEARS, part_of
from roofplan.costing.finance.flows import life_of
from roofplan.costing.result import Cost
from roofplan.site.findings import Assumption, assumed
from roofplan.site.tables.cost import CostSettings
from roofplan.site.tables.parts.plant import Battery
from roofplan.site.tables.weather import Weather

_DEPRECIATION_KEYS = {"straight-line": ("depreciation_years",), "declining": ("depreciation_rate",)}


def cost_assumptions(appraisal: Appraisal, cost: Cost) -> Iterator[Assumption]:
    settings = appraisal.settings
    yield from assumed(settings, "cost", "currency", "years", "discount_rate", "inflation", "salvage")
    yield from _prices(appraisal)
    yield from _parts(appraisal)
    yield from _upkeep(appraisal)
    yield from _ageing(appraisal)
    yield from _finance(settings)
    if margins := cost.returns_range:
        if settings.uncertainty.weather is None:
            yield Assumption("cost.uncertainty.weather", f"{margins.weather:g}")
        yield from assumed(settings.uncertainty, "cost.uncertainty", "prices", "degradation")
    yield from assumed(settings.carbon, "cost.carbon", "intensity")
    if settings.carbon.fuel:
        yield from assumed(settings.carbon, "cost.carbon", "plant_efficiency")
    if settings.carbon.credit:
        yield from assumed(settings.carbon, "cost.carbon", "credit_timing")
    if settings.diesel:
        keys = ("hours", "life_hours", "fuel_intercept", "fuel_slope", "maintenance_per_hour")
        yield from assumed(settings.diesel, "cost.diesel", *keys)
    if settings.grid_extension:
        yield from assumed(settings.grid_extension, "cost.grid_extension", "maintenance_per_km", "connection")


def _prices(appraisal: Appraisal) -> Iterator[Assumption]:
    site, settings, tariff = appraisal.site, appraisal.settings, appraisal.energy.tariff
    grid, sells = site.grid, appraisal.years.sold_kwh.any()
    if settings.diesel or any(flow.kind == "fuel" for flow in appraisal.cash.flows):
        yield from assumed(settings, "cost", "fuel_escalation")
    if tariff is None:
        yield from [Assumption("grid.export_tariff", "0")] if sells and not grid.has_tariff else []
        return
    yield from assumed(settings, "cost", "tariff_escalation")
    if settings.tariff_escalation and settings.export_escalation is None and appraisal.years.export_credit.any():
        yield Assumption("cost.export_escalation", f"{settings.tariff_escalation:g}")
    if sells and grid.metering is None:
        yield Assumption("grid.metering", "net-billing")
    if tariff.rules.metering == "net-metering":
        yield from assumed(grid, "grid", "settles_in", "surplus_price", *(["credit"] if tariff.varies_by_hour else []))
    elif sells and not tariff.export_price.any() and grid.export_tariff is None:
        yield Assumption("grid.export_tariff", "0")
    if any(len(slabs) > 1 for slabs in tariff.rates.slabs) and not grid.rate_file:
        yield from assumed(grid, "grid", "billing_months")
    if tariff.varies_by_hour and appraisal.energy.running:
        weather, calendar = site.weather or Weather(), appraisal.energy.running.operation.load.calendar
        if weather.time_zone is None:
            yield Assumption("weather.time_zone", f"UTC{calendar.utc_offset:+g} all year")


def _parts(appraisal: Appraisal) -> Iterator[Assumption]:
    site, cash = appraisal.site, appraisal.cash
    for key in _priced_parts(appraisal):
        part, usual_years = part_of(site, key), USUAL_LIFE_YEARS[key]
        if part.life is None and life_of(site, key, appraisal.energy) == usual_years and math.isfinite(usual_years):
            yield Assumption(f"{TABLES[key]}.life", str(usual_years))
        if cash.present("replacement", "salvage", component=key):
            yield from assumed(part, TABLES[key], "replacement_share")
    if site.generator and appraisal.years.generator_hours.any():
        yield from assumed(site.generator, "generator", "life_hours", "maintenance_per_hour")


def _upkeep(appraisal: Appraisal) -> Iterator[Assumption]:
    settings = appraisal.settings
    yearly_items = [item for item in settings.item if item.yearly]
    of_parts = any(part_of(appraisal.site, key).maintenance for key in _priced_parts(appraisal))
    if of_parts or settings.maintenance or settings.maintenance_share:
        yield from assumed(settings, "cost", "maintenance_timing")
    elif not (yearly_items or {"maintenance", "maintenance_share"} & settings.model_fields_set):
        yield Assumption("cost.maintenance", "0")
    for item in yearly_items:
        yield from assumed(item, "cost.item", "escalation")


def _ageing(appraisal: Appraisal) -> Iterator[Assumption]:
    site = appraisal.site
    if appraisal.system.modules:
        yield from assumed(site.losses, "losses", "degradation")
    if appraisal.system.batteries and appraisal.energy.simulation:
        yield from assumed(site.battery or Battery(), "battery", "end_capacity")


def _finance(settings: CostSettings) -> Iterator[Assumption]:
    if settings.loan:
        yield from assumed(settings.loan, "cost.loan", "share")
    if tax := settings.tax:
        keys = (*_DEPRECIATION_KEYS.get(tax.depreciation, ()), *(["basis_reduction"] if settings.tax_credit else []))
        yield from assumed(tax, "cost.tax", "depreciation", *keys)


def _priced_parts(appraisal: Appraisal) -> list[str]:
    return [line.key for line in appraisal.bill.lines if line.group == "equipment" and line.total]
