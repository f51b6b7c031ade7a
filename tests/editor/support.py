"""Editing a site without a browser."""

import tomllib
from io import BytesIO

from PIL import Image
from werkzeug.test import Client

from roofplan.editor.app import make_app
from roofplan.editor.edits.parse import parse_edit
from roofplan.editor.guard import Guard
from roofplan.editor.session import Session

HOST = "127.0.0.1:8123"
PLACE = "[location]\nlatitude = 40\n"
FLAT = f'{PLACE}\n[[roof]]\nname = "flat"\noutline = [[0, 0], [20, 0], [20, 12], [0, 12]]\n'


def session_on(folder, text):
    (folder / "site.toml").write_text(text, encoding="utf-8")
    return Session(folder / "site.toml")


def do(session, edit, **keys):
    """Returns the site file's tables afterwards."""
    session.change(parse_edit({"edit": edit, **keys}).apply)
    return tomllib.loads(session.draft.text)


def layout_of(session):
    return session.laid_out(session.draft).layout


def grey_picture(path, size=(400, 300), level=128):
    Image.new("RGB", size, (level,) * 3).save(path)
    return path


class Editor:
    def __init__(self, folder, text=FLAT, tiles=None):
        self.session = session_on(folder, text)
        guard = Guard(make_app(self.session, tiles), 8123)
        self.token = guard.address.split("/")[3]
        self.client = Client(guard)

    def open(self, address, method="GET", *, token=None, host=HOST, query=None, **options):
        query = {"revision": self.session.history.revision} | (query or {})
        path = f"/{self.token if token is None else token}/{address}"
        return self.client.open(path, f"http://{host}", query, method, **options)

    def edit(self, **edit):
        return self.open("edit", "POST", json=edit)

    def upload(self, files, kind="picture"):
        return self.open(
            f"upload/{kind}", "POST", data={"file": [(BytesIO(data), name) for name, data in files.items()]}
        )
