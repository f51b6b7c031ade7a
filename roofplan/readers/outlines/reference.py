"""What a file's coordinates mean: a place on the Earth, or a drawing's units and north."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from roofplan.readers.outlines.feature import CITY_MODELS, LONLAT, Feature, OutlineFile, ring_area
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.site.errors import InputError
from roofplan.site.frame import DrawingFrame, Floats, GeoFrame
from roofplan.site.tables.sources import OutlineSource
from roofplan.site.units import INSUNITS, METRES_PER_UNIT, unit_in_words, unit_named

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

_LIKELY_UNITS = ("m", "mm", "cm", "ft", "in")
_CREDIBLE_M2 = (4, 150_000)
_USUAL_M2 = (20, 30_000)
_WIDEST_IN_DEGREES = 0.05
_SET_ORDER = "--set roof.axis_order"
_AREA_MARGIN_DEG = 3
"""Countries use one grid zone some way past its edge."""
_SET_CRS = "--set roof.crs=EPSG:CODE"


@dataclass(frozen=True)
class Reference:
    """With a `crs`, coordinates lie on the Earth. Without, they are a drawing's."""

    crs: str | None = None
    units: str = "m"
    north: float = 0.0
    overrides_file: bool = False
    swaps_axes: bool = False

    def crs_of(self, feature: Feature) -> str | None:
        return self.crs if self.overrides_file or not self.crs else feature.crs or self.crs

    def to_common(self, feature: Feature, points: Floats) -> Floats:
        """Longitude and latitude, or else local metres. A ValueError says if the points are off the Earth."""
        if (crs := self.crs_of(feature)) is None:
            return self.drawing().to_local(points[:, [1, 0]] if self.swaps_axes else points)
        lonlat = self.in_system(feature, points)
        if crs != LONLAT:
            lonlat = np.stack(_to_lonlat(crs).transform(*lonlat.T), axis=-1)
        if not (abs(lonlat) <= (360, 90)).all():
            x, y = points[np.argmin((abs(lonlat) <= (360, 90)).all(axis=1)), :2]
            raise ValueError(f"({x:.10g}, {y:.10g}) is not a position in {crs_name(crs)}")
        return lonlat

    def in_system(self, feature: Feature, points: Floats) -> Floats:
        """East and north, in the units of the feature's coordinate system."""
        plan = points[:, [1, 0]] if self.swaps_axes else points[:, :2]
        return plan * self._grid_units(self.crs_of(feature) or LONLAT)

    def to_local(self, feature: Feature, points: Floats, geo: GeoFrame | None) -> Floats:
        """Local metres, to the micrometre. A third column is kept."""
        common = self.to_common(feature, points)
        plan = geo.to_local(common) if geo and self.crs else common
        return np.hstack([plan, points[:, 2:] * self.metres_per_unit]).round(6) + 0.0

    @property
    def is_planar(self) -> bool:
        """Whether the coordinates are lengths, not degrees."""
        return self.crs is None or crs_units(self.crs) is not None

    @property
    def metres_per_unit(self) -> float:
        return METRES_PER_UNIT[self.units]

    def drawing(self, geo: GeoFrame | None = None) -> DrawingFrame:
        """The way back to the file's coordinates. Over one site, a map grid is a turn and a scale."""
        code = INSUNITS[self.units]
        if self.crs is None or geo is None:
            return DrawingFrame(self.metres_per_unit, code, north=self.north)
        step = 100.0
        lonlat = geo.to_lonlat(np.array([[0, 0], [0, step]]))
        grid = np.stack(_to_lonlat(self.crs).transform(lonlat[:, 0], lonlat[:, 1], direction="INVERSE"), axis=-1)
        origin, ahead = grid / self._grid_units(self.crs)
        north = math.degrees(math.atan2(*(ahead - origin))) % 360
        return DrawingFrame(
            metres_per_unit=step / math.dist(ahead, origin),
            insunits=code,
            origin=(float(origin[0]), float(origin[1])),
            north=north,
        )

    def _grid_units(self, crs: str) -> float:
        """Units of the coordinate system in one unit of the file: a survey may be drawn in millimetres."""
        own = crs_units(crs)
        return METRES_PER_UNIT[self.units] / METRES_PER_UNIT[own] if own and crs == self.crs else 1.0


