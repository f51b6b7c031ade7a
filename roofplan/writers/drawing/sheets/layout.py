"""Sheet 1, the layout, and its details."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely

from roofplan.cores import met_halfway
from roofplan.site.wording import counted
from roofplan.writers.drawing import captions, pens
from roofplan.writers.drawing.annotation import labels
from roofplan.writers.drawing.annotation.dimensions import Dimensioner, band
from roofplan.writers.drawing.annotation.label_placer import LabelPlacer
from roofplan.writers.drawing.annotation.roof_sizes import roof_sizes
from roofplan.writers.drawing.annotation.setting_out import set_out
from roofplan.writers.drawing.lettering import SMALL, shortened
from roofplan.writers.drawing.marks import CENTRE, Lines, Mark, Text
from roofplan.writers.drawing.measures import SCALES, Scale, length_text
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.shapes import Box
from roofplan.writers.drawing.sheets.frame import Panel, drawing_area, paper_size
from roofplan.writers.drawing.sheets.row_schedule import schedule_sheets
from roofplan.writers.drawing.underlay import see_through, underlay_of
from roofplan.writers.drawing.views import Sheet, View, fitted, letter_height, tiles

_LEAST_MODULE_MM = 3.5
"""A module that is narrower on paper cannot carry a label and a polarity mark."""
_MOST_FIGURES_AT_SMALL_SCALE = 24
_MOST_ROOFS_LISTED = 5


def legible_scale(geometry: PlanGeometry) -> Scale:
    """The smallest standard scale at which modules can be labelled."""
    least = _LEAST_MODULE_MM / geometry.layout.module.width
    scales = SCALES[geometry.units]
    return next((scale for scale in reversed(scales) if scale.mm_per_metre >= least), scales[0])


def details_of(geometry: PlanGeometry, whole: View, scale: Scale) -> list[View]:
    """Views at `scale` or larger: one for each building's modules, or tiles where that is too few."""
    if whole.scale.ratio <= scale.ratio:
        return []
    views = []
    for building in geometry.buildings:
        corners = building.module_corners
        if len(corners):
            close = (fitted(points, whole.box, building.turn, geometry.units) for points in (building.points, corners))
            single = [view for view in close if view.scale.ratio <= scale.ratio][:1]
            views += single or tiles(corners.reshape(-1, 2), whole.box, building.turn, scale)
    return views


def key_plan(whole: View, details: Sequence[View], number: str, placer: LabelPlacer) -> list[Mark]:
    """Where each detail sheet lies."""
    cores = [whole.to_paper(detail.core) for detail in details]
    tree = shapely.STRtree([shapely.Polygon(core) for core in cores])
    marks: list[Mark] = [Lines(pens.DETAIL, cores, closed=True)] if cores else []
    for index, core in enumerate(cores, 1):
        box = Box.around(core)
        name = Text(f"{number}.{index}", box.centre, 3, CENTRE, pen=pens.DETAIL, bold=True, masked=True)
        # A small building's number stands beside it, so as not to hide it. A tile's must stand inside.
        is_alone = len(tree.query(shapely.Polygon(core), "dwithin", 1)) == 1
        beside = labels.around(name, *(box.size / 2 + 2)) if is_alone and box.size.min() < 45 else ()
        marks += placer.place([*beside, name, *labels.around(name, 3)])
    return marks


def layout_sheets(geometry: PlanGeometry) -> Iterator[Sheet]:
    """The whole layout. Where its dimensions do not all fit, detail sheets and a schedule of the rows follow."""
    whole = fitted(geometry.points, drawing_area(geometry.plan), geometry.turn, geometry.units)
    details = details_of(geometry, whole, legible_scale(geometry))
    # Each plane takes a figure at least, so many planes on a small scale need not be tried.
    if not details or len(geometry.rows) <= _MOST_FIGURES_AT_SMALL_SCALE:
        dimensioner, complete = _dimensioned(geometry, whole)
        if complete and (not details or len(dimensioner.drawn) <= _MOST_FIGURES_AT_SMALL_SCALE):
            yield _layout_sheet(geometry, "1", whole, dimensioner, complete=True)
            return
    key = []
    if details:
        dimensioner = Dimensioner(LabelPlacer(whole.box.grown(-1)), geometry.units)
        key = key_plan(whole, details, "1", dimensioner.placer)
        if len(geometry.buildings) == 1:
            set_out(geometry, whole, dimensioner, lengths_at=None)
    yield _layout_sheet(geometry, "1", whole, dimensioner, key=key)
    yield from _detail_sheets(geometry, details)
    yield from schedule_sheets(geometry, first=len(details) + 1)


