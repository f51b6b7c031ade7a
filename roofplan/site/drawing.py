"""How the drawings look."""

from typing import Literal

from roofplan.site.base import Section


class DrawingSettings(Section):
    """The drawing sheets."""

    units: Literal["metric", "imperial"] = "metric"
    """The units of dimensions, scales and schedules."""
