"""A background picture, and where it lies on the site."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats


@dataclass(frozen=True)
class PlacedPicture:
    path: Path
    width_px: int
    height_px: int
    credit: str
    pixel_to_site: tuple[float, ...]
    """(a, b, c, d, e, f) as in an SVG matrix: x = a·column + c·row + e and y = b·column + d·row + f, in metres.

    (0, 0) is the top left corner of the top left pixel.
    """

    def to_site(self, pixels: Floats) -> Floats:
        matrix = np.reshape(self.pixel_to_site, (3, 2))
        return pixels @ matrix[:2] + matrix[2]

    def to_pixels(self, xy: Floats) -> Floats:
        matrix = np.reshape(self.pixel_to_site, (3, 2))
        return (xy - matrix[2]) @ np.linalg.inv(matrix[:2])

    @property
    def corners(self) -> Floats:
        """On the site, clockwise from the picture's top left."""
        return self.to_site(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) * (self.width_px, self.height_px))


def left_out(error: InputError) -> Finding:
    """A picture's fault as a warning: the design goes on without it."""
    message = f"The background is left out. {Path(error.place).name}: {error.cause}"
    return Finding("background-left-out", "warning", message, error.remedy)
