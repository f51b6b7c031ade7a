"""What a drawing is made of: lines, text and dimensions, in two dimensions with y up."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from roofplan.site.frame import Floats
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.lettering import SMALL, text_width
from roofplan.writers.drawing.pens import Pen
from roofplan.writers.drawing.shapes import Box, Patch, Point, Spot, Stroke, Transform, angle_of, heading, point_of

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


@dataclass(frozen=True, eq=False)
class Lines:
    """Polylines. Closed ones take the pen's fill, and a clockwise ring in an anticlockwise one is a hole."""

    pen: Pen
    paths: Sequence[Floats] | Floats
    closed: bool = False

    def moved(self, by: Transform) -> "Lines":
        if isinstance(self.paths, np.ndarray):
            return Lines(self.pen, by(self.paths), self.closed)
        if len(self.paths) < 3:
            return Lines(self.pen, list(map(by, self.paths)), self.closed)
        points = by(self.points)
        ends = pairwise(accumulate(self.sizes, initial=0))
        return Lines(self.pen, [points[start:end] for start, end in ends], self.closed)

    @property
    def points(self) -> Floats:
        """Of all the paths, end to end."""
        if isinstance(self.paths, np.ndarray):
            return self.paths.reshape(-1, self.paths.shape[-1])
        return self.paths[0] if len(self.paths) == 1 else np.concatenate(self.paths)

    @property
    def sizes(self) -> list[int]:
        """How many points each path has."""
        if isinstance(self.paths, np.ndarray):
            return [self.paths.shape[1]] * len(self.paths)
        return list(map(len, self.paths))

    @cached_property
    def bounds(self) -> Floats:
        if not len(self.paths):
            return np.empty((0, 4))
        points, starts = self.points, np.cumsum([0, *self.sizes[:-1]])
        return np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])

    def near(self, box: Box) -> "Lines":
        """Only the paths that may show in `box`."""
        left, bottom, right, top = self.bounds.T
        keep = np.flatnonzero((left <= box.right) & (bottom <= box.top) & (right >= box.left) & (top >= box.bottom))
        paths = (
            self.paths[keep] if isinstance(self.paths, np.ndarray) else [self.paths[index] for index in keep.tolist()]
        )
        return Lines(self.pen, paths, self.closed)


@dataclass(frozen=True, eq=False)
class Text:
    """One line. `at` is half way up a capital, and `anchor` of the way along."""

    text: str
    at: Spot
    height: float = SMALL
    anchor: float = LEFT
    angle: float = 0.0
    pen: Pen = pens.NOTE
    bold: bool = False
    masked: bool = False
    """Whether it hides what lies under it."""

    def moved(self, by: Transform) -> "Text":
        at, height, angle = np.array(by.point(*point_of(self.at))), self.height * by.scale, self.angle + by.angle
        return Text(self.text, at, height, self.anchor, angle, self.pen, self.bold, self.masked)

    @property
    def width(self) -> float:
        return text_width(self.text, self.height, self.bold)

    @property
    def patch(self) -> Patch:
        """The room that it takes."""
        return lettered(point_of(self.at), self.width, self.height, self.angle, self.anchor)

    @property
    def outline(self) -> Floats:
        return self.patch.corners


def lettered(at: Point, width: float, height: float, angle: float, anchor: float = CENTRE) -> Patch:
    """The room that a line of text would take, with its margin."""
    cos, sin = heading(angle)
    ahead, margin = (CENTRE - anchor) * width, 0.22 * height
    return Patch(at[0] + ahead * cos, at[1] + ahead * sin, cos, sin, width / 2 + margin, height / 2 + margin)


