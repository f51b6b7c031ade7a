"""The base class and the value types that every section of a site file shares."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
)
from pydantic_core import CoreSchema, core_schema

from roofplan.site.limits import MAX_SITE_SPAN_M
from roofplan.site.units import to_metres, to_slope_degrees


def _mentions(annotation: Any, wanted: Any) -> bool:
    here = wanted in (annotation, get_origin(annotation))
    return here or any(_mentions(inner, wanted) for inner in get_args(annotation))


@cache
def key_meanings(table: type[BaseModel]) -> dict[str, str]:
    """The docstring under each of a table's keys. Reading them from the source is too slow to do at start-up."""
    meanings = {}
    for owner in reversed(table.__mro__):
        if not issubclass(owner, Section):
            continue
        try:
            definition = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]
        except OSError:  # installed without its sources
            continue
        for key, text in pairwise(getattr(definition, "body", ())):
            match key, text:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(meaning))):
                    meanings[name] = inspect.cleandoc(meaning)
                case ast.AnnAssign(target=ast.Name(id=name)), _:
                    meanings.pop(name, None)
    return meanings


def _describe(schema: dict[str, Any], table: type[BaseModel]) -> None:
    for name, meaning in key_meanings(table).items():
        if name in schema["properties"]:
            schema["properties"][name]["description"] = meaning


def rules_of(table: type[BaseModel]) -> list[Callable[[Any], Any]]:
    """The validators that look at all of a table's keys together."""
    return [rule.func for rule in table.__pydantic_decorators__.model_validators.values() if rule.info.mode == "after"]


@cache
def _with_defaults(kind: type[BaseModel]) -> BaseModel:
    table = kind.model_construct()
    for rule in rules_of(kind):  # one may fill in a key from the others
        table = rule(table)
    return table


class Section(BaseModel):
    """One table of a site file. Each field's docstring is its entry in the reference and the JSON Schema."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        json_schema_extra=_describe,
        defer_build=True,
        protected_namespaces=(),  # else every key is checked against them, at each start
    )

    @classmethod
    def left_out(cls) -> Self:
        """The table with every key at its default. The same as `cls()`, without building its schema."""
        return cast(Self, _with_defaults(cls))

    def changed_keys(self) -> set[str]:
        """Those that are not at their default."""
        fields = type(self).model_fields
        return {key for key in self.model_fields_set if getattr(self, key) != fields[key].get_default()}

    # All the schemas together take a tenth of a second to build, and a site has few of the tables. So a table's schema
    # holds only a call to each table within it, whose own is built when it is first needed.
    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        if not handler.field_name:
            return handler(source)
        return core_schema.with_info_plain_validator_function(
            cls._validated,
            ref=f"{cls.__module__}.{cls.__qualname__}:{id(cls)}",  # its name in the JSON Schema, as pydantic writes it
            serialization=core_schema.wrap_serializer_function_ser_schema(cls._dumped, schema=core_schema.any_schema()),
        )

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        if schema["type"] != "function-plain":
            return handler(schema)
        cls.model_rebuild()
        return handler.resolve_ref_schema(handler(core_schema.definitions_schema(cls.__pydantic_core_schema__, [])))

    @classmethod
    def _validated(cls, value: Any, info: ValidationInfo) -> Self:
        return cls.model_validate(value, context=info.context)

    @classmethod
    def _dumped(cls, value: Any, dump: SerializerFunctionWrapHandler) -> Any:
        cls.model_rebuild()
        return dump(value)

    @field_validator("*", mode="before")
    @classmethod
    def _regular(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, bool | str):
            return value
        annotation = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and not _mentions(annotation, bool):
            raise ValueError("true and false have no meaning here.")
        return value.strip().lower() if isinstance(value, str) and _mentions(annotation, Literal) else value


def _length(value: Any) -> Any:
    return to_metres(value) if isinstance(value, str) else value


def _slope(value: Any) -> Any:
    return to_slope_degrees(value) if isinstance(value, str) else value


def _beside_site_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    found = folder / path.expanduser()
    # A site file written on Windows may use backslashes.
    return found if found.exists() else folder / Path(str(path).replace("\\", "/")).expanduser()


AS_METRES = BeforeValidator(_length, json_schema_input_type=float | str)

Coordinate = Annotated[float, Field(ge=-1e8, le=1e8), AS_METRES]
Length = Annotated[float, Field(ge=0, le=MAX_SITE_SPAN_M), AS_METRES]
PositiveLength = Annotated[float, Field(gt=0, le=MAX_SITE_SPAN_M), AS_METRES]
Slope = Annotated[float, Field(ge=0, lt=90), BeforeValidator(_slope, json_schema_input_type=float | str)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Point = tuple[Coordinate, Coordinate]
Positive = Annotated[float, Field(gt=0, le=1e15)]
NonNegative = Annotated[float, Field(ge=0, le=1e15)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Count = Annotated[int, Field(ge=0, le=10_000_000)]
PositiveCount = Annotated[int, Field(ge=1, le=10_000_000)]
Monthly = Annotated[tuple[NonNegative, ...], Field(min_length=12, max_length=12)]
FilePath = Annotated[Path, AfterValidator(_beside_site_file)]
