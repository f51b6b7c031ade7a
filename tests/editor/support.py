"""Editing a site without a browser."""

import tomllib

from PIL import Image

from roofplan.editor.edits.parse import parse_edit
from roofplan.editor.session import Session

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
