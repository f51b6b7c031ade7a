"""layout.dxf: the site in model space, and the sheets in paper space."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf import const

from roofplan.plan import Plan
from roofplan.site.findings import Progress, no_progress
from roofplan.site.frame import DrawingFrame, Floats
from roofplan.site.units import INSUNITS
from roofplan.writers.drawing import captions, pens
from roofplan.writers.drawing.annotation import labels
from roofplan.writers.drawing.annotation.dimensions import Dimensioner
from roofplan.writers.drawing.annotation.label_placer import LabelPlacer
from roofplan.writers.drawing.annotation.roof_sizes import roof_sizes
from roofplan.writers.drawing.annotation.setting_out import set_out
from roofplan.writers.drawing.annotation.symbols import north_arrow
from roofplan.writers.drawing.annotation.wiring_labels import wiring_labels
from roofplan.writers.drawing.backends.cad import Painter, add_tables
from roofplan.writers.drawing.backends.cad_file import CadFile
from roofplan.writers.drawing.backends.cad_image import IMAGE_LAYER, add_image, image_path
from roofplan.writers.drawing.lettering import shortened
from roofplan.writers.drawing.marks import Dimension, Lines, Mark, Text
from roofplan.writers.drawing.measures import Scale
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.racking.cad import paint_racking
from roofplan.writers.drawing.racking.lines import wind_lines
from roofplan.writers.drawing.shapes import Box, Transform
from roofplan.writers.drawing.sheets.drawing_set import sheets_of
from roofplan.writers.drawing.sheets.layout import legible_scale
from roofplan.writers.drawing.underlay import FADE, Underlay, underlay_of
from roofplan.writers.drawing.views import Sheet, View, extent

_STEP = "Writing the DXF"
_SURROUND_MM = 35.0
"""Paper left round the roof in model space, for dimensions and the title."""
_MODEL_LAYERS = ("ROOF", "PV-MODULES", "PV-STRINGS", "PV-CABLES", "PV-RAILS", "PV-FITTINGS", "PV-FIXINGS")
_INCH_BASED_UNITS = tuple(INSUNITS[name] for name in ("in", "ft", "yd", "us-ft"))


def write_dxf(
    plan: Plan,
    path: Path,
    *,
    geometry: PlanGeometry | None = None,
    sheets: list[Sheet] | None = None,
    progress: Progress = no_progress,
) -> None:
    """In the units and coordinates of the drawing that the outline came from, else in the site's frame."""
    geometry = geometry or PlanGeometry.of(plan)
    frame = plan.site.origin.drawing or DrawingFrame()
    to_drawing = Transform(scale=1 / frame.metres_per_unit, angle=-frame.north, shift=frame.origin)
    with _fixed_stamps():
        document = _new_document(frame)
        file = CadFile(document)
        sheets = sheets or sheets_of(geometry, progress)
        progress(_STEP, 0, len(sheets) + 1)
        view = _model_view(geometry, sheets, to_drawing.angle)
        underlay = _model_underlay(geometry, sheets, view)
        if underlay.raster:
            add_image(document, underlay.raster.moved(to_drawing), image_path(path, plan.site.origin.inputs), FADE)
        _model_space(file, geometry, view, to_drawing, underlay)
        for done, sheet in enumerate(sheets, 1):
            _paper_space(file, sheet, geometry, to_drawing)
            progress(_STEP, done, len(sheets) + 1)
        document.layouts.delete("Layout1")
        # The order of the classes would otherwise follow Python's hash seed.
        document.classes.add_required_classes(document.dxfversion)
        document.classes.classes = dict(sorted(document.classes.classes.items()))
        file.save(path)


@contextmanager
def _fixed_stamps() -> Iterator[None]:
    """Keep the clock and random ids out of the file."""
    before = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before


def _new_document(frame: DrawingFrame) -> Drawing:
    document = ezdxf.new("R2013")
    document.header["$INSUNITS"] = frame.insunits
    document.header["$MEASUREMENT"] = int(frame.insunits not in _INCH_BASED_UNITS)
    document.header["$PSLTSCALE"] = 0
    add_tables(document)
    return document


def _model_view(geometry: PlanGeometry, sheets: list[Sheet], turn: float) -> View:
    """An endless sheet, at a scale at which every label has room."""
    scales = [sheet.view.scale for sheet in sheets if sheet.view]
    if geometry.rows:
        scales.append(legible_scale(geometry))
    scale = min(scales, key=lambda scale: scale.ratio)
    centre, size = extent(geometry.wired_points, turn)
    return View(Box(0, 0, *size * scale.mm_per_metre).grown(_SURROUND_MM), centre, scale, turn)


def _model_underlay(geometry: PlanGeometry, sheets: list[Sheet], view: View) -> Underlay:
    """Wide enough to fill the layout sheets' viewports too. It is not faded, since a CAD screen may be black."""
    seen = [sheet.view for sheet in sheets if sheet.view and sheet.background]
    return underlay_of(geometry, view, also=seen, fade=0)


