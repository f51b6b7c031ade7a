"""What carries the modules: the roof's framing, the rail maker's limits, and the wind zones that tighten them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from roofplan.site.tables.base import AS_METRES, Azimuth, Length, NonNegative, Point, PositiveLength, Section

WindStandardName = Literal["asce-7-10", "asce-7-16", "en-1991", "as-1170"]

# The bounds catch millimetres or inches that were typed as bare numbers.
Span = Annotated[float, Field(ge=0.2, le=12), AS_METRES]
Overhang = Annotated[float, Field(ge=0.08, le=3), AS_METRES]
StockLength = Annotated[float, Field(ge=1, le=15), AS_METRES]


class Framing(Section):
    """What lies under the roof's covering, to take the fixings."""

    kind: Literal["rafters", "purlins", "deck"] | None = None
    """Rafters run down the slope and purlins along the eave; a deck takes a fixing anywhere. Default: rafters, or a
    deck on a flat roof with no `spacing`."""
    spacing: Annotated[float, Field(ge=0.1, le=12), AS_METRES] | None = None
    """From centre to centre, along the roof surface. Default: rafters 0.6 m, or 24 in on imperial drawings; purlins
    1.2 m or 48 in."""
    first: Length | None = None
    """To the centre of any one: a rafter from each plane's left end, facing up the slope; a purlin from its eave.
    Default: 0."""
    through: tuple[Point, ...] = ()
    """In place of `first`: a point over the centre of one, as seen from above, for each plane or pair of opposite
    planes."""
    azimuth: Azimuth | None = None
    """The direction that they run in on a flat roof. Default, if it is level: rafters the short way, purlins the
    long way."""
    blocking: bool = False
    """Whether blocking may be added between them, to take a fixing where none is within reach."""

    @model_validator(mode="after")
    def _no_members_in_a_deck(self) -> Self:
        if self.kind == "deck" and (given := sorted(self.model_fields_set - {"kind"})):
            raise ValueError(f'{given[0]} is for rafters or purlins. Leave it out, or write kind = "purlins".')
        return self


class ZoneLimits(Section):
    """The maker's figures for one wind zone. Each that is left out is taken from the next milder zone."""

    span: Span | None = None
    """The most between two supports of a rail."""
    overhang: Overhang | None = None
    """The most that a rail may run past its last support. Default: 40 % of this zone's span, or the milder zone's
    overhang if that is less."""
    ballast: NonNegative | None = None
    """Mass of racking and ballast for each module, kg. That of the interior is `layout.ballast`."""


class RoofRacking(Section):
    """The keys of `[racking]` that a roof may override."""

    span: Span | None = None
    """The most between two supports of a rail, from the maker's table. Default: 1.2 m, or 48 in on imperial
    drawings; twice that on a raised structure."""
    overhang: Overhang | None = None
    """The most that a rail may run past its last support. Default: 40 % of `span`."""
    edge: ZoneLimits = ZoneLimits.left_out()
    """The span, overhang and ballast in the wind's edge zone."""
    corner: ZoneLimits = ZoneLimits.left_out()
    """The same in its corner zone, with the keys of `edge`."""
    beam_span: Span = 3
    """The most between two posts of a raised structure's beam."""
    clamp_inset: Annotated[float, Field(ge=0.05, le=0.4)] = 0.2
    """How far each rail lies in from a module's edge, as a share of the side that is clamped."""
    fixing: Literal["anchored", "ballasted"] | None = None
    """Default: ballasted on a flat roof with a ballast and no framing, else anchored."""


class RackingSettings(RoofRacking):
    """The rail system, from its maker's tables."""

    stock: Annotated[tuple[StockLength, ...], Field(min_length=1, max_length=8)] | None = None
    """The lengths in which rail is sold. Default: [4.2], or 11, 14 and 17 ft on imperial drawings."""

    def on_roof(self, own: RoofRacking | None) -> Self:
        """With a roof's own keys laid over these."""
        return self.model_copy(update={key: getattr(own, key) for key in own.model_fields_set}) if own else self


class WindSettings(Section):
    """The wind's edge and corner zones. No uplift is computed."""

    standard: WindStandardName
    """Whose zones to draw. "asce-7-16" also serves for ASCE 7-22."""
    keep_out: Literal["none", "corner", "edge"] = "none"
    """Keep modules out of the corner zones, or out of the edge and the corner zones."""
    height: PositiveLength | None = None
    """The standard's h. Default: from each roof's `height` and slope."""
    building: tuple[PositiveLength, PositiveLength] | None = None
    """The building's length and width, where only part of its roof is drawn. Default: those of the planes."""
    edge_width: PositiveLength | None = None
    """The depth of the edge zone, as seen from above, in place of the standard's."""
    corner_length: PositiveLength | None = None
    """How far a corner zone runs along each edge, in place of the standard's."""
