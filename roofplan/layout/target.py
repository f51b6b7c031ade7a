"""Which of a full layout's modules to keep for a target count: the best placed, in compact blocks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from roofplan.layout.result import Ints, Layout, Mask, Modules
from roofplan.site.frame import Floats

Score = Callable[[Layout], Floats]

_AS_GOOD = 0.02  # positions within this share of each other's score count as equal
_PRICE_OF_ORDER = 0.005  # the share of the score that a compact block may give up
_BROKEN_STRINGS = 1.5  # how much more sprawl is worth keeping runs to whole strings


@dataclass(frozen=True)
class Strings:
    """What the wiring asks of the count on each roof."""

    multiple: int = 1
    """The length of every string, where they must all be alike."""
    shortest: int = 1


@dataclass(frozen=True, eq=False)
class _Places:
    """One roof's modules. `x` runs along the rows and `y` across them."""

    x: Floats
    y: Floats
    row: Ints
    run: Ints
    score: Floats
    step: float
    min_run: int
    facings: int


def cut_to(full: Layout, target: int, *, score: Score, strings: Strings, min_runs: list[int]) -> Layout:
    """Exactly `target` modules, or all if there are no more. They stand on a plain grid if that is as good."""
    if target >= full.module_count or target == 0:
        return full.keeping(np.arange(min(target, full.module_count)))

    def best_of(layout: Layout) -> tuple[Layout, float]:
        scores = score(layout)
        kept = _choose(layout, target, scores=scores, strings=strings, min_runs=min_runs)
        return layout.keeping(kept), float(scores[kept].sum())

    best, worth = best_of(full)
    if not (grids := _grids_for(best)):
        return best
    parts = [grids.get(index) or full.modules.take(full.modules.roof == index) for index in range(len(full.roofs))]
    plain, plain_worth = best_of(replace(full, modules=Modules.joined(parts)))
    return plain if plain_worth >= worth * (1 - _PRICE_OF_ORDER) else best


def _grids_for(layout: Layout) -> dict[int, Modules]:
    """By roof, a grid with room for its modules, where these stand out of line."""
    grids = {}
    for index, roof in enumerate(layout.roofs):
        own = layout.modules.centres[layout.modules.roof == index]
        if roof.on_grid is None or not len(own):
            continue
        columns = (own - own[0]) @ roof.row_axes[0] / (roof.rack.along + roof.rack.gap)
        if abs(columns - columns.round()).max() > 1e-3 and len(grid := roof.on_grid()) >= len(own):
            grids[index] = grid
    return grids


def _choose(layout: Layout, target: int, *, scores: Floats, strings: Strings, min_runs: list[int]) -> Mask:
    """Exactly `target` of the modules, which must number at least that."""
    roofs = [
        _places(layout, index, scores[layout.modules.roof == index], min_run) for index, min_run in enumerate(min_runs)
    ]
    quotas = _quotas(roofs, target, strings)
    return np.concatenate([_pick(roof, quota, strings.multiple) for roof, quota in zip(roofs, quotas, strict=True)])


def _places(layout: Layout, index: int, scores: Floats, min_run: int) -> _Places:
    roof, modules = layout.roofs[index], layout.modules.take(layout.modules.roof == index)
    x, y = roof.row_axes @ (modules.centres - roof.plane.origin).T
    # The modules of one cross-section stand or fall together.
    section = modules.cross_sections(roof.row_axes[0])
    score = (np.bincount(section, scores) / np.bincount(section))[section] if len(x) else x
    rack = roof.rack
    facings = rack.modules_deep // rack.modules_high
    return _Places(x, y, modules.row, modules.run, score, rack.along + rack.gap, min_run, facings)


def _tiers(score: Floats, count: int, among: Floats) -> tuple[Mask, Mask]:
    """Those plainly among the best `count`, and those at least as good as the last of them."""
    last = np.sort(among)[-count]
    return score > last + _AS_GOOD * abs(last), score >= last - _AS_GOOD * abs(last)


def _quotas(roofs: list[_Places], target: int, strings: Strings) -> Ints:
    """How many go on each roof: whole strings, on as few and as good roofs as will do."""
    everywhere = np.concatenate([roof.score for roof in roofs])
    sure, good = np.array([[tier.sum() for tier in _tiers(roof.score, target, everywhere)] for roof in roofs]).T
    room = np.array([len(roof.x) for roof in roofs])
    least = np.array([max(roof.min_run, strings.shortest * roof.facings) for roof in roofs])
    by_size = np.lexsort((-good, sure == 0))
    by_score = np.argsort([-roof.score.max(initial=-np.inf) for roof in roofs], kind="stable")
    roomy = room >= least
    # Each face of an east-west rack has strings of its own.
    whole = strings.multiple * min(roof.facings for roof in roofs if len(roof.x))
    quotas = sure * roomy // whole * whole

    def top_up(limit: Ints, unit: int, order: Ints) -> None:
        for index in order:
            quotas[index] += max(min(limit[index] - quotas[index], target - quotas.sum()), 0) // unit * unit

    for unit in (whole, strings.multiple):
        top_up(good * roomy, unit, by_size)
        top_up(room * roomy, unit, by_score)
    for limit in (room * (quotas > 0), room * roomy, room):
        top_up(limit, 1, by_score)
    # Too few for a string move to the roofs in use, or else draw enough from them.
    for index in (index for index in by_score[::-1] if 0 < quotas[index] < least[index]):
        sound = quotas >= least
        if (room - quotas)[sound].sum() >= quotas[index]:
            quotas[index] = 0
            top_up(room * sound, 1, by_score)
        elif roomy[index] and (quotas - least)[sound].sum() >= least[index] - quotas[index]:
            wanted, quotas[sound], quotas[index] = quotas * sound, least[sound], least[index]
            top_up(wanted, 1, by_score)
    return quotas


