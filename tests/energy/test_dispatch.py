import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roofplan.energy.dispatch.kernel import DispatchRules, Series
from roofplan.energy.dispatch.years import PlantSizes, run_years, trace_year


def series(ac_load, **columns):
    zeros = dict.fromkeys(Series._fields, 0.0)
    return Series(**zeros | {"ac_load": ac_load} | {name: np.array(values) for name, values in columns.items()})


def traced(hours, rules=None, **ratings):
    return trace_year(hours, DispatchRules(**rules or {}), PlantSizes(**{"pv": 1, "wind": 1} | ratings))


def test_a_battery_with_no_source_gives_nothing():
    year = traced(series(np.full(8760, 0.001)), usable_kwh=10)
    assert year.unmet.sum() == pytest.approx(8.76)


def test_a_creeping_surplus_ends_in_a_full_battery_that_spills_it():
    year = traced(series(np.zeros(8760), pv=0.001), usable_kwh=1000)
    assert year.spilled.sum() == pytest.approx(8.76)
    assert year.stored.min() == pytest.approx(1000)


def test_summer_energy_is_carried_into_january():
    load, pv = np.zeros((2, 8760))
    load[:10], pv[4000:4008] = 1, 1
    assert traced(series(load, pv=pv), usable_kwh=100).unmet.sum() == pytest.approx(2)


@pytest.mark.parametrize(
    ("load", "reserve", "shortage", "unmet"), [(30, 15, 0, 0), (40, 12, 2, 0), (55, 0, 5, 5), (55, 20, 25, 5)]
)
def test_homers_capacity_shortage_examples(load, reserve, shortage, unmet):
    hour = traced(series([load], load_reserve=reserve), generator=50)
    assert (hour.shortage[0], hour.unmet[0]) == pytest.approx((shortage, unmet))


def test_homers_operating_reserve_example_needs_384_kw():
    hours, rules = series([290], load_reserve=29, pv=100, wind=80), {"pv_reserve": 0.25, "wind_reserve": 0.5}
    assert traced(hours, rules, generator=384 - 180).shortage[0] == 0
    assert traced(hours, rules, generator=383 - 180).shortage[0] == pytest.approx(1)


def test_homers_battery_efficiency_example():
    each_way = dict.fromkeys(("charge_efficiency", "discharge_efficiency"), 0.8**0.5)
    year = traced(series([0, 200], pv=[100, 0]), each_way, usable_kwh=500)
    assert year.stored[0] == pytest.approx(89.4, abs=0.05)
    assert year.discharge[1] == pytest.approx(80)


def test_rate_limits_bind():
    year = traced(series([0, 10, 10], pv=[10, 0, 0]), usable_kwh=100, max_charge=4, max_discharge=3)
    assert year.spilled.tolist() == [6, 0, 0]
    assert year.unmet.tolist() == [0, 7, 9]


def test_the_converter_limits_and_loses_but_dc_load_bypasses_it():
    hour = traced(series([10], dc_load=2, pv=20), {"converter_efficiency": 0.8}, converter=4)
    assert (hour.unmet[0], hour.converter_loss[0], hour.spilled[0]) == pytest.approx((6, 1, 13))


def test_a_generator_feeds_dc_load_through_the_rectifier():
    assert traced(series([0], dc_load=4), {"converter_efficiency": 0.8}, generator=10).generator[0] == pytest.approx(5)


def test_load_following_leaves_the_battery_alone():
    year = traced(series([2.0] * 5), generator=10, usable_kwh=8)
    assert year.generator.tolist() == [2] * 5
    assert not year.charge.any()


def test_cycle_charging_runs_hard_and_then_rests():
    year = traced(series([2.0] * 5), generator=10, usable_kwh=8, cycle_charging=1)
    assert year.generator.tolist() == [10, 0, 0, 0, 0]


def test_cycle_charging_does_not_spill():
    year = traced(series([2.0] * 3), generator=10, usable_kwh=4, cycle_charging=1)
    assert year.generator.tolist() == [6, 0, 0]


def test_the_set_point_keeps_the_generator_going():
    year = traced(series([2.0] * 10), {"set_point": 0.8}, generator=10, usable_kwh=20, cycle_charging=1)
    assert year.generator.tolist() == [10, 10] + [0] * 8


def test_output_above_the_load_at_minimum_load_is_stored_or_spilled():
    assert traced(series([1.0]), {"min_load": 0.3}, generator=10).spilled[0] == pytest.approx(2)
    assert traced(series([1.0] * 3), {"min_load": 0.3}, generator=10, usable_kwh=5).generator.tolist() == [3, 0, 0]


def test_the_grid_comes_after_the_battery_and_before_the_generator():
    year = traced(series([0, 10], pv=[9, 0], can_buy=5, can_sell=4), usable_kwh=3, generator=20)
    assert (year.sold[0], year.spilled[0]) == (4, 2)
    assert (year.discharge[1], year.bought[1], year.generator[1]) == (3, 5, 2)


