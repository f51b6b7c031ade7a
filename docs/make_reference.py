"""Write docs/site-file.md and the JSON Schema from the site model. Run it after changing the model."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from roofplan.readers.advice.fields import models_in
from roofplan.site.model import Site
from roofplan.site.tables.base import key_meanings
from roofplan.site.tables.parts.prices import Priced
from roofplan.site.tables.roofs.racks import RackSettings
from roofplan.site.tables.sources import OutlineSource, PartSource

ROOT = Path(__file__).parent.parent

_SHARED: dict[type[BaseModel], str] = {
    RackSettings: "Rack keys",
    OutlineSource: "Outline file keys",
    PartSource: "Part file keys",
    Priced: "Price keys",
}

_INTRODUCTION = """# Site file reference

A site file is TOML. `roofplan init` writes one to start from, and [the editor](editor.md) draws one.
`roofplan schema` prints the JSON Schema, for a text editor to check it with.

- A length is a number of metres, or text with a unit: `"18 in"`, `"450 mm"`, `"3 ft 6 1/2 in"`.
  Feet and inches may be marked: `"30'-6\\""`. A slope is degrees, `"6:12"`, `"1 1/2:12"`, `"1 in 40"` or `"5%"`.
- Points are `[x, y]` as seen from above, with x east and y true north. [`[sketch]`](#sketch) can turn them, and
  change the unit of the roofs' bare numbers.
- Azimuths are compass degrees: north 0, east 90, south 180. Rates and efficiencies are fractions.
- Paths are relative to the site file. An unknown key is an error. Keys may be in any letter case.
- A file's faults are reported together, one on each line.
- `format = 1` is the only format. Every later release will open it.

`python docs/make_reference.py` makes this page from the model.
"""


def schema_text() -> str:
    schema = Site.model_json_schema()
    schema["$defs"]["Roof"]["properties"]["layout"] = RackSettings.model_json_schema()
    document = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def reference_text() -> str:
    seen: dict[type[BaseModel], str] = {}
    parts = [_INTRODUCTION, *_sections(Site, "", "Top level", seen)]
    for model, title in _SHARED.items():
        parts.append(f"## {title}\n\n{_table(model, list(model.model_fields))}")
        parts += _nested(model, list(model.model_fields), "roof.", seen)
    return "\n".join(parts)


def _sections(model: type[BaseModel], path: str, title: str, seen: dict[type[BaseModel], str]) -> Iterator[str]:
    if model in seen:
        return
    seen[model] = title
    bases = [base for base in _SHARED if issubclass(model, base)]
    own = [key for key in model.model_fields if not any(key in base.model_fields for base in bases)]
    links = ", ".join(f"[{_SHARED[base].lower()}](#{_SHARED[base].lower().replace(' ', '-')})" for base in bases)
    summary = " ".join((model.__doc__ or "").split()) + (f" It also takes the {links}." if links else "")
    yield f"## {title}\n\n{summary}\n\n{_table(model, own)}"
    yield from _nested(model, own, path, seen)


def _nested(model: type[BaseModel], keys: list[str], path: str, seen: dict[type[BaseModel], str]) -> Iterator[str]:
    for key in keys:
        annotation = model.model_fields[key].annotation
        if inner := next(models_in(annotation), None):
            title = f"`[[{path}{key}]]`" if get_origin(annotation) is tuple else f"`[{path}{key}]`"
            yield from _sections(inner, f"{path}{key}.", title, seen)


def _table(model: type[BaseModel], keys: list[str]) -> str:
    properties = model.model_json_schema()["properties"]
    meanings = key_meanings(model)
    rows = [
        f"| `{key}` | {_default(field)} | {' '.join(meanings[key].split())}{_choices(properties[key])} |\n"
        for key, field in model.model_fields.items()
        if key in keys and key in meanings
    ]
    return "| key | default | meaning |\n|---|---|---|\n" + "".join(rows) if rows else ""


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or isinstance(field.default, BaseModel):
        return ""
    if isinstance(field.default, float):
        return f"`{field.default:g}`"
    return "" if field.default in (None, (), "") else f"`{json.dumps(field.default)}`"


def _choices(schema: dict[str, Any]) -> str:
    words = [word for option in schema.get("anyOf", [schema]) for word in option.get("enum", [])]
    return f" Choices: {', '.join(f'`{word}`' for word in words)}." if words else ""


if __name__ == "__main__":
    (ROOT / "docs/site-file.md").write_text(reference_text(), encoding="utf-8")
    (ROOT / "roofplan/site.schema.json").write_text(schema_text(), encoding="utf-8")
