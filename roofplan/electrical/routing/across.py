"""The cable of a string that runs over several planes or facings of one building."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path

from roofplan.electrical.routing.leads import Leads
from roofplan.electrical.routing.routes import CROSSING_STEP_M, Router, joined, nearest_point, route_length
from roofplan.electrical.stringing.groups import Group
from roofplan.layout.clearances.building import TOUCHING_M
from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats


@dataclass(frozen=True, eq=False)
class Piece:
    """The part of a string on one plane and facing."""

    group: Group
    path: Ints
    """Local indices in wiring order."""

    @property
    def modules(self) -> Ints:
        return self.group.modules[self.path]


def spanning_leads(router: Router, pieces: list[Piece]) -> tuple[Leads, float]:
    """With the metres of jumper from plane to plane, which need conduit. The two leads meet and go on together."""
    centres, roofs = router.layout.modules.centres, router.layout.modules.roof
    pieces = _end_to_end(pieces, centres)
    modules = np.concatenate([piece.modules for piece in pieces])

    def way(first: int, second: int) -> Floats:
        return _between(router, int(roofs[first]), centres[first], int(roofs[second]), centres[second])

    steps = [(one.modules[-1], other.modules[0]) for one, other in pairwise(pieces)]
    jumpers = [way(*step) for step in steps]
    conduit_m = sum(route_length(jumper) for jumper, (a, b) in zip(jumpers, steps, strict=True) if roofs[a] != roofs[b])
    for piece in pieces:
        jumps = (pair for pair in pairwise(piece.path.tolist()) if not piece.group.leads_reach(*pair))
        jumpers += [way(*piece.group.modules[list(pair)]) for pair in jumps]
    to_ends = sum(np.abs(centres[modules] - centres[end]).sum(axis=1) for end in modules[[0, -1]])
    meeting = modules[np.argmin((2 * router.distances[modules] + to_ends).round(6))]
    together = router.route(int(roofs[meeting]), centres[meeting])
    first, last = (joined(way(end, meeting), together) for end in modules[[0, -1]])
    if route_length(first) < route_length(last):
        return Leads(modules[::-1], positive=first, negative=last, jumpers=tuple(jumpers)), conduit_m
    return Leads(modules, positive=last, negative=first, jumpers=tuple(jumpers)), conduit_m


def _end_to_end(pieces: list[Piece], centres: Floats) -> list[Piece]:
    """Each piece turned so that the steps between them are shortest."""

    def steps_m(chain: list[Piece]) -> float:
        return sum(np.abs(centres[a.modules[-1]] - centres[b.modules[0]]).sum().round(6) for a, b in pairwise(chain))

    chains: list[list[Piece]] = [[]]
    for piece in pieces:
        turns = (piece, Piece(piece.group, piece.path[::-1]))
        chains = [min(([*chain, turn] for chain in chains), key=steps_m) for turn in turns]
    return min(chains, key=steps_m)


def _between(router: Router, roof: int, start: Floats, last_roof: int, end: Floats) -> Floats:
    """Over the fewest planes, and round what stands on each."""
    parts = []
    for here, following in pairwise(_planes_between(router, roof, last_roof)):
        plane, other = router.layout.roofs[here], router.layout.roofs[following]
        joint = plane.outline.intersection(other.outline.buffer(TOUCHING_M + 0.01))
        places = router.clear_of_obstacles(shapely.get_coordinates(joint.segmentize(CROSSING_STEP_M)))
        detours = sum(np.linalg.norm(places - point[:2], axis=1) for point in (start, end))
        edge = nearest_point(other.outline, places[np.round(detours, 6).argmin()])
        leaving, entering = router.doorway(here, edge), router.doorway(following, edge)
        step = router.checked(np.array([leaving, plane.plane.lift(edge), other.plane.lift(edge), entering]))
        parts += [router.link(here, start, leaving), step]
        start = entering
    return joined(*parts, router.link(last_roof, start, end))


def _planes_between(router: Router, first: int, last: int) -> list[int]:
    if first == last:
        return [first]
    outlines = np.array([roof.outline for roof in router.layout.roofs])
    touching = shapely.dwithin(outlines[:, None], outlines, TOUCHING_M)
    parents = shortest_path(touching, unweighted=True, indices=last, return_predecessors=True)[1]
    planes = [first]
    while planes[-1] != last:
        planes.append(int(parents[planes[-1]]))
    return planes
