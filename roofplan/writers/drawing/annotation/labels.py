"""Names and numbers on a view. A label that finds no free place is left out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress, cycle, islice, pairwise

import numpy as np
import shapely

from roofplan.layout.result import RoofLayout
from roofplan.site.frame import Floats
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.annotation.label_placer import LabelPlacer
from roofplan.writers.drawing.annotation.setting_out import RoofOnPaper, SettingOutRow, main_chains
from roofplan.writers.drawing.captions import degrees_text
from roofplan.writers.drawing.lettering import LINE_SPACING, SMALL, one_line, shortened
from roofplan.writers.drawing.marks import CENTRE, LEFT, RIGHT, Lines, Mark, Text, circle
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.shapes import Box, Point, angle_of, corners_of, direction, heading, point_of, upright
from roofplan.writers.drawing.views import View

_ANCHOR_AT_ANGLE = {0: LEFT, 180: RIGHT, 90: CENTRE, 270: CENTRE, 45: LEFT, 135: RIGHT, 315: LEFT, 225: RIGHT}
"""The sides of a point on which a label may stand, the best first."""
_DATUM = replace(pens.ALERT, fill=pens.ALERT.colour)
_WIDEST_LABEL_MM = 60
_STEEPEST_NAMED_DEG = 55  # of a plane that takes no modules, such as the glazing of a saw-tooth roof
_ROW_NUMBERS_APART_MM = 2.8
_SHIFTS_MM = np.array(
    [(0, 0), *(step * direction(angle) for step in (5, 9, 12, 15, 18, 22, 32) for angle in range(90, 450, 45))]
)
"""Where a roof's label may stand, from the roof's middle."""


def around(text: Text, *distances: float) -> Iterator[Text]:
    """The text beside its point, on each side and at each distance."""
    x, y = point_of(text.at)
    for distance in distances:
        for angle, anchor in _ANCHOR_AT_ANGLE.items():
            cos, sin = heading(angle)
            reach = distance + abs(sin) * text.height / 2
            at = np.array([x + reach * cos, y + reach * sin])
            yield Text(text.text, at, text.height, anchor, text.angle, text.pen, text.bold, text.masked)


def label(text: str, at: Floats, height: float = SMALL, *, bold: bool = False) -> Text:
    return Text(shortened(text, _WIDEST_LABEL_MM, height), at, height, CENTRE, pen=pens.LABEL, bold=bold, masked=True)


def roof_names(geometry: PlanGeometry, view: View, placer: LabelPlacer, height: float = 2.0) -> list[Mark]:
    """Each roof's name, where there are several, and an arrow down each slope. They keep off modules if they can."""
    roofs = geometry.layout.roofs
    middles = view.to_paper(geometry.index.middles)
    wanted: list[tuple[int, list[Text], bool]] = []
    for index in np.flatnonzero(view.box.holds(middles)).tolist():
        roof, middle = roofs[index], point_of(middles[index])
        if roof.is_barred and roof.plane.slope > _STEEPEST_NAMED_DEG:
            continue
        if len(roofs) > 1:
            name = shortened(roof.name, 36, height, bold=True)
            angles = dict.fromkeys([0.0, upright(view.turn - roof.plane.facing)])  # level, or along the eave
            wanted.append(
                (index, [Text(name, middle, height, CENTRE, a, pens.LABEL, True, True) for a in angles], True)
            )
        if roof.plane.slope:
            wanted.append((index, [_slope(roof, middle, view)], False))
    room = geometry.index.areas * view.scale.mm_per_metre**2
    wanted = [each for each in wanted if room[each[0]] >= 6 * each[1][0].width * each[1][0].height]
    marks: list[Mark] = []
    for choices in _places_on_roofs(wanted, geometry, view):
        marks += placer.place(replace(text, at=text.at + shift) for text, shift in choices)
    return marks


def _slope(roof: RoofLayout, at: Point, view: View) -> Text:
    words = degrees_text(round(roof.plane.slope, 1))
    fall = 90 - roof.plane.facing + view.turn
    reads_downhill = abs((upright(fall) - fall + 180) % 360 - 180) < 1
    words = f"{words} →" if reads_downhill else f"← {words}"
    return Text(words, at, SMALL, anchor=CENTRE, angle=upright(fall), pen=pens.QUIET, masked=True)


def _places_on_roofs(
    wanted: list[tuple[int, list[Text], bool]], geometry: PlanGeometry, view: View
) -> Iterator[Iterator[tuple[Text, Floats]]]:
    """For each label, the shifts that leave it wholly on its roof, those that hide nothing first.

    A label is its roof's index, the ways in which it may lie, and whether it may hide anything.
    """
    if not wanted:
        return
    texts = [text for _, ways, _ in wanted for text in ways]
    owners = np.repeat(np.arange(len(wanted)), [len(ways) for _, ways, _ in wanted])
    roofs = geometry.index.outlines[[roof for roof, _, _ in wanted]][owners]
    outlines = view.to_paper.inverse(corners_of([text.patch for text in texts])[:, None] + _SHIFTS_MM[:, None])
    text, shift = np.indices(outlines.shape[:2]).reshape(2, -1)
    for corner in (0, 2, 1, 3):  # a corner is tested much sooner than a polygon is made
        is_on = shapely.intersects_xy(roofs[text], outlines[text, shift, corner])
        text, shift = text[is_on], shift[is_on]
    shapes = np.asarray(shapely.polygons(outlines[text, shift]))
    on_modules = geometry.index.modules_under(shapes) > 0
    hides = on_modules.copy()
    hides[~on_modules] = geometry.index.features_under(shapes[~on_modules]) > 0
    may_hide = np.array([may for _, _, may in wanted])[owners[text]]
    order = np.lexsort([on_modules, text, hides, owners[text]])
    order = order[(may_hide | ~hides)[order]]
    for start, end in pairwise(np.searchsorted(owners[text[order]], np.arange(len(wanted) + 1)).tolist()):
        yield (
            (texts[text[each]], _SHIFTS_MM[shift[each]])
            for each in order[start:end].tolist()
            if roofs[text[each]].contains(shapes[each])
        )


