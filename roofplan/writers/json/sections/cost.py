"""The `cost` section of plan.json. Money is in `currency`, at today's prices; `per_kwh` is the LCOE."""

from dataclasses import asdict
from typing import Any

import numpy as np

from roofplan.costing.finance.cash_flow import COST_KINDS, KINDS, CashFlow
from roofplan.costing.result import Cost, Returns, ReturnsRange
from roofplan.energy.outcomes import Bills
from roofplan.tariff.usage import Charges


def cost_section(cost: Cost) -> dict[str, Any]:
    returns = cost.returns
    impact = cost.impact
    cash = cost.cash_flow
    return {
        "currency": cost.currency.code,
        "capital": _money(cost.capital),
        "net_present": _money(cost.net_present),
        "per_kwh": cost.per_kwh,
        "payback_years": cost.payback_years,
        "co2_tonnes": cost.co2_tonnes,
        "subsidy": _money(cost.subsidy),
        "capital_after_subsidy": _money(cost.capital - cost.subsidy),
        "annualised": _money(cost.annualised),
        "years": cost.years,
        "real_rate": cost.real_rate,
        "convention": cost.convention,
        "per_kwh_by_convention": cost.per_kwh_by_convention,
        "energy_basis": cost.energy_basis,
        "yearly_kwh": cost.yearly_kwh,
        "sold_kwh": cost.sold_kwh,
        "lifetime_kwh": cost.lifetime_kwh,
        "net_present_with_grid": _money(cost.net_present_with_grid),
        "per_kwh_with_grid": cost.per_kwh_with_grid,
        "yearly_saving": returns and _money(returns.yearly_saving),
        "discounted_payback_years": returns and returns.discounted_payback_years,
        "net_present_value": returns and _money(returns.net_present_value),
        "internal_rate_of_return": returns and returns.internal_rate,
        "bill_before": _or_none(cost.bill_before),
        "bill_after": _or_none(cost.bill_after),
        "bills_by_month": cost.monthly_bills and _monthly_bills(cost.monthly_bills),
        "range": cost.returns_range and _range(cost.returns_range),
        "battery": cost.battery and {name: _money(amount) for name, amount in asdict(cost.battery).items()},
        "tax_credit": _money(cost.tax_credit),
        "loan_instalment": cost.loan_instalment and _money(cost.loan_instalment),
        "carbon_credit": impact.credit and _money(impact.credit),
        "per_kwh_with_credit": impact.per_kwh_with_credit,
        "fuel_saved_tonnes": impact.fuel_tonnes,
        "fuel_saved_value": impact.fuel_value,
        "social_cost_avoided": impact.social_cost,
        "energy_payback_years": impact.energy_payback_years,
        "alternatives": [asdict(alternative) for alternative in cost.alternatives],
        "break_even_km": cost.break_even_km,
        "unpriced": list(cost.unpriced),
        "present_by_kind": {kind: _money(cash.present(kind)) for kind in COST_KINDS},
        "present_by_component": {name: _money(sum(row.values())) for name, row in cash.by_component().items()},
        "cash_flow": cash_flow_columns(cash),
    }


def cash_flow_columns(cash: CashFlow) -> dict[str, list[Any]]:
    """The yearly table, as its owner sees it: money paid out is negative. Kinds that never occur are left out."""
    present = [kind for kind in KINDS if any(flow.kind == kind for flow in cash.flows)]
    discounted = cash.yearly(*KINDS, discounted=True)
    columns = {str(kind): cash.yearly(kind) for kind in present}
    columns |= {"net": cash.yearly(*KINDS), "discounted": discounted, "cumulative_discounted": np.cumsum(discounted)}
    owners_view = {name: [_money(-amount) for amount in column] for name, column in columns.items()}
    return {"year": list(range(cash.years + 1))} | owners_view


def charge_columns(charges: Charges) -> dict[str, list[float]]:
    """Twelve months of each kind of charge, and their total."""
    return {name: list(map(_money, column)) for name, column in (vars(charges) | {"total": charges.monthly}).items()}


def _monthly_bills(bills: Bills) -> dict[str, Any]:
    return {"before": charge_columns(bills.before), "after": bills.after and charge_columns(bills.after)}


def _range(span: ReturnsRange) -> dict[str, Any]:
    def case(returns: Returns) -> dict[str, float | None]:
        return {
            "payback_years": returns.payback_years,
            "discounted_payback_years": returns.discounted_payback_years,
            "net_present_value": _money(returns.net_present_value),
        }

    return {"best": case(span.best), "worst": case(span.worst)}


def _or_none(amount: float | None) -> float | None:
    return None if amount is None else _money(amount)


def _money(amount: float) -> float:
    return round(float(amount), 2) + 0.0