def find_reference(
    file: OutlineFile, entry: OutlineSource, features: Sequence[Feature], notes: ReadingNotes
) -> Reference:
    """What the coordinates of `features` mean, by the entry's keys, or else by the file."""
    if entry.axis_order and file.format == "DXF":
        raise InputError(file.path, "a drawing's axes have a fixed order.", "Leave out axis_order; north turns it.")
    if entry.up == "y" and file.format != "DXF":
        raise InputError(file.path, f"up applies to drawings, and this is {file.format}.", "Leave out the key up.")
    if file.format == "CSV" and file.order_is_doubtful and not (entry.axis_order or entry.units):
        cause = "these look like degrees, but nothing says whether latitude or longitude comes first."
        remedy = f"Put a header above them, lon,lat or lat,lon; or pass {_SET_ORDER}=lon-lat or lat-lon."
        raise InputError(file.path, cause, remedy)
    north_first = entry.axis_order in ("lat-lon", "north-east") if entry.axis_order else file.north_first
    return replace(_unswapped_reference(file, entry, features, notes), swaps_axes=north_first != file.north_first)


def _unswapped_reference(
    file: OutlineFile, entry: OutlineSource, features: Sequence[Feature], notes: ReadingNotes
) -> Reference:
    units = unit_named(entry.units) if entry.units else None
    if entry.units and not units:
        remedy = f"Pass --units with one of {', '.join(METRES_PER_UNIT)}."
        raise InputError(file.path, f"'{entry.units}' is not a unit.", remedy)
    stated = next((feature.crs for feature in features if feature.crs), file.crs if file.crs_is_stated else None)
    crs = entry.crs or stated or (None if units else file.crs)
    if not (crs or units or file.units) and file.format != "DXF" and look_like_degrees(features):
        order = "latitude, longitude" if entry.axis_order in ("lat-lon", "north-east") else "longitude, latitude"
        notes.add("degrees-assumed", "info", f"{file.path.name}: the coordinates are read as {order}.")
        crs = LONLAT
    if crs:
        return _on_earth(file, entry, crs, units)
    if entry.north is None and file.north:
        message = f"{file.path.name}: north is taken as up, but the header has it {file.north:g}° clockwise from there."
        notes.add("north-differs", "warning", message, f"If the header is right, pass --north {file.north:g}.")
    if not (units or file.units):
        if file.format == "DXF":
            raise InputError(file.path, "the drawing does not state its units.", _units_remedy(features))
        message = f"{file.path.name}: the coordinates are taken as metres, with y to true north."
        notes.add("units-assumed", "info", message, f"If they are not, pass --units, --north or {_SET_CRS}.")
    return Reference(None, units or file.units or "m", entry.north or 0.0)


def check_units(file: OutlineFile, reference: Reference, features: Sequence[Feature], notes: ReadingNotes) -> None:
    """Refuse units, taken from a header or assumed, that make the largest roof absurd."""
    area = 0 if reference.crs else _largest(features) * reference.metres_per_unit**2
    if not area or file.format in CITY_MODELS or _USUAL_M2[0] <= area <= _USUAL_M2[1]:
        return
    verdict = "small" if area < _USUAL_M2[0] else "large"
    basis = f"The {'header says' if file.units else 'units were taken as'} {unit_in_words(reference.units)}"
    remedy = f"{basis}. {_units_remedy(features)}"
    size = f"the largest outline is {_area_text(area)} m²"
    if not _CREDIBLE_M2[0] <= area <= _CREDIBLE_M2[1]:
        raise InputError(file.path, f"{size}, too {verdict} for a roof.", remedy)
    notes.add("units-doubtful", "warning", f"{file.path.name}: {size}, {verdict} for a roof.", remedy)


def look_like_degrees(features: Sequence[Feature]) -> bool:
    shells = [part[0][:, :2] for feature in features for part in feature.parts]
    return bool(shells) and all(
        (abs(shell) <= 180).all() and np.ptp(shell, axis=0).max() < _WIDEST_IN_DEGREES for shell in shells
    )


