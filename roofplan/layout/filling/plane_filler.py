"""One plane with its surroundings, ready to be filled with any of its racks."""

import copy
import math
from collections.abc import Sequence

from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.fixed_paths import FixedPaths
from roofplan.layout.clearances.shade import Skyline, is_too_small_to_shade
from roofplan.layout.clearances.usable import Clearing, clear_roof
from roofplan.layout.clearances.walkways import SharedPaths
from roofplan.layout.filling.fill import Filling, PinError, fill
from roofplan.layout.filling.racks import racks_for
from roofplan.layout.result import Rack, Solid
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import merged
from roofplan.site.model import Site
from roofplan.solar.spacing import shade_window

_RISE_STEP_M = 0.05  # racks of about one height share their shade


class PlaneFiller:
    def __init__(
        self,
        site: Site,
        surface: Surface,
        *,
        surfaces: Sequence[Surface],
        covers: Sequence[Surface | Solid],
        skylines: Sequence[Skyline],
        paths: FixedPaths,
        wide_ridge: bool,
    ) -> None:
        settings = surface.settings
        self.surface = surface
        self.window = shade_window(site.latitude, settings.hours, settings.min_sun_altitude, place=surface.place)
        self.racks = racks_for(surface, site.module, site.latitude, self.window)
        self._latitude = site.latitude
        self._surfaces = surfaces
        self._covers = [cover.outline for cover in covers]
        self._skylines = () if is_too_small_to_shade(surface, site.module) else skylines
        self._paths = paths
        self._wide_ridge = wide_ridge
        self._clearings: dict[float, Clearing] = {}
        self._keeps_out_of_shade = settings.max_shade is None

    def shade_free(self) -> "PlaneFiller":
        """The same plane with shade keep-outs, whatever its `max_shade`."""
        twin = copy.copy(self)
        twin._clearings = {}
        twin._keeps_out_of_shade = True
        return twin

    def clearing_for(self, rack: Rack) -> Clearing:
        surface = self.surface
        # Only on a slope does a rack's height move the shade that it must avoid.
        rise_m = (
            math.ceil(rack.rise / _RISE_STEP_M) * _RISE_STEP_M
            if surface.plane.slope and self._keeps_out_of_shade
            else 0
        )
        if rise_m not in self._clearings:
            skylines = self._skylines if self._keeps_out_of_shade else ()
            shade = merged(skyline.shade_on(surface, self._latitude, rise=rise_m) for skyline in skylines)
            self._clearings[rise_m] = self.clearing_with(shade)
        return self._clearings[rise_m]

    def clearing_with(self, shade: BaseGeometry) -> Clearing:
        """`shade` is as seen from above."""
        return clear_roof(
            self.surface,
            self._surfaces,
            covers=self._covers,
            shade=shade,
            paths=self._paths,
            wide_ridge=self._wide_ridge,
        )

    def fillings(self, racks: Sequence[Rack], shared: SharedPaths | None) -> list[Filling]:
        """The plane filled with each of `racks` that suits its pinned rows."""
        fillings = []
        refusals = []
        for rack in racks:
            try:
                fillings.append(fill(self.surface, self.clearing_for(rack), rack, self.window, shared))
            except PinError as error:
                refusals.append(error)
        if not fillings:
            raise refusals[0]
        return fillings

    def fullest(self, racks: Sequence[Rack], shared: SharedPaths | None) -> Filling:
        """On a tie, the earlier rack."""
        return max(self.fillings(racks, shared), key=lambda filling: filling.count)
