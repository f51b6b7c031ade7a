"""The layout to pan and zoom: the same picture as layout.png, with each module an element of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from roofplan.site.frame import Floats
from roofplan.site.wording import counted
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.backends import svg
from roofplan.writers.drawing.light_scale import LightScale
from roofplan.writers.drawing.marks import Lines
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.shapes import Box
from roofplan.writers.drawing.sheets.picture import picture_of
from roofplan.writers.drawing.views import View
from roofplan.writers.report.blocks import Map, ModuleGroup

_LEAST_LOSS_SHOWN = 0.001


def site_map(geometry: PlanGeometry) -> Map:
    picture = picture_of(geometry)
    view = picture.view
    box = Box(0, 0, picture.width, view.box.top)
    groups = list(_groups(geometry, view, picture.module_pen.width, picture.light))
    raster = picture.underlay.raster
    under = svg.clipped(view.seen(picture.underlay.roof_lines), view.box, raster and raster.moved(view.to_paper))
    return Map(
        view_box=svg.view_box(box),
        under=under,
        groups=groups,
        line_width=round(picture.module_pen.width, 4),
        over=svg.elements([*view.seen(geometry.hidden_lines), *picture.marks]),
    )


def _groups(geometry: PlanGeometry, view: View, line_width: float, scale: LightScale | None) -> Iterator[ModuleGroup]:
    layout = geometry.layout
    wiring = geometry.wiring
    corners = view.to_paper(layout.modules.corners)
    production = geometry.plan.production
    yields = [f", {kwh:,.0f} kWh a year" for kwh in production.module_kwh] if production else [""] * len(corners)
    light = geometry.plan.module_light
    losses = light.shade_loss if light else np.zeros(len(corners))
    shade = [f", {loss:.1%} of its light lost to shade" if loss >= _LEAST_LOSS_SHOWN else "" for loss in losses]
    fills = np.array(scale.colours)[scale.steps].tolist() if scale else [""] * len(corners)

    def described(indices: np.ndarray) -> list[tuple[str, str, str]]:
        return [(f"Module {i + 1}{yields[i]}{shade[i]}", svg.points_text(corners[i]), fills[i]) for i in indices]

    unwired = np.ones(len(corners), dtype=bool)
    cables = {cable.source: cable for cable in wiring.cables} if wiring else {}
    for string, path in zip(wiring.strings if wiring else (), geometry.string_paths, strict=True):
        unwired[string.modules] = False
        about = [
            f"String {string.id}: {counted(len(string.modules), 'module')} to {string.device}, input {string.input}",
            f"{string.voltage_name} {string.voc_cold:,.0f} V, limit {string.max_voltage:,.0f} V",
            f"Roof: {wiring.roofs_of(string) if wiring else ''}",
        ]
        routes: dict[pens.Pen, Floats | None] = {pens.NOTE: path}
        if cable := cables.get(string.id):
            routes |= {pens.POSITIVE_LEAD: cable.route, pens.NEGATIVE_LEAD: cable.return_route}
        lines = [
            Lines(replace(pen, width=3 * line_width), [view.to_paper(route)])
            for pen, route in routes.items()
            if route is not None
        ]
        yield ModuleGroup(string.id, "\n".join(about), described(string.modules), svg.elements(lines))
    for index in np.unique(layout.modules.roof[unwired]):
        mine = np.flatnonzero(unwired & (layout.modules.roof == index))
        yield ModuleGroup("", f"Roof: {layout.roofs[index].name}", described(mine), Markup())
