import pytest

from roofplan.site.errors import InputError
from roofplan.steps.weather import SiteWeather
from roofplan.studies.optimise.notes import nothing_works
from roofplan.studies.optimise.ranking import rank_designs
from tests.support import codes, make_site, rectangle

SITE = {
    "roof": [{"outline": rectangle(16, 7), "slope": 30, "facing": 180}],
    "weather": {"monthly_ghi": [4, 4.5, 5, 6, 6, 7, 7, 6, 5.5, 5, 4, 4]},
    "location": {"latitude": 15},
    "load": {"daily_kwh": 10, "peak_power": 3000},
    "module": {"price": 100},
    "electrical": {"min_temperature": 5},
    "simulation": {"years": 1},
    "cost": {},
}
ALL_IN_ONE = {
    "battery": {"voltage": 48, "capacity": 100, "price": 1000},
    "inverter": {"power": 5000, "max_voltage": 500, "mppt_min": 200, "max_input_current": 16, "price": 900},
}
EVERYTHING = {"min": 0, "max": 10_000_000}


def ranked(optimise, **tables):
    site = make_site(**SITE | tables, optimise=optimise)
    return rank_designs(site, SiteWeather(site).year)


def test_the_rule_of_thumb_adds_no_inverter_to_a_design():
    # The amp-hour method would buy two for 1.3 × 4.3 kWp. One string and a 3 kW peak need one.
    assert {design.inverters for design in ranked({"modules": 10, "batteries": 4}, **ALL_IN_ONE).evaluator.tried} == {1}


def test_an_idle_inverter_is_never_crowned_even_if_it_is_free():
    free = ALL_IN_ONE | {"inverter": ALL_IN_ONE["inverter"] | {"price": 0}}
    ranking = ranked({"modules": 10, "batteries": 8, "inverters": [1, 2], "max_shortage": 0.2}, **free)
    assert [trial.design.inverters for trial in ranking.allowed] == [1]
    assert "idle" in ranking.refusals[0][0]


@pytest.mark.parametrize(("price", "count"), [(50, 2), (5000, 1)])
def test_a_second_grid_inverter_is_bought_only_if_the_clipping_costs_more(price, count):
    inverter = {"power": 3000, "max_voltage": 600, "mppt_min": 90, "max_dc_power": 4500, "price": price}
    ranking = ranked({"modules": 10}, inverter=inverter, grid={"tariff": 0.3, "export_tariff": 0.3})
    assert ranking.allowed[0].design.inverters == count


def test_battery_inverters_are_searched_too():
    tables = {"battery": ALL_IN_ONE["battery"], "battery_inverter": {"power": 1000, "price": 100}}
    ranking = ranked({"modules": 10, "batteries": [0, 2]}, **tables, grid={"tariff": 0.3, "export_tariff": 0.01})
    tried = {(design.batteries, design.battery_inverters) for design in ranking.evaluator.tried}
    assert {(0, 0), (2, 1)} < tried and max(tried)[1] > 1


def test_each_bank_is_tried_with_no_more_battery_inverters_than_it_can_feed():
    # At 0.5 C one battery of 4.8 kWh gives 2.4 kW. Four could give 9.6 kW, and the load's peak alone is 3 kW.
    tables = {"battery": ALL_IN_ONE["battery"], "battery_inverter": {"power": 500, "price": 100}}
    tried = ranked({"modules": 10, "batteries": [1, 4]}, **tables, grid={"tariff": 0.3}).evaluator.tried
    most = {bank: max(design.battery_inverters for design in tried if design.batteries == bank) for bank in (1, 4)}
    assert most[1] == 5 and most[4] >= 6


def test_only_whole_strings_are_tried():
    # 200 V takes 8 hot modules, and 500 V allows 12 cold ones.
    counts = ranked({"modules": {"max": 26}, "batteries": 4}, **ALL_IN_ONE).space.counts["modules"]
    assert counts.tolist() == [0, *range(8, 13), *range(16, 27)]


def test_vast_ranges_are_held_to_what_the_roof_and_the_load_can_use():
    ranking = ranked(dict.fromkeys(("modules", "batteries", "inverters"), EVERYTHING), **ALL_IN_ONE)
    counts = ranking.space.counts
    assert counts["modules"][-1] == ranking.space.arrays[0].capacity
    assert counts["batteries"][-1] < 1000 and counts["inverters"][-1] == 100
    assert codes(ranking.space.findings) == {"range-held"}
    assert ranking.allowed[0].design == ranked({}, **ALL_IN_ONE).allowed[0].design


def test_a_range_that_is_all_beyond_use_is_refused():
    with pytest.raises(InputError, match=r"optimise\.batteries: every count is over"):
        ranked({"batteries": [5_000_000]}, **ALL_IN_ONE)


def test_a_roof_too_small_for_one_string_is_named_as_the_cause():
    ranking = ranked({}, **ALL_IN_ONE, roof=[{"outline": rectangle(5, 3.5), "slope": 30, "facing": 180}])
    assert "at most 0 modules in whole strings" in nothing_works(ranking).message


def test_an_impossible_pairing_is_not_searched():
    with pytest.raises(InputError, match="battery_inverter"):
        ranked({}, battery={"price": 1}, inverter={"kind": "string"}, grid={"tariff": 0.3})
