"""The kind of system, and how it is sized."""

from typing import Literal

from roofplan.site.base import Positive, Section


class System(Section):
    """The kind of system."""

    kind: Literal["off-grid", "grid-tied", "hybrid"] | None = None
    """Hybrid is grid-tied with a battery. Default: off-grid if there is a battery or a controller, else grid-tied."""
    bus_voltage: Positive = 48
    """The battery bus, V."""


class SizingSettings(Section):
    """How the load is turned into counts."""
