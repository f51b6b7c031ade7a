"""What `roofplan layout` does."""

from pathlib import Path
from typing import Any

from roofplan.cli.actions.publish import publish
from roofplan.cli.layout_text import feasibility_rows, layout_headline, layout_rows
from roofplan.cli.terminal import packing_bar, print_findings, print_headline, print_table
from roofplan.plan import Plan, run
from roofplan.readers.site_file import load_site
from roofplan.steps.duration import duration_of


def lay_out_site(
    path: Path, overrides: dict[str, Any], output: Path | None, only: frozenset[str], *, as_json: bool
) -> None:
    site = load_site(path, overrides)
    duration = duration_of(site, kinds=only)
    print_findings(duration.findings)
    with packing_bar(duration.planes) as progress:
        plan = run(site, "layout", progress=progress)
    publish(plan, output, only, as_json=as_json, summary=_print_summary)


def _print_summary(plan: Plan) -> None:
    assert plan.layout and plan.feasibility
    print_headline(f"{plan.site.name}: {layout_headline(plan.layout, plan.findings)}")
    units = plan.site.drawing.units
    print_table([*layout_rows(plan.layout, units), *feasibility_rows(plan.feasibility, units)])
