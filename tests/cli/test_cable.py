import json

import pytest
from pytest import approx

CASE = ("cable", "--voltage", 24, "--current", 20, "--length", 10)


def test_it_leads_with_the_size_and_says_what_decided_it(run):
    result = run(*CASE, "--drop", "3%")
    assert result.exit_code == 0
    assert result.stdout.startswith("16 mm² copper: 2.29 % drop") and "the drop:" in result.stdout


def test_a_size_that_fails_exits_1_with_the_remedy(run):
    result = run(*CASE, "--size", 4)
    assert result.exit_code == 1 and "Use 16 mm²" in result.stderr


def test_a_gauge_selects_the_nec(run):
    flags = ("--length", "100 ft", "--size", "10 AWG", "--temperature", 75, "--phases", 1, "--json")
    document = json.loads(run("cable", "--voltage", 240, "--power", 4800, *flags).stdout)
    assert (document["size"], document["fuse_a"], document["drop_v"]) == ("10 AWG", 25, approx(2 * 20 * 0.124))


def test_a_fuse_below_the_load_is_an_error(run):
    assert run(*CASE, "--fuse", 10).exit_code == 1


@pytest.mark.parametrize(
    "flags",
    [
        ("--drop", 3),
        ("--length", "-1"),
        ("--current", "nan"),
        ("--power", 100),
        ("--size", "thick"),
        ("--code", "bs"),
        ("--parallel", 2),
        ("--kind", "string", "--phases", 3),
        ("--set", "electrical.metod=tray"),
        ("--set", "electrical.allowance=0.5"),
        ("--code", "nec", "--size", 10),
    ],
)
def test_bad_input_exits_2(run, flags):
    assert run(*CASE, *flags).exit_code == 2
