"""Faults of the input and findings of the design, each with its places on the page."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from roofplan.editor.draft import Draft
from roofplan.editor.fields import DATA_FILES, JOB, fields_of
from roofplan.editor.page import Page
from roofplan.editor.record.document import value_at
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.shapes import Shape
from roofplan.layout.shapes import spot_in
from roofplan.plan import Plan
from roofplan.site.errors import InputError
from roofplan.site.findings import Place

_MOST_PLACES = 40


def fault_views(error: InputError, draft: Draft) -> list[dict[str, Any]]:
    return [_fault(fault, draft) for fault in error.faults]


def _fault(fault: InputError, draft: Draft) -> dict[str, Any]:
    place = fault.place.removeprefix(str(draft.path)).lstrip(", ").removeprefix(f"{draft.path.parent}{os.sep}")
    path = _key_naming(place, fault.remedy, draft) or _path_of(place, draft)
    holders = [shape for shape in draft.shapes if path[: len(shape.path)] == shape.path]
    shape = max(holders, key=lambda shape: len(shape.path), default=None)
    if shape and shape.form != "file":
        place = " ".join([shape.name, *(key for key in path[len(shape.path) :][:1] if isinstance(key, str))])
    cause, remedy = fault.cause, fault.remedy
    if path[-1:] == ("units",):  # the page has a field where the command has a flag
        remedy = remedy.replace("--units ", "").replace("Pass with", "Choose")
    if shape and shape.crossing:  # the reader's words are for one who types coordinates
        place, cause, remedy = shape.name, "the outline crosses itself.", "Drag a corner back, or undo."
    return {
        "severity": "error",
        "message": f"{place}: {cause}" if place else cause[:1].upper() + cause[1:],
        "cause": cause[:1].upper() + cause[1:],
        "remedy": remedy,
        "path": path,
        "places": [spot] if shape and (spot := _spot(shape)) else [],
    }


def _key_naming(place: str, remedy: str, draft: Draft) -> KeyPath:
    """For a fault within another file: the key that the remedy asks for, or else the one that names the file."""
    outlines = [((*shape.path, "file"), fields_of(shape)) for shape in draft.shapes if shape.form == "file"]
    for path, fields in (*outlines, (DATA_FILES["meter"], JOB["load"]), (DATA_FILES["weather"], ())):
        name = value_at(draft.tables, path)
        if isinstance(name, str) and Path(place.split(", ")[0]).name == Path(name).name:
            asked = re.findall(r"(?:--|\bload\.)(\w+)", remedy)
            offered = [field.key.split(".")[-1] for field in fields]
            return (*path[:-1], next((key for key in asked if key in offered), path[-1]))
    return ()


def _path_of(place: str, draft: Draft) -> KeyPath:
    """From "roof[2].obstacle[1].height" or "roof 'barn'"."""
    for shape in draft.shapes:
        if shape.kind == "roof" and place.startswith(f"roof '{shape.name}'"):
            return shape.path
    if not re.fullmatch(r"(\.?\w+|\[\d+\])+", place):
        return ()
    return tuple(int(number) - 1 if number else key for number, key in re.findall(r"\[(\d+)\]|(\w+)", place))


def _spot(shape: Shape) -> list[float] | None:
    return shape.crossing or (None if shape.geometry.is_empty else list(spot_in(shape.geometry)))


def finding_views(plan: Plan, page: Page) -> list[dict[str, Any]]:
    return [
        {
            "severity": finding.severity,
            "message": finding.message,
            "remedy": finding.remedy,
            "places": [page.listed(point) for point in _points(finding.places[:_MOST_PLACES], plan)],
        }
        for finding in plan.findings
    ]


def _points(places: Iterable[Place], plan: Plan) -> list[tuple[float, float]]:
    points = (_named(place, plan) if isinstance(place, str) else place for place in places)
    return [point for point in points if point]


def _named(name: str, plan: Plan) -> tuple[float, float] | None:
    for roof in plan.layout.roofs if plan.layout else ():
        if name in (roof.name, roof.of_roof):
            return spot_in(roof.outline)
    if (wiring := plan.wiring) is None:
        return None
    points = {device.id: device.position for device in wiring.devices}
    points |= {cable.id: cable.route[len(cable.route) // 2] for cable in wiring.cables if len(cable.route)}
    points |= {string.id: wiring.layout.modules.centres[string.modules[0]] for string in wiring.strings}
    return (points[name][0], points[name][1]) if name in points else None
