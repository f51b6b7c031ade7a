import csv
import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from roofplan import lay_out, load_site
from roofplan.portfolio.rows import Outcome
from roofplan.portfolio.workers import run_chunks
from roofplan.readers.portfolio import open_portfolio
from tests.support import ROOT, rectangle

DEGREE = 111_319.49  # metres of longitude on the equator; a degree of latitude there is 110,574.3
FLUSH = ("--mounting", "flush")


def building(name, width=20, depth=12, *, east=0, **properties):
    ring = [[10 + east + x / DEGREE, y / 110_574.3] for x, y in rectangle(width, depth)]
    geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    return {"type": "Feature", "properties": {"id": name} | properties, "geometry": geometry}


def town(*features, name="town.geojson"):
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return name


def street(count):
    return town(*(building(f"b{n}", 8 + n % 13, 6 + n % 7, east=n / 100) for n in range(count)))


def summary(folder="out"):
    with Path(folder, "summary.csv").open(newline="", encoding="utf-8") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def test_each_building_is_a_row_with_the_count_that_layout_gives(run):
    assert run("batch", street(6), "-o", "out").exit_code == 0
    singly = {name: lay_out(load_site("town.geojson", {"roof.feature": [name]})).module_count for name in summary()}
    assert {name: int(row["module_count"]) for name, row in summary().items()} == singly
    assert list(singly) == [f"b{n}" for n in range(6)]


def test_a_bad_roof_is_a_row_and_the_rest_go_on(run):
    broken = building("bad")
    broken["geometry"]["coordinates"] = [[[10, 0], ["x", 1]]]
    result = run("batch", town(broken, building("=1+1")), "-o", "out", *FLUSH)
    rows = summary()
    assert (result.exit_code, rows["bad"]["status"]) == (0, "error")
    assert "coordinates" in rows["bad"]["error"]
    good = rows["'=1+1"]
    assert [good[key] for key in ("status", "module_count", "kwp")] == ["ok", "96", "41.28"]
    assert (float(good["area_m2"]), float(good["usable_area_m2"])) == pytest.approx((240, 209), abs=0.05)
    shapes = [each["geometry"] for each in json.loads(Path("out/summary.geojson").read_text())["features"]]
    assert shapes[0] is None
    assert shapes[1]["coordinates"][0][0] == pytest.approx([10, 0], abs=1e-7)


def test_a_building_that_fails_half_way_leaves_its_chunk_going(run):
    Path("sites").mkdir()
    roof = f"[location]\nlatitude = 40\n[[roof]]\noutline = {[list(corner) for corner in rectangle(20, 12)]}\n"
    for name, key in {"a": "", "b": "pitch = 0.3", "c": "", "d": ""}.items():
        Path("sites", f"{name}.toml").write_text(roof + key)
    run("batch", "sites", "-o", "out", "-j", 1, *FLUSH)
    rows = summary()
    assert [row["module_count"] for row in rows.values()] == ["96", "", "96", "96"]
    assert "pitch of 0.300 m" in rows["b"]["error"]


def test_targets_come_from_a_column(run):
    file = town(building("a", want=41), building("b", want="42"), building("c"), building("d", want="lots"))
    assert run("batch", file, "-o", "out", "--kwp-column", "WANT", *FLUSH).exit_code == 1
    assert [(row["fits"], row["status"]) for row in summary().values()] == [
        ("true", "ok"),
        ("false", "ok"),
        ("", "ok"),
        ("", "error"),
    ]
    assert "Did you mean 'want'" in run("batch", file, "--kwp-column", "wants").stderr


def test_a_template_adds_energy_and_cost_at_each_buildings_own_place(run):
    run("init", "template.toml")
    assert run("batch", town(building("a")), "-o", "out", "--template", "template.toml", "--drawings").exit_code == 0
    row = summary()["a"]
    assert float(row["latitude"]) == pytest.approx(0, abs=1e-3)
    assert 1000 < float(row["ac_kwh"]) / float(row["kwp"]) < 1700
    assert float(row["capital"]) > 110 * int(row["module_count"])
    assert {path.name for path in Path("out", row["folder"]).iterdir()} == {"plan.json", "layout.dxf", "layout.png"}


