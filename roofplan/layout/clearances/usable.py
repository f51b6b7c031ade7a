"""What is left of a roof for modules, and what took the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.fixed_paths import FixedPaths
from roofplan.layout.clearances.rules import Access, access_for
from roofplan.layout.result import Solid
from roofplan.layout.roofs.edges import Edges, inside_setbacks, stated_setbacks
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import NOTHING, areal, grown, is_nothing, merged
from roofplan.site.frame import Floats

_LEAST_OVERLAP_M2 = 0.01  # survey data overlaps by slivers
SAME_HEIGHT = 1e-3  # metres


@dataclass(frozen=True, eq=False)
class Clearing:
    """Shapes in the plane's own frame."""

    setback: float
    inside_setback: BaseGeometry
    keep_outs: BaseGeometry
    walkways: BaseGeometry
    usable: BaseGeometry
    losses: dict[str, float]
    access: Access
    shade: BaseGeometry
    """As seen from above."""


def clear_roof(
    surface: Surface,
    others: Sequence[Surface],
    *,
    covers: Sequence[BaseGeometry],
    shade: BaseGeometry,
    paths: FixedPaths,
    wide_ridge: bool,
) -> Clearing:
    """`covers` stand over the roof and `shade` falls on it; both are as seen from above."""
    frame = surface.plane.frame()
    outline = frame.from_plan(surface.outline)
    if _has_one_setback(surface):
        access = Access()
        least_setback_m = 0.0 if surface.barred else surface.roof.setback
        inside_setback = areal(grown(outline, -least_setback_m))
    else:
        edges = Edges.of(surface)
        access = access_for(surface, edges, others, wide_ridge=wide_ridge)
        setbacks = _setbacks(surface, edges, access)
        least_setback_m = float(setbacks.min())
        inside_setback = inside_setbacks(outline, edges, setbacks)
    obstacles = [grown(frame.from_plan(solid.outline), solid.clearance) for solid in surface.in_the_way]
    obstacles += [grown(frame.from_plan(cover), least_setback_m) for cover in covers]
    taken = {
        "obstacles": merged(obstacles),
        "keep_outs": outline if surface.barred else merged(map(frame.from_plan, surface.keep_outs)),
        "walkways": merged([*paths.shapes, *access.paths]),
        "shade": NOTHING if is_nothing(shade) else areal(frame.from_plan(shade)),
    }
    usable = inside_setback
    usable_m2 = usable.area
    losses = {"setbacks": outline.area - usable_m2} | dict.fromkeys(taken, 0.0)
    for cause, shape in taken.items():
        if not is_nothing(shape):
            before_m2 = usable_m2
            usable = areal(usable.difference(shape))
            usable_m2 = usable.area
            losses[cause] = max(before_m2 - usable_m2, 0)
    return Clearing(
        setback=least_setback_m,
        inside_setback=inside_setback,
        keep_outs=_clipped(taken["keep_outs"], outline),
        walkways=_clipped(taken["walkways"], outline),
        usable=usable,
        losses=losses,
        access=access,
        shade=shade,
    )


def _has_one_setback(surface: Surface) -> bool:
    """Whether no preset and no key tells one edge from another."""
    return surface.settings.rules == "none" and not surface.roof.setbacks.model_fields_set


def _setbacks(surface: Surface, edges: Edges, access: Access) -> Floats:
    """A preset replaces the default setback, but never lessens one that the designer gave."""
    setbacks = np.fmax(stated_setbacks(surface, edges), access.setbacks)
    setbacks = np.where(np.isnan(setbacks), surface.roof.setback, setbacks)
    return np.zeros_like(setbacks) if surface.barred else setbacks


def _clipped(shape: BaseGeometry, outline: BaseGeometry) -> BaseGeometry:
    return NOTHING if is_nothing(shape) else areal(shape.intersection(outline))


def covers_of(surfaces: Sequence[Surface], neighbours: Sequence[Solid]) -> list[list[Surface | Solid]]:
    """For each roof, the roofs and neighbours that stand over part of it, so that no area is used twice.

    Of two roofs at one height, the smaller counts as the upper.
    """
    things: list[Surface | Solid] = [*surfaces, *neighbours]
    covers: list[list[Surface | Solid]] = [[] for _ in surfaces]
    if len(things) == 1:
        return covers
    outlines = np.array([thing.outline for thing in things])
    pairs = shapely.STRtree(outlines).query(outlines[: len(surfaces)], "intersects")
    # Most pairs only share an edge. Each is tried once, all together, before any is looked at closely.
    once = pairs[:, pairs[0] < pairs[1]]
    is_overlapping = shapely.area(shapely.intersection(*outlines[once])) > _LEAST_OVERLAP_M2 / 2
    overlapping = set(map(tuple, once.T[is_overlapping].tolist()))
    for lower, upper in pairs.T.tolist() if overlapping else ():
        if (min(lower, upper), max(lower, upper)) not in overlapping:
            continue
        roof = surfaces[lower]
        other = things[upper]
        overlap = roof.outline.intersection(other.outline)
        if overlap.area < _LEAST_OVERLAP_M2:
            continue
        spot = shapely.get_coordinates(overlap.representative_point())[0]
        top = other.top_at(spot) if isinstance(other, Solid) else other.plane.z_at(spot)
        above = float(top - roof.plane.z_at(spot))
        is_smaller = (round(other.outline.area, 6), upper) < (round(roof.outline.area, 6), lower)
        if above > SAME_HEIGHT or (abs(above) <= SAME_HEIGHT and is_smaller):
            covers[lower].append(other)
    return covers
