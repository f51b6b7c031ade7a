"""The cable of one string: its two leads, and the jumpers between its modules."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roofplan.electrical.routing.routes import Router, joined, route_length
from roofplan.electrical.stringing.groups import Group
from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats


@dataclass(frozen=True, eq=False)
class Leads:
    modules: Ints
    """Indices into the layout's modules, from the negative end to the positive."""
    positive: Floats
    negative: Floats
    jumpers: tuple[Floats, ...]


def string_leads(router: Router, group: Group, path: Ints, combiner: Floats | None = None) -> Leads:
    """Both leads meet at one of the string's modules and go on together, which keeps the loop small against lightning.

    They go to `combiner`, a point on the string's roof, or else to the router's target.
    """
    modules = group.modules[path]
    points = group.points[path]
    centres = router.layout.modules.centres[modules]
    if combiner is None:
        onward = router.distances[modules]
    else:
        offsets = (centres - combiner)[:, :2] @ group.axes
        onward = np.abs(offsets).sum(1)
    # Where the distances onward differ by more than the square way between two modules, that way is not clear.
    to_first, to_last = (
        np.maximum(np.abs(points - points[end]).sum(1), np.abs(onward - onward[end])) for end in (0, -1)
    )
    meeting = centres[np.argmin((2 * onward + to_first + to_last).round(6))]
    together = router.route(group.roof, meeting) if combiner is None else router.link(group.roof, meeting, combiner)
    first, last = (joined(router.link(group.roof, centres[end], meeting), together) for end in (0, -1))
    jumps = [step for step, pair in enumerate(pairwise(path.tolist())) if not group.leads_reach(*pair)]
    jumpers = tuple(router.link(group.roof, centres[step], centres[step + 1]) for step in jumps)
    if route_length(first) < route_length(last):
        return Leads(modules[::-1], positive=first, negative=last, jumpers=jumpers)
    return Leads(modules, positive=last, negative=first, jumpers=jumpers)


def combiner_place(router: Router, group: Group, paths: list[Ints], given: Floats | None) -> Floats:
    """The nearest of the `given` places, or else under the module where the least cable is needed."""
    members = np.concatenate(paths)
    centres = router.layout.modules.centres[group.modules[members]]
    if given is not None:
        return given[np.linalg.norm(given - centres.mean(axis=0), axis=1).argmin()]
    ends = group.points[[path[side] for path in paths for side in (0, -1)]]
    gathering = np.abs(group.points[members, None] - ends).sum(axis=(1, 2))
    best = np.argmin((gathering + 2 * router.distances[group.modules[members]]).round(6))
    return router.layout.roofs[group.roof].plane.lift(centres[best])
