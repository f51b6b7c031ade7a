"""The `rows` pattern: each run may slide, and wings that cannot shade one another choose their own rows."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import compress, groupby, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.packer.bands import Bands, front_positions
from roofplan.layout.packer.columns import CountedSpan, fill_spans, with_counts
from roofplan.layout.packer.few_bands import FewBands, bands_of_fronts, has_few_corners
from roofplan.layout.packer.positions import best_rows, is_searched_whole
from roofplan.layout.packer.slots import SLACK, Runs, Slot
from roofplan.layout.shapes import clusters, polygons
from roofplan.site.frame import Floats

_FEWEST_WING_ROWS = 3  # a shorter stretch out of line with its neighbours looks like a mistake
_MOST_NESTING = 2


def pack_rows(region: BaseGeometry, slot: Slot, pins: Floats | None = None) -> Runs:
    """The most slots that rows at least a pitch apart can hold. `pins` are rows that must be among them."""
    fronts = None if has_few_corners(region) else front_positions(region, slot.depth)
    bands = FewBands.of_fronts_in(region, slot.depth) if fronts is None else _bands_of(fronts)
    spans = _shared_rows(bands, slot, pins)
    if (pins is None or not len(pins)) and _divided_stretches(spans, slot):
        spans = _with_wings(fronts or front_positions(region, slot.depth), spans, slot, _MOST_NESTING)
    return fill_spans(spans, slot)


def most_in_rows(region: BaseGeometry, slot: Slot) -> int | None:
    """The most slots that any rows right across the region hold. None if it is too intricate to be sure."""
    steps = bands_of_fronts(region, slot.depth).steps(slot)
    return sum(map(steps.at, best_rows(steps, slot))) if is_searched_whole(steps) else None


def _bands_of(fronts: BaseGeometry) -> Bands | FewBands:
    return FewBands.of(fronts) if has_few_corners(fronts) else Bands.of(fronts)


def _shared_rows(bands: Bands | FewBands, slot: Slot, pins: Floats | None = None) -> list[CountedSpan]:
    """The free intervals of the best rows right across the region."""
    return with_counts(bands.row_spans(best_rows(bands.steps(slot), slot, pins)), slot)


def _divided_stretches(spans: list[CountedSpan], slot: Slot) -> list[tuple[float, float]]:
    """Where several rows on end are each in pieces, and so may cross wings: the y of the rows before and after."""
    ys = [span[0] for span in spans]
    if len(ys) - len(set(ys)) < _FEWEST_WING_ROWS or math.isinf(slot.side_reach):
        return []
    pieces = Counter(ys)
    rows = sorted(pieces)
    bounds = [-math.inf, *rows, math.inf]
    alike = [list(group) for _, group in groupby(range(len(rows)), lambda row: pieces[rows[row]] > 1)]
    divided = [group for group in alike if pieces[rows[group[0]]] > 1 and len(group) >= _FEWEST_WING_ROWS]
    return [(bounds[group[0]], bounds[group[-1] + 2]) for group in divided]


def _with_wings(fronts: BaseGeometry, spans: list[CountedSpan], slot: Slot, nesting: int) -> list[CountedSpan]:
    """`spans`, but for each wing that holds more in rows of its own."""
    for wing in _wings(fronts, _divided_stretches(spans, slot), slot):
        _, front, _, back = wing.bounds
        near = [span for span in spans if front <= span[0] <= back]
        middles = [(left + right) / 2 for _, left, right, _ in near]
        inside = set(compress(near, shapely.intersects_xy(wing, middles, [span[0] for span in near])))
        own = _shared_rows(_bands_of(wing), slot)
        if nesting > 1:
            own = _with_wings(wing, own, slot, nesting - 1)
        if _slots(own) > _slots(inside):
            spans = [span for span in spans if span not in inside] + own
    return spans


def _slots(spans: Iterable[CountedSpan]) -> int:
    return sum(span[3] for span in spans)


def _wings(fronts: BaseGeometry, stretches: list[tuple[float, float]], slot: Slot) -> Iterator[BaseGeometry]:
    """Parts of the region, between two rows that stay put, whose rows cannot shade any other part's."""
    for number, (before, after) in enumerate(stretches):
        # The outermost stretches may run on to the region's ends, where one wing is longer than the other.
        lows = dict.fromkeys([-np.inf, before] if number == 0 else [before])
        highs = dict.fromkeys([np.inf, after] if number == len(stretches) - 1 else [after])
        for low, high in product(lows, highs):
            parts = _apart(fronts, low + slot.pitch - SLACK / 10, high - slot.pitch + SLACK / 10, slot)
            if len(parts) > 1:
                yield from parts
                break


def _apart(fronts: BaseGeometry, low: float, high: float, slot: Slot) -> list[BaseGeometry]:
    left, bottom, right, top = fronts.bounds
    slab = fronts.intersection(shapely.box(left - 1, max(low, bottom - 1), right + 1, min(high, top + 1)))
    parts = polygons(slab)
    if len(parts) > 1:
        boxes = shapely.bounds(parts)
        parts = list(compress(parts, boxes[:, 2] - boxes[:, 0] >= slot.width - 2 * SLACK))
    if len(parts) < 2:
        return []
    # Racks disturb each other only within a pitch in y and a shadow's reach in x: a unit square, once scaled.
    scale = np.array([max(slot.side_reach, slot.gap, slot.break_width, 0.01), slot.pitch])
    scaled = shapely.transform(parts, lambda points: points / scale)
    groups = [[parts[index] for index in group] for group in clusters(list(scaled), math.sqrt(2))]
    return [group[0] if len(group) == 1 else shapely.multipolygons(group) for group in groups]
