"""From a load to the count of each part that a method asks for."""

import math
from dataclasses import dataclass, replace

from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding
from roofplan.site.hours import HOURS_PER_YEAR
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.site.tables.sizing import Method
from roofplan.sizing import controllers, datasheets, inverters, methods, notes, quantities, resource
from roofplan.sizing.demand import Demand, demand_of
from roofplan.sizing.methods import Need
from roofplan.sizing.quantities import BatteryBank, has_generator
from roofplan.sizing.result import ControllerNeed, InverterNeed, Sizing
from roofplan.sizing.strings import charging_series, knows_voltage
from roofplan.sizing.sun import Sunlight
from roofplan.sizing.worksheet import Worksheet, round_up
from roofplan.topology.lengths import StringLengths
from roofplan.topology.model import Topology
from roofplan.topology.window import StringWindow

OFF_GRID_METHODS = {
    "amp-hour": methods.amp_hour,
    "design-factor": methods.design_factor,
    "worst-month": methods.worst_month,
}


@dataclass(frozen=True)
class ModuleNeed:
    """The modules that the load asks for, with the doubts and defaults that this count rests on."""

    modules: int | None
    """None where no load is sized for."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()


@dataclass(frozen=True)
class Requirement:
    """What the method asks for. No count of parts changes it, so the designs of a search share one."""

    method: Method
    demand: Demand | None
    turbine_w: float | None
    need: Need
    work: Worksheet
    """The working so far."""


def requirement_of(site: Site, topology: Topology, sunlight: Sunlight, *, is_shown: bool = True) -> Requirement:
    work = Worksheet(site, topology, sunlight, is_shown=is_shown)
    demand = demand_of(site, topology.months_in_use)
    method = _method(work)
    turbine_w = resource.turbine_output(work)
    return Requirement(method, demand, turbine_w, _need(work, method, demand, turbine_w), work)


def modules_needed(site: Site, topology: Topology, sunlight: Sunlight) -> ModuleNeed:
    asked = requirement_of(site, topology, sunlight)
    if asked.need.modules is None:
        return ModuleNeed(None)
    resource.check_sun_hours(asked.work)
    return ModuleNeed(asked.need.modules, tuple(asked.work.findings), tuple(asked.work.assumptions))


def stated_modules(site: Site) -> int | None:
    """The layout's target, which a flag may set, else the module count of a quote."""
    if site.layout.kwp:
        return round_up(1000 * site.layout.kwp / site.module.power)
    return site.layout.modules or site.module.count


def string_lengths(site: Site, topology: Topology, window: StringWindow | None) -> StringLengths:
    """The window's. With none, any count will do, and the length that the site or the method takes is preferred."""
    if window:
        return window.lengths
    preferred = site.layout.string_length
    if topology.has_controllers and knows_voltage(site.module):
        preferred = site.sizing.modules_in_series or charging_series(Worksheet(site, topology, Sunlight()))
    return StringLengths(preferred=preferred)


