"""The voltages of a module, a string, the battery bus and the supply, and what is joined to them."""

import pytest
from pytest import approx

from roofplan.codes import CODES
from roofplan.codes.tables import cold_voltage_factor
from roofplan.site.tables.parts.converters import Inverter
from roofplan.topology.model import topology_of
from roofplan.topology.ratings import module_ratings
from roofplan.topology.supply import ac_supply
from tests.support import codes, make_site, rectangle

# Vmp moves by 0.35 + 0.05 % a kelvin: it is 37.12 V at −15 °C and 26.24 V at 70 °C. Voc at −15 °C is 44.8 V.
MODULE = {"power": 300, "voc": 40, "isc": 10, "vmp": 32, "imp": 9.375, "voc_coefficient": -0.003}
SITE = {"module": MODULE, "electrical": {"min_temperature": -15}, "roof": [{"outline": rectangle(20, 20)}]}


def window(**tables):
    return topology_of(make_site(**SITE | tables)).string_window(20)


def test_a_module_s_voltages_in_cold_and_heat():
    ratings = module_ratings(make_site(**SITE))
    assert (ratings.voc_cold, ratings.vmp_cold, ratings.vmp_hot) == approx((44.8, 37.12, 26.24))


def test_the_cold_is_guessed_alike_north_and_south():
    places = [make_site(location={"latitude": latitude}) for latitude in (40, -40)]
    assert [module_ratings(site).min_temperature for site in places] == [-35, -35]


def test_voc_goes_on_rising_below_the_end_of_the_nec_table():
    assert cold_voltage_factor(-50) == approx(1.25 + 2 * 0.02)  # its last step is 0.02 in 5 K


def test_strings_stay_in_the_tracking_window_in_heat_and_cold():
    inverter = {"power": 6000, "max_voltage": 1000, "mppt_min": 200, "mppt_max": 500}
    assert window(inverter=inverter).lengths.valid == (8, 9, 10, 11, 12, 13)  # 200 / 26.24 = 7.6; 500 / 37.12 = 13.5


@pytest.mark.parametrize(
    ("controller", "shortest"),
    [({"kind": "pwm"}, 2), ({"kind": "mppt"}, 3), ({"kind": "mppt", "mppt_min": 120}, 5)],
)
def test_a_hot_string_reaches_both_the_battery_and_the_controller_s_window(controller, shortest):
    # At 65 °C a module gives 26.88 V, against 1.1 × 48 = 52.8 V, 1.2 × 48 = 57.6 V and 120 V.
    hot = {"min_temperature": -15, "max_cell_temperature": 65}
    assert window(controller=controller | {"max_voltage": 250}, electrical=hot).shortest == shortest


def test_a_controller_of_unknown_limit_is_taken_to_bear_the_cold_voc():
    found = window(controller={}, sizing={"modules_in_series": 4})  # 4 × 44.8 = 179 V
    assert (found.limit.volts, found.lengths.preferred) == (250, 4)


@pytest.mark.parametrize(("battery_v", "in_series"), [(12, 4), (12.8, 4), (25.6, 2), (51.2, 1), (3.2, 15)])
def test_batteries_in_series_on_a_48_volt_bus(battery_v, in_series):
    topology = topology_of(make_site(battery={"voltage": battery_v}))
    assert topology.bus.batteries_in_series == in_series
    assert not topology.findings


@pytest.mark.parametrize(("volts", "phases"), [(208, 1), (230, 1), (240, 1), (277, 1), (400, 3)])
def test_the_phases_follow_from_the_voltage(volts, phases):
    assert ac_supply(Inverter(ac_voltage=volts), 5000, CODES["nec"]).phases == phases


def test_a_string_inverter_has_no_battery_port():
    topology = topology_of(make_site(system={"kind": "hybrid"}, battery={}, inverter={"kind": "string"}))
    assert (topology.has_battery, codes(topology.findings)) == (False, {"battery-not-wired"})


def test_a_site_that_forbids_export_is_on_the_grid():
    assert topology_of(make_site(battery={}, grid={"export_limit": 0})).on_grid
