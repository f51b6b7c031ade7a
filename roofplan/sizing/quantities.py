"""Batteries, modules and turbines: how many, and whether those given are enough or far too many."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.sizing.methods import Need
from roofplan.sizing.worksheet import Worksheet, figure, round_up

FAR_TOO_LARGE = 3
"""A part this many times what is needed is more likely a slip than a margin."""
OVERSIZED = 2
"""A rule of thumb that buys this many times what is needed gets a finding."""
_ROUNDING = 0.01  # of what is needed
_MOST_SMALL_UNITS = 20


@dataclass(frozen=True)
class BatteryBank:
    count: int = 0
    in_series: int = 1
    kwh: float = 0.0
    autonomy_days: float | None = None


def is_short(have: float, needed: float) -> bool:
    """Whether `have` misses `needed` by more than a quote's rounding."""
    return have < needed * (1 - _ROUNDING)


def usual_size(needed: float, count: int | None, sizes: Sequence[float]) -> float:
    """The smallest usual rating of which `count` units, or else the fewest, give `needed`."""
    each = needed / (count or round_up(needed / sizes[-1]))
    return next((size for size in sizes if size >= each * (1 - 1e-9)), round_up(each))


def has_generator(site: Site) -> bool:
    return site.generator is not None and site.generator.sets > 0


def _generator_power(site: Site) -> float:
    """Of all the sets, W. One of no stated rating is taken to be enough."""
    generator = site.generator
    return generator.sets * (generator.power or math.inf) if generator and generator.sets else 0


def battery_bank(work: Worksheet, need: Need) -> BatteryBank:
    site = work.site
    battery = site.battery or Battery.left_out()
    if need.battery_ah is None or need.autonomy_days is None:
        return BatteryBank()
    work.defaults(site.system, "system", "bus_voltage")
    series = work.topology.bus.batteries_in_series
    unit_ah = battery.amp_hours_at(site.system.bus_voltage / series)
    amp_hours = (need.battery_ah, unit_ah)
    strings = work.count("battery strings", need.battery_ah / unit_ah, "bank Ah / Ah of one", "{} / {}", *amp_hours)
    volts = (site.system.bus_voltage, battery.voltage)
    needed = work.count("batteries", strings * series, "strings × bus V / battery V", "{} × {} / {}", strings, *volts)
    count = work.given("batteries", battery.count, needed)
    bank_ah = count // series * unit_ah
    days = need.autonomy_days * bank_ah / need.battery_ah if need.battery_ah else None
    if count % series:
        message = f"{count:,} batteries do not make whole strings of {series} on a {site.system.bus_voltage:g} V bus."
        work.find("battery-strings", "error", message, f"Make battery.count a multiple of {series}.")
    elif days is not None and _has_rule_for_storage(work):
        _check_storage(work, need, count, needed, bank_ah, days)
    return BatteryBank(count=count, in_series=series, kwh=count * battery.kwh, autonomy_days=days)


def check_generation(work: Worksheet, need: Need, modules: int, turbines: int, turbine_power: float | None) -> None:
    """Flag an array, or a set of turbines, that is short of the load or far beyond it."""
    site = work.site
    if need.turbines:
        _check_count(work, "turbines", "turbine.count", turbines, need.turbines, backed_up=modules > 0)
    elif need.modules and not work.topology.on_grid:
        wind_share = 24 * turbines * (turbine_power or 0) / (site.sizing.design_factor * need.daily_wh)
        generator_share = 24 * _generator_power(site) / need.daily_wh
        backed_up = wind_share + generator_share + modules / need.modules >= 1
        _check_count(work, "array", "module.count", modules, need.modules, backed_up=backed_up)
    elif need.modules and modules > FAR_TOO_LARGE * need.modules:
        _check_count(work, "array", "module.count", modules, need.modules, backed_up=True)


