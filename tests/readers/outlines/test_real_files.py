"""Public files from other programs, against areas measured with GDAL."""

import json
import math

import pytest
from pytest import approx

from roofplan.readers.outlines.summary import summarise
from roofplan.site.tables.roofs.roof import Roof
from tests.readers.outlines.samples import (
    areas,
    read,
    shape,
)
from tests.support import shared


def expected(suffixes):
    files = json.loads(shared("data/outlines/expected.json").read_text(encoding="utf-8"))["files"]
    return [(shared(f"data/outlines/{name}"), facts) for name, facts in files.items() if name.endswith(suffixes)]


def test_gis_files():
    pytest.importorskip("pyogrio")
    for path, facts in expected((".geojson", ".kml", ".shp")):
        (layer,) = facts["layers"].values()
        found = [outline.area for outline in summarise(Roof(file=path)).outlines]
        assert (len(found), found[:12]) == (layer["polygon_features"], approx(layer["feature_areas_m2"], rel=0.005))
        assert sum(areas(read(path))) == approx(layer.get("tagged_building", layer)["total_m2"], rel=0.005)


def test_drawings():
    for path, facts in expected(".dxf"):
        outlines = summarise(Roof(file=path, units="m")).outlines
        for name, layer in facts["layers"].items():
            found = [outline.gross_area for outline in outlines if outline.layer == name]
            for kind in {"closed_entities", "loose_edge_outer_outlines"} & set(layer):
                for area in layer[kind]["areas_units2"]:
                    found.remove(approx(area, rel=0.005))
        if "intended" in facts:
            assert areas(read(path, units="m")) == approx(facts["intended"]["areas_m2"], rel=0.005)


def test_3dbag_planes():
    site = read(shared("data/outlines/3dbag-two-buildings.city.json"))
    surfaces = [shape(roof).area / math.cos(math.radians(roof.slope)) for roof in site.roof]
    assert (len(surfaces), sum(surfaces)) == (10, approx(420.5, rel=0.005))
