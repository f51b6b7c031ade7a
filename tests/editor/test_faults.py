"""A fault leads to the field that mends it."""

import ezdxf

from roofplan.editor.draft import Draft
from roofplan.editor.views.results import results_view
from roofplan.plan import make_plan
from tests.editor.support import FLAT, PLACE, Editor


def test_a_file_that_is_no_toml_is_not_taken_for_an_empty_one(tmp_path):
    editor = Editor(tmp_path)
    assert editor.open("state").json["unreadable"] is None
    (tmp_path / "site.toml").write_text(f"{FLAT}[[roof\n")
    assert editor.open("state").json["unreadable"]["message"].startswith("line 7: this is not valid TOML")


def test_a_drawing_without_units_points_at_their_field(tmp_path):
    drawing = ezdxf.new(units=0)
    drawing.modelspace().add_lwpolyline([(0, 0), (18000, 0), (18000, 11000), (0, 11000)], close=True)
    drawing.saveas(tmp_path / "roof.dxf")
    editor = Editor(tmp_path, f'{PLACE}[[roof]]\nfile = "roof.dxf"\n')
    (fault,) = editor.open("layout").json["faults"]
    assert fault["path"] == ["roof", 0, "units"]
    assert fault["message"].startswith("roof.dxf: ") and "drawn in: mm (198 m²)" in fault["remedy"]
    editor.edit(edit="shape-field", path=["roof", 0], name="units", text="mm")
    assert editor.open("layout").json["count"] > 0


def test_a_meter_file_without_a_unit_can_be_mended_or_removed(tmp_path):
    def names(state):
        return [field["name"] for field in state["job"]["load"]["fields"]]

    editor = Editor(tmp_path)
    rows = "".join(f"2023-01-{day:02} {hour:02}:00,0.5\n" for day in range(1, 29) for hour in range(24))
    assert "load.meter_unit" in names(editor.upload({"use.csv": rows.encode()}, "meter").json)
    assert [fault["path"] for fault in editor.open("layout").json["faults"]] == [["load", "meter_unit"]]
    editor.edit(edit="job-field", name="load.meter_unit", text="kwh")
    assert editor.session.draft.site.load.record
    assert "load.meter_unit" not in names(editor.edit(edit="remove-file", kind="meter").json)
    assert editor.session.draft.text == FLAT


def test_without_its_weather_file_a_site_is_estimated_again(tmp_path):
    editor = Editor(tmp_path, f'{FLAT}[weather]\nsource = "estimate"\n')
    assert editor.upload({"year.json": b"{}"}, "weather").json["job"]["files"]["weather"]["name"] == "year.json"
    assert editor.session.draft.tables["weather"] == {"file": "year.json"}
    editor.edit(edit="remove-file", kind="weather")
    assert editor.session.draft.tables["weather"] == {"source": "estimate"}


def test_prices_without_a_tariff_give_no_payback(tmp_path):
    draft = Draft(f'{FLAT}[module]\npart = "generic-430w"\nprice = 100\n[cost]\n', tmp_path / "site.toml")
    payback = results_view(make_plan(draft.site), draft.page)["figures"]["payback"]
    assert payback["value"] == "–" and payback["note"].endswith("needs a tariff")
