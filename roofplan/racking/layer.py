"""One layer of rails: from the stretches that it must carry to its lengths, supports, splices and clamps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache, partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.modules import Ints, Mask
from roofplan.layout.packer.slots import spread
from roofplan.layout.roofs.plane import RowFrame
from roofplan.racking.framing import Members
from roofplan.racking.limits import END_CLAMP_M, MID_CLAMP_GAPS_M, RAIL_END_M, Limits
from roofplan.racking.one_rail import Zoning, splices_of, supports_among, supports_anywhere
from roofplan.racking.result import ClampKind, RailKind, Rails, Stations, SupportKind, Supports
from roofplan.racking.room import room_between, room_on_roof
from roofplan.site.frame import Floats

_SAME_M = 2e-4
_POST_STEP_M = 0.05  # by which a post is moved to miss an obstacle
_PLACES = 6  # rails that agree to so many decimals are worked out once


@dataclass(frozen=True, eq=False)
class Stretches:
    """What a layer must carry, as parallel arrays: one stretch for each module that lies on each rail."""

    across: Floats
    start: Floats
    end: Floats
    height: Floats
    """At its start."""
    gradient: Floats
    zone: Ints
    module: Ints

    def take(self, which: Ints | Mask) -> "Stretches":
        return Stretches(*(getattr(self, field.name)[which] for field in fields(self)))

    def lines(self) -> Ints:
        """Numbers them by the straight line in space that each lies on."""
        number = np.zeros(len(self.start), np.int64)
        for value in (self.across, self.gradient, self.height - self.gradient * self.start):
            order = np.lexsort([value, number])
            is_new = (np.diff(number[order]) != 0) | (np.diff(value[order]) > _SAME_M)
            number[order] = np.concatenate([[0], np.cumsum(is_new)])
        return number


@dataclass(frozen=True, eq=False, kw_only=True)
class LayerDesign:
    kind: RailKind
    support_kind: SupportKind
    is_on_roof: bool
    frame: RowFrame
    axis: int
    limits: Limits
    longest_piece: float
    widest_gap: float
    """Between two stretches of one rail."""
    region: BaseGeometry
    """Where rails may lie, in the plane's frame."""
    members: Members | None = None
    """What its supports must stand on."""
    barred: BaseGeometry | None = None
    """What they must not."""
    rack_of: Ints | None = None
    """Each module's rack, where the supports of a rack's rails must line up."""

    def turned(self, shape: BaseGeometry) -> BaseGeometry:
        """A shape of the plane's frame, with its x along the rails."""
        return shapely.transform(shape, lambda points: points[:, ::-1]) if self.axis else shape


@dataclass(frozen=True)
class _Rail:
    """One rail, measured from the start of its first stretch."""

    start: float
    end: float
    supports: tuple[tuple[float, int, bool], ...]
    splices: tuple[float, ...]
    is_spliced_soundly: bool


def lay_rails(stretches: Stretches, design: LayerDesign) -> Rails:
    """Stretches that follow one another on a line share a rail."""
    region = design.turned(design.region)
    stretches, firsts = _chained(stretches, design.widest_gap, region)
    lasts = np.append(firsts[1:], len(stretches.start)) - 1
    heads = stretches.take(firsts)
    across, start, end = heads.across, heads.start, stretches.end[lasts]
    reach = _reach(design)
    before, after = np.minimum(
        room_on_roof(region, across, start, end, reach), room_between(across, start, end, reach)
    ).round(_PLACES)
    if design.members and design.rack_of is not None:
        before, after = (_least_in_rack(room, design.rack_of[heads.module], start, end) for room in (before, after))
    cosine = 1 / math.hypot(1, float(abs(heads.gradient).max()))
    lengths = (end - start).round(_PLACES)
    spare = RAIL_END_M if design.kind == "rail" else 0.0
    limits = design.limits.scaled(cosine)
    solve = cache(partial(_solved, spare=spare, limits=limits, longest_piece=design.longest_piece * cosine))
    places = _places(design, across, start, lengths, before, after)
    keys = zip(lengths.tolist(), before.tolist(), after.tolist(), _zonings(stretches, firsts), places, strict=True)
    solved = [solve(*key) for key in keys]

    rail_start = start + [rail.start for rail in solved]
    rail_end = start + [rail.end for rail in solved]
    owner, _ = spread(np.array([len(rail.supports) for rail in solved]))
    along, zone, is_elsewhere = np.array([support for rail in solved for support in rail.supports]).T
    along += start[owner]
    is_obstructed = np.zeros(len(along), bool)
    if design.barred:
        is_obstructed = shapely.contains_xy(design.turned(design.barred), along, across[owner])
    needs_blocking = (is_elsewhere > 0) & ~is_obstructed & (design.members is not None)
    spliced, _ = spread(np.array([len(rail.splices) for rail in solved]))
    return Rails(
        kind=design.kind,
        frame=design.frame,
        axis=design.axis,
        across=across,
        start=rail_start,
        end=rail_end,
        height=heads.height + heads.gradient * (rail_start - start),
        gradient=heads.gradient,
        module=heads.module,
        limits=design.limits,
        support_kind=design.support_kind,
        is_on_roof=design.is_on_roof,
        supports=Supports(owner, along, zone.astype(np.int64), needs_blocking, is_obstructed),
        splices=Stations(spliced, start[spliced] + [splice for rail in solved for splice in rail.splices]),
        clamps=_clamps(stretches, firsts, rail_start, rail_end) if design.kind == "rail" else {},
        is_spliced_soundly=all(rail.is_spliced_soundly for rail in solved),
    )


