"""`roofplan init`: write a site file to start from."""

from importlib.resources import files
from pathlib import Path

import click

from roofplan.readers.site_file import site_file_at
from roofplan.site.errors import InputError
from roofplan.writers.folder import staged


def write_starter_site(path: Path, *, off_grid: bool, output: Path | None) -> None:
    path = site_file_at((output or Path()) / path)
    if path.exists():
        raise InputError(
            path, "this file exists, and is left as it is.", "Give another name: roofplan init other.toml."
        )
    starter = files("roofplan") / "starters" / ("off-grid.toml" if off_grid else "grid-tied.toml")
    with staged(path.parent) as scratch:
        (scratch / path.name).write_bytes(starter.read_bytes())
    click.echo(f"Wrote {path}. Put in your own roof, load and prices, then run: roofplan plan {path}")
