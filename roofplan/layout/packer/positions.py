"""The best y for each row: a dynamic programme over the places where a row's count changes."""

import math
from bisect import bisect_right
from itertools import accumulate, pairwise
from operator import sub

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.layout.packer.bands import Steps
from roofplan.layout.packer.slots import NUDGE, SLACK, Slot
from roofplan.site.frame import Floats

_MOST_PHASES = 4096  # beyond this, positions are taken to a 4096th of the pitch
_MOST_PHASES_IN_A_LIST = 16  # beyond this, numpy is the quicker
_MOST_STRETCH = 1.2  # times the least pitch, to make the rows evenly spaced

_Lap = list[int] | Ints
"""A figure for each phase."""


def is_searched_whole(steps: Steps) -> bool:
    """Whether `best_rows` tries every position that matters, and so is exact."""
    return len(steps.rises) <= _MOST_PHASES


def best_rows(steps: Steps, slot: Slot, pins: Floats | None = None) -> list[float]:
    """The ascending positions, at least a pitch apart, that hold the most slots and include each of `pins`.

    A position is a lap (whole pitches from the front) and a phase. Only phases at which some count rises
    need trying. Among equal counts, the fewest changes of phase win.
    """
    rises = steps.rises
    if not rises:
        return []
    pitch = slot.pitch
    pinned = [] if pins is None else pins.tolist()
    start = min([rises[0], *pinned])
    phases = sorted({(rise - start) % pitch for rise in rises})
    if len(phases) > _MOST_PHASES:
        grain = pitch / _MOST_PHASES
        phases = sorted({math.ceil(phase / grain) % _MOST_PHASES * grain for phase in phases})
    pin_places = [divmod(pin - start, pitch) for pin in pinned]
    if pinned:
        phases = sorted({*phases, *(phase for _, phase in pin_places)})
    laps = int((max([steps.y[-1], *pinned]) - start) // pitch) + 1
    fronts = [start + lap * pitch for lap in range(laps)]
    # One slot outweighs all the changes of phase, and one pin outweighs all the slots.
    worth = _table([count * (laps + 1) for count in steps.count], steps, fronts, phases)
    for pin_lap, pin_phase in pin_places:
        worth[int(pin_lap)][phases.index(pin_phase)] += (max(steps.count) * laps + 1) * (laps + 1)
    used = [(lap, y) for lap, phase in _best_path(worth) if steps.at(y := fronts[lap] + phases[phase])]
    rows = [y for _, y in used]
    return rows if pinned else _settled(rows, [lap for lap, _ in used], steps, slot)


def _table(values: list[int], steps: Steps, fronts: list[float], phases: list[float]) -> list[_Lap]:
    """The value of the step at each lap and phase."""
    if len(phases) > _MOST_PHASES_IN_A_LIST:
        firsts = np.add.outer(fronts, phases).ravel().searchsorted([*steps.y, math.inf])
        return list(np.array(values).repeat(firsts[1:] - firsts[:-1]).reshape(len(fronts), -1))
    levels = steps.y
    return [[values[bisect_right(levels, front + phase) - 1] for phase in phases] for front in fronts]


def _best_path(worth: list[_Lap]) -> list[tuple[int, int]]:
    """Each row's lap and phase.

    A row follows one in the last lap at the same phase, or, for one point, at an earlier phase or lap.
    """
    score = worth[:1]
    best_of_lap_before = 0
    for own in worth[1:]:
        following, best_of_lap_before = _next_lap(score[-1], own, best_of_lap_before)
        score.append(following)
    lap = len(score) - 1
    phase = _first_best(score[lap])
    if score[lap][phase] < best_of_lap_before:
        lap -= 1
        phase = _first_best(score[lap])
    path = [(lap, phase)]
    while lap > 0:
        before = score[lap][phase] - worth[lap][phase]
        if before <= 0:
            break
        lap -= 1
        if score[lap][phase] != before:
            phase = _first_best(score[lap][: phase + 1])
            if score[lap][phase] <= before:
                lap -= 1
                phase = _first_best(score[lap])
        path.append((lap, phase))
    return path[::-1]


def _next_lap(last: _Lap, worth: _Lap, floor: int) -> tuple[_Lap, int]:
    """The scores of a lap, and the best of the `last` one's. `floor` is the best of the lap before that."""
    if isinstance(last, list):
        scores = []
        for score, own in zip(last, worth, strict=True):
            if score >= floor:
                floor = score
                scores.append(own + score)
            else:
                scores.append(own + floor - 1)
        return scores, max(last)
    changed = np.maximum.accumulate(last)
    best = changed.item(-1)
    if floor > changed.item(0):
        np.maximum(changed, floor, out=changed)
    changed -= 1
    np.maximum(last, changed, out=changed)
    changed += worth
    return changed, best


def _first_best(scores: _Lap) -> int:
    return scores.index(max(scores)) if isinstance(scores, list) else int(scores.argmax())


def _settled(rows: list[float], laps: list[int], steps: Steps, slot: Slot) -> list[float]:
    """The same counts with the rows centred in their play, and at one pitch if a slightly wider one allows it."""
    if not rows:
        return rows
    low, high = _play(rows, steps, slot.pitch)
    phases = [row - lap * slot.pitch for row, lap in zip(rows, laps, strict=True)]
    if slot.side_reach and max(phases) - min(phases) > SLACK:
        rows = _evenly_spaced(rows, np.array(low), np.array(high), slot.pitch) or rows
    shift = (max(map(sub, low, rows)) + min(map(sub, high, rows))) / 2
    return [row + shift for row in rows]


def _evenly_spaced(rows: list[float], low: Floats, high: Floats, least_pitch: float) -> list[float] | None:
    """At the least pitch that, once they are shifted together, keeps each row between its `low` and its `high`."""
    pitches_apart = [max(math.floor((back - front) / least_pitch + 0.25), 1) for front, back in pairwise(rows)]
    order = np.array([0, *accumulate(pitches_apart)], float)
    front, back = (order[:, None] < order).nonzero()
    apart = order[back] - order[front]
    pitch = max(least_pitch, ((low[back] - high[front]) / apart).max())
    if pitch > _MOST_STRETCH * least_pitch or pitch > ((high[back] - low[front]) / apart).min():
        return None
    return list((rows[0] + order * pitch).tolist())


def _play(rows: list[float], steps: Steps, most: float) -> tuple[list[float], list[float]]:
    """How far each row can move either way, up to `most`, and hold no fewer."""
    y, count = steps.y, steps.count
    lows, highs = [], []
    for row in rows:
        first = last = bisect_right(y, row) - 1
        held = count[first]
        while count[first - 1] >= held and y[first] > row - most:
            first -= 1
        while count[last + 1] >= held and y[last + 1] < row + most:
            last += 1
        lows.append(min(max(y[first], row - most) + NUDGE, row))
        highs.append(max(min(y[last + 1], row + most) - NUDGE, row))
    return lows, highs
