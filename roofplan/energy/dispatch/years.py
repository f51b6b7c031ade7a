"""A repeating year for one design or for many. Importing this loads numba."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from roofplan.energy.dispatch import kernel
from roofplan.energy.dispatch.cycles import Cycles
from roofplan.energy.dispatch.kernel import LANES, ROWS, DispatchRules, Series
from roofplan.energy.dispatch.stateless import run_at_once, spares_compiling
from roofplan.energy.first_run import wait_for
from roofplan.site.frame import Floats

UNLIMITED = 1e12
WARM_UP_HOURS = 14 * 24

_STATE = slice(kernel.STORED, kernel.HOURS_RUN)
_STORES = slice(kernel.STORED, kernel.RUNNING)
_NO_TRACE = np.empty((0, ROWS))
_NO_METER = np.empty((0, 0, LANES))
NO_ORDERS = np.empty((0, kernel.ORDERS, LANES))
_SETTLED_KWH = 1e-6
_ROUNDING_KWH = 1e-9


@dataclass(frozen=True, eq=False)
class PlantSizes:
    """The sizes of one design, or of many as arrays of one length. Powers are kW."""

    pv: Floats | float = 0.0
    """The multiple of `Series.pv`."""
    pv_limit: Floats | float = UNLIMITED
    wind: Floats | float = 0.0
    """The multiple of `Series.wind`."""
    usable_kwh: Floats | float = 0.0
    max_charge: Floats | float = UNLIMITED
    max_discharge: Floats | float = UNLIMITED
    converter: Floats | float = UNLIMITED
    generator: Floats | float = 0.0
    cycle_charging: Floats | float = 0.0
    """1 for cycle charging, 0 for load following."""

    @property
    def table(self) -> Floats:
        """A row for each size, and a column for each design."""
        sizes = vars(self).values()
        table = np.empty((len(sizes), *np.broadcast(*sizes).shape))
        for row, size in enumerate(sizes):
            table[row] = size
        return table.reshape(len(sizes), -1)


@dataclass(frozen=True, eq=False)
class Flows:
    """kWh: one value for each design's year, or for each hour of one design."""

    generator_hours: Floats
    generator: Floats
    bought: Floats
    sold: Floats
    charge: Floats
    discharge: Floats
    converter_loss: Floats
    spilled: Floats
    """Curtailed."""
    unmet: Floats
    shortage: Floats
    deferrable: Floats
    pv: Floats
    stored: Floats
    """Usable energy in the battery at the end."""
    passes: float
    """Years stepped for each design, on average, to find the year that repeats."""

    def summed(self) -> "Flows":
        """One design's hours as its year."""
        sums = {name: flow.sum(keepdims=True) for name, flow in vars(self).items() if name not in ("stored", "passes")}
        return Flows(**sums, stored=self.stored[-1:], passes=self.passes)

    @classmethod
    def joined(cls, blocks: list[Self]) -> Self:
        names = [field.name for field in fields(cls) if field.name != "passes"]
        flows = {name: np.concatenate([getattr(block, name) for block in blocks]) for name in names}
        return cls(**flows, passes=float(np.mean([block.passes for block in blocks])))


_FLOW_NAMES = [field.name for field in fields(Flows)]


def run_years(
    series: Series, rules: DispatchRules, sizes: PlantSizes, orders: Floats = NO_ORDERS, *, is_brief: bool = False
) -> Flows:
    """The totals of each design's repeating year. `orders` are for one block of lanes at most.

    A brief run takes as little as half the time, and gives NaN for `kernel.DETAILS`.
    """
    _, ends, passes = _repeating(_Stepper.of(series, rules, orders, is_brief=is_brief), sizes.table)
    return _flows(ends, passes, is_brief=is_brief)


class SearchYears:
    """As `run_years`, but by cycles for the designs that allow it. Only a search repays the compiling of those."""

    def __init__(self, series: Series, rules: DispatchRules) -> None:
        regular = _Stepper.of(series, rules, NO_ORDERS)
        self._cycles = Cycles(regular.series, regular.rules)

    def run(self, sizes: PlantSizes, *, is_brief: bool = False) -> Flows:
        cycles, columns = self._cycles, sizes.table
        suited = cycles.suited(columns, is_brief=is_brief)
        others = np.flatnonzero(np.bincount(suited, minlength=columns.shape[1]) == 0)
        ends, years_run = [], 0.0
        for which, by_cycles in ((suited, cycles), (others, None)):
            if len(which):
                stepper = _Stepper(cycles.series, cycles.rules, NO_ORDERS, is_brief, by_cycles)
                _, own_ends, passes = _repeating(stepper, columns.take(which, axis=1))
                ends.append(own_ends)
                years_run += passes * len(which)
        in_order = np.hstack(ends).take(np.concatenate([suited, others]).argsort(), axis=1)
        return _flows(in_order, years_run / columns.shape[1], is_brief=is_brief)


