"""Presets of access and fire setbacks. They follow published summaries of the codes and are no approval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.building import HIGHEST_STEP_M, TOUCHING_M, buildings_of
from roofplan.layout.clearances.eave_paths import eave_to_ridge_paths
from roofplan.layout.modules import Mask
from roofplan.layout.result import Rack, Solid
from roofplan.layout.roofs.edges import Edges
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import inward_normals
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats
from roofplan.site.units import METRES_PER_UNIT

_FOOT_M = METRES_PER_UNIT["ft"]

_MCS_SETBACK_M = 0.4  # MCS MIS 3002

# Permitted development on non-domestic buildings in England and Wales
_UK_EDGE_M = 1.0
_UK_ABOVE_PITCHED_ROOF_M = 0.2
_UK_ABOVE_FLAT_ROOF_M = 1.0
_MODULE_THICKNESS_M = 0.035

# IFC 2021, 1205.2.1: houses
_EXEMPT_SLOPE_DEG = math.degrees(math.atan(2 / 12))
_HOUSE_PATH_M = 3 * _FOOT_M
_NARROW_RIDGE_M = 1.5 * _FOOT_M
_WIDE_RIDGE_M = 3 * _FOOT_M
_MOST_COVERAGE = 0.33
_MOST_COVERAGE_WITH_SPRINKLERS = 0.66

# IFC 2021, 1205.3: other buildings
_PERIMETER_FT = 6
_SMALL_PERIMETER_FT = 4
_SMALL_BUILDING_M = 250 * _FOOT_M
_FIRE_PATH_SPACING_M = 150 * _FOOT_M
_FIRE_PATH_M = 8 * _FOOT_M
_NARROWEST_FIRE_PATH_M = 4 * _FOOT_M
_HATCH_PATH_M = 4 * _FOOT_M
_HATCH_RING_M = 4 * _FOOT_M
_HATCH_KINDS = ("hatch", "smoke-vent", "standpipe")


@dataclass(frozen=True, eq=False)
class Access:
    """What a preset asks along the edges of one plane. Shapes are in the plane's own frame."""

    rule: str | None = None
    setbacks: Floats | float = math.nan
    """The least setback of each edge, in metres; NaN where the preset is silent."""
    paths: list[BaseGeometry] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class EdgeAccess:
    """Things on a plane that need a path to the building's edge, and a clear ring round them."""

    solids: list[Solid]
    path_width_m: float
    ring_m: float


def access_for(surface: Surface, edges: Edges, others: Sequence[Surface], *, wide_ridge: bool) -> Access:
    match surface.settings.rules:
        case "uk-mcs":
            return Access("uk-mcs (MCS MIS 3002): 0.4 m from every edge", _MCS_SETBACK_M)
        case "uk-non-domestic":
            rule = "uk-non-domestic (permitted development, England and Wales): 1 m from the roof's outer edge"
            return Access(rule, np.where(_are_joints(surface, edges, others), np.nan, _UK_EDGE_M))
        case "ifc-commercial":
            return _commercial(surface, others)
        case "ifc-residential" if limits_coverage(surface):
            return _residential(surface, edges, others, wide_ridge=wide_ridge)
        case "ifc-residential":
            return Access("ifc-residential (IFC 2021, 1205.2.1): slopes of 2:12 or less are exempt")
    return Access()


def height_findings(surface: Surface, rack: Rack) -> list[Finding]:
    """Of a rack that stands higher off the roof than the preset allows."""
    limit_m = _UK_ABOVE_FLAT_ROOF_M if surface.is_flat else _UK_ABOVE_PITCHED_ROOF_M
    top_m = rack.standoff + rack.rise + _MODULE_THICKNESS_M
    if surface.settings.rules != "uk-non-domestic" or top_m <= limit_m + 1e-9:
        return []
    message = (
        f"With a frame of {1000 * _MODULE_THICKNESS_M:.0f} mm, the modules stand {top_m:.3f} m above roof "
        f"'{surface.name}'; permitted development allows {limit_m:g} m on a "
        f"{'flat' if surface.is_flat else 'pitched'} roof."
    )
    lower = "the tilt or the standoff" if rack.rise else "the standoff"
    remedy = f"Lower {lower}, or seek planning permission."
    return [Finding("above-permitted-height", "warning", message, remedy).at(surface.name)]


def edge_access(surface: Surface) -> EdgeAccess | None:
    """None if nothing on the plane needs a path to the edge."""
    if surface.settings.rules == "ifc-commercial":
        hatches = [solid for solid in surface.obstacles if solid.kind in _HATCH_KINDS]
        return EdgeAccess(hatches, _HATCH_PATH_M, _HATCH_RING_M) if hatches else None
    if surface.settings.rules == "ifc-residential" and not limits_coverage(surface):
        windows = [solid for solid in surface.obstacles if solid.kind == "escape-window"]
        return EdgeAccess(windows, _HOUSE_PATH_M, ring_m=0) if windows else None
    return None


