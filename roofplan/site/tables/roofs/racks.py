"""How modules are mounted and arranged."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from roofplan.site.tables.base import (
    Azimuth,
    Fraction,
    Length,
    NonNegative,
    Positive,
    PositiveCount,
    PositiveLength,
    Section,
)

MountingName = Literal["tilted", "flush", "east-west"]
RulePreset = Literal["none", "ifc-residential", "ifc-commercial", "uk-mcs", "uk-non-domestic"]
CrossPaths = Literal["never", "where-needed", "freely"]
SolarHour = Annotated[float, Field(ge=0, le=24)]

SPACING_KEYS = frozenset({"hours", "pitch", "gcr"})
TARGET_KEYS = frozenset({"modules", "kwp"})


def parse_hours(value: Any) -> Any:
    """Read "noon" or "9-15" as a pair of solar hours."""
    if not isinstance(value, str):
        return value
    if value.strip().lower() == "noon":
        return (12.0, 12.0)
    try:
        first, last = map(float, value.replace("–", "-").split("-"))
    except ValueError:
        raise ValueError(f'{value!r} is not a window of solar hours. Write "noon", or two hours as in 9-15.') from None
    return (first, last)


class RackSettings(Section):
    """The keys of `[layout]` that a roof may override."""

    mounting: MountingName | None = None
    """Default: tilted on a flat roof, flush on a pitched one."""
    tilt: Annotated[float, Field(ge=0, le=80)] | None = None
    """Degrees from the horizontal. Default: the latitude held within 10-30, or 10 for east-west racks."""
    azimuth: Azimuth | Literal["equator", "roof", "best"] = "equator"
    """The way the rows face. "roof" follows the roof's edges; "best" searches."""
    orientation: Literal["landscape", "portrait", "best", "mixed"] = "best"
    """"best" is the better of landscape and portrait; "mixed" uses both, on flush roofs only."""
    pattern: Literal["rows", "grid"] | None = None
    """With "rows", runs may slide; with "grid", columns line up too. Default: grid if flush, else rows."""
    hours: tuple[SolarHour, SolarHour] = (9, 15)
    """The solar hours kept free of shade all year, or "noon"."""
    pitch: PositiveLength | None = None
    """A given front-to-front distance between rows, along the roof, in place of `hours`."""
    gcr: Annotated[float, Field(ge=0.01, le=1)] | None = None
    """A given ground cover ratio, in place of `hours`."""
    obstacle_hours: tuple[SolarHour, SolarHour] | Literal["none"] | None = None
    """With `pitch` or `gcr`: the hours kept free of obstacles' shade, or "none". Default: 9-15."""
    max_shade: Fraction | None = None
    """In place of shade keep-outs: the most of its yearly light that a module may lose to the things round it."""
    min_sun_altitude: Annotated[float, Field(ge=1, le=60)] = 10
    """Lower suns are ignored, so that high latitudes get a finite pitch. Degrees."""
    gap: Length = 0.02
    """The gap between neighbouring modules."""
    min_run: PositiveCount = 2
    """The fewest modules side by side."""
    modules_high: Annotated[int, Field(ge=1, le=10)] = 1
    """Modules up the slope of a tilted or east-west rack."""
    standoff: Length = 0.1
    """Height of a module's lowest edge above the roof."""
    row_gap: Length | None = None
    """The least clear distance between rows. Default: `gap`."""
    max_run: PositiveLength | None = None
    """The longest run of modules before a thermal break."""
    thermal_break: Length = 0.3
    """The width of that break."""
    walkway_every_rows: PositiveCount | None = None
    """Leave a walkway along the rows after this many rows."""
    walkway_every: PositiveLength | None = None
    """Leave walkways both ways, at most this far apart."""
    walkway_width: PositiveLength = 0.6
    """The width of those walkways."""
    cross_paths: CrossPaths | None = None
    """Whether a string may cross a walkway or fire path. Default: "never" under fire rules, else "where-needed"."""
    rules: RulePreset = "none"
    """A preset of access and fire setbacks."""
    sprinklers: bool = False
    """Whether the house has sprinklers, for `ifc-residential`."""
    min_exposure: Fraction = 0
    """Leave a roof empty if its modules would get less than this share of the best orientation's light."""
    ballast: NonNegative | None = None
    """Mass of racking and ballast for each module, kg."""

    @field_validator("hours", "obstacle_hours", mode="before", json_schema_input_type=tuple[SolarHour, SolarHour] | str)
    @classmethod
    def _named_hours(cls, value: Any) -> Any:
        return value if value == "none" else parse_hours(value)

    @model_validator(mode="after")
    def _one_spacing(self) -> Self:
        if any(isinstance(hours, tuple) and hours[0] > hours[1] for hours in (self.hours, self.obstacle_hours)):
            raise ValueError("hours run backwards. Give the earlier first, on the 24-hour clock, as in 9-15.")
        if len(given := sorted(SPACING_KEYS & self.model_fields_set)) > 1:
            raise ValueError(f"{' and '.join(given)} each set the row spacing. Keep one.")
        return self


class LayoutSettings(RackSettings):
    """How modules are laid out on every roof, and how many."""

    modules: PositiveCount | None = None
    """Place exactly this many, which must make whole strings. Default: what the load needs, or else all that fit."""
    kwp: Positive | None = None
    """Place enough modules for this rating, in whole strings."""
    string_length: PositiveCount | None = None
    """With a target, keep runs to whole strings of this many, where the inverter allows. Default: any valid length."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.modules and self.kwp:
            raise ValueError("modules and kwp each set the target. Keep one.")
        return self
