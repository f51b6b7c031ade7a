"""Payback, net present value and the internal rate of return."""

import numpy as np

from roofplan.costing.finance.cash_flow import KINDS, CashFlow
from roofplan.costing.finance.discounting import internal_rate
from roofplan.costing.result import Returns


def returns_of(cash: CashFlow, inflation: float) -> Returns:
    saving = -float(cash.yearly("saving", "export")[1])
    when, amounts = cash.dated(*KINDS)
    rate = internal_rate(when, -amounts)
    return Returns(
        yearly_saving=saving,
        payback_years=_simple_payback(cash, saving),
        discounted_payback_years=_discounted_payback(cash),
        net_present_value=-cash.present(*KINDS),
        internal_rate=None if rate is None else (1 + rate) * (1 + inflation) - 1,
    )


def _simple_payback(cash: CashFlow, saving: float) -> float | None:
    """Blind to replacements, interest, income tax and any loan, as the usual rule is."""
    running = cash.yearly("maintenance", "fuel")
    # Upkeep paid at the start of every year is a running cost; only what is paid just once is an outlay.
    upkeep = [flow for flow in cash.flows if flow.kind == "maintenance"]
    paid_once = sum(flow.worth(0) for flow in upkeep if flow.years.tolist() == [0])
    outlay = float(cash.yearly("capital", "subsidy")[0] + cash.yearly("tax_credit").sum()) + paid_once
    net_saving = saving - float(running[1])
    return max(outlay, 0) / net_saving if net_saving > 0 else None


def _discounted_payback(cash: CashFlow) -> float | None:
    """Salvage and loans are left out: a system that breaks even by being sold, or by owing, has not paid back."""
    kinds = [kind for kind in KINDS if kind not in ("salvage", "loan")]
    relief_on_interest = cash.yearly("tax", component="loan", discounted=True)
    balance = -np.cumsum(cash.yearly(*kinds, discounted=True) - relief_on_interest)
    behind = np.flatnonzero(balance < 0)
    if not len(behind):
        return 0.0
    last = behind[-1]
    return None if last == cash.years else float(last + balance[last] / (balance[last] - balance[last + 1]))
