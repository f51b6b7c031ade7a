"""What a layout is. Shapes are as seen from above, in the site's frame; areas are of the true surface."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from shapely import Polygon, STRtree
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints, Mask, ModuleLight, Modules
from roofplan.layout.mounting import Mounting
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.wind.result import INTERIOR, WindZones
from roofplan.site.findings import Assumption, Finding
from roofplan.site.frame import Floats
from roofplan.site.tables.parts.module import Module
from roofplan.site.tables.roofs.racking import Framing, RoofRacking
from roofplan.site.tables.roofs.racks import CrossPaths
from roofplan.solar.spacing import DesignSun


@dataclass(frozen=True, eq=False)
class Solid:
    """An upright prism: an obstacle, a tree or a neighbour."""

    name: str
    kind: str
    outline: Polygon
    top: float
    """The z of its top."""
    clearance: float = 0.0
    sloping_top: Plane | None = None
    """`top` is then the z of its highest corner."""

    def top_at(self, xy: Floats) -> Floats:
        return self.sloping_top.z_at(xy) if self.sloping_top else np.full(xy.shape[:-1], self.top)


@dataclass(frozen=True)
class Rack:
    """One row's cross-section. Lengths are in metres, along or square to the roof surface."""

    mounting: Mounting
    orientation: Literal["landscape", "portrait", "mixed"]
    tilt: float
    """From the horizontal; for east-west racks, from the roof surface."""
    azimuth: float
    """The way the modules face; for east-west racks, the way the first face does."""
    row_azimuth: float
    """The way the rows face. It differs only for flush modules in rows that do not run along the eave."""
    modules_high: int
    along: float
    """A module's side along the row."""
    up: float
    """A module's side up the rack."""
    gap: float
    slant: float
    """The length of one face, up its slope."""
    depth: float
    """What the rack covers, front to back."""
    rise: float
    standoff: float
    pitch: float
    """The least front-to-front distance between rows."""
    sun: DesignSun | None = None
    lean: float = 0.0
    """Degrees from the roof surface. Negative when the rack is flatter than the roof, and so lifted at its front."""

    def at_pitch(self, pitch: float) -> "Rack":
        return replace(self, pitch=float(pitch))

    @property
    def modules_deep(self) -> int:
        """Modules in the cross-section."""
        return self.modules_high * self.mounting.faces

    @property
    def area_per_module(self) -> float:
        """The roof that one module takes in the middle of an array, m²."""
        return self.pitch * (self.along + self.gap) / self.modules_deep


Arrangement = Literal["any", "rows", "grid"]
"""Widest first: any at all, rows that run right across a plane, or one grid on each plane."""
ARRANGEMENTS: tuple[Arrangement, ...] = get_args(Arrangement)


