"""The back end for PDF: a sheet as the operators of a page, in millimetres."""

from collections.abc import Iterator, Mapping
from functools import cache

from roofplan.writers.drawing import pens
from roofplan.writers.drawing.backends.pdf_file import EmbeddedFont
from roofplan.writers.drawing.lettering import CAPITAL_EMS
from roofplan.writers.drawing.marks import Lines, Text, in_drawing_order
from roofplan.writers.drawing.measures import POINTS_PER_MM
from roofplan.writers.drawing.shapes import Transform, heading, point_of
from roofplan.writers.drawing.views import Sheet

FONT_NAMES = {False: "/Plain", True: "/Bold"}
_INVISIBLE = "3 Tr"
TINT_RESOURCE = f"/ExtGState << /Tint << /ca {pens.TINT_OPACITY} >> >>"


def background_name(sheet: Sheet) -> str:
    return f"/Background{sheet.number}"


def page_of(sheet: Sheet, fonts: Mapping[bool, EmbeddedFont]) -> bytes:
    """`fonts` are the plain and the bold one."""
    return "\n".join(_operators(sheet, fonts)).encode("ascii")


def _operators(sheet: Sheet, fonts: Mapping[bool, EmbeddedFont]) -> Iterator[str]:
    yield f"{POINTS_PER_MM:.8f} 0 0 {POINTS_PER_MM:.8f} 0 0 cm 1 j"
    yield f"1 g 0 0 {sheet.size[0]} {sheet.size[1]} re f"
    if view := sheet.view:
        yield "q {:.3f} {:.3f} {:.3f} {:.3f} re W n".format(*view.box[:2], *view.box.size)
        if sheet.background:
            raster = sheet.background.moved(view.to_paper)
            matrix = " ".join(f"{term:.4f}" for term in (*raster.sides.ravel(), *raster.corners[0]))
            yield f"q {matrix} cm {background_name(sheet)} Do Q"
        yield from map(_lines, view.seen(sheet.geometry))
        yield "Q"
    for mark in in_drawing_order(sheet.marks):
        yield _lines(mark) if isinstance(mark, Lines) else _text(mark, fonts[mark.bold])


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.4f}" for part in bytes.fromhex(colour[1:]))


@cache
def _painting(pen: pens.Pen, closed: bool) -> tuple[str, str]:
    """What comes before a path and after it."""
    fill = pen.fill if closed else None
    dashes = " ".join(f"{dash:g}" for dash in pen.dashes)
    before = [f"{_rgb(pen.stroke)} RG {pen.width:.4f} w [{dashes}] 0 d"] if pen.width else []
    before += [f"{_rgb(fill)} rg"] if fill else []
    paint = ("B" if fill else "S") if pen.width else ("f" if fill else "n")
    return (" ".join(["q /Tint gs", *before]), f"{paint} Q") if pen.is_tint else (" ".join(before), paint)


def _lines(lines: Lines) -> str:
    end = "h\n" if lines.closed else "\n"
    paths = "".join(["%.3f %.3f m " + "%.3f %.3f l " * (size - 1) + end for size in lines.sizes])
    before, after = _painting(lines.pen, lines.closed)
    return f"{before}\n{paths % tuple(lines.points.ravel().tolist())}{after}"


def _text(text: Text, font: EmbeddedFont) -> str:
    mask = _lines(Lines(pens.MASK, [text.outline], closed=True)) + "\n" if text.masked else ""
    codes, ems, is_plain = font.set(text.text)
    size = text.height / CAPITAL_EMS
    if is_plain:
        return f"{mask}{_rgb(text.pen.stroke)} rg {_shown(text, codes, size * ems, size)}"
    # Imported here, since finding the installed fonts is slow.
    from roofplan.writers.drawing.backends.fonts import outlines

    rings, true_ems = outlines(text.text, text.bold)
    place = Transform(size, shift=(-text.anchor * size * true_ems, -text.height / 2))
    shapes = Lines(pens.Pen(text.pen.layer, 0, fill=text.pen.stroke), rings, closed=True)
    drawn = _lines(shapes.moved(place.then(Transform(angle=text.angle, shift=text.at)))) if rings else ""
    stretch = 100 * true_ems / ems if ems else 100
    # The letters lie unseen over their shapes, to be searched and copied.
    return f"{mask}{drawn}\nq {_INVISIBLE} {stretch:.2f} Tz {_shown(text, codes, size * true_ems, size)} Q"


def _shown(text: Text, codes: str, width: float, size: float) -> str:
    x, y = point_of(text.at)
    cos, sin = heading(text.angle)
    back, down = text.anchor * width, text.height / 2
    turn = f"{cos:.5f} {sin:.5f} {-sin:.5f} {cos:.5f}" if text.angle else "1 0 0 1"
    start = f"{x - back * cos + down * sin:.3f} {y - back * sin - down * cos:.3f}"
    return f"BT {FONT_NAMES[text.bold]} {size:.4f} Tf {turn} {start} Tm {codes} TJ ET"
