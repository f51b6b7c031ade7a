"""The set of sheets that a plan has the data for."""

from collections.abc import Iterator

from roofplan.site.findings import Progress, no_progress
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.sheets.layout import layout_sheets
from roofplan.writers.drawing.sheets.mounting import MOUNTING_SHEET, mounting_sheets
from roofplan.writers.drawing.sheets.section import section_sheets
from roofplan.writers.drawing.sheets.strings import string_sheets
from roofplan.writers.drawing.views import Sheet

_CALCULATIONS, _LABELS = "5", "6"


def sheets_of(geometry: PlanGeometry, progress: Progress = no_progress) -> list[Sheet]:
    sheets = []
    for sheet in _each(geometry):
        sheets.append(sheet)
        progress("Drawing sheets", int(sheet.number[0]), int(MOUNTING_SHEET))
    if (system := geometry.plan.system) and system.installation:
        from roofplan.writers.drawing.sheets.text_sheets import cover_sheets

        return [*cover_sheets(geometry, system, system.installation, sheets), *sheets]
    return sheets


def _each(geometry: PlanGeometry) -> Iterator[Sheet]:
    yield from layout_sheets(geometry)
    if geometry.wiring:
        yield from string_sheets(geometry, geometry.wiring)
    yield from section_sheets(geometry)
    if geometry.wiring and (system := geometry.plan.system) and (installation := system.installation):
        # A layout does without these, and without scipy, which they load.
        from roofplan.writers.drawing.sheets.signs import label_sheets
        from roofplan.writers.drawing.sheets.single_line import single_line_sheet
        from roofplan.writers.drawing.sheets.text_sheets import calculation_sheets

        yield single_line_sheet(geometry.plan, geometry.wiring, installation)
        yield from calculation_sheets(geometry.plan, system, installation, _CALCULATIONS)
        yield from label_sheets(geometry, installation, _LABELS)
    if geometry.plan.racking:
        yield from mounting_sheets(geometry, geometry.plan.racking)
