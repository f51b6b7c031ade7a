import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from roofplan.plan import required_system
from roofplan.site.errors import InputError
from roofplan.sizing.counts import modules_needed, requirement_of, size_system, stated_modules
from roofplan.sizing.sun import Sunlight
from roofplan.studies.compare_methods import compare_methods
from roofplan.topology.model import topology_of
from tests.sizing.sizing_support import cabin, sized, sizing_of
from tests.support import codes, make_site

SEASONS = [2, 3, 4, 5, 6, 6, 6, 6, 5, 4, 3, 1.5]


def needed(site, **sunlight):
    return modules_needed(site, topology_of(site), Sunlight(**sunlight)).modules


def test_a_requirement_serves_sites_that_differ_in_their_counts():
    def site_with(batteries):
        return make_site(
            system={"kind": "off-grid"}, load={"daily_kwh": 5}, sizing={"sun_hours": 4}, battery={"count": batteries}
        )

    asked = requirement_of(site_with(4), topology_of(site_with(4)), Sunlight())
    for site in map(site_with, (3, 40, 8)):
        alone = size_system(site, topology_of(site), Sunlight())
        assert size_system(site, topology_of(site), Sunlight(), asked=asked) == alone


def counts(sizing):
    return sizing.modules, sizing.batteries, sizing.inverters.count, sizing.controllers.count


def test_amp_hour_by_hand():
    sizing = sized()
    assert sizing.step("daily load").value == 125
    assert sizing.array_current == approx(125 / (0.9 * 0.98) / (4 * 0.9 * 0.95))  # 41.4 A: five strings
    assert sizing.step("battery bank").value == approx(520.83, abs=0.01)  # three strings of two
    assert counts(sizing) == (5, 6, 1, 1)
    assert sizing.battery_current == approx(900 / (0.9 * 21))
    assert (needed(cabin()), sizing.modules_in_series) == (5, 1)


def test_dc_loads_bypass_the_inverter():
    sizing = sized({"load.appliance.supply": "dc"})
    assert sizing.array_current == approx(125 / 0.98 / (4 * 0.9 * 0.95))
    assert sizing.inverters.count == 0


@pytest.mark.parametrize(
    ("changes", "sun_hours", "days"),
    [({}, 1.5, 3.86), ({"sizing.critical": True}, 1.5, 15.45), ({"sizing.months": [5, 6, 9]}, 5, 2.18)],
)
def test_worst_month(changes, sun_hours, days):
    sizing = sized({"sizing.method": "worst-month", "sizing.sun_hours": SEASONS} | changes)
    load = 3000 / (24 * 0.9 * 0.98 * 0.9)
    assert sizing.array_current == approx(load / sun_hours / 0.9)
    assert sizing.step("battery bank").value == approx(load * days / 0.8)


def test_worst_month_keeps_a_day_of_storage_under_any_sun():
    assert sized({"sizing.method": "worst-month", "sizing.sun_hours": 9}).step("autonomy").value == 1


def test_the_design_month_has_most_load_for_its_sun():
    load = {"monthly_kwh_per_day": [1, 1, 1, 1, 1, 1, 12, 1, 1, 1, 1, 1]}
    sizing = sized({"load": load, "sizing.sun_hours": SEASONS, "sizing.method": "design-factor"})
    assert (sizing.step("sun hours").numbers, sizing.step("array").value) == ("July", approx(3))


def test_the_battery_carries_the_heaviest_month_even_if_that_is_sunny():
    load = {"monthly_kwh_per_day": [2, 2, 2, 2, 2, 2, 4.8, 2, 2, 2, 2, 2]}
    sizing = sized({"load": load, "sizing.sun_hours": SEASONS})
    assert sizing.step("sun hours").numbers == "December"
    assert sizing.step("battery bank").value == approx(200 * 3 / (0.8 * 0.9))


def test_the_inverter_is_sized_on_the_peak_and_not_on_hourly_means():
    load = {"appliance": [{"power": 500, "hours": 24}, {"power": 2000, "hours": 0.1}]}
    for method in ("amp-hour", "design-factor", "worst-month"):
        sizing = sized({"load": load, "sizing.method": method, "sizing.sun_hours": 7}, without=["inverter"])
        assert sizing.inverters.total_w >= 2500


def test_a_motor_start_can_set_the_inverter():
    sizing = sized({"load.appliance.2.surge": 6000, "inverter.surge_power": 3750})
    assert sizing.step("inverter for surge").value == approx((300 + 6000) / 1.5 / 1000)
    assert sizing.inverters.count == 2


