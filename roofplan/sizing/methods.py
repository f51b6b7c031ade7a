"""The sizing methods. Each turns the load into a `Need`, and shows its working."""

from dataclasses import dataclass

from roofplan.site.errors import InputError
from roofplan.site.tables.parts.plant import Battery
from roofplan.sizing.demand import Demand
from roofplan.sizing.resource import DesignDay, design_day
from roofplan.sizing.strings import charging_series, working_current
from roofplan.sizing.worksheet import Worksheet, figure

_USUAL_AUTONOMY_DAYS = 3
_HYBRID_AUTONOMY_DAYS = 0.5
_GIVEN_LOAD_TOLERANCE = 0.1
# Days of autonomy with no sun at all, and the days fewer for each peak sun hour of the worst month. From Güney, Onat
# and Koçyiğit, Cost Calculation Algorithm for Stand-Alone Photovoltaic Systems.
_CRITICAL_DAYS, _CRITICAL_DAYS_PER_SUN_HOUR = 18.3, 1.9
_ORDINARY_DAYS, _ORDINARY_DAYS_PER_SUN_HOUR = 4.58, 0.48


@dataclass(frozen=True)
class Need:
    """What a method asks for, before any given quantity or the roof has its say."""

    daily_wh: float = 0.0
    modules: int | None = None
    turbines: int | None = None
    array_power: float | None = None
    """Before rounding to whole strings, W."""
    array_current: float | None = None
    battery_ah: float | None = None
    """Nominal capacity at the bus voltage."""
    autonomy_days: float | None = None


def amp_hour(work: Worksheet, demand: Demand) -> Need:
    """The load as amp-hours on the bus, with each loss divided out in turn.

    After Misra, Design of a Stand-Alone Rooftop PV System for Electrification of an Academic Building.
    """
    settings = work.site.sizing
    battery = _battery(work)
    day = design_day(work, demand)
    work.defaults(settings, "sizing", "derating", "wiring_efficiency")
    inverter_efficiency = _inverter_efficiency(work)
    charger_efficiency = _charger_efficiency(work)
    work.defaults(battery, "battery", "efficiency")
    bus = work.topology.bus.nominal_v
    dc_wh = day.load_wh * demand.dc_share
    ac_ah, dc_ah = (day.load_wh - dc_wh) / (bus * demand.power_factor), dc_wh / bus
    equation, template = "Wh / (bus V × power factor)", "{} / ({} × {})"
    if dc_wh:
        equation, template = f"AC {equation} + DC Wh / bus V", template + " + {} / {}"
    numbers = (day.load_wh - dc_wh, bus, demand.power_factor, dc_wh, bus)
    load_ah = _or_given(work, work.show("daily load", ac_ah + dc_ah, "Ah", equation, template, *numbers))
    conversion = (ac_ah + dc_ah) / (ac_ah / inverter_efficiency + dc_ah)  # DC loads bypass the inverter
    losses = (conversion, settings.wiring_efficiency, day.sun_hours, settings.derating, charger_efficiency)
    current = work.show(
        "array current",
        load_ah / (losses[0] * losses[1]) / (losses[2] * losses[3] * losses[4]),
        "A",
        "load / (η inverter × η wiring) / (sun hours × derating × η controller)",
        "{} / ({} × {}) / ({} × {} × {})",
        load_ah,
        *losses,
    )
    modules = _modules_for_current(work, current)
    days = _autonomy(work, _USUAL_AUTONOMY_DAYS)
    battery_ah = _bank_ah(work, _heaviest(work, day, load_ah), days, efficiency=battery.efficiency)
    return Need(day.load_wh, modules, array_current=current, battery_ah=battery_ah, autonomy_days=days)


def worst_month(work: Worksheet, demand: Demand) -> Need:
    """The month with the least sun for its load; fewer sun hours also mean more days of storage."""
    settings = work.site.sizing
    battery = _battery(work)
    day = design_day(work, demand)
    work.defaults(settings, "sizing", "derating", "wiring_efficiency")
    inverter_efficiency = _inverter_efficiency(work)
    work.defaults(battery, "battery", "efficiency")
    dc_wh = day.load_wh * demand.dc_share
    ac_wh = day.load_wh - dc_wh
    below = (work.topology.bus.nominal_v, settings.wiring_efficiency, battery.efficiency)
    computed = work.show(
        "daily load",
        (ac_wh / inverter_efficiency + dc_wh) / (below[0] * below[1] * below[2]),
        "Ah",
        "(AC Wh / η inverter + DC Wh) / (bus V × η wiring × η battery)",
        "({} / {} + {}) / ({} × {} × {})",
        *(ac_wh, inverter_efficiency, dc_wh, *below),
    )
    load_ah = _or_given(work, computed)
    numbers = (load_ah, day.sun_hours, settings.derating)
    equation = "load / sun hours / derating"
    current = work.show("array current", load_ah / numbers[1] / numbers[2], "A", equation, "{} / {} / {}", *numbers)
    modules = _modules_for_current(work, current)
    days = settings.autonomy_days or _autonomy_by_sun(work, day.fewest_sun_hours)
    return Need(
        day.load_wh,
        modules,
        array_current=current,
        battery_ah=_bank_ah(work, _heaviest(work, day, load_ah), days),
        autonomy_days=days,
    )