def test_a_folder_of_site_files_lies_over_the_template(run):
    Path("sites").mkdir()
    Path("shared.toml").write_text("location.latitude = 40\nlayout.mounting = 'flush'\n[[roof]]\nsetback = 6")
    roof = f"[[roof]]\noutline = {rectangle(20, 12)}\n"
    for name, text in {"a": roof + "setback = 0.5", "b": roof, "c": "not toml"}.items():
        Path(f"sites/{name}.toml").write_text(text)
    run("batch", "sites", "-o", "out", "--template", "shared.toml", "-j", 1)
    assert [(row["status"], row["module_count"]) for row in summary().values()] == [
        ("ok", "96"),
        ("ok", "0"),
        ("error", ""),
    ]


def test_a_folders_sites_keep_their_own_place_and_not_the_templates_tree(run):
    Path("sites").mkdir()
    tree = "[[neighbour]]\ncentre = [10, -3]\nradius = 3\nheight = 9"
    Path("shared.toml").write_text(f"location = {{latitude = 40, longitude = 5}}\nlayout.mounting = 'flush'\n{tree}")
    roof, surveyed = f"[[roof]]\noutline = {rectangle(20, 12)}", f"[[roof]]\nfile = '../{town(building('x'))}'"
    for name, text in {"a": roof, "b": f"location.latitude = -33\n{roof}", "c": surveyed}.items():
        Path(f"sites/{name}.toml").write_text(text)
    run("batch", "sites", "-o", "out", "--template", "shared.toml", "-j", 1)
    rows = summary().values()
    assert [(round(float(row["latitude"])), row["longitude"][:2], row["module_count"]) for row in rows] == [
        (40, "5.", "96"),
        (-33, "", "96"),
        (0, "10", "96"),
    ]


def test_a_templates_equipment_position_is_left_behind(tmp_path):
    template = tmp_path / "shared.toml"
    template.write_text("electrical = {equipment = [500, 0], code = 'nec'}")
    file = town(building("a"), name=tmp_path / "town.geojson")
    electrical = open_portfolio(file, template, {}).settings.template.electrical
    assert (electrical.code, "equipment" in electrical.model_fields_set) == ("nec", False)


def test_changed_settings_or_inputs_start_afresh(run):
    file = town(building("a"))
    run("batch", file, "-o", "out")
    assert "Resumed: 1 building" in run("batch", file, "-o", "out").stderr
    assert "changed" in run("batch", file, "-o", "out", *FLUSH).stderr
    assert summary()["a"]["module_count"] == "96"
    assert "changed" in run("batch", town(building("a", 20, 1)), "-o", "out", *FLUSH).stderr
    assert summary()["a"]["module_count"] == "0"


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGKILL, 2), (signal.SIGINT, 1)])
def test_a_stopped_run_resumes_to_the_same_summary(run, stop, jobs):
    file, log = street(400), Path("out/.progress.sqlite-wal")
    command = [sys.executable, "-m", "roofplan", "batch", file, "-o", "out", "-j", str(jobs)]
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as process:
        while process.poll() is None and not (
            log.exists() and b'"b33"' in log.read_bytes() and b'"b65"' in log.read_bytes()
        ):
            time.sleep(0.01)
        process.send_signal(stop)
        # This returns only once the workers, which share the pipe, have ended too.
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert not Path("out/summary.csv").exists()
    assert "Resumed" in run("batch", file, "-o", "out", "-j", 1).stderr
    run("batch", file, "-o", "whole", "-j", 1)
    for name in ("summary.csv", "summary.geojson"):
        assert Path("out", name).read_bytes() == Path("whole", name).read_bytes()


def deadly(chunk):
    if any(entry.id == "deadly" for _, entry in chunk):
        os._exit(1)
    return [Outcome(number, {"id": entry.id, "status": "ok"}) for number, entry in chunk]


def test_a_building_that_kills_its_worker_is_a_row_and_its_neighbours_finish(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    entries = list(enumerate(SimpleNamespace(id=name) for name in ["a", "deadly", "b", "c"]))
    outcomes = [
        each for chunk in run_chunks(deadly, [entries[:3], entries[3:]], jobs=2, scheduler=None) for each in chunk
    ]
    assert sorted((each.number, each.row["status"]) for each in outcomes) == [
        (0, "ok"),
        (1, "error"),
        (2, "ok"),
        (3, "ok"),
    ]


def test_dask_on_loopback_gives_the_same_summary(run):
    distributed = pytest.importorskip("distributed")
    file = street(12)
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        assert run("batch", file, "-o", "dask", "--scheduler", cluster.scheduler_address).exit_code == 0
    run("batch", file, "-o", "out", "-j", 1)
    assert len(summary()) == 12
    assert summary("dask") == summary()


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("batch", street(1), "--scheduler", "tcp://127.0.0.1:1")
    assert result.exit_code == 2
    assert '"cluster" extra' in result.stderr