def _chained(stretches: Stretches, widest_gap: float, region: BaseGeometry) -> tuple[Stretches, Ints]:
    """The stretches in order along their rails, and the index of each rail's first."""
    line = stretches.lines()
    order = np.lexsort([stretches.start, line])
    ordered = stretches.take(order)
    gap = ordered.start[1:] - ordered.end[:-1]
    is_joined = (np.diff(line[order]) == 0) & (gap <= widest_gap + _SAME_M)
    wide = np.flatnonzero(is_joined & (gap > MID_CLAMP_GAPS_M[1]))
    if len(wide):
        _, room = room_on_roof(region, ordered.across[wide], ordered.start[wide], ordered.end[wide], widest_gap)
        is_joined[wide] = room >= gap[wide] - _SAME_M
    return ordered, np.flatnonzero(np.concatenate([[True], ~is_joined]))


def _reach(design: LayerDesign) -> float:
    """The most that a rail is ever lengthened."""
    if design.members:
        return min(design.members.step(design.axis), max(design.limits.spans)) + RAIL_END_M
    return max(design.limits.spans) if design.barred else RAIL_END_M


def _least_in_rack(room: Floats, rack: Ints, start: Floats, end: Floats) -> Floats:
    """Rails that are given the same room choose the same rafters."""
    alike = np.unique((np.column_stack([rack, start, end]) + 1e-7).round(4), axis=0, return_inverse=True)[1].ravel()
    least = np.full(len(room), np.inf)
    np.minimum.at(least, alike, room)
    return least[alike]


def _zonings(stretches: Stretches, firsts: Ints) -> list[Zoning]:
    """A gap between two modules takes the worse of their zones."""
    zone = stretches.zone
    plain = [Zoning((each,)) for each in range(zone.max() + 1)]
    zonings = [plain[each] for each in zone[firsts].tolist()]
    changes = np.setdiff1d(np.flatnonzero(np.diff(zone)) + 1, firsts)
    rails = np.searchsorted(firsts, changes, side="right") - 1
    borders = np.where(zone[changes] > zone[changes - 1], stretches.end[changes - 1], stretches.start[changes])
    borders = (borders - stretches.start[firsts[rails]]).round(_PLACES)
    for rail, border, following in zip(rails.tolist(), borders.tolist(), zone[changes].tolist(), strict=True):
        zonings[rail] = Zoning((*zonings[rail].zones, following), (*zonings[rail].borders, border))
    return zonings


def _places(
    design: LayerDesign, across: Floats, start: Floats, lengths: Floats, before: Floats, after: Floats
) -> Sequence[tuple[float, ...] | None]:
    """Where each rail can be supported, from its start. None if anywhere will do."""
    members = design.members
    barred = design.turned(design.barred) if design.barred else None
    if members:
        step = members.step(design.axis)
        met = members.met_at(design.axis, across) - start
    elif barred:
        step = _POST_STEP_M
        met = np.zeros(len(start))
    else:
        return [None] * len(start)
    first = np.ceil((RAIL_END_M - before - met) / step - 1e-6)
    counts = (np.floor((lengths + after - RAIL_END_M - met) / step + 1e-6) - first + 1).clip(0).astype(np.int64)
    rail, nth = spread(counts)
    along = met[rail] + (first[rail] + nth) * step
    is_free = ~shapely.intersects_xy(barred, start[rail] + along, across[rail]) if barred else np.ones(len(rail), bool)
    places = Stations(rail[is_free], along[is_free].round(_PLACES)).by_rail(len(start))
    is_over = ~is_free & (along > 0) & (along < lengths[rail])
    is_bound = np.isin(np.arange(len(start)), rail[is_over]) | bool(members)
    return [tuple(each) if bound else None for each, bound in zip(places, is_bound.tolist(), strict=True)]


def _solved(
    length: float,
    before: float,
    after: float,
    zoning: Zoning,
    places: tuple[float, ...] | None,
    *,
    spare: float,
    limits: Limits,
    longest_piece: float,
) -> _Rail:
    """`before` and `after` are the room past its stretches, and `spare` what it should take of that in any case."""
    start = -min(spare, before)
    end = length + min(spare, after)
    if places is None:
        # From the full length, so that the feet of a rack line up though one of its rails is cut short.
        found = [(place, False) for place in supports_anywhere(-spare, length + spare, zoning, limits)]
    else:
        found = supports_among(places, start, end, zoning, limits)
    supports = [place for place, _ in found]
    start = max(min(start, supports[0] - RAIL_END_M), -before)
    end = min(max(end, supports[-1] + RAIL_END_M), length + after)
    splices, is_sound = splices_of(start, end, supports, longest_piece)
    zoned = tuple((place, zoning.at(place), is_elsewhere) for place, is_elsewhere in found)
    return _Rail(start, end, zoned, tuple(splices), is_sound)


def _clamps(stretches: Stretches, firsts: Ints, start: Floats, end: Floats) -> dict[ClampKind, Stations]:
    """One between close neighbours, else one at each module's edge: under it, if the rail stops short there."""
    rail = np.searchsorted(firsts, np.arange(len(stretches.start)), side="right") - 1
    left, right = stretches.start, stretches.end
    is_shared = (np.diff(rail) == 0) & (left[1:] - right[:-1] <= MID_CLAMP_GAPS_M[1] + _SAME_M)
    is_open = np.column_stack([np.append(True, ~is_shared), np.append(~is_shared, True)])
    has_room = np.column_stack([left - start[rail], end[rail] - right]) >= END_CLAMP_M - _SAME_M
    rails = np.column_stack([rail, rail])
    edges = np.column_stack([left, right])
    return {
        "mid": Stations(rail[1:][is_shared], ((left[1:] + right[:-1]) / 2)[is_shared]),
        "end": Stations(rails[is_open & has_room], edges[is_open & has_room]),
        "under-module": Stations(rails[is_open & ~has_room], edges[is_open & ~has_room]),
    }
