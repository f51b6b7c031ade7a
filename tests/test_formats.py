"""Files saved in each released format. They are never edited: a later format adds a folder, and a migration."""

import json
import tomllib

import pytest

from roofplan import load_site, make_plan, plan_document
from tests.support import ROOT, make_site

FOLDERS = sorted((ROOT / "tests/formats").iterdir())


def keys_of(node, path=""):
    if isinstance(node, list):
        return {key for item in node for key in keys_of(item, path)}
    if isinstance(node, dict):
        return {key for name, value in node.items() for key in {f"{path}.{name}", *keys_of(value, f"{path}.{name}")}}
    return set()


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
@pytest.mark.parametrize("name", ["shed.toml", "off-grid.toml"])
def test_a_saved_site_opens_whole(folder, name):
    typed = keys_of(tomllib.loads((folder / name).read_text(encoding="utf-8")))
    assert typed <= keys_of(json.loads(load_site(folder / name).model_dump_json()))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_saved_catalogue_opens(folder):
    battery = make_site(catalogue=str(folder / "catalogue.toml"), battery={"part": "Rack 5"}).battery
    assert (battery.kwh, battery.price, battery.life) == (5.12, 1100, 12)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_every_key_of_a_saved_plan_is_still_written(folder):
    saved = keys_of(json.loads((folder / "plan.json").read_text(encoding="utf-8")))
    assert saved - keys_of(plan_document(make_plan(load_site(folder / "shed.toml")))) == set()
    assert {".strings.voc_cold_v", ".cost.capital", ".energy.ac_kwh"} <= saved
