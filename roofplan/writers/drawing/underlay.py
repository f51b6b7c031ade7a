"""The site's background picture, cut to what a view shows."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from PIL import Image

from roofplan.site.errors import InputError
from roofplan.site.picture import PlacedPicture, left_out
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.lettering import SMALL, wrapped
from roofplan.writers.drawing.marks import Lines, Raster, Text
from roofplan.writers.drawing.measures import MM_PER_INCH
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.views import View

FADE = 0.55
"""How much of the paper's white is mixed in, so that thin lines and figures read over dark trees."""
_DOTS_PER_INCH = 200
_LONGEST_PX = 4000
_MOST_DOTS_TO_A_PIXEL = 3
_MARGIN_PX = 2  # for smoothing at the view's edge


@dataclass(frozen=True, eq=False)
class Underlay:
    roof_lines: list[Lines]
    """To be drawn in the view. Over a picture, their fills let it through."""
    raster: Raster | None = None
    """In the site's frame."""
    caption: list[Text] = field(default_factory=list)
    """On paper: the credit, or why the picture is missing."""


def underlay_of(geometry: PlanGeometry, view: View, *, also: Sequence[View] = (), fade: float = FADE) -> Underlay:
    """`also` are other views that the one picture must fill."""
    picture = geometry.plan.site.origin.picture
    if picture is None or (window := _window(picture, [view, *also])) is None:
        return Underlay(geometry.roof_lines)
    left, top, right, bottom = window
    corners = picture.to_site(np.array([[left, bottom], [right, bottom], [left, top]], dtype=float))
    longest_mm = np.linalg.norm(corners[1:] - corners[0], axis=1).max() * view.scale.mm_per_metre
    longest_px = min(math.ceil(longest_mm / MM_PER_INCH * _DOTS_PER_INCH), _LONGEST_PX)
    try:
        image = geometry.picture_pixels.image(longest_px=longest_px, window=window)
    except InputError as error:  # only its header was read with the site
        return Underlay(geometry.roof_lines, caption=_caption(left_out(error).message, view, pens.ALERT))
    image = _smoothed(image, longest_px // _MOST_DOTS_TO_A_PIXEL)
    raster = Raster(_jpeg(image, fade), image.size, corners)
    credit = _caption(f"Background: {picture.credit}", view, pens.NOTE) if picture.credit.strip() else []
    return Underlay(see_through(geometry.roof_lines), raster, credit)


def _window(picture: PlacedPicture, views: Sequence[View]) -> tuple[int, int, int, int] | None:
    corners = picture.to_pixels(np.concatenate([view.corners_on_site for view in views]))
    reach = shapely.MultiPoint(corners).convex_hull.buffer(_MARGIN_PX, join_style="mitre")
    seen = reach & shapely.box(0, 0, picture.width_px, picture.height_px)
    if not seen.area:
        return None
    left, top, right, bottom = seen.bounds
    return math.floor(left), math.floor(top), math.ceil(right), math.ceil(bottom)


def _smoothed(image: Image.Image, least_px: int) -> Image.Image:
    """A coarse picture is enlarged here, since some viewers show its pixels as blocks, or half a pixel out of place."""
    times = math.ceil(least_px / max(image.size))
    return image.resize((image.width * times, image.height * times), Image.Resampling.BICUBIC) if times > 1 else image


def _jpeg(image: Image.Image, fade: float) -> bytes:
    faded = image.point([round(level + fade * (255 - level)) for level in range(256)] * 3)
    faded.save(file := io.BytesIO(), "JPEG", quality=75)
    return file.getvalue()


def see_through(roof_lines: list[Lines]) -> list[Lines]:
    kept = (lines for lines in roof_lines if lines.pen != pens.ROOF_SURFACE)
    return [replace(lines, pen=pens.OVER_A_PICTURE.get(lines.pen, lines.pen)) for lines in kept]


def _caption(text: str, view: View, pen: pens.Pen) -> list[Text]:
    lines = wrapped(text, view.box.size[0] - 4, SMALL, most=2)
    x, y = view.box.left + 2, view.box.bottom + 2.5
    return [Text(words, (x, y + 2.9 * up), pen=pen, masked=True) for up, words in enumerate(reversed(lines))]
