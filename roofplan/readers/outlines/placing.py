"""Features of a file, brought into the site's local frame as valid polygons."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely import Polygon

from roofplan.readers.outlines.feature import Feature, OutlineFile
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.reference import Reference, off_earth_remedy
from roofplan.readers.outlines.repair import CrossingError, covering, mend
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats, GeoFrame

_REDRAW = "Redraw it, or export it again."


@dataclass(frozen=True)
class Piece:
    """One polygon of a feature, in local metres."""

    polygon: Polygon
    shell: Floats
    """The corners as the file has them, with their z if it gives one."""


@dataclass(frozen=True)
class Selection:
    """Some features of a file, and what their coordinates mean."""

    file: OutlineFile
    features: Sequence[Feature]
    reference: Reference

    @cached_property
    def boxes(self) -> Floats:
        """Two opposite corners round each feature, in degrees or local metres. NaN where it has no place."""
        boxes = np.full((len(self.features), 2, 2), np.nan)
        faults = []
        for index, feature in enumerate(self.features):
            if feature.parts:
                try:
                    points = self.reference.to_common(feature, np.vstack([part[0][:, :2] for part in feature.parts]))
                except ValueError as error:
                    faults.append(InputError(self.place(feature), f"{error}.", off_earth_remedy(self.file, feature)))
                    continue
                points = unwrapped(points) if self.reference.crs else points
                boxes[index] = points.min(axis=0), points.max(axis=0)
        if faults and np.isnan(boxes).all():
            raise faults[0]
        return boxes

    def place(self, feature: Feature) -> str:
        return f"{self.file.path}, outline {feature.id}"

    def pieces(
        self, feature: Feature, geo: GeoFrame | None, notes: ReadingNotes, *, generous: bool = False
    ) -> list[Piece]:
        """The feature's polygons. If `generous`, one that cannot be mended is taken at its widest."""
        if feature.error:
            raise InputError(self.place(feature), f"{feature.error}.", _REDRAW)
        pieces = []
        repairs = [*feature.repairs, *filter(None, [feature.doubt])]
        for part in feature.parts:
            try:
                rings = [self.reference.to_local(feature, ring, geo) for ring in part]
                if not all((abs(ring) < 1e8).all() for ring in rings):
                    raise ValueError("it lies too far from the origin")
                polygons, made = _mended(rings, generous)
            except CrossingError as error:
                cause = f"the outline crosses itself at {self._position(error.where, geo)}."
                raise InputError(self.place(feature), cause, "Put its corners in order round the edge.") from None
            except ValueError as error:
                raise InputError(self.place(feature), f"{error}.", _REDRAW) from None
            pieces += [Piece(polygon, rings[0]) for polygon in polygons]
            repairs += made
        if not pieces:
            raise InputError(
                self.place(feature), "it encloses no area.", "An outline needs three corners, not in line."
            )
        for repair in repairs:
            notes.about(self.file.path.name, feature.id, Finding("outline-repaired", "warning", f"{repair}."))
        return pieces

    def _position(self, xy: tuple[float, ...], geo: GeoFrame | None) -> str:
        point = np.array(xy)
        if geo and self.reference.crs:
            return "longitude {:.6f}, latitude {:.6f}".format(*geo.to_lonlat(point))
        return "({:.10g}, {:.10g})".format(*self.reference.drawing().to_drawing(point).round(3))


def unwrapped(lonlat: Floats) -> Floats:
    """The points with longitudes near the first one's, so that nothing breaks at 180°."""
    longitudes = lonlat[:, 0].tolist()
    if max(longitudes) - min(longitudes) <= 180:
        return lonlat
    return lonlat - np.outer(np.round((lonlat[:, 0] - lonlat[0, 0]) / 360), (360, 0))


def frame_round(lonlat: Floats) -> GeoFrame:
    """The frame whose origin is the middle of the points."""
    points = unwrapped(lonlat)
    longitude, latitude = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
    return GeoFrame(round((longitude + 180) % 360 - 180, 7), round(latitude, 7))


def _mended(rings: list[Floats], generous: bool) -> tuple[list[Polygon], list[str]]:
    try:
        return mend(rings)
    except ValueError as error:
        if not generous:
            raise
        return covering(rings), [f"{error}, so all the area that it spans is taken"]
