import csv
import json
from pathlib import Path

import pytest
from pytest import approx

from tests.support import SITES

SALEM = SITES / "salem.toml"
QUICK = ("--only", "csv", "-o", "out")


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_summary_the_table_and_the_chart(run):
    result = run("cost", SITES / "umrikheda-pv.toml", "--bill", "--set", "cost.item.land.name=$x^$")
    assert result.stdout.startswith("Umrikheda PV: INR 72,24,675 to build, INR 67,84,613 over 30 years, INR 8.53 a kWh")
    assert "no price" in next(line for line in result.stdout.splitlines() if "Mounting rail" in line)
    table = rows("outputs/umrikheda-pv/cash-flow.csv")
    assert [float(row["replacement_INR"]) for row in table[4:6]] == [0, -569_625]
    assert sum(float(row["discounted_INR"]) for row in table) == approx(float(table[30]["cumulative_discounted_INR"]))
    assert Path("outputs/umrikheda-pv/cost.png").read_bytes().startswith(b"\x89PNG")


def test_cost_and_size_print_the_sections_of_the_plan(run):
    plan = json.loads(run("plan", SALEM, "--json", "--only", "json").stdout)
    cost, size = (
        json.loads(run("cost", SALEM, "--json", *QUICK).stdout),
        json.loads(run("size", SALEM, "--json").stdout),
    )
    assert cost == {key: plan[key] for key in ("sizing", "bill", "cost", "findings", "assumptions")}
    assert size["sizing"] == plan["sizing"]


def test_a_sweep_agrees_with_costing_each_case_alone(run):
    sweeps = ("--sweep", "battery.price=1,2", "--sweep", "load.daily_kwh=0.3,0.6")
    cases = json.loads(run("cost", SALEM, *sweeps, "--json", "-o", "out").stdout)["sweep"]
    assert [case["sizing"]["modules"] for case in cases] == [1, 2, 1, 2]
    for case, row in zip(cases, rows("out/sweep.csv"), strict=True):
        settings = [word for key, value in case["settings"].items() for word in ("--set", f"{key}={value}")]
        alone = json.loads(run("cost", SALEM, *settings, "--json", *QUICK).stdout)
        assert (
            case["cost"]["net_present"] == alone["cost"]["net_present"] == approx(float(row["net_present"]), abs=0.01)
        )
        assert case["findings"] == alone["findings"]
    assert Path("out/sweep.png").exists()


def test_a_table_of_locations(run):
    Path("places.csv").write_text("name,sun hours\n=1+1,4.5\n$dull^$,2.3\n")
    result = run("cost", SALEM, "--cases", "places.csv", "-o", "out")
    assert [(row["case"], row["modules"]) for row in rows("out/sweep.csv")] == [("'=1+1", "2"), ("$dull^$", "4")]
    assert result.exit_code == 1
    assert "error: In case $dull^$: 13 A of charge controller" in result.stderr


def test_salem_put_right_raises_no_finding(run):
    allowances = 'cost.item=[{name="cables", kind="cables", price=20}, {name="fuses", kind="balance", price=20}]'
    fixes = ("battery.count=3", "controller.current=20", "inverter.power=250", "cost.mounting=building-integrated")
    settings = [word for fix in (*fixes, allowances) for word in ("--set", fix)]
    assert json.loads(run("cost", SALEM, *settings, "--json", *QUICK).stdout)["findings"] == []


def test_prices_without_a_cost_table_take_the_defaults(run):
    Path("site.toml").write_text("[location]\nlatitude = 40\n[module]\ncount = 10\nprice = 100\n")
    result = run("cost", "site.toml", *QUICK)
    assert "USD 1,000 to build" in result.stdout
    assert "cost.discount_rate = 0.06" in result.stdout


@pytest.mark.parametrize(
    ("args", "says"),
    [
        (("--sweep", "cost.years"), "has no values"),
        (("--sweep", "cost.years=10:20"), "not a range"),
        (("--sweep", "cost.years=10:20:0"), "not a range"),
        (("--sweep", "cost.years=20:10:1"), "not a range"),
        (("--sweep", "cost.years=1:100:1", "--sweep", "battery.price=1:100:1"), "the limit is"),
        (("--sweep", "cost.years=1,2", "--sweep", "cost.years=3"), "swept twice"),
        (("--sweep", "cost.yeers=1,2"), "Did you mean 'years'"),
        (("--sweep", "cost.discount_rate=0.04,8"), "(case cost.discount_rate = 8)"),
        (("--cases", "missing.csv"), "no such file"),
    ],
)
def test_bad_sweeps_write_nothing(run, args, says):
    result = run("cost", SALEM, *args, "-o", "out")
    assert (result.exit_code, says in result.stderr, Path("out").exists()) == (2, True, False)


def test_a_site_with_no_prices_is_refused(run):
    Path("site.toml").write_text("[location]\nlatitude = 40\n[module]\ncount = 10\n")
    result = run("cost", "site.toml")
    assert (result.exit_code, "nothing has a price" in result.stderr) == (2, True)
