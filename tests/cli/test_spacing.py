import json

import numpy as np
import pytest
from pvlib import shading, solarposition


@pytest.fixture
def spacing(run):
    def figures(lat, slant, tilt, *more):
        result = run("spacing", "--lat", lat, "--slant", slant, "--tilt", tilt, "--json", *more)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return figures


@pytest.mark.parametrize(
    ("arguments", "pitch"),
    [
        ((40, 1.722, 30, "--hours", "noon"), 3.214),
        ((40, 1.722, 30, "--hours", "10-14"), 3.480),
        ((40, 1.722, 30), 4.067),
        ((40, 1.722, 30, "--azimuth", 200), 4.703),
        ((60, 1.134, 10), 2.232),
        ((-33.9, 1.722, 30, "--hours", "noon"), 2.835),
        ((-33.9, 1.722, 30), 3.373),
        ((40, "1722 mm", 0), 1.722),
    ],
)
def test_pitches_that_other_tools_got_wrong(spacing, arguments, pitch):
    assert spacing(*arguments)["pitch_m"] == pytest.approx(pitch, abs=0.005)


def test_guptipara_gap_and_pitch_are_the_published_ones(spacing):
    figures = spacing(23.25, 0.99, 23.25, "--hours", "noon")
    assert (figures["gap_m"], figures["pitch_m"]) == pytest.approx((0.4146, 1.3242), abs=1e-4)
    assert figures["ground_cover_ratio"] == pytest.approx(0.99 / 1.3242, abs=1e-3)


def test_southern_rows_face_north_and_are_spaced_for_june(spacing):
    figures = spacing(-33.9, 1.722, 30)
    assert (figures["azimuth_deg"], figures["declination_deg"]) == pytest.approx((0, 23.44), abs=0.01)


def test_the_floor_is_reported_only_when_it_decides(spacing):
    assert [finding["code"] for finding in spacing(60, 1.134, 10)["findings"]] == ["sun-floor"]
    assert spacing(40, 1.134, 10)["findings"] == []


@pytest.mark.parametrize(("lat", "facing"), [(2, 180), (-12, 0), (15, 20), (45, 120), (-50, 300), (72, 180)])
def test_pvlib_finds_shade_just_inside_the_pitch_and_none_at_it(spacing, lat, facing):
    pitch = spacing(lat, 2, 25, "--azimuth", facing)["pitch_m"]
    declination, hour = (
        np.radians(a).ravel() for a in np.meshgrid(np.linspace(-23.44, 23.44, 200), np.linspace(-45, 45, 90))
    )
    zenith = solarposition.solar_zenith_analytical(np.radians(lat), hour, declination)
    azimuth = np.degrees(solarposition.solar_azimuth_analytical(np.radians(lat), hour, declination, zenith))
    counted = (np.degrees(zenith) <= 80) & (np.cos(np.radians(azimuth - facing)) > 0)

    def shade(at):
        sun = np.degrees(zenith[counted]), azimuth[counted]
        return shading.shaded_fraction1d(*sun, facing - 90, 25, collector_width=2, pitch=at).max()

    assert shade(pitch + 1e-3) == 0
    assert shade(pitch * 0.98) > 0


@pytest.mark.parametrize(
    "flags", ["--lat 91", "--lat nan", "--hours 15-9", "--hours 1-3", "--hours soon", "--slant 1722", "--azimuth roof"]
)
def test_bad_input_exits_2(run, flags):
    result = run("spacing", "--lat", 40, "--tilt", 30, "--slant", 1.7, *flags.split())
    assert (result.exit_code, result.stdout) == (2, "")
