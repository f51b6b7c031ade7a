"""The sheets that look down on the roof: the layout, and the strings and cables."""

from collections.abc import Iterator, Sequence

import numpy as np

from roofplan.electrical.result import Wiring
from roofplan.writers.drawing import captions, labels, pens
from roofplan.writers.drawing.dimensions import Dimensioner
from roofplan.writers.drawing.frame import Panel, drawing_area, paper_size
from roofplan.writers.drawing.lettering import SMALL, counted
from roofplan.writers.drawing.marks import Box, Lines, Mark, Text, rectangle
from roofplan.writers.drawing.measures import SCALES, Scale, length_text
from roofplan.writers.drawing.room import Room
from roofplan.writers.drawing.row_schedule import schedule_sheets
from roofplan.writers.drawing.setting_out import roof_sizes, set_out
from roofplan.writers.drawing.subject import Subject
from roofplan.writers.drawing.views import MARGIN, Sheet, View, fitted, tiles

_LEAST_MODULE_MM = 3.5
"""A module that is narrower on paper cannot carry a label and a polarity mark."""
_MOST_ROOFS_LISTED = 4


def overview(subject: Subject) -> View:
    return fitted(subject.points, drawing_area(subject.plan), subject.turn, subject.units)


def legible_scale(subject: Subject) -> Scale:
    """The smallest standard scale at which modules can be labelled."""
    least, scales = _LEAST_MODULE_MM / subject.layout.module.width, SCALES[subject.units]
    if subject.wiring and max(map(len, subject.string_paths)) == 1:
        least *= 2
    return next((scale for scale in reversed(scales) if scale.mm_per_metre >= least), scales[0])


def _details(subject: Subject, whole: View) -> list[View]:
    scale = legible_scale(subject)
    if whole.scale.ratio <= scale.ratio or not subject.layout.module_count:
        return []
    centres = subject.layout.modules.centres[:, :2]
    views = tiles(centres, whole.box, whole.turn, scale)
    return [fitted(centres, whole.box, whole.turn, subject.units)] if len(views) == 1 else views


def _key(whole: View, details: Sequence[View], number: str, room: Room) -> list[Mark]:
    """Where each detail sheet lies."""
    marks: list[Mark] = []
    for index, detail in enumerate(details, 1):
        core = whole.to_paper(detail.to_paper.inverse(detail.box.grown(-MARGIN).corners))
        box = Box.around(np.clip(core, whole.box.grown(-2)[:2], whole.box.grown(-2)[2:]))
        name = Text(f"{number}.{index}", box.centre, 3, 0.5, pen=pens.DETAIL, bold=True, masked=True)
        marks += [rectangle(pens.DETAIL, box), *room.place([name, *labels.around(name, 5, 10)])]
    return marks


def layout_sheets(subject: Subject) -> Iterator[Sheet]:
    """The whole layout. Where its dimensions do not all fit, detail sheets and a schedule of the rows follow."""
    whole = overview(subject)
    room = Room(whole.box.grown(-1))
    pen = Dimensioner(room, subject.units)
    complete = set_out(subject, whole, pen)
    details = [] if complete else _details(subject, whole)
    yield _layout_sheet(subject, "1", whole, pen, complete, _key(whole, details, "1", room))
    for index, view in enumerate(details, 1):
        pen = Dimensioner(Room(view.box.grown(-1)), subject.units)
        set_out(subject, view, pen)
        yield _layout_sheet(subject, f"1.{index}", view, pen, complete, [])
    if not complete:
        yield from schedule_sheets(subject, first=len(details) + 1)


def _layout_sheet(
    subject: Subject, number: str, view: View, pen: Dimensioner, complete: bool, key: list[Mark]
) -> Sheet:
    room, marks = pen.room, list(key)
    if subject.wiring:
        marks += labels.equipment(subject, subject.wiring, view, room)
    if not complete:
        marks += [*labels.datums(subject, view, room), *labels.row_numbers(subject, view, room)]
    roof_sizes(subject, view, pen)
    marks += [*labels.roof_names(subject, view, room), *labels.obstacle_names(subject, view, room)]
    geometry = [*subject.roof_lines, subject.module_lines]
    panel = Panel(subject.plan)
    panel.facts("Array", _array_facts(subject))
    panel.legend([*(mark for mark in marks if isinstance(mark, Lines)), *view.seen(geometry)])
    panel.notes(_layout_notes(subject, complete))
    title = "Layout" if number == "1" else "Layout detail"
    marks = [*pen.drawn, *marks, *panel.framed(number, title, view.scale, view.turn)]
    return Sheet(number, title, paper_size(subject.plan), marks, view, geometry)


