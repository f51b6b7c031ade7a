"""A plant's hours run again at several ages, between which every year of its life is read off."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from roofplan.energy.dispatch.operation import Operation
from roofplan.energy.dispatch.years import UNLIMITED, PlantSizes
from roofplan.energy.outcomes import Bills, Outcomes
from roofplan.site.frame import Floats
from roofplan.site.tables.parts.plant import Battery

_MOST_BETWEEN_AGES = 0.07  # of the array's output
_BATTERY_AGES = 3


@dataclass(frozen=True, eq=False)
class Ages:
    """Evenly spaced shares of the array's output, and of the battery's capacity. Each pair is simulated."""

    of_array: Floats
    of_battery: Floats

    @classmethod
    def spanning(cls, operation: Operation, array_shares: Floats, new_battery: float = 1.0) -> Self:
        count = 1 + int(np.ceil(np.ptp(array_shares) / _MOST_BETWEEN_AGES))
        worn = (operation.site.battery or Battery.left_out()).end_capacity if operation.has_battery else 1
        return cls(
            np.linspace(array_shares.min(), array_shares.max(), count),
            np.unique(new_battery * np.linspace(worn, 1, _BATTERY_AGES)),
        )

    def simulate(self, operation: Operation, sizes: PlantSizes, as_new: Outcomes | None = None) -> "AgedDesigns":
        """The year with everything new is not run again if it is given."""
        of_array, of_battery = self._pairs
        table = sizes.table
        designs = table.shape[1]
        outcomes = np.empty((len(Outcomes._fields), designs, len(of_array)))
        is_run = (of_array != 1) | (of_battery != 1) | (as_new is None)
        if as_new:
            outcomes[..., ~is_run] = np.array(as_new)[..., None]
        if runs := np.count_nonzero(is_run):
            aged = _aged(PlantSizes(*table[..., None]), of_array[is_run], of_battery[is_run])
            outcomes[..., is_run] = np.reshape(operation.outcomes(PlantSizes(*aged.table)), (-1, designs, runs))
        return AgedDesigns(self, outcomes.swapaxes(0, 1), years_run=designs * int(runs))

    @cached_property
    def _pairs(self) -> tuple[Floats, Floats]:
        return self.of_array.repeat(len(self.of_battery)), np.tile(self.of_battery, len(self.of_array))


@dataclass(frozen=True, eq=False)
class AgedDesigns:
    ages: Ages
    outcomes: Floats
    """For each design, a row for each of `Outcomes`, and a column for each pair of ages."""
    years_run: int

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """They have the same ages."""
        outcomes = np.concatenate([each.outcomes for each in batches])
        return cls(batches[0].ages, outcomes, sum(each.years_run for each in batches))

    def among(self, which: int | list[int]) -> Self:
        """Some of them; or one, whose figures then have no axis of designs."""
        return replace(self, outcomes=self.outcomes[which])

    def years_at(self, array_shares: Floats, battery_shares: Floats) -> Outcomes:
        """`battery_shares` may have a row for each design."""
        of_array, of_battery = (
            _weights(self.ages.of_array, array_shares),
            _weights(self.ages.of_battery, battery_shares),
        )
        weights = of_array[:, None] * of_battery[..., None, :, :]
        years = self.outcomes @ weights.reshape(*battery_shares.shape[:-1], -1, len(array_shares))
        return Outcomes(*years.swapaxes(-2, 0))


@dataclass(frozen=True, eq=False)
class RunningPlant:
    """One design in operation, whose hours can be run again at any age."""

    operation: Operation
    sizes: PlantSizes

    def years_at(self, array_shares: Floats, battery_shares: Floats) -> Outcomes:
        ages = Ages.spanning(self.operation, array_shares, new_battery=battery_shares.max())
        return ages.simulate(self.operation, self.sizes).among(0).years_at(array_shares, battery_shares)

    def bills_at(self, array_share: float) -> Bills:
        """One year's, month by month, with the battery new."""
        _, bills = self.operation.billed(_aged(self.sizes, np.array([array_share]), np.ones(1)))
        return Bills(bills.before.at(0), bills.after.at(0) if bills.after else None)

    def without_export_limit(self) -> Self:
        series = self.operation.series
        unlimited = series._replace(can_sell=np.where(series.can_buy > 0, UNLIMITED, series.can_sell))
        return replace(self, operation=replace(self.operation, series=unlimited))


def _aged(sizes: PlantSizes, array_shares: Floats, battery_shares: Floats) -> PlantSizes:
    """A worn battery holds less, but takes and gives the same current."""
    return replace(sizes, pv=sizes.pv * array_shares, usable_kwh=sizes.usable_kwh * battery_shares)


def _weights(known: Floats, wanted: Floats) -> Floats:
    """For linear interpolation among evenly spaced values: a row for each known, and a column for each wanted."""
    if len(known) == 1:
        return np.ones_like(wanted)[..., None, :]
    return np.maximum(1 - np.abs(wanted[..., None, :] - known[:, None]) / (known[1] - known[0]), 0)
