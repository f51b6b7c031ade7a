"""Every roof of a site packed full, before strings or a target have their say."""

import math
from collections.abc import Container, Sequence
from functools import cache, partial

import numpy as np
import shapely

from roofplan.layout.clearances.building import TOUCHING_M
from roofplan.layout.clearances.casters import Walls
from roofplan.layout.clearances.rules import limits_coverage
from roofplan.layout.clearances.shade import Skyline, rack_tops
from roofplan.layout.clearances.shade_loss import Surroundings
from roofplan.layout.clearances.usable import covers_of
from roofplan.layout.filling.reuse import Filled, Reuse
from roofplan.layout.filling.roof_layout import RoofContext
from roofplan.layout.filling.site_paths import site_paths
from roofplan.layout.memory import RECENT
from roofplan.layout.modules import Mask, Modules
from roofplan.layout.notes import overlap_findings, why_empty
from roofplan.layout.result import Layout, RoofLayout, Solid
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.roofs.surfaces import neighbours_of
from roofplan.layout.shapes import clusters
from roofplan.site.findings import Finding, Progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.solar.sky import SkySource

_RULES_REACH_M = 2 * TOUCHING_M  # a preset looks for the next plane this far past an edge


def fill_site(
    site: Site, surfaces: list[Surface], progress: Progress, *, wide_ridges: Container[int], sky: SkySource
) -> Layout:
    neighbours = neighbours_of(site)
    reuse = Reuse(site, surfaces)
    skyline = Skyline.of_site(surfaces, neighbours, reuse.fingerprints)
    skylines = skyline.near_each(surfaces)
    covers = _covers(surfaces, neighbours, reuse)
    buildings = _ruled_buildings(surfaces)
    roofs: dict[int, RoofLayout] = {}
    modules: dict[int, Modules] = {}
    racks: dict[int, Walls] = {}
    findings: list[Finding] = []
    order = _equator_first(surfaces, site.latitude)
    surroundings = Surroundings(surfaces, skyline, sky)
    beside = surroundings.beside
    paths = site_paths(site, surfaces, covers, skylines, reuse.step)

    def filled(index: int) -> Filled:
        surface = surfaces[index]
        placed = Skyline([racks[other] for other in beside[index] if other in racks])
        around = RoofContext(
            surfaces=buildings[index],
            covers=covers[index],
            skylines=[skylines[index], placed.near(surface)],
            wide_ridge=index in wide_ridges and limits_coverage(surface),
            is_alone=surface.mounting.is_raised and not beside[index],
            paths=paths[index],
            sky=sky,
        )
        return reuse.filled(surface, index, around)

    with RECENT.filled_ahead(filled, order) as indices:
        for done, index in enumerate(indices):
            progress("Packing roofs", done, len(order))
            roofs[index], modules[index], notes = filled(index)
            findings += [*notes, *overlap_findings(surfaces[index], covers[index])]
            if beside[index] and roofs[index].rack.rise and len(modules[index]):
                racks[index] = rack_tops(modules[index], surfaces[index].plane)
    later = dict(racks)
    for index in order:
        later.pop(index, None)
        surface, roof = surfaces[index], roofs[index]
        if not (len(modules[index]) and any(other in later for other in beside[index])):
            continue
        if roof.max_shade is None:
            newer = Skyline([later[other] for other in beside[index] if other in later])
            reads = surface, roof.rack.rise, modules[index].corners, newer.things
            work = partial(_in_shade, site, surface, roof.rack.rise, modules[index].corners, newer)
            shaded = reuse.step("in shade", reads, work, size=len(modules[index]))
        else:
            every = Skyline([racks[other] for other in beside[index] if other in racks])
            shaded = surroundings.light_at(index, modules[index].corners, every)[1] > roof.max_shade
        modules[index] = _without(shaded, modules[index], surface, roof)
    in_order = range(len(surfaces))
    kept, notes = _not_removed(Modules.joined([modules[index] for index in in_order]), surfaces)
    counts = np.bincount(kept.roof, minlength=len(surfaces)).tolist()
    described = tuple(_described(roofs[index], surfaces[index], index, counts[index]) for index in in_order)
    return Layout(
        site.module, described, kept, neighbours, findings=(*findings, *notes), light_meter=surroundings.light_on
    )


