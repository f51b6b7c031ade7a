"""The hour-by-hour dispatch rules, compiled. Importing this loads numba.

Designs are stepped side by side in lanes, and an hour is worked with min and max in place of branches, so that the
compiler can put several designs in one vector instruction. Powers are kW over one hour, and so also kWh.
"""

from typing import NamedTuple

import numba
import numpy as np

from roofplan.energy.compiled import compiled
from roofplan.site.frame import Floats

LANES = 64

# Rows of the work table: a design's ratings, its state, and the sums of its flows.
PV, PV_LIMIT, WIND, USABLE, MAX_IN, MAX_OUT, CONVERTER, GENERATOR, CYCLING = range(9)
STORED, TANK, RUNNING = range(9, 12)
HOURS_RUN, GENERATED, BOUGHT, SOLD, CHARGE, DISCHARGE, LOSS, SPILLED, UNMET, SHORTAGE, DEFERRED, SOLAR = range(12, 24)
ROWS = 24
# Scratch rows, which carry an hour's working from one step to the next.
_DC_SPARE, _ON_AC, _RESERVE, _CAN_IN, _CAN_OUT, _MOST, _LEAST, _OFFERED, _IDLE, _NEED, _SHORT = range(ROWS, ROWS + 11)
_WORK_ROWS = ROWS + 11

_TINY = 1e-9


class Rules(NamedTuple):
    """What all the designs of a run share. Shares of the battery are of its usable capacity."""

    pv_on_dc: float = 1.0
    wind_on_dc: float = 1.0
    converter_efficiency: float = 1.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    backup_reserve: float = 0.0
    set_point: float = 0.0
    min_load: float = 0.0
    tank_size: float = 0.0
    tank_rate: float = 0.0
    pv_reserve: float = 0.0
    wind_reserve: float = 0.0


class Series(NamedTuple):
    """The hours that all the designs of a run share."""

    ac_load: Floats
    dc_load: Floats
    pv: Floats
    """Of one module, or of whatever `PV` multiplies."""
    wind: Floats
    tank_drain: Floats
    load_reserve: Floats
    can_buy: Floats
    """0 during an outage, and off the grid."""
    can_sell: Floats


# No value is ever NaN, which frees min and max to be single instructions. Sums keep their order.
_compiled = compiled(error_model="numpy", fastmath={"nnan", "nsz"}, nogil=True)


@numba.njit(inline="always")
def _clamp(value: float, low: float, high: float) -> float:
    return max(low, min(value, high))


@numba.njit(inline="always")
def _to_ac(dc: float, rating: float, efficiency: float, inverse: float) -> float:
    """What the converter gives the AC bus when the DC bus has `dc` to spare; negative when it rectifies."""
    return _clamp(min(dc * efficiency, dc * inverse), -rating, rating)


@numba.njit(inline="always")
def _offer(work: Floats, series: Series, rules: Rules, hour: int) -> None:
    """What the sun and wind give each bus, and what the battery can take and give."""
    one_pv, one_wind, dc_load = series.pv[hour], series.wind[hour], series.dc_load[hour]
    load_reserve, per_charge = series.load_reserve[hour], 1 / rules.charge_efficiency
    kept_share = rules.backup_reserve if series.can_buy[hour] > 0 else 0.0
    eta, per_eta = rules.converter_efficiency, 1 / rules.converter_efficiency
    for i in range(LANES):
        stored, usable, converter = work[STORED, i], work[USABLE, i], work[CONVERTER, i]
        pv, wind = min(one_pv * work[PV, i], work[PV_LIMIT, i]), one_wind * work[WIND, i]
        on_dc = pv * rules.pv_on_dc + wind * rules.wind_on_dc
        dc_spare = on_dc - dc_load
        can_in = min(work[MAX_IN, i], (usable - stored) * per_charge)
        can_out = min(work[MAX_OUT, i], stored * rules.discharge_efficiency)
        above = stored - kept_share * usable
        willing = _clamp(min(above * rules.discharge_efficiency, above * per_charge), -can_in, can_out)
        work[SOLAR, i] += pv
        work[_DC_SPARE, i], work[_ON_AC, i] = dc_spare, pv + wind - on_dc
        work[_RESERVE, i] = load_reserve + pv * rules.pv_reserve + wind * rules.wind_reserve
        work[_CAN_IN, i], work[_CAN_OUT, i] = can_in, can_out
        # What the DC side gives the AC bus with the battery emptying, filling, keeping its reserve, and idle.
        work[_MOST, i] = _to_ac(dc_spare + can_out, converter, eta, per_eta)
        work[_LEAST, i] = _to_ac(dc_spare - can_in, converter, eta, per_eta)
        work[_OFFERED, i] = _to_ac(dc_spare + willing, converter, eta, per_eta)
        work[_IDLE, i] = _to_ac(dc_spare, converter, eta, per_eta)


