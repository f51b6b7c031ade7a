"""Which files a plan becomes."""

from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from roofplan.plan import Plan
from roofplan.site.errors import InputError, did_you_mean
from roofplan.site.findings import Progress, no_progress
from roofplan.writers import PLAN_OUTPUTS
from roofplan.writers.folder import staged
from roofplan.writers.second_core import meanwhile

if TYPE_CHECKING:
    from roofplan.writers.drawing.plan_geometry import PlanGeometry
    from roofplan.writers.drawing.views import Sheet

_ON_SHEETS = ("dxf", "pdf")
_MANY_PLANES = 200
_LIBRARIES = {"png": "matplotlib.backends.backend_agg", "dxf": "ezdxf", "xlsx": "openpyxl"}
_EVERY_FILE = (
    "plan.json", "layout.dxf", "layout.png", "drawings.pdf", "report.html", "schedules.xlsx",
    "modules.geojson", "modules.kml", "cash-flow.csv", "bill-of-materials.csv", "strings.csv", "cables.csv",
)  # fmt: skip


def write_plan(
    plan: Plan, folder: str | Path, *, only: Collection[str] | None = None, progress: Progress = no_progress
) -> list[str]:
    """Write the files that the plan has data for, all or none. `only` lists kinds, such as "dxf". Returns the names."""
    kinds = sorted(PLAN_OUTPUTS if only is None else only)
    if unknown := [kind for kind in kinds if kind not in PLAN_OUTPUTS]:
        raise InputError("only", f"'{unknown[0]}' is not a kind of output.", did_you_mean(unknown[0], PLAN_OUTPUTS))
    with staged(Path(folder), inputs=plan.site.origin.inputs) as scratch:
        _write_all(_Job(plan, scratch), kinds, progress)
        return sorted(path.name for path in scratch.iterdir())


def libraries_for(kinds: Collection[str]) -> list[str]:
    """Those that take long to load, the slowest first."""
    return [name for kind, name in _LIBRARIES.items() if kind in kinds]


def left_from_before(folder: Path, written: Collection[str]) -> list[str]:
    """An earlier run's outputs that this one did not replace, and that may show another design."""
    return [name for name in _EVERY_FILE if name not in written and (folder / name).exists()]


def _write_all(job: "_Job", kinds: list[str], progress: Progress) -> None:
    """In up to three shares: the sheets, the picture, which is slow to start, and the rest.

    The rest stays in this process, since it works out figures that the plan then keeps for the caller.
    """
    on_sheets = [kind for kind in kinds if kind in _ON_SHEETS and job.plan.layout]
    pictures = [kind for kind in kinds if kind == "png" and job.plan.layout]
    rest = [kind for kind in kinds if kind not in (*_ON_SHEETS, "png")]
    if on_sheets and "html" not in rest:  # the sheets then take longest by far, and should have a core to themselves
        pictures, rest = [], [*rest, *pictures]
        if job.plan.layout and len(job.plan.layout.roofs) > _MANY_PLANES:
            job.drawn_sheets(progress)  # only this process can share them with a second core
    *others, own = [share for share in (on_sheets, pictures, rest) if share] or [[]]
    with ExitStack() as beside:
        for share in others:
            job.geometry.prepare()
            if share is pictures:
                _ = job.plan.module_light  # worked out on first use, and the rest use it too
            beside.enter_context(meanwhile(partial(job.write, share), progress))
        job.write(own, progress)


@dataclass
class _Job:
    """What the writers share. Each loads a heavy library, so only those asked for are imported."""

    plan: Plan
    folder: Path
    sheets: "list[Sheet] | None" = None

    @cached_property
    def geometry(self) -> "PlanGeometry":
        from roofplan.writers.drawing.plan_geometry import PlanGeometry

        return PlanGeometry.of(self.plan)

    def drawn_sheets(self, progress: Progress) -> "list[Sheet]":
        from roofplan.writers.drawing.sheets.drawing_set import sheets_of

        self.sheets = self.sheets or sheets_of(self.geometry, progress)
        return self.sheets

    def write(self, kinds: list[str], progress: Progress) -> None:
        for done, kind in enumerate(kinds):
            progress("Writing files", done, len(kinds))
            self._write_drawn(kind, progress)
            self._write_data(kind)

    def _write_drawn(self, kind: str, progress: Progress) -> None:
        plan, folder = self.plan, self.folder
        if kind == "dxf":
            from roofplan.writers.dxf import write_dxf

            sheets = self.drawn_sheets(progress)
            write_dxf(plan, folder / "layout.dxf", geometry=self.geometry, sheets=sheets, progress=progress)
        elif kind == "pdf":
            from roofplan.writers.pdf import write_pdf

            write_pdf(plan, folder / "drawings.pdf", sheets=self.drawn_sheets(progress), progress=progress)
        elif kind == "png":
            from roofplan.writers.picture import write_picture

            write_picture(plan, folder / "layout.png", geometry=self.geometry)
        elif kind == "html":
            from roofplan.writers.report import write_report

            geometry = self.geometry if plan.layout else None
            write_report(plan, folder / "report.html", geometry=geometry, progress=progress)

    def _write_data(self, kind: str) -> None:
        plan, folder = self.plan, self.folder
        if kind == "json":
            from roofplan.writers.json.plan import write_plan_json

            write_plan_json(plan, folder / "plan.json")
        elif kind in ("geojson", "kml") and plan.layout and plan.site.origin.geo:
            from roofplan.writers.geo import write_geojson, write_kml

            (write_kml if kind == "kml" else write_geojson)(plan, folder / f"modules.{kind}")
        elif kind == "xlsx" and plan.bill:
            from roofplan.writers.tables.schedules import WORKBOOK, write_workbook

            write_workbook(plan, folder / WORKBOOK)
        elif kind == "csv" and plan.bill:
            from roofplan.writers.tables.cost import write_cash_flow
            from roofplan.writers.tables.schedules import write_csv_schedules

            write_csv_schedules(plan, folder)
            if plan.cost:
                write_cash_flow(plan, folder / "cash-flow.csv")
