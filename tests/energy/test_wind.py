import numpy as np
import pytest

from roofplan.energy.wind import curve_kw, density_ratio, turbine_kw
from roofplan.site.tables.parts.plant import Turbine


def test_both_laws_of_shear():
    assert 5 * Turbine(hub_height=30, roughness=0.1).shear_factor(10) == pytest.approx(6.193, abs=5e-4)
    assert 5 * Turbine(hub_height=30).shear_factor(10) == pytest.approx(5.850, abs=5e-4)


def test_a_curve_is_interpolated_and_is_zero_outside_its_range():
    turbine = Turbine(power_curve=[[3, 100], [5, 500], [20, 500]])
    assert curve_kw(turbine, np.array([2.9, 4, 20, 20.1])).tolist() == pytest.approx([0, 0.3, 0.5, 0])


def test_a_rotor_takes_its_share_of_the_wind_up_to_its_rating():
    turbine = Turbine(rotor_diameter=18, power_coefficient=0.59, power=10_000)
    assert curve_kw(turbine, np.array([2, 4.5, 10, 26])).tolist() == pytest.approx([0, 8.38, 10, 0], abs=0.005)


def test_a_rating_alone_gives_a_cubic_curve():
    turbine = Turbine(power=1000, cut_in_speed=0, rated_speed=10)
    assert curve_kw(turbine, np.array([5, 10, 15])).tolist() == [0.125, 1, 1]


def test_thin_air_gives_less():
    assert density_ratio(2000) == pytest.approx(1.0065 / 1.225, abs=1e-3)  # the standard atmosphere's table
    turbine = Turbine(power=1000, hub_height=10)
    assert turbine_kw(turbine, np.array([12.0]), 10, 2000)[0] == pytest.approx(0.822, abs=1e-3)