def off_earth_remedy(file: OutlineFile, feature: Feature) -> str:
    if all((abs(part[0][:, :2]) <= (90, 180)).all() for part in feature.parts) and look_like_degrees([feature]):
        return f"Longitude is read first. If latitude comes first, swap them, or pass {_SET_ORDER}=lat-lon."
    plain = "" if file.crs and file.crs_is_stated else ", or pass --units m if they are plain metres"
    return f"Name the file's coordinate system with {_SET_CRS}{plain}."


@lru_cache(maxsize=16)
def crs_name(crs: str) -> str:
    if crs == LONLAT:
        return "longitude and latitude (WGS 84)"
    source = _to_lonlat(crs).source_crs
    return source.name.removesuffix(" (with axis order normalized for visualization)") if source else crs


@lru_cache(maxsize=16)
def crs_units(crs: str) -> str | None:
    """The unit of a projected system's axes. None for degrees."""
    source = None if crs == LONLAT else _to_lonlat(crs).source_crs
    if source is None or not source.is_projected:
        return None
    metres = source.axis_info[0].unit_conversion_factor
    return min(METRES_PER_UNIT, key=lambda name: abs(METRES_PER_UNIT[name] - metres))


def is_in_degrees(crs: str) -> bool:
    try:
        return crs_units(crs) is None
    except (RuntimeError, ValueError):
        return False


def north_comes_first(crs: str) -> bool:
    """Whether the system's own definition has latitude or northing as its first axis."""
    return _system(crs).axis_info[0].direction == "north"


def is_in_area_of_use(crs: str, east: float, north: float) -> bool:
    if crs == LONLAT:
        return abs(east) <= 360 and abs(north) <= 90
    longitude, latitude = _to_lonlat(crs).transform(east, north)
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        return False
    if (area := _system(crs).area_of_use) is None:
        return True
    width = (area.east - area.west) % 360 or 360
    is_within = (longitude - area.west + 2 * _AREA_MARGIN_DEG) % 360 <= width + 4 * _AREA_MARGIN_DEG
    return is_within and area.south - _AREA_MARGIN_DEG <= latitude <= area.north + _AREA_MARGIN_DEG


@lru_cache(maxsize=16)
def _system(crs: str) -> "CRS":
    from pyproj import CRS

    return CRS.from_user_input(f"EPSG:{crs}" if crs.isdigit() else crs).to_2d()


@lru_cache(maxsize=16)
def _to_lonlat(crs: str) -> "Transformer":
    from pyproj import Transformer

    system = _system(crs)
    if not (system.is_projected or system.is_geographic):
        raise ValueError("not a map system")
    return Transformer.from_crs(system, LONLAT, always_xy=True)


def _on_earth(file: OutlineFile, entry: OutlineSource, crs: str, units: str | None) -> Reference:
    try:
        own = crs_units(crs)
    except (RuntimeError, ValueError):  # pyproj's errors are RuntimeErrors
        cause = f"the coordinate system {crs[:60]!r} is not known."
        raise InputError(file.path, cause, f"Give its EPSG code, with {_SET_CRS}.") from None
    is_drawing = bool(own) and not file.crs and file.format != "GeoPackage"
    if entry.north is not None or (units not in (None, own) and not is_drawing):
        flag = "north" if entry.north is not None else "units"
        cause = f"its coordinates are in {crs_name(crs)}, which fixes its {flag}."
        raise InputError(file.path, cause, f"Leave out --{flag}, or the key {flag}.")
    return Reference(crs, units or own or "m", overrides_file=bool(entry.crs))


def _largest(features: Sequence[Feature]) -> float:
    """The area of the largest outline. The planes of a model count as one."""
    areas = [(ring_area(part[0]), feature) for feature in features for part in feature.parts]
    modelled = sum(area for area, feature in areas if feature.is_modelled and not feature.is_hole)
    return max([modelled, *(area for area, _ in areas)])


def _area_text(area: float) -> str:
    return f"{area:,.0f}" if area >= 10 else f"{area:.2g}"


def _units_remedy(features: Sequence[Feature]) -> str:
    areas = {name: _largest(features) * METRES_PER_UNIT[name] ** 2 for name in _LIKELY_UNITS}
    fits = [f"--units {name} ({_area_text(area)} m²)" for name, area in areas.items() if _CREDIBLE_M2[0] <= area <= 1e6]
    return f"Say what it was drawn in: {' or '.join(fits)}." if fits else "Say what it was drawn in, as in --units m."
