"""The layout at a glance, with north up."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from roofplan.writers.drawing import captions, pens
from roofplan.writers.drawing.annotation import labels
from roofplan.writers.drawing.annotation.dimensions import Dimensioner
from roofplan.writers.drawing.annotation.label_placer import LabelPlacer
from roofplan.writers.drawing.annotation.roof_sizes import roof_sizes
from roofplan.writers.drawing.annotation.symbols import legend_entries, north_arrow, scale_bar, swatch
from roofplan.writers.drawing.lettering import MEDIUM, shortened, text_width, wrapped
from roofplan.writers.drawing.light_scale import HEIGHT_MM, LightScale
from roofplan.writers.drawing.marks import RIGHT, Lines, Mark, Text, line
from roofplan.writers.drawing.measures import Scale, length_text
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.shapes import Box
from roofplan.writers.drawing.underlay import Underlay, underlay_of
from roofplan.writers.drawing.views import Sheet, View, extent

_WIDTH_MM = 254.0
_EDGE_MM = 9.0
_FOOTER_MM = 24.0
_SURROUND_MM = 13.0
_WIDEST_LINE_M = 0.7  # on the ground: on a town's scale, the roofs' edges would hide their modules


@dataclass(frozen=True, eq=False)
class Picture:
    view: View
    module_pen: pens.Pen
    marks: list[Mark]
    """The labels, and the legend, scale bar and north arrow under the view."""
    underlay: Underlay
    light: LightScale | None = None
    width: float = _WIDTH_MM


def picture_of(geometry: PlanGeometry) -> Picture:
    reach = Box.around(geometry.points)
    neighbours = [shapely.get_coordinates(solid.outline) for solid in geometry.layout.neighbours]
    near = [points for points in neighbours if reach.grown(reach.size.max() / 2).holds(points).all()]
    centre, size = extent(np.concatenate([geometry.points, *near]), 0)
    zoom = min((_WIDTH_MM - 2 * (_EDGE_MM + _SURROUND_MM)) / size[0], 170 / size[1])
    light = LightScale.of(geometry.plan)
    bottom = _FOOTER_MM + (HEIGHT_MM if light else 0)
    box = Box(_EDGE_MM, bottom, _WIDTH_MM - _EDGE_MM, bottom + max(size[1] * zoom, 20) + 2 * _SURROUND_MM)
    view = View(box, centre, Scale(1000 / zoom, ""))
    module = replace(pens.DARK_MODULE, width=min(0.2, 0.06 * zoom * geometry.layout.module.width))
    underlay = _with_lines_up_to(_WIDEST_LINE_M * zoom, underlay_of(geometry, view))
    marks = [*_annotation(geometry, view), *underlay.caption]
    if light:
        module = replace(module, width=module.width * 0.6, legend="")
    drawn = view.seen([*underlay.roof_lines, replace(geometry.module_lines, pen=module), *geometry.hidden_lines])
    marks += _footer(geometry, view, [*(mark for mark in marks if isinstance(mark, Lines)), *drawn])
    if light:
        marks += light.legend(_EDGE_MM, _FOOTER_MM)
    return Picture(view, module, marks, underlay, light)


def _with_lines_up_to(width_mm: float, underlay: Underlay) -> Underlay:
    thinned = [
        replace(lines, pen=replace(lines.pen, width=width_mm)) if lines.pen.width > width_mm else lines
        for lines in underlay.roof_lines
    ]
    return replace(underlay, roof_lines=thinned)


def titled_picture(geometry: PlanGeometry) -> Sheet:
    picture = picture_of(geometry)
    heading, height = _heading(geometry, picture.view.box.top)
    modules = replace(geometry.module_lines, pen=picture.module_pen)
    model_space = [*picture.underlay.roof_lines, *(picture.light.coloured(modules) if picture.light else [modules])]
    model_space += geometry.hidden_lines
    return Sheet(
        "",
        "Layout",
        size=(_WIDTH_MM, height),
        marks=[*picture.marks, *heading],
        view=picture.view,
        geometry=model_space,
        background=picture.underlay.raster,
    )


def _annotation(geometry: PlanGeometry, view: View) -> list[Mark]:
    placer = LabelPlacer(view.box)
    dimensioner = Dimensioner(placer, geometry.units, MEDIUM, is_rough=True)
    roof_sizes(geometry, view, dimensioner)
    names = [*labels.roof_names(geometry, view, placer), *labels.obstacle_names(geometry, view, placer)]
    return [*dimensioner.drawn, *names]


def _summary(geometry: PlanGeometry) -> str:
    layout = geometry.layout
    units = geometry.units
    parts = [f"Roof {captions.roof_area_text(layout, units)}", f"{layout.module.power:g} W modules"]
    if len(racks := {captions.rack_text(rows.roof) for rows in geometry.rows}) == 1:
        roof = geometry.rows[0].roof
        parts += racks
        if roof.rack.mounting.is_raised:
            parts += [f"least pitch {length_text(roof.rack.pitch, units)}", captions.hours_text(roof)]
    return " · ".join(parts)


def _heading(geometry: PlanGeometry, bottom: float) -> tuple[list[Mark], float]:
    """The title and the lines under it, and the height of the whole picture."""
    width = _WIDTH_MM - 2 * _EDGE_MM
    plan = geometry.plan
    notes = [(note, pens.QUIET) for note in [_summary(geometry), *captions.remarks(plan)[:3]]]
    notes += [(fault, pens.ALERT) for fault in captions.faults(plan)[:2]]
    lines = [(words, pen) for note, pen in notes for words in wrapped(note, width, MEDIUM, most=3)]
    ys = bottom + 3 + 4.2 * np.arange(len(lines))[::-1]
    marks: list[Mark] = [Text(words, (_EDGE_MM, y), MEDIUM, pen=pen) for (words, pen), y in zip(lines, ys, strict=True)]
    pen = pens.ALERT if captions.faults(plan) else pens.MODULE
    result = Text(captions.headline(geometry.layout), (_WIDTH_MM - _EDGE_MM, ys[0] + 7.5), 4, RIGHT, pen=pen, bold=True)
    name = shortened(plan.site.name, width - result.width - 6, 4, bold=True)
    return [*marks, result, Text(name, (_EDGE_MM, ys[0] + 7.5), 4, bold=True)], ys[0] + 17


def _footer(geometry: PlanGeometry, view: View, drawn: list[Lines]) -> list[Mark]:
    marks: list[Mark] = [line(pens.FAINT, (_EDGE_MM, _FOOTER_MM - 1), (_WIDTH_MM - _EDGE_MM, _FOOTER_MM - 1))]
    x, y = _EDGE_MM, _FOOTER_MM - 7
    for entry in legend_entries(drawn):
        width = text_width(entry.pen.legend, MEDIUM) + 14
        if x + width > _WIDTH_MM - 76:
            x, y = _EDGE_MM, y - 5
        marks += swatch(entry, (x, y), MEDIUM)
        x += width
    marks += scale_bar((_WIDTH_MM - 74, 9), 44, view.scale.mm_per_metre, geometry.units, MEDIUM)
    return [*marks, *north_arrow((_WIDTH_MM - _EDGE_MM - 6, 10), 0)]
