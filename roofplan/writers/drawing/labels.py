"""Names and numbers on a view. A label that finds no free place is left out."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from roofplan.electrical.result import Device, Wiring
from roofplan.layout.result import RoofLayout
from roofplan.site.frame import Floats
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.captions import degrees_text, size_text
from roofplan.writers.drawing.lettering import SMALL, counted, listed, shortened
from roofplan.writers.drawing.marks import (
    CENTRE,
    LEFT,
    RIGHT,
    Box,
    Lines,
    Mark,
    Text,
    angle_of,
    arc_points,
    circle,
    direction,
    line,
    rectangle,
    upright,
)
from roofplan.writers.drawing.room import Room
from roofplan.writers.drawing.subject import Subject
from roofplan.writers.drawing.views import View

_POLE = 1.15
"""The radius of a polarity mark, mm."""


def around(text: Text, *distances: float) -> Iterator[Text]:
    """The text beside its point, on each side and at each distance."""
    for distance in distances:
        for angle in (0, 180, 90, 270, 45, 135, 315, 225):
            way = direction(angle)
            anchor = LEFT if way[0] > 0.1 else RIGHT if way[0] < -0.1 else CENTRE
            yield replace(text, at=text.at + way * (distance + abs(way[1]) * text.height / 2), anchor=anchor)


def _label(text: str, at: Floats, height: float = SMALL, *, bold: bool = False) -> Text:
    return Text(shortened(text, 60, height), at, height, CENTRE, pen=pens.LABEL, bold=bold, masked=True)


def roof_names(subject: Subject, view: View, room: Room, height: float = 2.0) -> list[Mark]:
    """Each roof's name, where there are several, and an arrow down each slope. They keep off modules if they can."""
    marks: list[Mark] = []
    for roof in subject.layout.roofs:
        middle = view.to_paper(shapely.get_coordinates(shapely.point_on_surface(roof.outline))[0])
        if not view.box.holds(middle):
            continue
        if len(subject.layout.roofs) > 1:
            marks += room.place(_on_roof(_label(roof.name, middle, height, bold=True), roof, subject, view))
        if roof.plane.slope:
            words = degrees_text(round(roof.plane.slope, 1))
            fall = 90 - roof.plane.facing + view.turn
            words = f"{words} →" if abs((upright(fall) - fall + 180) % 360 - 180) < 1 else f"← {words}"
            slope = Text(words, middle, SMALL, CENTRE, upright(fall), pens.QUIET, masked=True)
            marks += room.place(_on_roof(slope, roof, subject, view))
    return marks


def _on_roof(text: Text, roof: RoofLayout, subject: Subject, view: View) -> list[Text]:
    """The places near its own at which the text lies wholly on the roof, those that cover no module first."""
    if roof.outline.area * view.scale.mm_per_metre**2 < 6 * text.width * text.height:
        return []
    shifts = np.array([(0, 0), *(step * direction(a) for step in (5, 9, 14, 22, 32) for a in range(90, 450, 45))])
    outlines = view.to_paper.inverse(text.outline + shifts[:, None])
    inside = np.flatnonzero(shapely.contains(roof.outline, shapely.polygons(outlines)))
    ranked = sorted(inside, key=lambda index: subject.modules_under(outlines[index]) > 0)
    return [replace(text, at=text.at + shifts[index]) for index in ranked]


def obstacle_names(subject: Subject, view: View, room: Room, height: float = SMALL) -> list[Text]:
    """Names that cover no module. Skylights are left to the legend."""
    names: list[Text] = []
    solids = [solid for roof in subject.layout.roofs for solid in roof.obstacles if solid.kind != "skylight"]
    for solid in [*solids, *subject.layout.neighbours]:
        box = Box.around(view.to_paper(shapely.get_coordinates(solid.outline)))
        if view.box.holds(box.centre) and box.size.max() > 2:
            name = _label(solid.name, box.centre, height)
            inside = [name] if name.width < box.size[0] else []
            choices = [*inside, *around(name, *sorted(box.size / 2 + 1))]
            names += room.place(
                text for text in choices if not subject.modules_under(view.to_paper.inverse(text.outline))
            )
    return names