def _array_facts(subject: Subject) -> list[tuple[str, str]]:
    layout, units = subject.layout, subject.units
    facts = [
        ("Array", captions.headline(layout)),
        ("Module", captions.module_text(layout, units)),
        ("Roof", captions.roof_area_text(layout, units)),
    ]
    for rows in subject.rows[:_MOST_ROOFS_LISTED]:
        roof, count = rows.roof, sum(len(run.corners) for run in rows.runs)
        rack = f"{captions.rack_text(roof)}, {length_text(roof.rack.gap, units)} between modules"
        facts.append((roof.name, f"{count:,} {rack}") if len(layout.roofs) > 1 else ("Rack", rack))
    if (more := len(subject.rows) - _MOST_ROOFS_LISTED) > 0:
        facts.append(("", f"and {counted(more, 'more plane')}"))
    return facts


def _layout_notes(subject: Subject, complete: bool) -> list[str]:
    notes = [captions.DISCLAIMER, f"Dimensions are in {captions.UNIT_NAMES[subject.units]}. Check them on site."]
    if any(roof.plane.slope for roof in subject.layout.roofs):
        notes.append("The view is from above, but dimensions on a pitched plane are along its surface.")
    if subject.rows:
        notes.append("Rows are dimensioned to their front edges. A run without figures repeats the one in front.")
    if not complete:
        notes.append("Not every dimension has room here. The row schedule gives every run from the datum x, y.")
    return [*notes, *captions.rules_applied(subject.layout)]


def string_sheets(subject: Subject, wiring: Wiring) -> Iterator[Sheet]:
    """The whole wiring, and detail sheets where its scale is too small for labels."""
    whole = overview(subject)
    details = _details(subject, whole)
    yield _string_sheet(subject, wiring, "2", whole, details)
    for index, view in enumerate(details, 1):
        yield _string_sheet(subject, wiring, f"2.{index}", view, [])


def wiring_labels(subject: Subject, wiring: Wiring, view: View, room: Room) -> list[Mark]:
    height = 2.5 if view.scale.ratio <= 100 else SMALL
    return [
        *labels.polarity(subject, view, room),
        *labels.equipment(subject, wiring, view, room),
        *labels.string_numbers(subject, wiring, view, room, height),
        *labels.cable_labels(wiring, view, room),
    ]


def _string_sheet(subject: Subject, wiring: Wiring, number: str, view: View, details: list[View]) -> Sheet:
    room = Room(view.box.grown(-1))
    marks = _key(view, details, "2", room)
    marks += labels.equipment(subject, wiring, view, room) if details else wiring_labels(subject, wiring, view, room)
    marks += labels.roof_names(subject, view, room)
    hidden = (pens.SHADOW, pens.SETBACK)
    geometry = [*(lines for lines in subject.roof_lines if lines.pen not in hidden), subject.module_lines]
    geometry += subject.wiring_lines
    poles = [
        (labels.pole_marks(np.zeros((1, 2)), is_positive), f"{name} end of a string")
        for is_positive, name in ((True, "Positive"), (False, "Negative"))
    ]
    panel = Panel(subject.plan)
    panel.facts("Wiring", captions.wiring_facts(wiring))
    drawn = [*(mark for mark in marks if isinstance(mark, Lines)), *view.seen(geometry)]
    panel.legend(drawn, [] if details else poles)
    where = "String numbers and polarity are on the detail sheets. " if details else ""
    panel.notes(
        [
            captions.DISCLAIMER,
            f"{where}Connect each string's modules in the order of its line, from the negative end.",
            "Cables that share a route are drawn on one line. The cable schedule gives each one's size and length.",
        ]
    )
    title = "Strings and cables" if number == "2" else "Strings and cables, detail"
    marks += panel.framed(number, title, view.scale, view.turn)
    return Sheet(number, title, paper_size(subject.plan), marks, view, geometry)
