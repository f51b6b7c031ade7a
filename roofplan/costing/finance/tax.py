"""A business's income tax, as flows of money. It has other profits, so a deduction is worth its whole tax."""

from collections.abc import Iterable, Iterator

import numpy as np

from roofplan.costing.finance.cash_flow import Flow
from roofplan.costing.finance.financing import Financing
from roofplan.costing.per_design import Amount
from roofplan.site.frame import Floats
from roofplan.site.tables.cost import Tax

_MACRS_5 = (0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576)  # IRS Publication 946, table A-1: the half-year convention
_ON_THE_YEAR_S_ACCOUNT = ("replacement", "maintenance", "fuel", "salvage", "saving", "export")


def tax_flows(tax: Tax, flows: Iterable[Flow], financing: Financing, land: dict[str, Amount]) -> Iterator[Flow]:
    """`land` is the price of each component that keeps its value. It is not written off, nor taxed at the end."""
    for flow in flows:
        if flow.kind in _ON_THE_YEAR_S_ACCOUNT and flow.component not in land:
            yield Flow("tax", "tax", flow.years, -tax.rate * flow.amounts)
    basis = financing.capital - sum(land.values()) - financing.subsidy - tax.basis_reduction * financing.tax_credit
    written_off = np.maximum(basis, 0) * depreciation_shares(tax, financing.settings.years)
    yield financing.fixed("depreciation", "tax", -tax.rate * written_off)
    yield financing.fixed("loan", "tax", -tax.rate * financing.interest)


def depreciation_shares(tax: Tax, years: int) -> Floats:
    """The share of the basis for each year from 1. What is left when the project ends is written off then."""
    elapsed = np.arange(1, years + 1)
    if tax.depreciation == "none":
        return tax.first_year_allowance * (elapsed == 1)
    if tax.depreciation == "straight-line":
        so_far = np.minimum(elapsed / tax.depreciation_years, 1)
    elif tax.depreciation == "declining":
        so_far = 1 - (1 - tax.depreciation_rate) ** elapsed
    else:
        so_far = np.cumsum(_MACRS_5)[np.minimum(elapsed, len(_MACRS_5)) - 1]
    so_far[-1] = 1
    return np.diff(tax.first_year_allowance + (1 - tax.first_year_allowance) * so_far, prepend=0)
