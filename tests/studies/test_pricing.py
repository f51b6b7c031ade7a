"""A search costs many designs at once, on sizings that they share. Each must come out as its own plan does."""

import pytest

from roofplan.plan import make_plan
from roofplan.steps.weather import SiteWeather
from roofplan.studies.optimise.changes import changed
from roofplan.studies.optimise.ranking import rank_designs
from tests.support import make_site, rectangle

EVERY_TERM = {
    "years": 22,
    "inflation": 0.02,
    "subsidy_slabs": [{"up_to": 3, "price": 300}, {"up_to": 5, "price": 100}],
    "subsidy_limit": 1050,
    "tax_credit": 0.2,
    "maintenance_share": 0.01,
    "loan": {"share": 0.6, "rate": 0.08, "years": 7},
    "tax": {"rate": 0.25},
    "prices": {"rail": 4, "fuse": 9},
    "item": [
        {"name": "land", "kind": "land", "price": 20, "per": "module"},
        {"name": "labour", "share": 0.15, "of": "subtotal"},
        {"name": "insurance", "share": 0.005, "yearly": True},
    ],
}
FARM = {
    "weather": {"monthly_ghi": [2, 3, 4, 5, 6, 7, 7, 6, 5, 4, 3, 2], "wind_speed": 5},
    "layout": {"tilt": 40},
    "load": {"daily_kwh": 12, "peak_power": 2500},
    "module": {"price": 200},
    "battery": {"price": 300, "cycles": 900, "maintenance": 5},
    "inverter": {"power": 4000, "price": 900},
    "turbine": {"power": 1500, "price": 2500},
    "simulation": {"years": 1},
    "cost": EVERY_TERM,
}
GENERATOR = {"power": 1500, "price": 900, "fuel_price": 1.5, "life_hours": 2000, "maintenance_per_hour": 0.1}
AXES = {"tilt": 40, "modules": [6, 14], "strategy": ["load-following"], "max_shortage": 1}
OFF_GRID = {"generator": GENERATOR, "optimise": AXES | {"batteries": [4, 12], "turbines": [2], "generators": [1, 2]}}
# Both tilts, and designs with and without a turbine, share their systems; a bank of 4 is held by its charge rate.
BY_CYCLES = {
    "battery": FARM["battery"] | {"discharge_rate": 1},
    "controller": {"maintenance": 7},  # with no price
    "optimise": AXES | {"tilt": [10, 40], "modules": [14], "batteries": [4, 12], "turbines": [0, 2]},
}
ON_GRID = {
    "system": {"kind": "hybrid"},
    "grid": {"tariff": 0.3, "export_tariff": 0.05},
    "inverter": {"price": 0.3, "price_per": "W"},
    "optimise": AXES | {"batteries": [4], "turbines": [1, 3]},
}


def ranked(tables):
    site = make_site(**FARM | tables)
    return site, rank_designs(site, SiteWeather(site).year)


@pytest.mark.parametrize(
    ("tables", "designs"), [(OFF_GRID, 8), (BY_CYCLES, 8), (ON_GRID, 4)], ids=["generator", "battery", "grid"]
)
def test_each_design_has_the_figures_of_its_own_plan(tables, designs):
    site, ranking = ranked(tables)
    assert len(ranking.priced) == designs
    for trial in ranking.priced:
        plan = make_plan(changed(site, ranking.changes(trial.design)))
        cost = plan.cost
        planned = (cost.net_present_with_grid, cost.net_present, cost.capital, cost.per_kwh_with_grid)
        assert trial.price == pytest.approx(planned, rel=1e-9)
        assert trial.system.counts == plan.system.counts


def test_on_a_roof_each_array_has_its_own_system():
    roof = [{"outline": rectangle(12, 9)}]
    racks = {"tilt": [5, 40], "mounting": ["tilted"], "azimuth": ["equator"]}
    _, ranking = ranked({"roof": roof, "optimise": AXES | racks | {"modules": [6], "batteries": [12], "turbines": [0]}})
    assert len({trial.shared for trial in ranking.priced}) == len({trial.design.array for trial in ranking.priced}) > 1
