"""A roof's form: flat, one slope, gable or hip; and the way it runs."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Literal

import shapely

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import ShapeEdit
from roofplan.editor.page import written
from roofplan.editor.record.document import Document, value_at
from roofplan.editor.shapes import Shape
from roofplan.site.errors import InputError
from roofplan.solar.position import equator_azimuth

_FIRST_SLOPE_DEG = 30
_SAME_WAY_DEG = 5
_KEYS_OF_FORMS = ("shape", "slope", "facing", "ridge_azimuth", "teeth", "back_slope", "wall_height")


def form_of(roof: Mapping[str, Any]) -> str:
    shape = str(roof.get("shape", "plane")).lower()
    if shape != "plane":
        return {"hipped": "hip", "gabled": "gable"}.get(shape, shape)
    return "pitched" if roof.get("slope") else "flat"


class SetForm(ShapeEdit):
    edit: Literal["form"]
    form: Literal["flat", "pitched", "gable", "hip"]

    def apply(self, document: Document, draft: Draft) -> None:
        roof = self.own_shape(draft)
        if roof.kind != "roof" or form_of(roof.keys) == self.form:
            return
        keys: dict[str, Any] = {}
        if self.form in ("gable", "hip"):
            keys["shape"] = self.form
        if self.form != "flat":
            keys["slope"] = roof.keys.get("slope") or _FIRST_SLOPE_DEG
        if self.form == "pitched":
            latitude = value_at(draft.tables, ("location", "latitude"))
            sunny = equator_azimuth(latitude if isinstance(latitude, int | float) else 1)
            keys["facing"] = min(_wall_facings(roof, draft), key=lambda facing: _apart(facing, sunny))
        for key in _KEYS_OF_FORMS:
            if key in keys:
                document.set((*roof.path, key), keys[key])
            else:
                document.delete((*roof.path, key))


class TurnRoof(ShapeEdit):
    """A slope falls to the next wall round. A gable's ridge runs the other way."""

    edit: Literal["turn"]

    def apply(self, document: Document, draft: Draft) -> None:
        roof = self.own_shape(draft)
        facings = _wall_facings(roof, draft)
        if form_of(roof.keys) != "gable":
            now = roof.keys.get("facing")
            now = now if isinstance(now, int | float) else 0
            document.set((*roof.path, "facing"), min(facings, key=lambda way: (way - now - _SAME_WAY_DEG) % 360))
        elif "ridge_azimuth" in roof.keys:
            document.delete((*roof.path, "ridge_azimuth"))
        else:
            document.set((*roof.path, "ridge_azimuth"), written(facings[0] % 180, 2))


def _wall_facings(roof: Shape, draft: Draft) -> list[float]:
    """The compass direction that each wall looks in, the longest wall first."""
    if roof.form != "outline" or len(roof.points) < 3 or roof.crossing:
        raise InputError(roof.name, "its outline crosses itself.", "Mend that first.")
    ring = shapely.get_coordinates(shapely.orient_polygons(shapely.Polygon(roof.points))).tolist()
    walls = sorted(pairwise(ring), key=lambda wall: -round(math.dist(*wall), 6))
    on_page = (math.degrees(math.atan2(end[1] - start[1], start[0] - end[0])) for start, end in walls)
    return [written((facing + draft.page.sketch.bearing) % 360, 2) for facing in on_page]


def _apart(first: float, second: float) -> float:
    return abs((first - second + 180) % 360 - 180)
