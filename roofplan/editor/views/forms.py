"""The forms, filled in from the site file."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import PydanticUndefined

from roofplan.editor.draft import Draft
from roofplan.editor.edits.forms import why_fixed
from roofplan.editor.fields import DATA_FILES, JOB, Field, fields_of
from roofplan.editor.page import written
from roofplan.editor.record.document import value_at
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.shapes import Shape
from roofplan.readers.advice.fields import Key
from roofplan.readers.equipment import resolve_equipment
from roofplan.site.errors import Faults
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racks import RackSettings

_PLACES = 8
_SIZE_KEYS = ("power", "length", "width")  # a named part that lacks them does not get the generic ones
_OTHER_SOURCES = {
    "load": ("load", {"file": "Appliances from {}", "appliance": "Has a list of appliances"}),
    "tariff": ("grid", {"price_file": "Prices from {}", "period": "Has times of use with their own prices"}),
}


def job_form(draft: Draft) -> dict[str, Any]:
    """By section. An empty field shows what stands in for it: a part's rating, another key, or the default."""
    with_parts, _ = resolve_equipment(draft.tables, draft.path, Faults())
    form: dict[str, Any] = {}
    for section, fields in JOB.items():
        shown = [field for field in fields if not field.only_with or value_at(draft.tables, field.only_with)]
        rows = [_row(field, (), draft, value_at(with_parts, tuple(field.key.split(".")))) for field in shown]
        form[section] = {"fields": rows, "notes": list(_notes(section, draft.tables))}
    for table in ("module", "inverter"):
        form[table]["part"] = _part_name(value_at(with_parts, (table,)))
    form["files"] = {kind: {"path": path, "name": value_at(draft.tables, path)} for kind, path in DATA_FILES.items()}
    return form


def shape_form(shape: Shape, draft: Draft) -> list[dict[str, Any]]:
    def shared(field: Field) -> Any:
        is_rack_key = shape.kind == "roof" and field.key in RackSettings.model_fields
        value = value_at(draft.tables, ("layout", field.key)) if is_rack_key else None
        return f"{value} m" if field.kind == "length" and isinstance(value, int | float) else value

    return [_row(field, shape.path, draft, shared(field)) for field in fields_of(shape)]


def _row(field: Field, owner: KeyPath, draft: Draft, inherited: Any) -> dict[str, Any]:
    key = _key((*owner, *field.key.split(".")))
    path = field.path_in(draft.tables, owner)
    table = value_at(draft.tables, path[:-1]) if path else field.item
    table = table if isinstance(table, dict) else {}
    default = "" if "part" in table and inherited is None and key.name in _SIZE_KEYS else _default(field, key, draft)
    return {
        "name": field.name,
        "path": path,
        "label": field.label,
        "text": _text(field, table.get(key.name)),
        "if_empty": _text(field, inherited) or _other_key(field, table) or field.if_empty or default,
        "unit": _unit(field, table, draft),
        "choices": list(field.choices or _choices(key.field.annotation)) if field.kind == "choice" else None,
        "help": f"{field.key}: {key.meaning}.",
        "fixed": why_fixed(field, draft),
    }


def _key(path: KeyPath) -> Key:
    *tables, name = (part for part in path if isinstance(part, str))
    model: type[BaseModel] = Site
    for table in tables:
        model = Key(model, table).table or model
    return Key(model, name)


def _text(field: Field, value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(_text(field, item) for item in value)
    if field.kind == "percent" and isinstance(value, int | float):
        with suppress(ValueError, OverflowError):
            return str(written(100 * value, _PLACES))
    return "" if value is None else str(value)


def _other_key(field: Field, table: Mapping[str, Any]) -> str:
    for key in field.replaces if field.kind == "number" else ():
        if (value := table.get(key)) is not None:
            return f"by {key}" if isinstance(value, list) else f"{key} = {value}"
    if field.key == "load.yearly_kwh" and table.keys() & {"meter", "file", "appliance"}:
        return "as metered" if "meter" in table else "as listed"
    if field.key == "weather.source" and table.keys() & {"file", "monthly_ghi"}:
        return "from the file" if "file" in table else "by month"
    return ""


def _default(field: Field, key: Key, draft: Draft) -> str:
    default = key.field.default
    if default is PydanticUndefined or default is None:
        return ""
    return _text(field, written(default / draft.page.unit_m, 2) if field.kind == "length" else default)


def _unit(field: Field, table: Mapping[str, Any], draft: Draft) -> str:
    if field.kind == "length":
        return draft.page.sketch.units
    if field.key.endswith(".price"):
        per = str(table.get("per" if field.item else "price_per", "lump" if field.item else "unit"))
        return {"unit": "each", "lump": "in all", "w": "a watt", "kw": "a kW"}.get(per.lower(), f"per {per}")
    return field.unit


def _choices(annotation: Any) -> Iterator[str]:
    for inner in get_args(annotation):
        yield from [inner] if get_origin(annotation) is Literal else _choices(inner)


def _notes(section: str, tables: Mapping[str, Any]) -> Iterator[str]:
    """What else of the file bears on a section, though no field shows it."""
    table, wordings = _OTHER_SOURCES.get(section, ("", {}))
    for key, wording in wordings.items():
        if value := value_at(tables, (table, key)):
            yield wording.format(value)
    items = value_at(tables, ("cost", "item"))
    if section == "costs" and isinstance(items, list):
        shown = {path[2] for field in JOB["costs"] if (path := field.path_in(tables))}
        if others := [str(value_at(items, (index, "name"))) for index in range(len(items)) if index not in shown]:
            yield f"Also costed: {', '.join(others)}"


def _part_name(table: Any) -> str:
    if not isinstance(table, dict):
        return ""
    is_rated = "power" in table
    return str(table.get("name") or table.get("part") or ("typed from its datasheet" if is_rated else ""))