def _pick(places: _Places, count: int, string_length: int) -> Mask:
    if count in (0, len(places.x)):
        return np.full(len(places.x), bool(count))
    sure, good = _tiers(places.score, count, places.score)
    enough = np.sort(places.score)[-count:].mean() * (1 - _PRICE_OF_ORDER)
    pools = [good] if good.all() else [good, np.ones(len(good), bool)]
    blocks = (block for pool in pools for block in _blocks(places, pool, count, string_length))
    tidy = (block for block in blocks if places.score[block[1][:count]].mean() >= enough)
    # Failing a block, the best positions first, and then the runs that they are in.
    apart = np.bincount(places.run, sure)[places.run] == 0
    by_score = np.lexsort((-places.score * ~apart, places.x * apart, places.row * apart, apart, ~good, ~sure))
    _, order = min(tidy, key=lambda block: block[0], default=(0, by_score))
    chosen = np.zeros(len(places.x), bool)
    chosen[order[:count]] = True
    return _without_short_runs(chosen, places.run, places.min_run)


def _blocks(places: _Places, good: Mask, count: int, string_length: int) -> Iterator[tuple[float, Ints]]:
    """Ways to take `count` from a window of columns: how much each sprawls, and the modules in filling order."""
    x, step = places.x, places.step
    order = np.lexsort((x.round(3), places.row))
    left, right = x[good].min(), x[good].max()
    widest = round((right - left) / step) + 1
    row_y = np.bincount(places.row, places.y) / np.maximum(np.bincount(places.row), 1)
    for unit in sorted({1, string_length}):
        guesses = np.sqrt(count) * np.array([0.35, 0.5, 0.7, 0.85, 1, 1.2, 1.5, 2, 3])
        exact = [width for width in range(max(round(guesses[0]), 1), round(guesses[-1]) + 1) if count % width == 0]
        for width in sorted(
            {min(-(-round(guess) // unit) * unit, widest) for guess in [*guesses, *exact[:12], widest]}
        ):
            spare = (widest - width) * step
            for start in dict.fromkeys([left + (widest - width) // 2 * step, left, left + spare]):
                inside = _whole(good & (x > start - step / 2) & (x < start + (width - 0.5) * step), places, unit)
                sprawl, first_row = _best_stretch(inside, places, row_y, count)
                if sprawl < np.inf:
                    taken = inside & (places.row >= first_row)
                    yield (
                        (sprawl + width * step) * (_BROKEN_STRINGS if unit < string_length else 1),
                        order[taken[order]],
                    )


def _whole(inside: Mask, places: _Places, unit: int) -> Mask:
    """`inside`, with each run cut to whole units, and without runs that are too short."""
    held = np.bincount(places.run, inside).astype(np.int64)
    kept = np.where(held // unit * unit >= places.min_run, held // unit * unit, 0)
    return inside & (np.cumsum(inside) - (np.cumsum(held) - held)[places.run] <= kept[places.run])


def _best_stretch(inside: Mask, places: _Places, row_y: Floats, count: int) -> tuple[float, int]:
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
        piece = np.cumsum(chosen & ~joined) * chosen
        sizes = np.bincount(piece)[piece] * chosen
        short = np.flatnonzero(chosen & (sizes < min_run))
        if not len(short):
            break
        own, sound = piece == piece[short[0]], sizes >= min_run
        spare = np.flatnonzero((sizes > min_run) & ~(joined & np.roll(joined, -1)))
        can_grow = sound.sum() - min_run * len(set(piece[sound])) >= min_run - own.sum()
        if can_grow and len(room := np.flatnonzero(_beside(own, run) & ~chosen)):
            give, take = spare[abs(spare - short[0]).argmin()], room[0]
        elif len(room := np.flatnonzero(_beside(sound, run) & ~chosen)):
            give, take = short[0], room[abs(room - short[0]).argmin()]
        else:
            break
        chosen[give], chosen[take] = False, True
    return chosen


def _beside(marked: Mask, run: Ints) -> Mask:
    same = run[1:] == run[:-1]
    return np.concatenate([[False], marked[:-1] & same]) | np.concatenate([marked[1:] & same, [False]])
