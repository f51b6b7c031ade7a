"""Wiring rules, limits and equipment positions."""

from roofplan.site.base import Section


class ElectricalSettings(Section):
    """How the system is wired."""
