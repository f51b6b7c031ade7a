"""A sweep: one site costed again and again with some of its keys changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from roofplan.costing.result import Cost
from roofplan.site.findings import Assumption, Finding
from roofplan.sizing.result import Sizing


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    """From a table of cases; otherwise empty."""
    settings: Mapping[str, Any]
    """The dotted keys that were changed."""
    sizing: Sizing
    cost: Cost
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def label(self) -> str:
        return self.name or ", ".join(map(str, self.settings.values()))


def combinations(
    rows: Sequence[tuple[str, Mapping[str, Any]]], swept: Mapping[str, Sequence[Any]]
) -> list[tuple[str, dict[str, Any]]]:
    """Each named row of settings with every combination of the swept values; the last key varies fastest."""
    return [
        (", ".join([name, *map(str, values)]) if name else "", {**settings, **dict(zip(swept, values, strict=True))})
        for name, settings in rows or [("", {})]
        for values in product(*swept.values())
    ]
