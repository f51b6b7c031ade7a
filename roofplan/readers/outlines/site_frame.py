"""One local frame for all of a site's outlines, the location that follows from it, and the limits on size."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Polygon

from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.placing import Selection, frame_round, unwrapped
from roofplan.readers.outlines.surroundings import mixed_frames
from roofplan.site.errors import InputError
from roofplan.site.frame import DrawingFrame, GeoFrame, metres_apart
from roofplan.site.limits import MAX_OUTLINE_VERTICES, MAX_ROOF_AREA_M2, MAX_SITE_SPAN_M
from roofplan.site.model import Location, Site

_SAME_PLACE_M = 25_000


def find_geo_frame(site: Site, selections: Sequence[Selection]) -> GeoFrame | None:
    """The origin is the middle of the roofs read. Where roofs are typed, it is the stated location."""
    on_earth = [selection for selection in selections if selection.reference.crs]
    if on_earth and len(on_earth) < len(selections):
        raise mixed_frames(next(selection.file for selection in selections if not selection.reference.crs))
    stated = None
    if site.location and site.location.longitude is not None:
        stated = GeoFrame(site.location.longitude, site.location.latitude)
    if not on_earth:
        return None if selections else stated
    points = np.vstack([selection.boxes.reshape(-1, 2) for selection in on_earth])
    points = points[~np.isnan(points[:, 0])]
    if any(roof.file is None for roof in site.roof):
        if stated is None:
            raise mixed_frames(on_earth[0].file)
        points = np.vstack([points, [stated.longitude, stated.latitude]])
    elif len(points):
        stated = frame_round(points)
    else:
        return GeoFrame(0, 0)  # no feature has a geometry, which is reported when they are read
    points = unwrapped(points)
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    middle = (south + north) / 2
    span = metres_apart(np.array([[west, middle], [west, south]]), np.array([[east, middle], [west, north]])).max()
    if span > MAX_SITE_SPAN_M:
        file = on_earth[0].file
        widest = np.nanmax(np.ptp(on_earth[0].boxes, axis=1), initial=0)
        hint = " If the coordinates are not degrees, pass --units m." if widest > 0.1 and not file.crs_is_stated else ""
        raise _too_wide(file.path, float(span), hint)
    return stated


def find_drawing_frame(site: Site, selections: Sequence[Selection], geo: GeoFrame | None) -> DrawingFrame | None:
    drawings = [selection.reference for selection in selections if selection.file.format == "DXF"]
    if len({reference.north for reference in drawings}) > 1:
        raise InputError(site.place("roof"), "the roofs' drawings differ in north.", "Give each the same north.")
    return drawings[0].drawing(geo) if drawings else None


def find_location(site: Site, geo: GeoFrame, longitude: float | None, notes: ReadingNotes) -> Location:
    """The stated location, completed from the georeference."""
    if site.location:
        longitude = site.location.longitude
    latitude = site.location.latitude if site.location else geo.latitude
    location = Location(latitude=latitude, longitude=geo.longitude if longitude is None else longitude)
    if (location.longitude, latitude) == (geo.longitude, geo.latitude):
        return location
    apart = metres_apart(np.array([location.longitude, latitude]), np.array([geo.longitude, geo.latitude]))
    if apart > _SAME_PLACE_M:
        message = (
            f"The stated location is used, but it is {apart / 1000:,.0f} km from the outlines, "
            f"which are at latitude {geo.latitude:.4f}, longitude {geo.longitude:.4f}."
        )
        notes.add("location-differs", "warning", message, "Leave out [location], --lat and --lon to use the file's.")
    return location


def check_sizes(site: Site, roofs: dict[str, Polygon]) -> None:
    """Refuse roofs, by name, that are past the limits."""
    if not roofs:
        return
    place = site.place("roof" if site.origin.path and site.origin.path != site.roof[0].file else "")
    hint = " If the drawing is not in those units, pass --units." if any(roof.file for roof in site.roof) else ""
    wests, souths, easts, norths = zip(*(polygon.bounds for polygon in roofs.values()), strict=True)
    if (span := max(max(easts) - min(wests), max(norths) - min(souths))) > MAX_SITE_SPAN_M:
        raise _too_wide(place, span, hint or " Typed corners are in metres.")
    for name, polygon in roofs.items():
        if polygon.area > MAX_ROOF_AREA_M2:
            cause = f"'{name}' covers {polygon.area:,.0f} m²; the limit is {MAX_ROOF_AREA_M2:,}."
            raise InputError(place, cause, hint.strip() or "Give the corners in metres.")
        if (count := shapely.get_num_coordinates(polygon)) > MAX_OUTLINE_VERTICES:
            raise InputError(
                place, f"'{name}' has {count:,} corners; the limit is {MAX_OUTLINE_VERTICES:,}.", "Simplify it."
            )


def _too_wide(place: object, span: float, hint: str) -> InputError:
    cause = f"the outlines span {span / 1000:,.1f} km; one site is at most {MAX_SITE_SPAN_M / 1000:g} km across."
    return InputError(place, cause, f"Pick some with --feature ID, or run `roofplan batch` on the file.{hint}")
