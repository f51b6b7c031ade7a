"""The rules across a table's keys, which pydantic skips once one of the keys has failed."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from roofplan.site.tables.base import rules_of


class _FieldsRead(Exception):
    """Carries a table out of validation before its rules run."""


def broken_rules(model: type[BaseModel], raw: dict[str, Any], doubtful: frozenset[str], folder: Path) -> Iterator[str]:
    """The messages of the rules that `raw` breaks whatever the `doubtful` keys turn out to hold."""
    rules = rules_of(model)
    if not rules:
        return
    fields = doubtful & set(model.model_fields)
    sound = {key: value for key, value in raw.items() if key not in doubtful}
    try:
        _without_rules(model, frozenset(fields)).model_validate(sound, context={"folder": folder})
    except ValidationError:
        return
    except _FieldsRead as read:
        table = read.args[0]
    for name in fields:
        del table.__dict__[name]
    table.model_fields_set.update(fields)
    for rule in rules:
        try:
            rule(table)
        except AttributeError:  # it asked for a doubtful key, so it cannot be judged
            continue
        except ValueError as error:
            yield str(error)


@cache
def _without_rules(model: type[BaseModel], optional: frozenset[str]) -> type[BaseModel]:
    def stop(table: BaseModel, _context: Any) -> None:
        raise _FieldsRead(table)

    body = {"__annotations__": dict.fromkeys(optional, Any), "__module__": __name__, "model_post_init": stop}
    return type(
        model.__name__, (model,), body | dict.fromkeys(optional) | {"model_config": {"use_attribute_docstrings": False}}
    )
