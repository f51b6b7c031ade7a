"""A few designs with no battery, generator or deferrable load, whose hours can all be worked at once.

This spares a plain grid-tied plan the compiling of `kernel.run_hours`. It is that loop with those parts at nothing,
and a test holds the two equal to the last bit.
"""

import numpy as np

from roofplan.energy.dispatch import kernel
from roofplan.energy.dispatch.kernel import DispatchRules, Series
from roofplan.site.frame import Floats

_MOST_DESIGNS = 8  # more are a search, which repays the compiling


def spares_compiling(table: Floats, series: Series, rules: DispatchRules, orders: Floats) -> bool:
    if kernel.run_hours.signatures or len(orders) or len(_in_use(table)) > _MOST_DESIGNS:
        return False
    return not (table[[kernel.USABLE, kernel.GENERATOR]].any() or rules.tank_rate or series.tank_drain.any())


def run_at_once(table: Floats, series: Series, rules: DispatchRules, first: int, trace: Floats, meter: Floats) -> None:
    """As `kernel.run_hours`."""
    hours = Series(*(column[first:] for column in series))
    for lane in _in_use(table):
        hourly = np.zeros((kernel.ROWS, len(hours.pv)))
        for row, flow in _flows(table[:, lane], hours, rules).items():
            hourly[row] = flow
        sums = hourly.cumsum(axis=1)
        if len(meter):
            meter[:, first:, lane] = sums[list(kernel.METERED)]
        if len(trace) and lane == 0:
            trace[first:] = hourly.T + table[:, lane]
        else:
            table[:, lane] += sums[:, -1]


def _in_use(table: Floats) -> list[int]:
    """The first lane, and the others but for padding."""
    return [0, *(np.flatnonzero(table[:, 1:].any(axis=0)) + 1).tolist()]


def _flows(design: Floats, hours: Series, rules: DispatchRules) -> dict[int, Floats]:
    eta, per_eta = rules.converter_efficiency, 1 / rules.converter_efficiency
    pv = np.minimum(hours.pv * design[kernel.PV], design[kernel.PV_LIMIT])
    wind = hours.wind * design[kernel.WIND]
    on_dc = pv * rules.pv_on_dc + wind * rules.wind_on_dc
    dc_spare = on_dc - hours.dc_load
    offered = np.minimum(dc_spare * eta, dc_spare * per_eta).clip(-design[kernel.CONVERTER], design[kernel.CONVERTER])
    need = hours.ac_load - (pv + wind - on_dc)
    reserve = hours.load_reserve + pv * rules.pv_reserve + wind * rules.wind_reserve
    lacking = need - offered - hours.can_buy + reserve
    bought, sold = (need - offered).clip(0, hours.can_buy), (offered - need).clip(0, hours.can_sell)
    need = need + sold - bought
    converted = need.clip(np.minimum(offered, 0), np.maximum(offered, 0))
    drawn = np.maximum(converted * per_eta, converted * eta)
    ac_short, dc_short = need - converted, drawn - dc_spare
    unmet = np.maximum(ac_short, 0) + np.maximum(dc_short, 0)
    return {
        kernel.SOLAR: pv,
        kernel.BOUGHT: bought,
        kernel.SOLD: sold,
        kernel.LOSS: drawn - converted,
        kernel.SPILLED: unmet - ac_short - dc_short,
        kernel.UNMET: unmet,
        kernel.SHORTAGE: np.maximum(unmet, lacking),
    }
