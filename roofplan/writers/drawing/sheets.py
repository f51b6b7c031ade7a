"""The set of sheets that a plan has the data for."""

from collections.abc import Iterator

from roofplan.site.findings import Progress, no_progress
from roofplan.writers.drawing.layout_sheet import layout_sheets
from roofplan.writers.drawing.section_sheet import section_sheets
from roofplan.writers.drawing.single_line import single_line_sheet
from roofplan.writers.drawing.string_sheet import string_sheets
from roofplan.writers.drawing.subject import Subject
from roofplan.writers.drawing.views import Sheet


def sheets_of(subject: Subject, progress: Progress = no_progress) -> list[Sheet]:
    sheets = []
    for sheet in _each(subject):
        sheets.append(sheet)
        progress("Drawing sheets", int(sheet.number[0]), 4)
    return sheets


def _each(subject: Subject) -> Iterator[Sheet]:
    yield from layout_sheets(subject)
    if subject.wiring:
        yield from string_sheets(subject, subject.wiring)
    yield from section_sheets(subject)
    if subject.wiring:
        yield single_line_sheet(subject, subject.wiring)
