import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from roofplan.editor import app
from roofplan.editor.tiles import TileServer
from roofplan.site.errors import InputError
from tests.editor.support import FLAT, HOST, Editor, grey_picture


@pytest.fixture
def editor(tmp_path):
    return Editor(tmp_path)


def png(level=128):
    data = BytesIO()
    Image.new("RGB", (40, 30), (level,) * 3).save(data, "PNG")
    return data.getvalue()


def files_in(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != ".site.toml.unsaved")


@pytest.mark.parametrize("address", ["", "static/main.js", "state", "picture", "nothing"])
def test_nothing_is_answered_without_the_token(editor, address):
    for token in ("", "x", editor.token[:-1], f"{editor.token}x", "é"):
        assert editor.open(address, token=token).status_code == 403
    assert editor.client.get(f"/{address}", f"http://{HOST}").status_code == 403


def test_each_editor_has_a_token_of_its_own(tmp_path):
    first, second = Editor(tmp_path).token, Editor(tmp_path).token
    assert first != second and len(first) >= 32


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        (HOST, f"http://{HOST}", 200),
        ("localhost:8123", None, 200),
        ("example.org:8123", None, 403),
        ("127.0.0.1:8124", None, 403),
        (HOST, "http://example.org", 403),
        (HOST, "http://127.0.0.1:8124", 403),
        (HOST, "null", 403),
    ],
)
def test_another_host_or_origin_changes_nothing(editor, host, origin, status):
    edit = {"edit": "delete", "path": ["roof", 0]}
    reply = editor.open("edit", "POST", host=host, headers={"Origin": origin} if origin else {}, json=edit)
    assert (reply.status_code, editor.session.draft.text == FLAT) == (status, status == 403)


def test_the_page_may_load_nothing_from_elsewhere(editor):
    with editor.open("") as reply:
        policy = dict(part.strip().split(" ", 1) for part in reply.headers["Content-Security-Policy"].split(";"))
        assert set(policy.values()) == {"'none'", "'self'"} and policy["default-src"] == "'none'"
        assert reply.headers["Referrer-Policy"] == "no-referrer"


@pytest.mark.parametrize("address", ["static/../app.py", "static/%2e%2e/app.py", "package/site.toml", "site.toml"])
def test_no_other_file_is_served(editor, address):
    assert editor.open(address).status_code == 404


@pytest.mark.parametrize(
    "edit",
    [
        {"edit": "job-field", "name": "background.file", "text": "../other.png"},
        {"edit": "job-field", "name": "catalogue", "text": "other.toml"},
        {"edit": "shape-field", "path": ["roof", 0], "name": "file", "text": "other.dxf"},
        {"edit": "add", "kind": "roof", "points": [[0, 0], [1, 0], [1, 1]], "file": "other.dxf"},
        {"edit": "delete", "path": ["location"]},
        {"edit": "move", "path": ["roof", 0], "by": ["nan", 0]},
        {"edit": "rewrite"},
    ],
)
def test_an_edit_can_name_no_file_and_reach_no_other_key(editor, edit):
    assert editor.edit(**edit).status_code == 422
    assert editor.session.draft.text == FLAT


def test_an_edit_meant_for_an_older_text_is_refused(editor):
    editor.edit(edit="add", kind="roof", points=[[30, 0], [40, 0], [40, 9]])
    assert (
        editor.open("edit", "POST", query={"revision": 0}, json={"edit": "delete", "path": ["roof", 0]}).status_code
        == 409
    )
    assert len(editor.session.draft.shapes) == 2


def test_an_edit_that_is_only_tried_is_laid_out_and_not_kept(editor):
    halved = {"edit": "reshape", "path": ["roof", 0], "points": [[0, 0], [10, 0], [10, 12], [0, 12]]}
    modules = editor.open("layout", "POST", json=halved).json["modules"]
    assert 8 < np.max(np.array(modules)[..., 0]) <= 9.5
    assert editor.session.draft.text == FLAT


def test_a_fault_names_its_key_and_its_shape(editor):
    editor.edit(edit="shape-field", path=["roof", 0], name="setback", text="wide")
    (fault,) = editor.open("layout").json["faults"]
    assert (fault["path"], fault["places"]) == (["roof", 0, "setback"], [[10, 6]])
    assert fault["message"].startswith("flat setback: 'wide' is not a length")


@pytest.mark.parametrize(
    "text", ["roof = 3\n", "load = 1\n[[roof]]\noutline = [[0], 'x']\n", "background = 1\n[cost]\nitem = 2\n"]
)
def test_a_file_of_nonsense_still_opens(tmp_path, text):
    editor = Editor(tmp_path, text)
    assert editor.open("state").json["shapes"] == []
    assert editor.open("layout").json["faults"]
    assert editor.edit(edit="add", kind="roof", points=[[0, 0], [9, 0], [9, 9]]).status_code in (200, 422)


def test_an_upload_lands_beside_the_site_file_whatever_its_name(editor, tmp_path):
    state = editor.upload({"../..\\My Roof.PNG": png(), "x/My Roof.pgw": b"0.25\n0\n0\n-0.25\n0\n0\n"}).json
    assert files_in(tmp_path) == ["my-roof.pgw", "my-roof.png", "site.toml"]
    assert state["picture"]["matrix"] == [0.25, 0, 0, -0.25, -5, 3.75]
    assert Image.open(BytesIO(editor.open("picture").data)).size == (40, 30)


