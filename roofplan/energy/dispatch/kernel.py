"""The hour-by-hour dispatch rules, compiled. Importing this loads numba.

Designs are stepped side by side in lanes, and an hour is worked with min and max in place of branches, so that the
compiler can put several designs in one vector instruction. Powers are kW over one hour, and so also kWh.
"""

from typing import NamedTuple

import numpy as np

from roofplan.energy.compiled import compiled, step
from roofplan.site.frame import Floats

LANES = 64

# Rows of the work table: a design's ratings, its state, and the sums of its flows.
PV, PV_LIMIT, WIND, USABLE, MAX_IN, MAX_OUT, CONVERTER, GENERATOR, CYCLING = range(9)
STORED, TANK, RUNNING = range(9, 12)
HOURS_RUN, GENERATED, BOUGHT, SOLD, CHARGE, DISCHARGE, LOSS, SPILLED, UNMET, SHORTAGE, DEFERRED, SOLAR = range(12, 24)
ROWS = 24
DETAILS = (CHARGE, DISCHARGE, LOSS, SPILLED, SHORTAGE, SOLAR)
"""The sums that a brief run does not keep. No bill depends on them."""
# Scratch rows, which carry an hour's working from one step to the next.
_DC_SPARE, _RESERVE, _CAN_IN, _CAN_OUT, _MOST, _LEAST, _NEED, _SHORT = range(ROWS, ROWS + 8)
_WORK_ROWS = ROWS + 8

# Rows of an hour's orders to a battery that follows a tariff: four levels of charge, kWh, and a limit on imports, kW.
BUY_UP_TO, SPEND_DOWN_TO, STORE_UP_TO, SELL_DOWN_TO, IMPORT_CAP = range(5)
ORDERS = 5
METERED = (BOUGHT, SOLD, UNMET, DEFERRED)
"""The sums that can be kept hour by hour for every lane."""

_TINY = 1e-9


class DispatchRules(NamedTuple):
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
NO_NAN = {"nnan", "nsz"}
_compiled = compiled(error_model="numpy", fastmath=NO_NAN, nogil=True)
_inlined = step(fastmath=NO_NAN, forceinline=True)


@_inlined
def _clamp(value: float, low: float, high: float) -> float:
    return max(low, min(value, high))


@_inlined
def _to_ac(dc: float, rating: float, efficiency: float, inverse: float) -> float:
    """What the converter gives the AC bus when the DC bus has `dc` to spare; negative when it rectifies."""
    return _clamp(min(dc * efficiency, dc * inverse), -rating, rating)


@_inlined
def _offer(work: Floats, series: Series, rules: DispatchRules, hour: int, is_brief: bool) -> None:
    """What the sun and wind give each bus, and what the battery can take and give."""
    one_pv, one_wind, ac_load, dc_load = series.pv[hour], series.wind[hour], series.ac_load[hour], series.dc_load[hour]
    load_reserve, per_charge = series.load_reserve[hour], 1 / rules.charge_efficiency
    eta, per_eta = rules.converter_efficiency, 1 / rules.converter_efficiency
    for i in range(LANES):
        stored, usable, converter = work[STORED, i], work[USABLE, i], work[CONVERTER, i]
        pv, wind = min(one_pv * work[PV, i], work[PV_LIMIT, i]), one_wind * work[WIND, i]
        on_dc = pv * rules.pv_on_dc + wind * rules.wind_on_dc
        dc_spare = on_dc - dc_load
        can_in = min(work[MAX_IN, i], (usable - stored) * per_charge)
        can_out = min(work[MAX_OUT, i], stored * rules.discharge_efficiency)
        work[_DC_SPARE, i], work[_NEED, i] = dc_spare, ac_load - (pv + wind - on_dc)
        if not is_brief:
            work[SOLAR, i] += pv
            work[_RESERVE, i] = load_reserve + pv * rules.pv_reserve + wind * rules.wind_reserve
        work[_CAN_IN, i], work[_CAN_OUT, i] = can_in, can_out
        # What the DC side gives the AC bus with the battery emptying, and with it filling.
        work[_MOST, i] = _to_ac(dc_spare + can_out, converter, eta, per_eta)
        work[_LEAST, i] = _to_ac(dc_spare - can_in, converter, eta, per_eta)


