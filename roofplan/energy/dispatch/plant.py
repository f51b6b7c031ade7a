"""A site's equipment as the dispatch sees it: two buses, a converter between them, and what feeds each."""

import math
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roofplan.energy.dispatch.kernel import DispatchRules, Series
from roofplan.energy.dispatch.loads import HourlyLoad
from roofplan.energy.dispatch.outages import grid_is_on
from roofplan.energy.dispatch.result import Simulation
from roofplan.energy.dispatch.years import UNLIMITED, Flows, PlantSizes
from roofplan.energy.pv.result import Production
from roofplan.energy.wind import turbine_kw
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery, Generator
from roofplan.site.tables.weather import WeatherYear
from roofplan.system.model import System
from roofplan.topology.model import Topology


class Parts(NamedTuple):
    """How many of each part one design has, or many designs as arrays."""

    array: Any = 0
    """The multiple of the array whose hours are in `Series.pv`."""
    array_limit_kw: Any = UNLIMITED
    """Of the array's own inverters, where those hours are not clipped already."""
    controller_amps: Any = UNLIMITED
    batteries: Any = 0
    inverter_watts: Any = UNLIMITED
    """Of the inverters that the battery goes to."""
    turbines: Any = 0
    generators: Any = 0
    cycle_charging: Any = False


def parts_of(site: Site, system: System) -> Parts:
    """A battery outside a whole string is of no use."""
    controllers = system.controllers
    return Parts(
        array=1,
        controller_amps=controllers.count * controllers.part.current if controllers.part.current else UNLIMITED,
        batteries=system.batteries - system.batteries % system.topology.bus.batteries_in_series,
        inverter_watts=system.battery_inverters_w,
        turbines=system.turbines,
        generators=system.generators,
        cycle_charging=site.generator is not None and site.generator.strategy == "cycle-charging",
    )


def array_kw(topology: Topology, production: Production) -> Floats:
    """What the array offers its bus, before a controller's current limit."""
    if topology.has_controllers:
        return production.drawn_kw * topology.controller.efficiency
    return production.dc_kw if topology.array_feeds_battery_bus else production.ac_kw


def one_turbine_kw(site: Site, weather: WeatherYear) -> Floats:
    turbine = site.turbine
    if turbine is None or not (turbine.power or turbine.rotor_diameter or turbine.power_curve):
        remedy = "Give power_curve, rotor_diameter or power under [turbine]."
        raise InputError(site.place("turbine"), "the turbine's output is not known.", remedy)
    if not weather.has_wind:
        remedy = "Give its mean in m/s, as in wind_speed = 4.5, or a weather file."
        raise InputError(site.place("weather.wind_speed"), "there is a turbine, and the wind is not known.", remedy)
    if turbine.roughness and turbine.roughness >= min(turbine.hub_height, weather.wind_height):
        remedy = "Give a length such as 0.03 for open fields or 0.5 for a village."
        raise InputError(site.place("turbine.roughness"), "this reaches the hub or the anemometer.", remedy)
    altitude = (weather.elevation or 0) if turbine.altitude is None else turbine.altitude
    return turbine_kw(turbine, weather.wind_speed, weather.wind_height, altitude)


def generator_kw(site: Site) -> float:
    """The rating of one."""
    if site.generator is None or not site.generator.sets:
        return 0.0
    if site.generator.power is None:
        raise InputError(site.place("generator.power"), "the generator's rating is not known.", "Give it in W.")
    return site.generator.power / 1000


def series_for(
    site: Site, topology: Topology, load: HourlyLoad, pv_kw: Floats, wind_kw: Floats, *, has_battery: bool
) -> Series:
    grid_on = (grid_is_on(site.grid, seed=site.simulation.seed) & topology.on_grid).astype(float)
    # With no battery to form a grid of its own, an inverter must stop during an outage.
    live = 1 if has_battery or not topology.on_grid else grid_on
    reserve = site.simulation.load_reserve * load.primary + site.simulation.peak_reserve * load.primary.max()
    return Series(
        ac_load=load.ac,
        dc_load=load.dc,
        pv=pv_kw * live,
        wind=wind_kw * live,
        tank_drain=load.tank_drain,
        load_reserve=reserve,
        can_buy=grid_on * _limit_kw(site.grid.import_limit),
        can_sell=grid_on * _limit_kw(site.grid.export_limit),
    )


def _limit_kw(watts: float | None) -> float:
    return UNLIMITED if watts is None else watts / 1000


