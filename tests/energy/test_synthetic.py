import numpy as np
import pytest

from roofplan.energy.pv.production import yield_of_positions
from roofplan.energy.synthetic_weather import clearness_quantiles, make_weather
from roofplan.site.errors import InputError
from roofplan.site.hours import monthly_means
from roofplan.topology.model import topology_of
from tests.support import codes, make_site
from tests.weather_files import LOCATION, greensboro

MEANS = [2.4, 3.1, 4.2, 5.4, 5.6, 6.3, 6.1, 5.6, 4.4, 3.6, 2.4, 2.2]


def test_bendts_distribution():
    # Worked from the published equations at a mean of 0.5, with the exponent solved exactly as 2.272.
    assert clearness_quantiles(0.5, np.array([0.1, 0.5, 0.9])) == pytest.approx([0.2003, 0.5387, 0.7278], abs=0.003)


def test_every_monthly_mean_is_kept():
    warmth, wind = list(range(-3, 21, 2)), [4, 5, 6] * 4
    weather = make_weather(make_site(weather={"monthly_ghi": MEANS, "temperature": warmth, "wind_speed": wind}))
    assert monthly_means(weather.ghi) * 24 / 1000 == pytest.approx(MEANS)
    assert monthly_means(weather.temp_air) == pytest.approx(warmth)
    assert monthly_means(weather.wind_speed) == pytest.approx(wind)


def test_the_seed_decides_the_year():
    site = make_site(weather={"monthly_ghi": MEANS, "seed": 3})
    assert np.array_equal(make_weather(site).ghi, make_weather(site, seed=3).ghi)
    assert not np.array_equal(make_weather(site).ghi, make_weather(site, seed=0).ghi)


def test_made_hours_resemble_the_real_year_of_the_same_means():
    real = greensboro()
    means = (monthly_means(real.ghi) * 24 / 1000).tolist()
    site = make_site(location=LOCATION, weather={"monthly_ghi": means}, layout={"modules": 1, "tilt": 30})
    made = make_weather(site)
    assert yield_of_positions(site, topology_of(site), made, None).plane_kwh_m2 == pytest.approx(
        yield_of_positions(site, topology_of(site), real, None).plane_kwh_m2, rel=0.02
    )
    made_days, real_days = (year.ghi.reshape(-1, 24).sum(axis=1) for year in (made, real))
    assert made_days.std() == pytest.approx(real_days.std(), rel=0.15)
    assert np.quantile(made_days, 0.05) == pytest.approx(np.quantile(real_days, 0.05), rel=0.35)
    assert made.ghi.reshape(-1, 24).sum(axis=0).argmax() == 12


@pytest.mark.parametrize(("latitude", "mean"), [(-89, 2.8), (-34, 5), (0, 7), (69.6, 1.9)])
def test_one_yearly_mean_follows_the_sun_at_any_latitude(latitude, mean):
    weather = make_weather(make_site(location={"latitude": latitude}, weather={"monthly_ghi": mean}))
    assert weather.ghi.sum() / 365_000 == pytest.approx(mean)
    assert (weather.ghi <= weather.sun.above_air).all() and min(weather.dni.min(), weather.dhi.min()) >= 0
    for series in (weather.ghi, weather.temp_air) if latitude else ():
        assert (monthly_means(series)[0] > monthly_means(series)[6]) == (latitude < 0)
    assert codes(weather.findings) == {"weather-yearly-mean"}


def test_wind_alone_is_weibull_and_persistent():
    site = make_site(weather={"wind_speed": 5}, layout={"modules": 2})
    weather = make_weather(site)
    assert (weather.wind_speed**3).mean() / 5**3 == pytest.approx(6 / np.pi, rel=0.01)  # Rayleigh's cube factor
    assert np.corrcoef(weather.wind_speed[1:], weather.wind_speed[:-1])[0, 1] > 0.8
    assert not site.has_sunlight and yield_of_positions(site, topology_of(site), weather, None).ac_kwh == 0


@pytest.mark.parametrize(
    ("latitude", "weather", "message"),
    [
        (-52, {"monthly_ghi": MEANS}, "in Jun is more than a cloudless sky"),
        (40, {"monthly_ghi": 1600}, "divide a month's or a year's total"),
        (40, {"monthly_ghi": MEANS[:11]}, "there are 11 values"),
        (40, {"monthly_ghi": 4, "file": "a.epw"}, "Keep one"),
        (40, {}, "no weather"),
    ],
)
def test_impossible_means_are_refused(latitude, weather, message):
    with pytest.raises(InputError, match=message):
        make_weather(make_site(location={"latitude": latitude}, weather=weather))