def row_numbers(subject: Subject, view: View, room: Room) -> list[Text]:
    """Every row's number where rows are far enough apart on paper, else the first and every 5th, 10th or 50th."""
    numbers: list[Text] = []
    for rows in subject.rows:
        apart = rows.roof.rack.pitch * view.scale.mm_per_metre
        every = next((step for step in (1, 5, 10) if step * apart > 2.8), 50)
        for row in (row for row in rows.rows if row[0].row == 1 or row[0].row % every == 0):
            ends = [(x, (run.front + run.back) / 2) for run in row for x in (run.left, run.right)]
            spots = view.to_paper(rows.to_site(ends, row[0].lift))
            angle = angle_of(spots[1] - spots[0])
            inward = np.resize([4.5, -4.5], len(spots))[:, None] * direction(angle)
            name = Text(f"R{row[0].row}", (0, 0), SMALL, CENTRE, upright(angle), pens.QUIET, masked=True)
            numbers += room.place(replace(name, at=spot) for spot in [*(spots + inward), spots[-1] - inward[-1]])
    return numbers


def datums(subject: Subject, view: View, room: Room) -> list[Mark]:
    """Each roof's datum, with the directions of x and y."""
    marks: list[Mark] = []
    for rows in subject.rows:
        at, *tips = view.to_paper(rows.to_site([(0, 0), (1, 0), (0, 1)]))
        if view.box.grown(-9).holds(at):
            marks.append(circle(replace(pens.ALERT, fill=pens.ALERT.colour), at, 0.8))
            for name, tip in zip("xy", tips, strict=True):
                angle = angle_of(tip - at)
                end = at + 7 * direction(angle)
                barbs = [end + 1.5 * direction(angle + side) for side in (160, -160)]
                marks += [line(pens.ALERT, at, end), line(pens.ALERT, barbs[0], end, barbs[1])]
                spots = (end + 2.2 * direction(angle + side) for side in (-90, 90, 0))
                marks += room.place(Text(name, spot, SMALL, CENTRE, pen=pens.ALERT) for spot in spots)
    return marks


def polarity(subject: Subject, view: View, room: Room) -> list[Mark]:
    """A minus on each string's first module and a plus on its last."""
    marks: list[Mark] = []
    for spots, is_positive in zip(view.to_paper(subject.string_ends).swapaxes(0, 1), (False, True), strict=True):
        shown = spots[view.box.grown(-_POLE).holds(spots)]
        for spot in shown:
            room.take(Box(*spot, *spot).grown(_POLE).corners)
        marks += pole_marks(shown, is_positive)
    return marks


def pole_marks(spots: Floats, is_positive: bool) -> list[Mark]:
    pen, bar = pens.POSITIVE_END if is_positive else pens.NEGATIVE_END, np.array([[-0.7, 0], [0.7, 0]])
    ring = Lines(pen, spots[:, None] + arc_points((0, 0), _POLE, steps=12)[:-1], closed=True)
    return [ring, *(Lines(pen, spots[:, None] + stroke) for stroke in (bar, bar[:, ::-1])[: 1 + is_positive])]


