"""Polarity marks, string numbers, equipment and cable labels on a view."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from roofplan.electrical.result import Device, Wiring
from roofplan.site.frame import Floats
from roofplan.site.wording import counted
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.annotation.label_placer import LabelPlacer
from roofplan.writers.drawing.annotation.labels import around, label
from roofplan.writers.drawing.captions import size_text
from roofplan.writers.drawing.lettering import LINE_SPACING, SMALL, listed
from roofplan.writers.drawing.marks import CENTRE, Lines, Mark, Text, arc_points, rectangle
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.shapes import Box, angle_of, direction, upright
from roofplan.writers.drawing.views import View, letter_height

_POLE_RADIUS_MM = 1.15
"""Of the ring round a plus or a minus."""
_ROOF_BOXES = ("combiner", "junction-box")


def wiring_labels(
    geometry: PlanGeometry, wiring: Wiring, view: View, placer: LabelPlacer, *, off_line: bool = False
) -> list[Mark]:
    return [
        *_combiner_boxes(wiring, view, placer),
        *_polarity(geometry, view, placer),
        *equipment(geometry, wiring, view, placer),
        *_string_numbers(geometry, view, placer, off_line=off_line),
        *_combiner_numbers(wiring, view, placer),
        *_cable_labels(geometry, view, placer),
    ]


def strings_in_view(geometry: PlanGeometry, view: View) -> list[int]:
    return np.unique(geometry.string_of[view.box.holds(view.to_paper(geometry.layout.modules.centres))]).tolist()


def _polarity(geometry: PlanGeometry, view: View, placer: LabelPlacer) -> list[Mark]:
    """A minus on each string's first module and a plus on its last."""
    marks: list[Mark] = []
    for spots, is_positive in zip(view.to_paper(geometry.string_ends).swapaxes(0, 1), (False, True), strict=True):
        shown = spots[view.box.grown(-_POLE_RADIUS_MM).holds(spots)]
        for spot in shown:
            placer.take(Box(*spot, *spot).grown(_POLE_RADIUS_MM).corners)
        marks += pole_marks(shown, is_positive)
    return marks


def pole_marks(spots: Floats, is_positive: bool) -> list[Mark]:
    pen = pens.POSITIVE_END if is_positive else pens.NEGATIVE_END
    bar = np.array([[-0.7, 0], [0.7, 0]])
    ring = Lines(pen, spots[:, None] + arc_points((0, 0), _POLE_RADIUS_MM, steps=12)[:-1], closed=True)
    strokes = [bar, bar[:, ::-1]] if is_positive else [bar]
    return [ring, *(Lines(pen, spots[:, None] + stroke) for stroke in strokes)]


def _string_numbers(geometry: PlanGeometry, view: View, placer: LabelPlacer, *, off_line: bool = False) -> list[Text]:
    """Each string's id on its own line, as near its middle as there is room.

    With `off_line`, for a view that can be zoomed, the ids stand beside the line and are never left out.
    """
    numbers: list[Text] = []
    height = letter_height(view)
    for index in strings_in_view(geometry, view):
        colour = None if off_line else pens.STRINGS[geometry.string_colours[index]].colour
        pen = replace(pens.LABEL, colour=colour)
        spots = _along(view.to_paper(geometry.string_paths[index]))
        number = Text(geometry.string_ids[index], (0, 0), height, CENTRE, pen=pen, bold=True, masked=True)
        lift = 0.9 * height if off_line else 0
        choices = (replace(number, at=at + lift * direction(angle + 90), angle=angle) for at, angle in spots)
        beside = [replace(number, at=spots[0][0] + (0, side * (height + 0.9))) for side in (1, -1)]
        placed = placer.place(choices) or placer.place(beside)
        if off_line and not placed:
            placed = [beside[0]]
        numbers += placed
    return numbers