def _autonomy_by_sun(work: Worksheet, fewest_sun_hours: float) -> float:
    work.defaults(work.site.sizing, "sizing", "critical")
    most, per_hour = _ORDINARY_DAYS, _ORDINARY_DAYS_PER_SUN_HOUR
    if work.site.sizing.critical:
        most, per_hour = _CRITICAL_DAYS, _CRITICAL_DAYS_PER_SUN_HOUR
    equation = f"{most} − {per_hour} × fewest sun hours, at least 1"
    days = max(1, most - per_hour * fewest_sun_hours)
    return work.show("autonomy", days, "days", equation, "{} − {} × {}", most, per_hour, fewest_sun_hours)


def design_factor(work: Worksheet, demand: Demand) -> Need:
    """One factor on the load stands for every loss."""
    day = design_day(work, demand)
    power = work.site.module.power
    design_wh = _design_load(work, day.load_wh)
    array = design_wh / day.sun_hours
    work.show("array", array / 1000, "kWp", "design load / sun hours", "{} / {}", design_wh / 1000, day.sun_hours)
    series = charging_series(work)
    bus = work.topology.bus.nominal_v
    equation = "array W / (module W × modules in series)"
    parallel = work.count("strings", array / (power * series), equation, "{} / ({} × {})", array, power, series)
    current = work.show("array current", array / bus, "A", "array W / bus V", "{} / {}", array, bus)
    modules = _modules(work, parallel, series)
    days = _autonomy(work, _USUAL_AUTONOMY_DAYS)
    battery_ah = _bank_ah(work, _heaviest(work, day, design_wh / bus), days)
    return Need(
        day.load_wh, modules, array_power=array, array_current=current, battery_ah=battery_ah, autonomy_days=days
    )


def wind(work: Worksheet, demand: Demand, turbine_power: float | None) -> Need:
    """Turbines that make the design load in a day of steady wind."""
    site = work.site
    load_wh = demand.heaviest_wh
    turbines = None
    design_wh = _design_load(work, load_wh)
    if turbine_power:
        numbers, equation = (design_wh / 1000, turbine_power / 1000), "design load / (24 h × turbine kW)"
        turbines = work.count("turbines", design_wh / (24 * turbine_power), equation, "{} / (24 × {})", *numbers)
    elif not (site.turbine and site.weather and site.weather.file):
        cause = "the wind method needs a turbine that gives power at a known wind speed."
        raise InputError(site.place("turbine"), cause, "Give its rotor_diameter or power, and sizing.wind_speed.")
    elif site.turbine.count is None:
        cause = "a weather file's wind is simulated, but turbines are not sized from it."
        remedy = "Give sizing.wind_speed or turbine.count, or let `roofplan optimise` choose."
        raise InputError(site.place("turbine"), cause, remedy)
    if not work.topology.has_battery:
        return Need(load_wh, modules=0, turbines=turbines)
    days = _autonomy(work, _USUAL_AUTONOMY_DAYS)
    battery_ah = _bank_ah(work, design_wh / work.topology.bus.nominal_v, days)
    return Need(load_wh, modules=0, turbines=turbines, battery_ah=battery_ah, autonomy_days=days)


def yearly_use(work: Worksheet, demand: Demand, kwh_per_kwp: float) -> Need:
    """An array that makes a share of the year's use."""
    share, power = work.site.sizing.solar_share, work.site.module.power
    work.defaults(work.site.sizing, "sizing", "solar_share")
    numbers, equation = (share, demand.yearly_kwh, kwh_per_kwp), "solar share × yearly kWh / yield"
    kwp = work.show("array", share * demand.yearly_kwh / kwh_per_kwp, "kWp", equation, "{} × {} / {}", *numbers)
    modules = work.count("modules", 1000 * kwp / power, "array W / module W", "{} / {}", 1000 * kwp, power)
    return Need(1000 * demand.yearly_kwh / 365, modules, array_power=1000 * kwp)


