"""The energy that is costed: which kWh, and how they are shared between the load and the grid at any age."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from roofplan.costing.per_design import Amount
from roofplan.energy.outcomes import Outcomes, YearsAt, bill_totals, even_bills
from roofplan.site.calendar import Calendar
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings
from roofplan.system.model import System
from roofplan.tariff.model import Tariff, tariff_of

if TYPE_CHECKING:
    from roofplan.energy.dispatch.ages import RunningPlant
    from roofplan.energy.dispatch.result import Simulation
    from roofplan.energy.pv.result import Production

_DAYTIME_SHARE = 0.35  # of a load, that the sun can meet without a battery
_SHARE_WITH_BATTERY = 0.7
_OVERSTATED = 1.25  # a stated energy over what the parts can make
_SHARE_USED_WITH_NO_LOAD = 0.5
_NEED_HOURS = "Give [weather] and [load], and leave out cost.energy and cost.self_consumption."

_Split = Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]
"""Like `YearsAt`, but gives only the kWh used, sold and bought."""


@dataclass(frozen=True, eq=False)
class Delivered:
    basis: str
    years_at: YearsAt
    tariff: Tariff | None = None
    """None where the outcomes have no bills."""
    simulation: Simulation | None = None
    """The simulated first year, if that is the basis."""
    running: RunningPlant | None = None
    """Where the bills are worked from its hours."""
    lives: Mapping[str, Amount] = field(default_factory=dict)
    """The years that parts last in the simulated use, by their keys on the bill."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()


def delivered_energy(
    site: Site, settings: CostSettings, system: System, production: Production | None, simulation: Simulation | None
) -> Delivered:
    basis = settings.energy
    hourly = production is not None or simulation is not None
    if basis == "hourly" and not hourly:
        cause = "there is no weather to make an hourly year from."
        raise InputError(site.place("cost.energy"), cause, 'Add [weather], or use "estimate".')
    if basis not in (None, "hourly") or not hourly:
        return _without_hours(site, settings, system)
    if simulation is not None:
        return _simulated(site, settings, system, simulation)
    solar = production.ac_kwh if production else 0.0
    return _shared_out(site, settings, system, "the hourly yield", solar, system.sizing.yearly_wind_kwh)


def lives_in(year: Simulation) -> dict[str, float]:
    return {"batteries": year.battery_life_years or math.inf, "generators": year.generator_life_years or math.inf}


def _simulated(site: Site, settings: CostSettings, system: System, year: Simulation) -> Delivered:
    running = year.running
    assert running
    basis = "the simulated year's load served" + (" and sales" if year.sold_kwh else "")
    energy = Delivered(basis, running.years_at, running.operation.tariff, year, running, lives_in(year))
    share = settings.self_consumption
    if share is None or not system.topology.on_grid:
        return energy
    if energy.tariff and energy.tariff.varies_by_hour:
        message = "cost.self_consumption is not used: this tariff needs the simulated hours."
        return replace(energy, findings=(Finding("setting-unused", "warning", message, "Remove it."),))

    unlimited = running.without_export_limit()
    most_used = share * float(unlimited.years_at(np.ones(1), np.ones(1)).delivered_kwh[0])

    def split(array_shares: Floats, battery_shares: Floats) -> tuple[Floats, Floats, Floats]:
        years = running.years_at(array_shares, battery_shares)
        served = years.used_kwh + years.bought_kwh
        used = np.minimum(served, unlimited.years_at(array_shares, battery_shares).delivered_kwh).clip(0, most_used)
        # What a limit on exports held back in the simulated hours is not sold.
        sold = (years.delivered_kwh - used).clip(0) * (site.grid.export_limit != 0)
        return used, sold, served - used

    by_totals = _by_totals(site, system, basis, split)

    def years_at(array_shares: Floats, battery_shares: Floats) -> Outcomes:
        years = running.years_at(array_shares, battery_shares)
        own = {name: getattr(years, name) for name in ("unmet_kwh", "fuel_litres", "generator_hours")}
        return by_totals.years_at(array_shares, battery_shares)._replace(**own)

    return replace(by_totals, years_at=years_at, simulation=year, lives=energy.lives)


def _without_hours(site: Site, settings: CostSettings, system: System) -> Delivered:
    solar = system.sizing.yearly_solar_kwh
    wind = system.sizing.yearly_wind_kwh
    load = system.sizing.yearly_load_kwh
    if settings.energy == "load" and load is None:
        raise InputError(site.place("cost.energy"), "there is no load to cost.", 'Add [load], or use "estimate".')
    if stated := _stated_kwh(settings, load):
        return _stated(site, settings, system, stated)
    if system.modules and not solar:
        cause = "the year's energy is not known."
        raise InputError(site.place("cost.energy"), cause, "Give it in kWh a year, or add [location] and [weather].")
    estimated = _shared_out(site, settings, system, "the estimated yield", solar, wind)
    return replace(estimated, assumptions=(*system.sizing.estimate_assumptions, *estimated.assumptions))


