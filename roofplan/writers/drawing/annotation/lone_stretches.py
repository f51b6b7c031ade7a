"""Where a cable runs by itself, so that a label on it can mean no other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np
import shapely

from roofplan.electrical.result import Cable
from roofplan.site.frame import Floats

_SHORTEST_M = 0.5
_SAME_ROUTE_M = 0.15
_SEVERAL = -1


@dataclass(frozen=True, eq=False)
class LoneStretches:
    """Each straight stretch of a cable whose middle lies on no other cable and on no string."""

    cables: list[Cable]
    ends: Floats
    """Shape (n, 2, 2)."""

    @classmethod
    def of(cls, cables: Sequence[Cable], strings: Sequence[Floats]) -> "LoneStretches":
        # A town's cables share their last stretches by the thousand, so each stretch is kept once, with its path.
        path_of: dict[tuple[float, ...], int] = {}
        for number, path in enumerate([*(cable.route[:, :2] for cable in cables), *strings]):
            points = path.tolist()
            for start, end in pairwise(points if len(points) > 1 else points * 2):
                if path_of.setdefault((*start, *end), number) != number:
                    path_of[*start, *end] = _SEVERAL
        ends = np.array(list(path_of)).reshape(-1, 2, 2)
        paths = np.array(list(path_of.values()), np.int64)
        is_long = np.array([math.dist(stretch[:2], stretch[2:]) > _SHORTEST_M for stretch in path_of], bool)
        is_lone = is_long & (paths != _SEVERAL) & (paths < len(cables))
        tried = np.flatnonzero(is_lone)
        tree = shapely.STRtree(np.asarray(shapely.linestrings(ends)))
        own, near = tree.query(shapely.points(ends[tried].mean(axis=1)), "dwithin", _SAME_ROUTE_M)
        is_lone[tried[own[paths[tried[own]] != paths[near]]]] = False
        return cls([cables[number] for number in compress(paths.tolist(), is_lone)], ends[is_lone])
