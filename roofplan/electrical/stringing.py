"""Real strings on real inputs: the allocation's arithmetic, put on the roof."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from roofplan.electrical.allocation import Allocation, Bundle, Capacity, allocate
from roofplan.electrical.chains import chain_modules, gather
from roofplan.electrical.groups import Group
from roofplan.electrical.ratings import Ratings
from roofplan.electrical.receiver import (
    SMALL_INVERTER,
    Receiver,
    controller_receiver,
    inverter_receiver,
    uses_controllers,
)
from roofplan.electrical.window import Window, string_window
from roofplan.layout.result import Ints
from roofplan.site.findings import Progress
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.sizing.result import Sizing

_MOST_SMALL_INVERTERS = 6


@dataclass(frozen=True)
class Scheme:
    """Everything about the strings but which module is in which."""

    ratings: Ratings
    receiver: Receiver
    window: Window
    allocation: Allocation
    first_count: int
    """The devices that were sized or given."""


@dataclass(frozen=True, eq=False)
class Feed:
    """The strings on one input."""

    group: Group
    paths: list[Ints]
    """Local indices in wiring order."""
    device: int
    input: int
    station: int


def choose_scheme(site: Site, sizing: Sizing, ratings: Ratings, groups: list[int]) -> Scheme:
    if uses_controllers(site):
        receiver = controller_receiver(site, sizing, ratings)
    else:
        receiver = inverter_receiver(site, sizing, ratings, groups)
    first = _scheme(site, sizing, ratings, receiver, groups, receiver.count)
    if receiver.kind == "controller" or receiver.count_is_given or (site.inverter and site.inverter.power):
        return first

    def settled(scheme: Scheme) -> Scheme:
        """Inverters whose power is ours to choose get smaller as they get more."""
        count = len(scheme.allocation.devices)
        return settled(with_count(count)) if count > scheme.receiver.count else scheme

    def with_count(count: int) -> Scheme:
        inverters = inverter_receiver(site, sizing, ratings, groups, count)
        return _scheme(site, sizing, ratings, inverters, groups, first.first_count)

    options = [settled(first)]
    small = math.ceil(sum(groups) * ratings.power / site.sizing.dc_ac_ratio / SMALL_INVERTER)
    if any(options[0].allocation.unstrung) and receiver.count < small <= _MOST_SMALL_INVERTERS:
        options.append(settled(with_count(small)))  # small inverters take shorter strings
    return min(options, key=lambda scheme: sum(scheme.allocation.unstrung))


def _scheme(site: Site, sizing: Sizing, ratings: Ratings, receiver: Receiver, groups: list[int], first: int) -> Scheme:
    window, part = string_window(site, ratings, receiver, sum(groups)), receiver.part
    capacity = Capacity(
        part.inputs,
        window.per_input,
        math.inf if site.electrical.strings_per_input else (part.max_dc_power or math.inf) / ratings.power,
        (receiver.ac_power or math.inf) * site.electrical.max_dc_ac_ratio / ratings.power,
        spread=site.electrical.strings_per_input is None,
    )
    preferred = sizing.modules_in_series or site.layout.string_length
    allocation = allocate(groups, window.lengths, capacity, receiver.count, preferred=preferred)
    return Scheme(ratings, receiver, window, allocation, first)


def make_feeds(
    groups: dict[int, Group], allocation: Allocation, distances: Floats, progress: Progress
) -> tuple[list[Feed], list[int]]:
    """The inputs in order, and each device's station. `distances` is from each station to each module."""
    wanted: dict[int, list[Bundle]] = defaultdict(list)
    for load in allocation.devices:
        for bundle in load:
            wanted[bundle.group].append(bundle)
    home, done, sets = distances.min(axis=0), 0, []
    for index, group in groups.items():
        progress("Stringing modules", done, len(home))
        sets += [(group, paths) for paths in _parallel_sets(group, wanted[index], home[group.modules])]
        done += len(group)
    progress("Stringing modules", done, len(home))
    members = [group.modules[np.concatenate(paths)] for group, paths in sets]
    apart = np.array([distances[:, modules].mean(axis=1) for modules in members])
    shares = np.bincount(apart.argmin(axis=1), [len(modules) for modules in members], len(distances))
    stations = _stations(len(allocation.devices), shares.astype(float))
    free: dict[tuple[int, int, int], deque[tuple[int, int]]] = defaultdict(deque)
    for device, load in enumerate(allocation.devices):
        for number, bundle in enumerate(load, 1):
            free[stations[device], bundle.length, bundle.strings].append((device, number))
    # Those with most to lose from another station choose first; else in layout order, so that labels run in turn.
    ranked = np.sort(apart, axis=1)
    regret = ranked[:, min(1, len(distances) - 1)] - ranked[:, 0]
    feeds = []
    for turn in np.lexsort(([modules.min() for modules in members], -regret)).tolist():
        group, paths = sets[turn]
        shape = (len(paths[0]), len(paths))
        station = next(station for station in np.argsort(apart[turn]).tolist() if free[station, *shape])
        feeds.append(Feed(group, paths, *free[station, *shape].popleft(), station))
    return sorted(feeds, key=lambda feed: (feed.device, feed.input)), stations


def _parallel_sets(group: Group, bundles: list[Bundle], home: Floats) -> list[list[Ints]]:
    paths = chain_modules(group, [bundle.length for bundle in bundles for _ in range(bundle.strings)], home)
    sets = []
    for length in sorted({bundle.length for bundle in bundles}):
        equal = sorted((path for path in paths if len(path) == length), key=min)
        places = np.array([group.points[path].mean(axis=0) for path in equal])
        sizes = sorted((bundle.strings for bundle in bundles if bundle.length == length), reverse=True)
        chosen = gather(places, np.array([home[path].mean() for path in equal]), sizes)
        sets += [[equal[index] for index in near] for near in chosen]
    return sets


def _stations(devices: int, shares: Floats) -> list[int]:
    """A station for each device, in proportion to the modules nearest to each."""
    middles = (np.arange(devices) + 0.5) / devices
    return np.searchsorted(np.cumsum(shares) / shares.sum(), middles).tolist()