@_inlined
def _tank_range(tank: float, drain: float, rules: DispatchRules) -> tuple[float, float]:
    """What the deferrable load must take this hour, and what it may."""
    return max(drain - tank, 0.0), min(rules.tank_rate, rules.tank_size - tank + drain)


@_inlined
def _commit(work: Floats, series: Series, rules: DispatchRules, hour: int) -> None:
    """Start the generator if all else leaves load or reserve uncovered."""
    drain, can_buy = series.tank_drain[hour], series.can_buy[hour]
    set_point = 0.0 if can_buy > 0 else rules.set_point
    for i in range(LANES):
        rated, cycling = work[GENERATOR, i], work[CYCLING, i]
        must, may = _tank_range(work[TANK, i], drain, rules)
        need = work[_NEED, i]
        deficit = need + must - work[_MOST, i] - can_buy
        lacking = deficit + work[_RESERVE, i]
        to_set_point = cycling * work[RUNNING, i] * (set_point * work[USABLE, i] - work[STORED, i])
        running = 1.0 if min(max(lacking, to_set_point), rated) > _TINY else 0.0
        asked = need + may - work[_LEAST, i] - can_buy if cycling > 0 else deficit
        generated = running * _clamp(asked, rules.min_load * rated, rated)
        work[RUNNING, i] = running
        work[HOURS_RUN, i] += running
        work[GENERATED, i] += generated
        work[_NEED, i], work[_SHORT, i] = need - generated, lacking - running * rated


@_inlined
def _defer(work: Floats, series: Series, rules: DispatchRules, hour: int) -> None:
    """Run the deferrable load. It takes spare power before the battery, and is primary once its tank is empty."""
    drain, eta, per_eta = series.tank_drain[hour], rules.converter_efficiency, 1 / rules.converter_efficiency
    for i in range(LANES):
        must, may = _tank_range(work[TANK, i], drain, rules)
        battery_idle = _to_ac(work[_DC_SPARE, i], work[CONVERTER, i], eta, per_eta)
        deferred = _clamp(battery_idle - work[_NEED, i], must, may)
        work[TANK, i] += deferred - drain
        work[DEFERRED, i] += deferred
        work[_NEED, i] += deferred


@_inlined
def _offered_at(work: Floats, rules: DispatchRules, i: int, level: float) -> float:
    """What the DC side gives the AC bus while the battery makes for `level`."""
    above = work[STORED, i] - level
    spare = min(above * rules.discharge_efficiency, above * (1 / rules.charge_efficiency))
    willing = _clamp(spare, -work[_CAN_IN, i], work[_CAN_OUT, i])
    eta = rules.converter_efficiency
    return _to_ac(work[_DC_SPARE, i] + willing, work[CONVERTER, i], eta, 1 / eta)


@_inlined
def _trade(work: Floats, series: Series, rules: DispatchRules, hour: int) -> None:
    """Buy what the DC side does not offer while the battery keeps its reserve, and sell what it cannot hold."""
    can_buy, can_sell = series.can_buy[hour], series.can_sell[hour]
    kept_share = rules.backup_reserve if can_buy > 0 else 0.0
    for i in range(LANES):
        need, offered = work[_NEED, i], _offered_at(work, rules, i, kept_share * work[USABLE, i])
        bought, sold = _clamp(need - offered, 0.0, can_buy), _clamp(work[_LEAST, i] - need, 0.0, can_sell)
        work[BOUGHT, i] += bought
        work[SOLD, i] += sold
        work[_NEED, i] = need + sold - bought


@_inlined
def _trade_to_orders(work: Floats, series: Series, rules: DispatchRules, hour: int, orders: Floats) -> None:
    """Trade so that the battery keeps within the hour's levels. To hold the cap, it gives all but its reserve."""
    can_buy, can_sell = series.can_buy[hour], series.can_sell[hour]
    for i in range(LANES):
        need, stored = work[_NEED, i], work[STORED, i]
        when_buying = _clamp(stored, orders[hour, BUY_UP_TO, i], orders[hour, SPEND_DOWN_TO, i])
        when_selling = _clamp(stored, orders[hour, STORE_UP_TO, i], orders[hour, SELL_DOWN_TO, i])
        unavoidable = need - _offered_at(work, rules, i, rules.backup_reserve * work[USABLE, i])
        wanted = min(need - _offered_at(work, rules, i, when_buying), max(orders[hour, IMPORT_CAP, i], unavoidable))
        bought = _clamp(wanted, 0.0, can_buy)
        sold = _clamp(_offered_at(work, rules, i, when_selling) - need, 0.0, can_sell)
        work[BOUGHT, i] += bought
        work[SOLD, i] += sold
        work[_NEED, i] = need + sold - bought


