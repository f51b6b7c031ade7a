"""Keeping the page's origin where it is on the Earth."""

from roofplan.editor.draft import Draft
from roofplan.editor.record.document import Document
from roofplan.site.frame import GeoFrame

_PLACES = 9  # of a degree: a tenth of a millimetre


def set_origin(document: Document, geo: GeoFrame) -> None:
    document.set(("location", "latitude"), round(float(geo.latitude), _PLACES))
    document.set(("location", "longitude"), round(float(geo.longitude), _PLACES))
    document.set(("location", "georeferenced"), True)


def pin_origin(document: Document, draft: Draft) -> None:
    """Roofs from a map have their middle as the origin, but typed roofs have the location. Make the two agree."""
    if draft.has_outline_files and draft.geo:
        set_origin(document, draft.geo)
