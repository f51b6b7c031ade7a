"""Laying out again after an edit: the same result as from nothing, and only what the edit reaches is redone."""

import copy
import os
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

from roofplan import cores, lay_out
from roofplan.layout.arrange import Packing
from roofplan.layout.filling import reuse
from roofplan.layout.filling.roof_layout import fill_roof
from roofplan.layout.memory import RECENT, Fingerprints, Memory
from roofplan.layout.mounting import TILTED
from roofplan.site.tables.roofs.roof import Roof
from roofplan.solar.sky import typical_sky
from tests.support import make_site, rectangle


def block():
    """A tall house, with a low flat roof to the north and another to the north of that. All shade one another."""
    house = {"name": "house", "shape": "gable", "outline": rectangle(9, 7), "slope": 35, "height": 4}
    return {
        "location": {"latitude": 40},
        "layout": {},
        "roof": [
            house,
            {"name": "shop", "outline": rectangle(9, 9, y=8), "height": 3},
            {"name": "shed", "outline": rectangle(9, 6, y=17), "height": 2.6},
        ],
    }


def on_roof(key, value, which=(0, 1, 2)):
    def edit(tables, chance):
        roof = tables["roof"][chance.choice(which)]
        roof[key] = value(chance, *roof["outline"][0])

    return edit


def on_site(key, value):
    return lambda tables, chance: tables.update({key: value(chance)})


def thing(chance, x, y):
    return {"outline": rectangle(1, 1, x + chance.uniform(1, 7), y + chance.uniform(1, 4))}


EDITS = {
    "height": on_roof("height", lambda chance, x, y: chance.uniform(4.5, 7)),
    "slope": on_roof("slope", lambda chance, x, y: chance.uniform(40, 50), [0]),
    "outline": on_roof("outline", lambda chance, x, y: rectangle(chance.uniform(7, 12), 6, x, y)),
    "shape": on_roof("shape", lambda chance, x, y: "hip", [0]),
    "name": on_roof("name", lambda chance, x, y: f"no. {chance.randrange(1000)}"),
    "setback": on_roof("setback", lambda chance, x, y: chance.uniform(0.6, 1)),
    "parapet": on_roof("parapet", lambda chance, x, y: chance.uniform(0.5, 1), [1]),
    "tilt": on_roof("tilt", lambda chance, x, y: chance.uniform(35, 50), [1]),
    "obstacle": on_roof("obstacle", lambda *at: [thing(*at) | {"height": at[0].uniform(1, 3)}]),
    "keep_out": on_roof("keep_out", lambda *at: [thing(*at)]),
    "walkway": on_roof("walkway", lambda chance, x, y: [{"path": [[x + 4, y], [x + chance.uniform(2, 6), y + 14]]}]),
    "rules": on_roof("rules", lambda chance, x, y: "ifc-residential", [0]),
    "max_shade": on_roof("max_shade", lambda chance, x, y: chance.uniform(0.01, 0.03), [2]),
    "neighbour": on_site("neighbour", lambda luck: [{"outline": rectangle(3, 20, 13), "height": luck.uniform(7, 9)}]),
    "cover": on_site("neighbour", lambda chance: [{"outline": rectangle(2, 2, chance.uniform(1, 6), 20), "height": 3}]),
    "latitude": on_site("location", lambda chance: {"latitude": chance.uniform(-50, 50)}),
    "module": on_site("module", lambda chance: {"length": chance.uniform(1.8, 2.1), "width": 1}),
    "wind": on_site("wind", lambda chance: {"standard": "asce-7-16", "height": 6, "keep_out": "corner"}),
    "hours": on_site("layout", lambda chance: {"hours": [10, 14]}),
    "target": on_site("layout", lambda chance: {"kwp": chance.uniform(3, 6)}),
    "first": lambda tables, chance: tables["roof"].append({"outline": rectangle(5, 5, y=-9 * len(tables["roof"]))}),
}


