"""The hourly simulation and the search over designs."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from roofplan.site.tables.base import Azimuth, Count, Fraction, PositiveCount, PositiveLength, Section
from roofplan.site.tables.parts.plant import Strategy
from roofplan.site.tables.roofs.racks import MountingName

_SOME = Field(min_length=1, max_length=2000)


class SimulationSettings(Section):
    """How a year is simulated."""

    seed: Annotated[int, Field(ge=0, le=2**32)] = 0
    """The seed of the load's variability and of random outages."""
    years: Annotated[int, Field(ge=1, le=100)] = 5
    """How many years to try when the weather is made up from means."""
    load_reserve: Fraction = 0
    """Operating reserve, as a share of each hour's load. HOMER's default is 0.1."""
    peak_reserve: Fraction = 0
    """Operating reserve, as a share of the year's busiest hour."""
    pv_reserve: Fraction = 0
    """Operating reserve, as a share of each hour's PV output. HOMER's default is 0.25."""
    wind_reserve: Fraction = 0
    """Operating reserve, as a share of each hour's wind output. HOMER's default is 0.5."""


class Span(Section):
    """A range of counts."""

    min: Count = 0
    """The least."""
    max: Count
    """The most."""
    step: PositiveCount = 1
    """The step. Counts are then rounded up to whole strings."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max}). Swap them.")
        return self


# The tags are spelt as pydantic names a union's members, which error messages leave out.
CountsToTry = Annotated[
    Annotated[tuple[Count, ...], _SOME, Tag("tuple[int]")] | Annotated[Span, Tag("Span")],
    Discriminator(lambda value: "Span" if isinstance(value, dict | Span) else "tuple[int]"),
]


class OptimiseSettings(Section):
    """What the optimiser may vary. Counts are a list, or a range such as {min = 0, max = 200}."""

    max_shortage: Fraction = 0.01
    """The most capacity shortage allowed, as a share of the year's load. With no reserve this is unmet load."""
    min_renewable_share: Fraction = 0
    """The least renewable share allowed."""
    modules: CountsToTry | None = None
    """Module counts. Default: from none to what the roof holds, or to several times the load's energy."""
    batteries: CountsToTry | None = None
    """Battery counts. Default: from none to ten days of the load, or two with a grid."""
    turbines: CountsToTry | None = None
    """Turbine counts, if there is a `[turbine]`. Default: from none to several times the load's energy."""
    generators: CountsToTry | None = None
    """Generator counts, if there is a `[generator]`. Default: from none to enough for the peak."""
    inverters: CountsToTry | None = None
    """Inverter counts. Default: from the fewest that take the peak load and the strings, to enough not to clip."""
    battery_inverters: CountsToTry | None = None
    """Counts of `[battery_inverter]`. Default: from the fewest to enough for the bank's or the load's peak."""
    strategy: Annotated[tuple[Strategy, ...], _SOME] | None = None
    """Generator strategies. Default: both."""
    mounting: Annotated[tuple[MountingName, ...], _SOME] | None = None
    """Mountings for flat roofs. Default: the site's own, tilted and east-west."""
    tilt: Annotated[tuple[Annotated[float, Field(ge=0, le=80)], ...], _SOME] | None = None
    """Tilts, degrees. Default: the site's own, and from 10 in tens to 40, or to 60 with no roof."""
    azimuth: Annotated[tuple[Azimuth | Literal["equator", "roof"], ...], _SOME] | None = None
    """The ways the rows may face. Default: the site's own, "equator" and "roof"."""
    pitch: Annotated[tuple[PositiveLength, ...], _SOME] | None = None
    """Row pitches. Default: the site's own spacing, shade-free at noon, and shade-free from 9 to 15."""
    gcr: Annotated[tuple[Annotated[float, Field(ge=0.01, le=1)], ...], _SOME] | None = None
    """Ground cover ratios, beside or in place of `pitch`."""
    exhaustive_up_to: Annotated[int, Field(ge=1, le=200_000)] = 5000
    """Up to this many designs all are tried. A larger search starts on a coarse grid and closes in on the best."""

    @field_validator(
        "modules", "batteries", "turbines", "generators", "inverters", "battery_inverters", "strategy", "mounting",
        "tilt", "azimuth", "pitch", "gcr", mode="before",
    )  # fmt: skip
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, int | float | str) and not isinstance(value, bool) else value