def _model_space(file: CadFile, geometry: PlanGeometry, view: View, to_drawing: Transform, underlay: Underlay) -> None:
    from_paper = view.to_paper.inverse.then(to_drawing)
    document = file.document
    painter = Painter(file, file.space(document.modelspace()), geometry.units, from_paper.scale)
    painter.paint(lines.moved(to_drawing) for lines in (*wind_lines(geometry.layout), *underlay.roof_lines))
    _insert_modules(painter, to_drawing(geometry.layout.modules.corners))
    if geometry.plan.racking:
        paint_racking(painter, geometry.plan.racking, to_drawing)
    painter.paint(lines.moved(to_drawing) for lines in geometry.wiring_lines)
    painter.paint(mark.moved(from_paper) for mark in _model_notes(geometry, view))
    under_the_notes = Transform(shift=(_SURROUND_MM - 2, -5)).then(from_paper)
    painter.paint(text.moved(under_the_notes) for text in underlay.caption)
    if geometry.wiring:
        # At half size, so that they keep clear of the dimensions. Model space can be zoomed.
        close = replace(view, box=Box(*np.multiply(view.box, 2)), scale=Scale(view.scale.ratio / 2, ""))
        marks = wiring_labels(geometry, geometry.wiring, close, LabelPlacer(close.box), off_line=True)
        from_close = close.to_paper.inverse.then(to_drawing)
        painter.paint(mark.moved(from_close) for mark in marks)
    box = Box.around(from_paper(view.box.corners))
    document.modelspace().reset_extents((*box[:2], 0), (*box[2:], 0))
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (*box[:2], 0), (*box[2:], 0)
    document.set_modelspace_vport(max(box.size[1], box.size[0] / 1.4), box.centre.tolist())


def _model_notes(geometry: PlanGeometry, view: View) -> list[Mark]:
    placer = LabelPlacer(view.box.grown(-8))
    box = view.box
    dimensioner = Dimensioner(placer, geometry.units)
    # Strings run along the middle of the rows.
    set_out(geometry, view, dimensioner, lengths_at=0.15 if geometry.wiring else 0.5)
    roof_sizes(geometry, view, dimensioner)
    marks: list[Mark] = [
        *dimensioner.drawn,
        *labels.roof_names(geometry, view, placer),
        *labels.obstacle_names(geometry, view, placer),
    ]
    title = f"{shortened(geometry.plan.site.name, 120, 3.5)}: {captions.headline(geometry.layout)}"
    marks.append(Text(title, (box.left + _SURROUND_MM, box.top - 4), 3.5, bold=True))
    if any(roof.plane.slope for roof in geometry.layout.roofs):
        note = "Dimensions on a pitched plane are along its surface."
        marks.append(Text(note, (box.left + _SURROUND_MM, box.bottom + 4)))
    return [*marks, *north_arrow((box.right - 10, box.top - 10), view.turn)]


def _insert_modules(painter: Painter, corners: Floats) -> None:
    """One INSERT at each module's centre, and one block for each shape that a module has from above."""
    centres = corners.mean(axis=1)
    along = corners[:, 1] - corners[:, 0]
    angles = np.arctan2(along[:, 1], along[:, 0])
    shapes = ((corners - centres[:, None]) @ [1, 1j]) * np.exp(-1j * angles)[:, None]
    sizes = (shapes[:, 1:3] / abs(shapes).max(initial=1e-9) + 1e-7 * (1 + 1j)).round(5)
    _, firsts, kinds = np.unique(sizes, axis=0, return_index=True, return_inverse=True)
    for kind, shape in enumerate(shapes[firsts], 1):
        outline = Lines(pens.MODULE, [np.column_stack([shape.real, shape.imag])], closed=True)
        painter.in_block(f"MODULE-{kind}").polylines(outline)
    layer = pens.MODULE.layer
    rows = zip(kinds.ravel().tolist(), centres.round(6).tolist(), np.degrees(angles).round(6).tolist(), strict=True)
    for kind, centre, angle in rows:
        painter.insert(f"MODULE-{kind + 1}", centre, layer, angle)


def _paper_space(file: CadFile, sheet: Sheet, geometry: PlanGeometry, to_drawing: Transform) -> None:
    space = file.document.layouts.new(f"{sheet.number} {sheet.title}".replace(",", ""))
    space.page_setup(size=sheet.size, margins=(0, 0, 0, 0), units="mm", device="None")
    if view := sheet.view:
        # A viewport's centre is given in its own turned axes.
        turned = Transform(angle=view.turn - to_drawing.angle)
        height = view.box.size[1] / view.scale.mm_per_metre * to_drawing.scale
        centre = turned(to_drawing(view.centre)).tolist()
        port = space.add_viewport(view.box.centre.tolist(), view.box.size.tolist(), centre, height)
        port.dxf.layer = pens.BORDER.layer
        port.dxf.view_twist_angle = turned.angle % 360
        port.dxf.flags |= const.VSF_VIEWPORT_ZOOM_LOCKING
        # Each sheet has its own lettering, sized for its own scale.
        shown = {lines.pen.layer for lines in sheet.geometry} | {pens.BORDER.layer}
        hidden = [IMAGE_LAYER] if IMAGE_LAYER in file.document.layers and not sheet.background else []
        port.frozen_layers = [layer for layer in pens.LAYERS if layer not in shown] + hidden
    Painter(file, file.space(space), geometry.units).paint(map(_off_model_layers, sheet.marks))


def _off_model_layers(mark: Mark) -> Mark:
    """A sheet's legend and symbols, moved to NOTES so that the roof's layers hold only the roof."""
    if isinstance(mark, Dimension) or not mark.pen.layer.startswith(_MODEL_LAYERS):
        return mark
    return replace(mark, pen=_as_note(mark.pen))


@cache
def _as_note(pen: pens.Pen) -> pens.Pen:
    fill = None if pen.layer == pens.MODULE.layer else pen.fill
    return replace(pen, layer=pens.NOTE.layer, colour=pen.stroke, fill=fill)
