"""A sweep as plain data: one entry for each case."""

from collections.abc import Sequence
from typing import Any

from roofplan.studies.sweep import Case
from roofplan.writers.json.notes import notes_sections
from roofplan.writers.json.sections.cost import cost_section
from roofplan.writers.json.sections.sizing import sizing_section


def sweep_section(cases: Sequence[Case]) -> list[dict[str, Any]]:
    """The `sizing` and `cost` sections of each case, less their long tables."""
    return [
        {
            "name": case.label,
            "settings": dict(case.settings),
            "sizing": {key: value for key, value in sizing_section(case.system).items() if key != "steps"},
            "cost": {key: value for key, value in cost_section(case.cost).items() if key != "cash_flow"},
            **notes_sections(case.findings, case.assumptions),
        }
        for case in cases
    ]
