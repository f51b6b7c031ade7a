"""The ways to mount modules on a roof. Angles are in degrees, and azimuths are compass ones."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from roofplan.site.tables.roofs.racks import MountingName
from roofplan.solar.position import equator_azimuth

# Kelvins added to the NOCT of a flush module, by its gap to the roof in metres. After SAM's table, and never less
# than the 4 K of PVWatts' roof mount.
_STANDOFFS_M, _FLUSH_HEATING_K = (0, 0.025, 0.05, 0.1), (18, 11, 6, 4)
LEAST_TILT_DEG = 10  # below this, rain no longer cleans the modules
_MOST_USUAL_TILT_DEG = 30  # above this, wind load and row spacing cost more than the light gains


@dataclass(frozen=True)
class Facing:
    """The plane of array of some modules."""

    tilt: float
    azimuth: float


class Mounting(ABC):
    """What the layout, the yield, the drawings and the optimiser ask of a kind of rack."""

    name: MountingName
    is_raised = True
    """Whether the modules stand at a tilt of their own, and so cast shade."""
    faces = 1
    """The directions in which one rack faces. Each has strings of its own."""
    tilt_is_from_roof = False
    """Whether `tilt` is measured from the roof surface, not from the horizontal."""
    usual_pattern: Literal["rows", "grid"] = "rows"
    search_tilts: tuple[float, ...] = ()
    """What the optimiser tries on a roof."""
    ground_search_tilts: tuple[float, ...] = ()
    """And with no roof, where wind and row spacing do not hold the tilt down."""

    def __reduce__(self) -> tuple[object, ...]:
        """There is one of each, in any process."""
        return mounting_for, (self.name,)

    @abstractmethod
    def tilt(self, stated: float | None, *, latitude: float, roof_slope: float) -> float:
        """The tilt to build."""

    def lean(self, tilt: float, *, slope_across_rows: float) -> float:
        """The modules' angle from the roof surface. Negative when they are flatter than the roof."""
        return tilt if self.tilt_is_from_roof else round(tilt - slope_across_rows, 9)

    def ideal_azimuth(self, latitude: float) -> float:
        return equator_azimuth(latitude)

    def row_azimuth(self, stated: float) -> float:
        """The way that rows face, for the azimuth that the site file gives."""
        return stated % 360

    def face_azimuths(self, azimuth: float) -> list[float]:
        return [(azimuth + 180 * face) % 360 for face in range(self.faces)]

    def sheltered_depth(self, slant: float, lean: float) -> float:
        """Metres of the rack's own depth that lie behind its highest edge, and so under its shadow already."""
        return (self.faces - 1) * slant * math.cos(math.radians(lean))

    def heating_k(self, standoff: float) -> float:
        """How much hotter than on an open rack the cells run, `standoff` metres above the roof."""
        return 0.0

    def open_facings(self, tilt: float | None, azimuth: float | str, *, latitude: float) -> list[Facing]:
        """The planes of an array on no particular roof, from the keys of `[layout]`."""
        built = self.tilt(tilt, latitude=latitude, roof_slope=_latitude_tilt(latitude) if tilt is None else tilt)
        first = self.ideal_azimuth(latitude) if isinstance(azimuth, str) else azimuth
        return [Facing(built, face) for face in self.face_azimuths(first)]


class Flush(Mounting):
    """Parallel to the roof, on rails."""

    name = "flush"
    is_raised = False
    usual_pattern = "grid"

    def tilt(self, stated: float | None, *, latitude: float, roof_slope: float) -> float:
        return roof_slope

    def lean(self, tilt: float, *, slope_across_rows: float) -> float:
        return 0

    def heating_k(self, standoff: float) -> float:
        return float(np.interp(standoff, _STANDOFFS_M, _FLUSH_HEATING_K))


class Tilted(Mounting):
    """Rows that all face one way."""

    name = "tilted"
    search_tilts = (10.0, 20.0, 30.0, 40.0)
    ground_search_tilts = (*search_tilts, 50.0, 60.0)

    def tilt(self, stated: float | None, *, latitude: float, roof_slope: float) -> float:
        return _latitude_tilt(latitude) if stated is None else stated


class EastWest(Mounting):
    """Rows back to back."""

    name = "east-west"
    faces = 2
    tilt_is_from_roof = True
    search_tilts = ground_search_tilts = (float(LEAST_TILT_DEG),)

    def tilt(self, stated: float | None, *, latitude: float, roof_slope: float) -> float:
        return LEAST_TILT_DEG if stated is None else stated

    def ideal_azimuth(self, latitude: float) -> float:
        return 90.0

    def row_azimuth(self, stated: float) -> float:
        """A rack with two faces is named by either of them, or by its ridge."""
        return 90 + (stated - 45) % 90 - 45


FLUSH, TILTED, EAST_WEST = Flush(), Tilted(), EastWest()
MOUNTINGS: dict[MountingName, Mounting] = {mounting.name: mounting for mounting in (TILTED, FLUSH, EAST_WEST)}


def mounting_for(name: MountingName | None, *, roof_is_flat: bool = True) -> Mounting:
    """The mounting that the site file names, or else the usual one for such a roof."""
    if name is not None:
        return MOUNTINGS[name]
    return TILTED if roof_is_flat else FLUSH


def _latitude_tilt(latitude: float) -> float:
    return min(max(abs(latitude), LEAST_TILT_DEG), _MOST_USUAL_TILT_DEG)
