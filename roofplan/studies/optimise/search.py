"""Which designs to try: all of a small space, or a coarse grid and then ever finer ones about its best."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.studies.optimise.evaluator import CURVE_SHORTAGES, Evaluator
from roofplan.studies.optimise.space import COUNTED, Design, Space
from roofplan.studies.optimise.trials import Trial

_COARSE_DESIGNS = 1500
_REACH = {"modules": 3, "batteries": 3, "turbines": 1, "generators": 1, "inverters": 1, "battery_inverters": 1}
_ACROSS = {"modules": 3, "batteries": 2, "turbines": 0, "generators": 0, "inverters": 0, "battery_inverters": 0}
_DUST = 1e-9


@dataclass(frozen=True)
class Limits:
    shortage: float
    renewable_share: float = 0.0

    def allow(self, trial: Trial) -> bool:
        if trial.shortage > self.shortage + _DUST:
            return False
        return not self.renewable_share or trial.year.renewable_share >= self.renewable_share - _DUST


def rank(trial: Trial) -> tuple[float, float, Design]:
    """Cheapest first; of equals, the more reliable."""
    return round(trial.price.net_present, 6), round(trial.shortage, 9), trial.design


def try_all(evaluator: Evaluator) -> None:
    _try_grid(evaluator, lambda axis: axis)


def close_in(evaluator: Evaluator, limits: Limits) -> None:
    """Seek the best of each kind of system, and the best of all at each of `CURVE_SHORTAGES`."""
    points = _coarse_points(evaluator.space)
    _try_grid(evaluator, lambda axis: _thinned(axis, points))
    kinds = sorted({design.kind for design in evaluator.tried})
    goals: list[tuple[Limits, str | None]] = [(limits, kind) for kind in kinds]
    goals += [(Limits(shortage, limits.renewable_share), None) for shortage in (*CURVE_SHORTAGES, limits.shortage)]
    for done, (within, kind) in enumerate(goals):
        evaluator.progress("Closing in on the best designs", done, len(goals))
        trials = evaluator.tried.values()
        if start := _best((trial for trial in trials if trial.design.kind == kind) if kind else trials, within):
            _descend(evaluator, start, within, stride=1 / points, across_arrays=kind is not None)


def _try_grid(evaluator: Evaluator, thin: Callable[[Ints], Ints]) -> None:
    space = evaluator.space
    grids = (space.designs(array, [thin(space.axis(name, array)) for name in COUNTED]) for array in space.array_indices)
    evaluator.run((design for grid in grids for design in grid), "Simulating designs")


def _coarse_points(space: Space) -> int:
    """How many counts of each part keep the first grid small."""
    lengths = np.array([len(space.counts[name]) for name in COUNTED])
    others = len(space.array_indices) * len(space.strategies)
    return next((n for n in range(40, 4, -1) if others * np.minimum(lengths, n).prod() <= _COARSE_DESIGNS), 4)


def _thinned(axis: Ints, points: int) -> Ints:
    """Both ends, and more points among the low counts, where a step changes most."""
    if len(axis) <= points:
        return axis
    return axis[np.unique(np.ceil(np.linspace(0, 1, points) ** 2 * (len(axis) - 1)).astype(int))]


def _best(trials: Iterable[Trial], limits: Limits) -> Trial | None:
    """Ranking is slow, and only a design within rounding of the least cost so far can come first."""
    best, within = None, math.inf
    for trial in trials:
        if trial.priced and trial.priced.net_present <= within and limits.allow(trial):
            best = min(best or trial, trial, key=rank)
            within = best.price.net_present + 1
    return best


def _descend(evaluator: Evaluator, best: Trial, limits: Limits, *, stride: float, across_arrays: bool) -> None:
    """Move to the best of the neighbours until none is better, then look closer; at the last, try the other arrays.

    `stride` is the step between neighbours, as a share of each count.
    """
    space = evaluator.space
    kind = best.design.kind

    def best_near(centre: Trial, arrays: Sequence[int], step: float, reach: dict[str, int]) -> Trial:
        near = (d for a in arrays for d in space.designs(a, _window(space, centre.design, a, step, reach)))
        return _best([centre, *evaluator.run(design for design in near if design.kind == kind)], limits) or centre

    def settled(centre: Trial, step: float) -> Trial:
        axes = {name: space.axis(name, centre.design.array) for name in COUNTED}
        longest = max(int(np.searchsorted(axis, getattr(centre.design, name))) for name, axis in axes.items())
        while True:
            moved = best_near(centre, [centre.design.array], step, _REACH)
            if moved is centre and step * longest < 1:
                return centre
            centre, step = moved, step / 3 if moved is centre else step

    best = settled(best, stride)
    while across_arrays and best.design.modules:
        # Another array's best lies a little way along the limit, so each gets a short search of its own.
        others = [array for array in space.array_indices if array != best.design.array]
        if (rival := best_near(best, others, 0.03, _ACROSS)) is best:
            return
        best = settled(rival, 0.03)


def _window(space: Space, centre: Design, array: int, stride: float, reach: dict[str, int]) -> list[Ints]:
    axes = []
    for name in COUNTED:
        axis = space.axis(name, array)
        at = min(int(axis.searchsorted(getattr(centre, name))), len(axis) - 1)
        apart = max(1, round(stride * at))
        near = {min(max(at + step * apart, 0), len(axis) - 1) for step in range(-reach[name], reach[name] + 1)}
        axes.append(axis[sorted(near)] if len(axis) else axis)
    return axes
