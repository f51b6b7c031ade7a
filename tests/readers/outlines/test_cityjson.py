import json

import pytest
from pytest import approx

from roofplan import lay_out, load_site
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


def town(folder, **buildings):
    """A file of buildings, each a list of faces as corners in metres."""
    vertices, objects = [], {}
    for name, faces in buildings.items():
        boundaries = []
        for face in faces:
            boundaries.append([list(range(len(vertices), len(vertices) + len(face)))])
            vertices += face
        geometry = {"type": "MultiSurface", "lod": "2", "boundaries": boundaries}
        objects[name] = {"type": "Building", "geometry": [geometry]}
    model = {"type": "CityJSON", "version": "2.0", "CityObjects": objects, "vertices": vertices}
    return written(folder / "town.json", json.dumps(model))


def slope(west, east, *, south=0, north=4, eaves=3):
    """A face that rises 3 in 4 to the north, from `eaves` at y = 0."""
    return [[x, y, eaves + 0.75 * y] for x, y in [(west, south), (east, south), (east, north), (west, north)]]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (slope(6, 10), [40]),
        (slope(6.002, 10, south=1), [36]),  # with a crack from rounding
        (slope(6, 10, eaves=3.2), [24, 16]),  # a step
        (slope(6, 10, south=4, north=8), [24, 16]),  # only a corner is shared
        (slope(7, 10), [24, 12]),
    ],
)
def test_faces_of_one_plane_are_one_roof_if_they_share_an_edge(tmp_path, second, expected):
    site = read(town(tmp_path, house=[slope(0, 6), second]))
    assert areas(site) == approx(expected, abs=0.01)
    assert {(roof.slope, roof.facing) for roof in site.roof} == {(36.87, 180)}


def test_the_houses_of_a_terrace_keep_their_own_roofs(tmp_path):
    assert areas(read(town(tmp_path, first=[slope(0, 6)], second=[slope(6, 10)]))) == [24, 16]


@pytest.mark.parametrize(("typed", "warned"), [({}, False), ({"roof.facing": 180}, True)])
def test_a_measured_facing_is_not_doubted_for_want_of_a_level_edge(tmp_path, typed, warned):
    diamond = [[x, y, 3 + 0.75 * y] for x, y in [(4, 0), (8, 4), (4, 8), (0, 4)]]
    layout = lay_out(load_site(town(tmp_path, house=[diamond]), {"location.latitude": 48, **typed}))
    assert ("no-level-edge" in [finding.code for finding in layout.findings]) == warned
