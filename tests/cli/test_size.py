import json

from tests.support import SITES


def test_the_answer_comes_first_and_then_the_working(run):
    result = run("size", SITES / "umrikheda-pv.toml")
    assert (
        result.stdout.splitlines()[0] == "Umrikheda PV: 196 modules (21.56 kWp), 49 batteries, 1 inverter, 1 controller"
    )
    assert "225 / 10.5" in result.stdout
    assert "0.52 days" in result.stderr
    assert len(result.stdout.splitlines()) <= 24


def test_a_given_cable_is_checked_with_no_roof(run):
    cable = 'electrical.cable=[{kind="battery", size=10, current=320}]'
    result = run("size", SITES / "umrikheda-pv.toml", "--set", cable, "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, list(document)) == (1, ["sizing", "findings", "assumptions"])
    assert document["findings"][0]["code"] == "given-cable-ampacity"


def test_methods_side_by_side(run):
    lines = run("size", SITES / "umrikheda-wind.toml", "--compare", "--set", "sizing.sun_hours=5").stdout.splitlines()
    assert lines[1].split() == ["amp-hour", "design-factor", "worst-month", "yearly-use", "wind"]
    assert next(line for line in lines if "turbines" in line).split() == ["turbines", "0", "0", "0", "0", "2"]


def test_a_method_that_lacks_its_data_is_left_out_with_the_reason(run):
    document = json.loads(
        run("size", SITES / "umrikheda-pv.toml", "--compare", "--set", "turbine.price=1", "--json").stdout
    )
    assert len(document["methods"]) == 4
    assert "wind speed" in document["not_applicable"]["wind"]