def test_the_modules_placed_go_on_to_the_inverters_and_controllers():
    big = {"load": {"daily_kwh": 30}}
    wanted, placed = sized(big), sized(big, placed=20)
    assert counts(wanted) == (48, 54, 8, 10)
    assert counts(placed) == (20, 54, 4, 4)
    assert (placed.modules_needed, codes(placed.findings)) == (48, {"array-too-small"})


def test_longer_strings_on_a_tracker_share_out_the_same_power():
    sizing = sized({"sizing.modules_in_series": 3})
    assert (sizing.modules, sizing.modules_in_series) == (6, 3)
    assert sizing.step("controller rating").value == approx(1.3 * 9.2 * 6)


def test_strings_are_long_enough_to_charge():
    module = {"power": 100, "vmp": 17.1, "imp": 5.85}
    assert sized({"module": module, "system.bus_voltage": 48}, without=["inverter"]).modules_in_series == 4


def test_grid_tied_by_yearly_use():
    site = make_site(load={"daily_kwh": 20}, module={"power": 400}, inverter={"power": 3000})
    assert needed(site, kwh_per_kwp=1400) == 14  # 7,300 kWh needs 5.21 kWp
    assert counts(sizing_of(site, kwh_per_kwp=1400)) == (14, 0, 2, 0)


def test_a_filled_roof_needs_no_load_inverter_or_place():
    site = make_site(location=None)
    sizing = sizing_of(site, placed=100)
    assert needed(site) is None
    assert (counts(sizing), sizing.inverters.power_w, sizing.findings) == ((100, 0, 1, 0), 40_000, ())  # 43 kWp / 1.3
    assert "inverter.power" in {assumption.key for assumption in sizing.assumptions}
    assert counts(sizing_of(site, placed=0)) == (0, 0, 0, 0)


def test_microinverters_follow_the_modules():
    assert sizing_of(make_site(inverter={"kind": "micro", "power": 700, "inputs": 2}), placed=11).inverters.count == 6


def test_a_hybrid_battery_holds_half_a_day():
    site = make_site(load={"daily_kwh": 20}, system={"kind": "hybrid"}, battery={"voltage": 51.2, "capacity": 100})
    sizing = sizing_of(site, kwh_per_kwp=1400)
    assert (sizing.batteries, sizing.controllers.count, sizing.findings) == (
        3,
        0,
        (),
    )  # 10 kWh / 48 / 0.8 / 0.96 = 271 Ah


def test_an_off_grid_roof_with_no_load_stores_what_it_makes():
    sizing = sized({"sizing.kwh_per_kwp": 1460, "sizing.autonomy_days": 1}, without=["load"], placed=10)
    assert sizing.step("battery bank").value == approx(12_800 / 24 / 0.8 / 0.9)


def test_a_stated_count_outranks_the_load():
    assert stated_modules(cabin({"module.count": 8})) == 8
    assert stated_modules(cabin({"module.count": 8, "layout.kwp": 2})) == 7


@pytest.mark.parametrize(
    ("turbine", "watts"),
    [
        ({"rotor_diameter": 4, "power_coefficient": 0.3}, 498.76),
        ({"rotor_diameter": 4, "power": 400}, 400),
        ({"power_curve": [[3, 0], [5, 200], [7, 800]]}, 500),
        ({"power": 4000, "rated_speed": 12}, 500),
    ],
)
def test_turbine_output(turbine, watts):
    site = make_site(turbine=turbine, load={"daily_kwh": 15}, battery={}, sizing={"wind_speed": 6})
    sizing = sizing_of(site)
    assert (sizing.method, sizing.modules, sizing.turbine_power) == ("wind", 0, approx(watts, abs=0.01))
    assert sizing.turbines == (3 if watts == 400 else 2)


def test_the_mean_wind_is_raised_to_the_hub():
    turbine = {"power_curve": [[0, 0], [10, 10_000]], "hub_height": 30}
    site = make_site(turbine=turbine, load={"daily_kwh": 15}, battery={}, weather={"wind_speed": 5})
    assert sizing_of(site).turbine_power == approx(5850, abs=1)


def test_methods_side_by_side_ignore_given_counts():
    methods, refused = compare_methods(cabin({"module.count": 40, "battery.count": 2}))
    assert {system.sizing.method: (system.modules, system.batteries) for system in methods} == {
        "amp-hour": (5, 6),
        "design-factor": (4, 8),
        "worst-month": (6, 6),
        "yearly-use": (4, 0),
    }
    assert not refused


