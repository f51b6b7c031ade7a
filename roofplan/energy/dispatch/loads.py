"""The load in each hour of the year. The year starts on a Monday, unless a meter's readings say otherwise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roofplan.site.calendar import FROM_MONDAY, SATURDAY, Calendar
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.frame import Floats
from roofplan.site.hours import DAYS_IN_MONTH, HOURS_PER_YEAR, MONTH_OF_DAY, MONTH_OF_HOUR, monthly_sums
from roofplan.site.tables.load import Appliance, Load, ShapeName

# Weights from midnight. They are typical patterns drawn up for this program, not measurements.
SHAPES: dict[ShapeName, tuple[float, ...]] = {
    "household": (5, 4, 4, 4, 4, 5, 8, 11, 10, 8, 7, 7, 8, 7, 7, 8, 10, 14, 18, 19, 18, 15, 11, 7),
    "village": (3, 3, 3, 3, 4, 7, 9, 8, 6, 6, 7, 7, 7, 7, 7, 6, 6, 9, 18, 23, 22, 16, 8, 4),
    "office": (4, 4, 4, 4, 4, 4, 6, 10, 16, 19, 20, 20, 19, 20, 20, 19, 17, 13, 8, 6, 5, 4, 4, 4),
    "school": (2, 2, 2, 2, 2, 2, 3, 7, 15, 20, 21, 21, 19, 20, 19, 15, 10, 6, 4, 3, 3, 2, 2, 2),
    "shop": (5, 5, 5, 5, 5, 5, 6, 8, 13, 17, 19, 20, 20, 20, 20, 20, 20, 20, 20, 18, 14, 8, 6, 5),
    "factory": (7, 7, 7, 7, 7, 9, 16, 19, 20, 20, 20, 20, 17, 20, 20, 20, 19, 18, 17, 17, 16, 14, 9, 7),
    "daytime": (0,) * 8 + (1,) * 9 + (0,) * 7,
    "night": (1,) * 6 + (0,) * 12 + (1,) * 6,
    "flat": (1,) * 24,
}

_AC, _DC = 0, 1  # the rows of a pattern
_LEAST_DAY_FACTOR = 0.01  # so that scatter never makes a day's load negative


@dataclass(frozen=True, eq=False)
class HourlyLoad:
    """Mean kW in each of 8,760 hours."""

    ac: Floats
    dc: Floats
    tank_drain: Floats
    """What the deferrable load's tank loses."""
    calendar: Calendar
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def primary(self) -> Floats:
        return self.ac + self.dc

    @cached_property
    def kwh(self) -> float:
        return float(self.primary.sum() + self.tank_drain.sum())


def hourly_load(load: Load, *, utc_offset: float = 0.0, time_zone: str | None = None, seed: int = 0) -> HourlyLoad:
    """The load in standard time, `utc_offset` hours ahead of UTC. Each month holds the energy that `load` states."""
    weights = np.array(SHAPES[load.shape] if isinstance(load.shape, str) else load.shape, dtype=float)
    calendar = Calendar(utc_offset, load.record.weekdays if load.record else FROM_MONDAY, time_zone)
    pattern = (
        _metered(load, weights, calendar) if load.record else calendar.from_clock(_listed(load.appliance, weights))
    )
    stated_kwh = load.primary_kwh_by_month * DAYS_IN_MONTH
    days = np.repeat(_day_factors(load, calendar, seed), 24)
    blank = (monthly_sums(pattern.sum(axis=0) * days) == 0) & (stated_kwh > 0)
    pattern[_AC] = np.where(blank[MONTH_OF_HOUR], calendar.from_clock(np.tile(weights, 365)), pattern[_AC])
    pattern *= days
    pattern_kwh = monthly_sums(pattern.sum(axis=0))
    ac, dc = pattern * np.divide(stated_kwh, pattern_kwh, out=np.zeros(12), where=pattern_kwh > 0)[MONTH_OF_HOUR]
    drain = load.deferrable.daily_kwh_by_month / 24 if load.deferrable else np.zeros(12)
    assumptions = assumed(load, "load", "shape") if blank.any() or _follows_shape(load) else []
    return HourlyLoad(
        ac,
        dc,
        tank_drain=drain[MONTH_OF_HOUR],
        calendar=calendar,
        findings=_above_peak(load, ac + dc),
        assumptions=tuple(assumptions),
    )


def duty(appliance: Appliance, weights: Floats) -> Floats:
    """The share of each of a day's 24 hours for which an appliance runs."""
    if appliance.between:
        start = appliance.between[0]
        length = appliance.window_hours
        covered = np.diff(np.clip(np.arange(49), start, start + length)).reshape(2, 24).sum(axis=0)
        return covered * appliance.hours / length
    # Follow the shape, but no hour holds more than an hour: what overflows goes to the others.
    weights = weights / weights.max() + 1e-12
    levels = np.sort(np.append(1 / weights, 0))
    hours_at_level = np.minimum(np.outer(levels, weights), 1).sum(axis=1)
    return np.minimum(np.interp(appliance.hours, hours_at_level, levels) * weights, 1)


def _listed(appliances: tuple[Appliance, ...], weights: Floats) -> Floats:
    """AC and DC kW, shape (2, 8760)."""
    buses = np.zeros((2, HOURS_PER_YEAR))
    for item in appliances:
        in_use = np.array([item.is_used_in(month) for month in range(1, 13)])[MONTH_OF_DAY]
        days = np.clip(item.days_per_week - FROM_MONDAY, 0, 1) * in_use
        bus = _DC if item.supply == "dc" else _AC
        buses[bus] += np.outer(days, duty(item, weights)).ravel() * item.power * item.count / 1000
    return buses


def _metered(load: Load, weights: Floats, calendar: Calendar) -> Floats:
    assert load.record
    kw = calendar.from_offset(load.record.hourly_kw, load.record.utc_offset)
    if _follows_shape(load):
        kw = calendar.from_clock(np.outer(kw.reshape(365, 24).sum(axis=1), weights / weights.sum()).ravel())
    return np.stack([kw, np.zeros_like(kw)])


def _follows_shape(load: Load) -> bool:
    if load.record:
        return load.record.interval_hours > 23
    return any(item.between is None and item.hours < 24 for item in load.appliance)


def _day_factors(load: Load, calendar: Calendar, seed: int) -> Floats:
    scatter = 1 + load.variability * np.random.default_rng([seed, 1]).standard_normal(365)
    return np.where(calendar.weekdays >= SATURDAY, load.weekend, 1) * np.maximum(scatter, _LEAST_DAY_FACTOR)


def _above_peak(load: Load, primary: Floats) -> tuple[Finding, ...]:
    highest_w = primary.max() * 1000
    if load.peak_w is None or highest_w <= load.peak_w * 1.001:
        return ()
    message = (
        f"The busiest hour takes {highest_w:,.0f} W, more than the load's peak of {load.peak_w:,.0f} W, "
        "so an inverter sized on that peak is too small."
    )
    return (Finding("load-above-peak", "warning", message, "Raise load.peak_power, or give a flatter load.shape."),)