@dataclass(frozen=True, eq=False)
class Dimension:
    origins: Floats
    """The two points measured."""
    ends: Floats
    """The ends of the dimension line."""
    metres: float
    """The true distance, which on a slope is more than the drawn one."""
    wording: str
    """The label, with <> where the distance goes."""
    label: Text

    def moved(self, by: Transform) -> "Dimension":
        return Dimension(by(self.origins), by(self.ends), self.metres, self.wording, self.label.moved(by))

    def strokes(self) -> tuple[list[Stroke], list[Stroke]]:
        """Its own line, broken for a label that lies on it, with its witness lines; and its ticks."""
        (x, y), (last_x, last_y) = ends = self.ends.tolist()
        size = self.label.height
        length, angle = math.dist(*ends), angle_of((last_x - x, last_y - y))
        cos, sin = heading(angle)
        lines = [(x, y, last_x, last_y)]
        label_x, label_y = point_of(self.label.at)
        middle = (label_x - x) * cos + (label_y - y) * sin
        if abs((label_y - y) * cos - (label_x - x) * sin) < size / 2 and 0 < middle < length:
            clear = self.label.width / 2 + size / 5
            before, after = middle - clear, middle + clear
            lines = [(x, y, x + before * cos, y + before * sin), (x + after * cos, y + after * sin, last_x, last_y)]
        for (from_x, from_y), (x, y) in zip(self.origins.tolist(), ends, strict=True):
            if (reach := math.hypot(x - from_x, y - from_y)) > size / 2:
                right, up = (x - from_x) / reach * size, (y - from_y) / reach * size
                lines.append((from_x + right / 4, from_y + up / 4, x + right / 2, y + up / 2))
        cos, sin = heading(angle + 45)
        right, up = 0.45 * size * cos, 0.45 * size * sin
        return lines, [(x - right, y - up, x + right, y + up) for x, y in ends]

    def parts(self) -> list["Lines | Text"]:
        lines, ticks = (np.array(strokes).reshape(-1, 2, 2) for strokes in self.strokes())
        return [Lines(pens.DIMENSION, lines), Lines(pens.TICK, ticks), self.label]


@dataclass(frozen=True, eq=False)
class Raster:
    """A picture. It lies under everything else in a view."""

    jpeg: bytes
    size_px: tuple[int, int]
    corners: Floats
    """Its bottom left, bottom right and top left."""

    def moved(self, by: Transform) -> "Raster":
        return Raster(self.jpeg, self.size_px, by(self.corners))

    @property
    def sides(self) -> Floats:
        """The ways along its bottom and up its left side."""
        return self.corners[1:] - self.corners[0]


Mark = Lines | Text | Dimension


def plain(marks: Iterable[Mark]) -> Iterator[Lines | Text]:
    """The marks, with each dimension broken into its lines and text."""
    for mark in marks:
        yield from mark.parts() if isinstance(mark, Dimension) else [mark]


def in_drawing_order(marks: Iterable[Mark]) -> list[Lines | Text]:
    """The lines, and then the text over them, without what is empty."""
    parts = list(plain(marks))
    lines = [part for part in parts if isinstance(part, Lines) and len(part.paths)]
    return [*lines, *(part for part in parts if isinstance(part, Text) and part.text)]


def line(pen: Pen, *points: ArrayLike, closed: bool = False) -> Lines:
    return Lines(pen, [np.array(points, dtype=float)], closed)


def rectangle(pen: Pen, box: Box) -> Lines:
    return Lines(pen, [box.corners], closed=True)


def arc_points(centre: Spot, radius: float, start: float = 0, stop: float = 360, steps: int = 24) -> Floats:
    return _unit_arc(start, stop, steps) * radius + centre


@lru_cache(maxsize=16)
def _unit_arc(start: float, stop: float, steps: int) -> Floats:
    angles = np.radians(np.linspace(start, stop, steps + 1))
    return np.column_stack([np.cos(angles), np.sin(angles)])


def circle(pen: Pen, centre: Spot, radius: float) -> Lines:
    return Lines(pen, [arc_points(centre, radius, steps=72)[:-1]], closed=True)


def areas(pen: Pen, shapes: Iterable[BaseGeometry]) -> Lines:
    parts = shapely.get_parts(shapely.get_parts(np.array(list(shapes), dtype=object)))
    rings = shapely.get_rings(shapely.orient_polygons(parts[shapely.area(parts) > 1e-6]))
    points, ends = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings).cumsum().tolist()
    return Lines(pen, [points[start : end - 1] for start, end in pairwise([0, *ends])], closed=True)