def size_system(
    site: Site,
    topology: Topology,
    sunlight: Sunlight,
    *,
    modules: int | None = None,
    lengths: StringLengths | None = None,
    asked: Requirement | None = None,
) -> Sizing:
    """Size every part by the site's method, and check those whose quantity is given.

    `modules` is the count that is built, in strings of `lengths`; the inverters and controllers follow it. By default
    it is the count that the site states or the load needs. `asked` may be that of the same site with other counts.
    """
    asked = asked or requirement_of(site, topology, sunlight)
    work = asked.work.continued(site, topology)
    method, demand, turbine_w, need = asked.method, asked.demand, asked.turbine_w, asked.need
    peak_w = demand.peak_power if demand else None
    modules = _modules_bought(work, need, modules)
    turbines = work.given("turbines", site.turbine.count if site.turbine else None, need.turbines or 0)

    estimate = Worksheet(site, topology, sunlight, is_shown=work.is_shown)
    solar_kwh = _solar_estimate(estimate, modules)
    if topology.has_battery and need.battery_ah is None:
        need = _with_storage(work, need, demand, solar_kwh, estimate)
    bank = quantities.battery_bank(work, need)
    rated_turbine_w = (site.turbine.power if site.turbine else None) or turbine_w or 0
    main_inverters, battery_inverters = _inverters(work, method, need, demand, bank, modules, turbines, rated_turbine_w)
    series, charge_controllers = _controllers(work, method, need, modules, lengths)
    battery_current = _battery_current(work, demand) if bank.count else None

    quantities.check_generation(work, need, modules, turbines, turbine_w)
    quantities.check_battery_power(work, bank, peak_w)
    quantities.check_ratings_in_watts(work, need, main_inverters.count, turbines)
    resource.check_sun_hours(work)
    resource.check_turbine(work)
    datasheets.check_datasheets(work)
    findings = (*notes.as_judged(work, method), *notes.unused_settings(site, method, turbines))
    return Sizing(
        method=method,
        modules=modules,
        modules_needed=need.modules,
        modules_in_series=series,
        batteries=bank.count,
        batteries_in_series=bank.in_series,
        inverters=main_inverters,
        battery_inverters=battery_inverters,
        controllers=charge_controllers,
        turbines=turbines,
        daily_kwh=need.daily_wh / 1000,
        peak_power=peak_w,
        steps=tuple({step.name: step for step in (*work.steps, *estimate.steps)}.values()),
        findings=tuple(dict.fromkeys(findings)),
        assumptions=tuple(dict.fromkeys(work.assumptions)),
        kwp=modules * site.module.power / 1000,
        battery_kwh=bank.kwh,
        autonomy_days=bank.autonomy_days,
        array_current=need.array_current,
        battery_current=battery_current,
        turbine_power=turbine_w,
        yearly_load_kwh=demand.yearly_kwh if demand else None,
        yearly_solar_kwh=solar_kwh,
        yearly_wind_kwh=turbines * (turbine_w or 0) * (HOURS_PER_YEAR / 1000),
        estimate_assumptions=tuple(dict.fromkeys(estimate.assumptions)),
    )


def is_wind_only(site: Site) -> bool:
    return site.turbine is not None and "module" not in site.model_fields_set and not site.roof


def method_of(site: Site, topology: Topology) -> Method:
    """The site's sizing method, or the one that suits it."""
    method = site.sizing.method
    has_load = bool(site.load or site.sizing.daily_ah)
    if method is None:
        if not has_load:
            return "fill-roof"
        if is_wind_only(site):
            return "wind"
        return "yearly-use" if topology.on_grid else "amp-hour"
    place = site.place("sizing.method")
    if method != "fill-roof" and not has_load:
        raise InputError(place, f"the {method} method needs a load.", 'Add [load], or use "fill-roof".')
    if method in OFF_GRID_METHODS and topology.on_grid:
        remedy = 'Add [battery], or set system.kind = "off-grid", or use "yearly-use".'
        raise InputError(
            place, f"the {method} method sizes an off-grid system, and this one is {topology.kind}.", remedy
        )
    if method == "yearly-use" and not topology.on_grid:
        remedy = 'Use "worst-month", or set system.kind = "hybrid" if there is a grid.'
        raise InputError(place, "sizing by the year's use needs a grid to carry the winter.", remedy)
    return method


def _method(work: Worksheet) -> Method:
    method = method_of(work.site, work.topology)
    if work.site.sizing.method is None:
        work.assumptions.append(Assumption("sizing.method", method))
    if method != "wind":
        work.defaults(work.site.module, "module", "power")
    return method


def _need(work: Worksheet, method: Method, demand: Demand | None, turbine_w: float | None) -> Need:
    if work.site.sizing.daily_ah and method not in ("amp-hour", "worst-month"):
        cause = f"the {method} method does not work in amp-hours."
        raise InputError(work.site.place("sizing.daily_ah"), cause, "Drop this key, and give the load under [load].")
    if demand is None or method == "fill-roof":
        return Need(1000 * demand.yearly_kwh / 365 if demand else 0)
    if method == "wind":
        return methods.wind(work, demand, turbine_w)
    if method == "yearly-use":
        return methods.yearly_use(work, demand, resource.yield_per_kwp(work))
    return OFF_GRID_METHODS[method](work, demand)


def _modules_bought(work: Worksheet, need: Need, built: int | None) -> int:
    stated = stated_modules(work.site)
    if built is None:
        if stated is None and need.modules is None:
            cause = "nothing says how many modules there are: no load is sized for, and there is no roof to fill."
            raise InputError(work.site.place(), cause, "Add [load] or [[roof]], or give module.count.")
        return work.given("modules", stated, need.modules or 0)
    if work.site.roof:
        return work.given("modules", built, need.modules or 0, "placed")
    return work.given("modules", built, need.modules or 0, "given" if built == stated else "in whole strings")


