"""The racking of a whole layout."""

from roofplan.cores import met_halfway
from roofplan.layout.result import Layout
from roofplan.racking.limits import stock_of
from roofplan.racking.notes import racking_assumptions, racking_findings, stands_anywhere
from roofplan.racking.plane import rack_plane
from roofplan.racking.result import PlaneRacking, Racking
from roofplan.site.model import Site


def mount(site: Site, layout: Layout | None) -> Racking | None:
    """None where there are no modules on a roof, or where they are its covering and need no rails."""
    if layout is None or not layout.module_count or (site.cost and site.cost.mounting != "free-standing"):
        return None
    stock = stock_of(site)
    used = dict.fromkeys(layout.modules.roof.tolist())  # in the modules' order, which the site file's cannot change
    planes = tuple(_with_rails([rack_plane(layout, index, site.drawing.units, stock[-1]) for index in used]))
    return Racking(
        planes=planes,
        stock_lengths=stock,
        findings=tuple(racking_findings(layout, planes)),
        assumptions=tuple(dict.fromkeys(racking_assumptions(site, planes))),
    )


def _with_rails(planes: list[PlaneRacking]) -> list[PlaneRacking]:
    """The findings read the rails of all but plain decks. Where there are many, a second core lays some."""
    needed = [plane for plane in planes if not stands_anywhere(plane)]
    with met_halfway(lambda plane: plane.lay(), needed) as sent:
        laid = {plane: plane.with_laid(ready or plane.lay()) for plane, ready in zip(needed, sent, strict=True)}
    return [laid.get(plane, plane) for plane in planes]
