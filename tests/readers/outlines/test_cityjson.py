import json

import pytest
from pytest import approx

from tests.readers.outlines.samples import (
    areas,
    city_model,
    read,
    written,
)


@pytest.mark.parametrize("triangles", [False, True])
def test_roof_surfaces_of_the_finest_level(tmp_path, triangles):
    site = read(written(tmp_path / "town.json", json.dumps(city_model(triangles=triangles))))
    # A rise of 3 in 4 is 36.87°.
    assert [(roof.slope, roof.facing, roof.height) for roof in site.roof] == [(36.87, 180, 3), (36.87, 0, 3)]
    assert (areas(site), site.roof[0].name) == ([40, 40], "house.1")


def test_a_sequence_with_a_crs_and_no_semantics(tmp_path):
    model = city_model()
    del model["CityObjects"]["part"]["geometry"][1]["semantics"]
    model["transform"]["translate"] = [155_000, 463_000, 0]  # the origin of the Dutch grid, in Amersfoort
    header = model | {"CityObjects": {}, "vertices": [], "metadata": {"referenceSystem": "urn:ogc:def:crs:EPSG::7415"}}
    line = {"type": "CityJSONFeature", "CityObjects": model["CityObjects"], "vertices": model["vertices"]}
    site = read(written(tmp_path / "town.city.jsonl", f"{json.dumps(header)}\n{json.dumps(line)}\n"))
    assert (areas(site), site.latitude) == (approx([40, 40], rel=1e-3), approx(52.155, abs=0.001))
