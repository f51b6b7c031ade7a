"""How the drawings look."""

import datetime
from typing import Literal

from roofplan.site.tables.base import Section

Units = Literal["metric", "imperial"]
Paper = Literal["a3", "a2", "a1", "a0", "tabloid", "arch-d"]


class DrawingSettings(Section):
    """The drawing sheets."""

    units: Units = "metric"
    """The units of dimensions, scales and schedules. Default: imperial if `sketch.units` is feet or inches."""
    paper: Paper = "a3"
    """The size of the sheets. Tabloid is 17 × 11 in, and arch-d 36 × 24 in."""
    client: str = ""
    """Who the design is for, for the title block."""
    designer: str = ""
    """Who made the design, for the title block."""
    revision: str | int = ""
    """The revision mark, for the title block."""
    date: str | datetime.date = ""
    """The date for the title block. It is never taken from the clock."""
