"""The ways to mount the array that are worth trying: how many modules each fits, and what they yield."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import product

import numpy as np

from roofplan.energy.dispatch import plant
from roofplan.energy.pv.production import position_scores, yield_of_positions
from roofplan.energy.pv.result import Production
from roofplan.layout.arrange import Packing
from roofplan.layout.modules import Ints
from roofplan.layout.mounting import FLUSH, MOUNTINGS, Facing, Mounting, mounting_for
from roofplan.layout.result import Layout
from roofplan.layout.selection.candidates import Candidates
from roofplan.layout.selection.spanning import string_sets
from roofplan.site.errors import InputError
from roofplan.site.findings import Progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.weather import WeatherYear
from roofplan.sizing.counts import string_lengths
from roofplan.sizing.sun import Sunlight, facings_of
from roofplan.solar.sky import SkySource
from roofplan.steps.array import sky_source
from roofplan.steps.weather import SiteWeather
from roofplan.studies.optimise.changes import Changes, changed
from roofplan.topology.lengths import StringLengths
from roofplan.topology.model import Topology
from roofplan.topology.window import Holds

_OWN: Changes = {}


@dataclass(frozen=True)
class Placed:
    holds: Holds | None
    """What the planes that the modules would take can hold."""
    groups: list[int]
    """The modules on each plane and facing, or on each set of them that is strung together."""
    worth: float
    """What they give, in mean modules."""


@dataclass(frozen=True, eq=False)
class Array:
    """One way to mount the modules. With several roofs, the figures are of the one that holds most."""

    changes: Changes
    mounting: Mounting
    tilt: float
    azimuth: float
    pitch: float | None
    capacity: int | None
    """None with no roof."""
    kw: tuple[Floats, ...]
    """What the mean module gives in each hour of each year of weather, before any inverter's limit."""
    sunlight: Sunlight
    site: Site = field(repr=False)
    topology: Topology = field(repr=False)
    positions: Candidates | None = field(repr=False)
    """None with no roof."""
    module_kwh: Floats = field(repr=False)
    """Each position's yield, with all the others taken."""
    _placed: dict[int, Placed | None] = field(default_factory=dict, repr=False)

    def placed(self, modules: int) -> Placed | None:
        """Where so many modules would go, or None if they make no whole strings."""
        if modules not in self._placed:
            self._placed[modules] = self._place(modules)
        return self._placed[modules]

    def whole_counts(self, most: int) -> Ints:
        """The counts up to `most` that may make whole strings. A guessed inverter's strings vary with the count."""
        each = [self._lengths(modules) for modules in (1, most or 1)]
        if self.positions is None:
            return np.unique(np.concatenate([lengths.only_preferred.counts(most) for lengths in each]))
        return np.unique(np.concatenate([self.positions.quotas(lengths).totals() for lengths in each]))

    def _lengths(self, modules: int, holds: Holds | None = None) -> StringLengths:
        window = self.topology.string_window(modules, holds)
        return window.lengths if window else self._lengths_without_window

    @cached_property
    def _lengths_without_window(self) -> StringLengths:
        return string_lengths(self.site, self.topology, None)

    def _place(self, modules: int) -> Placed | None:
        if self.positions is None:
            is_whole = self._lengths(modules).round_down(modules) == modules
            return Placed(None, [modules], float(modules)) if is_whole else None
        holds = self.positions.holds_near_best(modules)
        lengths = self._lengths(modules, holds)
        quotas = self.positions.quotas(lengths)
        if quotas.at_most(modules) != modules:
            return None
        counts = [count for faces in self.positions.shares(modules, quotas) for count in faces]
        groups = self.positions.layout.modules.string_groups
        kwh = sum(
            np.sort(self.module_kwh[group])[::-1][:count].sum() for group, count in zip(groups, counts, strict=True)
        )
        sets = string_sets(self.positions.layout, lengths, counts)
        together = [sum(counts[index] for index in members) for members in sets]
        return Placed(holds, together, float(kwh / (self.module_kwh.mean() or 1)))


