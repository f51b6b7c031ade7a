"""What the wind zones rest on, for the designer to confirm."""

from collections.abc import Iterable, Iterator

from roofplan.layout.result import Layout
from roofplan.layout.roofs.surface import FLAT_SLOPE
from roofplan.layout.wind.result import CORNER, EDGE
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racking import ZoneLimits
from roofplan.site.wording import counted


def wind_findings(site: Site, layout: Layout) -> Iterator[Finding]:
    zones = next((roof.wind for roof in layout.roofs if roof.wind), None)
    if zones is None:
        if any(
            limits != ZoneLimits.left_out()
            for roof in layout.roofs
            for limits in (roof.racking.edge, roof.racking.corner)
        ):
            message = "racking.edge and racking.corner apply only where there are wind zones."
            yield Finding("key-unused", "warning", message, "Give standard under [wind].")
        return
    edge, corner = (int((layout.wind_zones == zone).sum()) for zone in (EDGE, CORNER))
    message = (
        f"By {zones.standard}, the edge zones hold {counted(edge, 'module')} and the corner zones {corner:,}. "
        "No uplift is computed."
    )
    yield Finding("wind-zones", "info", message, "Have the zones and their figures confirmed for this site.")
    if site.wind and not site.wind.building and len(layout.roofs) == 1 and _is_half_a_roof(site):
        message = "The wind zones are sized as if this one pitched plane were the whole building."
        yield Finding("wind-building", "warning", message, "Give building = [length, width] under [wind].")


def wind_assumptions(site: Site, layout: Layout) -> Iterator[Assumption]:
    zones = [roof.wind for roof in layout.roofs if roof.wind and roof.capacity]
    if site.wind is None or not zones:
        return
    worked_out = {
        "height": _range(each.height for each in zones),
        "building": ", ".join(dict.fromkeys("[{:.4g}, {:.4g}]".format(*each.building) for each in zones)),
        "edge_width": _range(width for each in zones for width in each.edge_widths),
        "corner_length": _range(length for each in zones for length in each.corner_lengths),
    }
    yield from (Assumption(f"wind.{key}", text) for key, text in worked_out.items() if getattr(site.wind, key) is None)


def _is_half_a_roof(site: Site) -> bool:
    return site.roof[0].shape == "plane" and site.roof[0].slope >= FLAT_SLOPE


def _range(lengths: Iterable[float]) -> str:
    ordered = sorted(lengths)
    return " to ".join(dict.fromkeys(f"{length:.4g}" for length in (ordered[0], ordered[-1])))
