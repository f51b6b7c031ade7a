"""`roofplan edit`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from roofplan.cli.options import output_option
from roofplan.site.errors import InputError

_OF_THE_EXTRA = ("flask", "tomlkit", "waitress")


@click.command("edit")
@click.argument("path", metavar="[SITE]", default="site.toml", type=click.Path(path_type=Path))
@click.option("--image", type=click.Path(path_type=Path), metavar="FILE", help="A picture to draw on.")
@click.option("--tiles", metavar="URL", help="Where the page may fetch map tiles, with {z}, {x} and {y}.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@output_option
def command(**options: Any) -> None:
    """Draw the roof in a browser, and watch it fill. Default: site.toml.

    SITE need not exist yet. An outline file gets a site file of the same name. The first line printed is the
    editor's address, which works on this machine only.
    """
    if not all(map(find_spec, _OF_THE_EXTRA)):
        remedy = 'In roofplan\'s own folder, run `pip install ".[editor]"`.'
        raise InputError("roofplan edit", "this needs the editor extra.", remedy)
    from roofplan.cli.actions.edit import edit_site

    edit_site(**options)
