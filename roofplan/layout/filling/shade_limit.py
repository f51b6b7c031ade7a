"""Filling a roof under `max_shade`: several packings are measured, and the one that keeps most modules wins."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.shade_loss import ShadeGauge
from roofplan.layout.clearances.usable import Clearing
from roofplan.layout.clearances.walkways import SharedPaths
from roofplan.layout.filling.fill import Filling, fill
from roofplan.layout.filling.plane_filler import PlaneFiller
from roofplan.layout.modules import Mask
from roofplan.layout.packer.slots import Runs, spread
from roofplan.layout.shapes import NOTHING, areal, merged
from roofplan.site.frame import Floats

_MOST_RACKS_MEASURED = 8
_MOST_RACKS_REPACKED = 3
_MOST_PLACES_MAPPED = 4000
_FINEST_STEP_M = 0.15
_FEWEST_STEPS = 2  # of the map, across a slot
_NEAR_THE_LIMIT = 0.4  # the map covers the roof round each slot that loses this much of the limit
_MARGINS = (1.04, 1.0, 0.95, 0.8)  # shares of the limit to pack to, since the map is rough
_MARGINS_IF_SLOW = (0.99, 0.93)
_MOST_REPAIRS = 3
_MOST_SLOTS_REPAIRED = 400
_PEG_M = 0.02
_SMOOTHING_M = 0.005


@dataclass(frozen=True, eq=False)
class _Trial:
    packed: Filling
    losses: Floats
    """Of each slot's most shaded module."""
    kept: Filling
    """The slots within the limit, in runs that are long enough."""

    @property
    def rank(self) -> tuple[int, float]:
        """Most modules, and then least shade."""
        return self.kept.count, -float(np.sort(self.losses)[: self.kept.runs.total].sum())


def fullest_within(
    limit: float, filler: PlaneFiller, gauge: ShadeGauge, shared: SharedPaths | None
) -> tuple[Filling, Clearing]:
    """The filling with most modules that each lose at most `limit`, and the clearing that shows what shade took."""
    search = _Search(limit, filler, gauge, shared)
    unhindered = sorted(filler.fillings(filler.racks, shared), key=lambda filling: -filling.count)
    firsts: list[_Trial] = []
    for filling in unhindered[:_MOST_RACKS_MEASURED]:
        if not firsts or filling.count > max(trial.kept.count for trial in firsts):
            firsts.append(search.measured(filling))
    firsts.sort(key=lambda trial: -trial.kept.count)
    best = max(firsts[0], search.shade_free(), key=lambda trial: trial.rank)
    too_shaded: BaseGeometry = NOTHING
    for first in firsts[:_MOST_RACKS_REPACKED]:
        if first.packed.count <= best.kept.count:
            continue
        shade_map = _ShadeMap.around(first, limit, gauge)
        leader = max([best, *search.repacked(first.packed, shade_map)], key=lambda trial: trial.rank)
        if too_shaded.is_empty or leader is not best:
            too_shaded = _too_shaded(first, shade_map, limit)
        best = leader
    filling = best.kept
    if not too_shaded.is_empty:
        too_shaded = areal(too_shaded.difference(areal(filling.frame.to_plan(merged(_boxes(filling, filling.runs))))))
    return filling, filler.clearing_with(too_shaded)


def _too_shaded(trial: _Trial, shade_map: "_ShadeMap", limit: float) -> BaseGeometry:
    """As seen from above. Where the map shows nothing, the slots that failed stand for it."""
    filling = trial.packed
    area = areal(shade_map.over(limit).intersection(filling.usable))
    if area.is_empty:
        area = merged(_boxes(filling, _slots(filling))[trial.losses > limit])
    return areal(filling.frame.to_plan(area))


@dataclass(frozen=True, eq=False)
class _Search:
    limit: float
    filler: PlaneFiller
    gauge: ShadeGauge
    shared: SharedPaths | None

    def measured(self, filling: Filling) -> _Trial:
        losses = self.gauge.losses(_corners(filling, _slots(filling))).reshape(-1, filling.rack.modules_deep)
        worst = losses.max(axis=1)
        return _Trial(filling, worst, _keeping(filling, worst <= self.limit))

    def shade_free(self) -> _Trial:
        """The layout that the shade-free rule gives, so that the limit never does worse by bad luck."""
        filler = self.filler
        filling = filler.shade_free().fullest(filler.racks, self.shared)
        region = areal(filling.frame.from_frame(filler.clearing_for(filling.rack).usable, filler.surface.plane.frame()))
        return self.measured(replace(filling, usable=areal(region.difference(filling.walkways))))

    def repacked(self, filling: Filling, shade_map: "_ShadeMap") -> Iterator[_Trial]:
        """The same rack packed round what is too shaded, more and more warily until every slot passes."""
        filler, rack = self.filler, filling.rack
        is_slow = rack.orientation == "mixed" or filling.runs.total > _MOST_SLOTS_REPAIRED
        most = 0
        for margin in _MARGINS_IF_SLOW if is_slow else _MARGINS:
            avoided = shade_map.over(self.limit * margin)
            for repair in range(1 if is_slow else 1 + _MOST_REPAIRS):
                packed = fill(filler.surface, filler.clearing_for(rack), rack, filler.window, self.shared, avoided)
                if packed.count > most:
                    trial = self.measured(packed)
                    most = max(most, trial.kept.count)
                    yield trial
                if packed.count <= most:
                    if not repair:
                        return
                    break
                avoided = merged([avoided, *self._pegs(trial)])

    def _pegs(self, trial: _Trial) -> np.ndarray:
        """A small keep-out in the darkest quarter of each slot that failed, for shade too narrow to show on the map."""
        packed = trial.packed
        corners = _corners(packed, _slots(packed)).reshape(len(trial.losses), -1, 4, 3)[trial.losses > self.limit]
        quarters = (corners[:, :, :, None] + corners[:, :, None]).reshape(-1, 4, 3) / 2
        per_slot = 4 * packed.rack.modules_deep
        darkest = self.gauge.rough_losses(quarters).reshape(-1, per_slot).argmax(axis=1)
        centres = quarters[np.arange(len(darkest)) * per_slot + darkest].mean(axis=1)
        x, y = packed.frame.axes @ (centres - packed.frame.plane.origin).T
        return np.asarray(shapely.box(x - _PEG_M, y - _PEG_M, x + _PEG_M, y + _PEG_M))


