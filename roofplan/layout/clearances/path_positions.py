"""Where along one axis of a building its paths at intervals cost the fewest modules.

Positions are metres along that axis, as seen from above. The paths cross it squarely, and leave sections between
them. What a section holds depends on its two ends alone, so the best set of paths is found by a dynamic programme.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roofplan.layout.clearances.sections import Interval, Repeat, sections
from roofplan.layout.modules import Mask
from roofplan.site.frame import Floats

_COARSE_POSITIONS = 400  # tried along the whole axis; the best are then tried again more finely
_FINE_POSITIONS = 25
_FINEST_STEP_M = 0.01
_SLACK_M = 1e-7

# What counts against a set of paths, in modules. Only the first outweighs a real module.
_BLOCKED_COST = 1e6
_PATH_COST = 0.1
_MARGIN_COST_PER_M = 0.01
_UNEVEN_COST = 0.01


@dataclass(frozen=True, eq=False)
class FreeSpans:
    """Stretches of usable roof along the axis, as parallel arrays. Each stands for a strip of one plane."""

    start: Floats
    end: Floats
    size: Floats
    """What one rack takes along the axis."""
    step: Floats
    """From one rack to the next."""
    modules: Floats
    """The modules that the strip gains with each rack that fits along it."""


@dataclass(frozen=True)
class ArrayExtent:
    """The extent of an array that nothing yet divides, and the longest section that it may have."""

    start: float
    end: float
    longest: float


@dataclass(frozen=True)
class PathPositions:
    paths: list[Interval]
    extent: Interval
    """Where modules may lie. It is cut short where a wider margin saves a path."""
    blocked: int
    """How often a path meets something that it should avoid."""


def best_positions(
    spans: FreeSpans, blocks: Sequence[ArrayExtent], *, extent: Interval, width: float, avoid: Sequence[Interval]
) -> PathPositions:
    """The paths that keep every block within its limit, meet the least of `avoid`, and then leave most modules."""
    if all(block.end - block.start <= block.longest + _SLACK_M for block in blocks):
        return PathPositions([], extent, 0)
    search = _Search(spans, blocks, extent, width, avoid)
    low, high = extent
    shortest = min(block.longest for block in blocks)
    step = max(min((high - low) / _COARSE_POSITIONS, shortest / 4), _FINEST_STEP_M)
    coarse = search.best_of(np.concatenate([np.arange(low, high, step), search.exact_fits()]))
    chosen = np.array([coarse.extent[0] - width, *(start for start, _ in coarse.paths), coarse.extent[1]])
    return search.best_of((chosen[:, None] + np.linspace(-step, step, _FINE_POSITIONS)).ravel())


@dataclass(frozen=True, eq=False)
class _Search:
    spans: FreeSpans
    blocks: Sequence[ArrayExtent]
    extent: Interval
    width: float
    avoid: Sequence[Interval]

    def exact_fits(self) -> Floats:
        """The starts of paths that no even sampling would hit: hard by something, or after whole racks."""
        flanks = [*self.avoid, *((block.start, block.end) for block in self.blocks)]
        starts = [start for first, last in flanks for start in (first - self.width, last)]
        repeats = np.unique(np.column_stack([self.spans.size, self.spans.step]), axis=0).tolist()
        for block in self.blocks:
            for repeat in (Repeat(size, step) for size, step in repeats):
                if (most := repeat.count_in(block.longest)) < 1:
                    continue
                parts = sections((block.start, block.end), repeat, most=most, between=self.width, avoid=self.avoid)
                half_spare = max(repeat.step - repeat.size - self.width, 0) / 2
                starts += [parts[0][0] - self.width, parts[-1][1]]
                starts += [end + half_spare for _, end in parts[:-1]]
        return np.array(starts)

    def best_of(self, candidates: Floats) -> PathPositions:
        """The best paths among those that start at `candidates`. One that overhangs an end is only a margin."""
        low, high = self.extent
        starts = np.unique(np.clip([low - self.width, *candidates, high], low - self.width, high))
        ends = starts + self.width
        # Up to one rack may be given up at either end, where that is cheaper than another path.
        widest_margin = max(self.width, float(self.spans.step.max(initial=0)))
        may_open = ends <= low + widest_margin + _SLACK_M
        may_close = starts >= high - widest_margin - _SLACK_M
        is_path = (starts > low) & (ends < high)
        blocked = np.zeros(len(starts), int)
        for first, last in self.avoid:
            blocked += (starts < last - _SLACK_M) & (ends > first + _SLACK_M)

        # For each candidate: the best worth of all that lies before it, and the candidate that then precedes it.
        as_margin = np.where(may_open, -_MARGIN_COST_PER_M * (ends - low), -np.inf)
        worth = as_margin.copy()
        opens = np.ones(len(starts), bool)
        arrival = np.full(len(starts), -np.inf)
        previous = np.zeros(len(starts), int)
        for index, start in enumerate(starts):
            earlier = np.flatnonzero((ends < start) & (ends >= self._earliest_start(start)) & np.isfinite(worth))
            if not len(earlier):
                continue
            totals = worth[earlier] + self._section_worth(ends[earlier], start, ~opens[earlier], is_path[index])
            previous[index] = earlier[totals.round(7).argmax()]
            arrival[index] = totals.max()
            as_path = arrival[index] - _PATH_COST - _BLOCKED_COST * blocked[index]
            if is_path[index] and as_path > worth[index]:
                worth[index] = as_path
                opens[index] = False

        closing = np.where(may_close, arrival - _MARGIN_COST_PER_M * (high - starts), -np.inf)
        assert np.isfinite(closing.max()), "candidates lie closer together than the shortest section"
        last = int(closing.argmax())
        chosen: list[int] = []
        index = previous[last]
        while not opens[index]:
            chosen.insert(0, index)
            index = previous[index]
        paths = [(float(starts[each]), float(ends[each])) for each in chosen]
        return PathPositions(paths, (float(ends[index]), float(starts[last])), int(blocked[chosen].sum()))

    def _earliest_start(self, end: float) -> float:
        """Where a section that ends here may start, so that no block's share of it is too long."""
        limits = [(block.start, min(end, block.end) - block.longest - _SLACK_M) for block in self.blocks]
        return max((earliest for start, earliest in limits if earliest > start), default=-np.inf)

    def _section_worth(self, starts: Floats, end: float, follows_path: Mask, ends_at_path: bool) -> Floats:
        """The modules between each of `starts` and `end`, less a trifle that favours even sections."""
        spans = self.spans
        near = (spans.start < end) & (spans.end > starts[0])
        size = spans.size[near]
        step = spans.step[near]
        # Raised rows keep their pitch across a path that is narrower than the gap between them.
        half_spare = np.maximum(step - size - self.width, 0) / 2
        first = np.maximum(spans.start[near], starts[:, None] + follows_path[:, None] * half_spare)
        last = np.minimum(spans.end[near], end - ends_at_path * half_spare)
        racks = np.maximum(np.floor((last - first - size + _SLACK_M) / step) + 1, 0)
        share = (end - starts) / (self.extent[1] - self.extent[0])
        return np.asarray(racks @ spans.modules[near] - _UNEVEN_COST * share**2)
