"""The published cases. Every computed figure in docs/validation.md is held to what the commands print."""

import json
import re
from functools import cache
from tempfile import TemporaryDirectory

import pytest
from click.testing import CliRunner

from roofplan.cli import main
from tests.support import ROOT, SITES

PRINTED_COUNTS = ("--set", "inverter.count=24", "--set", "controller.count=62")


@cache
def printed_json(*args):
    result = CliRunner().invoke(main, [*map(str, args), "--json"], catch_exceptions=False)
    return json.loads(result.stdout) | {"exit": result.exit_code}


@cache
def costed(name, *args):
    with TemporaryDirectory() as folder:
        return printed_json("cost", SITES / f"{name}.toml", *args, "--only", "csv", "-o", folder)


def step(name, key="value", scale=1):
    return lambda doc: scale * next(step[key] for step in doc["sizing"]["steps"] if step["name"] == name)


def at(*path):
    return lambda doc: at(*path[1:])(doc[path[0]]) if path else doc


def price(*keys):
    return lambda doc: sum(line["total"] for line in doc["bill"] if line["key"] in keys)


def worth(component):
    return at("cost", "present_by_component", component)


def spacing(key):
    return lambda _: printed_json("spacing", "--lat", 23.25, "--tilt", 23.25, "--slant", 0.99, "--hours", "noon")[key]


def needed_area(_):
    return printed_json("check", SITES / "guptipara.toml")["feasibility"]["needed_area_m2"]


COMMON = {
    "daily load, Ah": step("daily load"),
    "array current, A": step("array current"),
    "battery bank, Ah": step("battery bank"),
    "modules": step("modules"),
    "batteries": step("batteries"),
    "inverter, VA": step("inverter rating", scale=1000),
    "capital": at("cost", "capital"),
    "replacements, present worth": at("cost", "present_by_kind", "replacement"),
    "net present cost": at("cost", "net_present"),
    "cost of a kWh": at("cost", "per_kwh"),
    "payback, years": at("cost", "payback_years"),
    "CO₂ avoided, t": at("cost", "co2_tonnes"),
    "carbon credit": at("cost", "carbon_credit"),
}
CASES = {
    "Guptipara": (
        ("guptipara", *PRINTED_COUNTS),
        {
            "array, kWp": at("sizing", "kwp"),
            "inverter rating, kVA": step("inverter rating"),
            "inverters": step("inverters"),
            "controller rating, A": step("controller rating"),
            "controllers": step("controllers"),
            "controllers built": lambda _: costed("guptipara")["sizing"]["controllers_built"],
            "declination, °": spacing("declination_deg"),
            "noon altitude, °": spacing("altitude_deg"),
            "row gap, m": spacing("gap_m"),
            "pitch, m": spacing("pitch_m"),
            "area needed, m²": needed_area,
            "capital after the subsidy": at("cost", "capital_after_subsidy"),
            "yearly yield at the stated efficiency, kWh": step("as the datasheet claims"),
            "yearly yield, kWh": at("sizing", "yearly_solar_estimate_kwh"),
        },
    ),
    "Umrikheda, PV": (
        ("umrikheda-pv",),
        {
            "design load, kWh a day": step("design load"),
            "array, kWp": step("array"),
            "inverter, kW": step("inverter before rounding"),
            "controller, A": step("array current"),
            "autonomy of the 49, days": at("sizing", "autonomy_days"),
            "price of the modules": price("modules"),
            "price of the batteries": price("batteries"),
            "price of the controller": price("controllers"),
            "price of the inverter": price("inverters"),
        },
    ),
    "Umrikheda, wind": (
        ("umrikheda-wind",),
        {
            "one turbine, kW": step("turbine output"),
            "turbines": step("turbines"),
            "converter, kW": step("inverter rating"),
            "capital with maintenance": lambda doc: -doc["cost"]["cash_flow"]["net"][0],
            "cost of a kWh, annualised as for PV": at("cost", "per_kwh_by_convention", "levelised"),
        },
    ),
    "Salem": (
        ("salem",),
        {
            "array, W": step("array", scale=1000),
            "controller, A": step("controller rating"),
            "price of the equipment": price("modules", "batteries", "controllers", "inverters"),
            "yearly energy, kWh": at("cost", "yearly_kwh"),
        },
    ),
    "Ankara": (
        ("ankara",),
        {
            "autonomy, days": step("autonomy"),
            "modules": step("strings", "exact"),
            "batteries": step("battery strings", "exact"),
            "modules, present worth": worth("modules"),
            "batteries, present worth": worth("batteries"),
            "controller, present worth": worth("controllers"),
            "inverter, present worth": worth("inverters"),
            "balance of system": worth("balance of system"),
            "maintenance, present worth": worth("maintenance"),
            "coal saved, t": at("cost", "fuel_saved_tonnes", "coal"),
            "lignite saved, t": at("cost", "fuel_saved_tonnes", "lignite"),
        },
    ),
}


def section(title):
    return (ROOT / "docs" / "validation.md").read_text("utf-8").split(f"\n## {title}\n")[1].split("\n## ")[0]


def table(title, first_heading):
    body = section(title).split(f"\n| {first_heading} |")[1].split("\n\n")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in body.strip().splitlines()[2:]]


def shown(text):
    """The figure, to 0.1 % or its last digit; a small whole number is a count, and exact."""
    value, decimals = float(text.replace(",", "").replace("−", "-")), len(text.partition(".")[2])
    if not decimals and value < 1000:
        return pytest.approx(value, abs=1e-9)
    return pytest.approx(value, rel=1e-3, abs=0.5 * 10**-decimals)


@pytest.mark.parametrize(
    ("title", "quantity", "computed"), [(title, row[0], row[2]) for title in CASES for row in table(title, "quantity")]
)
def test_computed_value(title, quantity, computed):
    command, own = CASES[title]
    assert (COMMON | own)[quantity](costed(*command)) == shown(computed)


@pytest.mark.parametrize("title", CASES)
def test_the_findings_are_those_that_the_page_names(title):
    findings = costed(CASES[title][0][0])["findings"]
    named = set(re.findall(r"`([a-z]+(?:-[a-z]+)+)`", section(title)))
    assert {finding["code"] for finding in findings if finding["severity"] != "info"} == named


def test_salem_table():
    sweeps = (
        "--sweep",
        "cost.discount_rate=0.04:0.16:0.04",
        "--sweep",
        "cost.mounting=free-standing,building-integrated",
    )
    computed = [
        case["cost"][key] for case in costed("salem", *sweeps)["sweep"] for key in ("per_kwh", "per_kwh_with_credit")
    ]
    assert computed == [shown(cell) for row in table("Salem", "rate") for cell in row[1:]]


def test_guptipara_as_sized_and_as_printed():
    sized, printed = costed("guptipara"), costed("guptipara", *PRINTED_COUNTS)
    assert [sized["sizing"][key] for key in ("modules", "batteries", "inverters", "controllers")] == [446, 656, 12, 63]
    assert [line["quantity"] for line in sized["bill"] if line["key"] == "controllers"] == [75]
    assert sized["cost"]["capital"] == 19_647_300 - 12 * 61_000 + 13 * 7_000
    assert printed["cost"]["capital"] == 19_647_300


def test_only_what_cannot_work_fails():
    names = ("guptipara", "umrikheda-pv", "umrikheda-wind", "salem", "ankara")
    assert [costed(name)["exit"] for name in names] == [0, 0, 0, 0, 1]
    assert costed("guptipara", *PRINTED_COUNTS)["exit"] == 1
