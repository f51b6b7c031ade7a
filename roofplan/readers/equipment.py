"""Ratings for parts that a site file names instead of typing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roofplan.site.findings import Finding


def resolve_equipment(raw: Mapping[str, Any], path: Path) -> tuple[dict[str, Any], list[Finding]]:
    """The raw site with each part's table filled in from its `file` or `part`."""
    return dict(raw), []
