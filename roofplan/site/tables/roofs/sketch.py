"""The frame in which a site's shapes are typed."""

import math
from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, Field

from roofplan.site.tables.base import Section
from roofplan.site.units import METRES_PER_UNIT, unit_named


def _unit(text: str) -> str:
    if (name := unit_named(text)) is None:
        raise ValueError(f'{text!r} is not a unit of length. Write "m", "cm", "mm", "ft", "in" or "yd".')
    return name


class Sketch(Section):
    """Lets roofs be typed square to the page, in the unit of the tape. Azimuths stay compass ones."""

    units: Annotated[str, AfterValidator(_unit)] = "m"
    """The unit of every bare length under `[[roof]]` and `[[neighbour]]`, and of the equipment's positions."""
    bearing: Annotated[float, Field(ge=-360, le=360)] = 0
    """The compass direction of the sketch's +y. Points turn about (0, 0)."""

    def as_typed(self, point_m: Sequence[float]) -> list[float]:
        """A point of the site's frame as it would be written in this sketch."""
        x, y, *height = (metres / METRES_PER_UNIT[self.units] for metres in point_m)
        cos, sin = math.cos(math.radians(self.bearing)), math.sin(math.radians(self.bearing))
        return [x * cos - y * sin, y * cos + x * sin, *height]
