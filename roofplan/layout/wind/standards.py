"""How wide each standard makes its zones. docs/mounting.md gives the standing of each figure. Lengths are metres."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from roofplan.site.tables.roofs.racking import WindStandardName
from roofplan.site.units import METRES_PER_UNIT

_ASCE_LEAST_WIDTH_M = 3 * METRES_PER_UNIT["ft"]
_ASCE_STEEPEST_AT_EAVE_HEIGHT_DEG = 10


@dataclass(frozen=True)
class RoofHeights:
    """Above the ground."""

    eave: float
    top: float
    parapet: float
    slope: float
    """Of the steepest plane, in degrees."""

    @property
    def mean(self) -> float:
        return (self.eave + self.top) / 2


@dataclass(frozen=True)
class ZoneSizes:
    """Of the zones along one edge."""

    edge_width: float
    corner_length: float
    corner_width: float


class WindStandard(ABC):
    title: str
    flat_slope: float
    """Degrees up to which a ridge or a hip makes no zone."""

    @abstractmethod
    def height(self, roof: RoofHeights) -> float:
        """The standard's h."""

    @abstractmethod
    def sizes(self, height: float, *, short_side: float, frontage: float, slope: float) -> ZoneSizes:
        """`frontage` is the building's width along the edge, which is across a wind that blows onto it."""


class Asce710(WindStandard):
    """Components and cladding: a = min(0.4 h, a tenth of the short side), but at least 4 % of that side and 3 ft."""

    title = "ASCE 7-10"
    flat_slope = 7

    def height(self, roof: RoofHeights) -> float:
        return roof.eave if roof.slope <= _ASCE_STEEPEST_AT_EAVE_HEIGHT_DEG else roof.mean

    def sizes(self, height: float, *, short_side: float, frontage: float, slope: float) -> ZoneSizes:
        width = max(min(0.4 * height, 0.1 * short_side), 0.04 * short_side, _ASCE_LEAST_WIDTH_M)
        return ZoneSizes(width, width, width)


class Asce716(Asce710):
    """A flat roof has an edge 0.6 h deep, and L-shaped corners 0.6 h long and 0.2 h deep."""

    title = "ASCE 7-16"

    def sizes(self, height: float, *, short_side: float, frontage: float, slope: float) -> ZoneSizes:
        if slope > self.flat_slope:
            return super().sizes(height, short_side=short_side, frontage=frontage, slope=slope)
        return ZoneSizes(edge_width=0.6 * height, corner_length=0.6 * height, corner_width=0.2 * height)


class En1991(WindStandard):
    """With e = min(frontage, 2 h), the edge is e/10 deep and a corner e/4 long."""

    title = "EN 1991-1-4"
    flat_slope = 5

    def height(self, roof: RoofHeights) -> float:
        return roof.top + roof.parapet

    def sizes(self, height: float, *, short_side: float, frontage: float, slope: float) -> ZoneSizes:
        scale = min(frontage, 2 * height)
        return ZoneSizes(edge_width=scale / 10, corner_length=scale / 4, corner_width=scale / 10)


class As1170(WindStandard):
    """a = min(h, a fifth of each side)."""

    title = "AS/NZS 1170.2"
    flat_slope = 10

    def height(self, roof: RoofHeights) -> float:
        return roof.mean

    def sizes(self, height: float, *, short_side: float, frontage: float, slope: float) -> ZoneSizes:
        width = min(height, 0.2 * short_side)
        return ZoneSizes(width, width, width)


STANDARDS: dict[WindStandardName, WindStandard] = {
    "asce-7-10": Asce710(),
    "asce-7-16": Asce716(),
    "en-1991": En1991(),
    "as-1170": As1170(),
}