def _detail_sheets(geometry: PlanGeometry, views: Sequence[View]) -> Iterator[Sheet]:
    """A second core may draw some. It sends back only their own marks, since each looks at the whole site."""

    def sheet(index: int) -> Sheet:
        return _layout_sheet(geometry, f"1.{index + 1}", views[index], _dimensioned(geometry, views[index])[0])

    with met_halfway(lambda index: replace(sheet(index), geometry=()), range(len(views))) as sent:
        for index, bare in enumerate(sent):
            if bare:
                roof_lines = see_through(geometry.roof_lines) if bare.background else geometry.roof_lines
                yield replace(bare, geometry=_model_space(geometry, roof_lines))
            else:
                yield sheet(index)


def _model_space(geometry: PlanGeometry, roof_lines: Sequence[Lines]) -> list[Lines]:
    return [*roof_lines, geometry.module_lines, *geometry.hidden_lines]


def _dimensioned(geometry: PlanGeometry, view: View) -> tuple[Dimensioner, bool]:
    dimensioner = Dimensioner(LabelPlacer(view.box.grown(-1)), geometry.units, letter_height(view))
    return dimensioner, set_out(geometry, view, dimensioner)


def _layout_sheet(
    geometry: PlanGeometry,
    number: str,
    view: View,
    dimensioner: Dimensioner,
    *,
    complete: bool = False,
    key: Sequence[Mark] = (),
) -> Sheet:
    placer = dimensioner.placer
    underlay = underlay_of(geometry, view)
    marks = [*key, *underlay.caption]
    if not complete and not (key and len(geometry.buildings) > 1):
        marks += labels.datums(geometry, view, placer)
    roof_sizes(geometry, view, dimensioner)
    if not complete and not key:
        marks += labels.row_numbers(geometry, view, placer)
    marks += labels.roof_names(geometry, view, placer)
    for dimension in dimensioner.drawn:  # an obstacle's name has no mask, so a line would strike it through
        placer.take(band(dimension.ends, 0.1))
    marks += labels.obstacle_names(geometry, view, placer)
    model_space = _model_space(geometry, underlay.roof_lines)
    panel = Panel(geometry.plan)
    panel.facts("Array", _array_facts(geometry, view))
    panel.legend([*(mark for mark in marks if isinstance(mark, Lines)), *view.near(model_space)])
    panel.notes(_layout_notes(geometry, complete))
    title = "Layout" if number == "1" else "Layout detail"
    marks = [*dimensioner.drawn, *marks, *panel.framed(number, title, view.scale, view.turn)]
    return Sheet(
        number,
        title,
        size=paper_size(geometry.plan),
        marks=marks,
        view=view,
        geometry=model_space,
        background=underlay.raster,
    )


def _array_facts(geometry: PlanGeometry, view: View) -> list[tuple[str, str]]:
    layout = geometry.layout
    units = geometry.units
    facts = [
        ("Array", captions.headline(layout)),
        ("Module", captions.module_text(layout, units)),
        ("Roof", captions.roof_area_text(layout, units)),
    ]
    shown = geometry.index.rows_in(view)
    gaps = {rows.roof.rack.gap for rows in shown}
    if len(gaps) == 1:
        facts.append(("Gap", f"{length_text(min(gaps), units)} between modules"))
    listed = shown if len(shown) <= _MOST_ROOFS_LISTED else shown[: _MOST_ROOFS_LISTED - 1]
    for rows in listed:
        rack = captions.rack_text(rows.roof)
        if len(gaps) > 1:
            rack += f", gap {length_text(rows.roof.rack.gap, units)}"
        count = sum(len(run.corners) for run in rows.runs)
        name = f"{shortened(rows.roof.name, 46, SMALL)}: {counted(count, 'module')}"
        facts.append(("Plane", f"{name}, {rack}") if len(layout.roofs) > 1 else ("Rack", rack))
    if more := len(shown) - len(listed):
        facts.append(("", f"and {counted(more, 'more plane')}"))
    return facts


def _layout_notes(geometry: PlanGeometry, complete: bool) -> list[str]:
    notes = [captions.DISCLAIMER, *captions.rules_applied(geometry.layout)]
    notes += [f"Dimensions are in {captions.UNIT_NAMES[geometry.units]}. Check them on site."]
    if any(roof.plane.slope for roof in geometry.layout.roofs):
        notes.append("The view is from above, but dimensions on a pitched plane are along its surface.")
    if geometry.rows:
        notes.append("Pitches are from the front edge of one row to that of the next.")
        repeats = "A run without figures repeats the one in front."
        notes.append(repeats if complete else "The row schedule gives every run's place from the datum x, y.")
    return notes