@dataclass(frozen=True, eq=False)
class RoofLayout:
    """One roof plane: what was kept clear, and the rack that went on it."""

    name: str
    plane: Plane
    outline: Polygon
    area: float
    setback: float
    """The least setback of any edge."""
    parapet: float
    obstacles: tuple[Solid, ...]
    inside_setback: BaseGeometry
    shadows: BaseGeometry
    walkways: BaseGeometry
    keep_outs: BaseGeometry
    usable: BaseGeometry
    rack: Rack
    hours: tuple[float, float] | None
    """The shade-free solar hours, or None when a pitch or a ground cover ratio was given.

    Under `max_shade` they set only the pitch.
    """
    min_sun_altitude: float
    capacity: int
    """How many modules it holds in whole strings, before any target."""
    most_modules: Callable[[Arrangement], int | None]
    """What no such arrangement of this rack on this usable area can pass, if known. Worked out on request."""
    losses: dict[str, float] = field(default_factory=dict)
    """Square metres lost to setbacks, obstacles, keep_outs, walkways and shade, each counted once."""
    rule: str | None = None
    """The rule preset applied, in words."""
    ballast: float | None = None
    load_limit: float | None = None
    row_gap_area: Callable[[], float] = float
    """Square metres of the usable area between the rows and modules of a full roof, worked out on request."""
    on_grid: Callable[[], Modules] | None = None
    """The same rack at one pitch with its columns in line, worked out on request, where that may take its place."""
    is_on_grid: bool = False
    """Whether that has taken its place."""
    parapet_tops: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    """The parapet's top edges, shape (n, 2, 3)."""
    left_empty: str | None = None
    """Why the roof was passed over, if it was."""
    reason: str | None = None
    """Why it holds nothing, if it does."""
    min_run: int = 1
    unstrung: int = 0
    """Positions beyond `capacity`, which make no whole string."""
    of_roof: str = ""
    """The name of the roof that it is a plane of."""
    listed: int = 0
    """Its place among the planes as the site file lists them."""
    worked: int = 0
    """Its place in the order that planes are worked in, which follows from where they are."""
    max_shade: float | None = None
    """The most of its yearly light that a module may lose, where that replaces the shade keep-outs."""

    is_barred: bool = False
    """Whether it is there only to cast shade, as a dormer is."""
    covers: tuple[Polygon, ...] = ()
    """The roofs and neighbours that stand over part of it."""
    wind: WindZones | None = None
    framing: Framing = field(default_factory=Framing)
    racking: RoofRacking = field(default_factory=RoofRacking)
    islands: tuple[Polygon, ...] = ()
    """The parts into which its walkways cut it, if they do."""
    cross_paths: CrossPaths = "never"
    has_perimeter_path: bool = False
    """Whether its setback is a fire path too."""
    may_mix: bool = False
    """Whether both orientations were allowed together, even if `rack` has only one."""

    def but(self, **changes: object) -> "RoofLayout":
        """As `replace`, in a tenth of the time: a layout does this several times to each plane, edited or not."""
        assert changes.keys() <= vars(self).keys()
        changed = object.__new__(RoofLayout)
        vars(changed).update(vars(self), **changes)
        return changed

    @property
    def positions(self) -> int:
        """How many modules it has places for, in whole strings or not."""
        return self.capacity + self.unstrung

    @property
    def upper_bound(self) -> int:
        """No arrangement of this rack on this usable area has more positions."""
        return 0 if self.left_empty else self.most_modules("any") or 0

    @property
    def proven_most(self) -> Arrangement | None:
        """The widest kind of arrangement that is proven to have no more positions than this one."""
        if self.left_empty:
            return "any"
        for arrangement in ARRANGEMENTS:
            most = self.most_modules(arrangement)
            if most is not None and most <= self.positions:
                return arrangement
        return None

    @property
    def zone_ballasts(self) -> tuple[float | None, ...]:
        """The kilograms for a module in each wind zone. A zone with no figure takes the next milder one's."""
        masses = [self.ballast]
        for zone in (self.racking.edge, self.racking.corner):
            masses.append(masses[-1] if zone.ballast is None else zone.ballast)
        return tuple(masses)

    @property
    def shade_free_hours(self) -> tuple[float, float] | None:
        """The hours in which nothing at all shades a module, if any are promised."""
        return self.hours if self.max_shade is None else None

    @property
    def row_axes(self) -> Floats:
        """The unit vectors along the rows and across them, shape (2, 3)."""
        return self.plane.frame(self.rack.row_azimuth).axes

    @property
    def usable_area(self) -> float:
        return max(self.area - sum(self.losses.values()), 0)

    @property
    def footprint(self) -> float:
        """The roof area under one module, m²."""
        rack = self.rack
        return rack.along * rack.up * math.cos(math.radians(rack.lean))


@dataclass(frozen=True, eq=False)
class Layout:
    module: Module
    roofs: tuple[RoofLayout, ...]
    modules: Modules
    neighbours: tuple[Solid, ...] = ()
    target: int | None = None
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    lawful_capacity: int | None = None
    """What fits, where filling the roofs would call for wider setbacks than these."""
    unstrung: int = 0
    """Modules that were wanted and had a position, but would make no whole string."""
    light_meter: Callable[["Layout"], ModuleLight] | None = None

    @cached_property
    def light(self) -> ModuleLight:
        """Worked out on request, which may read the weather."""
        assert self.light_meter, "a packed site has one"
        return self.light_meter(self)

    @cached_property
    def outlines(self) -> STRtree:
        """Of the roofs, in their order."""
        return STRtree([roof.outline for roof in self.roofs])

    @cached_property
    def wind_zones(self) -> Ints:
        """The worst that each module is in."""
        zones = np.full(self.module_count, INTERIOR)
        for index, roof in enumerate(self.roofs):
            if roof.wind and (own := self.modules.roof == index).any():
                zones[own] = roof.wind.of_modules(self.modules.corners[own], roof.plane)
        return zones

    @property
    def has_shade_limit(self) -> bool:
        return any(roof.max_shade is not None for roof in self.roofs)

    @property
    def module_count(self) -> int:
        return len(self.modules)

    @property
    def kwp(self) -> float:
        return self.module_count * self.module.power / 1000

    @property
    def capacity(self) -> int:
        return self.lawful_capacity or sum(roof.capacity for roof in self.roofs)

    @property
    def fits(self) -> bool:
        return self.module_count >= (self.target or 1)

    def keeping(self, which: Mask | Ints) -> "Layout":
        """This layout with only some of its modules, numbered afresh."""
        modules = self.modules.take(which)
        return self if modules is self.modules else replace(self, modules=modules)

    def as_listed(self) -> "Layout":
        """With the roofs in the site file's order. The modules keep their numbers."""
        return self._reordered([roof.listed for roof in self.roofs])

    def as_worked(self) -> "Layout":
        """With the roofs in an order that the site file's cannot change, so that ties always break the same way."""
        return self._reordered([roof.worked for roof in self.roofs])

    def _reordered(self, ranks: list[int]) -> "Layout":
        if ranks == sorted(ranks):
            return self
        order = np.argsort(ranks)
        modules = replace(self.modules, roof=np.argsort(order)[self.modules.roof])
        return replace(self, roofs=tuple(self.roofs[index] for index in order), modules=modules)
