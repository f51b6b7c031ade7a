import csv
import json
from pathlib import Path

import pytest

WEATHER = "[location]\nlatitude = 30\nlongitude = 0\n[weather]\nmonthly_ghi = 5\n"
CABIN = WEATHER + "[load]\ndaily_kwh = 5\n[module]\ncount = 4\n[battery]\ncount = 4\n[simulation]\nyears = 3\n"


def site_file(text):
    Path("site.toml").write_text(text, encoding="utf-8")
    return "site.toml"


def test_a_cabin_gets_a_summary_plots_and_its_hours(run):
    result = run("simulate", site_file(CABIN), "-o", "out")
    assert result.exit_code == 0
    assert "of 1,825 kWh a year is supplied" in result.stdout.splitlines()[0]
    assert {"supply-week.png", "state-of-charge.png", "yield-losses.png"} <= {
        path.name for path in Path("out").iterdir()
    }
    year = json.loads(Path("out/plan.json").read_text(encoding="utf-8"))["simulation"]
    hours = list(csv.DictReader(Path("out/hourly.csv").read_text().splitlines()))
    assert (len(hours), hours[-1]["month"], hours[-1]["day"], hours[-1]["hour"]) == (8760, "12", "31", "23")
    assert sum(float(hour["unmet_kw"]) for hour in hours) == pytest.approx(year["unmet_kwh"], abs=0.01)
    spread = year["spread"]["unmet_share"]
    assert spread["least"] <= year["unmet_share"] <= spread["most"] > spread["least"]


def test_it_prints_what_plan_does(run):
    printed = [run(command, site_file(CABIN), "--json", "--only", "json").stdout for command in ("simulate", "plan")]
    assert json.loads(printed[0])["simulation"]["load_kwh"] == 1825
    assert printed[0] == printed[1]


def test_with_no_load_it_gives_the_yield(run):
    result = run("simulate", site_file(WEATHER), "--kwp", "4.3", "--only", "csv", "-o", "out")
    assert "4.30 kWp yields" in result.stdout
    assert Path("out/hourly.csv").read_text().startswith("month,day,hour,ghi_w_m2,air_c,array_dc_kw,array_ac_kw\n")


def test_with_no_weather_it_says_what_to_add(run):
    result = run("simulate", site_file("[load]\ndaily_kwh = 5\n"))
    assert (result.exit_code, "monthly_ghi" in result.stderr, Path("outputs").exists()) == (2, True, False)