def _equator_first(surfaces: list[Surface], latitude: float) -> list[int]:
    """Racks shade the roofs beside them too, and mostly those further from the equator."""
    if len(surfaces) == 1:
        return [0]
    northings = shapely.get_y(shapely.centroid([surface.outline for surface in surfaces]))
    return list(np.argsort(math.copysign(1, latitude) * northings, kind="stable").tolist())


def _covers(surfaces: list[Surface], neighbours: Sequence[Solid], reuse: Reuse) -> list[list[Surface | Solid]]:
    things: list[Surface | Solid] = [*surfaces, *neighbours]

    def by_number() -> list[list[int]]:
        number = {thing: index for index, thing in enumerate(things)}
        return [[number[cover] for cover in covers] for covers in covers_of(surfaces, neighbours)]

    reads = [surface.outline for surface in surfaces], [surface.plane for surface in surfaces], neighbours
    return [[things[index] for index in over] for over in reuse.step("covers", reads, by_number)]


def _ruled_buildings(surfaces: list[Surface]) -> list[list[Surface]]:
    """For each plane, those whose shapes its preset of rules may look at: its building's, or only its own."""
    groups = [[surface] for surface in surfaces]
    if len(surfaces) > 1 and any(surface.settings.rules != "none" for surface in surfaces):
        for indices in clusters([surface.outline for surface in surfaces], _RULES_REACH_M):
            building = [surfaces[index] for index in indices]
            for index in indices:
                if surfaces[index].settings.rules != "none":
                    groups[index] = building
    return groups


def _described(roof: RoofLayout, surface: Surface, index: int, count: int) -> RoofLayout:
    reason = None if count else why_empty(roof, surface)[0]
    return roof.but(
        capacity=count,
        reason=reason,
        min_run=surface.settings.min_run,
        of_roof=surface.roof.name or "",
        listed=surface.listed,
        worked=index,
        on_grid=cache(roof.on_grid) if roof.on_grid else None,
    )


def _in_shade(site: Site, surface: Surface, rise: float, corners: Floats, skyline: Skyline) -> Mask:
    shade = skyline.shade_on(surface, site.latitude, rise=rise)
    normal = surface.plane.normal
    feet = corners - np.multiply.outer((corners - surface.plane.origin) @ normal, normal)
    return np.asarray(shapely.intersects(shade, shapely.polygons(feet[..., :2])))


def _without(shaded: Mask, modules: Modules, surface: Surface, roof: RoofLayout) -> Modules:
    """The rest of their cross-sections go with the shaded modules, and so do runs that are left too short."""
    if not shaded.any():
        return modules
    section = modules.cross_sections(roof.row_axes[0])
    modules = modules.take(~np.isin(section, section[shaded]))
    return modules.take(np.bincount(modules.run)[modules.run] >= surface.settings.min_run)


def _not_removed(modules: Modules, surfaces: Sequence[Surface]) -> tuple[Modules, list[Finding]]:
    removing = {id(surface.roof): surface.roof for surface in surfaces if surface.roof.remove}
    if not removing:
        return modules, []
    kept = np.ones(len(modules), bool)
    missed: dict[tuple[float, float], str | None] = {}
    used = set()
    for roof in removing.values():
        own = np.isin(modules.roof, [i for i, surface in enumerate(surfaces) if surface.roof is roof])
        faces = shapely.polygons(modules.corners[own, :, :2])
        for point in roof.remove:
            hit = shapely.intersects_xy(faces, *point)
            kept[np.flatnonzero(own)[hit]] = False
            missed.setdefault(point, roof.name)
            if hit.any():
                used.add(point)  # all the roofs of one file share their points
    return modules.take(kept), [_nothing_removed(point, name) for point, name in missed.items() if point not in used]


def _nothing_removed(point: tuple[float, float], roof: str | None) -> Finding:
    message = f"No module of roof '{roof}' covers ({point[0]:g}, {point[1]:g}), so none was removed there."
    return Finding("nothing-removed", "warning", message, "Take the point from the drawing.").at(point)
