import pickle
import tracemalloc

import pytest

from roofplan import load_site
from roofplan.readers.buildings import Buildings, load_template, site_for
from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    feature,
    geojson,
)
from tests.support import rectangle


def test_each_building_gives_the_site_that_load_site_gives(tmp_path):
    path = geojson(
        tmp_path,
        feature(rectangle(20, 12), id="a", height=6),
        feature(rectangle(1, 1, 4, 4), role="obstacle"),
        feature(rectangle(9, 9, 90_000), id="b"),
        feature(rectangle(8, 8, 50), id="b"),
    )
    template = pickle.loads(pickle.dumps(load_template(path, {"roof.setback": 1, "layout.tilt": 12})))
    buildings = pickle.loads(pickle.dumps(list(Buildings(template))))
    assert [building.id for building in buildings] == ["a", "b~1", "b~2"]
    for building in buildings:
        expected = load_site(path, {"roof.setback": 1, "layout.tilt": 12, "roof.feature": [building.id]})
        assert site_for(building, template) == expected
    assert len(site_for(buildings[0], template).roof[0].obstacle) == 1


def test_a_bad_feature_carries_its_error_and_land_is_skipped(tmp_path):
    empty = {"type": "Feature", "properties": {}, "geometry": None}
    path = geojson(tmp_path, empty, feature(rectangle(9, 9), landuse="grass"), feature(rectangle(9, 9), building="yes"))
    template = load_template(path, {})
    bad, land, good = Buildings(template)
    assert (bad.error, bool(land.skipped), good.error, good.skipped) == ("it has no geometry", True, "", "")
    with pytest.raises(InputError, match="no geometry"):
        site_for(bad, template)


def test_planes_and_obstacles_are_gathered_by_a_property(tmp_path):
    planes = [feature(rectangle(9, 9, 10 * n), egid=egid) for n, egid in enumerate([5, 6, 5])]
    path = geojson(tmp_path, *planes, feature(rectangle(1, 1, 4, 4), egid=5, role="obstacle"))
    template = load_template(path, {"roof.properties.id": "EGID"})
    sites = {building.id: site_for(building, template) for building in Buildings(template)}
    assert {name: len(site.roof) for name, site in sites.items()} == {"5": 2, "6": 1}
    assert sites["5"] == load_site(path, {"roof.properties.id": "EGID", "roof.feature": 5})


def test_a_large_file_is_never_held_whole(tmp_path):
    path = geojson(tmp_path, *(feature(rectangle(9, 9, 10 * n), note="x" * 50_000) for n in range(200)))
    template = load_template(path, {})
    tracemalloc.start()
    count = sum(1 for _ in Buildings(template))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 200
    assert peak < path.stat().st_size / 3
