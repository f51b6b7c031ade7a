"""The outlines on one layer of a drawing: closed entities, and loose edges joined up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.readers.outlines.dxf_curves import Curve
from roofplan.readers.outlines.dxf_holes import Ring, nested
from roofplan.readers.outlines.feature import Feature, ring_area
from roofplan.readers.outlines.repair import polygons_in
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats
from roofplan.site.limits import MAX_LOOSE_EDGES

_GAP_SHARE = 0.003
"""The widest gap that is bridged, as a share of the size of the layer's longer edges."""
_NOISE_SHARE = 1e-6
_BROKEN_SHARE = 0.1
_FILL = "the edge of a hatch or a face is taken as the outline"
_LEFT_OPEN = "an open polyline has been closed with a straight edge"


def outlines_of(layer: str, curves: Sequence[Curve]) -> tuple[list[Feature], list[Finding]]:
    """Every ring of the layer as a feature, and remarks that go on from "on layer NAME, "."""
    drawn = [curve.points for curve in curves if not curve.is_fill and _size(curve.points)]
    rings = [Ring(_closed(points), _gap_closed(points)) for points in drawn if _ends_meet(points)]
    loose = [points for points in drawn if not _ends_meet(points)]
    if sum(len(points) - 1 for points in loose) > MAX_LOOSE_EDGES:
        message = f"there are over {MAX_LOOSE_EDGES:,} loose edges, the limit, so only closed entities are read."
        return nested(layer, rings), [
            Finding("loose-edges", "warning", message, "Move the roof to a layer of its own.")
        ]
    joined, open_runs = _joined(loose)
    rings += joined
    if not rings:
        fills = [curve.points for curve in curves if curve.is_fill and ring_area(curve.points)]
        rings = [Ring(_closed(points), doubt=_FILL) for points in fills]
    if unflagged := [points for points in loose if _is_open_outline(points, rings)]:
        rings += [Ring(np.vstack([points, points[0]]), doubt=_LEFT_OPEN) for points in unflagged]
        shut = shapely.MultiLineString([points[:, :2] for points in unflagged])
        open_runs = [run for run in open_runs if not shut.dwithin(run.interpolate(run.length / 2), 1e-4 * run.length)]
    features = nested(layer, rings)
    if not open_runs:
        return features, []
    largest = max(open_runs, key=lambda run: run.convex_hull.area + 1e-9 * run.length)
    if _gap(shapely.get_coordinates(largest)) < _BROKEN_SHARE * largest.length and _holds_all(largest, rings):
        # The roof itself is open, and its skylights must not be taken for it.
        features = [replace(feature, is_hole=True) for feature in features]
    return features, [_remark(largest, len(open_runs), rings)]


def _size(points: Floats) -> float:
    return float(np.ptp(points[:, :2], axis=0).max())


def _gap(points: Floats) -> float:
    return float(np.hypot(*(points[0, :2] - points[-1, :2])))


def _ends_meet(points: Floats) -> bool:
    return len(points) > 3 and _gap(points) <= _GAP_SHARE * _size(points)


def _closed(points: Floats) -> Floats:
    return np.vstack([points[:-1], points[0]])


def _gap_closed(points: Floats) -> tuple[str, ...]:
    is_visible = _gap(points) > _NOISE_SHARE * _size(points)
    return (f"a gap of {_gap(points):.2g} drawing units has been closed",) * is_visible


def _is_open_outline(points: Floats, rings: list[Ring]) -> bool:
    """Whether an open polyline lacks only its closed flag: it is simple, and lies round all else on the layer."""
    if len(points) < 4 or not ring_area(points):
        return False
    return (shape := Polygon(points[:, :2])).is_valid and _holds_all(shape, rings)


def _holds_all(shape: BaseGeometry, rings: list[Ring]) -> bool:
    hull = shape.convex_hull
    return all(shapely.contains_xy(hull, ring.points[:, 0], ring.points[:, 1]).all() for ring in rings)


