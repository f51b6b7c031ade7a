import json

import numpy as np
import pytest

from roofplan.cli.energy_text import print_energy
from roofplan.energy.pv.production import produce
from roofplan.plan import design_system
from roofplan.writers.charts.energy import energy_charts
from roofplan.writers.json.notes import json_text
from roofplan.writers.json.sections.energy import energy_section
from tests.support import rectangle
from tests.weather_files import greensboro, greensboro_site


def yield_of(width):
    site = greensboro_site(roof=[{"outline": rectangle(width, 8)}])
    return produce(site, greensboro(), design_system(site).system)


@pytest.mark.parametrize("width", [10, 1])
def test_the_rounded_waterfall_still_adds_up(width):
    section = json.loads(json_text(energy_section(yield_of(width))))
    lost = sum(loss["kwh"] for loss in section["losses"])
    assert section["nominal_kwh"] - lost == pytest.approx(section["ac_kwh"], abs=1e-6)
    assert section["year_25_ac_kwh"] == pytest.approx(section["ac_kwh"] * (1 - 24 * 0.005), abs=0.01)


def values_of(plot, lines):
    """The corners of a plot's shapes, read off its axes."""
    shares = (lines.paths - plot.box[:2]) / plot.box.size
    return [plot.x.start, plot.y.start] + shares * [plot.x.end - plot.x.start, plot.y.end - plot.y.start]


def test_the_charts_show_the_results():
    production = yield_of(10)
    monthly, losses, modules = (chart.plots[0] for chart in energy_charts(production).values())
    assert values_of(monthly, monthly.marks[0])[:, 2, 1].sum() == pytest.approx(production.ac_kwh)
    assert values_of(losses, losses.marks[2])[:, 1, 0] == pytest.approx([production.nominal_kwh, production.ac_kwh])
    assert not energy_charts(yield_of(1))
    # The best module is viridis's yellow, at its own place on the roof.
    best = production.layout.modules.corners[production.module_kwh.argmax(), :, :2]
    assert modules.marks[-1].pen.fill == "#fde725"
    assert np.abs(values_of(modules, modules.marks[-1]) - best).max(axis=(1, 2)).min() < 1e-9


def test_the_summary_fits_a_small_terminal(capsys):
    print_energy(production := yield_of(10))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 20 and max(map(len, lines)) <= 80
    assert any("Year" in line and f"{production.ac_kwh:,.0f}" in line for line in lines)
