"""The bill and the costing method, as dated flows of money."""

import math
from collections.abc import Iterator

import numpy as np

from roofplan.costing.bill.equipment import USUAL_LIFE_YEARS, part_of
from roofplan.costing.bill.materials import item_line, items_of
from roofplan.costing.delivered import Delivered
from roofplan.costing.finance.cash_flow import Flow, ownership, paid
from roofplan.costing.per_design import Amount
from roofplan.costing.result import Bill, Line
from roofplan.energy.outcomes import Outcomes
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings

_SMALL_PARTS = {"structure": "mounting", "cables": "cables", "balance": "protection"}
_SHORTEST_LIFE_YEARS = 0.01


def life_of(site: Site, key: str, energy: Delivered) -> Amount:
    """A main part's life in years: the calendar's, or less where the simulated year wears it out sooner."""
    calendar_years = part_of(site, key).life or USUAL_LIFE_YEARS[key]
    return np.maximum(_SHORTEST_LIFE_YEARS, np.minimum(calendar_years, energy.lives.get(key, math.inf)))


def escalated(settings: CostSettings, escalation: float) -> Floats:
    """A price in each year from 1, as a share of today's."""
    return (1 + escalation) ** np.arange(1.0, settings.years + 1)


def cost_flows(site: Site, settings: CostSettings, bill: Bill, energy: Delivered) -> Iterator[Flow]:
    """What does not depend on how the years turn out."""
    for line in bill.lines:
        yield from _line_flows(site, settings, line, energy)
    if isinstance(settings.salvage, float):
        yield paid("salvage", "salvage", settings.years, -settings.salvage * bill.total)
    if np.any(upkeep := settings.maintenance + settings.maintenance_share * bill.total):
        yield paid("maintenance", "maintenance", _upkeep_years(settings), upkeep)
    yield from _later_items(site, settings, bill)


def income_flows(settings: CostSettings, years: Outcomes) -> Iterator[Flow]:
    """Grid bills avoided and exports sold. Like all income, they are negative."""
    each_year = range(1, settings.years + 1)
    if (avoided := years.saving - years.export_credit).any():
        yield paid("grid", "saving", each_year, -avoided * escalated(settings, settings.tariff_escalation))
    if years.export_credit.any():
        escalation = settings.tariff_escalation if settings.export_escalation is None else settings.export_escalation
        yield paid("grid", "export", each_year, -years.export_credit * escalated(settings, escalation))


def _line_flows(site: Site, settings: CostSettings, line: Line, energy: Delivered) -> Iterator[Flow]:
    price = line.cost
    is_priced = np.count_nonzero(price) > 0
    linear = settings.salvage == "linear"
    if line.group == "equipment":
        part = part_of(site, line.key)
        if is_priced:
            yield from ownership(
                line.key,
                price,
                life_of(site, line.key, energy),
                settings.years,
                replacement_share=part.replacement_share,
                scrap_share=part.scrap_share,
                linear_salvage=linear,
            )
        if part.maintenance:
            first_year = 0 if settings.maintenance_timing == "start" else 1
            years = range(first_year, first_year + settings.years)
            yield paid(line.key, "maintenance", years, part.maintenance * line.quantity)
    elif is_priced and line.group == "land":
        keeps_value = linear or settings.salvage == "land"
        yield from ownership(line.key, price, line.life or math.inf, settings.years, linear_salvage=keeps_value)
    elif is_priced:
        name = line.key if line.price_key == "cost.item" else _SMALL_PARTS[line.group]
        yield from ownership(name, price, line.life or settings.years, settings.years, linear_salvage=linear)


def _upkeep_years(settings: CostSettings) -> range:
    if settings.maintenance_timing == "once":
        return range(1)
    first_year = 1 if settings.maintenance_timing == "end" else 0
    return range(first_year, first_year + settings.years)


def _later_items(site: Site, settings: CostSettings, bill: Bill) -> Iterator[Flow]:
    for item in items_of(settings):
        if item.is_capital:
            continue
        price = item_line(site, item, bill.lines).cost
        if item.yearly:
            each_year = range(1, settings.years + 1)
            yield paid(item.name, "maintenance", each_year, price * escalated(settings, item.escalation))
        else:
            yield paid(item.name, "replacement" if np.any(price > 0) else "salvage", item.year, price)


def generator_flows(site: Site, settings: CostSettings, bill: Bill, years: Outcomes) -> Iterator[Flow]:
    if (generator := site.generator) is None:
        return
    each_year = range(1, settings.years + 1)
    if (fuel := years.fuel_litres * (generator.fuel_price or 0)).any():
        yield paid("generators", "fuel", each_year, fuel * escalated(settings, settings.fuel_escalation))
    if (upkeep := years.generator_hours * generator.maintenance_per_hour * bill.quantity("generators")).any():
        yield paid("generators", "maintenance", each_year, upkeep)
