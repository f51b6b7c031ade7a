"""The share of a module's yearly light that the things round it take.

Everything that shades stands on the ground, so from any point it hides the sky up to a skyline. The light below that
line is looked up in the site's `Sky`, and averaged over some points of the module.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from roofplan.layout.clearances.shade import Skyline, rack_tops
from roofplan.layout.clearances.skyline_slopes import skyline_slopes
from roofplan.layout.memory import RECENT, Fingerprints
from roofplan.layout.modules import ModuleLight
from roofplan.layout.result import Layout
from roofplan.layout.roofs.surface import Surface
from roofplan.site.frame import Floats
from roofplan.solar.sky import BAND_RAD, BANDS, SECTORS, SkySource

_HIGHEST_TIER_M = 2.5  # no module stands taller on a rack
_ROUGH_POINTS = 2  # each way across a module
_FINE_POINTS = 5
_WORTH_REFINING = 0.005
_PLACES = 4  # as reported, so that the limit holds for the figure that is read
_POINTS_PER_HUDDLE = 200


@dataclass(frozen=True, eq=False)
class ShadeGauge:
    """Measures modules on one roof. `corners` have shape (n, 4, 3)."""

    tops: Floats
    """The top edges of all that may shade the roof. Shape (n, 2, 3)."""
    sky: SkySource
    _tables: dict[bytes, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, surface: Surface, skylines: Sequence[Skyline], sky: SkySource) -> "ShadeGauge":
        return cls(np.concatenate([np.zeros((0, 2, 3)), *(skyline.tops_over(surface) for skyline in skylines)]), sky)

    def losses(self, corners: Floats) -> Floats:
        losses = self.rough_losses(corners)
        shaded = losses > _WORTH_REFINING
        losses[shaded] = self._mean_losses(corners[shaded], _FINE_POINTS)
        return losses.round(_PLACES)

    def rough_losses(self, corners: Floats) -> Floats:
        return self._mean_losses(corners, _ROUGH_POINTS)

    def open_light(self, corners: Floats) -> Floats:
        """Each module's yearly light with nothing round it, in the sky's unit."""
        tables, facing = self._by_facing(corners)
        return np.array([table[:, -1].sum() for table in tables])[facing]

    def _mean_losses(self, corners: Floats, count: int) -> Floats:
        """By Gauss's rule, on `count` × `count` points."""
        losses = np.zeros(len(corners))
        if not (len(corners) and len(self.tops)):
            return losses
        nodes, weights = np.polynomial.legendre.leggauss(count)
        shares = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2) / 2 + 0.5
        points = corners[:, :1] + shares @ (corners[:, [1, 3]] - corners[:, :1])
        tables, facing = self._by_facing(corners)
        for index, table in enumerate(tables):
            own = points[facing == index].reshape(-1, 3)
            # Below this, in each sector, the sky is behind the modules.
            unlit = np.tan(BAND_RAD * np.maximum((table[:, :BANDS] == 0).sum(axis=1) - 2, 0))
            hidden = np.zeros(len(own))
            for huddle in _huddles(own):
                hidden[huddle] = _light_hidden(skyline_slopes(own[huddle], self.tops, unlit), table)
            mean = hidden.reshape(-1, count**2) @ np.outer(weights, weights).ravel() / 4
            losses[facing == index] = mean / (table[:, -1].sum() or 1)
        return losses

    def _by_facing(self, corners: Floats) -> tuple[list[Floats], np.ndarray]:
        """`Sky.light_below` for each way that the modules face, and each module's index among them."""
        across = np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0])
        normals = (across / np.linalg.norm(across, axis=1, keepdims=True)).round(5) + 0.0
        distinct, facing = np.unique(normals, axis=0, return_inverse=True)
        for normal in distinct:
            if normal.tobytes() not in self._tables:
                self._tables[normal.tobytes()] = self.sky().light_below(normal)
        return [self._tables[normal.tobytes()] for normal in distinct], facing.ravel()


def _huddles(points: Floats) -> list[np.ndarray]:
    """The points' indices, in groups that lie close together and so see much the same skyline."""
    if len(points) <= _POINTS_PER_HUDDLE:
        return [np.arange(len(points))]
    order = np.argsort(points[:, np.ptp(points[:, :2], axis=0).argmax()], kind="stable")
    return [half[huddle] for half in np.array_split(order, 2) for huddle in _huddles(points[half])]


def _light_hidden(slopes: Floats, light_below: Floats) -> Floats:
    bands = np.arctan(slopes) / BAND_RAD
    whole = np.minimum(bands.astype(np.int64), BANDS - 1)
    at = whole + np.arange(SECTORS) * (BANDS + 1)
    below = light_below.take(at)
    return np.asarray((below + (bands - whole) * (light_below.take(at + 1) - below)).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What may shade each of a site's planes, and under which sky."""

    surfaces: Sequence[Surface]
    skyline: Skyline
    sky: SkySource

    @cached_property
    def beside(self) -> list[list[int]]:
        """For each roof, the others near enough for the racks of one to shade the other."""
        if len(self.surfaces) == 1 or not any(surface.mounting.is_raised for surface in self.surfaces):
            return [[] for _ in self.surfaces]
        outlines = [surface.outline for surface in self.surfaces]
        reach = max(
            (settings.standoff + _HIGHEST_TIER_M * settings.modules_high)
            / math.tan(math.radians(settings.min_sun_altitude))
            for settings in (surface.settings for surface in self.surfaces)
        )
        beside: list[list[int]] = [[] for _ in outlines]
        for one, other in shapely.STRtree(outlines).query(outlines, "dwithin", distance=reach).T.tolist():
            if one != other:
                beside[one].append(other)
        return beside

    def light_on(self, layout: Layout) -> ModuleLight:
        """The racks on one roof shade the others. Those on a module's own roof are left to the pitch."""
        modules = layout.modules
        own = {roof.worked: modules.roof == index for index, roof in enumerate(layout.roofs)}
        racks = {
            roof.worked: rack_tops(modules.take(own[roof.worked]), roof.plane)
            for roof in layout.roofs
            if roof.rack.rise and self.beside[roof.worked] and own[roof.worked].any()
        }

        def light_of(index: int) -> tuple[Floats, Floats]:
            others = Skyline([racks[other] for other in self.beside[index] if other in racks])
            return self.light_at(index, modules.corners[own[index]], others)

        in_the_open, losses = np.zeros((2, len(modules)))
        with RECENT.filled_ahead(light_of, [index for index, which in own.items() if which.any()]) as indices:
            for index in indices:
                in_the_open[own[index]], losses[own[index]] = light_of(index)
        return ModuleLight(in_the_open, losses, is_typical=self.sky().is_typical)

    def light_at(self, index: int, corners: Floats, racks: Skyline) -> tuple[Floats, Floats]:
        """For some modules on one plane: their light in the open, and the share of it that they lose."""
        gauge = ShadeGauge.of(self.surfaces[index], [self.skyline, racks], self.sky)

        def measure() -> tuple[Floats, Floats]:
            return gauge.open_light(corners), gauge.losses(corners)

        if len(self.surfaces) == 1:
            return measure()
        key = Fingerprints().of("light", gauge.tops, corners, self._sky_key)
        return RECENT.recall(key, measure, lambda _: corners.nbytes)

    @cached_property
    def _sky_key(self) -> bytes:
        return Fingerprints().of(self.sky())
