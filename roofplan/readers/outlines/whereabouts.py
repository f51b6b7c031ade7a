"""Where a georeferenced file puts its outlines, and whether swapped axes may have put them there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from roofplan.readers.outlines.feature import Feature, OutlineFile
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.reference import Reference, crs_name, is_in_area_of_use, is_in_degrees
from roofplan.site.tables.sources import OutlineSource

_ORDER_UNFIXED = ("WKT", "CSV")


def say_where(
    file: OutlineFile, entry: OutlineSource, features: Sequence[Feature], reference: Reference, notes: ReadingNotes
) -> None:
    feature = next((feature for feature in features if feature.parts), None)
    if feature is None or (crs := reference.crs_of(feature)) is None:
        return
    if (place := _place(feature, reference)) is None:
        return  # reported when the outline is read
    message = f"{file.path.name} puts the site at {place}."
    x, y = reference.in_system(feature, feature.parts[0][0][:1])[0].tolist()
    if is_in_area_of_use(crs, x, y) and not _order_is_open(file, crs):
        notes.add("site-placed", "info", message)
        return
    other = _place(feature, replace(reference, swaps_axes=not reference.swaps_axes))
    north_first = file.north_first != reference.swaps_axes
    orders = ("lat-lon", "lon-lat") if is_in_degrees(crs) else ("north-east", "east-north")
    swap = f"If it is at {other}, pass --set roof.axis_order={orders[north_first]}."
    if not is_in_area_of_use(crs, x, y):
        remedy = swap if other and is_in_area_of_use(crs, y, x) else "Check the system; --set roof.crs replaces it."
        notes.add("site-placed", "warning", f"{message} That is outside the area of {crs_name(crs)}.", remedy)
    elif other and not entry.axis_order and is_in_area_of_use(crs, y, x):
        remedy = f"{swap} If it is right, axis_order={orders[not north_first]} says so."
        notes.add("site-placed", "warning", f"{message} The file leaves the order of its axes in doubt.", remedy)
    else:
        notes.add("site-placed", "info", message)


def _order_is_open(file: OutlineFile, crs: str) -> bool:
    return file.order_is_doubtful or (file.format in _ORDER_UNFIXED and not file.crs and is_in_degrees(crs))


def _place(feature: Feature, reference: Reference) -> str | None:
    try:
        longitude, latitude = reference.to_common(feature, np.asarray(feature.parts[0][0][:1]))[0].tolist()
    except ValueError:
        return None
    return f"{abs(latitude):.4f}° {'NS'[int(latitude < 0)]}, {abs(longitude):.4f}° {'EW'[int(longitude < 0)]}"
