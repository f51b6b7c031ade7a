"""The `grid` pattern: one pitch, and columns that line up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints
from roofplan.layout.packer.bands import Bands
from roofplan.layout.packer.columns import best_phases
from roofplan.layout.packer.few_bands import bands_of_fronts
from roofplan.layout.packer.slots import NUDGE, SLACK, Runs, Slot
from roofplan.site.frame import Floats

# The y offsets tried: some evenly spread over a pitch, and the commonest of those at which a row gains a slot.
_EVEN_PHASES = 40
_MOST_RISES = 80
_BANDS_PER_PART = 500  # an intricate region's offsets are tried in parts, to keep the arrays small


def pack_grid(region: BaseGeometry, slot: Slot, *, pin: float | None = None, dividers: Sequence[float] = ()) -> Runs:
    """The grid that holds most. Its x offset is exact; its y offset is the best of those worth trying.

    Columns start afresh at each x in `dividers`. `pin` is the y of one row.
    """
    bands = bands_of_fronts(region, slot.depth)
    if not len(bands.y):
        return Runs.joined([])
    _, front, _, back = region.bounds
    grids = _Grids(bands=bands, slot=slot, dividers=np.array(dividers), front=front, back=back)
    phase = grids.best_phase() if pin is None else (pin - grids.front) % slot.pitch
    return Runs.joined([grids.runs(phase)])


def most_on_grid(region: BaseGeometry, slot: Slot) -> int | None:
    """The most slots that any one grid holds. None unless the corners are square and few, when `pack_grid` is exact."""
    bands = bands_of_fronts(region, slot.depth)
    is_square = all((abs(side[:, 1] - side[:, 0]) < SLACK).all() for side in (bands.left, bands.right))
    phases = np.unique(((bands.y[:, 0] + NUDGE - region.bounds[1]) % slot.pitch).round(9))
    return pack_grid(region, slot).total if is_square and len(phases) <= _MOST_RISES else None


class _Columns(NamedTuple):
    """The free intervals of some grids. A group is the intervals of one phase between two dividers."""

    y: Floats
    left: Floats
    right: Floats
    group: Ints
    count_of_group: Ints
    x_offset_of_group: Floats


class _Grids:
    """Every grid on one region, by the phase of its rows."""

    def __init__(self, bands: Bands, slot: Slot, dividers: Floats, front: float, back: float) -> None:
        self.bands = bands
        self.slot = slot
        self.dividers = dividers
        self.front = front
        self.laps = np.arange(int((back - front) // slot.pitch) + 1)[:, None] * slot.pitch

    def best_phase(self) -> float:
        pitch = self.slot.pitch
        corners = np.concatenate([self.bands.steps(self.slot).rises, np.unique(self.bands.y[:, 0]) + NUDGE])
        rises, uses = np.unique(((corners - self.front) % pitch).round(9), return_counts=True)
        rises = rises[np.argsort(-uses, kind="stable")[:_MOST_RISES]]
        phases = np.union1d(rises, np.arange(_EVEN_PHASES) * pitch / _EVEN_PHASES + NUDGE)
        totals = np.concatenate(
            [self._totals(part) for part in np.array_split(phases, len(self.bands.y) // _BANDS_PER_PART + 1)]
        )
        # The middle of the widest range of best phases centres the rows.
        best = np.tile(totals == totals.max(), 2)
        ranges = np.flatnonzero(np.diff(best, prepend=False, append=False)).reshape(-1, 2) - np.arange(2)
        ends = np.concatenate([phases, phases + pitch])[ranges]
        middle = ends[np.diff(ends).round(7).argmax()].mean() % pitch
        centred = self._totals(np.array([middle]))[0] >= totals.max()
        return float(middle if centred else phases[totals.argmax()])

    def runs(self, phase: float) -> Runs:
        columns = self._columns(np.array([phase]))
        x = columns.left + (columns.x_offset_of_group[columns.group] - columns.left) % self.slot.step
        return Runs.of(x, columns.y, self.slot.buildable(self.slot.count_in(np.maximum(columns.right - x, 0))))

    def _totals(self, phases: Floats) -> Ints:
        return self._columns(phases).count_of_group.reshape(len(phases), len(self.dividers) + 1).sum(axis=1)

    def _columns(self, phases: Floats) -> _Columns:
        slot = self.slot
        divisions = len(self.dividers) + 1
        rows = (self.front + self.laps + phases).ravel()
        row, left, right = self.bands.spans(rows)
        left, right = left - SLACK, right + SLACK
        group = row % max(len(phases), 1) * divisions + np.searchsorted(self.dividers, left)
        # An interval holds `most` slots if a column line falls within its play, and else one fewer.
        most = slot.count_in(right - left)
        sure = slot.buildable(np.maximum(most - 1, 0))
        play = right - left - slot.length_of(most)
        groups = len(phases) * divisions
        gained, offsets = best_phases(left, play, slot.buildable(most) - sure, group, groups=groups, step=slot.step)
        counts = gained + np.bincount(group, sure, groups).astype(np.int64)
        return _Columns(
            y=rows[row], left=left, right=right, group=group, count_of_group=counts, x_offset_of_group=offsets
        )