def test_an_upload_replaces_no_file_and_takes_no_others_world_file(editor, tmp_path):
    (tmp_path / "a.png").write_bytes(png(1))
    (tmp_path / "a-2.pgw").write_text("1\n0\n0\n-1\n0\n0\n")
    assert [editor.upload({"a.png": png(2)}).json["picture"]["name"] for _ in range(2)] == ["a-3.png"] * 2
    assert (tmp_path / "a.png").read_bytes() == png(1)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"site.toml": b"x"}, "no picture file"),
        ({"plan.pdf": b"%PDF"}, "as PNG"),
        ({"a.png": b"<svg/>"}, "not a picture"),
        ({"a.png": png()[:60]}, "damaged"),
        ({"a.pgw": b"1"}, "not one picture"),
        ({}, "not one picture"),
    ],
)
def test_a_bad_upload_is_refused_and_not_kept(editor, tmp_path, files, words):
    assert words in editor.upload(files).json["error"]
    assert files_in(tmp_path) == ["site.toml"]


def test_uploads_and_edits_are_limited(editor, tmp_path, monkeypatch):
    monkeypatch.setattr(app, "MAX_UPLOAD_BYTES", 2_000_000)
    assert editor.upload({"a.png": png() + bytes(1_500_000)}).status_code == 200
    assert editor.upload({"b.png": png() + bytes(2_000_000)}).status_code == 413
    assert editor.edit(edit="job-field", name="name", text="x" * 1_000_000).status_code == 413
    assert files_in(tmp_path) == ["a.png", "site.toml"]


def test_a_meter_file_takes_the_place_of_the_typed_use(tmp_path):
    editor = Editor(tmp_path, "[load]\ndaily_kwh = 9\nweekend = 0.5\n")
    editor.upload({"Meter.csv": b"time,kwh\n"}, "meter")
    assert editor.session.draft.tables["load"] == {"weekend": 0.5, "meter": "meter.csv"}


def test_parts_are_found_by_any_words_with_the_users_own_first(tmp_path):
    (tmp_path / "own.toml").write_text('format = 1\n[[module]]\nname = "Our 430"\npower = 431\n')
    editor = Editor(tmp_path, 'catalogue = "own.toml"\n')

    def names(words):
        return [part["name"] for part in editor.open("parts/module", query={"words": words}).json["parts"]]

    assert names("430")[:2] == ["Our 430", "generic-430w"]
    assert "Canadian Solar Inc. CS6K-300MS" in names("300ms canadian")


@pytest.fixture
def tile_server():
    """Each tile's red is its x, and its green its y, in steps of 40. /moved/ redirects."""
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            _, folder, _, x, y = self.path.split("/")
            self.send_response(302 if folder == "moved" else 200)
            self.send_header("Location", self.path.replace("moved", "tiles"))
            self.end_headers()
            Image.new("RGB", (64, 64), (int(x) % 5 * 40, int(y) % 5 * 40, 0)).save(self.wfile, "PNG")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Tiles) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()
        thread.join()


def test_map_tiles_become_a_picture_that_lies_where_they_do(tmp_path, tile_server):
    address, asked = tile_server
    editor = Editor(
        tmp_path, "[location]\nlatitude = 60\nlongitude = 10\n", TileServer(address + "/secret/{z}/{x}/{y}")
    )
    editor.open("state")
    assert not asked
    picture = editor.open("tiles", "POST", query={"zoom": 18}).json["picture"]
    # x = 190/360 × 2¹⁸ = 138353.8 and y = (1 − ln(tan 60° + sec 60°)/π)/2 × 2¹⁸ = 76126.5; a tile is 76.6 m wide there.
    assert (len(asked), asked[12]) == (25, "/secret/18/138353/76126")
    assert 64 * picture["matrix"][0] == pytest.approx(76.6, abs=0.1)
    site = editor.session.draft.site
    column, row = site.origin.picture.to_pixels(site.origin.geo.to_local(np.array([10.0, 60.0])))
    assert (column / 64, row / 64) == pytest.approx((2.78, 2.52), abs=0.03)
    assert Image.open(tmp_path / "map.jpg").getpixel((160, 160)) == pytest.approx((120, 40, 0), abs=3)
    assert "secret" not in editor.session.draft.text


def test_tiles_come_only_from_the_address_that_was_given(tmp_path, tile_server):
    address, asked = tile_server
    place = "[location]\nlatitude = 60\nlongitude = 10\n"
    assert Editor(tmp_path, place).open("tiles", "POST", query={"zoom": 18, "address": address}).status_code == 404
    nowhere = Editor(tmp_path, "# New\n", TileServer(address + "/tiles/{z}/{x}/{y}"))
    assert "under Job" in nowhere.open("tiles", "POST", query={"zoom": 18}).json["error"]
    moved = Editor(tmp_path, place, TileServer(address + "/moved/{z}/{x}/{y}"))
    assert "302" in moved.open("tiles", "POST", query={"zoom": 18}).json["error"]
    assert len(asked) == 1
    with pytest.raises(InputError, match="not the address of map tiles"):
        TileServer("file:///{z}/{x}/{y}")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["bad.toml"], "bad.toml, line 1"),
        (["shot.png"], "--image shot.png"),
        (["--image", "none.png"], "no such file"),
        (["none/site.toml"], "no such folder"),
        (["none.dxf"], "no such file"),
    ],
)
def test_bad_input_ends_the_command_before_it_listens(run, tmp_path, arguments, words):
    (tmp_path / "bad.toml").write_text("name = x\n")
    grey_picture(tmp_path / "shot.png")
    result = run("edit", *arguments, "--no-browser")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_port_that_is_taken_is_told(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("edit", "--port", taken.getsockname()[1], "--no-browser")
    assert result.exit_code == 2 and "in use" in result.stderr
