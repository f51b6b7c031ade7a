"""One roof, from its surface to the most modules that it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.rules import limits_coverage
from roofplan.layout.clearances.shade import Skyline, parapet_tops
from roofplan.layout.clearances.shade_loss import ShadeGauge
from roofplan.layout.clearances.usable import Clearing
from roofplan.layout.clearances.walkways import SharedPaths
from roofplan.layout.filling.fill import Filling, fill
from roofplan.layout.filling.plane_bound import PlaneBound
from roofplan.layout.filling.plane_filler import PlaneFiller
from roofplan.layout.filling.site_paths import PlanePaths
from roofplan.layout.modules import Modules
from roofplan.layout.notes import mean_exposure
from roofplan.layout.packer.slots import Runs
from roofplan.layout.result import RoofLayout, Solid
from roofplan.layout.roofs.plane import RowFrame
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.selection.islands import islands_of, on_islands
from roofplan.layout.shapes import areal, is_nothing, merged, spot_in
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.solar.sky import SkySource
from roofplan.solar.window import SunWindow

_GRAZING_SUN = 0.02  # the cosine of incidence below which a module counts as unlit
_LEAST_OVERLAP_M2 = 1e-4
_ON_PIN_M = 0.01


@dataclass(frozen=True, eq=False)
class RoofContext:
    """What the rest of the site does to one roof."""

    surfaces: Sequence[Surface]
    covers: Sequence[Surface | Solid]
    skylines: Sequence[Skyline]
    wide_ridge: bool
    is_alone: bool
    """Whether no other roof is within reach of its racks' shadows."""
    paths: PlanePaths
    sky: SkySource


def fill_roof(site: Site, index: int, around: RoofContext) -> tuple[RoofLayout, Modules, list[Finding]]:
    surface = around.surfaces[index]
    settings = surface.settings
    paths = around.paths
    filler = PlaneFiller(
        site,
        surface,
        surfaces=around.surfaces,
        covers=around.covers,
        skylines=around.skylines,
        paths=paths.fixed,
        wide_ridge=around.wide_ridge,
    )
    window = filler.window
    gauge = ShadeGauge.of(surface, () if settings.max_shade is None else around.skylines, around.sky)
    is_measured = len(gauge.tops) > 0
    if is_measured:
        from roofplan.layout.filling.shade_limit import fullest_within

        filling, clearing = fullest_within(settings.max_shade or 0, filler, gauge, paths.shared)
    else:
        filling = filler.fullest(filler.racks, paths.shared)
        clearing = filler.clearing_for(filling.rack)
    modules = filling.modules(index)
    if left_empty := _too_dim(site, surface, modules):
        filling = replace(filling, runs=Runs.joined([]))
        modules = filling.modules(index)

    own = surface.plane.frame()
    # A limit on shade is no keep-out: the bound on the count is that of the roof with its shaded parts.
    bound = PlaneBound(surface, filling)
    if is_measured:
        filling = replace(filling, usable=areal(filling.usable.difference(filling.frame.from_plan(clearing.shade))))
    interval_paths_m2 = max(clearing.usable.area - filling.usable.area, 0)
    inside_setback = own.to_plan(clearing.inside_setback)
    is_all_usable = filling.usable is clearing.inside_setback and filling.frame.axes is own.axes
    walkways = _walkways(surface, clearing, filling, paths.shared)
    roof = RoofLayout(
        name=surface.name,
        plane=surface.plane,
        outline=surface.outline,
        area=surface.area,
        setback=clearing.setback,
        parapet=surface.roof.parapet if surface.roof.is_one_plane else 0,
        obstacles=surface.obstacles,
        inside_setback=inside_setback,
        shadows=clearing.shade,
        walkways=walkways,
        keep_outs=_in_plan(clearing.keep_outs, own),
        usable=areal(inside_setback if is_all_usable else filling.frame.to_plan(filling.usable)),
        rack=filling.rack,
        hours=None if surface.has_given_pitch else settings.hours,
        min_sun_altitude=settings.min_sun_altitude,
        capacity=len(modules),
        most_modules=bound.most_modules,
        losses=clearing.losses | {"walkways": clearing.losses["walkways"] + interval_paths_m2},
        rule=clearing.access.rule,
        ballast=settings.ballast,
        load_limit=surface.roof.load_limit,
        row_gap_area=filling.row_gap_area,
        parapet_tops=parapet_tops(surface),
        left_empty=left_empty,
        may_mix=bound.may_mix,
        is_barred=surface.barred is not None,
        max_shade=settings.max_shade,
        covers=tuple(cover.outline for cover in around.covers),
        wind=surface.wind,
        framing=surface.roof.framing,
        racking=site.racking.on_roof(surface.roof.racking),
        islands=islands_of(inside_setback, walkways, surface.in_the_way),
        cross_paths=surface.cross_paths,
        has_perimeter_path=settings.rules == "ifc-commercial",
    )
    if around.is_alone and not is_measured and _may_go_on_grid(surface):
        roof = roof.but(on_grid=partial(_on_grid, surface, clearing, window, paths.shared, roof, index))
    findings = [
        *paths.fixed.findings,
        *clearing.access.findings,
        *_idle_pins(surface, filling),
        *_blocked_paths(surface, filling, paths.shared),
        *_own_shade(surface, modules, window),
    ]
    return roof, on_islands(modules, roof), findings


