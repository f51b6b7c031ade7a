"""How high the things round some points stand, in each sector of the sky."""

import numpy as np

from roofplan.layout.modules import Mask
from roofplan.layout.packer.slots import spread
from roofplan.site.frame import Floats
from roofplan.solar.sky import AZIMUTHS_RAD, SECTOR_RAD, SECTORS

_FIRST_EDGES = 24
_GROWTH = 3  # of each lot of edges over those before it
_SINES, _COSINES = np.tile(np.sin(AZIMUTHS_RAD), 2), np.tile(np.cos(AZIMUTHS_RAD), 2)  # two turns: no range wraps


def skyline_slopes(points: Floats, tops: Floats, unlit: Floats) -> Floats:
    """Shape (points, SECTORS): the tangent of the skyline's altitude in the middle of each sector.

    `tops` are the things' top edges. The answer is never below `unlit`, the slope in each sector under which nothing
    matters. The steepest edges go first, and those that they hide from every point cost next to nothing.
    """
    slopes = np.tile(unlit, (len(points), 1))
    steepest, first, count = _as_seen_from(points, tops)
    waiting = np.argsort(-steepest, kind="stable")
    waiting = waiting[steepest[waiting] > 0]
    lot = _FIRST_EDGES
    while len(waiting):
        waiting = waiting[_may_show(slopes.min(axis=0), steepest[waiting], first[waiting], count[waiting])]
        np.maximum(slopes, _slopes_of(points, tops[waiting[:lot]]), out=slopes)
        waiting = waiting[lot:]
        lot *= _GROWTH
    return slopes


def _as_seen_from(points: Floats, tops: Floats) -> tuple[Floats, np.ndarray, np.ndarray]:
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


def _may_show(skyline: Floats, steepest: Floats, first: np.ndarray, count: np.ndarray) -> Mask:
    """Which edges may stand above a skyline somewhere in their sectors."""
    twice = np.concatenate([skyline, skyline])
    lowest = np.minimum.reduceat(twice, np.column_stack([first, first + count]).ravel())[::2]
    return np.asarray(steepest > lowest)


def _slopes_of(points: Floats, tops: Floats) -> Floats:
    point, edge = np.nonzero(tops[:, :, 2].max(axis=1) > points[:, 2:])
    seen_from = points.T[:, point]
    x0, y0, z0 = tops[:, 0].T[:, edge] - seen_from
    x1, y1, z1 = tops[:, 1].T[:, edge] - seen_from
    # A ray that grazes an edge lies in the plane through that edge and the point.
    up = x0 * y1 - y0 * x1
    is_edge_on = abs(up) < 1e-9
    east, north = np.array([z0 * y1 - y0 * z1, x0 * z1 - z0 * x1]) / np.where(is_edge_on, 1, up)
    ends = np.ceil(np.arctan2([x0, x1], [y0, y1]) / SECTOR_RAD - 0.5).astype(np.int64)
    first, last = np.where(up < 0, ends, ends[::-1])
    pair, nth = spread(np.where(is_edge_on, 0, (last - first) % SECTORS))
    sector = (first % SECTORS)[pair] + nth
    slopes = np.zeros((len(points), 2, SECTORS))
    tangents = east[pair] * _SINES[sector] + north[pair] * _COSINES[sector]
    np.maximum.at(slopes.reshape(-1), (point * 2 * SECTORS)[pair] + sector, tangents)
    return np.maximum(slopes[:, 0], slopes[:, 1])
