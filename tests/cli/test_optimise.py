import csv
import json
import tomllib
from pathlib import Path

import pytest

from tests.support import SITES

CABIN = """
name = "Cabin"
location = { latitude = 30, longitude = 0 }
weather = { monthly_ghi = 5 }
roof = [{ outline = [[0, 0], [12, 0], [12, 9], [0, 9]], tilt = 70, pitch = 5 }]
layout = { modules = 2 }
load = { file = "lists/loads.csv" }
module = { price = 200 }
battery = { price = 300, count = 400 }
inverter = { power = 1000, price = 200 }
cost = { energy = 1, prices = { cable_per_mm2 = 2 } }
simulation = { years = 1 }
optimise = { tilt = [30], mounting = ["tilted"], azimuth = ["equator"], gcr = [0.5], batteries = { max = 24 } }
"""


@pytest.fixture
def cabin(run):
    Path("job/lists").mkdir(parents=True)
    Path("job/lists/loads.csv").write_text("Name,W,Hours\nFreezer,300,24\nKettle,2000,0.2\n")
    Path("job/site.toml").write_text(CABIN)
    return "job/site.toml"


def test_plan_accepts_the_winner_from_its_own_folder_at_the_same_cost(run, cabin, monkeypatch):
    result = run("optimise", cabin, "-o", "deep/out", "--json")
    found = json.loads(result.stdout)
    assert result.exit_code == 0
    assert Path("deep/out/cost-reliability.png").stat().st_size > 10_000
    first = next(csv.DictReader(Path("deep/out/designs.csv").read_text().splitlines()))
    assert (first["within_limits"], float(first["tilt_deg"])) == ("true", 30)

    monkeypatch.chdir("deep/out")
    assert tomllib.loads(Path("best.toml").read_text())["load"]["file"] == "../../job/lists/loads.csv"
    planned = run("plan", "best.toml", "--json", "--only", "json")
    plan, winner = json.loads(planned.stdout), found["winner"]
    assert planned.exit_code == 0
    assert (plan["module_count"], plan["sizing"]["batteries"]) == (winner["modules"], winner["batteries"])
    assert plan["cost"]["net_present"] == pytest.approx(winner["net_present"], abs=0.01)
    assert plan["simulation"]["unmet_share"] <= 0.01
    assert not [finding for finding in plan["findings"] if "-too-" in finding["code"]]
    assert "passed-over" not in {finding["code"] for finding in found["findings"]}  # it tries only whole wired strings
    assert winner["net_present"] > 1.005 * winner["searched_net_present_with_grid"]  # the routed cables cost more
    assert any("more on cable" in finding["message"] for finding in found["findings"])


def test_when_nothing_fits_no_site_file_is_written(run, cabin):
    result = run("optimise", cabin, "-o", "out", "--set", "optimise.modules=[500]")
    assert (result.exit_code, Path("out/best.toml").exists()) == (1, False)
    assert "NO DESIGN" in result.stdout
    assert "The roof holds at most" in result.stderr


def test_an_unsafe_design_is_never_crowned(run, cabin):
    unsafe = ("--set", "controller.max_voltage=30", "--set", "optimise.modules=[12]")
    result = run("optimise", cabin, "-o", "out", "--only", "toml", *unsafe)
    assert (result.exit_code, Path("out/best.toml").exists()) == (1, False)


def test_the_village_ranks_solar_wind_and_hybrid_systems(run):
    few = ("tilt=[20]", "modules=[0,440,840]", "batteries=[64,80,200]", "turbines=[0,2,22]")
    result = run("optimise", SITES / "umrikheda-hybrid.toml", "--only", "toml", *(f"--set=optimise.{k}" for k in few))
    lines = result.stdout.splitlines()
    table = lines[next(i for i, line in enumerate(lines) if "Best of each kind" in line) + 1 :][:3]
    assert [line.split("  ")[1] for line in table] == ["PV + wind + battery", "PV + battery", "wind + battery"]


def test_on_the_grid_it_says_when_nothing_pays(run):
    text = (
        "location.latitude = 30\nweather.monthly_ghi = 5\nload.daily_kwh = 10\nmodule.price = 900\ngrid.tariff = 0.01"
    )
    Path("site.toml").write_text(text)
    result = run("optimise", "site.toml", "--only", "json", "--set", "optimise.tilt=[30]")
    assert "buying everything from the grid costs USD 467" in result.stderr  # 36.5 a year × 12.783


def test_a_wind_site_is_given_no_modules(run):
    weather = "location.latitude = 55\nweather = { wind_speed = 7, monthly_ghi = 3 }\nsimulation.years = 1\n"
    parts = "load.daily_kwh = 20\nturbine = { power = 3000, price = 9000 }\nbattery.price = 300\n"
    Path("site.toml").write_text(weather + parts)
    assert "wind + battery is cheapest" in run("optimise", "site.toml", "--only", "toml", "-o", "out").stdout
    assert "module" not in tomllib.loads(Path("out/best.toml").read_text())


def test_a_battery_alone_on_the_grid_gets_an_inverter_with_a_rating(run):
    place = "location.latitude = 30\nweather.monthly_ghi = 5\nload.daily_kwh = 24\ngrid.tariff = 0.2\n"
    parts = 'module.price = 100\nbattery.price = 300\ninverter = { price = 0.2, price_per = "W" }\n'
    search = 'system.kind = "hybrid"\noptimise = { tilt = 30, modules = 0, batteries = 4 }\n'
    Path("site.toml").write_text(place + parts + search)
    winner = json.loads(run("optimise", "site.toml", "--only", "json", "--json").stdout)["winner"]
    assert winner["capital"] == 4 * 300 + 0.2 * 5000  # the usual size above 1.1 × 4 kW
