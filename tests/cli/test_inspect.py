import json

import pytest
from pytest import approx

from roofplan.readers.outlines.summary import summarise
from roofplan.site.tables.roofs.roof import Roof
from roofplan.writers.charts.outlines import outlines_figure
from tests.readers.outlines.samples import (
    drawing,
    feature,
    geojson,
    saved,
    written,
)
from tests.readers.parts.samples import PAN
from tests.support import rectangle


@pytest.fixture
def plan(tmp_path):
    document, space = drawing(0)
    for layer, ring in [("ROOF", rectangle(20, 12)), ("ROOF", rectangle(2, 2, 1, 1)), ("$x^$", rectangle(10, 5, 30))]:
        space.add_lwpolyline(ring, close=True, dxfattribs={"layer": layer})
    return saved(document, tmp_path)


def test_a_drawing_without_units_is_listed_with_a_warning(run, plan):
    result = run("inspect", plan)
    assert result.exit_code == 0
    assert result.stdout.startswith("roof.dxf: DXF, 2 outlines\nUnits: not stated")
    assert "236.0" in result.stdout and "--units m (240 m²)" in result.stderr


def test_json(run, plan):
    document = json.loads(run("inspect", plan, "--units", "ft", "--json").stdout)
    assert document["layers"][0] == {"name": "ROOF", "outlines": 1, "area_m2": approx(236 * 0.3048**2)}
    assert [(one["id"], one["role"]) for one in document["outlines"]] == [
        ("ROOF/1", "roof"),
        ("$x^$/1", "outline"),
        ("ROOF/2", "hole"),
    ]


def test_the_drawing_is_numbered(run, plan, tmp_path):
    assert run("inspect", plan, "--draw").exit_code == 0
    assert (tmp_path / "outputs/roof/outlines.png").read_bytes().startswith(b"\x89PNG")
    assert [text.get_text() for text in outlines_figure(summarise(Roof(file=plan))).axes[0].texts] == ["1", "2"]


def test_far_and_faulty_outlines_are_listed_too(run, tmp_path):
    bow_tie = [[0, 0], [9, 9], [9, 0], [0, 9]]
    result = run("inspect", geojson(tmp_path, feature(bow_tie), feature(rectangle(20, 12, 900_000))), "--all")
    assert result.exit_code == 0
    assert "crosses itself" in result.stdout and "240.0" in result.stdout


def test_a_pan_file(run, tmp_path):
    assert json.loads(run("inspect", written(tmp_path / "m.PAN", PAN), "--json").stdout)["module"]["voc_v"] == 40


def test_an_unknown_format_exits_2(run, tmp_path):
    result = run("inspect", written(tmp_path / "roof.pdf", "%PDF-1.4"))
    assert (result.exit_code, "DXF, GeoJSON" in result.stderr) == (2, True)
