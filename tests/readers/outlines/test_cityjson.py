import json

import pytest
from pytest import approx

from roofplan import InputError, lay_out, load_site
from roofplan.writers.drawing.site_index import SiteIndex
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
        (slope(5.98, 10, south=4, north=8), [24, 16.08]),  # little more than a corner is shared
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


@pytest.mark.parametrize(("top", "warned"), [(6.5, False), (20, True)])
def test_an_upright_face_far_above_the_roofs_is_warned_of(tmp_path, top, warned):
    site = read(town(tmp_path, church=[slope(0, 10), [[0, 4, 0], [3, 4, 0], [1, 4, top]]]))
    assert ("upright-faces-unread" in [finding.code for finding in site.origin.findings]) == warned


def street(folder, roof='file = "town.json"\nfeature = ["low"]', neighbour='file = "town.json"'):
    """A house on ground at 100 m. To its south is one on ground at 104 m, whose gable rises from 110 to 113 m."""

    def wall(y, ground, top):
        return [[0, y, ground], [10, y, ground], [10, y, top], [0, y, top]]

    back = [[0, -6, 113], [10, -6, 113], [10, -2, 110], [0, -2, 110]]
    high = [slope(0, 10, south=-10, north=-6, eaves=117.5), back, wall(-10, 104, 110)]
    town(folder, low=[slope(0, 10, eaves=103), wall(0, 100, 103)], high=high)
    text = f"location.latitude = 48\n[[roof]]\n{roof}\n[[neighbour]]\n{neighbour}\n"
    return load_site(written(folder / "site.toml", text))


def tops(site):
    return [(each.name, each.height, each.slope, each.facing) for each in site.neighbour]


def test_a_models_other_buildings_are_neighbours_with_their_own_planes(tmp_path):
    site = street(tmp_path)
    assert (site.roof[0].height, tops(site)) == (3, [("high", 13, 36.87, 180), ("high", 13, 36.87, 0)])
    layout = lay_out(site)
    assert layout.module_count == 0  # the winter noon's sun is 18.6° up, and the ridge at least 35°
    assert [solid.outline.area for solid in SiteIndex(layout, [], []).named] == [80]  # labelled once


def test_buildings_that_are_neither_roofs_nor_neighbours_are_warned_of(tmp_path):
    def is_warned(site):
        return "buildings-left-out" in [finding.code for finding in site.origin.findings]

    assert not is_warned(street(tmp_path))
    assert not is_warned(read(tmp_path / "town.json"))
    assert is_warned(load_site(tmp_path / "town.json", {"roof.feature": ["low"], "location.latitude": 48}))


def test_beside_a_typed_roof_a_modelled_neighbour_stands_on_its_own_ground(tmp_path):
    site = street(tmp_path, roof="outline = [[20, 0], [30, 0], [30, 8], [20, 8]]")
    assert [height for _, height, _, _ in tops(site)] == [6, 9, 9]


def test_a_typed_height_replaces_the_models_with_a_warning(tmp_path):
    site = street(tmp_path, neighbour='file = "town.json"\nheight = 5')
    assert {each.height for each in site.neighbour} == {5}
    assert "model-heights-unused" in [finding.code for finding in site.origin.findings]


def test_a_typed_neighbour_needs_its_height(tmp_path):
    with pytest.raises(InputError, match="needs a height"):
        street(tmp_path, neighbour="centre = [0, -9]\nradius = 2")
