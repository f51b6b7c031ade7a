"""How much of the sun and of the sky each module loses, from the real geometry."""

from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from roofplan.energy.first_run import wait_for
from roofplan.energy.pv.light import GROUND, HORIZON, LOWEST_ZENITH_DEG, NIGHT_ZENITH_DEG, SKY
from roofplan.energy.shade.kernel import CELLS_ACROSS, FULL, LEAST_RISE, Bytes, cast_shade
from roofplan.energy.shade.scene import ANY, screens_of, under_neighbours, unlevelled_buildings
from roofplan.layout.modules import Ints, Mask
from roofplan.layout.result import Layout
from roofplan.site.findings import Progress, no_progress
from roofplan.site.frame import Floats
from roofplan.site.hours import HOURS_PER_YEAR, SunPath
from roofplan.site.model import Site

_DAYS_PER_SUN = 5  # the sun at one hour of the clock stays within 0.8° of its mean over five days
_SKY_RAYS = 320
_HORIZON_RAYS = 48
_GOLDEN_ANGLE_DEG = 137.50776  # steps of this azimuth spread the sky's rays evenly, in a spiral
_HORIZON_ZENITH_DEG = 86.75  # the middle of Perez's 6.5° band
# What hides the horizon also shades some of the ground in view. Half is taken.
_GROUND_SHADED = 0.5
_MODULES_PER_BLOCK = 100
_BLOCK_DEPTH_M = 20
_MOST_BYTES_KEPT = 50_000_000


@dataclass(frozen=True, eq=False)
class Shade:
    sun_of_hour: Ints
    """Each hour's index into the second axis of `direct`."""
    direct: Bytes
    """Shape (modules, suns, 1 + substrings), in 255ths: the module's shaded share, then each substring's loss."""
    open_view: Floats
    """Shape (modules, 4): the share of each diffuse part of `Light` that still arrives."""


_KNOWN: WeakKeyDictionary[Layout, tuple[SunPath, Shade]] = WeakKeyDictionary()


def shade_of(site: Site, layout: Layout, sun: SunPath, progress: Progress = no_progress) -> Shade:
    """The year's shade. It is kept while `layout` lives, since other years of weather share its sun."""
    if layout not in _KNOWN or _KNOWN[layout][0] is not sun:
        if sum(shade.direct.nbytes for _, shade in _KNOWN.values()) > _MOST_BYTES_KEPT:
            _KNOWN.clear()
        _KNOWN[layout] = sun, _work_out(site, layout, sun, progress)
    return _KNOWN[layout][1]


def shaded_fractions(site: Site, layout: Layout, zenith: Floats, azimuth: Floats) -> Floats:
    """Shape (modules, suns): each module's share in shadow. It is 0 for a sun behind the module."""
    return _cast(site, layout, _rays(zenith, azimuth), no_progress)[..., 0] / FULL


def _work_out(site: Site, layout: Layout, sun: SunPath, progress: Progress) -> Shade:
    suns, sun_of_hour = _suns(sun)
    turns = np.arange(_SKY_RAYS) + 0.5
    sky = _rays(np.degrees(np.arccos(turns / _SKY_RAYS)), turns * _GOLDEN_ANGLE_DEG)
    horizon = _rays(np.full(_HORIZON_RAYS, _HORIZON_ZENITH_DEG), (np.arange(_HORIZON_RAYS) + 0.5) * 360 / _HORIZON_RAYS)
    table = _cast(site, layout, np.concatenate([suns, sky, horizon]), progress)
    direct, on_sky, on_horizon = np.split(table, [len(suns), len(suns) + _SKY_RAYS], axis=1)
    open_view = np.ones((len(table), 4))
    for part, rays, shares in ((SKY, sky, on_sky), (HORIZON, horizon, on_horizon)):
        weights = np.maximum(layout.modules.normals @ rays.T, 0)
        open_view[:, part] -= np.einsum("mr,mr->m", weights, shares[..., 0]) / (FULL * weights.sum(axis=1))
    open_view[:, GROUND] -= _GROUND_SHADED * (1 - open_view[:, HORIZON])
    return Shade(sun_of_hour, direct, open_view)


