"""Sheet 2, the strings and cables, and its details."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np

from roofplan.electrical.result import String, Wiring
from roofplan.site.tables.drawing import Units
from roofplan.site.wording import counted
from roofplan.writers.drawing import captions, pens
from roofplan.writers.drawing.annotation import labels
from roofplan.writers.drawing.annotation.label_placer import LabelPlacer
from roofplan.writers.drawing.annotation.wiring_labels import equipment, pole_marks, strings_in_view, wiring_labels
from roofplan.writers.drawing.marks import Lines, Mark, Text
from roofplan.writers.drawing.measures import SCALES, rough_text
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.sheets.frame import Panel, drawing_area, paper_size
from roofplan.writers.drawing.sheets.layout import details_of, key_plan, legible_scale
from roofplan.writers.drawing.views import Sheet, View, fitted

_MOST_ENLARGEMENTS = 2
_MOST_STRINGS_LISTED = 6
_MOST_DEVICES_LISTED = 10
_MOST_RANGES = 12
_LEAPFROG_NOTE = "A leapfrogged string goes out by every second module and back by the rest, on their own leads."
_PATH_NOTE = "Lay trays beside the paths. Cover every cable that crosses one."


def string_sheets(geometry: PlanGeometry, wiring: Wiring) -> Iterator[Sheet]:
    """The whole wiring. Where it cannot label every string, details follow at the least scale that can."""
    whole = fitted(geometry.wired_points, drawing_area(geometry.plan), geometry.turn, geometry.units)
    legible = min(whole.scale, legible_scale(geometry), key=lambda scale: scale.ratio)
    scales = [scale for scale in reversed(SCALES[geometry.units]) if scale.ratio <= legible.ratio]
    wanted = set(geometry.string_ids)
    for scale in scales[: 1 + _MOST_ENLARGEMENTS]:
        details = details_of(geometry, whole, scale)
        labelled = [(view, _labels(geometry, wiring, view)) for view in details or [whole]]
        if wanted <= {mark.text for _, marks in labelled for mark in marks if isinstance(mark, Text)}:
            break
    if details:
        placer = LabelPlacer(whole.box.grown(-1))
        marks = [*equipment(geometry, wiring, whole, placer), *key_plan(whole, details, "2", placer)]
        yield _sheet(geometry, wiring, "2", whole, marks, is_key=True)
    for index, (view, marks) in enumerate(labelled, 1):
        yield _sheet(geometry, wiring, f"2.{index}" if details else "2", view, marks)


def _labels(geometry: PlanGeometry, wiring: Wiring, view: View) -> list[Mark]:
    placer = LabelPlacer(view.box.grown(-1))
    return [*wiring_labels(geometry, wiring, view, placer), *labels.roof_names(geometry, view, placer)]


def _string_list(wiring: Wiring, units: Units) -> Iterator[tuple[str, str]]:
    cables = {cable.source: cable for cable in wiring.cables}
    for string in wiring.strings:
        way = ", leapfrogged" if string.is_leapfrogged else ""
        words = f"{counted(len(string.modules), 'module')}{way}, {string.device} input {string.input}"
        if cable := cables.get(string.id):
            words += f"; {cable.id}: {captions.size_text(cable)}, {rough_text(cable.length, units)}"
        yield string.id, words


def _device_list(strings: Sequence[String]) -> Iterator[tuple[str, str]]:
    """Which strings go to each device, and which are leapfrogged."""
    by_device = defaultdict(list)
    for string in strings:
        by_device[string.device].append(string)
    for device, own in islice(by_device.items(), _MOST_DEVICES_LISTED):
        yield device, f"{_ranges(own)}; {captions.range_text(len(string.modules) for string in own)} modules each"
    if len(by_device) > _MOST_DEVICES_LISTED:
        yield "Others", "See the string schedule."
    if leapfrogged := [string for string in strings if string.is_leapfrogged]:
        yield "Leapfrog", _ranges(leapfrogged)


def _ranges(strings: Sequence[String]) -> str:
    """As in "S1–S4, S7"."""
    spans = [list(span) for _, span in groupby(enumerate(strings), lambda pair: int(pair[1].id[1:]) - pair[0])]
    texts = ["–".join(dict.fromkeys([span[0][1].id, span[-1][1].id])) for span in spans]
    return ", ".join(texts[:_MOST_RANGES]) + (", …: see the schedule" if len(texts) > _MOST_RANGES else "")


def _branch_list(wiring: Wiring, units: Units) -> Iterator[tuple[str, str]]:
    cables = {cable.id: cable for cable in wiring.cables}
    for branch in wiring.branches:
        home = cables[branch.home_run]
        fed = "middle" if len(branch.trunks) > 1 else "end"
        trunk = f"{counted(len(branch.inverters), 'unit')} on {counted(branch.drops, 'drop')}, fed at the {fed}"
        yield branch.junction_box, f"{trunk}; {home.id}: {captions.size_text(home)}, {rough_text(home.length, units)}"


def _sheet(
    geometry: PlanGeometry, wiring: Wiring, number: str, view: View, marks: list[Mark], *, is_key: bool = False
) -> Sheet:
    roof = [lines for lines in geometry.roof_lines if lines.pen not in (pens.SHADOW, pens.SETBACK)]
    model_space = [*roof, *geometry.tinted_modules, *geometry.wiring_lines]
    poles = [
        (pole_marks(np.zeros((1, 2)), is_positive), f"{name} end of a string")
        for is_positive, name in ((True, "Positive"), (False, "Negative"))
        if not is_key and max(map(len, geometry.string_paths)) > 1
    ]
    panel = Panel(geometry.plan)
    panel.facts("Wiring", captions.wiring_facts(wiring))
    shown = [wiring.strings[index] for index in strings_in_view(geometry, view)]
    if 0 < len(wiring.branches) <= _MOST_STRINGS_LISTED:
        panel.facts("Branches", _branch_list(wiring, geometry.units))
    elif len(wiring.strings) <= _MOST_STRINGS_LISTED:
        panel.facts("Strings", _string_list(wiring, geometry.units))
    elif shown and not geometry.has_microinverters:
        panel.facts("Strings on this sheet", _device_list(shown))
    panel.legend([*(mark for mark in marks if isinstance(mark, Lines)), *view.seen(model_space)], poles)
    notes = [
        captions.DISCLAIMER,
        "String numbers and polarity are on the detail sheets." if is_key else "",
        "Connect each string's modules in the order of its line, from the negative end." if poles else "",
        _LEAPFROG_NOTE if poles and any(string.is_leapfrogged for string in shown) else "",
        _PATH_NOTE if geometry.has_walkways else "",
        "Each module has a microinverter under it." if geometry.has_microinverters else "",
        "Each module has a power optimiser under it." if wiring.strings[0].output_current else "",
        "Cables that share a route are drawn on one line. The cable schedule gives each one's size and length.",
    ]
    panel.notes(filter(None, notes))
    title = "Strings and cables" if number == "2" else "Strings, detail"
    marks = [*marks, *panel.framed(number, title, view.scale, view.turn)]
    return Sheet(number, title, size=paper_size(geometry.plan), marks=marks, view=view, geometry=model_space)
