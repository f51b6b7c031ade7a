"""drawings.pdf: the sheets, true to scale when printed at full size."""

from pathlib import Path

from roofplan import __version__
from roofplan.plan import Plan
from roofplan.site.findings import Progress, no_progress
from roofplan.writers.drawing.backends.pdf_file import EmbeddedFont, PdfFile
from roofplan.writers.drawing.backends.pdf_page import FONT_NAMES, TINT_RESOURCE, background_name, page_of
from roofplan.writers.drawing.backends.typeface import typeface
from roofplan.writers.drawing.lettering import one_line
from roofplan.writers.drawing.measures import POINTS_PER_MM
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.sheets.drawing_set import sheets_of
from roofplan.writers.drawing.views import Sheet


def write_pdf(plan: Plan, path: Path, *, sheets: list[Sheet] | None = None, progress: Progress = no_progress) -> None:
    sheets = sheets or sheets_of(PlanGeometry.of(plan), progress)
    fonts = {bold: EmbeddedFont(typeface(bold)) for bold in FONT_NAMES}
    with path.open("wb") as stream:
        file = PdfFile(stream)
        parent, resources = file.reserve(), file.reserve()
        pages = []
        for sheet in sheets:
            size = " ".join(f"{side * POINTS_PER_MM:.4f}" for side in sheet.size)
            contents = file.add("", page_of(sheet, fonts))
            page = f"/Type /Page /Parent {parent} /Resources {resources} /MediaBox [0 0 {size}] /Contents {contents}"
            pages.append(file.add(page))
            progress("Writing the PDF", len(pages), len(sheets))
        named = " ".join(f"{FONT_NAMES[bold]} {font.write(file)}" for bold, font in fonts.items())
        file.add(f"/Font << {named} >>{_backgrounds(file, sheets)}", reserved=resources)
        file.add(f"/Type /Pages /Kids [{' '.join(pages)}] /Count {len(pages)}", reserved=parent)
        file.finish(parent, {"Title": one_line(plan.site.name), "Creator": f"roofplan {__version__}"})


def _backgrounds(file: PdfFile, sheets: list[Sheet]) -> str:
    """Write the sheets' pictures, and return the resources that they need."""
    named = [
        f"{background_name(sheet)} {file.add_jpeg(raster.jpeg, *raster.size_px)}"
        for sheet in sheets
        if (raster := sheet.background)
    ]
    return f" /XObject << {' '.join(named)} >> {TINT_RESOURCE}" if named else ""