def string_numbers(subject: Subject, wiring: Wiring, view: View, room: Room, height: float = SMALL) -> list[Text]:
    """Each string's id on its own line, as near its middle as there is room."""
    numbers: list[Text] = []
    shown = np.unique(subject.string_of[view.box.holds(view.to_paper(subject.layout.modules.centres))])
    for index in shown:
        string, points = wiring.strings[index], view.to_paper(subject.string_paths[index])
        steps = np.diff(points, axis=0) if len(points) > 1 else np.zeros((1, 2))
        middles, lengths = points[: len(steps)] + steps / 2, np.hypot(*steps.T)
        order = np.lexsort(
            [abs(np.arange(len(steps)) - len(steps) / 2), abs(lengths - np.sort(lengths)[len(steps) // 2]) > 0.05]
        )
        pen = replace(pens.LABEL, colour=pens.STRINGS[subject.string_colours[index]].colour)
        number = Text(string.id, (0, 0), height, CENTRE, pen=pen, bold=True, masked=True)
        on_line = (replace(number, at=middles[step], angle=upright(angle_of(steps[step]))) for step in order)
        beside = (replace(number, at=middles[order[0]] + (0, side * (height + 0.9))) for side in (1, -1))
        numbers += room.place(on_line) or room.place(beside)
    return numbers


def equipment(subject: Subject, wiring: Wiring, view: View, room: Room) -> list[Mark]:
    """A box for each place that holds plant, with a list of what stands there."""
    places: list[tuple[Floats, list[Device]]] = []
    for device in wiring.devices:
        at = view.to_paper(device.position)
        if device.kind != "combiner" and not is_micro(device, subject) and view.box.grown(-2).holds(at):
            near = next((devices for spot, devices in places if abs(spot - at).max() < 4), None)
            near.append(device) if near else places.append((at, [device]))
    marks: list[Mark] = []
    for at, _ in places:
        box = Box(*at, *at).grown(1.8)
        room.take(box.corners)
        marks.append(rectangle(pens.EQUIPMENT, box))
    for at, devices in places:
        marks += _equipment_list(devices, at, subject, view, room, SMALL)
    return marks


def _combiners(wiring: Wiring, view: View) -> list[tuple[str, Floats]]:
    spots = ((device.id, view.to_paper(device.position)) for device in wiring.devices if device.kind == "combiner")
    return [(name, at) for name, at in spots if view.box.grown(-2).holds(at)]


def combiner_boxes(wiring: Wiring, view: View, room: Room) -> list[Mark]:
    """Large enough to show round a polarity mark, since a combiner often stands at a string's end."""
    boxes = [Box(*at, *at).grown(_POLE + 0.4).corners for _, at in _combiners(wiring, view)]
    for box in boxes:
        room.take(box)
    return [Lines(pens.COMBINER, boxes, closed=True)] if boxes else []


def combiner_numbers(wiring: Wiring, view: View, room: Room) -> list[Text]:
    return [text for name, at in _combiners(wiring, view) for text in room.place(around(_label(name, at), 2.1, 3.2))]


def is_micro(device: Device, subject: Subject) -> bool:
    inverter = subject.wiring.inverter if subject.wiring else None
    return device.kind == "inverter" and inverter is not None and inverter.kind == "micro"


def _equipment_list(
    devices: list[Device], at: Floats, subject: Subject, view: View, room: Room, height: float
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
        for spot in around(_label("", at, height), 2.8, 5):
            above = np.clip((spot.at[1] - at[1]) / 3, -1, 1)
            rises = ((1 + above) * (len(words) - 1) / 2 - np.arange(len(words))) * 1.6 * height
            blocks.append(
                [replace(spot, text=text, at=spot.at + np.array([0, y])) for text, y in zip(words, rises, strict=True)]
            )
    free = [block for block in blocks if all(room.is_free(text.outline) for text in block)]

    def covered(block: list[Text]) -> tuple[int, int]:
        outlines = [view.to_paper.inverse(text.outline) for text in block]
        return sum(map(subject.modules_under, outlines)), sum(
            subject.footprint.intersects(shapely.Polygon(o)) for o in outlines
        )

    chosen = min(free, key=covered, default=[])
    for text in chosen:
        room.take(text.outline)
    return chosen


def cable_labels(subject: Subject, view: View, room: Room) -> list[Text]:
    """Each cable's id and size, once, along a stretch that is its alone."""
    labels: dict[str, list[Text]] = {}
    for cable, stretch in subject.lone_stretches:
        ends = view.to_paper(stretch)
        if not labels.get(cable.id) and view.box.holds(middle := ends.mean(axis=0)):
            pen = replace(pens.LABEL, colour=pens.CABLES[cable.kind].stroke)
            text = _label(f"{cable.id}: {size_text(cable)}", middle)
            if math.dist(*ends) > text.width + 6:
                labels[cable.id] = room.place([replace(text, pen=pen, angle=upright(angle_of(ends[1] - ends[0])))])
    return [text for placed in labels.values() for text in placed]
