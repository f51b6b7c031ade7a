"""Laying out a whole site."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from roofplan.layout.notes import layout_assumptions, layout_findings, overlap_findings, why_empty
from roofplan.layout.result import Layout, Mask, Modules, RoofLayout
from roofplan.layout.roof_layout import Surroundings, fill_roof
from roofplan.layout.rules import coverage_limit, limits_coverage
from roofplan.layout.shade import Skyline, Walls, rack_tops
from roofplan.layout.surfaces import Surface, neighbours_of, surfaces_of
from roofplan.layout.target import Strings, choose
from roofplan.layout.usable import covers_of
from roofplan.site.findings import Finding, Progress, no_progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.solar.exposure import exposure

Score = Callable[[Layout], Floats]


def lay_out(
    site: Site,
    *,
    target: int | None = None,
    strings: Strings | None = None,
    score: Score | None = None,
    progress: Progress = no_progress,
) -> Layout:
    """Place `target` modules; by default the site's `layout.modules` or `layout.kwp`, or else all that fit.

    When more fit than are wanted, `score` values each module of the full layout, and the best are kept.
    """
    surfaces = surfaces_of(site)
    target = target if target is not None else stated_target(site)
    stated_length = site.layout.string_length
    strings = Strings(stated_length, stated_length) if stated_length else strings or Strings()

    def cut_to(full: Layout, count: int | None) -> Layout:
        if count is None or count >= full.module_count:
            return full
        if count == 0:
            return full.keeping(np.zeros(full.module_count, bool))
        scores = score(full) if score else _exposures(site, full)
        min_runs = [surface.settings.min_run for surface in surfaces]
        return full.keeping(choose(full, count, scores=scores, strings=strings, min_runs=min_runs))

    layout = _fill_site(site, surfaces, progress, wide_ridge=False)
    lawful = _within_coverage(layout, surfaces)
    if lawful < layout.module_count:
        # Past a share of the roof the ridge setback doubles, so the fuller layout is not always the wider one.
        wide = _fill_site(site, surfaces, progress, wide_ridge=True)
        if wide.module_count <= lawful:
            layout = _recounted(cut_to(layout, lawful))
        elif target is None or target > lawful:
            layout = wide
        else:
            layout = replace(layout, lawful_capacity=wide.module_count)
    layout = replace(cut_to(layout, target), target=target)
    findings = (*layout.findings, *layout_findings(site, layout, surfaces))
    return replace(layout, findings=findings, assumptions=tuple(layout_assumptions(site, layout, surfaces)))


def stated_target(site: Site) -> int | None:
    if site.layout.kwp:
        return max(math.ceil(site.layout.kwp * 1000 / site.module.power - 1e-9), 1)
    return site.layout.modules


def _fill_site(site: Site, surfaces: list[Surface], progress: Progress, *, wide_ridge: bool) -> Layout:
    neighbours = neighbours_of(site)
    skyline, covers = Skyline.of_site(surfaces, neighbours), covers_of(surfaces, neighbours)
    roofs: dict[int, RoofLayout] = {}
    modules: dict[int, Modules] = {}
    racks: dict[int, Walls] = {}
    findings: list[Finding] = []
    # Racks shade the roofs beside them too, and mostly those further from the equator.
    order = sorted(range(len(surfaces)), key=lambda i: math.copysign(1, site.latitude) * surfaces[i].outline.centroid.y)
    beside = _within_rack_shadow(surfaces)
    for done, index in enumerate(order):
        progress("Packing roofs", done, len(order))
        placed = Skyline([racks[other] for other in beside[index] if other in racks])
        around = Surroundings(surfaces, covers[index], [skyline, placed], wide_ridge)
        roofs[index], modules[index], notes = fill_roof(site, index, around)
        findings += [*notes, *overlap_findings(surfaces[index], covers[index])]
        if beside[index] and roofs[index].rack.rise and len(modules[index]):
            racks[index] = rack_tops(modules[index], surfaces[index].plane)
    for index in order:
        racks.pop(index, None)
        later = [racks[other] for other in beside[index] if other in racks]
        modules[index] = _unshaded(site, surfaces[index], roofs[index], modules[index], Skyline(later))
    in_order = range(len(surfaces))
    layout = Layout(site.module, tuple(roofs[i] for i in in_order), _joined([modules[i] for i in in_order]), neighbours)
    kept, notes = _not_removed(layout, surfaces)
    layout = _recounted(replace(layout.keeping(kept), findings=(*findings, *notes)))
    explained = [
        roof if roof.capacity else replace(roof, reason=why_empty(roof, surface)[0])
        for roof, surface in zip(layout.roofs, surfaces, strict=True)
    ]
    return replace(layout, roofs=tuple(explained))


def _within_rack_shadow(surfaces: Sequence[Surface]) -> list[list[int]]:
    """For each roof, the others near enough for the racks of one to shade the other."""
    outlines = [surface.outline for surface in surfaces]
    reach = max(
        2.5 * surface.settings.modules_high / math.tan(math.radians(surface.settings.min_sun_altitude))
        for surface in surfaces
    )
    beside: list[list[int]] = [[] for _ in surfaces]
    for one, other in shapely.STRtree(outlines).query(outlines, "dwithin", distance=reach).T.tolist():
        if one != other:
            beside[one].append(other)
    return beside


def _unshaded(site: Site, surface: Surface, roof: RoofLayout, modules: Modules, skyline: Skyline) -> Modules:
    if not len(modules) or (shade := skyline.shade_on(surface, site.latitude, rise=roof.rack.rise)).is_empty:
        return modules
    normal = surface.plane.normal
    feet = modules.corners - np.multiply.outer((modules.corners - surface.plane.origin) @ normal, normal)
    modules = modules.take(np.logical_not(shapely.intersects(shade, shapely.polygons(feet[..., :2]))))
    return modules.take(np.bincount(modules.run)[modules.run] >= surface.settings.min_run)


def _joined(parts: Sequence[Modules]) -> Modules:
    first_runs = np.cumsum([0, *(len(part) for part in parts[:-1])])
    corners, roof, row = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("corners", "roof", "row")
    )
    return Modules(
        corners, roof, row, np.concatenate([p.run + first for p, first in zip(parts, first_runs, strict=True)])
    )


def _not_removed(layout: Layout, surfaces: Sequence[Surface]) -> tuple[Mask, list[Finding]]:
    kept, findings = np.ones(layout.module_count, bool), []
    for roof in {id(surface.roof): surface.roof for surface in surfaces if surface.roof.remove}.values():
        own = np.isin(layout.modules.roof, [i for i, surface in enumerate(surfaces) if surface.roof is roof])
        faces = shapely.polygons(layout.modules.corners[own, :, :2])
        for x, y in roof.remove:
            hit = shapely.intersects_xy(faces, x, y)
            kept[np.flatnonzero(own)[hit]] = False
            if not hit.any():
                message = f"No module of roof '{roof.name}' covers ({x:g}, {y:g}), so none was removed there."
                findings.append(Finding("nothing-removed", "warning", message, "Take the point from the drawing."))
    return kept, findings


def _recounted(layout: Layout) -> Layout:
    counts = np.bincount(layout.modules.roof, minlength=len(layout.roofs)).tolist()
    return replace(layout, roofs=tuple(replace(r, capacity=n) for r, n in zip(layout.roofs, counts, strict=True)))


def _within_coverage(layout: Layout, surfaces: Sequence[Surface]) -> int:
    """The most modules that the narrow ridge setback allows."""
    limited = [
        (s, roof) for s, roof in zip(surfaces, layout.roofs, strict=True) if limits_coverage(s) and roof.capacity
    ]
    if not limited:
        return layout.module_count
    allowed = min(coverage_limit(surface) for surface, _ in limited) * sum(roof.outline.area for roof in layout.roofs)
    return int(allowed / (layout.module.area * layout.modules.normals[:, 2].max()))


def _exposures(site: Site, layout: Layout) -> Floats:
    _, first, facing = np.unique(
        layout.modules.tilts * 1e7 + layout.modules.azimuths, return_index=True, return_inverse=True
    )
    return np.array([exposure(site.latitude, normal) for normal in layout.modules.normals[first]])[facing]
