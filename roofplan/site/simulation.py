"""The hourly simulation and the search over designs."""

from roofplan.site.base import Section


class SimulationSettings(Section):
    """How a year is simulated."""


class OptimiseSettings(Section):
    """What the optimiser may vary."""
