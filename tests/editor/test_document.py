import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roofplan.editor.record.document import Document
from roofplan.editor.record.merge import merged
from roofplan.site.errors import InputError
from tests.support import ROOT, SITES

SITE_TEXTS = [
    path.read_text(encoding="utf-8")
    for path in (*sorted(SITES.glob("*.toml")), *sorted(ROOT.glob("roofplan/starters/*")))
]
TWO_ROOFS = """\
# The job

name = "x"   # its name

# the house
[[roof]]
outline = [
  [0, 0],        # south-west
  ["30 ft", 0],  # south-east
  [9, 9],
]
height = 3   # of the eaves
# slope = 30

# the chimney
[[roof.obstacle]]
height = 1

[layout]
tilt = 10

# [[roof]]
# name = "shed"

# the barn
[[roof]]
name = "barn"

# the bills
[load]
daily_kwh = 9
"""


def document(text=TWO_ROOFS):
    return Document(text, Path("site.toml"))


def test_a_file_that_is_not_edited_comes_back_as_it_was():
    assert [document(text).text for text in (TWO_ROOFS, *SITE_TEXTS)] == [TWO_ROOFS, *SITE_TEXTS]


def test_a_value_changes_in_its_line_and_nothing_else_does():
    edited = document()
    edited.set(("roof", 0, "height"), 4.5)
    edited.set(("roof", 0, "outline"), [[0, 1], ["30 ft", 0], [9, 9]])
    assert edited.text == TWO_ROOFS.replace("height = 3 ", "height = 4.5 ").replace("[0, 0],", "[0, 1],")


def test_what_is_added_does_not_come_between_a_table_and_its_comment():
    edited = document()
    edited.set(("roof", 0, "setback"), 1)
    edited.add_table(("roof", 1, "obstacle"), {"height": 2})
    edited.add_table(("roof",), {"name": "porch"})
    expected = TWO_ROOFS.replace("# slope = 30\n", "# slope = 30\nsetback = 1\n").replace(
        'name = "barn"\n', 'name = "barn"\n\n[[roof.obstacle]]\nheight = 2\n\n[[roof]]\nname = "porch"\n'
    )
    assert edited.text == expected


def test_a_deleted_table_takes_only_its_own_comment():
    edited = document()
    edited.delete(("roof", 1))
    assert edited.text == TWO_ROOFS.replace('\n# the barn\n[[roof]]\nname = "barn"\n', "")


@pytest.mark.parametrize(
    "text",
    [
        "[[Roof]]\nHeight = 3\n[[Roof.Obstacle]]\nheight = 1",
        "[roof]\nheight = 3\nobstacle = [{ height = 1 }]\n",
        "roof = [{ height = 3, obstacle = [{ height = 1 }] }]\n",
        "roof.height = 3\nroof.obstacle = [{ height = 1 }]\n",
        'note = """\n[[roof]]\n# no heading\n"""\n[[roof]]\nheight = 3\nobstacle = [\n{ height = 1 },\n]\n',
    ],
    ids=["capitals", "single-brackets", "inline", "dotted", "heading-in-text"],
)
def test_any_way_of_writing_a_roof_can_be_edited(text):
    edited = document(text)
    edited.set(("roof", 0, "height"), 5)
    edited.add_table(("roof", 0, "obstacle"), {"height": 2})
    edited.add_table(("roof", 0, "walkway"), {"width": 1})
    edited.set(("electrical", "equipment"), [1, 2])
    tables = document(edited.text).tables
    assert tables["roof"] == [{"height": 5, "obstacle": [{"height": 1}, {"height": 2}], "walkway": [{"width": 1}]}]
    assert tables["electrical"] == {"equipment": [1, 2]}


def test_a_text_that_would_say_something_else_is_refused():
    edited = document()
    edited.tables["name"] = "y"
    with pytest.raises(InputError, match="text editor"):
        _ = edited.text


def test_a_name_cannot_break_out_of_its_quotation_marks():
    name = '"\n[[roof]]\nfile = "x" # \\'
    edited = document()
    edited.set(("name",), name)
    tables = tomllib.loads(edited.text)
    assert (tables["name"], len(tables["roof"])) == (name, 2)


@settings(max_examples=40)
@given(st.sampled_from(SITE_TEXTS), st.lists(st.tuples(st.integers(0, 4), st.integers(0, 9)), min_size=1, max_size=6))
def test_every_line_but_those_edited_stays_and_in_its_order(text, steps):
    edited = document(text)
    for kind, number in steps:
        roofs = len(edited.get(("roof",)) or ())
        if kind == 0 or not roofs:
            edited.add_table(("roof",), {"name": "new"})
        elif kind == 1:
            edited.add_table(("roof", number % roofs, "keep_out"), {"radius": number})
        elif kind == 2:
            edited.set(("roof", number % roofs, "load_limit"), number)
        elif kind == 3:
            edited.insert(("roof", number % roofs, "pin_rows", 0), [number, 1])
        else:
            edited.set(("electrical", "protection", "lightning_density"), number)
    later = iter(edited.text.splitlines())
    assert all(line in later for line in text.splitlines())


BASE = "a = 1\nb = 2\n\n[t]\nc = 3\nd = 4\n"


@pytest.mark.parametrize(
    ("mine", "theirs", "both"),
    [
        (BASE.replace("1", "5"), BASE.replace("2", "6"), BASE.replace("1", "5").replace("2", "6")),
        (BASE + "e = 5\n", "# top\n" + BASE, f"# top\n{BASE}e = 5\n"),
        (BASE.replace("1", "5"), BASE.replace("1", "5"), BASE.replace("1", "5")),
        (BASE.replace("1", "5"), BASE.replace("1", "6"), None),
        (BASE + "e = 5\n", BASE + "[u]\nf = 6\n", None),
        ("e = 5\n" + BASE, BASE.replace("\n\n", "\ne = 6\n\n"), None),
    ],
    ids=["next-lines", "both-add", "same-change", "same-line", "same-place", "key-twice"],
)
def test_two_changes_are_put_together_unless_they_meet(mine, theirs, both):
    assert merged(BASE, mine, theirs) == both
