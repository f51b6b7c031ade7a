"""Raw tables to a validated model."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], raw: Any, place: object, *, folder: Path = Path()) -> Model:
    """`raw` as a `model`, with paths taken from `folder`."""
    try:
        return model.model_validate(raw, context={"folder": folder})
    except ValidationError as error:
        from roofplan.readers.advice.complaints import reworded

        raise reworded(error, model, raw, place, folder) from None
