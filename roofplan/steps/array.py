"""How many modules there are, and where: what the load needs at the facings that they get, in whole strings."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial

import numpy as np

from roofplan.layout.arrange import Packing, Target
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, Finding, Progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.sizing.counts import method_of, modules_needed, stated_modules, string_lengths
from roofplan.sizing.sun import Sunlight, facings_of
from roofplan.solar.sky import Sky, SkySource, sky_of_hours, typical_sky
from roofplan.steps.weather import SiteWeather
from roofplan.topology.lengths import ANY_COUNT, StringLengths
from roofplan.topology.model import Topology
from roofplan.topology.window import StringWindow

_FIRST_GUESSES = 3


@dataclass(frozen=True, eq=False)
class PlacedArray:
    modules: int | None
    """None where nothing says how many: no count, no load and no roof."""
    asked: Target | None = None
    layout: Layout | None = None
    window: StringWindow | None = None
    lengths: StringLengths = ANY_COUNT
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def target(self) -> int | None:
        """What is asked for, in whole strings."""
        return self.layout.target if self.layout else self.modules

    @property
    def is_bound_by_strings(self) -> bool:
        """Whether the string lengths changed the count."""
        is_rounded = self.asked is not None and self.target != self.asked.modules
        return is_rounded or bool(self.layout and self.layout.unstrung)


@dataclass(frozen=True, eq=False)
class ArrayPlacer:
    site: Site
    topology: Topology
    weather: SiteWeather
    progress: Progress
    always_lay_out: bool = field(default=False, kw_only=True)
    """Whether a layout is wanted even of no modules. A site with no roof is then an error."""

    def packing_steps(self) -> Iterator[object]:
        """What `place` starts with where it is sure to lay out, a step at a time: the planes, then their positions."""
        if self.always_lay_out:
            yield self._packing
            yield self._packing.candidates

    def place(self) -> PlacedArray:
        """The count that the site states, else what its load needs, else all that fit."""
        if (stated := stated_modules(self.site)) is not None:
            return _with_rounding_noted(self._at(Target(stated, is_exact=not self.site.layout.kwp)), "That rating")
        if method_of(self.site, self.topology) == "fill-roof":
            return self._at(None)
        # More modules reach poorer positions, which in turn ask for more modules.
        need = modules_needed(self.site, self.topology, self._best_sunlight())
        while True:
            placed = self._at(Target(need.modules or 0, is_exact=False))
            need = modules_needed(self.site, self.topology, self.sunlight(placed.layout))
            if (need.modules or 0) <= (placed.target or 0):
                break
        placed = replace(
            placed,
            asked=Target(need.modules or 0, is_exact=False),
            findings=(*need.findings, *self.weather.doubts),
            assumptions=need.assumptions,
        )
        return _with_rounding_noted(placed, "The load")

    def sunlight(self, layout: Layout | None) -> Sunlight:
        """On the modules of a layout; with none, on an array that faces as `[layout]` says."""
        if layout is None:
            return Sunlight(monthly_ghi=self.weather.monthly_ghi)
        return Sunlight(facings_of(layout), self.weather.monthly_ghi, self._kwh_per_kwp(layout))

    @cached_property
    def sky(self) -> SkySource:
        return sky_source(self.weather)

    @cached_property
    def _packing(self) -> Packing:
        score = partial(_yearly_kwh, self.site, self.weather) if self.site.has_sunlight else None
        return Packing(self.site, score=score, sky=self.sky, progress=self.progress)

    @cached_property
    def _yields(self) -> Floats | None:
        """Each position's simulated kWh/kWp, where the count depends on it."""
        site = self.site
        if not (site.roof and site.has_sunlight and method_of(site, self.topology) == "yearly-use"):
            return None
        positions = self._packing.candidates.layout
        if not positions.module_count:
            return None
        from roofplan.energy.pv.production import yield_of_positions  # a site with no weather does without it

        production = yield_of_positions(site, self.topology, self.weather.year, positions)
        return production.module_kwh * 1000 / site.module.power

    def _kwh_per_kwp(self, layout: Layout) -> float | None:
        """The modules on each plane are taken to have its best positions."""
        if self._yields is None:
            return None
        plane_of_position = self._packing.candidates.layout.modules.roof
        planes, counts = np.unique(layout.as_worked().modules.roof, return_counts=True)
        taken = [
            np.sort(self._yields[plane_of_position == plane])[-count:]
            for plane, count in zip(planes, counts, strict=True)
        ]
        used = np.concatenate([np.zeros(0), *taken])
        return float((used if len(used) else self._yields).mean()) or None

    def _best_sunlight(self) -> Sunlight:
        """That of the best positions, which gives a first count that is not too high."""
        if not self.site.roof or method_of(self.site, self.topology) == "wind":
            return self.sunlight(None)
        candidates = self._packing.candidates
        sunlight = Sunlight(facings_of(candidates.best_plane()), self.weather.monthly_ghi)
        if self._yields is None or not self._yields.any():
            return sunlight
        best_first = np.sort(self._yields)[::-1]
        count = 1
        for _ in range(_FIRST_GUESSES):
            sunlight = replace(sunlight, kwh_per_kwp=float(best_first[:count].mean()))
            count = modules_needed(self.site, self.topology, sunlight).modules or 1
        return sunlight

    def _at(self, target: Target | None) -> PlacedArray:
        wants_none = target is not None and target.modules == 0
        if self.always_lay_out or (self.site.roof and not wants_none):
            return self._on_the_roofs(target)
        if target is None or wants_none:
            return PlacedArray(0 if wants_none else None, target)
        window = self.topology.string_window(target.modules)
        lengths = string_lengths(self.site, self.topology, window)
        modules = target.modules if target.is_exact else lengths.only_preferred.round_up(target.modules)
        return PlacedArray(modules, target, window=window, lengths=lengths)

    def _on_the_roofs(self, target: Target | None) -> PlacedArray:
        window = self._packing.string_window(self.topology, target)
        lengths = string_lengths(self.site, self.topology, window)
        layout = self._packing.place(target, lengths)
        return PlacedArray(layout.module_count, target, layout, window, lengths)


def sky_source(weather: SiteWeather) -> SkySource:
    """The sky under which shade is measured: that of the site's weather, or else a typical one."""

    @cache
    def sky() -> Sky:
        if not weather.site.has_sunlight:
            return typical_sky(weather.site.latitude)
        year = weather.year
        return sky_of_hours(year.latitude, zenith=year.sun.zenith, azimuth=year.sun.azimuth, dni=year.dni, dhi=year.dhi)

    return sky


def _yearly_kwh(site: Site, weather: SiteWeather, layout: Layout) -> Floats:
    from roofplan.energy.pv.production import position_scores

    return position_scores(site, weather.year, layout)


def _with_rounding_noted(placed: PlacedArray, subject: str) -> PlacedArray:
    if not (placed.asked and placed.target and placed.target > placed.asked.modules):
        return placed
    message = f"{subject} needs {placed.asked.modules:,} modules; {placed.target:,} make whole strings."
    return replace(placed, findings=(*placed.findings, Finding("rounded-to-strings", "info", message)))
