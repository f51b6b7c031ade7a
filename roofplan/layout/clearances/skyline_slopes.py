"""How high the things round some points stand, in each sector of the sky."""

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.layout.packer.slots import spread
from roofplan.site.frame import Floats
from roofplan.solar.sky import AZIMUTHS_RAD, SECTOR_RAD, SECTORS

_FIRST_EDGES = 24
_GROWTH = 3  # of each lot of edges over those before it
_OVERHEAD_M = 1e-9  # an edge that is this near, as seen from above, is seen edge on
_EAST, _NORTH = np.sin(AZIMUTHS_RAD), np.cos(AZIMUTHS_RAD)


def skyline_slopes(points: Floats, tops: Floats, unlit: Floats) -> Floats:
    """Shape (points, SECTORS): the tangent of the skyline's altitude in the middle of each sector.

    `tops` are the things' top edges. The answer is never below `unlit`, the slope in each sector under which nothing
    matters. The steepest edges go first, and those that they hide from every point cost next to nothing.
    """
    slopes = np.tile(unlit, (len(points), 1))
    steepest, first, count = _as_seen_from(points, tops)
    waiting = np.flatnonzero(steepest > 0)
    waiting = waiting[np.argsort(-steepest[waiting])]
    rays = _Rays(points)
    size = _FIRST_EDGES
    while len(waiting):
        lot, waiting = waiting[:size], waiting[size:]
        which, nth = spread(count[lot])
        edge = lot[which]
        sector = (first[edge] + nth) % SECTORS
        may_show = steepest[edge] > slopes.min(axis=0)[sector]
        np.maximum.at(slopes.reshape(-1), *rays.meeting(tops[edge[may_show]], sector[may_show]))
        size *= _GROWTH
    return slopes


def _as_seen_from(points: Floats, tops: Floats) -> tuple[Floats, Ints, Ints]:
    """From any of the points, each edge's greatest slope, and the first and the number of sectors that it may cross."""
    low, high = points.min(axis=0), points.max(axis=0)
    radius = np.hypot(*(high - low)[:2]) / 2 + 1e-6
    ends = tops[..., :2] - (low + high)[:2] / 2
    start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
    along = np.clip(-(start * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-18), 0, 1)
    apart = np.hypot(*(start + along[:, None] * run).T)
    steepest = (tops[..., 2].max(axis=1) - low[2]) / np.maximum(apart - radius, 1e-12)
    bearings = np.arctan2(ends[..., 0], ends[..., 1])
    turn = (bearings[:, 1] - bearings[:, 0] + np.pi) % (2 * np.pi) - np.pi
    parallax = np.where(apart > radius, np.arcsin(radius / np.maximum(apart, radius)), np.pi)
    first = np.floor((bearings[:, 0] + np.minimum(turn, 0) - parallax) / SECTOR_RAD).astype(np.int64) % SECTORS
    return steepest, first, np.minimum(np.ceil((abs(turn) + 2 * parallax) / SECTOR_RAD).astype(np.int64) + 1, SECTORS)


class _Rays:
    """A level ray from each point through the middle of each sector.

    A sector's rays are parallel, so those that pass under an edge lie side by side, and no other need be tried.
    That matters among surveyed roofs, whose many short edges nearly all fall between two rays.
    """

    def __init__(self, points: Floats) -> None:
        self._middle = points.mean(axis=0)
        x, y, z = (points - self._middle).T
        right, ahead = _turned(x, y, np.arange(SECTORS)[:, None])
        order = right.argsort(axis=1)
        self._right = np.take_along_axis(right, order, axis=1).ravel()
        self._ahead = np.take_along_axis(ahead, order, axis=1).ravel()
        self._z = z[order].ravel()
        self._places = (order * SECTORS + np.arange(SECTORS)[:, None]).ravel()
        self._reach = abs(right).max() + 1
        self._in_line = self._laid_end_to_end(self._right, np.arange(SECTORS).repeat(len(points)))

    def _laid_end_to_end(self, right: Floats, sector: Ints) -> Floats:
        """So that one search serves every sector."""
        return np.asarray(right.clip(-self._reach, self._reach) + 2 * self._reach * sector)

    def meeting(self, tops: Floats, sector: Ints) -> tuple[Ints, Floats]:
        """Where each edge meets the rays of its sector: as flat indices of (point, sector), and the slopes up to it."""
        x, y, z = (tops - self._middle).T
        right, ahead = _turned(x, y, sector)
        first, last = np.sort(self._in_line.searchsorted(self._laid_end_to_end(right, sector)), axis=0)
        edge, nth = spread(last - first)
        ray = first[edge] + nth
        share = ((self._right[ray] - right[0][edge]) / (right[1] - right[0])[edge]).clip(0, 1)
        run = ahead[0][edge] + share * (ahead[1] - ahead[0])[edge] - self._ahead[ray]
        rise = z[0][edge] + share * (z[1] - z[0])[edge] - self._z[ray]
        return self._places[ray], rise / np.where(run > _OVERHEAD_M, run, np.inf)


def _turned(x: Floats, y: Floats, sector: Ints) -> tuple[Floats, Floats]:
    """How far to the right and how far ahead, looking along a sector."""
    east, north = _EAST[sector], _NORTH[sector]
    return x * north - y * east, x * east + y * north
