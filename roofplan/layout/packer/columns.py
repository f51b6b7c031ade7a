"""Sliding runs along their rows so that columns line up."""

import math
from collections.abc import Iterable
from operator import itemgetter

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.layout.packer.bands import Span
from roofplan.layout.packer.slots import NUDGE, SLACK, Runs, Slot
from roofplan.site.frame import Floats

_MOST_COLUMN_SETS = 6
_NEARLY_ALL = 1 - 1e-12
_WIDTH_PLACES = 7  # ranges that agree to so many decimals are equally wide

CountedSpan = tuple[float, float, float, int]
"""A `Span`, and the slots that it holds."""


def best_phases(
    start: Floats, play: Floats, weight: Ints, group: Ints, *, groups: int, step: float
) -> tuple[Ints, Floats]:
    """For each group, the most weight that one set of column lines can catch, and the phase of those lines.

    An item is caught when a line, one of many `step` apart, falls within `play` after its `start`.
    Of equal phases, the middle of the widest range is taken.
    """
    edges, change = _range_ends(start, play, weight, step)
    owner = np.tile(group, 6)
    order = np.lexsort((edges, owner))
    owner = owner[order]
    rank, middle = _ranked(edges[order], change[order], step)
    best = np.lexsort((-rank, owner))
    best = best[np.diff(owner[best], prepend=-1) != 0]
    most = np.zeros(groups, np.int64)
    phase = np.zeros(groups)
    most[owner[best]] = rank[best].astype(np.int64)
    phase[owner[best]] = middle[best]
    return most, phase


def _best_phase(items: Iterable[tuple[float, float, int, float]], step: float) -> float:
    """`best_phases` for one group, of (start, play, weight, y)."""
    edges: list[tuple[float, int]] = []
    widest = step * _NEARLY_ALL
    for start, play, weight, _ in items:
        opens = start % step
        edges += (opens, weight), ((opens + (play if play < widest else widest)) % step, -weight)
    edges.sort(key=itemgetter(0))
    # The phases form a circle. `caught` counts from whatever is caught at 0, which is enough to compare by.
    most, most_width, phase = -math.inf, 0.0, 0.0
    caught, last = 0, edges[-1][0] - step
    for edge, change in edges:
        if caught >= most and edge - last > NUDGE:
            width = round(edge - last, _WIDTH_PLACES)
            if caught > most or width > most_width:
                most, most_width, phase = caught, width, last + (edge - last) / 2
        caught += change
        last = edge
    return phase


def _range_ends(start: Floats, play: Floats, weight: Ints, step: float) -> tuple[Floats, Ints]:
    """The phases at which each item comes within reach and leaves it, and the weight that each adds."""
    opens = start % step
    closes = opens + np.minimum(play, step * _NEARLY_ALL)
    # The phases form a circle; two turns of it hold every range whole.
    edges = np.concatenate([opens - step, opens, opens + step, closes - step, closes, closes + step])
    return edges, np.concatenate([weight] * 3 + [-weight] * 3)


def _ranked(edges: Floats, change: Ints, step: float) -> tuple[Floats, Floats]:
    """For the range after each edge, the weight caught plus a fraction for its width; and its middle."""
    width = np.zeros(len(edges))
    width[:-1] = edges[1:] - edges[:-1]
    rank = (change.cumsum() + np.minimum(width, step).round(_WIDTH_PLACES) / (2 * step)) * (width > NUDGE)
    return rank, edges + width / 2


def with_counts(spans: Iterable[Span], slot: Slot) -> list[CountedSpan]:
    """Those that hold any slots."""
    return [
        (y, left, right, count)
        for y, left, right in spans
        if (count := slot.buildable(slot.count_in_one(right - left + 2 * SLACK)))
    ]


def fill_spans(spans: Iterable[CountedSpan], slot: Slot) -> Runs:
    """Each free interval's slots, on as few sets of column lines as will hold them all.

    The runs go front to back and left to right.
    """
    step = slot.step
    loose = [
        (left - 2 * SLACK, right - left - slot.length_of(count) + 4 * SLACK, count, y)
        for y, left, right, count in spans
    ]
    placed = []
    for _ in range(_MOST_COLUMN_SETS):
        if len(loose) < 2:
            break
        phase = _best_phase(loose, step)
        tried, loose = loose, []
        for start, play, count, y in tried:
            if (shift := (phase - start) % step) <= play:
                placed.append((y, start + shift, count))
            else:
                loose.append((start, play, count, y))
    placed += [(y, start + play / 2, count) for start, play, count, y in loose]
    if not placed:
        return Runs.joined([])
    if max(map(itemgetter(2), placed)) > slot.max_run:
        placed = [piece for run in placed for piece in _broken(*run, slot)]
    placed.sort(key=lambda run: (round(run[0] * 1e5), run[1]))
    ys, xs, counts = zip(*placed, strict=True)
    return Runs(np.array(xs), np.array(ys), np.array(counts, np.int64), np.zeros(len(placed), bool))


def _broken(y: float, x: float, count: int, slot: Slot) -> list[tuple[float, float, int]]:
    """A long run cut into near-equal pieces by thermal breaks."""
    pieces = -(-count // slot.max_run)  # rounded up
    before = [count * index // pieces for index in range(pieces + 1)]
    starts = [x + before[nth] * slot.step + nth * slot.break_extra for nth in range(pieces)]
    return [(y, start, before[nth + 1] - before[nth]) for nth, start in enumerate(starts)]