def rules_for(site: Site, topology: Topology) -> DispatchRules:
    battery = site.battery or Battery.left_out()
    generator = site.generator or Generator.left_out()
    tank = site.load.deferrable if site.load else None
    wind_bus = (site.turbine.bus if site.turbine else None) or ("ac" if topology.on_grid else "dc")
    return DispatchRules(
        pv_on_dc=topology.array_feeds_battery_bus,
        wind_on_dc=wind_bus == "dc",
        converter_efficiency=topology.battery_inverter.efficiency,
        charge_efficiency=battery.efficiency**0.5,
        discharge_efficiency=battery.efficiency**0.5,
        backup_reserve=battery.backup_reserve,
        set_point=max(0, 1 - (1 - generator.set_point) / battery.depth_of_discharge),
        min_load=generator.min_load,
        tank_size=tank.storage_kwh if tank else 0,
        tank_rate=tank.power / 1000 if tank else 0,
        pv_reserve=site.simulation.pv_reserve,
        wind_reserve=site.simulation.wind_reserve,
    )


def sizes_for(site: Site, topology: Topology, parts: Parts) -> PlantSizes:
    battery = site.battery or Battery.left_out()
    bank = parts.batteries * battery.kwh
    pv_limit = parts.array_limit_kw
    if topology.has_controllers:
        pv_limit = parts.controller_amps * topology.bus.working_v / 1000
    # Off the grid the inverter supplies the load's reactive power too, so its rating counts as VA.
    power_factor = site.load.power_factor if site.load and not topology.on_grid else 1
    # With no battery, only DC loads use the converter, and they have rectifiers of their own.
    converter = parts.inverter_watts * power_factor / 1000 if topology.has_battery else UNLIMITED
    return PlantSizes(
        pv=parts.array,
        pv_limit=pv_limit,
        wind=parts.turbines,
        usable_kwh=bank * battery.depth_of_discharge,
        max_charge=bank * battery.charge_rate,
        max_discharge=bank * battery.discharge_rate,
        converter=converter,
        generator=parts.generators * generator_kw(site),
        cycle_charging=parts.cycle_charging,
    )


def summed_up(site: Site, parts: Parts, flows: Flows, *, load_kwh: float, wind_kwh: float) -> list[Simulation]:
    """Each design's year, from its totals. `wind_kwh` is one turbine's."""
    battery = site.battery or Battery.left_out()
    generator = site.generator or Generator.left_out()
    hours = flows.generator_hours
    bank = np.full_like(hours, parts.batteries * battery.kwh)
    throughput = flows.discharge / battery.efficiency**0.5
    lifetime_throughput = (battery.cycles or 0) * bank * battery.depth_of_discharge
    figures = {
        "unmet_kwh": np.minimum(flows.unmet, load_kwh),
        "shortage_kwh": flows.shortage,
        "spilled_kwh": flows.spilled,
        "bought_kwh": flows.bought,
        "sold_kwh": flows.sold,
        "pv_kwh": flows.pv,
        "wind_kwh": np.full_like(hours, wind_kwh * parts.turbines),
        "generator_kwh": flows.generator,
        "generator_hours": hours,
        "fuel_litres": fuel_litres(site, parts.generators * generator_kw(site), hours, flows.generator),
        "generator_life_years": _lives(generator.life, generator.life_hours or 0, hours),
        "battery_kwh": bank,
        "battery_throughput_kwh": throughput,
        "battery_life_years": _lives(battery.life, lifetime_throughput, throughput),
    }
    # By position, which takes half the time of keywords.
    columns = (figures[field.name].tolist() for field in fields(Simulation)[1 : 1 + len(figures)])
    return [Simulation(load_kwh, *row) for row in zip(*columns, strict=True)]


def fuel_litres(site: Site, rated_kw: Any, hours: Any, generated_kwh: Any) -> Any:
    generator = site.generator or Generator.left_out()
    return generator.fuel_intercept * rated_kw * hours + generator.fuel_slope * generated_kwh


def _lives(calendar_years: float | None, endurance: Floats | float, yearly_use: Floats) -> NDArray[np.object_]:
    """None where nothing ends it. An `endurance` of 0 is one that is not known."""
    wears = (endurance > 0) & (yearly_use > 1e-6)
    worn_out = np.divide(endurance, yearly_use, out=np.full_like(yearly_use, math.inf), where=wears)
    years = np.minimum(worn_out, calendar_years or math.inf)
    return np.where(np.isfinite(years), years, np.array(None))