def _solar_estimate(work: Worksheet, modules: int) -> float:
    site, settings = work.site, work.site.sizing
    knows_sun = site.location or settings.sun_hours or settings.mean_sun_hours
    if not (modules and (knows_sun or settings.kwh_per_kwp or work.sunlight.kwh_per_kwp)):
        return 0.0
    kwp = modules * site.module.power / 1000
    kwh_per_kwp = resource.yield_per_kwp(work)
    kwh = work.show("yearly yield", kwp * kwh_per_kwp, "kWh", "kWp × yield", "{} × {}", kwp, kwh_per_kwp)
    if datasheets.misstates_efficiency(site.module):
        numbers = (modules, site.module.area, site.module.efficiency or 0, kwh_per_kwp)
        equation = "modules × m² × stated efficiency × yield"
        work.show("as the datasheet claims", math.prod(numbers), "kWh", equation, "{} × {} × {} × {}", *numbers)
    return kwh


def _with_storage(work: Worksheet, need: Need, demand: Demand | None, solar_kwh: float, estimate: Worksheet) -> Need:
    daily_wh = need.daily_wh
    if demand is None:
        daily_wh = 1000 * work.assume("load.daily_kwh", solar_kwh / 365, "what the array makes")
        work.assumptions += estimate.assumptions
    elif not work.topology.on_grid:
        daily_wh = demand.heaviest_wh
    battery_ah, days = methods.storage_for(work, daily_wh)
    return replace(need, battery_ah=battery_ah, autonomy_days=days)


def _inverters(
    work: Worksheet,
    method: Method,
    need: Need,
    demand: Demand | None,
    bank: BatteryBank,
    modules: int,
    turbines: int,
    turbine_w: float,
) -> tuple[InverterNeed, InverterNeed]:
    """Those of `[inverter]`, and those of `[battery_inverter]`."""
    topology = work.topology
    has_source = bool(modules or turbines)
    if not (topology.on_grid or has_source or bank.count) and has_generator(work.site):
        quantities.check_generator(work, demand.peak_power if demand else None)
        return InverterNeed(topology.inverter.count or 0, topology.inverter.power), InverterNeed()
    if topology.is_ac_coupled and topology.on_grid:
        of_array = inverters.array_inverters(work, modules, turbines * turbine_w)
        bank_w = 1000 * bank.kwh * (work.site.battery or Battery.left_out()).discharge_rate
        return of_array, inverters.grid_battery_inverters(work, demand, bank_w)
    if topology.is_ac_coupled:
        of_array = inverters.array_inverters(work, modules, turbine_w=0)
        return of_array, inverters.load_inverters(work, method, need, demand, modules, pv_inverters_w=of_array.total_w)
    if topology.has_battery and not (topology.on_grid and has_source):
        return inverters.load_inverters(work, method, need, demand, modules), InverterNeed()
    return inverters.array_inverters(work, modules, turbines * turbine_w), InverterNeed()


def _controllers(
    work: Worksheet, method: Method, need: Need, modules: int, lengths: StringLengths | None
) -> tuple[int | None, ControllerNeed]:
    """The string length of the working, and the controllers. An inverter's own inputs need neither."""
    if not work.topology.has_controllers:
        return None, ControllerNeed()
    if not (modules or need.modules):
        return None, controllers.charge_controllers(work, method, 0, series=1, shortest=1)
    shortest = charging_series(work)
    stated = work.site.sizing.modules_in_series
    series = stated or shortest
    if stated or lengths is None:
        datasheets.check_string_voltage(work, series)
    if lengths and lengths.valid and series not in lengths.valid:
        series = lengths.valid[0]
    sized = controllers.charge_controllers(work, method, modules, series=series, shortest=shortest)
    if method == "worst-month" and need.array_current:
        controllers.show_array_fuse(work, need.array_current)
    return series, sized


def _battery_current(work: Worksheet, demand: Demand | None) -> float | None:
    if demand is None or demand.peak_power is None:
        return None
    efficiency = work.topology.battery_inverter.efficiency if demand.ac_peak else 1
    lowest_v = work.topology.bus.lowest_v
    current = demand.peak_power / (efficiency * lowest_v)
    equation = "peak W / (η inverter × lowest battery V)"
    return work.show(
        "battery current", current, "A", equation, "{} / ({} × {})", demand.peak_power, efficiency, lowest_v
    )
