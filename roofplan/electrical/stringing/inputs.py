"""Real strings on real inputs: the allocation's arithmetic, put on the roof."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from roofplan.electrical.stringing.allocation import Allocation
from roofplan.electrical.stringing.chains import chain_modules, leapfrogged
from roofplan.electrical.stringing.dealing import InputShape, Kind, deal, deal_fixed_loads, gather
from roofplan.electrical.stringing.groups import Group
from roofplan.electrical.stringing.walk import walking_order
from roofplan.electrical.stringing.zones import station_of_each_device
from roofplan.layout.modules import Ints
from roofplan.site.findings import Progress
from roofplan.site.frame import Floats

_MOST_DEALT_IN_PARALLEL = 2  # more meet in a combiner, and should lie round it rather than along a walk


@dataclass(frozen=True, eq=False)
class MpptInput:
    """The strings on one input."""

    group: Group
    paths: list[Ints]
    """Local indices in wiring order."""
    device: int
    input: int
    station: int


@dataclass(frozen=True, eq=False)
class _Chain:
    """A string that has no device yet."""

    kind: Kind
    island: tuple[int, int]
    """Its roof, and its island there. Both faces of an east-west rack are on one."""
    path: Ints
    middle: Floats
    apart: Floats
    """From each station, m."""


_Loads = dict[int, list[list[_Chain]]]
"""By device, the strings on each input."""


def assign_inputs(
    groups: list[Group], allocation: Allocation, distances: Floats, progress: Progress
) -> tuple[list[MpptInput], list[int]]:
    """The inputs in order, and each device's station. `distances` is from each station to each module."""
    chains = _chains(groups, allocation, distances, progress)
    stations = station_of_each_device(allocation, groups, distances)
    loads: _Loads = {}
    first = 0
    for zone, count in allocation.zones:
        own = [chain for index in zone for chain in chains[index]]
        devices = {device: stations[device] for device in range(first, first + count) if allocation.devices[device]}
        loads |= _in_patches(own, devices, allocation) or _as_allocated(own, devices, allocation)
        first += count
    inputs = [
        MpptInput(groups[parallel[0].kind[0]], [chain.path for chain in parallel], device, number, stations[device])
        for device in sorted(loads)
        for number, parallel in enumerate(loads[device], 1)
    ]
    return inputs, stations


def _chains(groups: list[Group], allocation: Allocation, distances: Floats, progress: Progress) -> list[list[_Chain]]:
    lengths: dict[int, list[int]] = defaultdict(list)
    for bundle in allocation.bundles:
        lengths[bundle.group] += [bundle.length] * bundle.strings
    nearest = distances.min(axis=0)
    done = 0
    paths: list[Ints] = []
    chains: list[list[_Chain]] = []
    for index, group in enumerate(groups):
        progress("Stringing modules", done, len(nearest))
        home = nearest[group.modules]
        chains.append([])
        if not (index and sorted(lengths[index]) == sorted(lengths[index - 1]) and group.is_twin_of(groups[index - 1])):
            paths = chain_modules(group, lengths[index], home)
        for path in paths:
            leaps = leapfrogged(group, path, home)
            middle = group.axes @ group.points[path].mean(axis=0)
            apart = distances[:, group.modules[path]].mean(axis=1)
            order = path if leaps is None else leaps
            chains[-1].append(_Chain((index, len(path)), (group.roof, group.island), order, middle, apart))
        done += len(group)
    progress("Stringing modules", done, len(nearest))
    return chains


def _walked(chains: list[_Chain], station: int) -> list[_Chain]:
    middles = np.array([chain.middle for chain in chains])
    home = np.array([chain.apart[station] for chain in chains])
    return [chains[index] for index in walking_order(middles, [chain.island for chain in chains], home)]


def _most_to_lose_first(apart: Floats) -> list[int]:
    """`apart` is from each station. Those that would lose most by going to their second nearest choose first."""
    ranked = np.sort(apart, axis=1)
    return np.argsort((ranked[:, 0] - ranked[:, min(1, apart.shape[1] - 1)]).round(3), kind="stable").tolist()


def _in_patches(chains: list[_Chain], devices: dict[int, int], allocation: Allocation) -> _Loads | None:
    """Each device, given with its station, takes a stretch of that station's walk. None if the inputs forbid it."""
    if allocation.capacity is None or not allocation.capacity.spread:
        return None
    modules, strings = allocation.modules_on_each, allocation.strings_on_each
    # No device or input gets more strings than some other was checked with.
    capacity = replace(allocation.capacity, per_input=max(bundle.strings for bundle in allocation.bundles))
    if capacity.per_input > _MOST_DEALT_IN_PARALLEL:
        return None
    room = Counter[int]()
    for device, station in devices.items():
        room[station] += strings[device]
    at_station = defaultdict(list)
    for index in _most_to_lose_first(np.array([chain.apart for chain in chains])):
        station = next(station for station in np.argsort(chains[index].apart).tolist() if room[station])
        room[station] -= 1
        at_station[station].append(chains[index])
    loads: _Loads = {}
    for station, own in at_station.items():
        here = [device for device in devices if devices[device] == station]
        walk = _walked(own, station)
        kinds, islands = [chain.kind for chain in walk], [chain.island for chain in walk]
        heaviest, most_strings = (max(each[device] for device in devices) for each in (modules, strings))
        dealt = deal(kinds, islands, len(here), capacity, heaviest=heaviest, most_strings=most_strings)
        if dealt is None:
            return None
        for device, inputs in zip(here, dealt, strict=True):
            loads[device] = [[walk[place] for place in parallel] for parallel in inputs]
    return loads


def _as_allocated(chains: list[_Chain], devices: dict[int, int], allocation: Allocation) -> _Loads:
    """The devices get just the loads that the allocation has, each from as near together on the walk as may be."""
    walk = _walked(chains, min(devices.values()))
    sizes, places = defaultdict(list), defaultdict(list)
    room = Counter[tuple[int, InputShape]]()
    for device, station in devices.items():
        for bundle in allocation.devices[device]:
            sizes[bundle.group, bundle.length].append(bundle.strings)
            room[station, (bundle.length, bundle.strings)] += 1
    for place, chain in enumerate(walk):
        places[chain.kind].append(place)
    sets = []
    for kind, own_places in places.items():
        middles = np.array([walk[place].middle for place in own_places])
        home = np.array([walk[place].apart.min() for place in own_places])
        sets += [[own_places[index] for index in near] for near in gather(middles, home, sizes[kind])]
    apart = np.array([np.mean([walk[place].apart for place in parallel], axis=0) for parallel in sets])
    at_station = defaultdict(list)
    for turn in _most_to_lose_first(apart):
        shape = len(walk[sets[turn][0]].path), len(sets[turn])
        station = next(each for each in np.argsort(apart[turn]).tolist() if room[each, shape])
        room[station, shape] -= 1
        at_station[station].append((sets[turn], shape))
    loads: _Loads = {}
    for station, own in at_station.items():
        here = [device for device in devices if devices[device] == station]
        dealt = deal_fixed_loads(own, [allocation.devices[device] for device in here])
        for device, inputs in zip(here, dealt, strict=True):
            loads[device] = [[walk[place] for place in parallel] for parallel in inputs]
    return loads
