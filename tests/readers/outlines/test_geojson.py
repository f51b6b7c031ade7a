import json
import math

import numpy as np
import pytest
import shapely
from pyproj import Transformer
from pytest import approx

from roofplan.readers import text
from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    feature,
    geojson,
    lonlat,
    read,
    written,
)
from tests.support import rectangle

ROOF = rectangle(20, 12)


def projected(folder, code, ring):
    geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    return geojson(folder, {"type": "Feature", "geometry": geometry}, crs=crs)


@pytest.mark.parametrize("code", [4326, 3857])
def test_area_is_true_not_web_mercator(tmp_path, code):
    box = shapely.box(25, 60, 25.00035842, 60.00010771).exterior.coords[:4]
    ring = [Transformer.from_crs(4326, code, always_xy=True).transform(*point) for point in box]
    site = read(projected(tmp_path, code, ring))
    assert areas(site) == approx([240.0], abs=0.05)
    assert (site.latitude, site.location.longitude) == approx((60.00005, 25.00018), abs=1e-5)


def test_grid_north_is_not_taken_for_true_north(tmp_path):
    east, north = Transformer.from_crs(4326, 32632, always_xy=True).transform(11.9, 52)
    first, second = np.array(read(projected(tmp_path, 32632, rectangle(20, 12, east, north))).roof[0].outline[:2])
    # East of the central meridian, grid north lies (11.9° - 9°) × sin 52° clockwise of true north.
    assert math.degrees(math.atan2(*(second - first))) == approx(90 + 2.29, abs=0.01)


def test_a_roof_across_the_date_line(tmp_path):
    ring = [[179.9999, 0], [-179.9999, 0], [-179.9999, 0.0001], [179.9999, 0.0001]]
    site = read(projected(tmp_path, 4326, ring))
    assert areas(site) == approx([22.264 * 11.057], rel=1e-3)
    assert abs(site.location.longitude) == approx(180)


def test_mixed_features_multipolygons_and_holes(tmp_path):
    parts = [[lonlat(ROOF), lonlat(rectangle(2, 2, 5, 5))], [lonlat(rectangle(5, 4, 30))]]
    site = read(
        geojson(
            tmp_path,
            {"type": "Feature", "geometry": {"type": "Point", "coordinates": [25, 60]}},
            {"type": "Feature", "geometry": {"type": "LineString", "coordinates": lonlat(rectangle(90, 90))}},
            {"type": "Feature", "id": "hall", "geometry": {"type": "MultiPolygon", "coordinates": parts}},
        )
    )
    assert [roof.name for roof in site.roof] == ["hall.1", "hall.2"]
    assert areas(site) == approx([236, 20], rel=1e-4)


@pytest.mark.parametrize(
    "content",
    [feature(ROOF), feature(ROOF)["geometry"], [feature(ROOF)], {"type": "LineString", "coordinates": lonlat(ROOF)}],
)
def test_a_collection_is_not_needed(tmp_path, content):
    assert areas(read(written(tmp_path / "roof.json", json.dumps(content)))) == approx([240], rel=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    content = json.dumps(feature(ROOF, name="Café"), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    site = read(written(tmp_path / "ROOF.GEOJSON", content, encoding))
    assert (site.roof[0].name, areas(site)) == ("Café", approx([240], rel=1e-4))


@pytest.mark.parametrize("block", [1, 7, 100])
def test_where_a_chunk_ends_makes_no_difference(tmp_path, monkeypatch, block):
    path = geojson(tmp_path, feature(ROOF, name="é" * 90), feature(rectangle(5, 4, 30)), count=1234567)
    whole = read(path)
    monkeypatch.setattr(text, "_BLOCK_BYTES", block)
    assert read(path) == whole


def test_a_large_file_may_state_its_crs_last(tmp_path):
    content = json.loads(projected(tmp_path, 32632, rectangle(20, 12, 500_000, 5_000_000)).read_text())
    content["features"][0]["properties"] = {"padding": "x" * 1_100_000}
    assert areas(read(written(tmp_path / "big.geojson", json.dumps(content)))) == approx([240 / 0.9996**2], rel=1e-4)


def test_plain_metres_need_units(tmp_path):
    path = written(tmp_path / "roof.geojson", shapely.to_geojson(shapely.box(0, 0, 20, 12)))
    with pytest.raises(InputError, match="--units m"):
        read(path)
    site = read(path, units="m")
    assert (areas(site), site.location, site.origin.geo) == ([240], None, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (shapely.to_geojson(shapely.box(5e5, 4e6, 500_020, 4_000_012)), "roof.crs=EPSG"),
        (shapely.to_geojson(shapely.box(37, -122, 37.0001, -121.9999)), "swap"),
        (json.dumps(feature(ROOF))[:-20], "stops short"),
        ('{"type": "Feature",\n "geometry" 1}', "line 2"),
        ('{"type": "Topology", "arcs": []}', "TopoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "no closed outline"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, null], [1, 1]]]}', "not a number"),
        ('{"crs": "EPSG:0", "type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1]]]}', "not known"),
        ('{"geometry": ' + "[" * 100_000, "nests too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path / "roof.geojson", content))
