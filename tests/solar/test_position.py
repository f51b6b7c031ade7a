import numpy as np
import pytest
from pvlib import shading, solarposition

from roofplan.solar import position
from roofplan.solar.exposure import exposure, normal_of
from roofplan.solar.window import sun_window

HOURS = np.array([6.5, 9, 11.5, 13, 17.25])


def test_declination_agrees_with_pvlib():
    days = np.arange(1, 366)
    assert position.declination(days) == pytest.approx(np.degrees(solarposition.declination_cooper69(days)), abs=1e-9)


@pytest.mark.parametrize("latitude", [-70, -33.9, -5, 10, 23.25, 52, 80])
@pytest.mark.parametrize("declination", [-23.4, 0.5, 15])
def test_altitude_and_azimuth_agree_with_pvlib(latitude, declination):
    angles = np.radians(latitude), np.radians(15 * (HOURS - 12)), np.radians(declination)
    zenith = solarposition.solar_zenith_analytical(*angles)
    assert position.altitude(latitude, declination, HOURS) == pytest.approx(90 - np.degrees(zenith))
    expected = np.degrees(solarposition.solar_azimuth_analytical(*angles, zenith))
    assert position.azimuth(latitude, declination, HOURS) == pytest.approx(expected)


def test_the_noon_sun_is_in_the_north_at_sydney():
    assert position.azimuth(-33.9, 23.44, 12) == pytest.approx(0)


@pytest.mark.parametrize(("altitude", "azimuth", "facing"), [(20, 140, 180), (55, 250, 200), (40, 10, 180)])
def test_profile_angle_agrees_with_pvlib(altitude, azimuth, facing):
    projected = shading.projected_solar_zenith_angle(90 - altitude, azimuth, 0, facing - 90)
    assert position.profile_angle(altitude, azimuth, facing=facing) == pytest.approx(90 - projected)


def test_guptipara_noon_sun_is_the_published_one():
    assert position.declination(356) == pytest.approx(-23.445, abs=5e-4)
    assert position.altitude(23.25, position.declination(356), 12) == pytest.approx(43.305, abs=5e-4)


@pytest.mark.parametrize("latitude", [0, 8, -40, 60, 75, -90])
@pytest.mark.parametrize("hours", [(9, 15), (12, 12), (5, 11), (0, 24)])
def test_the_window_bounds_every_shadow_of_the_year(latitude, hours):
    suns = position.sun_vector(latitude, np.linspace(-23.445, 23.445, 201)[:, None], np.linspace(*hours, 401))
    suns = suns[suns[..., 2] >= np.sin(np.radians(10))]
    window = sun_window(latitude, hours, 10)
    rim = window.vectors.reshape(-1, 3)
    ways = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(0, 6.28, 0.3)]).T
    reach, sampled = ((each[:, :2] / each[:, 2:] @ ways).max(axis=0) for each in (rim, suns))
    assert (reach >= sampled - 2e-3).all()
    # Nor does it overreach: every sun on its rim is one of that year and those hours.
    assert hours[0] <= window.hours.min() <= window.hours.max() <= hours[1]
    assert abs(window.declinations).max() < 23.45
    assert position.altitude(latitude, window.declinations, window.hours[:, None]).min() > 10 - 1e-6


def test_exposure_ranks_the_equator_side_first_in_both_hemispheres():
    north = [exposure(45, normal_of(35, facing)) for facing in (180, 90, 0)]
    south = [exposure(-45, normal_of(35, facing)) for facing in (0, 90, 180)]
    assert north == sorted(north, reverse=True)
    assert south == pytest.approx(north, abs=0.01)
    assert north[0] > 0.98
