"""What each key of a site file holds, as the model's types and docstrings tell it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from roofplan.site.tables.base import AS_METRES, key_meanings
from roofplan.site.tables.roofs.roof import Roof

_STATED_UNIT = re.compile(r"(?:, |^)(W|V|A|Ah|kWh|kg|km|°C|Degrees)(?:[.;]| or VA|,| a day| from)")


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field's annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from models_in(inner)


@dataclass(frozen=True)
class Key:
    owner: type[BaseModel]
    name: str

    @property
    def field(self) -> FieldInfo:
        return self.owner.model_fields[self.name]

    @property
    def _docstring(self) -> str:
        return key_meanings(self.owner).get(self.name, "")

    @property
    def table(self) -> type[BaseModel] | None:
        """The model of the table that it heads, if it heads one."""
        return next(models_in(self.field.annotation), None)

    @property
    def is_list(self) -> bool:
        return get_origin(self.field.annotation) is tuple

    @property
    def most(self) -> float | None:
        """The highest value allowed."""
        bounds = (getattr(mark, name, None) for mark in _marks(self.field) for name in ("le", "lt"))
        return min((bound for bound in bounds if bound is not None), default=None)

    @property
    def unit(self) -> str:
        """In lower case; or "fraction" or "compass"; or nothing, if it has none or it is not known."""
        if any(mark is AS_METRES for mark in _marks(self.field)):
            return "m"
        if self.most == 360:
            return "compass"
        if self.most is not None and self.most <= 1:
            return "fraction"
        stated = _STATED_UNIT.search(self._docstring)
        return stated[1].lower() if stated else {"kwp": "kw"}.get(self.name, "")

    @property
    def meaning(self) -> str:
        """Its entry in the reference, with the unit and without the default or a full stop."""
        text = self._docstring or (self.table.__doc__ if self.table else None) or ""
        text = text.split("\n")[0].partition(" Default:")[0].rstrip(".")
        is_sketched = self.owner.__module__ == Roof.__module__
        unsaid = {
            "m": f"in metres unless {'[sketch] or the value' if is_sketched else 'the value'} gives a unit",
            "fraction": "as a fraction",
            "compass": "in compass degrees: north 0, east 90, south 180",
        }.get(self.unit)
        return f"{text}; {unsaid}" if unsaid and unsaid not in text else text


def keys_under(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, Key]]:
    """Every key in `model` and its tables, by dotted name."""
    for name in model.model_fields:
        key = Key(model, name)
        yield prefix + name, key
        if key.table:
            yield from keys_under(key.table, f"{prefix}{name}.")


def _marks(node: Any) -> Iterator[Any]:
    """The constraints and validators anywhere in an annotation."""
    yield node
    inner = [*node.metadata, node.annotation] if isinstance(node, FieldInfo) else get_args(node)
    for part in inner:
        yield from _marks(part)