def test_the_backup_reserve_is_bought_and_kept_for_the_outage():
    year = traced(series([1, 1, 1, 3], can_buy=[50, 50, 50, 0]), {"backup_reserve": 0.5}, usable_kwh=10)
    assert year.bought.tolist() == [4, 1, 1, 0]
    assert not year.unmet.any()


def test_deferrable_load_takes_spare_power_before_the_battery_and_the_generator_only_when_empty():
    hours = series([0.0] * 5, pv=[5, 0, 0, 0, 0], tank_drain=1)
    year = traced(hours, {"tank_size": 2, "tank_rate": 4}, usable_kwh=1, generator=9)
    assert year.deferrable.tolist() == [3, 0, 0, 1, 1]
    assert year.discharge.tolist() == [0, 0, 0, 1, 0]
    assert year.generator.tolist() == [0, 0, 0, 0, 1]


def sometimes(most):
    return st.just(0.0) | st.floats(0.01, most)


@settings(max_examples=300)
@given(
    seed=st.integers(0, 2**32),
    scales=st.tuples(*[sometimes(10)] * 8),
    rules=st.builds(
        DispatchRules,
        *[st.booleans()] * 2,
        *[st.floats(0.5, 1)] * 3,
        *[sometimes(1)] * 3,
        sometimes(30),
        st.floats(10, 20),
        *[sometimes(1)] * 2,
    ),
    ratings=st.builds(PlantSizes, *[sometimes(5)] * 3, sometimes(200), *[sometimes(20)] * 4, st.booleans()),
)
def test_energy_balances_and_limits_hold_in_every_hour(seed, scales, rules, ratings):
    random = np.random.default_rng(seed)
    hours = Series(*(scale * random.random(400) * (random.random(400) > 0.3) for scale in scales))
    year, dust = trace_year(hours, rules, ratings), 1e-6
    demand = hours.ac_load + hours.dc_load + year.deferrable
    supplied = year.pv + hours.wind * ratings.wind + year.generator + year.bought + year.discharge
    used = demand - year.unmet + year.charge + year.sold + year.spilled + year.converter_loss
    np.testing.assert_allclose(supplied, used, atol=dust)

    gained = year.charge * rules.charge_efficiency - year.discharge / rules.discharge_efficiency
    np.testing.assert_allclose(np.diff(year.stored), gained[1:], atol=dust)
    assert gained.sum() > -1e-4, "the year spends charge that it began with"
    assert year.deferrable.sum() > hours.tank_drain.sum() - 1e-4
    limits = [
        (year.unmet, np.minimum(demand, year.shortage)),
        (year.stored, ratings.usable_kwh),
        (year.charge, ratings.max_charge),
        (year.discharge, ratings.max_discharge),
        (year.generator, ratings.generator),
        (year.generator_hours * rules.min_load * ratings.generator, year.generator),
        (year.bought, hours.can_buy),
        (year.sold, hours.can_sell),
        (year.deferrable, rules.tank_rate),
        (np.minimum(year.bought, year.sold), 0),
    ]
    assert all((value <= limit + dust).all() for value, limit in limits)


def test_a_batch_gives_each_design_what_it_gets_alone():
    random = np.random.default_rng(1)
    hours = series(random.random(2000), pv=random.random(2000) ** 3)
    sizes = {name: random.uniform(0, 9, 70) for name in ("pv", "usable_kwh", "generator")}
    sizes["cycle_charging"] = np.arange(70) % 2
    batch = run_years(hours, DispatchRules(min_load=0.3), PlantSizes(**sizes))
    for index in (0, 33, 69):
        alone = traced(hours, {"min_load": 0.3}, **{name: values[index] for name, values in sizes.items()})
        assert (batch.generator[index], batch.unmet[index]) == pytest.approx((alone.generator.sum(), alone.unmet.sum()))


@pytest.mark.parametrize("generator", [0, 1.5])
def test_a_brief_run_has_the_flows_that_are_billed_and_claims_no_others(generator):
    load, pv, grid = np.random.default_rng(0).uniform(0, 2, (3, 500))
    hours = series(load, pv=pv, wind=pv[::-1], tank_drain=0.1, load_reserve=0.2, can_buy=grid.round() / 4)
    rules = DispatchRules(wind_on_dc=0, converter_efficiency=0.9, pv_reserve=0.3, tank_size=2, tank_rate=1)
    sizes = PlantSizes(pv=np.array([0.3, 1]), wind=0.1, usable_kwh=3, generator=np.array([0, generator]))
    whole, brief = (run_years(hours, rules, sizes, is_brief=is_brief) for is_brief in (False, True))
    assert whole.unmet[0] > 0 and whole.bought.all() and whole.generator.any() == bool(generator)
    for name in ("unmet", "bought", "sold", "deferrable", "generator", "generator_hours"):
        assert getattr(brief, name).tolist() == getattr(whole, name).tolist()
    assert np.isnan(
        [brief.shortage, brief.spilled, brief.charge, brief.discharge, brief.converter_loss, brief.pv]
    ).all()
