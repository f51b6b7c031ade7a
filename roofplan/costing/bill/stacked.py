"""The bills of many designs as one, whose quantities and prices are columns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from roofplan.costing.per_design import column
from roofplan.costing.result import Bill


def outline_of(bill: Bill) -> Hashable:
    """Bills that agree in this can be stacked."""
    return tuple((line.key, line.price_key, line.unit_price is None) for line in bill.lines)


def stacked(bills: Sequence[Bill], counts: Mapping[str, Sequence[int]]) -> Bill:
    """`counts`, by key, take the place of those bills' own."""
    lines = []
    for alike in zip(*(bill.lines for bill in bills), strict=True):
        first = alike[0]
        quantities = counts.get(first.key) or [line.quantity for line in alike]
        prices = None if first.unit_price is None else column([line.unit_price or 0 for line in alike])
        lines.append(replace(first, quantity=column(quantities), unit_price=prices))
    return Bill(tuple(lines), bills[0].currency)
