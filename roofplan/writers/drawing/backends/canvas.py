"""The back end for PNG: marks drawn by matplotlib's Agg renderer. A figure would take longer to load than to draw."""

import io
import pathlib

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from roofplan.writers.drawing import pens
from roofplan.writers.drawing.backends.fonts import font_for, steady_output
from roofplan.writers.drawing.lettering import CAPITAL_EMS
from roofplan.writers.drawing.marks import Lines, Raster, Text, in_drawing_order
from roofplan.writers.drawing.measures import MM_PER_INCH, POINTS_PER_MM
from roofplan.writers.drawing.shapes import Transform
from roofplan.writers.drawing.views import Sheet


def image_of(sheet: Sheet, dots_per_inch: int) -> Image.Image:
    dots_per_mm = dots_per_inch / MM_PER_INCH
    width, height = (int(side * dots_per_mm + 1e-6) for side in sheet.size)
    renderer = RendererAgg(width, height, dots_per_inch)
    np.asarray(renderer.buffer_rgba()).fill(255)
    with steady_output():
        if sheet.view:
            clip = Bbox.from_extents(*(edge * dots_per_mm for edge in sheet.view.box))
            if sheet.background:
                _draw_raster(renderer, sheet.background.moved(sheet.view.to_paper.then(Transform(dots_per_mm))), clip)
            for lines in sheet.view.seen(sheet.geometry):
                _draw_lines(renderer, lines, dots_per_mm, clip)
        for mark in in_drawing_order(sheet.marks):
            if isinstance(mark, Lines):
                _draw_lines(renderer, mark, dots_per_mm)
            else:
                _draw_text(renderer, mark, dots_per_mm)
    return Image.frombytes("RGB", (width, height), renderer.buffer_rgba().tobytes(), "raw", "RGBX")


def save_image(image: Image.Image, path: pathlib.Path, dots_per_inch: int) -> None:
    about = PngInfo()
    about.add_text("Software", "roofplan")
    image.save(path, "PNG", dpi=(dots_per_inch, dots_per_inch), pnginfo=about)


def _draw_raster(renderer: RendererAgg, raster: Raster, clip: Bbox) -> None:
    """`raster` is in dots. Pillow asks, for each dot of the box from its top left, where to look in the picture."""
    left, bottom, right, top = map(round, clip.extents)
    to_pixels = np.linalg.inv(raster.sides) * raster.size_px * (1, -1)
    terms = np.vstack([to_pixels[0], -to_pixels[1], ((left, top) - raster.corners[2]) @ to_pixels]).T.ravel().tolist()
    with Image.open(io.BytesIO(raster.jpeg)) as image:
        size = right - left, top - bottom
        drawn = image.transform(size, Image.Transform.AFFINE, terms, Image.Resampling.BICUBIC, fillcolor="white")
    dots = np.asarray(renderer.buffer_rgba())
    dots[len(dots) - top : len(dots) - bottom, left:right, :3] = np.asarray(drawn)


def _draw_lines(renderer: RendererAgg, lines: Lines, dots_per_mm: float, clip: Bbox | None = None) -> None:
    pen = lines.pen
    style = renderer.new_gc()
    style.set_foreground(pen.stroke)
    style.set_linewidth(pen.width * POINTS_PER_MM)
    style.set_joinstyle("round")
    style.set_snap(False)
    style.set_clip_rectangle(clip)
    if pen.dashes:
        style.set_dashes(0, [dash * POINTS_PER_MM for dash in pen.dashes])
    fill = to_rgba(pen.fill, pens.TINT_OPACITY if pen.is_tint else 1) if pen.fill and lines.closed else None
    renderer.draw_path(style, _path(lines), Affine2D().scale(dots_per_mm), fill)
    style.restore()


def _path(lines: Lines) -> Path:
    points, sizes = lines.points, np.array(lines.sizes)
    if lines.closed:
        ends = np.cumsum(sizes)
        points = np.insert(points, ends, points[ends - sizes], axis=0)
        sizes = sizes + 1
    codes = np.full(len(points), Path.LINETO)
    ends = np.cumsum(sizes)
    codes[ends - sizes] = Path.MOVETO
    if lines.closed:
        codes[ends - 1] = Path.CLOSEPOLY
    return Path(points, codes)


def _draw_text(renderer: RendererAgg, text: Text, dots_per_mm: float) -> None:
    if text.masked:
        _draw_lines(renderer, Lines(pens.MASK, [text.outline], closed=True), dots_per_mm)
    font = font_for(text.text, text.height / CAPITAL_EMS * POINTS_PER_MM, text.bold)
    width = renderer.get_text_width_height_descent(text.text, font, ismath=False)[0] / dots_per_mm if text.anchor else 0
    x, y = Transform(angle=text.angle, shift=text.at)((-text.anchor * width, -text.height / 2)) * dots_per_mm
    if renderer.flipy():
        y = renderer.get_canvas_width_height()[1] - y
    style = renderer.new_gc()
    style.set_foreground(text.pen.stroke)
    renderer.draw_text(style, x, y, text.text, font, text.angle, ismath=False)
    style.restore()
