"""Roof planes and what stands on or beside them."""

import re
from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import AfterValidator, Field, field_validator, model_validator

from roofplan.site.limits import MAX_SITE_SPAN_M
from roofplan.site.tables.base import (
    Azimuth,
    Coordinate,
    Length,
    Point,
    Positive,
    PositiveCount,
    PositiveLength,
    Section,
    Slope,
)
from roofplan.site.tables.roofs.racking import Framing, RoofRacking
from roofplan.site.tables.roofs.racks import RackSettings
from roofplan.site.tables.sources import OutlineSource


def _simple_ring(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(set(points)) < 3:
        raise ValueError("an outline needs three different corners. List them in order, as [x, y].")
    shape = shapely.Polygon(points)
    if shape.convex_hull.area < 1e-9:
        raise ValueError("the corners lie on one line. List the corners of an area.")
    if not shape.is_valid:
        where = shapely.is_valid_reason(shape).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise ValueError(f"the outline crosses itself at ({where}). List the corners in order round the edge.")
    return points[:-1] if points[0] == points[-1] else points


Ring = Annotated[tuple[Point, ...], AfterValidator(_simple_ring)]
Offset = Annotated[Coordinate, Field(ge=-MAX_SITE_SPAN_M, le=MAX_SITE_SPAN_M)]


_MOST_COPIES = 10_000
_ONE_FACING = ("saw-tooth", "lean-to")


class Repeat(Section):
    """Copies on a grid. The one that is typed is the first."""

    count: tuple[PositiveCount, PositiveCount]
    """How many along x, and how many along y."""
    spacing: tuple[Offset, Offset]
    """From one to the next, centre to centre, along x and along y."""

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if any(count > 1 and not step for count, step in zip(self.count, self.spacing, strict=True)):
            raise ValueError("a spacing of 0 puts the copies on top of one another. Give it, or make that count 1.")
        if self.count[0] * self.count[1] > _MOST_COPIES:
            raise ValueError(f"that is over {_MOST_COPIES:,} copies. Give the counts along x and y, as in [4, 3].")
        return self


class Shape(OutlineSource):
    """An area as seen from above: an outline, a circle, a rectangle, or the outlines in a file."""

    name: str | None = None
    """Its label on the drawings."""
    outline: Ring | None = None
    """Corners, as [x, y]."""
    centre: Point | None = None
    """The centre of a circle or a rectangle."""
    radius: PositiveLength | None = None
    """The circle's radius."""
    size: tuple[PositiveLength, PositiveLength] | None = None
    """The rectangle's sides, along x and along y."""
    repeat: Repeat | None = None
    """Copies of a typed shape on a grid."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [self.outline, self.radius, self.size, self.file or self.layer]
        if sum(form is not None for form in forms) != 1 or (self.centre is None) == bool(self.radius or self.size):
            raise ValueError(
                "the shape is not clear. Give an outline, or a centre and a radius or a size, or a file or layer."
            )
        if self.repeat and (self.file or self.layer):
            raise ValueError("only a typed shape can be repeated. Type its outline, or draw every copy in the file.")
        return self


class Obstacle(Shape):
    """Something on the roof that modules keep clear of, and that may cast shade."""

    height: Length = 0
    """Height above the roof, at the highest point of its base."""
    clearance: Length = 0.3
    """Clear distance round it."""
    kind: Literal["obstacle", "skylight", "hatch", "smoke-vent", "standpipe", "escape-window"] = "obstacle"
    """What it is, for the rule presets."""


class Neighbour(Shape):
    """A tree, a building or a higher part of this one, which casts shade on the roofs."""

    height: Length = 0
    """The height of its top, on the same datum as the roofs' `height`. Required, unless its file gives heights."""
    slope: Slope = 0
    """Of its top, for a pitched roof next door. `height` is then that of its highest corner."""
    facing: Azimuth | None = None
    """The downhill azimuth of a sloping top."""

    @model_validator(mode="after")
    def _has_a_top(self) -> Self:
        if "height" not in self.model_fields_set and not (self.file or self.layer):
            raise ValueError("a neighbour needs a height. Give that of its top, as in height = 9.")
        if self.slope and self.facing is None:
            raise ValueError("a sloping top needs a facing. Give its downhill azimuth, as in facing = 180.")
        return self


class PlaneSurvey(Section):
    """How well height data showed a plane. `roofplan survey` writes it."""

    points_per_m2: Positive
    """The density of the points on it."""
    misfit: Length
    """Their root mean square distance from it."""


class Dormer(Section):
    """A dormer on a pitched roof. Give its `height` or `depth`; a shed dormer needs two of those and `slope`."""

    name: str | None = None
    """Its label on the drawings."""
    shape: Literal["gable", "shed", "flat"]
    """The form of its own roof."""
    front: Point
    """The middle of its front wall, as seen from above."""
    width: PositiveLength
    """Across its front, with any overhang."""
    height: Length | None = None
    """Of its front wall, from the main roof up to the dormer's eaves."""
    depth: PositiveLength | None = None
    """From its front back to where its top meets the main roof, as seen from above."""
    slope: Slope | None = None
    """Of its own roof. Default for a gable dormer: the main roof's."""
    takes_modules: bool = False
    """Whether modules may go on it."""
    repeat: Repeat | None = None
    """Copies in a row or on a grid."""

    @model_validator(mode="after")
    def _settled(self) -> Self:
        given = [key for key in ("height", "depth", "slope") if getattr(self, key) is not None]
        if self.shape == "flat" and self.slope:
            raise ValueError('a flat dormer has no slope. For one that falls to the front, write shape = "shed".')
        if self.height is None and self.depth is None:
            raise ValueError("a dormer needs its size. Give the height of its front wall, or its depth.")
        if self.shape == "shed" and len(given) < 2:
            raise ValueError("a shed dormer needs two of height, depth and slope. Give one more.")
        if self.height == 0 and self.shape != "gable":
            raise ValueError(f"a {self.shape} dormer stands above the roof. Give the height of its front wall.")
        return self


class Walkway(Section):
    """A path kept free of modules."""

    path: Annotated[tuple[Point, ...], Field(min_length=2)]
    """Points along its centre line."""
    width: PositiveLength = 0.6
    """Its width."""


class EdgeSetbacks(Section):
    """Setbacks by the kind of edge, in place of `setback`."""

    eave: Length | None = None
    """From a level lower edge."""
    ridge: Length | None = None
    """From a level upper edge."""
    verge: Length | None = None
    """From a sloping edge: a verge, a hip or a valley."""
    edges: dict[int, Length] = Field(default_factory=dict)
    """By index: edge 0 runs from the outline's first corner to its second."""


class Roof(RackSettings, OutlineSource):
    """One roof plane, or a gable, hip, saw-tooth or lean-to roof. Its own rack keys replace those of `[layout]`."""

    name: str | None = None
    """Its name in the outputs."""
    outline: Ring | None = None
    """Corners as seen from above, as [x, y] with x east and y true north unless `[sketch]` turns them."""
    holes: tuple[Ring, ...] = ()
    """Courtyards and light wells."""
    shape: Literal["plane", "gable", "hip", "saw-tooth", "lean-to"] = "plane"
    """For a gable, hip or saw-tooth roof, `outline` is the footprint and the planes are worked out."""
    ridge_azimuth: Azimuth | None = None
    """The direction of a gable roof's ridge. Default: along the longer side."""
    slope: Slope = 0
    """Degrees, or a rise and run such as "6:12"."""
    facing: Azimuth | None = None
    """The downhill azimuth of a pitched plane, a lean-to, or a saw-tooth roof's long slopes."""
    teeth: Annotated[int, Field(ge=1, le=500)] | None = None
    """The number of a saw-tooth roof's equal bays."""
    back_slope: Annotated[float, Field(gt=0, le=90)] = 90
    """The slope of its steep, glazed faces, in degrees."""
    wall_height: Length | None = None
    """How far the wall that a lean-to leans on rises above its top edge."""
    height: Coordinate | None = None
    """Height of the roof's lowest point above the ground. Default: 0."""
    setback: Length = 0.5
    """Clear distance from every edge, along the roof surface."""
    setbacks: EdgeSetbacks = EdgeSetbacks.left_out()
    """Setbacks for single edges."""
    parapet: Length = 0
    """Height of a wall round the edge."""
    survey: PlaneSurvey | None = None
    """Present while the plane is known only from height data. Delete it once the roof has been checked."""
    load_limit: Positive | None = None
    """The added load that the roof may carry, kg/m²."""
    framing: Framing = Framing.left_out()
    """Its rafters or purlins."""
    racking: RoofRacking | None = None
    """Keys of `[racking]` for this roof alone."""
    obstacle: tuple[Obstacle, ...] = ()
    """Things on the roof."""
    dormer: tuple[Dormer, ...] = ()
    """Dormers, which cast their shade."""
    walkway: tuple[Walkway, ...] = ()
    """Paths drawn by the designer."""
    keep_out: tuple[Shape, ...] = ()
    """Areas that take no modules."""
    remove: tuple[Point, ...] = ()
    """Leave out the module that covers each of these points."""
    pin_rows: tuple[Point, ...] = ()
    """Put the front edge of a row through each of these points."""

    @model_validator(mode="before")
    @classmethod
    def _nested_layout(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("layout"), dict):
            return {key: value for key, value in data.items() if key != "layout"} | data["layout"]
        return data

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.outline is None) == (self.file is None):
            raise ValueError("a roof needs an outline or a file. Give one of the two.")
        if self.shape != "plane" and not self.slope:
            raise ValueError(f"a {self.shape} roof needs a slope. Give it in degrees, as in slope = 35.")
        if self.facing is None and (self.shape in _ONE_FACING or (self.outline and self.slope and self.is_one_plane)):
            raise ValueError("a pitched roof needs a facing. Give its downhill azimuth, as in facing = 180.")
        if self.outline and not shapely.Polygon(self.outline, self.holes).is_valid:
            raise ValueError("a hole crosses the outline or another hole, or lies outside. Redraw it inside the roof.")
        return self

    @model_validator(mode="after")
    def _keys_of_its_shape(self) -> Self:
        for key, shape in (("teeth", "saw-tooth"), ("back_slope", "saw-tooth"), ("wall_height", "lean-to")):
            if key in self.model_fields_set and self.shape != shape:
                raise ValueError(f'{key} is for a {shape} roof. Write shape = "{shape}" if it is one.')
        if self.shape == "saw-tooth" and not self.teeth:
            raise ValueError("a saw-tooth roof needs the number of its bays. Give it, as in teeth = 5.")
        if self.shape == "saw-tooth" and self.back_slope <= self.slope:
            raise ValueError("back_slope is that of the steeper faces. Give the gentler as slope, with its facing.")
        if self.shape == "lean-to" and self.wall_height is None:
            raise ValueError("a lean-to needs wall_height: how far the wall rises above its top edge, or 0.")
        if self.dormer and self.parapet and self.is_one_plane:
            raise ValueError("a plane with a parapet can have no dormers. Type the parapet as obstacles.")
        return self

    @property
    def is_one_plane(self) -> bool:
        return self.shape in ("plane", "lean-to")

    @field_validator("shape", mode="before")
    @classmethod
    def _hyphenated(cls, value: Any) -> Any:
        spellings = {"sawtooth": "saw-tooth", "leanto": "lean-to", "hipped": "hip", "gabled": "gable"}
        return spellings.get(re.sub(r"[\s_-]", "", value.lower()), value) if isinstance(value, str) else value
