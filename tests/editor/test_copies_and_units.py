import pytest

from roofplan.editor.record.document import Document
from roofplan.site.errors import InputError
from tests.editor.support import FLAT, do, grey_picture, session_on

VENT = '\n# Seen from the street\n[[roof.obstacle]]\nname = "vent 1"\ncentre = [2, 3]  # roughly\nradius = "18 in"\n'
SHED = '\n[[roof]]\nname = "shed"\noutline = [[30, 0], [40, 0], [40, 9], [30, 9]]\n'
OBSTACLE = ["roof", 0, "obstacle", 0]


def test_a_copy_has_the_same_keys_and_the_next_name(tmp_path):
    first, copy = do(session_on(tmp_path, FLAT + VENT), "duplicate", path=OBSTACLE, by=[4, 1])["roof"][0]["obstacle"]
    assert (first["centre"], copy) == ([2, 3], {"name": "vent 2", "centre": [6, 4], "radius": "18 in"})


def test_a_copied_roof_brings_what_is_on_it(tmp_path):
    first, copy = do(session_on(tmp_path, FLAT + VENT), "duplicate", path=["roof", 0], by=[25, 0])["roof"]
    assert (copy["name"], copy["outline"][0]) == ("flat 2", [25, 0])
    assert [roof["obstacle"][0]["centre"] for roof in (first, copy)] == [[2, 3], [27, 3]]


def test_a_bare_point_has_no_copy(tmp_path):
    with pytest.raises(InputError, match="cannot be duplicated"):
        do(session_on(tmp_path, FLAT + "remove = [[1, 1]]\n"), "duplicate", path=["roof", 0, "remove", 0], by=[1, 0])


def test_a_thing_moved_to_another_roof_keeps_its_comments(tmp_path):
    session = session_on(tmp_path, FLAT + VENT + SHED)
    do(session, "move", path=OBSTACLE, by=[30, 0])
    assert session.draft.text == FLAT + SHED + VENT.replace("[2, 3]", "[32, 3]")


def test_a_module_clicked_twice_is_removed_once(tmp_path):
    session = session_on(tmp_path, FLAT)
    for _ in range(2):
        tables = do(session, "remove-module", path=["roof", 0], point=[3, 3])
    assert tables["roof"][0]["remove"] == [[3, 3]]


def test_everything_keeps_its_size_in_another_unit(tmp_path):
    grey_picture(tmp_path / "shot.png")
    others = '[background]\nfile = "shot.png"\npixel_size = 0.0762\ntop_left = [-3.048, "9 m"]\n'
    others += "[electrical]\nequipment = [6.096, 0]\n[layout]\nstandoff = 0.2\n"
    session = session_on(tmp_path, f"{FLAT}height = 3.048  # taped\nslope = 20\n{VENT}{others}")
    tables = do(session, "job-field", name="sketch.units", text="ft")
    (roof,) = tables["roof"]
    assert (roof["outline"][2], roof["slope"], roof["obstacle"][0]["radius"]) == ([65.616798, 39.370079], 20, "18 in")
    assert (tables["background"]["pixel_size"], tables["background"]["top_left"]) == (0.25, [-10, "9 m"])
    assert (tables["electrical"]["equipment"], tables["layout"]["standoff"]) == ([20, 0], 0.2)
    assert "height = 10  # taped" in session.draft.text
    assert do(session, "job-field", name="sketch.units", text="")["roof"][0]["outline"][2] == [20, 12]
    with pytest.raises(InputError, match="not a unit"):
        do(session, "job-field", name="sketch.units", text="cubits")


def test_tables_that_are_typed_alike_are_edited_apart(tmp_path):
    document = Document(FLAT + 2 * VENT, tmp_path / "site.toml")
    for index, key in ((0, "height"), (1, "height"), (0, "clearance"), (1, "radius")):
        document.set(("roof", 0, "obstacle", index, key), 1)
    assert (document.text.count("clearance = 1"), document.text.count("radius = 1")) == (1, 1)