def check_battery_power(work: Worksheet, bank: BatteryBank, peak_power: float | None) -> None:
    """Flag a bank that holds the energy but cannot give it fast enough, where nothing else can help."""
    battery = work.site.battery or Battery.left_out()
    c_rate = battery.discharge_rate
    most_w = 1000 * bank.kwh * c_rate
    if peak_power and bank.count and _stands_alone(work) and is_short(most_w, peak_power):
        strings = round_up(peak_power / most_w * bank.count / bank.in_series)
        message = f"The bank gives {most_w:,.0f} W at {c_rate:g} C; the peak load is {peak_power:,.0f} W."
        remedy = f"Fit {strings * bank.in_series:,} batteries, or give battery.discharge_rate from the datasheet."
        work.find("battery-too-weak", "warning", message, remedy)


def check_generator(work: Worksheet, peak_power: float | None) -> None:
    """Flag generators that are the only source, and cannot carry the peak."""
    rated_w = _generator_power(work.site)
    if peak_power and is_short(rated_w, peak_power):
        message = f"{rated_w:,.0f} W of generator cannot carry the peak load of {peak_power:,.0f} W."
        work.find("generator-too-small", "error", message, "Raise generator.power or generator.count.")


def check_ratings_in_watts(work: Worksheet, need: Need, inverters: int, turbines: int) -> None:
    """Flag a rating under 1,000 of which the design takes a great many: it was most likely typed in kW."""
    site = work.site
    generators = need.daily_wh / 24 / site.generator.power if site.generator and site.generator.power else 0
    counts = {
        "inverter": 0 if work.topology.has_microinverters else inverters,
        "turbine": turbines,
        "generator": generators,
    }
    for table, count in counts.items():
        part = getattr(site, table)
        if count > _MOST_SMALL_UNITS and part and part.power and part.power < 1000:
            message = f"At {part.power:g} W each, this system takes {round_up(count):,} {table}s."
            remedy = f"{table}.power is in W: for {part.power:g} kW, write {1000 * part.power:.0f}."
            work.find("rating-in-kw", "warning", message, remedy)


def check_not_huge(work: Worksheet, part: str, have: float, needed: float, *, smallest: float, unit: str) -> None:
    """Only what the user chose can be too large; the `smallest` usual size never is."""
    if needed and have > FAR_TOO_LARGE * max(needed, smallest):
        message = f"{figure(have)} {unit} of {part} is {have / needed:.1f} times the {needed:,.0f} {unit} needed."
        work.advise(f"{part}-too-large", message, f"Choose a smaller {part} or fewer, and check the units.")


def _has_rule_for_storage(work: Worksheet) -> bool:
    """With the grid or a generator behind it, a bank may be any size unless the user says how long it must last."""
    return work.site.sizing.autonomy_days is not None or _stands_alone(work)


def _stands_alone(work: Worksheet) -> bool:
    return not (work.topology.on_grid or has_generator(work.site))


def _check_storage(work: Worksheet, need: Need, count: int, needed: int, bank_ah: float, days: float) -> None:
    wanted = f"{need.autonomy_days:.3g} days need {figure(round(need.battery_ah or 0))} Ah"
    lasts = f"The bank of {figure(bank_ah)} Ah lasts {days:.2f} days; {wanted}."
    if is_short(bank_ah, need.battery_ah or 0):
        remedy = f"Fit {needed:,} batteries in place of {count:,}, or lower sizing.autonomy_days."
        work.advise("battery-too-small", lasts, remedy)
    elif days > FAR_TOO_LARGE * max(need.autonomy_days or 0, 1):
        remedy = f"Fit {needed:,} batteries." if count > needed else "Choose smaller batteries, or a lower bus voltage."
        work.advise("battery-too-large", lasts, remedy)


def _check_count(work: Worksheet, what: str, key: str, have: int, needed: int, *, backed_up: bool) -> None:
    noun = "modules" if what == "array" else what
    message = f"The load needs {needed:,} {noun}; the design has {have:,}"
    if have < needed and not backed_up:
        work.advise(f"{what}-too-small", f"{message}.", f"Fit more {noun}, cut the load, or add a generator.")
    elif have > FAR_TOO_LARGE * needed:
        message = f"{message}, {have / needed:.1f} times as many."
        work.advise(f"{what}-too-large", message, f"Check {key}, and that the load is in kWh a day.")