def _along(points: Floats) -> list[tuple[Floats, float]]:
    """The middle and the angle of each link of a string: those along a row first, from the string's middle."""
    steps = np.diff(points, axis=0) if len(points) > 1 else np.zeros((1, 2))
    middles = points[: len(steps)] + steps / 2
    lengths = np.hypot(*steps.T)
    is_odd = abs(lengths - np.sort(lengths)[len(steps) // 2]) > 0.05
    order = np.lexsort([abs(np.arange(len(steps)) - len(steps) / 2), is_odd])
    return [(middles[link], upright(angle_of(steps[link]))) for link in order]


def equipment(geometry: PlanGeometry, wiring: Wiring, view: View, placer: LabelPlacer) -> list[Mark]:
    """A box for each place that holds plant, with a list of what stands there."""
    places: list[tuple[Floats, list[Device]]] = []
    on_the_array = (*_ROOF_BOXES, "inverter") if geometry.has_microinverters else _ROOF_BOXES
    for device, at in _devices_in(view, wiring):
        if device.kind not in on_the_array:
            near = next((devices for spot, devices in places if abs(spot - at).max() < 4), None)
            if near:
                near.append(device)
            else:
                places.append((at, [device]))
    marks: list[Mark] = []
    for at, _ in places:
        box = Box(*at, *at).grown(1.8)
        placer.take(box.corners)
        marks.append(rectangle(pens.EQUIPMENT, box))
    for at, devices in places:
        marks += _equipment_list(devices, at, geometry, view, placer, SMALL)
    return marks


def _devices_in(view: View, wiring: Wiring) -> list[tuple[Device, Floats]]:
    """With their places on paper."""
    spots = view.to_paper(np.array([device.position[:2] for device in wiring.devices]).reshape(-1, 2))
    return [(wiring.devices[index], spots[index]) for index in np.flatnonzero(view.box.grown(-2).holds(spots))]


def _combiners(wiring: Wiring, view: View) -> list[tuple[str, Floats]]:
    return [(device.id, at) for device, at in _devices_in(view, wiring) if device.kind in _ROOF_BOXES]


def _combiner_boxes(wiring: Wiring, view: View, placer: LabelPlacer) -> list[Mark]:
    """Large enough to show round a polarity mark, since a combiner often stands at a string's end."""
    boxes = [Box(*at, *at).grown(_POLE_RADIUS_MM + 0.4).corners for _, at in _combiners(wiring, view)]
    for box in boxes:
        placer.take(box)
    pen = pens.JUNCTION_BOX if wiring.branches else pens.COMBINER
    return [Lines(pen, boxes, closed=True)] if boxes else []


def _combiner_numbers(wiring: Wiring, view: View, placer: LabelPlacer) -> list[Text]:
    return [text for name, at in _combiners(wiring, view) for text in placer.place(around(label(name, at), 2.1, 3.2))]


def _equipment_list(
    devices: list[Device], at: Floats, geometry: PlanGeometry, view: View, placer: LabelPlacer, height: float
) -> list[Text]:
    kinds = defaultdict(list)
    for device in devices:
        kinds[device.kind].append(device.id)
    lines = [
        f"{listed(ids)} ({counted(len(ids), kind)})" if len(ids) > 1 else f"{ids[0]} ({kind})"
        for kind, ids in kinds.items()
    ]
    lines = [words.removesuffix(f" ({words.partition(' ')[0].lower()})") for words in lines]
    blocks = []
    for words in (lines, [listed(ids) for ids in kinds.values()]):
        for spot in around(label("", at, height), 2.8, 5):
            above = np.clip((spot.at[1] - at[1]) / 3, -1, 1)
            rises = ((1 + above) * (len(words) - 1) / 2 - np.arange(len(words))) * LINE_SPACING * height
            blocks.append(
                [replace(spot, text=text, at=spot.at + np.array([0, y])) for text, y in zip(words, rises, strict=True)]
            )
    free = [block for block in blocks if all(placer.is_free(text.outline) for text in block)]

    def covered(block: list[Text]) -> tuple[int, int]:
        outlines = [view.to_paper.inverse(text.outline) for text in block]
        on_modules = sum(map(geometry.modules_under, outlines))
        on_roof = sum(geometry.footprint.intersects(shapely.Polygon(outline)) for outline in outlines)
        return on_modules, on_roof

    chosen = min(free, key=covered, default=[])
    for text in chosen:
        placer.take(text.outline)
    return chosen


def _cable_labels(geometry: PlanGeometry, view: View, placer: LabelPlacer) -> list[Text]:
    """Each cable's id and size, once, along a stretch that is its alone."""
    labels: dict[str, list[Text]] = {}
    stretches = view.to_paper(geometry.lone_stretches.ends)
    middles = stretches.mean(axis=1)
    for index in np.flatnonzero(view.box.holds(middles)).tolist():
        cable, ends, middle = geometry.lone_stretches.cables[index], stretches[index], middles[index]
        if not labels.get(cable.id):
            pen = replace(pens.LABEL, colour=pens.CABLES[cable.kind].stroke)
            text = label(f"{cable.id}: {size_text(cable)}", middle)
            if math.dist(*ends) > text.width + 6:
                labels[cable.id] = placer.place([replace(text, pen=pen, angle=upright(angle_of(ends[1] - ends[0])))])
    return [text for placed in labels.values() for text in placed]
