"""Prices, rates and the costing method."""

from roofplan.site.base import Section


class CostSettings(Section):
    """How the system is costed."""
