"""The back end for DXF: marks as CAD entities."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.lldxf import const

from roofplan.site.frame import Floats
from roofplan.site.tables.drawing import Units
from roofplan.site.units import METRES_PER_UNIT
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.backends.cad_file import CadFile, Space
from roofplan.writers.drawing.lettering import one_line
from roofplan.writers.drawing.marks import CENTRE, LEFT, RIGHT, Dimension, Lines, Mark, Text
from roofplan.writers.drawing.shapes import angle_of, point_of

_ALIGNMENTS = {LEFT: const.LEFT, CENTRE: const.CENTER, RIGHT: const.RIGHT}
_ATTACHMENTS = {LEFT: const.MTEXT_MIDDLE_LEFT, CENTRE: const.MTEXT_MIDDLE_CENTER, RIGHT: const.MTEXT_MIDDLE_RIGHT}
_STYLES = {False: ("ROOFPLAN", "arial.ttf"), True: ("ROOFPLAN-BOLD", "arialbd.ttf")}
_FOREGROUND = 7
"""The CAD colour that is black on paper and white on a dark screen."""
_PALETTE = np.array([colors.aci2rgb(index) for index in range(1, 256)])
_DIGITS = 6
_ORDER = {Lines: 0, Dimension: 1, Text: 2}
_CORNER = " 10\n%r\n 20\n%r\n"
_SEE_THROUGH = f"440\n{colors.float2transparency(0.4)}\n"
_DIMENSION_TYPE = const.DIM_LINEAR | const.DIM_BLOCK_EXCLUSIVE | const.DIM_USER_LOCATION_OVERRIDE
_STROKE = "100\nAcDbPolyline\n 90\n2\n 70\n0\n" + 2 * " 10\n%.6f\n 20\n%.6f\n"
_DIMENSION = (
    f"  8\n{pens.DIMENSION.layer}\n100\nAcDbDimension\n280\n0\n  2\n%s\n  3\n%s\n"
    f" 10\n%.9f\n 20\n%.9f\n 30\n0.0\n 11\n%.6f\n 21\n%.6f\n 31\n0.0\n 70\n{_DIMENSION_TYPE}\n 71\n5\n  1\n%s\n"
    "100\nAcDbAlignedDimension\n 13\n%.9f\n 23\n%.9f\n 33\n0.0\n 14\n%.9f\n 24\n%.9f\n 34\n0.0\n"
    " 50\n%.9f\n100\nAcDbRotatedDimension\n"
)
_MTEXT_CODES = frozenset("\\{}%^")
_LONGEST_MTEXT = 250


def add_tables(document: Drawing) -> None:
    for name, colour in pens.LAYERS.items():
        document.layers.add(name, dxfattribs=_colour(colour))
    for name, font in _STYLES.values():
        document.styles.add(name, font=font)


def _colour(colour: str) -> dict[str, Any]:
    """A true colour, with the nearest indexed one for programs that lack those."""
    if colour == pens.INK:
        return {"color": _FOREGROUND}
    rgb = colors.RGB.from_hex(colour)
    return {"color": int(((_PALETTE - rgb) ** 2).sum(axis=1).argmin()) + 1, "true_color": colors.rgb2int(rgb)}


def literal(text: str) -> str:
    """Text that a TEXT entity shows as it stands: its %%, ^ and \\U+ codes are disarmed."""
    if _MTEXT_CODES.isdisjoint(text):
        return text
    text = re.sub(r"%(?=[%<])|(?<=%)%", "%%%", text).replace("^", "^ ")
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE)


@cache
def _look(layer: str, colour: str | None) -> str:
    """An entity's layer, and its colour where that is not the layer's."""
    own = _colour(colour) if colour else {}
    codes = {"color": " 62", "true_color": "420"}
    return f"  8\n{layer}\n" + "".join(f"{codes[name]}\n{value}\n" for name, value in own.items())


@cache
def _line_look(layer: str, colour: str | None, width: float) -> str:
    weight = min(const.VALID_DXF_LINEWEIGHTS, key=lambda valid: abs(valid - width * 100))
    return f"{_look(layer, colour)}370\n{weight}\n"


@lru_cache(maxsize=1)  # a filled shape is written twice running
def _corners(lines: Lines) -> list[tuple[int, str]]:
    """Each path's number of points, and their tags."""
    flat = lines.points.round(_DIGITS).ravel().tolist()
    paths, start = [], 0
    for size in lines.sizes:
        paths.append((size, _CORNER * size % tuple(flat[start : start + 2 * size])))
        start += 2 * size
    return paths


