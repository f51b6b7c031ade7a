import pytest
from pytest import approx

from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    feature,
    geojson,
    read,
    said,
)
from tests.support import rectangle


@pytest.fixture
def street(tmp_path):
    return geojson(
        tmp_path,
        feature(rectangle(10, 10), id=7, name="School", use="public"),
        feature(rectangle(20, 10, 20), id=1, use="home"),
        feature(rectangle(30, 10, 50), id="twin", use="home"),
        feature(rectangle(40, 10, 90), id="twin", use="Public"),
    )


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({}, ["7", "1", "twin~1", "twin~2"]),
        ({"feature": 7}, ["7"]),
        ({"feature": ["1"]}, ["1"]),  # an id outranks a place in the file
        ({"feature": [3]}, ["twin~1"]),
        ({"feature": "school"}, ["7"]),
        ({"feature": "twin"}, ["twin~1", "twin~2"]),
        ({"where": {"use": "public"}}, ["7", "twin~2"]),
        ({"exclude": {"use": "public"}, "min_area": 250}, ["twin~1"]),
        ({"properties": {"id": "use"}, "feature": "home"}, ["home.1", "home.2"]),
        ({"name": "block", "feature": [7, 1]}, ["block 7", "block 1"]),
    ],
)
def test_outlines_are_chosen(street, keys, names):
    assert [roof.name for roof in read(street, **keys).roof] == names


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"feature": "twn~1"}, "Did you mean 'twin~1'"),
        ({"where": {"uses": "home"}}, "Did you mean 'use'"),
        ({"where": {"use": "shop"}}, "no outline has the property values"),
        ({"layer": "TOP"}, "no layer 'TOP'"),
        ({"north": 10}, "fixes its north"),
        ({"units": "cubits"}, "not a unit"),
    ],
)
def test_a_choice_that_cannot_apply_is_refused(street, keys, message):
    with pytest.raises(InputError, match=message):
        read(street, **keys)


def test_land_in_an_openstreetmap_export_is_no_roof(tmp_path):
    park, hall = feature(rectangle(99, 99), leisure="park"), feature(rectangle(9, 9), building="yes", amenity="school")
    site = read(geojson(tmp_path, park, hall))
    assert areas(site) == approx([81], rel=1e-4)
    assert "outline 1: left out" in said(site, "not-a-building")
    assert said(read(tmp_path / "roof.geojson", feature=1), "not-a-building")


def test_a_cadastre_may_give_its_buildings_a_land_use(tmp_path):
    assert len(read(geojson(tmp_path, feature(rectangle(9, 9), landuse="residential"))).roof) == 1
