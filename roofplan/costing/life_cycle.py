"""The life-cycle cost of a bill of materials."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from roofplan.costing.alternatives import alternatives_to, break_even_distance
from roofplan.costing.appraisal import Appraisal
from roofplan.costing.assumptions import cost_assumptions
from roofplan.costing.delivered import delivered_energy
from roofplan.costing.finance.returns import returns_of
from roofplan.costing.findings import cost_findings
from roofplan.costing.impact import impact_of
from roofplan.costing.outlook import battery_worth, returns_range
from roofplan.costing.result import Bill, Cost
from roofplan.costing.unit_cost import LifetimeEnergy
from roofplan.site.model import Site
from roofplan.site.tables.cost import Convention, CostSettings
from roofplan.system.model import System

if TYPE_CHECKING:
    from roofplan.energy.dispatch.result import Simulation
    from roofplan.energy.pv.result import Production


def life_cycle_cost(
    site: Site,
    system: System,
    bill: Bill,
    *,
    production: Production | None = None,
    simulation: Simulation | None = None,
) -> Cost:
    """Price `bill` over the project's life, by the method that the site's `[cost]` table describes."""
    settings = site.cost or CostSettings()
    appraisal = Appraisal(
        site, settings, system, bill, delivered_energy(site, settings, system, production, simulation)
    )
    cost = _with_savings(_of_ownership(appraisal), appraisal)
    return replace(
        cost,
        findings=(*appraisal.energy.findings, *cost_findings(appraisal, cost)),
        assumptions=(*cost_assumptions(appraisal, cost), *appraisal.energy.assumptions),
    )


def _of_ownership(appraisal: Appraisal) -> Cost:
    settings, bill, years = appraisal.settings, appraisal.bill, appraisal.years
    delivered = LifetimeEnergy(years.delivered_kwh, appraisal.rate)
    net_present = appraisal.cash.present()
    per_kwh = _unit_costs(appraisal, delivered)
    financing = appraisal.financing
    return Cost(
        currency=bill.currency,
        years=settings.years,
        real_rate=appraisal.rate,
        capital=bill.total,
        subsidy=float(financing.subsidy),
        tax_credit=float(financing.tax_credit),
        net_present=net_present,
        annualised=(1 + settings.annual_overhead) * net_present * delivered.recovery_factor,
        per_kwh=per_kwh[settings.convention],
        convention=settings.convention,
        per_kwh_by_convention=per_kwh,
        energy_basis=appraisal.energy.basis,
        yearly_kwh=float(delivered.kwh[0]),
        sold_kwh=float(years.sold_kwh[0]),
        lifetime_kwh=float(delivered.kwh.sum()),
        net_present_with_grid=appraisal.net_present_with_grid,
        per_kwh_with_grid=appraisal.per_kwh_with_grid,
        cash_flow=appraisal.cash,
        impact=impact_of(
            settings,
            delivered,
            per_kwh[settings.convention],
            fuel_litres=years.fuel_litres,
            module_area=bill.quantity("modules") * appraisal.site.module.area,
        ),
        alternatives=tuple(alternatives_to(appraisal)),
        break_even_km=break_even_distance(appraisal),
        loan_instalment=float(financing.instalment) if settings.loan else None,
        unpriced=tuple(dict.fromkeys(line.key for line in bill.unpriced)),
    )


def _with_savings(cost: Cost, appraisal: Appraisal) -> Cost:
    energy, years = appraisal.energy, appraisal.years
    has_tariff = appraisal.site.grid.has_tariff
    if energy.tariff is None or not (has_tariff or years.export_credit.any()):
        return cost
    returns = returns_of(appraisal.cash, appraisal.settings.inflation)
    cost = replace(cost, returns=returns, returns_range=returns_range(appraisal), battery=battery_worth(appraisal))
    if not (has_tariff and appraisal.site.load):
        return cost
    monthly = energy.running.bills_at(appraisal.array_shares[0]) if energy.running else None
    return replace(
        cost, bill_before=float(years.bill_before[0]), bill_after=float(years.bill_after[0]), monthly_bills=monthly
    )


def _unit_costs(appraisal: Appraisal, delivered: LifetimeEnergy) -> dict[Convention, float | None]:
    """The LCOE, and the cost of a kWh by the other conventions."""
    settings, capital, net_present = appraisal.settings, appraisal.bill.total, appraisal.cash.present()
    upkeep = settings.maintenance + settings.maintenance_share * capital
    charged = capital + appraisal.cash.present("subsidy", "tax_credit") + upkeep / delivered.recovery_factor
    return {
        "levelised": delivered.per_kwh(net_present, "levelised", settings.annual_overhead),
        "lifetime": delivered.per_kwh(net_present, "lifetime"),
        "capital-charge": delivered.per_kwh(charged, "capital-charge"),
    }
