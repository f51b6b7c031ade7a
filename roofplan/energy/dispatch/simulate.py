"""One repeating year of a sized system against its load. Importing this loads numba."""

from dataclasses import replace

import numpy as np

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.ages import RunningPlant
from roofplan.energy.dispatch.loads import HourlyLoad, hourly_load
from roofplan.energy.dispatch.notes import (
    control_assumptions,
    simulation_assumptions,
    simulation_findings,
    spread_findings,
)
from roofplan.energy.dispatch.operation import Operation
from roofplan.energy.dispatch.result import Hours, Simulation, Spread
from roofplan.energy.dispatch.years import Flows
from roofplan.energy.pv.production import produce
from roofplan.energy.pv.result import Production
from roofplan.energy.synthetic_weather import make_weather
from roofplan.site.errors import InputError
from roofplan.site.findings import Progress, no_progress
from roofplan.site.frame import Floats
from roofplan.site.hours import HOURS_PER_YEAR, MONTH_OF_HOUR
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.site.tables.weather import Weather, WeatherYear
from roofplan.system.model import System
from roofplan.topology.model import Topology


def simulate(site: Site, system: System, production: Production | None, weather: WeatherYear) -> Simulation:
    """The hourly year, which ends with the charge that it began with. `production` is None when there is no array."""
    topology = system.topology
    parts = plant.parts_of(site, system)
    operation = _operation(site, system, production, weather)
    load, wind = operation.load, operation.series.wind
    running = RunningPlant(operation, plant.sizes_for(site, topology, parts))
    flows = operation.trace(running.sizes)
    (year,) = plant.summed_up(site, parts, flows.summed(), load_kwh=load.kwh, wind_kwh=float(wind.sum()))
    hours = _hours(site, flows, load, wind * parts.turbines, year.battery_kwh)
    year = replace(year, hours=hours, running=running, direct_kwh=_direct_kwh(running, flows))
    return replace(
        year,
        findings=(*load.findings, *simulation_findings(site, topology, parts, year)),
        assumptions=(
            *load.assumptions,
            *simulation_assumptions(site, topology, parts),
            *control_assumptions(operation),
        ),
    )


def _operation(site: Site, system: System, production: Production | None, weather: WeatherYear) -> Operation:
    topology = system.topology
    load = load_of(site, topology, weather)
    pv_kw = plant.array_kw(topology, production) if production else np.zeros(HOURS_PER_YEAR)
    wind_kw = plant.one_turbine_kw(site, weather) if system.turbines else np.zeros(HOURS_PER_YEAR)
    has_battery = plant.parts_of(site, system).batteries > 0
    series = plant.series_for(site, topology, load, pv_kw, wind_kw, has_battery=has_battery)
    return Operation(site, topology, load, series, has_battery)


def _direct_kwh(running: RunningPlant, flows: Flows) -> float:
    """The array serves the load of its own bus first, and the other's through the converter."""
    load, rules = running.operation.load, running.operation.rules
    ac_kw = load.ac + flows.deferrable
    near_kw, far_kw = (load.dc, ac_kw) if rules.pv_on_dc else (ac_kw, load.dc)
    near = np.minimum(flows.pv, near_kw)
    across = np.minimum((flows.pv - near) * rules.converter_efficiency, running.sizes.converter)
    return float((near + np.minimum(across, far_kw)).sum())


def load_of(site: Site, topology: Topology, weather: WeatherYear) -> HourlyLoad:
    """The site's load on the weather's clock, in the months when the system is used."""
    if site.load is None:
        raise InputError(site.place("load"), "there is no load to supply.", "Add [load], with daily_kwh or yearly_kwh.")
    zone = site.weather.time_zone if site.weather else None
    load = hourly_load(site.load, utc_offset=weather.utc_offset, time_zone=zone, seed=site.simulation.seed)
    in_use = np.isin(MONTH_OF_HOUR + 1, topology.months_in_use)
    return replace(load, ac=load.ac * in_use, dc=load.dc * in_use, tank_drain=load.tank_drain * in_use)


def other_years(site: Site) -> list[WeatherYear]:
    """The synthetic years that follow the site's own, up to `simulation.years` in all."""
    first = (site.weather or Weather()).seed
    return [make_weather(site, seed=first + later) for later in range(1, site.simulation.years)]


def with_spread(simulation: Simulation, site: Site, system: System, *, progress: Progress = no_progress) -> Simulation:
    """`simulation`, which was of synthetic weather, with the spread of its results over other such years."""
    years = [simulation]
    for weather in other_years(site):
        progress("Other years of weather", len(years), site.simulation.years)
        production = produce(site, weather, system) if system.modules else None
        years.append(simulate(site, system, production, weather))
    if len(years) == 1:
        return simulation

    def spread_of(name: str) -> tuple[float, float, float]:
        least, median, most = np.quantile([getattr(year, name) for year in years], (0, 0.5, 1)).tolist()
        return least, median, most

    spread = Spread(len(years), spread_of("unmet_share"), spread_of("fuel_litres"), spread_of("bought_kwh"))
    return replace(simulation, spread=spread, findings=simulation.findings + spread_findings(site, simulation, spread))


def _hours(site: Site, flows: Flows, load: HourlyLoad, wind: Floats, bank_kwh: float) -> Hours:
    floor = 1 - (site.battery or Battery()).depth_of_discharge
    return Hours(
        load=load.primary,
        deferrable=flows.deferrable,
        pv=flows.pv,
        wind=wind,
        generator=flows.generator,
        bought=flows.bought,
        sold=flows.sold,
        charge=flows.charge,
        discharge=flows.discharge,
        converter_loss=flows.converter_loss,
        spilled=flows.spilled,
        unmet=flows.unmet,
        shortage=flows.shortage,
        state_of_charge=floor + flows.stored / bank_kwh if bank_kwh else np.zeros(HOURS_PER_YEAR),
    )
