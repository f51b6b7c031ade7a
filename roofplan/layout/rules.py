"""Presets of access and fire setbacks. They follow published summaries of the codes and are no approval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.edges import Edges
from roofplan.layout.result import Solid
from roofplan.layout.shapes import edges_of, grown, merged
from roofplan.layout.surfaces import Surface
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats

_FOOT = 0.3048
_EXEMPT_SLOPE = math.degrees(math.atan(2 / 12))
_ACCESS_KINDS = ("hatch", "smoke-vent", "standpipe")


@dataclass(frozen=True, eq=False)
class Access:
    """What a preset asks of one plane. Shapes are in the plane's own frame."""

    rule: str | None = None
    setbacks: Floats | float = math.nan
    """The least setback of each edge; NaN where the preset is silent."""
    paths: list[BaseGeometry] = field(default_factory=list)
    path_spacing: float | None = None
    path_width: float | None = None
    findings: list[Finding] = field(default_factory=list)


def access_for(surface: Surface, edges: Edges, others: Sequence[Surface], *, wide_ridge: bool) -> Access:
    match surface.settings.rules:
        case "uk-mcs":
            return Access("uk-mcs (MCS MIS 3002): 0.4 m from every edge", 0.4)
        case "ifc-commercial":
            return _commercial(surface)
        case "ifc-residential" if limits_coverage(surface):
            return _residential(surface, edges, others, wide_ridge=wide_ridge)
        case "ifc-residential":
            return Access("ifc-residential (IFC 2021, 1205.2.1): slopes of 2:12 or less are exempt")
    return Access()


def limits_coverage(surface: Surface) -> bool:
    """Whether the ridge setback depends on how much of the roof is covered."""
    return surface.settings.rules == "ifc-residential" and surface.plane.slope > _EXEMPT_SLOPE + 1e-9


def coverage_limit(surface: Surface) -> float:
    """The share of the whole roof, seen from above, that may be covered with the narrow ridge setback."""
    return 0.66 if surface.settings.sprinklers else 0.33


def _residential(surface: Surface, edges: Edges, others: Sequence[Surface], *, wide_ridge: bool) -> Access:
    frame, findings = surface.plane.frame(), []
    setbacks = np.where(edges.kinds == "ridge", (3 if wide_ridge else 1.5) * _FOOT, np.nan)
    beside = [other for other in others if other is not surface and other.outline.dwithin(surface.outline, 0.1)]
    joins = merged(other.outline.boundary for other in beside if limits_coverage(other))
    sloping = edges.kinds == "verge"
    shared = sloping & edges.along(joins)
    # A path may straddle a hip or a valley, half on each plane.
    setbacks[shared] = 1.5 * _FOOT
    solids = merged(frame.from_plan(solid.outline) for solid in surface.obstacles)
    climbs = edges.flat[:, 1, 1] > edges.flat[:, 0, 1]
    sides = []
    for side in (sloping & climbs, sloping & ~climbs):
        own = shapely.multilinestrings(edges.flat[side & ~shared]).buffer(3 * _FOOT, cap_style="square")
        half = shapely.multilinestrings(edges.flat[side & shared]).buffer(1.5 * _FOOT, cap_style="square")
        path = own.union(half)
        sides.append((path.intersects(solids), round(path.area, 3), path))
    blocked, _, path = min(sides, key=lambda side: side[:2])
    if blocked:
        message = f"On roof '{surface.name}' an obstacle stands in the path from eave to ridge on both sides."
        findings.append(Finding("path-blocked", "warning", message, "Draw a clear one as a walkway."))
    paths = [path, shapely.multilinestrings(edges.flat[shared]).buffer(1.5 * _FOOT, cap_style="square")]
    for window in (solid for solid in surface.obstacles if solid.kind == "escape-window"):
        left, _, right, top = frame.from_plan(window.outline).bounds
        half_width, middle = max(right - left, 3 * _FOOT) / 2, (left + right) / 2
        paths.append(shapely.box(middle - half_width, edges.flat[..., 1].min(), middle + half_width, top))
    message = "ifc-residential wants paths on two different planes, one of them on the street or driveway side."
    findings.append(Finding("street-side-path", "info", message, "Check that on the drawing."))
    rule = f"ifc-residential (IFC 2021, 1205.2.1): {36 if wide_ridge else 18} in from the ridge, 36 in paths"
    return Access(rule, setbacks, paths, findings=findings)


def _commercial(surface: Surface) -> Access:
    frame = surface.plane.frame()
    envelope = shapely.oriented_envelope(shapely.Polygon(surface.roof.outline))
    sides = np.hypot(*np.diff(shapely.get_coordinates(envelope)[:3], axis=0).T)
    perimeter = 4 if sides.min() <= 250 * _FOOT + 1e-9 else 6
    paths, findings = [], []
    for solid in (solid for solid in surface.obstacles if solid.kind in _ACCESS_KINDS):
        paths.append(grown(frame.from_plan(solid.outline), 4 * _FOOT))
        path, clear = _path_to_edge(surface, solid)
        paths.append(path)
        if not clear:
            message = f"No straight path from '{solid.name}' to the edge of roof '{surface.name}' is clear."
            findings.append(Finding("path-blocked", "warning", message, "Draw one as a walkway."))
    rule = f"ifc-commercial (IFC 2021, 1205.3): {perimeter} ft perimeter, paths within 150 ft, 4 ft to hatches"
    return Access(rule, perimeter * _FOOT, paths, path_spacing=150 * _FOOT, path_width=8 * _FOOT, findings=findings)


def _path_to_edge(surface: Surface, solid: Solid) -> tuple[BaseGeometry, bool]:
    """The shortest straight 4 ft path to the outer edge that crosses no hole or other obstacle, if there is one."""
    frame = surface.plane.frame()
    flat, start = frame.from_plan(surface.outline), frame.from_plan(solid.outline).centroid
    barriers = [frame.from_plan(other.outline) for other in surface.obstacles if other.kind not in _ACCESS_KINDS]
    tree = shapely.STRtree([*barriers, *(shapely.Polygon(hole) for hole in flat.interiors)])
    lines = [shapely.shortest_line(start, shapely.LineString(e)) for e in edges_of(shapely.Polygon(flat.exterior))]
    paths = [line.buffer(2 * _FOOT, cap_style="square") for line in sorted(lines, key=lambda line: line.length)]
    clear = next((path for path in paths if not len(tree.query(path, "intersects"))), None)
    return clear or paths[0], clear is not None