def _suns(sun: SunPath) -> tuple[Floats, Ints]:
    """The sun's mean direction for each hour of the clock in each few days, and each hour's index among them."""
    day, clock = np.divmod(np.arange(HOURS_PER_YEAR), 24)
    is_day = sun.zenith < NIGHT_ZENITH_DEG
    sun_of_hour = np.zeros(HOURS_PER_YEAR, dtype=np.int64)
    groups, sun_of_hour[is_day] = np.unique((day // _DAYS_PER_SUN * 24 + clock)[is_day], return_inverse=True)
    sums = np.zeros((len(groups), 3))
    np.add.at(sums, sun_of_hour[is_day], _rays(np.minimum(sun.zenith, LOWEST_ZENITH_DEG), sun.azimuth)[is_day])
    return sums / np.linalg.norm(sums, axis=1, keepdims=True), sun_of_hour


def _rays(zenith: Floats, azimuth: Floats) -> Floats:
    """Unit vectors (east, north, up). Angles are in degrees, azimuths clockwise from north."""
    theta, gamma = np.radians(zenith), np.radians(azimuth)
    return np.stack([np.sin(theta) * np.sin(gamma), np.sin(theta) * np.cos(gamma), np.cos(theta)], axis=1)


def _cast(site: Site, layout: Layout, rays: Floats, progress: Progress) -> Bytes:
    """Shape (modules, rays, 1 + substrings), as in `Shade.direct`."""
    corners = np.ascontiguousarray(layout.modules.corners, dtype=float)
    buildings = unlevelled_buildings(site, layout)
    screens = screens_of(layout, buildings)
    order = rays[:, 2].argsort()
    low, high = screens.corners.min(axis=1), screens.corners.max(axis=1)
    rising = np.ascontiguousarray(rays[order])
    as_given = order.argsort()
    depth = 1 + min(layout.module.bypass_diodes, CELLS_ACROSS)
    halves = 2 if layout.module.is_half_cut else 1
    table = np.zeros((len(corners), len(rays), depth), dtype=np.uint8)
    wait_for("shade")
    done = 0
    for building, members in _blocks(corners, buildings[layout.modules.roof]):
        progress("Shade", done, len(corners))
        block = corners[members]
        block_low, block_high = block.min(axis=(0, 1)), block.max(axis=(0, 1))
        apart = np.hypot(*np.maximum(np.maximum(low - block_high, block_low - high), 0)[:, :2].T)
        is_near = (high[:, 2] - block_low[2] > apart * LEAST_RISE) & np.isin(screens.only_for, (ANY, building))
        near = screens.corners[is_near]
        near = near[~screens.is_one_sided[is_near] | _faces(near, block_low[:2], block_high[:2])]
        found = np.zeros((len(block), len(rays), depth), dtype=np.uint8)
        cast_shade(block, near, rising, halves, found)
        table[members] = found.take(as_given, axis=1)
        done += len(members)
    table[under_neighbours(layout)] = FULL
    return table


def _blocks(corners: Floats, buildings: Ints) -> Iterator[tuple[int, Ints]]:
    """Modules that lie together on one building, and so have the same few screens in reach."""
    by_place = np.lexsort((corners[:, 0, 0], corners[:, 0, 1] // _BLOCK_DEPTH_M, buildings))
    for members in np.split(by_place, np.flatnonzero(np.diff(buildings[by_place])) + 1):
        for start in range(0, len(members), _MODULES_PER_BLOCK):
            yield int(buildings[members[0]]), members[start : start + _MODULES_PER_BLOCK]


def _faces(walls: Floats, low: Floats, high: Floats) -> Mask:
    """Whether each wall shows its outside to any part of the box from `low` to `high`."""
    start, along = walls[:, 0, :2], walls[:, 1, :2] - walls[:, 0, :2]
    outwards = along[:, ::-1] * [1, -1]
    return ((np.where(outwards > 0, high, low) - start) * outwards).sum(axis=1) > 0
