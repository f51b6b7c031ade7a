"""The bills of many designs as one, whose quantities and prices are columns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from roofplan.costing.per_design import column
from roofplan.costing.result import Bill


def as_costed(bill: Bill) -> Bill:
    """Without the small parts that have no price. A main part with none may still have its upkeep."""
    lines = (line for line in bill.lines if line.unit_price is not None or line.group == "equipment")
    return Bill(tuple(lines), bill.currency)


def outline_of(bill: Bill) -> Hashable:
    """Bills that agree in this can be stacked."""
    return tuple((line.key, line.price_key, line.unit_price is None) for line in bill.lines)


def stacked(bills: Sequence[Bill], which: Sequence[int], counts: Mapping[str, Sequence[int]]) -> Bill:
    """A row for each of `which`, as indices into `bills`. `counts`, by key, take the place of those bills' own."""
    figures = np.array([[(line.quantity, line.unit_price or 0) for line in bill.lines] for bill in bills], float)
    columns = figures.take(which, axis=0).transpose(1, 2, 0)[..., None]
    lines = []
    for line, (quantities, prices) in zip(bills[0].lines, columns, strict=True):
        quantity = column(counts[line.key]) if line.key in counts else quantities
        lines.append(replace(line, quantity=quantity, unit_price=None if line.unit_price is None else prices))
    return Bill(tuple(lines), bills[0].currency)
