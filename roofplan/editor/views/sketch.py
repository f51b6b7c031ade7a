"""What the site file holds: its shapes, its picture and its forms. None of this waits for a layout."""

from contextlib import suppress
from hashlib import blake2b
from typing import Any

import shapely

from roofplan.editor.draft import Draft
from roofplan.editor.edits.roof_form import form_of
from roofplan.editor.picture import LONGEST_SENT_PX, shown_picture
from roofplan.editor.shapes import Shape
from roofplan.editor.views.forms import job_form
from roofplan.editor.views.notes import fault_views
from roofplan.site.errors import InputError


def sketch_view(draft: Draft) -> dict[str, Any]:
    return {
        "unreadable": fault_views(draft.unreadable, draft)[0] if draft.unreadable else None,
        "unit": draft.page.sketch.units,
        "unit_m": draft.page.unit_m,
        "bearing": draft.page.sketch.bearing,
        "shapes": [_shape(shape, draft) for shape in draft.shapes],
        "picture": _picture(draft) if "background" in draft.tables else None,
        "job": job_form(draft),
        "has_place": "location" in draft.tables or _may_be_placed_by_its_files(draft),
    }


def _may_be_placed_by_its_files(draft: Draft) -> bool:
    try:
        return draft.has_outline_files and draft.site.location is not None
    except InputError:  # which the layout will show
        return True


def _shape(shape: Shape, draft: Draft) -> dict[str, Any]:
    return {
        "path": shape.path,
        "kind": shape.kind,
        "name": shape.name,
        "form": shape.form,
        "points": shape.points,
        "radius": shape.radius,
        "crossing": shape.crossing,
        "roof_form": form_of(shape.keys) if shape.kind == "roof" else None,
        "source": _source(shape),
        "rings": _rings_from_file(shape, draft) if shape.form == "file" and shape.kind == "roof" else [],
    }


def _source(shape: Shape) -> str | None:
    if shape.form == "file":
        return str(shape.keys.get("file") or f"the layer {shape.keys['layer']}")
    return "a survey" if shape.is_locked else None


def _rings_from_file(shape: Shape, draft: Draft) -> list[Any]:
    with suppress(InputError):
        pairs = zip(draft.site.roof, draft.site.origin.entries, strict=True)
        outlines = [shapely.Polygon(roof.outline) for roof, entry in pairs if entry == shape.path[1]]
        return [ring for outline in outlines for ring in draft.page.rings(outline)]
    return []


def _picture(draft: Draft) -> dict[str, Any]:
    try:
        picture = shown_picture(draft)
    except InputError as error:
        return {"fault": f"{error.cause[:1].upper()}{error.cause[1:]} {error.remedy}"}
    placed = picture.placed
    written = placed.path.stat()
    version = f"{placed.path} {written.st_mtime_ns} {written.st_size}"
    return {
        "name": placed.path.name,
        "version": blake2b(version.encode(), digest_size=8).hexdigest(),
        "size_px": [placed.width_px, placed.height_px],
        "longest_sent_px": LONGEST_SENT_PX,
        "matrix": picture.matrix.ravel().tolist(),
        "has_scale": picture.has_scale,
        "places_itself": picture.places_itself,
        "credit": placed.credit,
    }
