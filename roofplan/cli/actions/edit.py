"""What `roofplan edit` does."""

import threading
import webbrowser
from functools import partial
from pathlib import Path

import click
import tomli_w

from roofplan.editor.edits.background import set_picture
from roofplan.editor.server import serve
from roofplan.editor.session import NEW_SITE, Session
from roofplan.editor.tiles import TileServer
from roofplan.editor.uploads import PICTURE_ENDINGS
from roofplan.readers.outlines.formats.detect import open_outlines
from roofplan.readers.site_file import is_site_file, read_raw_site, site_file_at
from roofplan.site.errors import InputError
from roofplan.site.tables.sources import PropertyNames


def edit_site(
    path: Path, *, image: Path | None, tiles: str | None, port: int, no_browser: bool, output: Path | None
) -> None:
    tile_server = TileServer(tiles) if tiles else None
    site_file, if_new = _site_file_for(path)
    if not site_file.parent.is_dir():
        raise InputError(site_file.parent, "there is no such folder.", "Make it first.")
    session = Session(site_file, output=output, if_new=if_new)
    read_raw_site(site_file, session.history.text)  # what is not TOML has to be mended in a text editor
    if image:
        session.start_with(partial(set_picture, file=image))

    def announce(address: str) -> None:
        click.echo(address)
        click.echo(f"Editing {site_file}. Open that address in a browser; press Ctrl-C here to stop.", err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(session, port=port, tiles=tile_server, ready=announce)
    if session.history.has_unsaved_work:
        click.echo(f"What is not saved will be offered back when you next edit {site_file}.", err=True)


def _site_file_for(path: Path) -> tuple[Path, str]:
    """And its text, if it is new."""
    if path.is_dir() or is_site_file(path) or not (path.suffix or path.exists()):
        return site_file_at(path), NEW_SITE
    if path.suffix.lower() in PICTURE_ENDINGS:
        raise InputError(path, "this is a picture, not a site file.", f"Run: roofplan edit --image {path}")
    open_outlines(path, PropertyNames(), None)
    return path.with_suffix(".toml"), f"{NEW_SITE}\n[[roof]]\n{tomli_w.dumps({'file': path.name})}"
