"""Tax, and the range of the returns. Ten modules at 600 save 600 a year and sell 150."""

import pytest
from pytest import approx

from roofplan.costing.finance.tax import depreciation_shares
from roofplan.site.tables.cost import Tax
from tests.costing.cost_support import BANK, TRADING, cost_of, on_a_generator

JOB = TRADING | {"module": {"price": 600}, "grid": {"tariff": 0.2, "export_tariff": 0.05}}


@pytest.mark.parametrize(
    ("terms", "shares"),
    [
        ({"depreciation_years": 2}, [0.5, 0.5, 0, 0]),
        ({"depreciation_years": 10}, [0.1, 0.1, 0.1, 0.7]),
        ({"depreciation": "declining"}, [0.4, 0.24, 0.144, 0.216]),
        ({"depreciation": "macrs-5", "first_year_allowance": 0.5}, [0.6, 0.16, 0.096, 0.144]),
        ({"depreciation": "none"}, [0, 0, 0, 0]),
    ],
)
def test_depreciation(terms, shares):
    assert depreciation_shares(Tax(rate=0.3, **terms), 4) == approx(shares)


def test_a_credit_is_on_the_capital_after_the_grant_and_shortens_the_payback():
    cost = cost_of(**JOB, cost={"subsidy_amount": 1000, "tax_credit": 0.3})
    assert cost.tax_credit == approx(1500)
    assert cost.payback_years == approx(3500 / 750)


def test_savings_are_taxed_and_upkeep_interest_and_depreciation_are_deducted():
    land = {"name": "plot", "kind": "land", "price": 500}
    terms = {"maintenance": 50, "tax_credit": 0.2, "subsidy_amount": 500, "item": [land]}
    terms |= {"loan": {"share": 0.5, "rate": 0.1, "years": 2}, "tax": {"rate": 0.25, "depreciation_years": 10}}
    cost = cost_of(**JOB, cost=terms)
    written_off = (6000 - 500 - 1200 / 2) / 10
    second_interest = 0.1 * 3000 * 1.1 / 2.1
    taxed = [750 - 50 - written_off - interest for interest in (300, second_interest, 0)]
    assert cost.cash_flow.yearly("tax")[1:4] == approx([0.25 * profit for profit in taxed])
    assert cost.alternatives[0].net_present - cost.net_present_with_grid == approx(cost.returns.net_present_value)


def test_the_range_has_the_sun_the_prices_and_the_ageing_go_one_way_together():
    margins = {"weather": 0.1, "prices": 0.2, "degradation": 2}
    cost = cost_of(**JOB, losses={"degradation": 0.01}, cost={"uncertainty": margins, "salvage": "none"})
    best, worst = cost.returns_range.best, cost.returns_range.worst
    assert worst.payback_years == approx(6000 / (0.8 * (600 + 2400 * 0.05)))
    assert best.payback_years == approx(6000 / (1.2 * (600 + 3600 * 0.05)))
    sold_kwh = 6600 * (20 - 0.005 * 190) - 20 * 3000
    assert best.net_present_value == approx(1.2 * (20 * 600 + 0.05 * sold_kwh) - 6000)


def test_every_default_that_moves_the_money_is_listed():
    off_grid = on_a_generator(3650, litres=500, fuel_price=1, price=900)
    keys = {item.key for item in cost_of(**off_grid, battery=BANK | {"price": 400}, grid={"tariff": 1}).assumptions}
    assert {"cost.fuel_escalation", "cost.tariff_escalation", "battery.replacement_share"} <= keys
    assert {"generator.life_hours", "generator.replacement_share", "cost.uncertainty.prices"} <= keys
    assert "grid.metering" in {item.key for item in cost_of(**JOB).assumptions}
