"""What a simulated year should be told with: its findings, and the defaults behind it."""

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.operation import Operation
from roofplan.energy.dispatch.result import Hours, Simulation, Spread
from roofplan.energy.wind import curve_keys
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.hours import MONTH_NAMES, monthly_sums
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.topology.model import Topology

_MUCH_SPILL = 0.5
_SHORT_BATTERY_LIFE_YEARS = 3


def simulation_findings(site: Site, topology: Topology, parts: plant.Parts, year: Simulation) -> list[Finding]:
    findings = _shortage(site, topology, parts, year, year.hours) if year.hours else []
    made = year.pv_kwh + year.wind_kwh + year.generator_kwh
    if year.spilled_kwh > _MUCH_SPILL * made > 0:
        message = f"{year.spilled_kwh / made:.0%} of the energy made finds no use, and is curtailed."
        findings.append(Finding("much-spill", "info", message, "`roofplan optimise` may find a cheaper design."))
    life = year.battery_life_years
    if life and life < min(_SHORT_BATTERY_LIFE_YEARS, (site.battery or Battery()).life or life + 1):
        message = f"At this rate of cycling the batteries wear out in {life:.1f} years."
        findings.append(Finding("battery-wear", "warning", message, "Fit a larger bank, or one rated for more cycles."))
    return findings


def spread_findings(site: Site, year: Simulation, spread: Spread) -> tuple[Finding, ...]:
    if not year.shortage_share <= site.optimise.max_shortage < spread.unmet_share[2]:
        return ()
    message = f"In the worst of {spread.seeds} synthetic years, {spread.unmet_share[2]:.1%} of the load is unmet."
    return (Finding("bad-year", "info", message, "A measured weather file would narrow this."),)


def simulation_assumptions(site: Site, topology: Topology, parts: plant.Parts) -> list[Assumption]:
    found: list[Assumption] = []
    if parts.batteries:
        keys = ("depth_of_discharge", "efficiency", "charge_rate", "discharge_rate")
        found += assumed(site.battery or Battery(), "battery", *keys)
        found += assumed(topology.battery_inverter, topology.coupling.battery_to or "inverter", "efficiency")
    if parts.turbines and site.turbine:
        found += assumed(site.turbine, "turbine", *curve_keys(site.turbine))
    if parts.generators and site.generator:
        found += assumed(site.generator, "generator", "strategy", "min_load", "fuel_intercept", "fuel_slope")
    if topology.on_grid and site.grid.random_outages:
        found += assumed(site.grid, "grid", "random_outage_hours")
    return found


def control_assumptions(operation: Operation) -> list[Assumption]:
    if operation.control is None:
        return []
    battery = operation.control.battery
    foresight = "the sun and the load" if operation.control.tariff.rates.demand else "the sun and the usual load"
    strategy = [] if battery.strategy else [Assumption("battery.strategy", f"tariff (it foresees {foresight})")]
    return [*strategy, *assumed(battery, "battery", "grid_charging", "grid_export", "wear_cost")]


def _shortage(site: Site, topology: Topology, parts: plant.Parts, year: Simulation, hours: Hours) -> list[Finding]:
    if year.shortage_share <= site.optimise.max_shortage + 1e-9:
        return []
    if year.unmet_share <= site.optimise.max_shortage:
        message = f"The operating reserve falls short by {year.shortage_share:.1%} of the year's load."
        return [Finding("reserve-short", "warning", message, "Add capacity, or lower the reserves under [simulation].")]
    worst = MONTH_NAMES[monthly_sums(hours.unmet).argmax()]
    message = (
        f"{year.unmet_kwh:,.0f} kWh a year, {year.unmet_share:.1%} of the load, is not supplied. "
        f"The lack falls in {(hours.unmet > 0).sum():,} hours, most of all in {worst}."
    )
    return [Finding("load-unmet", "warning", message, _remedy(site, topology, parts, hours))]


def _remedy(site: Site, topology: Topology, parts: plant.Parts, hours: Hours) -> str:
    """What limits the supply in the hours that go short."""
    if not topology.has_battery:
        return 'A grid-tied array stops in an outage. Add a battery with system.kind = "hybrid", or a generator.'
    sizes = plant.sizes_for(site, topology, parts)
    floor = 1 - (site.battery or Battery()).depth_of_discharge
    served = hours.load + hours.deferrable - hours.unmet - hours.generator - hours.bought
    half = hours.unmet.sum() / 2
    if hours.unmet[served >= sizes.converter * 0.999].sum() > half:
        return "The inverters are at their limit then. Fit more, or larger ones."
    if parts.batteries and hours.unmet[hours.state_of_charge > floor + 1e-6].sum() > half:
        return "The bank is not empty then, but at battery.discharge_rate. Fit more batteries."
    return "`roofplan optimise` finds the cheapest design that supplies it."
