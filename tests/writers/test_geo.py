import json

import pytest
import shapely
from defusedxml import ElementTree
from pyproj import Geod
from pytest import approx

from roofplan.plan import design_system
from roofplan.readers.site_file import load_site
from roofplan.site.errors import InputError
from roofplan.writers.geo import write_geojson, write_kml
from tests.electrical.systems import designed

ROOF = shapely.box(25, 60, 25.00035842, 60.00010771)
NAME = "<script>&\x01"


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "roof.geojson").write_text(shapely.to_geojson(ROOF))
    return design_system(load_site(tmp_path / "roof.geojson", {"name": NAME, "layout.mounting": "flush"}))


def test_geojson_modules_lie_on_the_roof_at_their_true_size(plan, tmp_path):
    write_geojson(plan, tmp_path / "modules.geojson")
    features = json.loads((tmp_path / "modules.geojson").read_text(encoding="utf-8"))["features"]
    assert [feature["id"] for feature in features] == list(range(1, plan.module_count + 1))
    assert {feature["properties"]["string"] for feature in features} == {string.id for string in plan.wiring.strings}
    for shape in (shapely.geometry.shape(feature["geometry"]) for feature in features):
        assert ROOF.contains(shape)
        # The area is positive only for an anticlockwise ring.
        assert Geod(ellps="WGS84").geometry_area_perimeter(shape)[0] == approx(1.722 * 1.134, rel=1e-3)


def test_kml_has_each_module_and_keeps_the_name_as_text(plan, tmp_path):
    write_kml(plan, tmp_path / "modules.kml")
    root = ElementTree.parse(tmp_path / "modules.kml").getroot()
    assert root.find("{*}Document/{*}name").text.strip() == "<script>&"
    rings = [[point.split(",") for point in node.text.split()] for node in root.findall(".//{*}coordinates")]
    assert len(rings) == plan.module_count
    assert all(ROOF.contains(shapely.Polygon([(float(x), float(y)) for x, y in ring])) for ring in rings)


def test_a_typed_outline_has_no_place_on_the_globe(tmp_path):
    with pytest.raises(InputError, match="not georeferenced"):
        write_geojson(designed(10), tmp_path / "modules.geojson")