def _on_grid(
    surface: Surface, clearing: Clearing, window: SunWindow, shared: SharedPaths | None, roof: RoofLayout, index: int
) -> Modules:
    """Not a closure, so that a second core can send it back."""
    gridded = replace(surface, settings=surface.settings.model_copy(update={"pattern": "grid"}))
    return on_islands(fill(gridded, clearing, roof.rack, window, shared).modules(index), roof)


def _walkways(surface: Surface, clearing: Clearing, filling: Filling, shared: SharedPaths | None) -> BaseGeometry:
    """Every path on the plane, as seen from above."""
    own = surface.plane.frame()
    fixed = _in_plan(clearing.walkways, own)
    at_intervals = []
    if not is_nothing(filling.walkways):
        inside_setback = areal(own.to_plan(clearing.inside_setback))
        at_intervals.append(areal(filling.frame.to_plan(filling.walkways)).intersection(inside_setback))
    if shared:
        # These run on through the setbacks, to meet their other half on the next plane.
        at_intervals += [areal(path.intersection(surface.outline)) for path in shared.paths]
    return areal(merged([areal(fixed), *at_intervals])) if at_intervals else fixed


def _in_plan(shape: BaseGeometry, frame: RowFrame) -> BaseGeometry:
    return shape if is_nothing(shape) else frame.to_plan(shape)


def _may_go_on_grid(surface: Surface) -> bool:
    is_overruled = surface.settings.pattern or surface.roof.pin_rows or surface.roof.remove
    return surface.mounting.is_raised and not is_overruled and not limits_coverage(surface)


def _too_dim(site: Site, surface: Surface, modules: Modules) -> str | None:
    if not surface.settings.min_exposure or not len(modules):
        return None
    share = mean_exposure(site.latitude, modules)
    if share >= surface.settings.min_exposure:
        return None
    return f"it gets about {share:.0%} of the best orientation's light."


def _own_shade(surface: Surface, modules: Modules, window: SunWindow) -> list[Finding]:
    if not len(modules) or not surface.plane.slope:
        return []
    suns = window.vectors.reshape(-1, 3)
    behind_roof = suns[suns @ surface.plane.normal < 0]
    faces = modules.normals[[0, -1]]  # an east-west rack has two
    if not (behind_roof @ faces.T > _GRAZING_SUN).any():
        return []
    hours = "the shade-free hours" if surface.settings.max_shade is None else "the hours that set the pitch"
    message = f"At times within {hours} the sun is behind roof '{surface.name}', which then shades its racks."
    return [Finding("sun-behind-roof", "warning", message, "Mount flush, or shorten the hours.").at(surface.name)]


def _blocked_paths(surface: Surface, filling: Filling, shared: SharedPaths | None) -> list[Finding]:
    strips: list[BaseGeometry] = list(shared.paths) if shared else []
    if not is_nothing(filling.walkways):
        strips.append(areal(filling.frame.to_plan(filling.walkways)))
    if not strips:
        return []
    paths = merged(strips)
    blocking = [solid for solid in surface.obstacles if solid.outline.intersection(paths).area > _LEAST_OVERLAP_M2]
    if not blocking:
        return []
    others = f" and {len(blocking) - 1} more" if len(blocking) > 1 else ""
    message = f"A straight walkway across roof '{surface.name}' cannot miss '{blocking[0].name}'{others}."
    remedy = "Draw a way round as a [[roof.walkway]]."
    return [Finding("path-blocked", "warning", message, remedy).at(spot_in(blocking[0].outline))]


def _idle_pins(surface: Surface, filling: Filling) -> list[Finding]:
    findings = []
    for x, y in surface.roof.pin_rows:
        row_y = filling.frame.flatten(np.array([x, y]))[1]
        has_row = (abs(filling.runs.y - row_y) < _ON_PIN_M).any()
        if shapely.intersects_xy(surface.outline, x, y) and not has_row:
            message = f"No module fits in the row pinned at ({x:g}, {y:g})."
            findings.append(Finding("pin-empty", "warning", message, "Move the pin.").at((x, y)))
    return findings
