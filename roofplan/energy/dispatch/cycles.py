"""Many stand-alone plants that have only a battery to fall back on, stepped cycle by cycle. Importing this loads numba.

What such a plant asks of its battery in an hour does not depend on the charge, so it is worked once for all the banks
behind the same sources. A cycle is a spell of surplus and the spell of deficit that follows it. A battery that fills or
empties part-way through a spell stays so to its end, so a cycle is one exact step, and a year has a few hundred.

This is `kernel.run_hours` with the other parts at nothing, and a test holds the two equal.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from roofplan.energy.compiled import compiled, step
from roofplan.energy.dispatch import kernel
from roofplan.energy.dispatch.kernel import CONVERTER, NO_NAN, PV, PV_LIMIT, WIND, DispatchRules, Series
from roofplan.site.frame import Floats

_SOURCES = (PV, PV_LIMIT, WIND, CONVERTER)


@dataclass(frozen=True, eq=False)
class Cycles:
    """The hours and rules of a search, in the types that `kernel.run_hours` takes."""

    series: Series
    rules: DispatchRules

    def suited(self, table: Floats, *, is_brief: bool) -> NDArray[np.intp]:
        """The designs that can be stepped by cycles, in the order that `stepped` needs.

        They have no generator, and their bank gives all the power that the load can draw.
        """
        if not (self._stands_alone and (is_brief or self._has_plain_details)):
            return np.zeros(0, np.intp)
        most_drawn = np.minimum(self._peak_kw, table[CONVERTER]) / self.rules.converter_efficiency
        is_suited = (table[kernel.GENERATOR] == 0) & (table[kernel.MAX_OUT] >= most_drawn)
        order = np.lexsort([table[row] for row in (kernel.MAX_IN, *_SOURCES)])
        return order[is_suited[order]]

    def stepped(self, table: Floats, first: int) -> Floats:
        """The work table at the year's end, from its state at hour `first`."""
        ends, hours = table.copy(), Series(*(column[first:] for column in self.series))
        run_cycles(ends, hours, self.rules, 1 / self.rules.converter_efficiency)
        return ends

    @cached_property
    def _stands_alone(self) -> bool:
        """With no grid, and no load but that of the AC bus."""
        series = self.series
        others = (series.can_buy, series.can_sell, series.dc_load, series.tank_drain)
        return not (self.rules.tank_rate or any(column.any() for column in others))

    @cached_property
    def _has_plain_details(self) -> bool:
        """With a reserve, or a source on the AC bus, `kernel.DETAILS` depend on when a bank fills or empties."""
        series, rules = self.series, self.rules
        has_reserve = rules.pv_reserve or rules.wind_reserve or series.load_reserve.any()
        is_all_dc = rules.pv_on_dc and (rules.wind_on_dc or not series.wind.any())
        return bool(is_all_dc and not has_reserve)

    @cached_property
    def _peak_kw(self) -> float:
        return float(self.series.ac_load.max())


@step(fastmath=NO_NAN | {"reassoc", "contract"})
def _balance(design: Floats, series: Series, rules: DispatchRules, per_eta: float, spare: Floats) -> tuple[float, ...]:
    """Fill `spare` with what the DC bus has over in each hour, with all the load that the converter can pass.

    It gives the sums of the array's output, of the load that is passed, and of the load that is not. `per_eta` is the
    inverse of the converter's efficiency; worked out here, it would be compiled as a division in every hour.
    """
    size, limit, turbines, rating = design[PV], design[PV_LIMIT], design[WIND], design[CONVERTER]
    solar = passed = overload = 0.0
    for hour in range(len(spare)):
        pv, wind = min(series.pv[hour] * size, limit), series.wind[hour] * turbines
        on_dc = pv * rules.pv_on_dc + wind * rules.wind_on_dc
        need = series.ac_load[hour] - (pv + wind - on_dc)
        converted = max(-rating, min(need, rating))
        spare[hour] = on_dc - max(converted * per_eta, converted * rules.converter_efficiency)
        solar += pv
        passed += converted
        overload += max(need, rating) - rating
    return solar, passed, overload


@step(fastmath=NO_NAN)
def _store(
    spare: Floats, rules: DispatchRules, stored: Floats, usable: Floats, max_in: Floats, short: Floats
) -> tuple[float, float]:
    """Step banks, in rising order of `max_in`, through the hours. It gives the sums of the surplus and the deficit.

    `short` gets the charge that each bank lacked.
    """
    kept, per_discharge, least_in = rules.charge_efficiency, 1 / rules.discharge_efficiency, max_in[0]
    all_surplus = all_deficit = 0.0
    hour, hours, one = np.uint64(0), np.uint64(len(spare)), np.uint64(1)  # a signed index is tested at every use
    while hour < hours:
        surplus = deficit = 0.0
        while hour < hours and spare[hour] > 0:
            surplus += spare[hour]
            if spare[hour] > least_in:  # the whole surplus is added below, so take off what a bank cannot accept
                for i in range(len(stored)):
                    stored[i] -= max(spare[hour] - max_in[i], 0.0) * kept
            hour += one
        while hour < hours and not spare[hour] > 0:
            deficit -= spare[hour]
            hour += one
        for i in range(len(stored)):
            left = min(stored[i] + surplus * kept, usable[i]) - deficit * per_discharge
            stored[i] = max(left, 0.0)
            short[i] += stored[i] - left
        all_surplus += surplus
        all_deficit += deficit
    return all_surplus, all_deficit


@step(forceinline=True)
def _has_same_sources(table: Floats, i: int, other: int) -> bool:
    is_same = True
    for row in _SOURCES:
        is_same &= table[row, i] == table[row, other]
    return is_same


@compiled(error_model="numpy", fastmath=NO_NAN, nogil=True)
def run_cycles(table: Floats, series: Series, rules: DispatchRules, per_eta: float) -> None:
    """Step the designs of a work table in place. They are sorted by their sources, and then by their `MAX_IN`."""
    designs, spare = table.shape[1], np.empty(len(series.pv))
    eta, kept, given = rules.converter_efficiency, rules.charge_efficiency, rules.discharge_efficiency
    stored, short, usable, max_in = table[kernel.STORED], np.zeros(designs), table[kernel.USABLE], table[kernel.MAX_IN]
    began = stored.copy()
    start = 0
    while start < designs:
        end = start + 1
        while end < designs and _has_same_sources(table, start, end):
            end += 1
        solar, passed, overload = _balance(table[:, start], series, rules, per_eta, spare)
        surplus, deficit = _store(
            spare, rules, stored[start:end], usable[start:end], max_in[start:end], short[start:end]
        )
        for i in range(start, end):
            shed, discharge = short[i] * given * eta, deficit - short[i] * given
            charge = (stored[i] - began[i] + discharge / given) / kept
            table[kernel.UNMET, i] = table[kernel.SHORTAGE, i] = overload + shed
            table[kernel.CHARGE, i], table[kernel.DISCHARGE, i] = charge, discharge
            table[kernel.LOSS, i] = (passed - shed) * (per_eta - 1)
            table[kernel.SPILLED, i] = surplus - charge
            table[kernel.SOLAR, i] = solar
        start = end
