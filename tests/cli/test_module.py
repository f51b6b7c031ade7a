import csv
import json
from pathlib import Path

import pytest

SALEM = ["module", "--voc", 21.5, "--isc", 6.55, "--vmp", 17.1, "--imp", 5.85, "--power", 100, "-o", "out"]
FILL_FACTOR = 17.1 * 5.85 / (21.5 * 6.55)


def with_readings(run, rows, *options, heading="module temperature"):
    Path("field.csv").write_text(f"time,irradiance,{heading},voc,isc\n{rows}")
    return json.loads(run(*SALEM, "--readings", "field.csv", "--json", "--only", "json", *options).stdout)


def test_curves_and_readings_are_printed_and_drawn(run):
    Path("field.csv").write_text("time,irradiance,ambient,voc,isc\n11,900,30,19.7,11.9\n12,1000,31,19.5,13.2\n")
    result = run(*SALEM, "--parallel", 2, "--readings", "field.csv", "--set", "module.name='$x_{'")
    assert result.exit_code == 0 and "fill factor 0.710" in result.stdout and len(result.stdout.splitlines()) < 24
    assert {path.name for path in Path("out").iterdir()} == {"curves.csv", "curves.png", "module.json", "readings.png"}
    points = list(csv.DictReader(Path("out/curves.csv").read_text().splitlines()))
    at_stc = [float(p["power_w"]) for p in points if (p["irradiance_w_m2"], p["temperature_c"]) == ("1000.0", "25.0")]
    assert len(points) == 16 * len(at_stc) and max(at_stc) == pytest.approx(200.07, rel=1e-3)


def test_the_days_figures_by_hand(run):
    rows = "11,500,45,20,6.5\n12,1000,65,19,13\n13,500,45,20,6.5\n"
    document = with_readings(run, rows, "--parallel", 2, "--length", "1000 mm", "--width", 0.7)
    energy, rated = FILL_FACTOR * (130 + 247 + 130), 100 * 0.93 + 200 * 0.86 + 100 * 0.93
    expected = {"energy_wh": energy, "expected_energy_wh": rated, "ratio": energy / rated, "sun_hours": 2}
    expected |= {"day": "day 1", "wh_per_wp": energy / 200, "efficiency": energy / 2000 / 1.4}
    assert document["days"] == [pytest.approx(expected)] and not document["findings"]


def test_half_hourly_air_readings(run):
    document = with_readings(run, "12:00,800,20,20,5.2\n12:30,800,20,20,5.2\n", heading="ambient")
    assert document["readings"][0]["cell_temperature_c"] == 45  # these are the conditions of the NOCT
    assert document["days"][0]["energy_wh"] == pytest.approx(FILL_FACTOR * 104)


@pytest.mark.parametrize(("isc", "code"), [(13.1, "readings-wiring"), (5.2, "readings-ratio")])
def test_readings_that_do_not_fit_the_module_are_reported(run, isc, code):
    document = with_readings(run, f"12,1000,25,21.5,{isc}\n13,1000,25,21.5,{isc}\n")
    assert code in {finding["code"] for finding in document["findings"]}


def test_a_site_files_roof_is_not_read(run):
    Path("site.toml").write_text('[[roof]]\nfile = "absent.dxf"\n')
    result = run("module", "site.toml", "--only", "json", "--irradiance", "1000")
    assert result.exit_code == 0 and "generic" in result.stdout


@pytest.mark.parametrize("options", [["--irradiance", "0"], ["--temperature", "hot"], ["--voc", "nan"], ["--vmp", 30]])
def test_bad_options_write_nothing(run, options):
    assert run(*SALEM, *options).exit_code == 2 and not Path("out").exists()
