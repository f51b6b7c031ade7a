"""Helpers for every test."""

from pathlib import Path

import pytest

from roofplan.readers.site_file import build_site

ROOT = Path(__file__).parent.parent
SITES = ROOT / "sites"


def shared(relative):
    """A path under ../shared. The test skips when that folder is absent."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip("../shared is absent")
    return path


def make_site(**tables):
    """A site from the tables of a site file, at 40° N unless they say otherwise."""
    return build_site({"location": {"latitude": 40, "longitude": 0}} | tables, Path("site.toml"))


def rectangle(width, depth, x=0, y=0):
    return [[x, y], [x + width, y], [x + width, y + depth], [x, y + depth]]


def codes(findings):
    return {finding.code for finding in findings}