def arrays_for(site: Site, topology: Topology, years: Sequence[WeatherYear], progress: Progress) -> list[Array]:
    """Each distinct mounting that can be built, with the site's own first."""
    sky = sky_source(SiteWeather(site))
    own = _filled(site, topology, sky) if site.roof else None
    options = list(_options(site, own))
    arrays: dict[object, Array] = {}
    refusals: list[InputError] = []
    for done, changes in enumerate(options):
        progress("Laying out and shading each rack", done, len(options))
        mounted = changed(site, changes)
        try:
            layout = _filled(mounted, topology, sky) if own and changes else own
        except InputError as refusal:  # such as a pitch too short for this tilt
            refusals.append(refusal)
            continue
        likeness = layout.modules.corners.round(3).tobytes() if layout else (mounted.layout.mounting, *_facing(mounted))
        if likeness not in arrays:
            arrays[likeness] = _array(mounted, topology, changes, layout, years)
    if not arrays:
        raise InputError(site.place("optimise"), f"no rack can be built: {refusals[0].cause}", refusals[0].remedy)
    return list(arrays.values())


def _filled(site: Site, topology: Topology, sky: SkySource) -> Layout:
    packing = Packing(site, sky=sky)
    window = packing.string_window(topology)
    return packing.place(None, string_lengths(site, topology, window)).as_worked()


def _facing(site: Site) -> tuple[object, ...]:
    return site.layout.tilt, site.layout.azimuth


def _options(site: Site, own: Layout | None) -> Iterator[Changes]:
    asked = site.optimise
    racks = [roof.rack for roof in own.roofs] if own else []
    can_choose = own is not None and all(roof.plane.slope < 5 for roof in own.roofs)
    own_mounting = mounting_for(site.layout.mounting)
    if own:
        own_mounting = next((rack.mounting for rack in racks if rack.mounting.is_raised), FLUSH)
    raised = [mounting for mounting in MOUNTINGS.values() if mounting.is_raised]
    others = [mounting.name for mounting in raised if can_choose and mounting is not own_mounting]
    for mounting in _choices("mounting", asked.mounting, others):
        kind = MOUNTINGS[mounting.get("layout.mounting", own_mounting.name)]
        if own and not kind.is_raised:
            yield mounting
            continue
        usual_tilts = kind.search_tilts if own else kind.ground_search_tilts
        tilts = _choices("tilt", asked.tilt, usual_tilts, with_own=kind is own_mounting)
        azimuths = _choices("azimuth", asked.azimuth, ("equator", "roof") if own else ())
        spacings = [_OWN]
        if own and (asked.pitch or asked.gcr):
            spacings = [*_each("pitch", asked.pitch or ()), *_each("gcr", asked.gcr or ())]
        elif own:
            spacings += _each("hours", ((12.0, 12.0), (9.0, 15.0)))
        for tilt, azimuth, spacing in product(tilts, azimuths, spacings):
            yield {**mounting, **tilt, **azimuth, **spacing}


def _choices(
    key: str, asked: Sequence[object] | None, usual: Sequence[object], *, with_own: bool = True
) -> list[Changes]:
    return _each(key, asked) if asked else [_OWN] * with_own + _each(key, usual)


def _each(key: str, values: Sequence[object]) -> list[Changes]:
    return [{f"layout.{key}": value} for value in values]


def _array(
    site: Site, topology: Topology, changes: Changes, layout: Layout | None, years: Sequence[WeatherYear]
) -> Array:
    yields = [yield_of_positions(site, topology, weather, layout) for weather in years]
    module_kwh = yields[0].module_kwh
    if layout is None:
        mounting = mounting_for(site.layout.mounting)
        facing = mounting.open_facings(site.layout.tilt, site.layout.azimuth, latitude=site.latitude)[0]
        pitch = None
    else:
        rack = max(layout.roofs, key=lambda roof: roof.capacity).rack
        mounting = rack.mounting
        facing = Facing(rack.tilt, rack.azimuth)
        pitch = rack.pitch if mounting.is_raised else None
    return Array(
        changes=changes,
        mounting=mounting,
        tilt=facing.tilt,
        azimuth=facing.azimuth,
        pitch=pitch,
        capacity=layout.module_count if layout else None,
        kw=tuple(_unlimited_kw(topology, production) / max(len(module_kwh), 1) for production in yields),
        sunlight=Sunlight(facings_of(layout) if layout else ()),
        site=site,
        topology=topology,
        positions=Candidates(layout, partial(position_scores, site, years[0])) if layout else None,
        module_kwh=module_kwh,
    )


def _unlimited_kw(topology: Topology, production: Production) -> Floats:
    if topology.array_feeds_battery_bus:
        return plant.array_kw(topology, production)
    clipped = sum(loss.kwh for loss in production.losses if loss.name == "clipping")
    return production.dc_kw * (production.ac_kwh + clipped) / (production.dc_kw.sum() or 1)
