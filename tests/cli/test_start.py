"""What the command line does without, so as to start quickly."""

import random
import subprocess
import sys

import pytest
from rich.console import Console
from rich.table import Table

from roofplan.cli.columns import in_columns


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_check_of_a_footprint_loads_no_library_or_schema_that_it_does_without():
    printed = run_python("""
import sys
from roofplan.cli import main
main(["check", "sites/street.geojson", "--feature", "school"], standalone_mode=False)
from roofplan.site.model import CostSettings, Site
print({"rich", "pyproj", "scipy", "numba"} & set(sys.modules), CostSettings.__pydantic_complete__)
print(Site().model_dump()["electrical"]["service"].keys() >= {"busbar"})
""")
    assert "there is room for" in printed
    assert printed.splitlines()[-2:] == ["set() False", "True"]


def test_dataclasses_behave_the_same_when_their_methods_are_put_off():
    code = """
import dataclasses, pickle
from roofplan.site.findings import Finding
class Local(Finding): pass
one = Local("a", "info", message="m")
print(one, one == Local("a", "info", "m"), one == dataclasses.replace(one, code="b"), len({one, one.at("x")}))
print(pickle.loads(pickle.dumps(Finding("b", "error", "n"))), Finding.__eq__.__name__, Finding.__init__.__name__)
for wrong in (lambda: setattr(one, "code", "b"), lambda: delattr(one, "code"), Finding):
    try:
        wrong()
    except (TypeError, AttributeError) as error:
        print(repr(error))
"""
    assert run_python(f"from roofplan.cli.quick_start import start_quickly; start_quickly(){code}") == run_python(code)


def by_rich(rows, width, right):
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    for index in range(len(rows[0])):
        table.add_column(justify="right" if index in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console = Console(width=width, markup=False, highlight=False, emoji=False, color_system=None)
    with console.capture() as captured:
        console.print(table)
    return [line.rstrip() for line in captured.get().splitlines()]


@pytest.mark.parametrize("width", [50, 80, 120])
def test_columns_are_those_that_rich_draws(width):
    chance = random.Random(width)
    words = ["a", "roof", "m²", "12.5", "屋根", "shade-free", "[bold]", "a/path/" * 12]

    def text(most):
        return " ".join(chance.choices(words, [9] * 7 + [0.3], k=chance.randint(1, most)))

    for _ in range(30):
        rows = [[chance.choice(words[:5]), str(chance.randrange(5000)), text(30)] for _ in range(3)]
        assert [line for row in in_columns(rows, width, right={1}) for line in row] == by_rich(rows, width, {1})


def test_a_name_cannot_send_codes_to_the_terminal():
    assert in_columns([["a\x1b[2Jb\x07", "1"]], 40) == [["  a[2Jb  1"]]