@dataclass(frozen=True)
class Painter:
    """Adds marks to model space, a sheet or a block."""

    file: CadFile
    space: Space
    units: Units
    mm: float = 1.0
    """A millimetre of paper, in the units of the space."""

    def paint(self, marks: Iterable[Mark]) -> None:
        for mark in sorted(marks, key=lambda mark: _ORDER[type(mark)]):
            if isinstance(mark, Lines):
                self._lines(mark)
            elif isinstance(mark, Dimension):
                self._dimension(mark)
            elif mark.text:
                self._text(mark, self.space)

    def in_block(self, name: str) -> "Painter":
        return Painter(self.file, self.file.block(name), self.units, self.mm)

    def insert(self, block: str, at: Sequence[float], layer: str, angle: float = 0) -> None:
        turn = f" 50\n{angle}\n" if angle else ""
        place = f" 10\n{at[0]}\n 20\n{at[1]}\n 30\n0.0\n{turn}"
        self._add("INSERT", f"  8\n{layer}\n100\nAcDbBlockReference\n  2\n{block}\n{place}")

    def circles(self, centres: Floats, radius: float, layer: str) -> None:
        start, end = f"  8\n{layer}\n100\nAcDbCircle\n", f" 30\n0.0\n 40\n{radius}\n"
        for x, y in centres.round(_DIGITS).tolist():
            self._add("CIRCLE", f"{start} 10\n{x}\n 20\n{y}\n{end}")

    def polylines(self, lines: Lines, look: str = "  8\n0\n") -> None:
        """By default on layer 0, where they take the look of the insert that shows them."""
        closed = int(lines.closed)
        for size, corners in _corners(lines):
            self._add("LWPOLYLINE", f"{look}100\nAcDbPolyline\n 90\n{size}\n 70\n{closed}\n{corners}")

    def _add(self, kind: str, tags: str, space: Space | None = None) -> None:
        space = space or self.space
        space.tags.append(f"  0\n{kind}\n  5\n{self.file.next_handle()}\n{space.owned}{tags}")

    def _lines(self, lines: Lines) -> None:
        pen = lines.pen
        if not pen.width or not len(lines.paths):
            return
        # Modules and equipment stay unfilled: a light fill would hide white lettering on a dark screen.
        if lines.closed and pen.fill and not pen.layer.startswith("PV-"):
            self._fill(lines, pen.layer, pen.fill)
        look = _line_look(pen.layer, pen.colour, pen.width)
        if pen.dashes:
            look += f"  6\n{self._linetype(pen.dashes)}\n 48\n{self.mm}\n"
        self.polylines(lines, look)

    def _fill(self, lines: Lines, layer: str, colour: str) -> None:
        look = _look(layer, colour)
        if layer.startswith("ROOF"):
            look += _SEE_THROUGH  # so that a drawing underneath still shows
        rings = "".join(f" 92\n2\n 72\n0\n 73\n1\n 93\n{size}\n{corners} 97\n0\n" for size, corners in _corners(lines))
        solid = " 10\n0.0\n 20\n0.0\n 30\n0.0\n210\n0.0\n220\n0.0\n230\n1.0\n  2\nSOLID\n 70\n1\n 71\n0\n"
        nested = f" 75\n{const.HATCH_STYLE_NESTED}\n 76\n1\n 98\n0\n"
        self._add("HATCH", f"{look}100\nAcDbHatch\n{solid} 91\n{len(lines.paths)}\n{rings}{nested}")

    def _linetype(self, dashes: tuple[float, ...]) -> str:
        dash, gap = dashes
        name = f"DASH-{dash:g}-{gap:g}"
        if name not in self.file.document.linetypes:
            self.file.document.linetypes.add(name, [dash + gap, dash, -gap], description="Dashed")
        return name

    def _text(self, text: Text, space: Space) -> None:
        words = text.text if text.text.isprintable() else one_line(text.text)  # a line break would end the tag
        x, y = (f"{value:.6f}" for value in point_of(text.at))
        look = _look(text.pen.layer, text.pen.colour)
        place = f" 10\n{x}\n 20\n{y}\n 30\n0.0\n 40\n{text.height}\n"
        turn = f" 50\n{text.angle:.6f}\n" if text.angle else ""
        style = f"  7\n{_STYLES[text.bold][0]}\n"
        # Only MTEXT can mask what is under it, and it reads some characters as formatting.
        if text.masked and _MTEXT_CODES.isdisjoint(words) and len(words) < _LONGEST_MTEXT:
            body = f"{place} 71\n{_ATTACHMENTS[text.anchor]}\n  1\n{words}\n{style}{turn}"
            self._add("MTEXT", f"{look}100\nAcDbMText\n{body} 45\n1.2\n 90\n3\n 63\n0\n", space)
        else:
            aligned = f" 72\n{_ALIGNMENTS[text.anchor]}\n 11\n{x}\n 21\n{y}\n 31\n0.0\n100\nAcDbText\n 73\n2\n"
            self._add("TEXT", f"{look}100\nAcDbText\n{place}  1\n{literal(words)}\n{turn}{style}{aligned}", space)

    def _dimension(self, dimension: Dimension) -> None:
        """A real DIMENSION. Its style's length factor makes a CAD program measure the true distance too."""
        name, block = self.file.dimension_block()
        for pen, strokes in zip((pens.DIMENSION, pens.TICK), dimension.strokes(), strict=True):
            look = _line_look(pen.layer, pen.colour, pen.width)
            for stroke in strokes:
                self._add("LWPOLYLINE", look + _STROKE % stroke, block)
        self._text(dimension.label, block)
        (x, y), (last_x, last_y) = ends = dimension.ends.tolist()
        right, up = last_x - x, last_y - y
        drawn = math.hypot(right, up)
        origins = dimension.origins.tolist()
        # Rows across a slope look skewed from above, and CAD would measure square to the line.
        for origin, end in zip(origins, ends, strict=True):
            if abs((origin[0] - end[0]) * right + (origin[1] - end[1]) * up) >= 1e-5 * drawn**2:
                origins = ends
        shown = dimension.metres / METRES_PER_UNIT["m" if self.units == "metric" else "in"]
        style = self.file.dimension_style(shown / drawn, dimension.label.height, self._dimension_settings)
        points = (last_x, last_y, *point_of(dimension.label.at))
        measured = (*origins[0], *origins[1], angle_of((right, up)))
        self._add("DIMENSION", _DIMENSION % (name, style, *points, dimension.wording, *measured))

    def _dimension_settings(self, height: float) -> dict[str, Any]:
        sizes = {"dimtxt": height, "dimtsz": height / 3, "dimexo": height / 4, "dimexe": height / 2}
        figures = {"dimlunit": 2 if self.units == "metric" else 4, "dimdec": 3, "dimdsep": ord("."), "dimzin": 3}
        look = {"dimgap": height / 5, "dimtad": 0, "dimtih": 0, "dimtoh": 0, "dimtfill": 1, "dimtmove": 2}
        return sizes | figures | look | {"dimtxsty": _STYLES[False][0]}