def meter_years(series: Series, rules: DispatchRules, sizes: PlantSizes, orders: Floats) -> tuple[Flows, Floats]:
    """The totals of one block of designs, and each of `kernel.METERED` for each design and hour."""
    stepper = _Stepper.of(series, rules, orders)
    starts, ends, passes = _repeating(stepper, sizes.table)
    running_sums = np.empty((len(kernel.METERED), len(stepper.series.pv), LANES))
    stepper.run(_blocks(starts)[0], meter=running_sums)
    hourly = np.diff(running_sums[:, :, : starts.shape[1]], axis=1, prepend=0)
    return _flows(ends, passes + 1), hourly.transpose(0, 2, 1)


def trace_year(series: Series, rules: DispatchRules, sizes: PlantSizes, orders: Floats = NO_ORDERS) -> Flows:
    """Each hour of one design's repeating year."""
    stepper = _Stepper.of(series, rules, orders)
    starts, _, passes = _repeating(stepper, sizes.table)
    trace = np.empty((len(stepper.series.pv), ROWS))
    stepper.run(_blocks(starts)[0], trace=trace)
    return _flows(trace.T, passes + 1)


@dataclass(frozen=True, eq=False)
class _Stepper:
    series: Series
    rules: DispatchRules
    orders: Floats
    is_brief: bool
    cycles: Cycles | None = None

    @classmethod
    def of(cls, series: Series, rules: DispatchRules, orders: Floats, *, is_brief: bool = False) -> Self:
        return cls(_regular(series), DispatchRules(*map(float, rules)), orders, is_brief)

    def run(self, block: Floats, first: int = 0, *, trace: Floats = _NO_TRACE, meter: Floats = _NO_METER) -> None:
        if spares_compiling(block, self.series, self.rules, self.orders):
            run_at_once(block, self.series, self.rules, first, trace, meter)
            return
        wait_for("dispatch")
        kernel.run_hours(block, self.series, self.rules, first, self.orders, trace, meter, self.is_brief)

    def stepped(self, table: Floats, first: int = 0) -> Floats:
        if self.cycles:
            return self.cycles.stepped(table, first)
        blocks = _blocks(table)
        for block in blocks:
            self.run(block, first)
        return blocks.transpose(1, 0, 2).reshape(ROWS, len(blocks) * LANES)[:, : table.shape[1]]

    def some_stepped(self, table: Floats, which: NDArray[np.bool_]) -> Floats:
        """A design that has orders must keep its lane."""
        return self.stepped(table)[:, which] if len(self.orders) else self.stepped(table[:, which])


def _repeating(stepper: _Stepper, columns: Floats) -> tuple[Floats, Floats, float]:
    """Work tables at the start and the end of a year whose stores end as they began, and the passes that it took.

    A battery forgets its past whenever it fills or empties, so December's last days nearly always give the state on
    1 January. The other designs are run again from where they ended. A store that only creeps settles at its limit.
    """
    hours = len(stepper.series.pv)
    starts = np.zeros((ROWS, columns.shape[1]))
    starts[: kernel.STORED] = columns
    first = max(hours - WARM_UP_HOURS, 0)
    starts[_STATE] = stepper.stepped(starts, first)[_STATE]
    ends = stepper.stepped(starts)
    runs = starts.shape[1] * (2 - first / hours)
    for restart in ("end", "limit", "end", "empty"):
        gain = ends[_STORES] - starts[_STORES]
        # Cycle charging may have no year that repeats exactly. Then take one that ends with no less than it began.
        unsettled = gain < -_SETTLED_KWH if restart == "empty" else np.abs(gain) > _SETTLED_KWH
        again = np.asarray(unsettled.any(axis=0))
        if not again.any():
            break
        starts[_STATE, again] = 0 if restart == "empty" else ends[_STATE, again]
        if restart == "limit":
            full = np.stack([starts[kernel.USABLE], np.full(starts.shape[1], stepper.rules.tank_size)])
            starts[_STORES] = np.where(unsettled, np.where(gain > 0, full, 0.0), starts[_STORES])
        ends[:, again] = stepper.some_stepped(starts, again)
        runs += again.sum()
    return starts, ends, runs / max(starts.shape[1], 1)


def _blocks(table: Floats) -> Floats:
    padded = np.hstack([table, np.zeros((ROWS, -table.shape[1] % LANES))])
    return padded.reshape(ROWS, padded.shape[1] // LANES, LANES).transpose(1, 0, 2).copy()


def _regular(series: Series) -> Series:
    """Arrays of one type and length, so that one compilation serves, and no index runs past an end."""
    return Series(*(np.array(column, dtype=float) for column in np.broadcast_arrays(*series)))


def _flows(table: Floats, passes: float, *, is_brief: bool = False) -> Flows:
    if is_brief:
        table[list(kernel.DETAILS)] = np.nan
    totals = table[kernel.HOURS_RUN :]
    sums = np.where(totals < _ROUNDING_KWH, 0.0, totals)
    return Flows(**dict(zip(_FLOW_NAMES, sums, strict=False)), stored=table[kernel.STORED], passes=passes)