def storage_for(work: Worksheet, daily_wh: float) -> tuple[float, float]:
    """The bank's Ah, and the days that it lasts, where the method itself has no rule for it."""
    days = _autonomy(work, _HYBRID_AUTONOMY_DAYS if work.topology.on_grid else _USUAL_AUTONOMY_DAYS)
    efficiency = work.topology.battery_inverter.efficiency
    return _bank_ah(work, daily_wh / work.topology.bus.nominal_v, days, efficiency=efficiency, of="inverter"), days


def _battery(work: Worksheet) -> Battery:
    return work.site.battery or Battery.left_out()


def _inverter_efficiency(work: Worksheet) -> float:
    """From the battery to the AC load."""
    topology = work.topology
    work.defaults(topology.battery_inverter, topology.coupling.battery_to or "inverter", "efficiency")
    return topology.battery_inverter.efficiency


def _charger_efficiency(work: Worksheet) -> float:
    """From the array to the battery. AC coupling goes through both inverters."""
    topology = work.topology
    if topology.is_ac_coupled:
        work.defaults(topology.inverter, "inverter", "efficiency")
        return topology.inverter.efficiency * topology.battery_inverter.efficiency
    work.defaults(topology.controller, "controller", "efficiency")
    return topology.controller.efficiency


def _autonomy(work: Worksheet, usual: float) -> float:
    return work.site.sizing.autonomy_days or work.assume("sizing.autonomy_days", usual)


def _design_load(work: Worksheet, load_wh: float) -> float:
    factor = work.site.sizing.design_factor
    work.defaults(work.site.sizing, "sizing", "design_factor")
    work.show(
        "design load", factor * load_wh / 1000, "kWh", "design factor × daily kWh", "{} × {}", factor, load_wh / 1000
    )
    return factor * load_wh


def _or_given(work: Worksheet, computed_ah: float) -> float:
    """The stated daily amp-hours, if there are any, checked against those of the load."""
    if (given := work.site.sizing.daily_ah) is None:
        return computed_ah
    if work.site.load and abs(given / computed_ah - 1) > _GIVEN_LOAD_TOLERANCE:
        work.find(
            "load-contradicted",
            "warning",
            f"The sizing uses a given {figure(given)} Ah a day, but the load comes to {computed_ah:,.1f} Ah on the "
            f"{work.topology.bus.nominal_v:g} V bus, so the design is for {given / computed_ah:.0%} of it.",
            "Drop sizing.daily_ah, or correct the load.",
        )
    return work.show("daily load given", given, "Ah", "given", "")


def _heaviest(work: Worksheet, day: DesignDay, load_ah: float) -> float:
    """The design month's amp-hours, raised to those of the month with most load, however sunny that is."""
    if work.site.sizing.daily_ah or day.heaviest_wh == day.load_wh:
        return load_ah
    numbers, equation = (load_ah, day.heaviest_wh, day.load_wh), "load Ah × heaviest month / design month"
    return work.show("heaviest load", load_ah * day.heaviest_wh / day.load_wh, "Ah", equation, "{} × {} / {}", *numbers)


def _modules_for_current(work: Worksheet, current: float) -> int:
    series, each = charging_series(work), working_current(work)
    return _modules(
        work, work.count("strings", current / each, "array current / Imp", "{} / {}", current, each), series
    )


def _modules(work: Worksheet, parallel: int, series: int) -> int:
    """Whole strings. On a tracking controller, longer strings than the bus needs share out the same power."""
    given = work.site.sizing.modules_in_series
    if given is None or given == series:
        return work.count("modules", parallel * series, "strings × modules in series", "{} × {}", parallel, series)
    if given > series and work.topology.controller.kind == "mppt":
        equation, numbers = "the same power, in strings of the given length", (parallel, series, given)
        parallel = work.count("longer strings", parallel * series / given, equation, "{} × {} / {}", *numbers)
    return work.count("modules", parallel * given, "strings × given modules in series", "{} × {}", parallel, given)


def _bank_ah(work: Worksheet, load_ah: float, days: float, *, efficiency: float = 1, of: str = "battery") -> float:
    settings, battery = work.site.sizing, _battery(work)
    work.defaults(battery, "battery", "voltage", "capacity", "depth_of_discharge")
    optional = {f"η {of}": efficiency, "cold factor": settings.temperature_factor, "rate factor": settings.rate_factor}
    shares = {"DoD": battery.depth_of_discharge} | {k: v for k, v in optional.items() if v < 1}
    bank = load_ah * days
    for share in shares.values():
        bank /= share
    divisor = "({})" if len(shares) > 1 else "{}"
    equation = "load Ah × days / " + divisor.format(" × ".join(shares))
    template = "{} × {} / " + divisor.format(" × ".join(["{}"] * len(shares)))
    return work.show("battery bank", bank, "Ah", equation, template, load_ah, days, *shares.values())
