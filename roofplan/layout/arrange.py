"""Laying out a whole site: its roofs are packed once, and any count of whole strings is then taken from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from roofplan.layout.clearances.rules import coverage_limit, houses_of, limits_coverage
from roofplan.layout.filling.site import fill_site
from roofplan.layout.modules import Mask
from roofplan.layout.notes import layout_assumptions, layout_findings
from roofplan.layout.result import Layout
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.roofs.surfaces import surfaces_of
from roofplan.layout.selection.candidates import Candidates, Score
from roofplan.layout.selection.notes import path_findings, string_findings, unstrung_reason
from roofplan.layout.shapes import merged
from roofplan.layout.unused import unused_input
from roofplan.layout.wind.notes import wind_assumptions, wind_findings
from roofplan.layout.wind.zones import with_wind_zones
from roofplan.site.findings import Progress, no_progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.solar.exposure import exposure
from roofplan.solar.sky import SkySource, typical_sky
from roofplan.topology.lengths import ANY_COUNT, StringLengths
from roofplan.topology.model import Topology
from roofplan.topology.window import StringWindow


@dataclass(frozen=True)
class Target:
    modules: int
    is_exact: bool = True
    """Whether it is the count to place, or only the least, to be rounded up to whole strings."""


@dataclass(frozen=True)
class _House:
    """A building whose ridge setback doubles once modules cover more than a share of it."""

    planes: list[int]
    most_modules: int
    """With the narrow setback."""


class Packing:
    """A site's roofs, packed full.

    When more fit than are wanted, `score` values each position, and the best are kept. `cut_levels` cuts short the
    search of mixed orientations. `sky` is what shade is measured under; by default, a typical one.
    """

    def __init__(
        self,
        site: Site,
        *,
        score: Score | None = None,
        sky: SkySource | None = None,
        cut_levels: int | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self._site = site
        surfaces = with_wind_zones(site, surfaces_of(site))
        is_cut_short = cut_levels is not None
        self._surfaces = [replace(each, cut_levels=cut_levels) for each in surfaces] if is_cut_short else surfaces
        self._score = score or partial(exposures, site.latitude)
        self._sky = sky or partial(typical_sky, site.latitude)
        self._progress = progress
        self._packed: dict[frozenset[int], Candidates] = {}

    @property
    def candidates(self) -> Candidates:
        """Every position, with the narrowest setbacks."""
        return self._with_wide_ridges(frozenset())

    def string_window(self, topology: Topology, target: Target | None = None) -> StringWindow | None:
        """The window for as much of the target as there is room for. None if there is no room, or no window."""
        count = self._capacity(ANY_COUNT)
        if target:
            count = min(count, target.modules)
        if not count:
            return None
        near_best = self.candidates.holds_near_best(count)
        return topology.string_window(count, lambda lengths: min(near_best(lengths), self._within_limits(lengths)))

    def place(self, target: Target | None = None, lengths: StringLengths = ANY_COUNT) -> Layout:
        """The target in whole strings on each plane, or as near below it as can be. With none, all that fit."""
        candidates, lawful_capacity = self._lawful(target, lengths)
        positions = candidates.layout.module_count
        if target and target.is_exact:
            # A count that no sum of islands makes is another need to cross.
            joined = candidates.without_paths("where-needed")
            candidates = max(candidates, joined, key=lambda each: each.quotas(lengths).at_most(target.modules))
        wanted = _rounded(target, candidates, lengths) if target else None
        layout = candidates.placed(positions if wanted is None else wanted, lengths)
        layout = replace(
            _with_capacities(layout, candidates, lengths),
            target=wanted,
            lawful_capacity=lawful_capacity,
            unstrung=min(positions, positions if wanted is None else wanted) - layout.module_count,
        )
        findings = (
            *layout.findings,
            *string_findings(layout, candidates.quotas(lengths), lengths),
            *path_findings(layout, candidates, lengths),
            *layout_findings(self._site, layout, self._surfaces),
            *unused_input(self._site, self._surfaces),
            *wind_findings(self._site, layout),
        )
        assumptions = (*layout_assumptions(self._site, layout, self._surfaces), *wind_assumptions(self._site, layout))
        return replace(layout, findings=findings, assumptions=assumptions).as_listed()

    def _capacity(self, lengths: StringLengths) -> int:
        return self._lawful(None, lengths)[0].quotas(lengths).capacity

    def _within_limits(self, lengths: StringLengths) -> int:
        """What the limits on coverage leave room for, were there no paths."""
        return self._lawful(None, lengths)[0].without_paths("never", "where-needed").quotas(lengths).capacity

    def _with_wide_ridges(self, planes: frozenset[int]) -> Candidates:
        if planes not in self._packed:
            layout = fill_site(self._site, self._surfaces, self._progress, wide_ridges=planes, sky=self._sky)
            self._packed[planes] = Candidates(layout, self._score)
        return self._packed[planes]

    @cached_property
    def _houses(self) -> list[_House]:
        layout = self.candidates.layout
        return [
            _House(planes, _within_coverage(layout, self._surfaces, planes)) for planes in houses_of(self._surfaces)
        ]

    def _lawful(self, target: Target | None, lengths: StringLengths) -> tuple[Candidates, int | None]:
        """The positions from which to take the target, and what would fit if that is more than they hold."""
        narrow = self.candidates.for_strings(lengths)
        crowded = [house for house in self._houses if _held(narrow, house, lengths) > house.most_modules]
        if not crowded:
            return narrow, None
        capped = _capped(narrow, crowded, lengths)
        wide = self._with_wide_ridges(frozenset(range(len(self._surfaces)))).for_strings(lengths)
        gains = [max(_held(wide, house, lengths) - _held(capped, house, lengths), 0) for house in crowded]
        capped_quotas = capped.quotas(lengths)
        if target and target.modules <= capped_quotas.capacity:
            capacity = capped_quotas.capacity + sum(gains)
            best = narrow.choose(_rounded(target, narrow, lengths), lengths)
            keeps_limits = all((best & _on(narrow, house)).sum() <= house.most_modules for house in crowded)
            return narrow if keeps_limits else capped, capacity
        widened = [house for house, gain in zip(crowded, gains, strict=True) if gain]
        if not widened:
            return capped, None
        mixed = self._with_wide_ridges(frozenset(plane for house in widened for plane in house.planes))
        return _capped(mixed.for_strings(lengths), [house for house in crowded if house not in widened], lengths), None


def _rounded(target: Target, candidates: Candidates, lengths: StringLengths) -> int:
    if target.is_exact:
        return target.modules
    return candidates.quotas(lengths).at_least(target.modules) or lengths.round_up(target.modules)


def _with_capacities(layout: Layout, candidates: Candidates, lengths: StringLengths) -> Layout:
    roofs = []
    for plane, (roof, capacity) in enumerate(zip(layout.roofs, candidates.capacities(lengths), strict=True)):
        room = candidates.room_on(plane)
        reason = unstrung_reason(roof, room, lengths) if any(room) and not capacity else roof.reason
        roofs.append(roof.but(capacity=capacity, unstrung=sum(room) - capacity, reason=reason))
    return replace(layout, roofs=tuple(roofs))


def _on(candidates: Candidates, house: _House) -> Mask:
    return np.isin(candidates.layout.modules.roof, house.planes)


def _held(candidates: Candidates, house: _House, lengths: StringLengths) -> int:
    return lengths.held(places for plane in house.planes for places in candidates.room_on(plane))


def _capped(candidates: Candidates, houses: Sequence[_House], lengths: StringLengths) -> Candidates:
    """With only the best positions of each house, up to its limit."""
    kept = np.ones(candidates.layout.module_count, bool)
    for house in houses:
        own = _on(candidates, house)
        kept[own] = candidates.only(own).choose(house.most_modules, lengths)
    return candidates.only(kept) if houses else candidates


def _within_coverage(layout: Layout, surfaces: Sequence[Surface], house: list[int]) -> int:
    """The most modules that the narrow ridge setback allows on one building."""
    upright = layout.modules.normals[np.isin(layout.modules.roof, house), 2]
    if not len(upright):
        return 0
    limit = min(coverage_limit(surfaces[index]) for index in house if limits_coverage(surfaces[index]))
    return int(limit * merged(surfaces[index].outline for index in house).area / (layout.module.area * upright.max()))


def exposures(latitude: float, layout: Layout) -> Floats:
    """The yearly light on each module, roughly, as a share of that on the best plane."""
    _, first, facing = np.unique(
        layout.modules.tilts * 1e7 + layout.modules.azimuths, return_index=True, return_inverse=True
    )
    in_the_open = np.array([exposure(latitude, normal) for normal in layout.modules.normals[first]])[facing]
    return in_the_open * (1 - layout.light.shade_loss) if layout.has_shade_limit else in_the_open
