import csv
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from roofplan import lay_out, load_site
from tests.height_files import (
    GROUND,
    MIDDLE,
    SLOPE_DEG,
    UTM,
    house,
    placed,
    scan,
    write_footprints,
    write_las,
    write_tiff,
)

QUICK = ("-o", "out", "--only", "toml")
EAST = (MIDDLE[0] + 20, MIDDLE[1])


def site_file():
    return tomllib.loads(Path("out/site.toml").read_text(encoding="utf-8"))


def pitches():
    return sorted((roof["facing"] % 359, roof["slope"], roof["height"]) for roof in site_file()["roof"])


def assert_is_the_house():
    (north, *first), (south, *second) = sorted(pitches(), key=lambda pitch: abs(pitch[0] - 180), reverse=True)
    assert min(north, 359 - north) < 1.5
    assert south == pytest.approx(180, abs=1.5)
    assert [first, second] == [[pytest.approx(SLOPE_DEG, abs=1), pytest.approx(5, abs=0.25)]] * 2


def two_houses():
    return write_las("two.laz", placed(scan(lambda x, y: house(x, y) + house(x - 20, y), half_m=32)))


def test_two_tiles_become_a_site_whose_modules_lie_on_the_roof_on_a_map(run):
    """At 12° E, grid north is 2.3° east of true north, so a roof that faces grid south faces 182.3°."""
    middle = Transformer.from_crs("EPSG:4326", UTM, always_xy=True).transform(12, 50)
    xyz = scan()
    tiles = [write_las(f"{n}.laz", placed(xyz[half], middle)) for n, half in enumerate((xyz[:, 0] < 1, xyz[:, 0] >= 1))]
    result = run("survey", *tiles, "--footprints", write_footprints("a.geojson", {"a": middle}), "-o", "out")
    assert result.exit_code == 0
    roofs = {roof["name"]: roof for roof in site_file()["roof"]}
    assert [roofs[name]["facing"] for name in ("north", "south")] == pytest.approx([2.3, 182.3], abs=0.5)
    assert roofs["south"]["survey"] == {
        "points_per_m2": pytest.approx(8, abs=1.7),
        "misfit": pytest.approx(0.024, abs=0.006),
    }
    assert site_file()["location"]["datum_altitude"] == pytest.approx(GROUND, abs=0.08)
    assert "skylights" in Path("out/site.toml").read_text(encoding="utf-8")
    assert Path("out/survey.png").read_bytes().startswith(b"\x89PNG")

    laid = run("layout", "out/site.toml", "-o", "out", "--only", "geojson,json")
    assert "flush skylights" in laid.stderr
    modules = json.loads(next(Path("out").glob("*.geojson")).read_text())["features"]
    lonlat = np.vstack([module["geometry"]["coordinates"][0] for module in modules])
    on_grid = np.column_stack(Transformer.from_crs("EPSG:4326", UTM, always_xy=True).transform(*lonlat.T)) - middle
    assert len(modules) >= 18
    assert (abs(on_grid).max(axis=0) < (5.55, 3.7)).all()  # within the setbacks


def test_text_with_no_footprints(run):
    np.savetxt("a.xyz", placed(scan()), "%.3f")
    result = run("survey", "a.xyz", "--crs", UTM, *QUICK)
    assert_is_the_house()
    assert "told by their shape" in result.stderr


def test_a_surface_model_in_feet_with_a_point_on_the_building(run):
    foot = 1200 / 3937
    y, x = np.mgrid[40:-40:-1.5, -40:40:1.5] + np.array([-0.75, 0.75])[:, None, None]
    cells = ((GROUND + house(x * foot, y * foot)) / foot).astype(np.float32)
    write_tiff("a.tif", cells, (984_250 - 40, 200_040), 1.5, "EPSG:2263+6360")  # on the zone's central meridian
    result = run("survey", "a.tif", "--at", "984250,200005", *QUICK)
    assert "unit is not stated" not in result.stderr
    assert_is_the_house()


def test_a_point_picks_its_footprint_and_a_file_without_a_system_shares_the_datas(run):
    footprints = write_footprints("a.geojson", {"west": MIDDLE, "east": EAST}, crs=None)
    longitude, latitude = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform(*EAST)
    result = run("survey", two_houses(), "--footprints", footprints, "--lat", latitude, "--lon", longitude, *QUICK)
    assert site_file()["location"]["longitude"] == pytest.approx(longitude, abs=1e-6)
    assert_is_the_house()
    assert "taken to be in ETRS89" in result.stderr
    beside = run("survey", "two.laz", "--footprints", footprints, "--at", f"{MIDDLE[0]},{MIDDLE[1] + 20}", *QUICK)
    assert "no building at that point; the nearest is 16 m away" in beside.stderr


def test_footprints_outside_the_data_are_errors_when_asked_for_and_else_left_out(run):
    x, y = MIDDLE
    xyz = scan(half_m=30)
    tile = write_las("a.laz", placed(xyz[(xyz[:, 1] < 10) | (xyz[:, 1] > 25)]))
    middles = {"in": MIDDLE, "edge": (x + 31, y), "far": (x + 537, y), "gap": (x, y + 17)}
    given = ("survey", tile, "--footprints", write_footprints("a.geojson", middles), *QUICK)
    for name, cause in (("edge", "% of it lies outside"), ("far", "lies 500 m outside"), ("gap", "no points on it")):
        result = run(*given, "--feature", name)
        assert (result.exit_code, Path("out").exists()) == (2, False)
        assert f"outline {name}: " in result.stderr
        assert cause in result.stderr
    assert "2 footprints left out, as not wholly within the height data: edge, far" in run(*given).stderr
    assert_is_the_house()


