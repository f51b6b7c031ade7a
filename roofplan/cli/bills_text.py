"""The electricity bills, on the terminal."""

from roofplan.cli.terminal import page_width, print_table
from roofplan.costing.result import Cost
from roofplan.writers.tables.bills import monthly_table

_PADDING = 2


def print_monthly_bills(cost: Cost) -> None:
    """Across the page; or in two halves, where the figures are too wide for it."""
    if not (cost.monthly_bills and cost.monthly_bills.after):
        return
    table = monthly_table(cost)
    width = sum(max(map(len, column)) + _PADDING for column in zip(*table, strict=True)) + _PADDING
    for first, last in [(1, 13)] if width <= page_width() else [(1, 7), (7, 13)]:
        header, *rows = ([row[0], *row[first:last]] for row in table)
        print_table(rows, header=header, right=range(1, len(header)))
