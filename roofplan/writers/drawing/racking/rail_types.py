"""Rails that differ only in how far across the roof they lie share a mark, and a line of the schedule."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.racking.result import PlaneRacking, Racking, Rails, Stations

_PLACES = 4


@dataclass(frozen=True, eq=False)
class RailType:
    mark: str
    plane: PlaneRacking
    rails: Rails
    members: Ints
    """Indices into `rails`, from the datum outwards."""
    supports: list[float]
    strays: list[tuple[float, str]]
    """Those of the supports that have nothing under them yet, each with the word for it."""


def rail_types(racking: Racking) -> list[RailType]:
    """A1, A2, … under the modules, and B1, B2, … beneath those."""
    numbers = {"A": count(1), "B": count(1)}
    types = []
    for plane in racking.planes:
        for letter, rails in zip("AB", plane.layers, strict=False):
            for members in _alike(rails):
                own = slice(*np.searchsorted(rails.supports.rail, [members[0], members[0] + 1]))
                supports = rails.supports.along[own]
                strays = [(place, "BLOCKING") for place in supports[rails.supports.needs_blocking[own]].tolist()]
                strays += [(place, "OBSTACLE") for place in supports[rails.supports.is_obstructed[own]].tolist()]
                mark = f"{letter}{next(numbers[letter])}"
                types.append(RailType(mark, plane, rails, np.array(members), supports.tolist(), strays))
    return types


def _alike(rails: Rails) -> list[list[int]]:
    supports = rails.supports
    strays = Stations(supports.rail[supports.is_stray], supports.along[supports.is_stray])
    # Nudged, so that a figure that ends in 5 rounds one way on every rail.
    rounded = (
        Stations(each.rail, (each.along + 1e-6).round(_PLACES)).by_rail(len(rails))
        for each in (supports, strays, rails.ends, rails.splices)
    )
    groups = defaultdict(list)
    for index, places in enumerate(zip(*rounded, strict=True)):
        groups[tuple(map(tuple, places))].append(index)
    return sorted(groups.values(), key=lambda members: round(rails.across[members[0]], _PLACES))
