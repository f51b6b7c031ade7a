"""The `grid` pattern: one pitch, and columns that line up."""

from collections.abc import Sequence

import numpy as np
from shapely.geometry.base import BaseGeometry

from roofplan.layout.packer.bands import Bands, front_positions
from roofplan.layout.packer.columns import best_phases
from roofplan.layout.packer.slots import SLACK, Runs, Slot
from roofplan.layout.result import Ints
from roofplan.site.frame import Floats

_EVEN_PHASES = 40
_MOST_RISES = 80


def pack_grid(region: BaseGeometry, slot: Slot, *, pin: float | None = None, dividers: Sequence[float] = ()) -> Runs:
    """The grid that holds most. Its x offset is exact; its y offset is the best of those worth trying.

    Columns start afresh at each x in `dividers`. `pin` is the y of one row.
    """
    fronts = front_positions(region, slot.depth)
    if fronts.is_empty:
        return Runs.joined([])
    grids = _Grids(Bands.of(fronts), slot, np.array(dividers), region.bounds[1], region.bounds[3])
    phase = grids.best_phase() if pin is None else (pin - grids.front) % slot.pitch
    return Runs.joined([grids.runs(phase)])


class _Grids:
    """Every grid on one region, by the phase of its rows."""

    def __init__(self, bands: Bands, slot: Slot, dividers: Floats, front: float, back: float) -> None:
        self.bands, self.slot, self.dividers, self.front = bands, slot, dividers, front
        self.laps = np.arange(int((back - front) // slot.pitch) + 1)[:, None] * slot.pitch

    def best_phase(self) -> float:
        pitch = self.slot.pitch
        corners = np.concatenate([self.bands.steps(self.slot).rises, np.unique(self.bands.y[:, 0]) + SLACK / 100])
        rises, uses = np.unique(((corners - self.front) % pitch).round(9), return_counts=True)
        rises = rises[np.argsort(-uses, kind="stable")[:_MOST_RISES]]
        phases = np.union1d(rises, np.arange(_EVEN_PHASES) * pitch / _EVEN_PHASES + SLACK / 100)
        totals = np.concatenate([self._totals(part) for part in np.array_split(phases, len(self.bands.y) // 500 + 1)])
        # The middle of the widest range of best phases centres the rows.
        best = np.tile(totals == totals.max(), 2)
        ranges = np.flatnonzero(np.diff(best, prepend=False, append=False)).reshape(-1, 2) - np.arange(2)
        ends = np.concatenate([phases, phases + pitch])[ranges]
        middle = ends[np.diff(ends).round(7).argmax()].mean() % pitch
        centred = self._totals(np.array([middle]))[0] >= totals.max()
        return float(middle if centred else phases[totals.argmax()])

    def runs(self, phase: float) -> Runs:
        y, left, right, group, _, offsets = self._columns(np.array([phase]))
        x = left + (offsets[group] - left) % self.slot.step
        return Runs.of(x, y, self.slot.worth(self.slot.room_in(np.maximum(right - x, 0))))

    def _totals(self, phases: Floats) -> Ints:
        return self._columns(phases)[4].reshape(len(phases), len(self.dividers) + 1).sum(axis=1)

    def _columns(self, phases: Floats) -> tuple[Floats, Floats, Floats, Ints, Ints, Floats]:
        """Each free interval's y, ends and group (a phase and a division); each group's count and x offset."""
        slot, divisions = self.slot, len(self.dividers) + 1
        rows = (self.front + self.laps + phases).ravel()
        row, left, right = self.bands.spans(rows)
        left, right = left - SLACK, right + SLACK
        group = row % max(len(phases), 1) * divisions + np.searchsorted(self.dividers, left)
        # An interval holds `room` slots if a column line falls within its play, and else one fewer.
        room = slot.room_in(right - left)
        sure = slot.worth(np.maximum(room - 1, 0))
        play, groups = right - left - slot.length_of(room), len(phases) * divisions
        gained, offsets = best_phases(left, play, slot.worth(room) - sure, group, groups=groups, step=slot.step)
        return rows[row], left, right, group, gained + np.bincount(group, sure, groups).astype(np.int64), offsets