@dataclass(frozen=True, eq=False)
class _ShadeMap:
    """On a lattice in the rack's frame, the least loss of any slot that covers each point."""

    x: Floats
    y: Floats
    least_loss: Floats

    @classmethod
    def around(cls, trial: _Trial, limit: float, gauge: ShadeGauge) -> "_ShadeMap":
        filling = trial.packed
        size = np.array([filling.slot.width, filling.slot.depth])
        suspects = _boxes(filling, _slots(filling))[trial.losses > limit * _NEAR_THE_LIMIT]
        near = merged(shapely.buffer(suspects, max(filling.slot.pitch, filling.slot.width), join_style="mitre"))
        step_m = max(math.sqrt(near.intersection(filling.usable).area / _MOST_PLACES_MAPPED), _FINEST_STEP_M)
        steps = np.maximum(np.round(size / step_m), _FEWEST_STEPS).astype(int)
        low, high = np.reshape(filling.usable.bounds, (2, 2))
        x, y = (np.arange(low[k] - 2 * size[k], high[k] + size[k], size[k] / steps[k]) for k in (0, 1))
        fronts = np.stack(np.meshgrid(x, y), axis=-1)
        centres = fronts + size / 2
        is_on_roof = shapely.intersects_xy(filling.usable, centres[..., 0], centres[..., 1])
        is_mapped = is_on_roof & shapely.intersects_xy(near, centres[..., 0], centres[..., 1])
        places = Runs.of(fronts[is_mapped, 0], fronts[is_mapped, 1], np.ones(is_mapped.sum(), np.int64))
        losses = np.where(is_on_roof, 0.0, np.inf)
        losses[is_mapped] = gauge.rough_losses(_corners(filling, places)).reshape(-1, filling.rack.modules_deep).max(1)
        least = sliding_window_view(losses, (steps[1] + 1, steps[0] + 1)).min(axis=(2, 3))
        return cls(x[steps[0] :], y[steps[1] :], np.minimum(least, 1))

    def over(self, limit: float) -> BaseGeometry:
        """The roof that no slot within `limit` covers."""
        from contourpy import contour_generator

        contours = contour_generator(self.x, self.y, self.least_loss, fill_type="OuterOffset").filled(limit + 1e-9, 2)
        rings = [np.split(points, starts[1:-1]) for points, starts in zip(*contours, strict=True)]
        return areal(merged(areal(shapely.Polygon(shell, holes)) for shell, *holes in rings).simplify(_SMOOTHING_M))


def _slots(filling: Filling) -> Runs:
    """Each slot as a run of its own."""
    runs, rack = filling.runs, filling.rack
    run, nth = spread(runs.count)
    step = np.where(runs.turned, rack.up, rack.along)[run] + rack.gap
    return Runs(runs.x[run] + nth * step, runs.y[run], np.ones(len(run), np.int64), runs.turned[run])


def _corners(filling: Filling, slots: Runs) -> Floats:
    return replace(filling, runs=slots).modules(0).corners


def _boxes(filling: Filling, runs: Runs) -> np.ndarray:
    """The roof under each run."""
    rack = filling.rack
    length = runs.count * (np.where(runs.turned, rack.up, rack.along) + rack.gap) - rack.gap
    depth = np.where(runs.turned, rack.along, rack.depth)
    return np.asarray(shapely.box(runs.x, runs.y, runs.x + length, runs.y + depth))


def _keeping(filling: Filling, kept: Mask) -> Filling:
    if kept.all():
        return filling
    slots = _slots(filling)
    starts = kept & ((spread(filling.runs.count)[1] == 0) | ~np.roll(kept, 1))
    counts = np.bincount(np.cumsum(starts)[kept] - 1)
    is_long = counts >= filling.slot.min_run
    first = np.flatnonzero(starts)[is_long]
    return replace(filling, runs=Runs(slots.x[first], slots.y[first], counts[is_long], slots.turned[first]))
