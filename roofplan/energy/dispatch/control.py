"""A battery's orders under a tariff: what it foresees, and the demand that it holds. Importing this loads numba."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from roofplan.energy.dispatch.kernel import LANES, ORDERS, DispatchRules, Series
from roofplan.energy.dispatch.planner import Outlook, Store, lowest_caps, plan_orders
from roofplan.energy.dispatch.years import PlantSizes
from roofplan.site.calendar import SATURDAY, Calendar
from roofplan.site.frame import Floats
from roofplan.site.hours import HOURS_PER_YEAR, MONTH_OF_HOUR, MONTH_SPANS
from roofplan.site.tables.parts.plant import Battery
from roofplan.tariff.model import Tariff

_CAUTION = 0.5  # standard deviations: running out at the peak costs more than a kWh left over


def follows_tariff(battery: Battery, tariff: Tariff) -> bool:
    """Under net metering the grid stores for nothing, so even a flat price is worth following."""
    if battery.strategy:
        return battery.strategy == "tariff"
    return tariff.varies_by_hour or tariff.rules.metering != "net-billing"


@dataclass(frozen=True, eq=False)
class TariffControl:
    series: Series
    rules: DispatchRules
    tariff: Tariff
    battery: Battery
    calendar: Calendar

    def orders(self, sizes: PlantSizes) -> Floats:
        """For one block of designs: shape (hours, ORDERS, LANES)."""
        designs = [PlantSizes(*column) for column in sizes.table.T]
        made_kw, can_sell_kw = np.array([self._renewables(design) for design in designs]).transpose(1, 0, 2)
        # Outages are left to the reserve: no controller knows when most of them will come.
        net_kw = (self._foreseen_load_kw - made_kw) * (self.series.can_buy > 0)
        buy, sell = self.tariff.marginal_prices(net_kw.clip(0), np.minimum((-net_kw).clip(0), can_sell_kw))
        orders = np.zeros((LANES, HOURS_PER_YEAR, ORDERS))
        for lane, design in enumerate(designs):
            store = self._store(design)
            cap_kw = np.minimum(lowest_caps(net_kw[lane], self._windows, MONTH_SPANS, store), self.series.can_buy)
            hours = (net_kw[lane], can_sell_kw[lane], cap_kw, buy[lane], sell[lane])
            orders[lane] = plan_orders(Outlook(*(np.array(column) for column in hours)), store)
        return np.ascontiguousarray(orders.transpose(1, 2, 0))

    @cached_property
    def _foreseen_load_kw(self) -> Floats:
        """The usual load for the hour, the month and the kind of day. Only a known peak can be shaved, though."""
        series = self.series
        load_kw = series.ac_load + series.dc_load / self.rules.converter_efficiency + series.tank_drain
        if len(self._windows):
            return load_kw
        is_weekend = np.repeat(self.calendar.weekdays >= SATURDAY, 24)
        like_hours = (2 * MONTH_OF_HOUR + is_weekend) * 24 + np.arange(HOURS_PER_YEAR) % 24
        counts = np.bincount(like_hours)
        usual_kw = (np.bincount(like_hours, load_kw) / counts)[like_hours]
        deviation_kw = np.sqrt(np.bincount(like_hours, (load_kw - usual_kw) ** 2) / counts)[like_hours]
        return usual_kw + _CAUTION * deviation_kw

    @cached_property
    def _windows(self) -> NDArray[np.bool_]:
        """Of the demand charges, with those first where a kWh saves most: a high price over few hours a day."""
        windows = self.tariff.demand_hours
        months = np.array([len(np.unique(MONTH_OF_HOUR[window])) for window in windows])
        return windows[np.argsort(-self.tariff.demand_prices * months / windows.sum(axis=1).clip(1))]

    def _renewables(self, design: PlantSizes) -> tuple[Floats, Floats]:
        """What the sun and wind would give the AC bus, and the most of any surplus that could be sold."""
        series, rules = self.series, self.rules
        pv, wind = np.minimum(series.pv * design.pv, design.pv_limit), series.wind * design.wind
        on_dc = pv * rules.pv_on_dc + wind * rules.wind_on_dc
        on_ac = pv + wind - on_dc
        through_converter = (design.converter + on_ac - self._foreseen_load_kw).clip(0)
        return on_ac + on_dc * rules.converter_efficiency, np.minimum(series.can_sell, through_converter)

    def _store(self, design: PlantSizes) -> Store:
        rules, eta = self.rules, self.rules.converter_efficiency
        usable, converter = float(design.usable_kwh), float(design.converter)
        most_in = float(design.max_charge) if rules.pv_on_dc else min(float(design.max_charge), converter * eta)
        return Store(
            reserve=usable * rules.backup_reserve,
            room=usable * (1 - rules.backup_reserve),
            most_in=most_in * rules.charge_efficiency,
            most_out=min(float(design.max_discharge), converter / eta) / rules.discharge_efficiency,
            kept_from_grid=rules.charge_efficiency * eta,
            kept_from_spare=rules.charge_efficiency * (1 / eta if rules.pv_on_dc else eta),
            given=rules.discharge_efficiency * eta,
            wear_cost=float(self.battery.wear_cost),
            may_buy=self.battery.grid_charging,
            may_sell=self.battery.grid_export,
        )
