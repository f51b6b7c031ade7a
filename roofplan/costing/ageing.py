"""How much of the array and of the battery is left in each year. Each starts anew when it is replaced."""

from functools import lru_cache

import numpy as np

from roofplan.costing.bill.equipment import USUAL_LIFE_YEARS
from roofplan.costing.per_design import Amount
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings
from roofplan.site.tables.parts.plant import Battery


def array_shares(site: Site, settings: CostSettings, *, times_faster: float = 1.0) -> Floats:
    life_years = site.module.life or USUAL_LIFE_YEARS["modules"]
    degradation = times_faster * site.losses.degradation
    return _declining(settings.years, life_years, settings.initial_output, settings.degradation_after, degradation)


@lru_cache(maxsize=64)
def _declining(years: int, life_years: float, first: float, steady_years: int, yearly_loss: float) -> Floats:
    age = np.floor(np.arange(years) % life_years) + 1
    return (first - yearly_loss * (age - steady_years).clip(0)).clip(0)


def battery_shares(site: Site, settings: CostSettings, life_years: Amount) -> Floats:
    """As each year starts."""
    worn = np.arange(settings.years) % life_years / life_years
    return 1 - (1 - (site.battery or Battery.left_out()).end_capacity) * worn
