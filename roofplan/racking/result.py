"""What carries the modules. Each plane has its own frame: x along the rows and y across them, from its datum."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Literal

import numpy as np

from roofplan.layout.modules import Ints, Mask
from roofplan.layout.result import RoofLayout
from roofplan.layout.roofs.plane import RowFrame
from roofplan.racking.cutting import Bar, cut_list
from roofplan.racking.framing import Members
from roofplan.racking.limits import Limits
from roofplan.site.findings import Assumption, Finding
from roofplan.site.frame import Floats

RailKind = Literal["rail", "base rail", "beam"]
SupportKind = Literal["roof fixing", "foot", "post", "connector"]
ClampKind = Literal["mid", "end", "under-module"]


@dataclass(frozen=True, eq=False)
class Stations:
    """Places along rails, in order of rail and then of distance."""

    rail: Ints
    along: Floats

    def __len__(self) -> int:
        return len(self.rail)

    def by_rail(self, rails: int) -> list[list[float]]:
        bounds = np.searchsorted(self.rail, np.arange(rails + 1)).tolist()
        along = self.along.tolist()
        return [along[first:last] for first, last in pairwise(bounds)]


@dataclass(frozen=True, eq=False)
class Supports(Stations):
    zone: Ints
    """The wind zone of the module that each is under, or nearest to."""
    needs_blocking: Mask
    """Whether the limits put it between two rafters or purlins."""
    is_obstructed: Mask
    """Whether they put it, as a post, on an obstacle."""

    @property
    def is_stray(self) -> Mask:
        return self.needs_blocking | self.is_obstructed


@dataclass(frozen=True, eq=False, kw_only=True)
class Rails:
    """One layer of parallel rails on one plane, as arrays. Distances are along the roof surface, in metres."""

    kind: RailKind
    frame: RowFrame
    axis: int
    """0 if they run along x, 1 along y."""
    across: Floats
    """Each one's other coordinate."""
    start: Floats
    end: Floats
    height: Floats
    """Of each one's start, square to the roof. A rail's is that of the modules' plane."""
    gradient: Floats
    """The rise for each metre along. Only the beams of a tilted structure have any."""
    module: Ints
    """The first that each carries, counted among the plane's own."""
    limits: Limits
    support_kind: SupportKind
    is_on_roof: bool
    """Whether its supports stand on the roof, and not on the layer below."""
    supports: Supports
    splices: Stations
    clamps: dict[ClampKind, Stations]
    is_spliced_soundly: bool
    """Whether the stock is long enough for every piece to have a support."""

    def __len__(self) -> int:
        return len(self.start)

    @property
    def stretch(self) -> Floats:
        """Each one's true length for a metre along the roof."""
        return np.hypot(1, self.gradient)

    @cached_property
    def ends(self) -> Stations:
        return Stations(np.repeat(np.arange(len(self)), 2), np.column_stack([self.start, self.end]).ravel())

    def heights(self, stations: Stations) -> Floats:
        rail = stations.rail
        return self.height[rail] + self.gradient[rail] * (stations.along - self.start[rail])

    def flat(self, stations: Stations) -> Floats:
        """As [x, y] in the plane's frame."""
        points = np.column_stack([stations.along, self.across[stations.rail]])
        return points[:, ::-1] if self.axis else points

    def on_rail(self, stations: Stations) -> Floats:
        """As [x, y, z] in the site's frame."""
        return self.frame.place(self.flat(stations), self.heights(stations))

    def on_roof(self, stations: Stations) -> Floats:
        """The points of the roof that lie square beneath."""
        return self.frame.place(self.flat(stations))

    @cached_property
    def pieces_mm(self) -> list[tuple[int, ...]]:
        """Each rail's pieces from its start, as they are cut."""
        joints = zip(self.start.tolist(), self.splices.by_rail(len(self)), self.end.tolist(), strict=True)
        return [
            tuple(round(1000 * stretch * (b - a)) for a, b in zip([start, *splices], [*splices, end], strict=True))
            for (start, splices, end), stretch in zip(joints, self.stretch.tolist(), strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Substructure:
    layers: tuple[Rails, ...]
    clamps_short_sides: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class PlaneRacking:
    roof: RoofLayout
    members: Members | None
    """None on a deck, or under ballast."""
    is_ballasted: bool
    limits: Limits
    """Of the modules' own rails."""
    longest_piece: float
    module_zones: Ints
    lay: Callable[[], Substructure]
    """Places every rail and support. A plain deck's findings do without, so it is called only on request."""

    @cached_property
    def _substructure(self) -> Substructure:
        return self.lay()

    def with_laid(self, substructure: Substructure) -> "PlaneRacking":
        return replace(self, lay=partial(replace, substructure))

    @property
    def layers(self) -> tuple[Rails, ...]:
        """The modules' own rails, and then any base rails or beams."""
        return self._substructure.layers

    @property
    def clamps_short_sides(self) -> bool:
        return self._substructure.clamps_short_sides

    @property
    def lowest(self) -> Rails:
        """The layer whose supports are the fixings."""
        return self.layers[-1]

    def support_names(self, rails: Rails) -> list[str]:
        """What each support is. A foot is the front or the back one of its face, or stands between those."""
        if rails.support_kind != "foot":
            return [rails.support_kind] * len(rails.supports)
        levels, level = np.unique(rails.heights(rails.supports).round(3), return_inverse=True)
        names = np.array(["front foot", *["middle foot"] * (len(levels) - 2), "back foot"])
        return list((names[::-1] if self.roof.rack.lean < 0 else names)[level].tolist())


@dataclass(frozen=True, eq=False)
class Racking:
    planes: tuple[PlaneRacking, ...]
    """Those that have modules."""
    stock_lengths: tuple[float, ...]
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @cached_property
    def bars(self) -> dict[str, tuple[Bar, ...]]:
        """The cut list of the "rail", which base rails share, and of any "beam"."""
        pieces: dict[str, list[int]] = {}
        for rails in self.layers:
            section = "beam" if rails.kind == "beam" else "rail"
            pieces.setdefault(section, []).extend(piece for each in rails.pieces_mm for piece in each)
        return {section: cut_list(lengths, self.stock_lengths) for section, lengths in pieces.items()}

    @property
    def layers(self) -> list[Rails]:
        return [rails for plane in self.planes for rails in plane.layers]

    def stock(self, section: str) -> Counter[float]:
        """How many to order of each length."""
        counts: Counter[float] = Counter()
        for bar in self.bars.get(section, ()):
            counts[bar.stock] += bar.count
        return counts
