"""Sheets, and the windows on them through which the site is seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from roofplan.site.frame import Floats
from roofplan.site.tables.drawing import Units
from roofplan.writers.drawing.lettering import SMALL
from roofplan.writers.drawing.marks import Lines, Mark, Raster
from roofplan.writers.drawing.measures import Scale, largest_scale
from roofplan.writers.drawing.shapes import Box, Spot, Transform

_MARGIN_MM = 17.0
"""Left round a roof for its dimensions."""


@dataclass(frozen=True, eq=False)
class View:
    box: Box
    """On paper, mm."""
    centre: Floats
    """The point of the site in the middle of the box."""
    scale: Scale
    turn: float = 0.0
    """How far the site is turned anticlockwise, degrees."""
    span: Spot = (0.0, 0.0)
    """The width and height of the part of the site that it is there to show, m."""

    @cached_property
    def to_paper(self) -> Transform:
        return Transform(shift=-self.centre).then(
            Transform(scale=self.scale.mm_per_metre, angle=self.turn, shift=self.box.centre)
        )

    @cached_property
    def corners_on_site(self) -> Floats:
        return self.to_paper.inverse(self.box.corners)

    @cached_property
    def ground(self) -> shapely.Polygon:
        """What it shows of the site."""
        return shapely.Polygon(self.corners_on_site)

    @property
    def core(self) -> Floats:
        """The corners of `span`, on the site."""
        width, height = self.span
        return Transform(angle=-self.turn, shift=self.centre)(Box(-width, -height, width, height).corners / 2)

    def near(self, geometry: Sequence[Lines]) -> list[Lines]:
        """What may show of the site's geometry."""
        reach = Box.around(self.corners_on_site)
        return [near for lines in geometry if len((near := lines.near(reach)).paths)]

    def seen(self, geometry: Sequence[Lines]) -> list[Lines]:
        """The same, on paper."""
        return [lines.moved(self.to_paper) for lines in self.near(geometry)]


@dataclass(frozen=True, eq=False)
class Sheet:
    number: str
    title: str
    size: tuple[float, float]
    marks: Sequence[Mark]
    """On paper, mm."""
    view: View | None = None
    geometry: Sequence[Lines] = ()
    """What the view looks at, in the site's frame."""
    background: Raster | None = None
    """Under that, in the same frame."""


def letter_height(view: View) -> float:
    """Of figures and labels: larger where the scale leaves room."""
    if view.scale.ratio <= 50:
        return 2.5
    return 2.0 if view.scale.ratio <= 100 else SMALL


def extent(points: Floats, turn: float) -> tuple[Floats, Floats]:
    """The centre and the size of the box round the points, as seen once turned."""
    turned = Transform(angle=turn)
    box = Box.around(turned(points))
    return turned.inverse(box.centre), np.maximum(box.size, 0.01)


def fitted(points: Floats, box: Box, turn: float, units: Units) -> View:
    """The view of all the points at the largest standard scale."""
    centre, size = extent(points, turn)
    return View(box, centre, scale=largest_scale(min(box.grown(-_MARGIN_MM).size / size), units), turn=turn, span=size)


def tiles(points: Floats, box: Box, turn: float, scale: Scale) -> list[View]:
    """Overlapping views at one scale that show every point between them, in reading order."""
    turned = Transform(angle=turn)
    flat = turned(points)
    bounds = Box.around(flat)
    reach = box.grown(-_MARGIN_MM).size / scale.mm_per_metre
    counts = np.array([max(1, math.ceil(ratio)) for ratio in bounds.size / reach])
    step = np.maximum(bounds.size, 0.01) / counts
    cells = np.unique(np.minimum((flat - bounds[:2]) // step, counts - 1), axis=0)
    ordered = sorted(cells, key=lambda cell: (-cell[1], cell[0]))
    return [
        View(box, centre=turned.inverse((cell + 0.5) * step + bounds[:2]), scale=scale, turn=turn, span=step)
        for cell in ordered
    ]