def all_of(layout):
    """Every value in a layout, lazy ones included."""
    planes = [{key: value for key, value in vars(roof).items() if is_value(value)} for roof in layout.roofs]
    grids = [roof.on_grid and roof.on_grid() for roof in layout.roofs]
    parts = {
        "modules": layout.modules,
        "planes": [plane | {"rack": repr(plane["rack"])} for plane in planes],
        "lazy": [grids, [roof.row_gap_area() for roof in layout.roofs]],
        "light": layout.light,
        "notes": (layout.findings, layout.assumptions),
    }
    return {name: Fingerprints().of(part) for name, part in parts.items()}


def is_value(value):
    return not callable(value)


def from_nothing(tables, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(RECENT, "recall", lambda key, work, size=None: work())
        return all_of(lay_out(make_site(**tables)))


@pytest.fixture
def filled(monkeypatch):
    """The names of the planes that are filled afresh."""
    names = []

    def spy(site, index, around):
        names.append(around.surfaces[index].name)
        return fill_roof(site, index, around)

    RECENT.forget()
    monkeypatch.setattr(reuse, "fill_roof", spy)
    return names


@pytest.mark.parametrize("seed", [0])
def test_after_any_edits_the_layout_is_that_from_nothing(seed, monkeypatch):
    chance = random.Random(seed)
    names = chance.sample(list(EDITS), len(EDITS))
    for first in range(0, len(names), 5):
        tables = block()
        all_of(lay_out(make_site(**tables)))
        for name in names[first : first + 5]:
            EDITS[name](tables, chance)
            assert all_of(lay_out(make_site(**tables))) == from_nothing(tables, monkeypatch), name


@pytest.mark.parametrize(
    ("key", "before", "after"),
    [("walkway", [{"path": [[2, 0], [2, 9]]}], [{"path": [[5, 0], [5, 9]]}]), ("standoff", 0.1, 5)],
)
def test_paths_and_the_shade_of_racks_placed_later_are_not_stale(key, before, after, monkeypatch):
    # On the equator the northern roof is filled second, and its racks shade the southern one in June.
    south, north = ({"outline": rectangle(9, 4.2, y=y), "height": 3, "setback": 0.1} for y in (0, 4.2))
    places = []
    for value in (before, after):
        tables = {"location": {"latitude": 0}, "roof": [south, north | {key: value}]}
        layout = lay_out(make_site(**tables))
        places.append(layout.modules.corners.tobytes())
    assert places[0] != places[1]
    assert all_of(layout) == from_nothing(tables, monkeypatch)


def test_a_change_of_weather_changes_what_a_limit_on_shade_allows():
    site = make_site(**block() | {"layout": {"max_shade": 0.03}})
    low_sun, high_sun = (Packing(site, sky=lambda at=at: typical_sky(at)).place() for at in (60, 0))
    assert low_sun.module_count < high_sun.module_count
    assert high_sun.light.shade_loss.max() <= 0.03


def test_only_the_edited_plane_and_those_in_its_shadow_are_filled_again(filled):
    tables = block()
    tables["roof"].append({"name": "barn", "outline": rectangle(9, 9, x=60), "height": 3})
    lay_out(make_site(**tables))
    assert len(filled) == 5

    def refilled(**changes):
        filled.clear()
        edited = copy.deepcopy(tables)
        edited["roof"][0] |= changes.pop("house", {})
        lay_out(make_site(**edited | changes))
        return set(filled)

    assert refilled(layout={"modules": 12}) == set()
    assert refilled(house={"obstacle": [{"outline": rectangle(1, 1, 4, 1), "kind": "skylight"}]}) == {"house south"}
    taller = refilled(house={"height": 5})
    assert {"house south", "house north", "shop"} <= taller and "barn" not in taller


def test_a_plane_is_kept_if_an_edit_leaves_its_shade_as_it_was(filled):
    # A tower puts all of the shed in shade, or none of it, whatever the mast beside it does.
    tables = {"location": {"latitude": 40}, "roof": [block()["roof"][0], block()["roof"][2] | {"mounting": "flush"}]}
    tower = {"outline": rectangle(60, 1, -25, 15), "height": 30}

    def refilled(*neighbours):
        filled.clear()
        lay_out(make_site(**tables, neighbour=list(neighbours)))
        return "shed" in filled

    assert refilled() and refilled(tower)
    assert not refilled(tower | {"height": 31})


@pytest.mark.parametrize("edit", [{"outline": rectangle(12, 9)}, {"height": 4}])
def test_the_shade_on_a_roof_and_what_covers_it_are_not_stale(edit, monkeypatch):
    low, high = {"outline": rectangle(9, 9), "height": 3}, {"outline": rectangle(5, 5, -2, 6), "height": 3.5}
    wall = {"outline": rectangle(40, 1, -15, -2), "height": 6}
    tables = {"location": {"latitude": 40}, "layout": {"mounting": "flush"}, "neighbour": [wall], "roof": [low, high]}
    lay_out(make_site(**tables))
    tables["roof"][0] = low | edit
    assert all_of(lay_out(make_site(**tables))) == from_nothing(tables, monkeypatch)


def test_a_chimneys_shadow_counts_unless_it_all_lies_within_a_roofs(filled):
    def shade_with(*obstacles):
        filled.clear()
        tables = block() | {"layout": {"mounting": "flush"}}
        tables["roof"][0]["obstacle"] = list(obstacles)
        return lay_out(make_site(**tables)).roofs[2].shadows.area

    bare = shade_with()
    assert shade_with({"outline": rectangle(0.5, 0.5, 4, 5), "height": 0.2}) == bare > 0
    assert "shop" not in filled
    assert bare < shade_with({"outline": rectangle(0.5, 0.5, 8.2, 3.2), "height": 0.3}) < 2 * bare


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_second_core_changes_nothing_though_it_cannot_know_the_racks_before_it(filled, monkeypatch):
    tables = block()
    tables["roof"].append({"name": "barn", "outline": rectangle(9, 9, 60, 30), "height": 3})
    messages = cores.Copy.messages
    monkeypatch.setattr(cores, "can_share", lambda: True)
    monkeypatch.setattr(cores, "_is_worth_sharing", lambda *_: True)
    monkeypatch.setattr(cores.Copy, "messages", lambda self, wait: messages(self, wait=True))
    layout = lay_out(make_site(**tables))
    assert "barn" not in filled and "house north" not in filled
    assert "shed" in filled  # it is in the shade of the shop's racks
    assert layout.roofs[-1].rack.mounting is TILTED
    monkeypatch.setattr(cores, "can_share", lambda: False)
    assert all_of(layout) == from_nothing(tables, monkeypatch)


def test_a_site_sized_by_its_load_is_packed_once(filled, monkeypatch):
    monkeypatch.setattr(RECENT, "recall", lambda key, work, size=None: work())
    layout = lay_out(make_site(**block(), load={"daily_kwh": 30}))
    assert 0 < layout.module_count < layout.capacity
    assert len(filled) == len(layout.roofs)


def test_layouts_share_nothing_that_can_be_changed_in_place():
    first, second = (lay_out(make_site(**block())) for _ in range(2))
    first.roofs[0].losses.clear()
    shapely.prepare([first.roofs[0].usable, first.roofs[0].outline])
    assert second.roofs[0].losses
    assert not shapely.is_prepared([second.roofs[0].usable, second.roofs[0].outline]).any()


def test_threads_get_the_same_layout(monkeypatch):
    RECENT.forget()
    with ThreadPoolExecutor(3) as pool:
        layouts = list(pool.map(lambda _: all_of(lay_out(make_site(**block()))), range(3)))
    assert layouts == [from_nothing(block(), monkeypatch)] * 3


def test_the_memory_drops_what_has_gone_unused_longest():
    memory = Memory(most_bytes=250_000)
    worked = []
    for key in b"abacab":  # two fit: c puts out b, not a
        memory.recall(bytes([key]), lambda key=key: worked.append(chr(key)), lambda _: 100_000)
    assert worked == ["a", "b", "c", "b"]


def test_fingerprints_tell_values_apart_but_not_objects():
    outline = rectangle(5, 5)

    def values():
        tables = [Roof(outline=outline), Roof(outline=outline, setback=0.5)]  # the default, left out and given
        return [1, 1.0, True, "1", (1,), ((1,),), np.zeros(4), np.zeros((2, 2)), shapely.box(0, 0, 1, 1), *tables]

    first, again = ([Fingerprints().of(value) for value in values()] for _ in range(2))
    assert first == again and len(set(first)) == len(first)
    assert Fingerprints().of(len) != Fingerprints().of(len)
