"""The picture under the plan."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from roofplan.site.limits import MAX_SITE_SPAN_M
from roofplan.site.tables.base import FilePath, Point, Section
from roofplan.site.tables.sources import Label
from roofplan.site.units import to_metres

_FARTHEST_M = 1e8


def _as_typed(value: Any) -> float | str:
    """A bare number, which waits for the sketch's unit, or text with a unit of its own."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError('this is not a length. Write a number, or a number and its unit, such as "5 cm".')
    if not abs(_size(value)) <= _FARTHEST_M:
        raise ValueError(f"a length must be a number of at most {_FARTHEST_M:,.0f}.")
    try:
        return float(value)
    except ValueError:
        return str(value)


def _size(length: float | str) -> float:
    return to_metres(length) if isinstance(length, str) else length


def _of_a_pixel(length: float | str) -> float | str:
    if not 1e-6 <= _size(length) <= MAX_SITE_SPAN_M:
        raise ValueError("this is no size for a pixel. Divide a length on the ground by the pixels that it spans.")
    return length


SketchLength = Annotated[float | str, BeforeValidator(_as_typed)]


class Background(Section):
    """An aerial picture, a screenshot or a scan, drawn under the layout. It changes no result."""

    file: FilePath
    """A PNG, JPEG, TIFF, WebP or BMP file. A GeoTIFF, or a picture with a world file, places itself."""
    pixel_size: Annotated[SketchLength, AfterValidator(_of_a_pixel)] | None = None
    """The ground length of one pixel; a bare number is in the sketch's unit. It overrides any georeferencing."""
    top_left: tuple[SketchLength, SketchLength] = (0, 0)
    """With `pixel_size`: where the picture's top left corner lies on the sketch's page, in the sketch's unit."""
    turn: Annotated[float, Field(ge=-360, le=360)] = 0
    """With `pixel_size`: how far the picture is turned about that corner, in degrees clockwise on the page."""
    crs: Label | None = None
    """The coordinate system, such as "EPSG:2154", if neither the picture nor a .prj or .aux.xml beside it names one."""
    shift: Point = (0, 0)
    """Moves a georeferenced picture by [east, north] metres, since aerial pictures show roofs displaced."""
    credit: str = ""
    """Whose picture it is, printed on the sheet."""
