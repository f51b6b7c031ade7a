"""The paths whose place does not depend on the modules: drawn walkways, and the ways from hatches to the edge."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.building import TOUCHING_M, RoofLevel
from roofplan.layout.clearances.rules import EdgeAccess, edge_access
from roofplan.layout.result import Solid
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import edges_of, grown, merged, spot_in
from roofplan.site.findings import Finding


@dataclass(frozen=True, eq=False)
class FixedPaths:
    """What one plane keeps clear, in its own frame. The shapes may run on past its edges."""

    shapes: list[BaseGeometry] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def fixed_paths(levels: Sequence[RoofLevel]) -> dict[Surface, FixedPaths]:
    """The paths of one building, for each of its planes."""
    paths = {plane: FixedPaths() for level in levels for plane in level.planes}
    entries: dict[int, list[Surface]] = {}
    for plane in paths:
        entries.setdefault(id(plane.roof), []).append(plane)
    for level in levels:
        for entry in entries.values():
            _add_drawn_walkways(paths, entry, level)
        _add_edge_paths(paths, level)
    return paths


def _add_drawn_walkways(paths: dict[Surface, FixedPaths], entry: Sequence[Surface], level: RoofLevel) -> None:
    """Hand the walkways of one [[roof]] entry, whose planes are `entry`, to the planes of a level."""
    roof = entry[0].roof
    for number, walkway in enumerate(roof.walkway, 1):
        line = LineString(walkway.path)
        if entry[0] in level.planes:
            for plane in level.planes:
                if plane in entry or plane.outline.dwithin(line, walkway.width):
                    paths[plane].shapes.append(_strip_on(plane, line, walkway.width, is_own=plane in entry))
            continue
        # Past a step only the centre line shows intent: a walkway that merely overhangs takes nothing.
        beyond = line.difference(merged(plane.outline for plane in entry))
        if beyond.intersection(level.outline).length <= TOUCHING_M:
            continue
        onward = shapely.line_merge(beyond)
        reached = [plane for plane in level.planes if plane.outline.dwithin(onward, walkway.width)]
        for plane in reached:
            paths[plane].shapes.append(_strip_on(plane, onward, walkway.width))
        landing = max(reached, key=lambda plane: plane.outline.intersection(onward).length)
        message = f"Walkway {number} of roof '{roof.name}' crosses a step in height to reach roof '{landing.name}'."
        remedy = "It is kept clear on both. Provide a ladder there, or check the roofs' heights."
        paths[landing].findings.append(Finding("path-step", "warning", message, remedy).at(spot_in(onward)))


def _add_edge_paths(paths: dict[Surface, FixedPaths], level: RoofLevel) -> None:
    """Give each hatch, vent or window one path to the edge, and its clear ring, on every plane that they reach."""
    needs: dict[Solid, list[tuple[Surface, EdgeAccess]]] = {}
    for plane in level.planes:
        if access := edge_access(plane):
            for solid in access.solids:
                needs.setdefault(solid, []).append((plane, access))
    barriers = [thing.outline for thing in level.covers]
    barriers += [solid.outline for solid in level.obstacles if solid not in needs]
    barriers += [shapely.Polygon(hole) for hole in level.outline.interiors]
    for solid, owners in needs.items():
        home, access = min(owners, key=lambda owner: owner[0].outline.distance(solid.outline.centroid))
        line, findings = _way_to_edge(solid, home, level, barriers, width_m=access.path_width_m)
        paths[home].findings.extend(findings)
        for plane in level.planes:
            if plane is home or plane.outline.dwithin(line, access.path_width_m):
                paths[plane].shapes.append(_strip_on(plane, line, access.path_width_m, is_own=plane is home))
            if access.ring_m and (plane is home or plane.outline.dwithin(solid.outline, access.ring_m)):
                paths[plane].shapes.append(_ring_on(plane, solid, access.ring_m, is_own=plane is home))


def _way_to_edge(
    solid: Solid, home: Surface, level: RoofLevel, barriers: Sequence[BaseGeometry], *, width_m: float
) -> tuple[LineString, list[Finding]]:
    """The centre line, seen from above, of the shortest straight path to the outer edge that is clear."""
    frame = home.plane.frame()
    in_the_way = shapely.STRtree([frame.from_plan(barrier) for barrier in barriers])
    start = frame.from_plan(solid.outline).centroid
    rim = edges_of(shapely.Polygon(frame.from_plan(level.outline).exterior))
    lines = sorted((shapely.shortest_line(start, LineString(edge)) for edge in rim), key=lambda line: line.length)
    to_a_step = None
    for line in lines:
        if len(in_the_way.query(line.buffer(width_m / 2, cap_style="square"), "intersects")):
            continue
        in_plan = frame.to_plan(line)
        if not in_plan.dwithin(level.steps, TOUCHING_M):
            return in_plan, []
        to_a_step = to_a_step or in_plan
    if to_a_step:
        message = f"The path from '{solid.name}' on roof '{home.name}' meets a step in height before the outer edge."
        remedy = "Provide a ladder there, or draw a walkway."
        return to_a_step, [Finding("path-step", "warning", message, remedy).at(spot_in(to_a_step))]
    message = f"No straight path from '{solid.name}' to the edge of roof '{home.name}' is clear."
    remedy = "Draw one as a walkway."
    return frame.to_plan(lines[0]), [Finding("path-blocked", "warning", message, remedy).at(spot_in(solid.outline))]


# A distance that starts on another plane is not true in this plane's frame. It is measured as seen from above
# instead, which never comes out short.


def _strip_on(plane: Surface, line: BaseGeometry, width_m: float, *, is_own: bool = False) -> BaseGeometry:
    frame = plane.plane.frame()
    if is_own or line.intersects(plane.outline):
        return frame.from_plan(line).buffer(width_m / 2, cap_style="square", join_style="mitre")
    return frame.from_plan(line.buffer(width_m / 2, cap_style="square", join_style="mitre"))


def _ring_on(plane: Surface, solid: Solid, ring_m: float, *, is_own: bool) -> BaseGeometry:
    frame = plane.plane.frame()
    if is_own or solid.outline.intersects(plane.outline):
        return grown(frame.from_plan(solid.outline), ring_m)
    return frame.from_plan(grown(solid.outline, ring_m))
