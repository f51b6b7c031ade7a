"""Which of one plane's positions to take for a count: the best placed, in a compact block."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roofplan.layout.modules import Ints, Mask
from roofplan.site.frame import Floats

_AS_GOOD = 0.02  # positions within this share of each other's score count as equal
PRICE_OF_ORDER = 0.005  # the share of the score that a compact block may give up
_BROKEN_STRINGS = 1.5  # how much more sprawl is worth keeping runs to whole strings
_WIDTH_RATIOS = np.array([0.35, 0.5, 0.7, 0.85, 1, 1.2, 1.5, 2, 3])  # a block's columns over the root of its count
_MOST_EXACT_WIDTHS = 12  # of those that divide the count


@dataclass(frozen=True, eq=False)
class Positions:
    """Those of one plane and facing. `x` runs along the rows and `y` across them, in metres."""

    x: Floats
    y: Floats
    row: Ints
    run: Ints
    score: Floats
    step: float
    """From one module of a run to the next, m."""
    min_run: int
    is_strict: bool = False
    """Whether a compact block may never take a position that is plainly worse than one that it leaves."""


def tiers(score: Floats, last_taken: float) -> tuple[Mask, Mask]:
    """Those plainly better than the last position that is needed, and those at least as good."""
    margin = _AS_GOOD * abs(last_taken)
    return score > last_taken + margin, score >= last_taken - margin


def without_leftovers(run: Ints, leftovers: int) -> Mask:
    """Which modules stay. Whole small runs go first, then the ends of long ones, so that none is left alone."""
    keep = np.ones(len(run), dtype=bool)
    if not leftovers:
        return keep
    run_starts = np.flatnonzero(np.diff(run)) + 1
    runs = sorted((members.tolist() for members in np.split(np.arange(len(run)), run_starts)), key=len)
    while runs and len(runs[0]) <= leftovers:
        leftovers -= len(runs[0])
        keep[runs.pop(0)] = False
    for _ in range(leftovers):
        keep[max(runs, key=len).pop()] = False
    return keep


def pick_block(places: Positions, count: int, string_length: int) -> Mask:
    """Exactly `count` of the positions, in runs of whole strings where that sprawls little more."""
    if count in (0, len(places.x)):
        return np.full(len(places.x), bool(count))
    sure, good = tiers(places.score, np.sort(places.score)[-count])
    enough = np.sort(places.score)[-count:].mean() * (1 - PRICE_OF_ORDER)
    pools = [good] if good.all() or places.is_strict else [good, np.ones(len(good), bool)]
    blocks = (block for pool in pools for block in _blocks(places, pool, count, string_length))
    tidy = ((sprawl, order) for sprawl, order in blocks if places.score[order[:count]].mean() >= enough)
    if places.is_strict:
        tidy = ((sprawl, order) for sprawl, order in tidy if sure[order[:count]].sum() == sure.sum())
    # Failing a block, the best positions first, and then the runs that they are in.
    apart = np.bincount(places.run, sure)[places.run] == 0
    score_key = np.where(apart, 0, -places.score)
    x_key = np.where(apart, places.x, 0)
    row_key = np.where(apart, places.row, 0)
    by_score = np.lexsort((score_key, x_key, row_key, apart, ~good, ~sure))
    _, order = min(tidy, key=lambda block: block[0], default=(0, by_score))
    chosen = np.zeros(len(places.x), bool)
    chosen[order[:count]] = True
    return _without_short_runs(chosen, places.run, places.min_run)


def _blocks(places: Positions, good: Mask, count: int, string_length: int) -> Iterator[tuple[float, Ints]]:
    """Ways to take `count` from a window of columns: how much each sprawls, and the modules in filling order."""
    x = places.x
    step = places.step
    order = np.lexsort((x.round(3), places.row))
    left, right = x[good].min(), x[good].max()
    widest = round((right - left) / step) + 1
    row_y = np.bincount(places.row, places.y) / np.maximum(np.bincount(places.row), 1)
    for unit in sorted({1, string_length}):
        guesses = np.sqrt(count) * _WIDTH_RATIOS
        exact = [width for width in range(max(round(guesses[0]), 1), round(guesses[-1]) + 1) if count % width == 0]
        wanted = [*guesses, *exact[:_MOST_EXACT_WIDTHS], widest]
        widths = {min(math.ceil(round(guess) / unit) * unit, widest) for guess in wanted}
        penalty = _BROKEN_STRINGS if unit < string_length else 1
        for width in sorted(widths):
            spare = (widest - width) * step
            for start in dict.fromkeys([left + (widest - width) // 2 * step, left, left + spare]):
                in_window = (x > start - step / 2) & (x < start + (width - 0.5) * step)
                inside = _whole(good & in_window, places, unit)
                sprawl, first_row = _best_stretch(inside, places, row_y, count)
                if sprawl < np.inf:
                    taken = inside & (places.row >= first_row)
                    yield (sprawl + width * step) * penalty, order[taken[order]]


def _whole(inside: Mask, places: Positions, unit: int) -> Mask:
    """`inside`, with each run cut to whole units, and without runs that are too short."""
    held = np.bincount(places.run, inside).astype(np.int64)
    in_whole_units = held // unit * unit
    kept = np.where(in_whole_units >= places.min_run, in_whole_units, 0)
    rank_in_run = np.cumsum(inside) - (np.cumsum(held) - held)[places.run]
    return inside & (rank_in_run <= kept[places.run])


def _best_stretch(inside: Mask, places: Positions, row_y: Floats, count: int) -> tuple[float, int]:
    """The shallowest stretch of rows that holds `count`: its depth plus penalties, and its first row."""
    held = np.bincount(places.row, inside)
    totals = np.concatenate([[0], np.cumsum(held)])
    first = np.flatnonzero((held > 0) & (totals[:-1] + count <= totals[-1]))
    if not len(first):
        return np.inf, 0
    end = np.searchsorted(totals, totals[first] + count)
    holes = np.concatenate([[0], np.cumsum(held.max() - held)])
    ragged = totals[end] - totals[first] - count + holes[end] - holes[first]
    sprawl = (row_y[end - 1] - row_y[first] + places.step * (np.sqrt(ragged) + (ragged > 0))).round(6)
    return float(sprawl.min()), int(first[sprawl.argmin()])


def _without_short_runs(chosen: Mask, run: Ints, min_run: int) -> Mask:
    """The same count, with the modules of too short a piece moved to the ends of others, or others' moved to it."""
    for _ in range(len(chosen)):
        joined = np.concatenate([[False], chosen[1:] & chosen[:-1] & (run[1:] == run[:-1])])
        piece = np.where(chosen, np.cumsum(chosen & ~joined), 0)
        sizes = np.where(chosen, np.bincount(piece)[piece], 0)
        short = np.flatnonzero(chosen & (sizes < min_run))
        if not len(short):
            break
        own = piece == piece[short[0]]
        sound = sizes >= min_run
        spare = np.flatnonzero((sizes > min_run) & ~(joined & np.roll(joined, -1)))
        can_grow = sound.sum() - min_run * len(set(piece[sound])) >= min_run - own.sum()
        beside_own = np.flatnonzero(_beside(own, run) & ~chosen)
        beside_sound = np.flatnonzero(_beside(sound, run) & ~chosen)
        if can_grow and len(beside_own):
            give = spare[abs(spare - short[0]).argmin()]
            take = beside_own[0]
        elif len(beside_sound):
            give = short[0]
            take = beside_sound[abs(beside_sound - short[0]).argmin()]
        else:
            break
        chosen[give], chosen[take] = False, True
    return chosen


def _beside(marked: Mask, run: Ints) -> Mask:
    same = run[1:] == run[:-1]
    return np.concatenate([[False], marked[:-1] & same]) | np.concatenate([marked[1:] & same, [False]])