def _stated_kwh(settings: CostSettings, yearly_load_kwh: float | None) -> float | None:
    if settings.energy == "load":
        return yearly_load_kwh
    return settings.energy if isinstance(settings.energy, float) else None


def _stated(site: Site, settings: CostSettings, system: System, kwh: float) -> Delivered:
    """Energy that the user vouches for, checked against what the parts can make."""
    basis = "the yearly load" if settings.energy == "load" else "the given energy"
    solar = system.sizing.yearly_solar_kwh
    made = solar + system.sizing.yearly_wind_kwh
    share = solar / made if made else float(system.modules > 0)
    if not system.topology.on_grid:
        most = max(made, kwh)
        energy = _by_totals(site, system, basis, _off_grid(share * most, (1 - share) * most, kwh))
    else:
        energy = _shared_out(site, settings, system, basis, share * kwh, (1 - share) * kwh)
    if made and kwh > _OVERSTATED * made and not system.generators:
        message = f"The costs are spread over {kwh:,.0f} kWh a year, but the system makes only about {made:,.0f}."
        remedy = 'Correct cost.energy, or set it to "hourly" or "estimate".'
        return replace(energy, findings=(*energy.findings, Finding("energy-overstated", "warning", message, remedy)))
    return energy


def _off_grid(solar: float, wind: float, load: float | None) -> _Split:
    def split(array_shares: Floats, _: Floats) -> tuple[Floats, Floats, Floats]:
        used = (solar * array_shares + wind).clip(0, load)
        return used, np.zeros_like(used), np.zeros_like(used)

    return split


def _shared_out(site: Site, settings: CostSettings, system: System, basis: str, solar: float, wind: float) -> Delivered:
    """A year's output, split between the load and the grid by rule of thumb. Ageing takes the surplus first."""
    load = system.sizing.yearly_load_kwh
    if not system.topology.on_grid:
        basis = "the yearly load" if load is not None and load < solar + wind else basis
        return _by_totals(site, system, basis, _off_grid(solar, wind, load))
    share, guess = settings.self_consumption, None
    if share is None and load is None:
        share = _SHARE_USED_WITH_NO_LOAD
        guess = f"{share:.2g} (there is no load)"
    elif share is None:
        within_reach = _SHARE_WITH_BATTERY if system.batteries else _DAYTIME_SHARE
        share = min(1, within_reach * (load or 0) / (solar + wind or 1))
        guess = f"{share:.2g} (there is no hourly year)"
    most_used = min(share * (solar + wind), math.inf if load is None else load)

    def split(array_shares: Floats, _: Floats) -> tuple[Floats, Floats, Floats]:
        made = solar * array_shares + wind
        used = made.clip(0, most_used)
        return used, (made - used) * (site.grid.export_limit != 0), (load - used if load is not None else 0 * used)

    energy = _by_totals(site, system, basis, split)
    return replace(energy, assumptions=(Assumption("cost.self_consumption", guess),) if guess else ())


def _by_totals(site: Site, system: System, basis: str, split: _Split) -> Delivered:
    """Bills from the years' totals, for a tariff that those can settle."""
    tariff = tariff_of(site.grid, Calendar())
    findings = []
    is_beyond_totals = tariff and (tariff.varies_by_hour or not (tariff.is_flat or system.sizing.yearly_load_kwh))
    if is_beyond_totals:
        tariff = None
        message = "No saving is counted, since this tariff can price only a simulated year of load and sun."
        findings.append(Finding("tariff-needs-hours", "warning", message, _NEED_HOURS))
    elif tariff and not tariff.is_flat:
        message = "The bills take the load and the output as the same in every month."
        findings.append(Finding("bills-without-seasons", "warning", message, _NEED_HOURS))

    def years_at(array_shares: Floats, battery_shares: Floats) -> Outcomes:
        used, sold, bought = split(array_shares, battery_shares)
        bills = even_bills(tariff, used, sold, bought, on_grid=system.topology.on_grid) if tariff else None
        none = np.zeros_like(used)
        return Outcomes(used, sold, bought, none, none, none, *bill_totals(bills, len(used)))

    return Delivered(basis, years_at, tariff, findings=tuple(findings))