@given(
    st.sampled_from(["amp-hour", "design-factor", "worst-month"]),
    st.floats(0.2, 3000),
    st.sampled_from([12, 24, 48, 96]),
    st.floats(1, 5.5),
)
def test_a_design_left_to_the_method_is_never_short(method, daily_kwh, bus, sun_hours):
    changes = {"load": {"daily_kwh": daily_kwh}, "system.bus_voltage": bus, "system.kind": "off-grid"}
    changes |= {"sizing.method": method, "sizing.sun_hours": sun_hours}
    sizing = sized(changes, without=["inverter", "controller", "battery"])
    assert codes(sizing.findings) <= {"battery-too-large"}
    assert sizing.battery_kwh * 0.8 >= daily_kwh
    assert sizing.kwp * sun_hours >= daily_kwh
    assert sizing.controllers.total_a * bus >= 900 * 0.97 * sizing.kwp


@pytest.mark.parametrize(
    ("changes", "without", "says"),
    [
        ({}, ["load"], "nothing says how many modules"),
        ({"sizing.method": "amp-hour"}, ["load"], "needs a load"),
        ({"sizing.method": "amp-hour", "system.kind": "grid-tied"}, [], "sizes an off-grid system"),
        ({"sizing.method": "yearly-use"}, [], "needs a grid"),
        ({"sizing.method": "wind"}, [], "needs a turbine"),
        ({"sizing.method": "design-factor", "sizing.daily_ah": 5}, [], "does not work in amp-hours"),
        ({"module": {"power": 300}}, [], "module.vmp"),
        ({"load.appliance.months": [1], "sizing.months": [6]}, [], "the load is zero"),
        ({"location": {"latitude": 75}}, ["sizing"], "no sun in January"),
        ({"location": None}, ["sizing"], "neither the sun hours nor the latitude"),
        ({"load": {"daily_kwh": 1e12}}, [], "Check the units"),
        ({"sizing.sun_hours": 1800}, [], "24"),
    ],
)
def test_bad_input(changes, without, says):
    with pytest.raises(InputError, match=says):
        sized(changes, without)


@pytest.mark.parametrize(
    ("changes", "without", "controllers"),
    [
        ({"inverter.kind": "hybrid"}, ["controller"], 0),
        ({"inverter.max_voltage": 500}, ["controller"], 0),
        ({"inverter.kind": "hybrid"}, [], 1),
        ({"system.kind": "hybrid"}, [], 1),
        ({"system.kind": "hybrid"}, ["controller"], 0),
    ],
)
def test_controllers_are_bought_only_where_the_strings_go_to_them(changes, without, controllers):
    assert required_system(cabin(changes, without)).sizing.controllers.count == controllers


def test_a_dc_load_needs_an_inverter_to_run_from_a_generator():
    sizing = sized({"load.appliance.supply": "dc", "sizing.method": "worst-month", "generator.power": 2000})
    assert (sizing.inverters.count, sizing.step("inverter rating").value) == (1, approx(1.25 * 0.9))


@pytest.mark.parametrize("kind", ["off-grid", "hybrid"])
def test_with_no_array_the_inverter_is_sized_for_the_load(kind):
    tables = {"load": {"daily_kwh": 24}, "module": {"count": 0}, "battery": {}, "sizing": {"sun_hours": 4}}
    sizing = sizing_of(make_site(**tables, system={"kind": kind}, generator={"power": 5000}))
    assert sizing.inverters.total_w >= 4000  # four times the mean load


def test_the_battery_current_is_at_the_stated_lowest_voltage():
    assert sized({"electrical.lowest_battery_voltage": 23}).battery_current == approx(900 / (0.9 * 23))


def test_given_turbines_need_no_design_speed_where_a_weather_file_has_the_wind(tmp_path):
    (file := tmp_path / "year.epw").touch()
    tables = {"load": {"daily_kwh": 8}, "battery": {}, "weather": {"file": str(file)}}
    sizing = sizing_of(make_site(**tables, turbine={"power": 3000, "count": 2}))
    assert (sizing.turbines, sizing.step("battery bank").value) == (2, approx(1.5 * 8000 * 3 / 48 / 0.8))
    with pytest.raises(InputError, match=r"sizing\.wind_speed or turbine\.count"):
        sizing_of(make_site(**tables, turbine={"power": 3000}))
