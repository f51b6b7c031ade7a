import json

import pytest
from pytest import approx

from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    feature,
    geojson,
    lonlat,
    read,
    said,
    shape,
    written,
)
from tests.support import rectangle

ROOF = rectangle(20, 12)
BOW_TIE = [[0, 0], [20, 12], [20, 0], [0, 12]]


@pytest.mark.parametrize(
    ("rings", "area"),
    [
        ([[[0, 0], [20, 0], [30, 0], [20, 0], [20, 12], [0, 12]]], 240),  # a spike
        ([[[0, 0], [20.05, 0], [20, -0.05], [20, 12], [0, 12]]], 240),  # an overshot corner
        ([ROOF, rectangle(4, 2, 18, 5)], 236),  # a hole over the edge
        ([ROOF, rectangle(2, 2, 5, 5), rectangle(2, 2, 6, 5)], 234),
    ],
)
def test_a_plain_fault_is_mended_and_reported(tmp_path, rings, area):
    site = read(geojson(tmp_path, feature(*rings)))
    assert areas(site) == approx([area], rel=1e-3)
    assert shape(site.roof[0]).is_valid
    assert said(site, "outline-repaired")


def test_an_open_ring_is_closed_and_reported(tmp_path):
    site = read(written(tmp_path / "roof.json", json.dumps({"type": "Polygon", "coordinates": [lonlat(ROOF)[:-1]]})))
    assert areas(site) == approx([240], rel=1e-4)
    assert "left open" in said(site, "outline-repaired")


@pytest.mark.parametrize(
    ("rings", "message"),
    [
        ([BOW_TIE], r"crosses itself at longitude 25\.000179, latitude 60\.000054"),
        ([ROOF, rectangle(2, 2, 50)], "hole lies outside"),
        ([[[0, 0], [0, 10], [0, 20]]], "no area"),
    ],
)
def test_an_unclear_fault_is_refused(tmp_path, rings, message):
    with pytest.raises(InputError, match=message):
        read(geojson(tmp_path, feature(*rings)))


def test_one_bad_outline_among_good_ones_is_left_out_unless_it_is_named(tmp_path):
    path = geojson(tmp_path, feature(BOW_TIE, id="bad"), feature(rectangle(5, 4, 30), id="good"))
    assert [roof.name for roof in read(path).roof] == ["good"]
    assert "bad: left out" in said(read(path), "outline-left-out")
    with pytest.raises(InputError, match="crosses itself"):
        read(path, feature=["bad", "good"])


def test_an_obstacle_that_crosses_itself_is_taken_at_its_widest(tmp_path):
    site = read(geojson(tmp_path, feature(rectangle(40, 40, -5, -5)), feature(BOW_TIE, role="obstacle")))
    assert shape(site.roof[0].obstacle[0]).area == approx(240, rel=1e-4)


def test_an_outline_with_too_many_corners_is_refused(tmp_path):
    text = f"POLYGON (({', '.join(['25 60'] * 100_001)}))"
    with pytest.raises(InputError, match="limit is 100,000"):
        read(written(tmp_path / "roof.wkt", text))
