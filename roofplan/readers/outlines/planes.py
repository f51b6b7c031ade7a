"""A roof entry's features as roof planes, each with its slope, facing and level."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from roofplan.readers.outlines.azimuths import AzimuthError, with_zero_settled
from roofplan.readers.outlines.feature import CITY_MODELS, Census, Feature, as_text, ring_area
from roofplan.readers.outlines.notes import ReadingNotes, names_text
from roofplan.readers.outlines.placing import Piece, Selection
from roofplan.readers.outlines.properties import (
    OFTEN_PERCENT,
    USUAL_NAMES,
    Quantity,
    number_in,
    pitch_lookalikes,
    source_of,
    value_of,
)
from roofplan.readers.outlines.roles import is_land, role_in
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats, GeoFrame
from roofplan.site.tables.roofs.roof import Roof
from roofplan.site.tables.sources import PropertyNames

_DRAINAGE_FALL_DEG = 3
"""A measured slope below this is a flat roof's fall."""
_WALL_DEG = 85
_OFF_PLANE_M = 0.1
_SLIVER_M2 = 0.01
_ARROWHEAD_M2 = 0.1
_NARROWEST_M = 1.0
_LEAST_RIM_M = 0.005
_BUILDING_M2 = 20
_OSM_SHAPES = {"gabled": "gable", "hipped": "hip"}
_GIVE_SLOPE = "Give slope and facing in a [[roof]] entry with feature = [ID], or as properties."


@dataclass
class FilePlane:
    """One roof-to-be. `keys` are the roof keys that the file supplies."""

    feature: Feature
    polygon: Polygon
    keys: dict[str, Any] = field(default_factory=dict)
    altitude: float | None = None
    """Of its lowest point, on the file's datum."""
    is_measured: bool = False
    """Whether its facing comes from the heights of its corners."""


def read_planes(selection: Selection, entry: Roof, geo: GeoFrame | None, notes: ReadingNotes) -> list[FilePlane]:
    """Every plane of the selection. A bad feature is an error if it was named or if none is good."""
    planes = []
    faults = []
    file = selection.file.path.name
    for feature in selection.features:
        try:
            planes += _PlaneReader(selection, entry, feature, notes).planes(geo)
        except InputError as error:
            if entry.feature or isinstance(error, AzimuthError):
                raise
            faults.append(error)
            notes.about(
                file, feature.id, Finding("outline-left-out", "warning", f"left out: {error.cause}", error.remedy)
            )
    if faults and not planes:
        raise faults[0]
    sliver = min(_SLIVER_M2, 1e-4 * max((plane.polygon.area for plane in planes), default=0))
    for plane in planes:
        if entry.min_area <= plane.polygon.area < sliver:
            notes.about(
                file, plane.feature.id, Finding("sliver", "info", f"a sliver under {_SLIVER_M2} m² is left out.")
            )
    kept = [plane for plane in planes if plane.polygon.area >= max(sliver, entry.min_area)]
    if not kept:
        cause = f"no outline reaches min_area, {entry.min_area:g} m²." if planes else "it holds only upright faces."
        raise InputError(selection.file.path, cause, "Lower min_area." if planes else "Export the roof surfaces.")
    return kept


def _has_slopes(census: Census, names: PropertyNames) -> bool:
    """Whether the file sets out to give slopes. In OpenStreetMap, a few buildings have one and the rest never do."""
    return bool(names.slope or census.properties.intersection(USUAL_NAMES["slope"]) - {"roof:angle"})


def fit_plane(points: Floats) -> tuple[float, float, float]:
    """The slope and downhill azimuth, in degrees, of the best plane through `points`, and the worst miss in z."""
    centred = points - points.mean(axis=0)
    gradient = np.linalg.lstsq(centred[:, :2], centred[:, 2], rcond=None)[0]
    miss = float(abs(centred[:, :2] @ gradient - centred[:, 2]).max())
    return math.degrees(math.atan(math.hypot(*gradient))), math.degrees(math.atan2(*-gradient)) % 360, miss


def measured_top(shell: Floats, part: Polygon, datum: float) -> dict[str, float]:
    """The keys of a neighbour that stands on `part`, under the modelled surface with these corners."""
    slope, facing, _ = fit_plane(shell)
    downhill = np.array([math.sin(math.radians(facing)), math.cos(math.radians(facing))])
    middle = shell.mean(axis=0)
    uphill_m = ((middle[:2] - shapely.get_coordinates(part)) @ downhill).max()
    keys = {"height": round(float(middle[2] + uphill_m * math.tan(math.radians(slope))) - datum, 3)}
    return keys | {"slope": round(slope, 2), "facing": round(facing, 2) % 360} if round(slope, 2) else keys