@numba.njit(inline="always")
def _commit(work: Floats, series: Series, rules: Rules, hour: int) -> None:
    """Start the generator if all else leaves load or reserve uncovered, and run the deferrable load.

    That load takes spare power before the battery does, and counts as primary once its tank is empty.
    """
    ac_load, drain, can_buy = series.ac_load[hour], series.tank_drain[hour], series.can_buy[hour]
    set_point = 0.0 if can_buy > 0 else rules.set_point
    for i in range(LANES):
        tank, rated, cycling = work[TANK, i], work[GENERATOR, i], work[CYCLING, i]
        must, may = max(drain - tank, 0.0), min(rules.tank_rate, rules.tank_size - tank + drain)
        need = ac_load - work[_ON_AC, i]
        deficit = need + must - work[_MOST, i] - can_buy
        lacking = deficit + work[_RESERVE, i]
        to_set_point = cycling * work[RUNNING, i] * (set_point * work[USABLE, i] - work[STORED, i])
        running = 1.0 if min(max(lacking, to_set_point), rated) > _TINY else 0.0
        asked = need + may - work[_LEAST, i] - can_buy if cycling > 0 else deficit
        generated = running * _clamp(asked, rules.min_load * rated, rated)
        deferred = _clamp(work[_IDLE, i] + generated - need, must, may)
        work[TANK, i] = tank + deferred - drain
        work[RUNNING, i] = running
        work[HOURS_RUN, i] += running
        work[GENERATED, i] += generated
        work[DEFERRED, i] += deferred
        work[_NEED, i], work[_SHORT, i] = need + deferred - generated, lacking - running * rated


@numba.njit(inline="always")
def _trade(work: Floats, series: Series, rules: Rules, hour: int) -> None:
    """Buy what the DC side does not offer, sell what it cannot hold, and put the rest through the converter."""
    can_buy, can_sell = series.can_buy[hour], series.can_sell[hour]
    eta, per_eta = rules.converter_efficiency, 1 / rules.converter_efficiency
    for i in range(LANES):
        need, least = work[_NEED, i], work[_LEAST, i]
        bought, sold = _clamp(need - work[_OFFERED, i], 0.0, can_buy), _clamp(least - need, 0.0, can_sell)
        need += sold - bought
        converted = _clamp(need, min(least, 0.0), max(work[_MOST, i], 0.0))
        drawn = max(converted * per_eta, converted * eta)
        work[BOUGHT, i] += bought
        work[SOLD, i] += sold
        work[LOSS, i] += drawn - converted
        work[_NEED, i] = need - converted
        work[_DC_SPARE, i] -= drawn


@numba.njit(inline="always")
def _settle(work: Floats, rules: Rules) -> None:
    """Balance the DC bus with the battery. What is left on either bus is spilled or unmet."""
    per_discharge = 1 / rules.discharge_efficiency
    for i in range(LANES):
        into_battery = _clamp(work[_DC_SPARE, i], -work[_CAN_OUT, i], work[_CAN_IN, i])
        charge = max(into_battery, 0.0)
        discharge = charge - into_battery
        ac_short, dc_short = work[_NEED, i], into_battery - work[_DC_SPARE, i]
        unmet = max(ac_short, 0.0) + max(dc_short, 0.0)
        stored = work[STORED, i] + charge * rules.charge_efficiency - discharge * per_discharge
        work[STORED, i] = _clamp(stored, 0.0, work[USABLE, i])
        work[CHARGE, i] += charge
        work[DISCHARGE, i] += discharge
        work[SPILLED, i] += unmet - ac_short - dc_short
        work[UNMET, i] += unmet
        work[SHORTAGE, i] += max(unmet, work[_SHORT, i])


@_compiled
def run_hours(table: Floats, series: Series, rules: Rules, first: int, trace: Floats) -> None:
    """Step the lanes of `table` (ROWS × LANES) from hour `first` to the year's end, in place.

    If `trace` has rows, each gets lane 0 as it stands after that hour, with the flows of that hour alone.
    """
    work = np.zeros((_WORK_ROWS, LANES))  # a shape known at compile time shows that the rows do not overlap
    for row in range(ROWS):
        for i in range(LANES):
            work[row, i] = table[row, i]
    for hour in range(first, len(series.pv)):
        _offer(work, series, rules, hour)
        _commit(work, series, rules, hour)
        _trade(work, series, rules, hour)
        _settle(work, rules)
        if len(trace):
            for row in range(ROWS):
                trace[hour, row] = work[row, 0]
                if row >= HOURS_RUN:
                    work[row, 0] = 0.0
    for row in range(ROWS):
        for i in range(LANES):
            table[row, i] = work[row, i]
