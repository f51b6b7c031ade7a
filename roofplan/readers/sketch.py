"""Shapes as they are typed, in a sketch's unit and square to its page, brought to metres and true north."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel

from roofplan.readers.advice.fields import models_in
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.base import Length, Point
from roofplan.site.tables.electrical import ElectricalSettings
from roofplan.site.tables.roofs.racking import RackingSettings, WindSettings, ZoneLimits
from roofplan.site.tables.roofs.racks import LayoutSettings
from roofplan.site.tables.roofs.roof import Dormer, Neighbour, Roof, Shape
from roofplan.site.units import unit_in_words, unit_named

POSITION_KEYS = ("equipment", "battery_position", "board_position", "backup_position", "combiner_positions")
"""The keys of `[electrical]` that are places in the sketch."""

_TABLES_IN_METRES: dict[str, type[BaseModel]] = {
    "layout": LayoutSettings,
    "electrical": ElectricalSettings,
    "racking": RackingSettings,
    "racking.edge": ZoneLimits,
    "racking.corner": ZoneLimits,
    "wind": WindSettings,
}
_READS_A_LENGTH = get_args(Length)[-1]
_IMPERIAL = ("ft", "in", "yd", "us-ft")
_BARE_NUMBER = re.compile(r"\s*-?(\d+\.?\d*|\.\d+)\s*")

Table = TypeVar("Table", bound=BaseModel)
Repeatable = TypeVar("Repeatable", bound=Shape | Dormer)


def with_sketch_units(raw: Mapping[str, Any], *, even_metres: bool = False) -> dict[str, Any]:
    """Raw tables with the sketch's unit written after each bare length that it governs.

    With `even_metres` they keep their meaning when merged with tables that have another sketch.
    """
    tables = dict(raw)
    unit = _sketch_unit(raw)
    if unit == "m" and not even_metres:
        return tables
    for name, model in (("roof", Roof), ("neighbour", Neighbour)):
        if name in tables:
            tables[name] = _table_in(unit, tables[name], model)
    if isinstance(electrical := tables.get("electrical"), dict):
        tables["electrical"] = electrical | {
            key: _lengths_in(unit, electrical[key]) for key in POSITION_KEYS if key in electrical
        }
    if unit in _IMPERIAL and isinstance(drawing := tables.get("drawing", {}), dict):
        tables["drawing"] = {"units": "imperial"} | drawing
    return tables


def lengths_outside_sketch(raw: Mapping[str, Any]) -> Iterator[Finding]:
    """A bare length in another table is metres, which one who works in feet may not expect."""
    unit = _sketch_unit(raw)
    for name, model in _TABLES_IN_METRES.items():
        table: Any = raw
        for part in name.split("."):
            table = table.get(part) if isinstance(table, Mapping) else None
        for key, value in table.items() if isinstance(table, dict) and unit != "m" else ():
            if key not in POSITION_KEYS and is_length(model, key) and _is_bare(value) and float(value):
                message = f"{name}.{key} = {value} is taken as metres, though the sketch is in {unit_in_words(unit)}."
                yield Finding("length-in-metres", "warning", message, f'Write "{value} {unit}" or "{value} m".')


def sketched(site: Site) -> Site:
    """The site with its rectangles and repeats typed out, and every typed point turned to true north."""
    roofs = tuple(
        _changed(roof, **{key: _typed_out(getattr(roof, key)) for key in ("obstacle", "keep_out", "dormer")})
        for roof in site.roof
    )
    site = _changed(site, roof=roofs, neighbour=_typed_out(site.neighbour))
    bearing = site.sketch.bearing
    if not bearing % 360:
        return site
    positions = {key: _turned_points(getattr(site.electrical, key), bearing) for key in POSITION_KEYS}
    return _changed(
        site,
        roof=tuple(_turned(roof, bearing) for roof in site.roof),
        neighbour=tuple(_turned(neighbour, bearing) for neighbour in site.neighbour),
        electrical=_changed(site.electrical, **positions),
    )


def _sketch_unit(raw: Mapping[str, Any]) -> str:
    """Metres if it is not a unit, which the validation reports."""
    sketch = raw.get("sketch")
    return (isinstance(sketch, dict) and unit_named(str(sketch.get("units", "m")))) or "m"


def _table_in(unit: str, table: Any, model: type[BaseModel]) -> Any:
    if isinstance(table, list):
        return [_table_in(unit, entry, model) for entry in table]
    if not isinstance(table, dict):
        return table
    written = dict(table)
    for key, value in table.items():
        field = model.model_fields.get(key)
        if model is Roof and key == "layout":  # its rack keys may stand in a table of their own
            written[key] = _table_in(unit, value, Roof)
        elif field and (inner := next(models_in(field.annotation), None)):
            written[key] = _table_in(unit, value, inner)
        elif is_length(model, key):
            written[key] = _lengths_in(unit, value)
    return written


def _lengths_in(unit: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_lengths_in(unit, item) for item in value]
    if isinstance(value, dict):
        return {key: _lengths_in(unit, item) for key, item in value.items()}
    if not _is_bare(value):
        return value
    digits = f"{float(value):.9f}".rstrip("0").rstrip(".")
    return f"{digits} {unit.replace('-', '')}"


def _is_bare(value: Any) -> bool:
    if isinstance(value, str):
        return _BARE_NUMBER.fullmatch(value) is not None
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15


def is_length(model: type[BaseModel], key: str) -> bool:
    field = model.model_fields.get(key)
    return field is not None and _mentions([field.annotation, *field.metadata], _READS_A_LENGTH)


def _mentions(annotations: Sequence[Any], wanted: Any) -> bool:
    return any(each == wanted or _mentions(get_args(each), wanted) for each in annotations)


def _changed(table: Table, **values: Any) -> Table:
    """A key that keeps its value still counts as left out."""
    return table.model_copy(update={key: value for key, value in values.items() if value != getattr(table, key)})


def _typed_out(things: Sequence[Repeatable]) -> tuple[Repeatable, ...]:
    return tuple(copy for thing in things for copy in _copies(_with_outline(thing)))


def _with_outline(thing: Repeatable) -> Repeatable:
    if not (isinstance(thing, Shape) and thing.size and thing.centre):
        return thing
    (x, y), (width, depth) = thing.centre, thing.size
    corners = tuple((x + right * width / 2, y + up * depth / 2) for right, up in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
    return _changed(thing, outline=corners, centre=None, size=None)


def _copies(thing: Repeatable) -> Iterator[Repeatable]:
    if thing.repeat is None:
        yield thing
        return
    (columns, rows), (step_x, step_y) = thing.repeat.count, thing.repeat.spacing
    for number in range(columns * rows):
        row, column = divmod(number, columns)
        shift = column * step_x, row * step_y
        points = {key: _shifted(getattr(thing, key), shift) for key in _point_keys(type(thing))}
        yield _changed(thing, **points, repeat=None, name=thing.name and f"{thing.name} {number + 1}")


def _point_keys(model: type[BaseModel]) -> list[str]:
    return [key for key, field in model.model_fields.items() if _mentions([field.annotation], Point)]


def _shifted(points: Any, shift: tuple[float, float]) -> Any:
    if not points:
        return points
    if isinstance(points[0], tuple):
        return tuple(_shifted(point, shift) for point in points)
    return points[0] + shift[0], points[1] + shift[1]


def _turned(table: Table, bearing: float) -> Table:
    values = {key: _turned_points(getattr(table, key), bearing) for key in _point_keys(type(table))}
    for key, value in table:
        if isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            values[key] = tuple(_turned(entry, bearing) for entry in value)
        elif isinstance(value, BaseModel):
            values[key] = _turned(value, bearing)
    return _changed(table, **values)


def _turned_points(points: Any, bearing: float) -> Any:
    """A point, or lists of them. A height stays as it is."""
    if not points:
        return points
    if isinstance(points[0], tuple):
        return tuple(_turned_points(point, bearing) for point in points)
    x, y, *height = points
    cos, sin = math.cos(math.radians(bearing)), math.sin(math.radians(bearing))
    return round(x * cos + y * sin, 9) + 0.0, round(y * cos - x * sin, 9) + 0.0, *height
