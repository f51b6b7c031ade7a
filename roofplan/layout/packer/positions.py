"""The best y for each row: a dynamic programme over the places where a row's count changes."""

import math
from bisect import bisect_right
from itertools import accumulate, pairwise
from operator import sub

import numpy as np

from roofplan.layout.packer.bands import Steps
from roofplan.layout.packer.slots import NUDGE, SLACK, Slot
from roofplan.layout.result import Ints
from roofplan.site.frame import Floats

_MOST_PHASES = 4096  # beyond this, positions are taken to a 4096th of the pitch
_MOST_STRETCH = 1.2  # times the least pitch, to make the rows evenly spaced


def is_searched_whole(steps: Steps) -> bool:
    """Whether `best_rows` tries every position that matters, and so is exact."""
    return len(steps.rises) <= _MOST_PHASES


def best_rows(steps: Steps, slot: Slot, pins: Floats | None = None) -> list[float]:
    """The ascending positions, at least a pitch apart, that hold the most slots and include each of `pins`.

    A position is a lap (whole pitches from the front) and a phase. Only phases at which some count rises
    need trying. Among equal counts, the fewest changes of phase win.
    """
    rises = steps.rises.tolist()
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
    laps = int((max([steps.y.item(-1), *pinned]) - start) // pitch) + 1
    y = np.add.outer([start + lap * pitch for lap in range(laps)], phases)
    counts = steps.at(y)
    # One slot outweighs all the changes of phase, and one pin outweighs all the slots.
    worth = counts * (laps + 1)
    for pin_lap, pin_phase in pin_places:
        worth[int(pin_lap), phases.index(pin_phase)] += (counts.max(axis=1).sum() + 1) * (laps + 1)
    used = [place for place in _best_path(worth) if counts.item(place)]
    rows = [y.item(place) for place in used]
    return rows if pinned else _settled(rows, [lap for lap, _ in used], steps, slot)


def _best_path(worth: Ints) -> list[tuple[int, int]]:
    """Each row's lap and phase.

    A row follows one in the last lap at the same phase, or, for one point, at an earlier phase or lap.
    """
    score = worth.copy()
    best_of_lap_before = 0
    for lap in range(1, len(score)):
        last = score[lap - 1]
        changed = np.maximum.accumulate(last)
        floor, best_of_lap_before = best_of_lap_before, changed.item(-1)
        if floor > changed.item(0):
            np.maximum(changed, floor, out=changed)
        changed -= 1
        score[lap] += np.maximum(last, changed, out=changed)
    lap = len(score) - 1
    phase = int(score[lap].argmax())
    if score.item(lap, phase) < best_of_lap_before:
        lap -= 1
        phase = int(score[lap].argmax())
    path = [(lap, phase)]
    while lap > 0:
        before = score.item(lap, phase) - worth.item(lap, phase)
        if before <= 0:
            break
        lap -= 1
        if score.item(lap, phase) != before:
            phase = int(score[lap, : phase + 1].argmax())
            if score.item(lap, phase) <= before:
                lap -= 1
                phase = int(score[lap].argmax())
        path.append((lap, phase))
    return path[::-1]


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
    y, count = steps.y.tolist(), steps.count.tolist()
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