@_inlined
def _settle(work: Floats, rules: DispatchRules, is_brief: bool) -> None:
    """Put the rest through the converter and balance the DC bus with the battery. What is left is spilled or unmet."""
    eta, per_eta = rules.converter_efficiency, 1 / rules.converter_efficiency
    per_discharge = 1 / rules.discharge_efficiency
    for i in range(LANES):
        converted = _clamp(work[_NEED, i], min(work[_LEAST, i], 0.0), max(work[_MOST, i], 0.0))
        drawn = max(converted * per_eta, converted * eta)
        dc_spare = work[_DC_SPARE, i] - drawn
        into_battery = _clamp(dc_spare, -work[_CAN_OUT, i], work[_CAN_IN, i])
        charge = max(into_battery, 0.0)
        discharge = charge - into_battery
        ac_short, dc_short = work[_NEED, i] - converted, into_battery - dc_spare
        unmet = max(ac_short, 0.0) + max(dc_short, 0.0)
        stored = work[STORED, i] + charge * rules.charge_efficiency - discharge * per_discharge
        work[STORED, i] = _clamp(stored, 0.0, work[USABLE, i])
        work[UNMET, i] += unmet
        if not is_brief:
            work[LOSS, i] += drawn - converted
            work[CHARGE, i] += charge
            work[DISCHARGE, i] += discharge
            work[SPILLED, i] += unmet - ac_short - dc_short
            work[SHORTAGE, i] += max(unmet, work[_SHORT, i])


@_compiled
def run_hours(
    table: Floats,
    series: Series,
    rules: DispatchRules,
    first: int,
    orders: Floats,
    trace: Floats,
    meter: Floats,
    is_brief: bool,
) -> None:
    """Step the lanes of `table` (ROWS × LANES) from hour `first` to the year's end, in place.

    `orders`, `trace` and `meter` may be empty. `orders` is hours × ORDERS × LANES. Each row of `trace` gets lane 0 as
    it stands after that hour, with the flows of that hour alone. `meter`, METERED × hours × LANES, gets those sums as
    they run.
    """
    work = np.zeros((_WORK_ROWS, LANES))  # a shape known at compile time shows that the rows do not overlap
    for row in range(ROWS):
        for i in range(LANES):
            work[row, i] = table[row, i]
    has_generator = False
    for i in range(LANES):
        has_generator |= work[GENERATOR, i] > 0
    for hour in range(first, len(series.pv)):
        # A step is given `is_brief` as a constant, so that its loop is compiled without what it leaves out.
        if is_brief and not has_generator:
            _offer(work, series, rules, hour, True)
        else:
            _offer(work, series, rules, hour, False)
            _commit(work, series, rules, hour)
        # Most runs have no deferrable load or no grid, and skip that step.
        if rules.tank_rate > 0 or series.tank_drain[hour] > 0:
            _defer(work, series, rules, hour)
        if len(orders) and series.can_buy[hour] > 0:
            _trade_to_orders(work, series, rules, hour, orders)
        elif series.can_buy[hour] > 0 or series.can_sell[hour] > 0:
            _trade(work, series, rules, hour)
        if is_brief:
            _settle(work, rules, True)
        else:
            _settle(work, rules, False)
        for kept in range(len(meter)):
            for i in range(LANES):
                meter[kept, hour, i] = work[METERED[kept], i]
        if len(trace):
            for row in range(ROWS):
                trace[hour, row] = work[row, 0]
                if row >= HOURS_RUN:
                    work[row, 0] = 0.0
    for row in range(ROWS):
        for i in range(LANES):
            table[row, i] = work[row, i]