def obstacle_names(geometry: PlanGeometry, view: View, placer: LabelPlacer) -> list[Text]:
    """Names that cover no module; unmasked, since a hatch's stands on its path."""
    index = geometry.index
    names: list[Text] = []

    def clear(choices: list[Text], own: int) -> Iterable[Text]:
        shapes = np.asarray(shapely.polygons(view.to_paper.inverse(corners_of([text.patch for text in choices]))))
        is_clear = index.modules_under(shapes) == 0
        is_clear[index.edges.query(shapes, "intersects")[0]] = False
        choice, solid = index.named_outlines.query(shapes, "intersects")
        is_clear[choice[solid != own]] = False
        return compress(choices, is_clear)

    for own in np.sort(index.named_outlines.query(view.ground)).tolist():
        solid = index.named[own]
        box = Box.around(view.to_paper(shapely.get_coordinates(solid.outline)))
        width, depth = box.size.tolist()
        if view.box.has(*box.centre) and max(width, depth) > 2:
            name = label(solid.name, box.centre)
            if len(index.modules.query(solid.outline.centroid, "dwithin", 0.05)):
                names += placer.place([name])
                continue
            name = replace(name, masked=False)
            choices = [name] if name.width < width else []
            choices += [*islice(around(name, depth / 2 + 0.6), 2, 4), *islice(around(name, width / 2 + 1), 2)]
            choices += islice(around(name, max(width, depth) / 2 + 0.6), 4, None)  # between dimension lines
            names += placer.place(clear(choices, own)) or _within(solid.name, box, placer)
    return names


def _within(name: str, box: Box, placer: LabelPlacer) -> list[Text]:
    """A name in small letters, a word to a line, if that fits the box."""
    words = one_line(name).split()
    rises = ((len(words) - 1) / 2 - np.arange(len(words))) * LINE_SPACING * SMALL
    lines = [
        Text(word, box.centre + np.array([0, y]), SMALL, CENTRE, pen=pens.LABEL)
        for word, y in zip(words, rises, strict=True)
    ]
    if not all(box.holds(text.outline).all() and placer.is_free(text.outline) for text in lines):
        return []
    placer.take(box.corners)
    return lines


def row_numbers(geometry: PlanGeometry, view: View, placer: LabelPlacer) -> list[Text]:
    """Every row's number where rows are far enough apart on paper, else the first and every 5th, 10th or 50th."""
    numbers: list[Text] = []
    for rows in geometry.index.rows_in(view):
        apart = rows.roof.rack.pitch * view.scale.mm_per_metre
        every = next((step for step in (1, 5, 10) if step * apart > _ROW_NUMBERS_APART_MM), 50)
        for chain in main_chains(rows, view):
            for row in chain.all:
                if row[0].row == 1 or row[0].row % every == 0:
                    numbers += placer.place(_at_row_ends(row, chain.paper))
    return numbers


def _at_row_ends(row: SettingOutRow, paper: RoofOnPaper) -> Iterator[Text]:
    """Its number, just inside each end of each run, and then past the last."""
    ends = [paper(x, (run.front + run.back) / 2, row[0].lift) for run in row for x in (run.left, run.right)]
    angle = angle_of((ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]))
    cos, sin = heading(angle)
    for (x, y), step in [*zip(ends, cycle([4.5, -4.5])), (ends[-1], 4.5)]:
        at = x + step * cos, y + step * sin
        yield Text(f"R{row[0].row}", at, SMALL, CENTRE, upright(angle), pens.QUIET, masked=True)


def datums(geometry: PlanGeometry, view: View, placer: LabelPlacer) -> list[Mark]:
    """Each roof's datum, with the directions of x and y."""
    in_view = geometry.index.rows_in(view)
    return [mark for rows in in_view for mark in datum(rows.to_site([(0, 0), (1, 0), (0, 1)]), view, placer)]


def datum(points: Floats, view: View, placer: LabelPlacer) -> list[Mark]:
    """`points` are the datum, one along its x and one along its y, in the site's frame."""
    (x, y), *tips = view.to_paper(points).tolist()
    if not view.box.grown(-9).has(x, y):
        return []
    strokes = []
    names: list[Mark] = []
    for name, tip in zip("xy", tips, strict=True):
        angle = angle_of((tip[0] - x, tip[1] - y))
        end = _ahead((x, y), 7, angle)
        strokes += [[(x, y), end], [_ahead(end, 1.5, angle + 160), end, _ahead(end, 1.5, angle - 160)]]
        spots = (_ahead(end, 2.2, angle + side) for side in (-90, 90, 0))
        names += placer.place(Text(name, spot, SMALL, CENTRE, pen=pens.ALERT) for spot in spots)
    return [circle(_DATUM, (x, y), 0.8), Lines(pens.ALERT, list(map(np.array, strokes))), *names]


def _ahead(start: Point, distance: float, angle: float) -> Point:
    cos, sin = heading(angle)
    return start[0] + distance * cos, start[1] + distance * sin
