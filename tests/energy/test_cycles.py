import numpy as np
import pytest

from roofplan.energy.dispatch.cycles import Cycles
from roofplan.energy.dispatch.kernel import DispatchRules, Series
from roofplan.energy.dispatch.years import PlantSizes, SearchYears, run_years

DESIGNS = 60


def plants(seed):
    """Few sources, each with many banks: some fill and empty daily, some creep, and some are held by their rates."""
    chance = np.random.default_rng(seed)
    hours = 24 * 30 + seed

    def some(most):
        return chance.uniform(0, most, hours) * (chance.random(hours) < 0.8)

    def any_of(*values):
        return chance.choice(values, DESIGNS).astype(float)

    daylight = np.sin(np.arange(hours) * np.pi / 12 + seed).clip(0)
    series = Series(*np.zeros((len(Series._fields), hours)))._replace(ac_load=some(3), pv=some(1) * daylight)
    sizes = PlantSizes(
        pv=any_of(0, 9, 25),
        pv_limit=any_of(8, 99),
        wind=any_of(0, 2),
        usable_kwh=any_of(0, 1, 6, 40, 3000),
        max_charge=any_of(0.5, 4, 99),
        max_discharge=any_of(1, 9, 9, 9),
        converter=any_of(2, 9),
        generator=any_of(1, 0, 0, 0),
    )
    return series._replace(wind=some(1)), DispatchRules(1, 1, *chance.uniform(0.7, 1, 3)), sizes


@pytest.fixture
def by_cycles(monkeypatch):
    """Holds both ways of stepping equal, and gives how many designs went by cycles."""
    counts, stepped = [0], Cycles.stepped

    def counting(self, table, first):
        counts.append(table.shape[1])
        return stepped(self, table, first)

    monkeypatch.setattr(Cycles, "stepped", counting)

    def compare(series, rules, sizes, is_brief):
        hourly = run_years(series, rules, sizes, is_brief=is_brief)
        folded = SearchYears(series, rules).run(sizes, is_brief=is_brief)
        for name, figures in vars(hourly).items():
            np.testing.assert_allclose(getattr(folded, name), figures, rtol=1e-10, atol=1e-8, err_msg=name)
        return max(counts)

    return compare


@pytest.mark.parametrize("seed", range(12))
def test_cycles_give_every_total_that_the_hours_do(seed, by_cycles):
    assert 20 < by_cycles(*plants(seed), is_brief=False) < DESIGNS


@pytest.mark.parametrize("is_brief", [False, True])
@pytest.mark.parametrize("rule", [{"pv_on_dc": 0}, {"wind_on_dc": 0}, {"pv_reserve": 0.5}, {"wind_reserve": 0.5}, {}])
def test_with_a_reserve_or_a_source_on_the_ac_bus_only_a_brief_run_goes_by_cycles(rule, is_brief, by_cycles):
    series, rules, sizes = plants(1)
    series = series if rule else series._replace(load_reserve=series.ac_load / 10)
    assert bool(by_cycles(series, rules._replace(**rule), sizes, is_brief)) == is_brief


@pytest.mark.parametrize("column", ["dc_load", "tank_drain", "can_buy", "can_sell"])
def test_any_other_load_or_supply_goes_by_the_hour(column, by_cycles):
    series, rules, sizes = plants(2)
    assert not by_cycles(series._replace(**{column: series.wind}), rules, sizes, is_brief=True)


def test_so_does_a_tank_that_nothing_drains(by_cycles):
    series, rules, sizes = plants(3)
    assert not by_cycles(series, rules._replace(tank_rate=1, tank_size=500), sizes, is_brief=True)