def test_the_footprints_system_is_suggested_for_data_that_has_none(run):
    tile = write_las("a.las", placed(scan(half_m=7)), None)
    result = run("survey", tile, "--footprints", write_footprints("a.geojson", {"a": MIDDLE}))
    assert result.exit_code == 2
    assert "pass --crs EPSG:25832" in result.stderr


def test_bare_ground_is_kept_clear_and_a_corrected_site_is_not_written_over(run):
    tile = write_las("a.laz", placed(scan(lambda x, y: 0 * x, half_m=9)))
    assert "no building was found" in run("survey", tile, *QUICK).stderr
    given = ("survey", tile, "--footprints", write_footprints("a.geojson", {'a "\n[b]': MIDDLE}), *QUICK)
    assert "No roof plane was found" in run(*given).stderr
    assert lay_out(load_site("out/site.toml")).module_count == 0
    assert run(*given).exit_code == 0
    corrected = Path("out/site.toml").read_text(encoding="utf-8") + "# checked\n"
    Path("out/site.toml").write_text(corrected, encoding="utf-8")
    assert "--force" in run(*given).stderr
    assert Path("out/site.toml").read_text(encoding="utf-8") == corrected
    assert run(*given, "--force").exit_code == 0
    assert "# checked" not in Path("out/site.toml").read_text(encoding="utf-8")


def test_a_far_tile_gives_the_horizon_and_a_near_tower_a_neighbour(run):
    """The hill is 107 m above the ground, and so 100 m above the roof, 500 m to the south: 11.3°."""
    near = write_las(
        "near.laz", placed(scan(lambda x, y: house(x, y) + 15 * shapely.contains_xy(shapely.box(9, -13, 13, -9), x, y)))
    )
    hill = write_tiff("hill.tif", np.full((20, 60), GROUND + 107, np.float32), (MIDDLE[0] - 150, MIDDLE[1] - 500), 5)
    coarse = write_tiff("coarse.tif", np.full((20, 20), GROUND + 30, np.float32), np.add(MIDDLE, (-30, 30)), 3)
    given = ("survey", coarse, near, hill, "--footprints", write_footprints("a.geojson", {"a": MIDDLE}), *QUICK)
    run(*given)
    assert load_site("out/site.toml").weather.skyline.altitude_at(np.array([180, 0])) == pytest.approx(
        [11.3, 0], abs=0.3
    )
    (tower,) = site_file()["neighbour"]
    assert (tower["name"], tower["height"]) == ("building south-east", pytest.approx(15, abs=0.15))
    run(*given, "--horizon", 0.4)
    assert "weather" not in site_file()
    assert "cells are 5 m wide, too coarse" in run("survey", hill).stderr


def test_a_batch_reads_its_tile_once_and_agrees_with_a_survey(run, monkeypatch):
    laspy = pytest.importorskip("laspy")
    tile = two_houses()
    footprints = write_footprints("a.geojson", {"west": MIDDLE, "east": EAST, "far": (MIDDLE[0] + 900, MIDDLE[1])})
    passes, chunks = [], laspy.LasReader.chunk_iterator
    monkeypatch.setattr(laspy.LasReader, "chunk_iterator", lambda *args: passes.append(1) or chunks(*args))
    run("batch", footprints, "--heights", tile, "-o", "all", "-j", 1, "--setback", 1)
    rows = {row["id"]: row for row in csv.DictReader(Path("all/summary.csv").read_text("utf-8-sig").splitlines())}
    assert len(passes) == 1
    assert float(rows["west"]["area_m2"]) == pytest.approx(12 * 8 / 0.8, rel=0.02)
    assert "outside the height data" in rows["far"]["error"]
    run("survey", tile, "--footprints", footprints, "--feature", "east", *QUICK)
    alone = [lay_out(load_site("out/site.toml", {"roof.setback": setback})).module_count for setback in (1, 0.5)]
    assert int(rows["east"]["module_count"]) == alone[0] < alone[1]


def test_a_batch_on_dask_gives_the_same_summary(run):
    distributed = pytest.importorskip("distributed")
    given = ("batch", write_footprints("a.geojson", {"west": MIDDLE, "east": EAST}), "--heights", two_houses())
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert run(*given, "-o", "dask", "--scheduler", cluster.scheduler_address).exit_code == 0
    run(*given, "-o", "local", "-j", 1)
    assert Path("dask/summary.csv").read_bytes() == Path("local/summary.csv").read_bytes()


def test_findings_in_json_have_the_keys_of_a_plans(run):
    tile = write_las("a.laz", placed(scan()))
    result = run("survey", tile, "--footprints", write_footprints("a.geojson", {"a": MIDDLE}), *QUICK, "--json")
    assert {tuple(finding) for finding in json.loads(result.stdout)["findings"]} == {
        ("code", "severity", "message", "remedy")
    }