def path_spacing_m(surface: Surface) -> float | None:
    """How far apart paths at intervals may be, by the site file and the preset. None if neither asks for any."""
    stated = surface.settings.walkway_every
    if surface.settings.rules == "ifc-commercial":
        return min(stated or math.inf, _FIRE_PATH_SPACING_M)
    return stated


def path_width_m(surface: Surface) -> float:
    """The width of paths at intervals."""
    settings = surface.settings
    if settings.rules != "ifc-commercial":
        return settings.walkway_width
    is_stated = "walkway_width" in settings.model_fields_set
    return max(settings.walkway_width, _NARROWEST_FIRE_PATH_M if is_stated else _FIRE_PATH_M)


def limits_coverage(surface: Surface) -> bool:
    """Whether the ridge setback depends on how much of the roof is covered."""
    return surface.settings.rules == "ifc-residential" and surface.plane.slope > _EXEMPT_SLOPE_DEG + 1e-9


def coverage_limit(surface: Surface) -> float:
    """The share of the whole roof, seen from above, that may be covered with the narrow ridge setback."""
    return _MOST_COVERAGE_WITH_SPRINKLERS if surface.settings.sprinklers else _MOST_COVERAGE


def houses_of(surfaces: Sequence[Surface]) -> list[list[int]]:
    """The planes of each building whose coverage is limited."""
    if not any(map(limits_coverage, surfaces)):
        return []
    return [group for group in buildings_of(surfaces) if any(limits_coverage(surfaces[index]) for index in group)]


def _are_joints(surface: Surface, edges: Edges, others: Sequence[Surface]) -> Mask:
    """Which edges are ridges, hips or valleys from end to end: another plane meets them, with no step down."""
    start, run = edges.plan[:, :1], edges.plan[:, 1:] - edges.plan[:, :1]
    spots = start + np.linspace(0.05, 0.95, 10)[:, None] * run
    beyond = spots - TOUCHING_M * inward_normals(edges.plan)[:, None]
    is_met = np.zeros(spots.shape[:2], bool)
    for other in (other for other in others if other is not surface):
        is_level = abs(other.plane.z_at(spots) - surface.plane.z_at(spots)) <= HIGHEST_STEP_M
        is_met |= is_level & shapely.dwithin(other.outline, shapely.points(beyond), 0.9 * TOUCHING_M)
    return np.asarray(is_met.all(axis=1) | (edges.kinds == "dormer"))


def _residential(surface: Surface, edges: Edges, others: Sequence[Surface], *, wide_ridge: bool) -> Access:
    under_rule = [other for other in others if limits_coverage(other)]
    paths, straddled, findings = eave_to_ridge_paths(surface, edges, under_rule, width_m=_HOUSE_PATH_M)
    setbacks = np.where(edges.kinds == "ridge", _WIDE_RIDGE_M if wide_ridge else _NARROW_RIDGE_M, np.nan)
    setbacks[straddled] = _HOUSE_PATH_M / 2
    message = "ifc-residential wants paths on two different planes, one of them on the street or driveway side."
    findings.append(Finding("street-side-path", "info", message, "Check that on the drawing."))
    rule = f"ifc-residential (IFC 2021, 1205.2.1): {36 if wide_ridge else 18} in from the ridge, 36 in paths"
    return Access(rule, setbacks, paths, findings)


def _commercial(surface: Surface, others: Sequence[Surface]) -> Access:
    building = next(group for group in buildings_of(others) if others.index(surface) in group)
    envelope = shapely.oriented_envelope(shapely.GeometryCollection([others[index].outline for index in building]))
    sides_m = np.hypot(*np.diff(shapely.get_coordinates(envelope)[:3], axis=0).T)
    perimeter_ft = _SMALL_PERIMETER_FT if sides_m.min() <= _SMALL_BUILDING_M + 1e-9 else _PERIMETER_FT
    findings = []
    if path_width_m(surface) < _FIRE_PATH_M - 1e-3:
        message = "ifc-commercial keeps paths at least 4 ft wide; under 8 ft they also need cut-outs for smoke venting."
        findings.append(Finding("narrow-paths", "warning", message, "Draw those as keep-outs, or drop walkway_width."))
    rule = f"ifc-commercial (IFC 2021, 1205.3): {perimeter_ft} ft perimeter, paths within 150 ft, 4 ft to hatches"
    return Access(rule, perimeter_ft * _FOOT_M, findings=findings)