@dataclass(frozen=True)
class _PlaneReader:
    selection: Selection
    entry: Roof
    feature: Feature
    notes: ReadingNotes

    @property
    def _is_on_a_plan(self) -> bool:
        return self.selection.file.format == "DXF" and not self.feature.is_modelled

    def planes(self, geo: GeoFrame | None) -> list[FilePlane]:
        pieces = self.selection.pieces(self.feature, geo, self.notes)
        if is_land(self.feature, self.selection.file.census) or self.feature.properties.get("building") == "no":
            self._say("not-a-building", "laid out as a roof, although its tags say that it is not a building.")
        try:
            planes = [self._plane(piece) for piece in pieces]
        except ValueError as error:
            remedy = "Correct the file, or give the value in the site file or with --set roof.KEY=VALUE."
            raise InputError(self.selection.place(self.feature), f"{error}.", remedy) from None
        return [plane for plane in planes if plane.keys.get("slope", 0) < _WALL_DEG]

    def _plane(self, piece: Piece) -> FilePlane:
        plane = FilePlane(self.feature, self._without_arrows(piece.polygon))
        typed = self.entry.model_fields_set
        has_z = piece.shell.shape[1] == 3 and bool(piece.shell[:, 2].any())
        if "slope" not in typed:
            if (slope := self._property("slope")) is not None:
                plane.keys["slope"] = slope
            elif has_z:
                plane.keys |= self._measured(piece.shell)
            else:
                self._warn_if_pitched(piece.polygon)
            if "slope" not in plane.keys and not self.feature.is_modelled:
                self._name_unused_properties()
        if plane.keys.get("slope", self.entry.slope) and self.entry.shape == "plane":
            self._face(plane, piece.shell if has_z else None)
        reads_height = "height" not in typed or self.entry.properties.height
        height = self._property("height") if reads_height else None
        if height is not None:
            plane.keys["height"] = height
        elif "height" not in typed:
            plane.altitude = float(piece.shell[:, 2].min()) if has_z else self._property("lowest")
        self._remark_on_inner_lines(plane.polygon)
        return plane

    def _face(self, plane: FilePlane, shell: Floats | None) -> None:
        """Settle which way a pitched plane falls."""
        typed = self.entry.model_fields_set
        tags = self.feature.properties
        shape = _OSM_SHAPES.get(as_text(tags.get("roof:shape")))
        if "facing" in typed:
            plane.keys.pop("facing", None)
        elif shape and "shape" not in typed:
            plane.keys["shape"] = shape
            self._say("roof-shape", f"laid out as a {shape} roof, by its tag, with the ridge along the longer side.")
        elif (facing := self._property("facing")) is not None:
            plane.keys["facing"] = facing
        elif shell is not None and (measured := self._measured(shell)):
            plane.keys["facing"] = measured["facing"]
            plane.is_measured = True
        elif 0 < plane.keys.get("slope", 0) < _DRAINAGE_FALL_DEG:
            del plane.keys["slope"]
            self._say("slope-assumed", f"taken as flat: the slope is under {_DRAINAGE_FALL_DEG}° and has no facing.")
        else:
            raise ValueError("it has a slope but no facing, the azimuth that it falls towards")

    def _measured(self, shell: Floats) -> dict[str, float]:
        slope, facing, miss = fit_plane(shell)
        is_model = self.feature.is_modelled
        if miss > _OFF_PLANE_M and not is_model:
            self._say("slope-assumed", "taken as flat: the heights of the corners lie in no one plane.", _GIVE_SLOPE)
            return {}
        if slope < _DRAINAGE_FALL_DEG:
            return {}
        if not is_model:
            remedy = "If those are heights of the ground, pass --set roof.slope=0."
            self._say("slope-measured", "slope and facing are worked out from the heights of the corners.", remedy)
        return {"slope": round(slope, 2), "facing": round(facing, 2) % 360}

    def _warn_if_pitched(self, polygon: Polygon) -> None:
        tags = self.feature.properties
        names = self.entry.properties
        lowest, highest = value_of("lowest", self.feature, names), value_of("highest", self.feature, names)
        if lowest is not None and highest is not None:
            width = 2 * shapely.maximum_inscribed_circle(polygon).length
            if highest - lowest > max(_OFF_PLANE_M, width * math.tan(math.radians(_DRAINAGE_FALL_DEG))):
                message = (
                    "taken as flat, so the module count there is not to be trusted. The lowest and highest "
                    "altitudes show a pitch, but the file does not say which way it falls."
                )
                self._say("slope-assumed", message, _GIVE_SLOPE)
        elif source_of("facing", self.feature, names) or _has_slopes(self.selection.file.census, names):
            self._say("slope-assumed", "taken as flat: its slope property is empty or missing.", _GIVE_SLOPE)
        elif as_text(tags.get("roof:shape")).lower() not in ("", "flat"):
            self._say("slope-assumed", "taken as flat: tagged as pitched, but with no roof:angle.", _GIVE_SLOPE)

    def _name_unused_properties(self) -> None:
        if keys := pitch_lookalikes(self.feature):
            message = f"taken as flat, without using {names_text([repr(key) for key in keys])}, which may show a pitch."
            remedy = "To use them, pass --set roof.properties.slope=NAME and --set roof.properties.facing=NAME."
            self._say("properties-unused", message, f"{remedy} If it is flat, pass --set roof.slope=0.")

    def _without_arrows(self, polygon: Polygon) -> Polygon:
        """A roof plan shows its falls with arrows, whose heads would otherwise be holes with a setback round each."""
        holes = [Polygon(ring) for ring in polygon.interiors] if self._is_on_a_plan else []
        kept = [hole.exterior for hole in holes if len(hole.exterior.coords) > 4 or hole.area > _ARROWHEAD_M2]
        if len(kept) == len(holes):
            return polygon
        arrows = Finding(
            "arrowheads", "info", f"triangles under {_ARROWHEAD_M2} m² are taken as arrowheads, not holes."
        )
        self.notes.about(self.selection.file.path.name, self.feature.id, arrows)
        return Polygon(polygon.exterior, kept)

    def _remark_on_inner_lines(self, polygon: Polygon) -> None:
        rim = self.feature.rim * self.selection.reference.metres_per_unit
        if rim >= _LEAST_RIM_M:
            remedy = "If the inner is a parapet's, give parapet, and a setback that clears it."
            self._say("double-edge", f"a second line runs {rim:.2f} m inside the edge; the outer is taken.", remedy)
        if polygon.interiors and polygon.buffer(-_NARROWEST_M / 2).is_empty:
            remedy = (
                "If the inner line is a parapet's, pick that outline with --feature; `roofplan inspect` gives its id."
            )
            self._say("only-a-rim", f"its holes leave only a rim under {_NARROWEST_M:g} m wide.", remedy)
        elif self._is_on_a_plan:
            self._remark_on_holes()
        for remark in self.feature.remarks:
            if remark.code == "slope-assumed" and "slope" in self.entry.model_fields_set:
                continue
            self.notes.about(self.selection.file.path.name, self.feature.id, remark)

    def _remark_on_holes(self) -> None:
        """A hole as large as a building may be the roof itself, drawn on one layer with its plot."""
        gross, *holes = (
            ring_area(ring) * self.selection.reference.metres_per_unit**2 for ring in self.feature.parts[0]
        )
        if max(holes, default=0) <= _ARROWHEAD_M2:
            return
        is_doubtful = sum(holes) > gross / 2 or (max(holes) > _BUILDING_M2 and role_in(self.feature.layer) != "roof")
        message = (
            f"the outlines inside are taken as holes, the largest of {max(holes):,.1f} m²."
            if is_doubtful
            else "the outlines inside are taken as holes."
        )
        remedy = "If the outer one is a plot or a sheet's border, pick the roof with --feature; see `inspect --all`."
        finding = Finding("holes", "warning" if is_doubtful else "info", message, remedy)
        self.notes.about(self.selection.file.path.name, self.feature.id, finding)

    def _property(self, quantity: Quantity) -> float | None:
        if self.selection.file.format in CITY_MODELS and not getattr(self.entry.properties, quantity, None):
            return None  # its attributes describe the whole building, and each surface is measured
        names = self.entry.properties
        if quantity == "facing":
            names = with_zero_settled(self.selection.file, self.feature, names, self.notes)
        value = value_of(quantity, self.feature, names)
        if value is not None and quantity != "lowest":
            key = source_of(quantity, self.feature, self.entry.properties)
            message = f"{self.selection.file.path.name}: the roofs' {quantity} is read from the property '{key}'."
            self.notes.add("property-used", "info", message)
            if value and key in OFTEN_PERCENT and not names.slope and number_in(self.feature.properties[key]):
                message = f"{self.selection.file.path.name}: '{key}' is taken as degrees, though it may be per cent."
                remedy = f"For per cent, write the values as 30%. For degrees, pass --set roof.properties.slope={key}."
                self.notes.add("slope-unit", "warning", message, remedy)
        return value

    def _say(self, code: str, message: str, remedy: str = "") -> None:
        self.notes.about(self.selection.file.path.name, self.feature.id, Finding(code, "warning", message, remedy))
