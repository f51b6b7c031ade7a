"""One roof plane in three dimensions, with its settings and what stands on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from shapely import Polygon

from roofplan.layout.mounting import Mounting, mounting_for
from roofplan.layout.result import Solid
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.roofs.structure import is_spanned
from roofplan.layout.wind.result import WindZones
from roofplan.site.tables.roofs.racks import CrossPaths, RackSettings
from roofplan.site.tables.roofs.roof import Roof

FLAT_SLOPE = 3
"""Degrees below which a roof counts as flat."""
SLIVER_M2 = 0.01
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


@dataclass(frozen=True, eq=False)
class Surface:
    name: str
    roof: Roof
    """The site file's entry, which the planes worked out from it share."""
    settings: RackSettings
    plane: Plane
    outline: Polygon
    place: str
    """For error messages."""
    obstacles: tuple[Solid, ...] = ()
    keep_outs: tuple[Polygon, ...] = ()
    cut_levels: int | None = None
    """How deep the search of mixed orientations may go. Default: as deep as it can."""
    listed: int = 0
    """Its place among the planes as the site file lists them."""
    openings: tuple[Polygon, ...] = ()
    """The dormers that are cut out of it."""
    barred: str | None = None
    """Why it takes no modules, if it is there only to cast shade."""
    wind: WindZones | None = None

    @property
    def in_the_way(self) -> list[Solid]:
        """The obstacles that its modules cannot pass over."""
        return [solid for solid in self.obstacles if not is_spanned(solid, self.plane, self.settings.standoff)]

    @property
    def is_flat(self) -> bool:
        return self.plane.slope < FLAT_SLOPE

    @property
    def mounting(self) -> Mounting:
        return mounting_for(self.settings.mounting, roof_is_flat=self.is_flat)

    @property
    def area(self) -> float:
        return self.outline.area / float(self.plane.normal[2])

    @property
    def cross_paths(self) -> CrossPaths:
        """Under fire rules every path counts as a fire path."""
        return self.settings.cross_paths or ("never" if self.settings.rules.startswith("ifc") else "where-needed")

    @property
    def has_given_pitch(self) -> bool:
        return bool(self.settings.pitch or self.settings.gcr)


def planes_by_roof(roofs: Sequence[Roof], surfaces: Sequence[Surface]) -> list[tuple[Roof, list[Surface]]]:
    """Each of the site file's entries, with those of `surfaces` that were worked out from it."""
    planes: dict[int, list[Surface]] = {id(roof): [] for roof in roofs}
    for surface in surfaces:
        planes[id(surface.roof)].append(surface)
    return [(roof, planes[id(roof)]) for roof in roofs]


def compass_point(azimuth: float) -> str:
    return _POINTS[round(azimuth / 45) % 8]
