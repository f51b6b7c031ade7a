"""Islands: the parts into which paths cut a roof plane. A string keeps to one, unless some are joined for it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints, Modules
from roofplan.layout.result import Layout, RoofLayout, Solid
from roofplan.layout.shapes import merged
from roofplan.site.frame import Floats
from roofplan.topology.lengths import StringLengths

_NARROWEST_WAY_M = 0.6  # round the end of a path; less does not join its two sides


def islands_of(inside_setback: BaseGeometry, paths: BaseGeometry, obstacles: Sequence[Solid]) -> tuple[Polygon, ...]:
    """None where the paths leave the plane in one piece. An obstacle that a path leads to carries the cut on."""
    if paths.is_empty:
        return ()
    reached = [solid.outline for solid in obstacles if solid.outline.dwithin(paths, _NARROWEST_WAY_M)]
    margin_m = _NARROWEST_WAY_M / 2
    barriers = merged(shape.buffer(margin_m, join_style="mitre") for shape in (paths, *reached))
    parts = shapely.get_parts(inside_setback.buffer(-margin_m, join_style="mitre").difference(barriers))
    return tuple(sorted(parts, key=lambda part: np.round(part.bounds, 2).tolist())) if len(parts) > 1 else ()


def island_at(roof: RoofLayout, points: Floats) -> Ints:
    """The index of the island that each point is on, or nearest to."""
    found = np.full(len(points), -1 if roof.islands else 0)
    for index, island in enumerate(roof.islands):
        found[shapely.contains_xy(island, points[:, 0], points[:, 1])] = index
    if (outside := found < 0).any():
        found[outside] = shapely.STRtree(roof.islands).nearest(shapely.points(points[outside, :2]))
    return found


def on_islands(modules: Modules, roof: RoofLayout) -> Modules:
    """One plane's modules, each with its island. A rack is never parted."""
    if not roof.islands or roof.cross_paths == "freely" or not len(modules):
        return modules
    _, first, run = np.unique(modules.run, return_index=True, return_inverse=True)
    return replace(modules, island=island_at(roof, modules.centres[first])[run])


def joined_where_needed(layout: Layout, lengths: StringLengths) -> Ints:
    """Each module's island, with as few joined as lets the planes that allow it hold all that they could."""
    modules = layout.modules
    island = modules.island.copy()
    for index, roof in enumerate(layout.roofs):
        if roof.islands and roof.cross_paths == "where-needed" and lengths.valid:
            faces = [face for face in modules.facing_groups if modules.roof[face[0]] == index]
            if faces:
                counts = np.array([np.bincount(island[face], minlength=len(roof.islands)) for face in faces]).T
                own = modules.roof == index
                island[own] = _joined(counts, roof.islands, lengths)[island[own]]
    return island


def _joined(counts: Ints, shapes: Sequence[Polygon], lengths: StringLengths) -> Ints:
    """`counts` are by island and face. The smallest with modules over joins the neighbour with which it gains most."""

    def spare(faces: Ints) -> int:
        return sum(count - lengths.round_down(count) for count in faces.tolist())

    unavoidable = spare(counts.sum(axis=0))
    spares = np.array([spare(faces) for faces in counts])
    label = np.arange(len(counts))
    if spares.sum() <= unavoidable:
        return label
    apart = shapely.distance(np.array(shapes)[:, None], np.array(shapes))
    while spares.sum() > unavoidable:
        sizes = counts.sum(axis=1)
        one = int(np.where(spares > 0, sizes, np.inf).argmin())
        gaps = np.where((sizes > 0) & (np.arange(len(counts)) != one), apart[one], np.inf)
        near = np.flatnonzero(gaps <= gaps.min() + _NARROWEST_WAY_M).tolist()
        other = min(near, key=lambda each: spare(counts[one] + counts[each]) - spares[each])
        counts[other] += counts[one]
        counts[one] = 0
        spares[[one, other]] = 0, spare(counts[other])
        apart[other] = apart[:, other] = np.minimum(apart[one], apart[other])
        label[label == one] = other
    return label
