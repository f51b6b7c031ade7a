"""The pipeline: a site to a plan."""

from dataclasses import dataclass

from roofplan.electrical.result import Wiring
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.sizing.result import Sizing


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything worked out for a site. A stage that lacked its data is None."""

    site: Site
    layout: Layout | None = None
    sizing: Sizing | None = None
    wiring: Wiring | None = None
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
