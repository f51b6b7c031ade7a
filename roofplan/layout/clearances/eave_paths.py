"""The paths that climb a house's roof: from eave to ridge, and from the eave to an escape window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.building import HIGHEST_STEP_M, TOUCHING_M
from roofplan.layout.modules import Mask
from roofplan.layout.roofs.edges import Edges
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import merged
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats

_SAME_FACING_DEG = 10  # as far as an edge may stray from level and still be an eave


@dataclass(frozen=True, eq=False)
class _SidePath:
    """A path up one side of a plane, in the plane's own frame."""

    shape: BaseGeometry
    is_blocked: bool


def eave_to_ridge_paths(
    surface: Surface, edges: Edges, planes: Sequence[Surface], *, width_m: float
) -> tuple[list[BaseGeometry], Mask, list[Finding]]:
    """A plane's paths in its own frame, the edges that a path straddles, and warnings.

    `planes` are all those of the site that are under the same rule.
    """
    shared, straddled = _joined_verges(surface, edges, planes, width_m)
    own_sides = _side_paths(surface, edges, shared, width_m)
    # The planes of one slope take the same side, or the path would break off half way up.
    slope = _one_slope(surface, planes, width_m)
    all_sides = [own_sides]
    for plane in slope[1:]:
        its_edges = Edges.of(plane)
        its_shared, _ = _joined_verges(plane, its_edges, planes, width_m)
        all_sides.append(_side_paths(plane, its_edges, its_shared, width_m))
    path = own_sides[min((0, 1), key=lambda side: _drawbacks([sides[side] for sides in all_sides]))]
    findings = []
    if path.is_blocked:
        message = f"On roof '{surface.name}' an obstacle stands in the path from eave to ridge on both sides."
        findings.append(Finding("path-blocked", "warning", message, "Draw a clear one as a walkway.").at(surface.name))
    halves = _beside(edges.flat[straddled], width_m / 2)
    return [path.shape, halves, *_below_windows(surface, edges, slope, width_m)], straddled, findings


def _beside(lines: Floats, reach_m: float) -> BaseGeometry:
    return shapely.MultiLineString(lines.tolist()).buffer(reach_m, cap_style="square")


def _drawbacks(paths: Sequence[_SidePath]) -> tuple[int, float]:
    return sum(path.is_blocked for path in paths), round(sum(path.shape.area for path in paths), 3)


def _side_paths(surface: Surface, edges: Edges, shared: Mask, width_m: float) -> list[_SidePath]:
    """The path up the right side, and that up the left. On a hip or a valley, half of it lies on the next plane."""
    frame = surface.plane.frame()
    obstacles = merged(map(frame.from_plan, (*surface.openings, *(solid.outline for solid in surface.obstacles))))
    verges = edges.kinds == "verge"
    climbs = edges.flat[:, 1, 1] > edges.flat[:, 0, 1]
    paths = []
    for side in (verges & climbs, verges & ~climbs):
        whole = _beside(edges.flat[side & ~shared], width_m)
        half = _beside(edges.flat[side & shared], width_m / 2)
        path = whole.union(half)
        paths.append(_SidePath(path, path.intersects(obstacles)))
    return paths


def _joined_verges(surface: Surface, edges: Edges, planes: Sequence[Surface], width_m: float) -> tuple[Mask, Mask]:
    """The sloping edges across which one can step onto another plane: all along, and for some of the way."""
    wholly = np.zeros(len(edges.plan), bool)
    partly = np.zeros(len(edges.plan), bool)
    for other in planes:
        if other is not surface and other.outline.dwithin(surface.outline, TOUCHING_M):
            is_level = _is_level_with(surface, edges, other)
            wholly |= is_level & edges.along(other.outline.boundary)
            partly |= is_level & (_length_beside(edges, other) > width_m)
    verges = edges.kinds == "verge"
    return verges & wholly, verges & (wholly | partly)


def _is_level_with(surface: Surface, edges: Edges, other: Surface) -> Mask:
    step_m = abs(other.plane.z_at(edges.plan) - surface.plane.z_at(edges.plan)).max(axis=1)
    return np.asarray(step_m < HIGHEST_STEP_M)


def _length_beside(edges: Edges, other: Surface) -> Floats:
    met = shapely.intersection(shapely.linestrings(edges.plan), other.outline.buffer(TOUCHING_M / 2))
    return np.asarray(shapely.length(met))


def _one_slope(surface: Surface, planes: Sequence[Surface], width_m: float) -> list[Surface]:
    """This plane, and then those that carry its slope on upwards or downwards, as on a gambrel roof."""
    slope = [surface]
    for plane in slope:  # the list grows as it is walked
        slope.extend([other for other in planes if other not in slope and _is_stacked(plane, other, width_m)])
    return slope


def _is_stacked(plane: Surface, other: Surface, width_m: float) -> bool:
    """Whether two planes face the same way, and the eave of one is the top edge of the other."""
    turn_deg = abs((plane.plane.facing - other.plane.facing + 180) % 360 - 180)
    if turn_deg > _SAME_FACING_DEG or plane.roof is other.roof or not plane.outline.dwithin(other.outline, TOUCHING_M):
        return False
    edges = Edges.of(plane)
    meets = (edges.kinds != "verge") & (_length_beside(edges, other) > width_m)
    if plane.roof.height is None and other.roof.height is None:
        return bool(meets.any())
    return bool((meets & _is_level_with(plane, edges, other)).any())


def _below_windows(surface: Surface, edges: Edges, slope: Sequence[Surface], width_m: float) -> list[BaseGeometry]:
    """The paths straight down from the escape windows of this plane, and of those above it."""
    frame = surface.plane.frame()
    eave_y = edges.flat[..., 1].min()
    paths: list[BaseGeometry] = []
    for window in (solid for plane in slope for solid in plane.obstacles if solid.kind == "escape-window"):
        left, _, right, top = frame.from_plan(window.outline).bounds
        if top > eave_y:
            half_width = max(right - left, width_m) / 2
            middle = (left + right) / 2
            paths.append(shapely.box(middle - half_width, eave_y, middle + half_width, top))
    return paths
