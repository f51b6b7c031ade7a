"""layout.png: the layout at a glance."""

from pathlib import Path

from roofplan.plan import Plan
from roofplan.writers.drawing.canvas import sheet_figure, steady_output
from roofplan.writers.drawing.picture import titled_picture
from roofplan.writers.drawing.subject import Subject

_DOTS_PER_INCH = 180


def write_picture(plan: Plan, path: Path) -> None:
    with steady_output():
        figure = sheet_figure(titled_picture(Subject.of(plan)))
        figure.savefig(path, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": "roofplan"})
