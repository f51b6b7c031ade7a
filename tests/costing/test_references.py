"""The examples in HOMER's manual and NIST Handbook 135, and the corners of present-worth arithmetic."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from roofplan.costing.finance.cash_flow import CashFlow, ownership
from roofplan.costing.finance.discounting import (
    annuity_factor,
    capital_recovery_factor,
    discount_factor,
    internal_rate,
    real_rate,
)
from roofplan.costing.per_design import column
from tests.costing.cost_support import cost_of


def test_homer_factors():
    assert real_rate(0.08, 0.035) == approx(0.0435, abs=5e-5)
    assert discount_factor(0.05, 12) == approx(0.557, abs=5e-4)
    assert capital_recovery_factor(0.07, 5) == approx(0.2439, abs=5e-5)
    assert capital_recovery_factor(0.06, 25) == approx(0.0782, abs=5e-5)
    assert capital_recovery_factor(0.025, 25) == approx(0.054276, abs=5e-7)


def test_homer_salvage_is_the_unused_life():
    cost = cost_of(module={"price": 1000, "life": 25})
    assert cost.cash_flow.yearly("salvage")[20] == approx(-2000)


def test_homer_net_present_cost():
    part = {"price": 16_500, "replacement_share": 95 / 165, "life": 20, "maintenance": 500}
    cost = cost_of(module=part, cost={"years": 25, "discount_rate": 0.06})
    assert cost.net_present == approx(241_937.08, abs=0.01)
    assert cost.annualised == approx(18_926, abs=0.5)


def test_homer_fixed_project_costs():
    fixed = {"item": [{"name": "fixed", "price": 62.75}], "maintenance": 12.55}
    assert cost_of(cost={"years": 25, "discount_rate": 0.025} | fixed).net_present == approx(293.98, abs=0.005)


@pytest.mark.parametrize(
    ("years", "single", "uniform"),
    [(10, 0.7441, 8.530), (15, 0.6419, 11.938), (20, 0.5537, 14.877), (25, 0.4776, 17.413)],
)
def test_nist_factors(years, single, uniform):
    assert discount_factor(0.03, years) == approx(single, abs=5e-5)
    assert annuity_factor(0.03, years) == approx(uniform, abs=5e-4)


def test_nist_escalation():
    assert annuity_factor(0.03, 15, escalation=0.02) == approx(13.886, abs=5e-4)
    assert annuity_factor(0.03, 15, escalation=0.03) == 15


def test_nist_hvac_example():
    # The example gives its energy factor, 15.13, and not the escalation behind it.
    escalation = brentq(lambda e: sum(((1 + e) / 1.03) ** year for year in range(1, 21)) - 15.13, 0, 0.02)
    items = [
        {"name": "investment", "price": 103_000},
        {"name": "fan", "price": 12_000, "year": 12},
        {"name": "residual value", "price": -3_500, "year": 20},
        {"name": "electricity", "price": 20_000, "yearly": True, "escalation": escalation},
    ]
    cost = cost_of(cost={"discount_rate": 0.03, "maintenance": 7000, "item": items})
    assert cost.net_present == approx(516_221, abs=1)


@pytest.mark.parametrize(
    ("rates", "net_present"),
    [
        ({"discount_rate": 0.05}, 1843.15),
        ({"discount_rate": 0}, 2500),
        ({"discount_rate": 0.07, "inflation": 0.07}, 2500),
    ],
)
def test_a_life_that_does_not_divide_the_project(rates, net_present):
    cost = cost_of(module={"price": 100, "life": 10}, cost={"years": 25} | rates)
    assert cost.net_present == approx(net_present, abs=0.005)
    if net_present == 2500:
        assert cost.annualised == approx(0.04 * 2500)


def owning(life, rate, years, **terms):
    return CashFlow(tuple(ownership("part", 1, life, years, **terms)), rate, years)


def test_lives_shorter_and_longer_than_the_project():
    by_hand = [1.84315, 1 + 1.05**-12.5, 1, 1 - 0.5 * 1.05**-25, 1 - 1.05**-25]
    assert [owning(life, 0.05, 25).present() for life in (10, 12.5, 25, 50, math.inf)] == approx(by_hand, abs=1e-5)


def test_a_life_that_divides_the_project_only_on_paper_is_not_bought_again():
    assert owning(30 / 7 * (1 - 1e-15), 0, 30, linear_salvage=False).present() == 7


@given(st.floats(0.1, 200), st.floats(-0.1, 0.5), st.integers(1, 60), st.floats(0, 2), st.floats(0, 1), st.booleans())
def test_the_flows_and_the_yearly_table_agree_with_a_plain_loop(life, rate, years, again, scrap, linear):
    worth, bought = 1, 1
    while bought * life < years - 1e-9 * life:
        worth += (again - scrap) / (1 + rate) ** (bought * life)
        bought += 1
    worth -= linear * again * (bought - years / life) / (1 + rate) ** years
    cash = owning(life, rate, years, replacement_share=again, scrap_share=scrap, linear_salvage=linear)
    assert cash.present() == approx(worth, rel=1e-7, abs=1e-6)
    assert cash.yearly(discounted=True).sum() == approx(worth, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize(
    ("amounts", "rate"),
    [
        ([-100, 39, 59, 55, 20], 0.28095),  # the example in numpy-financial's documentation
        ([-100, 0, 0, 74], -0.0955),  # likewise
        ([-100, 110], 0.1),
        ([-100, -5, -5], None),
        ([0, 10], None),
        ([-100, 10, -90, 10, 10], None),
    ],
)
def test_internal_rate(amounts, rate):
    found = internal_rate(np.arange(float(len(amounts))), np.array(amounts, dtype=float))
    assert found == (rate and approx(rate, abs=5e-5))


def test_a_part_s_worth_is_the_same_to_the_last_bit_in_any_company():
    """Or designs that cost the same would be ranked by chance, and not by their reliability."""
    lives = [*np.linspace(0.3, 9, 40).tolist(), 25, 60, math.inf]
    together = owning(column(lives), 0.05, 25).present()
    assert together[:, 0].tolist() == [owning(life, 0.05, 25).present() for life in lives]