def _joined(loose: list[Floats]) -> tuple[list[Ring], list[shapely.LineString]]:
    """The outer outline of each cluster of loose edges, and the runs of edges that lie in no outline."""
    if not loose:
        return [], []
    reach = _GAP_SHARE * float(np.percentile([_size(points) for points in loose], 90))
    grid = 10.0 ** np.floor(np.log10(max(reach * 1e-4, max(abs(points).max() for points in loose) * 1e-14)))
    edges = _noded([shapely.LineString(points[:, :2]) for points in loose], grid)
    if bridges := _bridges(edges, reach, grid):
        edges = _noded([*edges, *bridges], grid)
    outlines = _clusters([Polygon(face.exterior) for face in shapely.get_parts(shapely.polygonize(edges))])
    wide = np.array([bridge for bridge in bridges if bridge.length > 10 * grid], object)
    rings = []
    for outline in outlines:
        gaps = [bridge.length for bridge in wide[shapely.dwithin(outline.exterior, shapely.centroid(wide), 2 * grid)]]
        repairs = (f"gaps of up to {max(gaps):.2g} drawing units have been bridged",) if gaps else ()
        rings.append(Ring(shapely.get_coordinates(outline.simplify(2 * grid)), repairs))
    middles = np.asarray(shapely.line_interpolate_point(edges, 0.5, normalized=True))
    used = shapely.STRtree(middles).query(np.array(outlines, object), "dwithin", reach)[1]
    return rings, list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(np.delete(edges, used))))))


def _noded(lines: list[shapely.LineString], grid: float) -> np.ndarray:
    """The lines, snapped to a grid and split wherever they meet."""
    edges = shapely.get_parts(shapely.union_all(lines, grid_size=grid))
    return edges[shapely.length(edges) > 0]


def _bridges(edges: np.ndarray, reach: float, grid: float) -> list[shapely.LineString]:
    """A short line from each free end to the nearest free end within `reach`, or else to the nearest edge."""
    ends, owners = _free_ends(edges)
    points = np.asarray(shapely.points(ends))
    ends_near = _near(points, points, reach, np.arange(len(points)))
    edges_near = _near(points, edges, reach, owners)
    bridges = []
    for index in sorted({*ends_near, *edges_near}):
        if edges[owners[index]].length <= reach:
            continue  # the stub where two lines overshoot a corner
        end, point, near_ends = ends[index], points[index], ends_near.get(index)
        if near_ends:
            bridges.append(shapely.LineString([end, min(ends[near_ends], key=lambda other: np.hypot(*(other - end)))]))
        else:
            link = shapely.shortest_line(point, min(edges[edges_near[index]], key=point.distance))
            # It goes a little past the edge, so that the two surely cross.
            past = (np.array(link.coords[1]) - end) * (1 + 3 * grid / max(link.length, grid))
            bridges.append(shapely.LineString([end, end + past]))
    return bridges


def _near(points: np.ndarray, others: np.ndarray, reach: float, own: np.ndarray) -> dict[int, list[int]]:
    """For each point that has any, the `others` within `reach`, apart from its `own`."""
    found: dict[int, list[int]] = {}
    pairs = shapely.STRtree(others).query(points, "dwithin", reach)
    for point, other in pairs[:, own[pairs[0]] != pairs[1]].T.tolist():
        found.setdefault(point, []).append(other)
    return found


def _free_ends(edges: np.ndarray) -> tuple[Floats, np.ndarray]:
    """The ends that no other edge shares, and the index of each one's edge."""
    ends = np.vstack([shapely.get_coordinates(shapely.get_point(edges, index)) for index in (0, -1)])
    _, first, counts = np.unique(ends, axis=0, return_index=True, return_counts=True)
    return ends[first[counts == 1]], first[counts == 1] % max(len(edges), 1)


def _clusters(faces: list[Polygon]) -> list[Polygon]:
    """Faces that share edges, merged. One that floats inside another stays apart, to become its hole."""
    if not faces:
        return []
    shapes = np.array(faces)
    inner, outer = shapely.STRtree(shapes).query(shapes, "within")
    depths = np.bincount(inner[inner != outer], minlength=len(faces))
    merged = (polygons_in(shapely.union_all(shapes[depths == depth]), least=0) for depth in np.unique(depths))
    return [Polygon(polygon.exterior) for polygons in merged for polygon in polygons]


def _remark(largest: shapely.LineString, count: int, rings: list[Ring]) -> Finding:
    """Loose edges that bend may be an outline with a wide gap, where a stray line is only that."""
    start, end = ("({:.10g}, {:.10g})".format(*np.round(largest.coords[n], 3) + 0.0) for n in (0, -1))
    subject = f"{count:,} runs of lines close no outline; the largest" if count > 1 else "a run of lines"
    is_stray = bool(rings) and largest.convex_hull.area < 0.01 * max(ring_area(ring.points) for ring in rings)
    message = f"{subject} is open between {start} and {end}, and is not used."
    return Finding("loose-edges", "info" if is_stray else "warning", message, "If it is meant to close, join its ends.")
