"""The back end for the report: marks as SVG elements, in millimetres with y negated."""

import base64
import io
from collections.abc import Iterable

import numpy as np
from markupsafe import Markup, escape

from roofplan.site.frame import Floats
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.lettering import CAPITAL_EMS
from roofplan.writers.drawing.marks import CENTRE, LEFT, RIGHT, Lines, Mark, Raster, Text, in_drawing_order, rectangle
from roofplan.writers.drawing.shapes import Box, point_of

_ANCHORS = {LEFT: "start", CENTRE: "middle", RIGHT: "end"}
_LOOK = 'font-family="DejaVu Sans, Verdana, Arial, sans-serif" stroke-linejoin="round"'


def view_box(box: Box) -> str:
    return f"{box.left:.2f} {-box.top:.2f} {box.size[0]:.2f} {box.size[1]:.2f}"


def bounds_of(marks: Iterable[Mark]) -> Box:
    parts = [mark.outline if isinstance(mark, Text) else mark.points for mark in in_drawing_order(marks)]
    return Box.around(np.concatenate(parts))


def elements(marks: Iterable[Mark]) -> Markup:
    parts = in_drawing_order(marks)
    return Markup("\n".join(_text(mark) if isinstance(mark, Text) else _lines(mark) for mark in parts))


def clipped(marks: Iterable[Mark], box: Box, under: Raster | None = None) -> Markup:
    """An inner SVG element cuts off what leaves it."""
    element = Markup('<svg x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" viewBox="{}">{}</svg>')
    picture = _picture(under) if under else Markup()
    return element.format(box.left, -box.top, *box.size, view_box(box), picture + elements(marks))


def _picture(raster: Raster) -> Markup:
    (right, up), top_left = raster.sides, raster.corners[2]
    matrix = " ".join(f"{x:.4f} {-y:.4f}" for x, y in (right, -up, top_left))
    return Markup(
        f'<image width="1" height="1" preserveAspectRatio="none" transform="matrix({matrix})" '
        f'href="data:image/jpeg;base64,{base64.b64encode(raster.jpeg).decode()}"/>'
    )


def document(box: Box, marks: Iterable[Mark], rasters: Iterable[tuple[Box, np.ndarray]] = ()) -> str:
    """A whole file. `rasters` are rows of red, green and blue, each to fill its box under the marks."""
    size = f'width="{box.size[0]:.2f}mm" height="{box.size[1]:.2f}mm" viewBox="{view_box(box)}"'
    paper = _lines(rectangle(pens.MASK, box))
    under = "".join(_raster(*raster) for raster in rasters)
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {_LOOK}>{paper}{under}{elements(marks)}</svg>'


def _raster(box: Box, pixels: np.ndarray) -> str:
    from PIL import Image

    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return (
        f'<image x="{box.left:.2f}" y="{-box.top:.2f}" width="{box.size[0]:.2f}" height="{box.size[1]:.2f}" '
        'preserveAspectRatio="none" style="image-rendering:pixelated" '
        f'href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
    )


def points_text(path: Floats) -> str:
    return " ".join(f"{x:.3f},{-y:.3f}" for x, y in path.tolist())


def _lines(lines: Lines) -> str:
    pen = lines.pen
    end = "z" if lines.closed else ""
    paths = "".join(["M%.3f,%.3f" + " %.3f,%.3f" * (size - 1) + end for size in lines.sizes])
    outline = paths % tuple((lines.points * [1, -1]).ravel().tolist())
    fill = pen.fill if pen.fill and lines.closed else "none"
    dashes = " ".join(f"{dash:g}" for dash in pen.dashes) or "none"
    width = f'stroke-width="{pen.width:g}" style="--width:{pen.width:g}px"'  # the map thins its lines as it zooms
    tint = f' fill-opacity="{pens.TINT_OPACITY}"' if pen.is_tint else ""
    return f'<path d="{outline}" fill="{fill}"{tint} stroke="{pen.stroke}" {width} stroke-dasharray="{dashes}"/>'


def _text(text: Text) -> str:
    x, y = point_of(text.at)
    mask = _lines(Lines(pens.MASK, [text.outline], closed=True)) if text.masked else ""
    return (
        f'{mask}<text transform="translate({x:.3f} {-y:.3f}) rotate({-text.angle:.2f})" y="{text.height / 2:.3f}" '
        f'font-size="{text.height / CAPITAL_EMS:.3f}" text-anchor="{_ANCHORS[text.anchor]}" '
        f'font-weight="{"bold" if text.bold else "normal"}" fill="{text.pen.stroke}">{escape(text.text)}</text>'
    )
