"""Filling one roof's usable area with one rack."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.sections import Interval, Repeat, sections
from roofplan.layout.clearances.usable import Clearing
from roofplan.layout.clearances.walkways import Division, SharedPaths, divide_alone, divide_by
from roofplan.layout.filling.racks import side_reach
from roofplan.layout.modules import Modules
from roofplan.layout.packer.grid import pack_grid
from roofplan.layout.packer.rows import pack_rows
from roofplan.layout.packer.slots import Runs, Slot, spread
from roofplan.layout.result import Rack
from roofplan.layout.roofs.plane import RowFrame
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import NOTHING, areal, is_nothing, merged
from roofplan.site.errors import InputError
from roofplan.site.frame import Floats
from roofplan.site.limits import MAX_MODULES
from roofplan.solar.window import SunWindow

_PIN_TOLERANCE_M = 1e-3
_SAME_ROW_M = 1e-4


@dataclass(frozen=True, eq=False)
class Filling:
    """A rack's runs on a roof. Shapes are in the rack's frame."""

    rack: Rack
    frame: RowFrame
    slot: Slot
    runs: Runs
    usable: BaseGeometry
    walkways: BaseGeometry
    """Those that the plane made for itself at intervals."""

    @property
    def count(self) -> int:
        return self.runs.total * self.rack.modules_deep

    def modules(self, roof: int) -> Modules:
        rack = self.rack
        runs = self.runs
        tiers = rack.modules_deep
        # One run of slots is a run of modules for each tier. Only its first is placed; the others are steps along.
        rails = []
        row = 0
        last_y = math.inf
        for x, y, count, is_turned in runs.each():
            row += y - last_y > _SAME_ROW_M
            last_y = y
            step = (rack.up if is_turned else rack.along) + rack.gap
            for tier in range(tiers):
                rails.append((x, y, step, count, row, is_turned * tiers + tier))
        table = np.array(rails).reshape(-1, 6)
        counts, rows, shapes = table[:, 3:].T.astype(np.int64)
        axes = np.concatenate([self.frame.axes] * 4, axis=1)  # the same for each of four corners
        firsts = _module_shapes(rack, self.frame).reshape(-1, 12)[shapes] + table[:, :2] @ axes
        rail, nth = spread(counts)
        corners = (nth * table[rail, 2])[:, None] @ axes[:1]
        corners += firsts.repeat(counts, axis=0)
        island = np.zeros(len(rail), np.int64)
        return Modules(
            corners.reshape(-1, 4, 3), island + roof, rows[rail], rail, island, _shared_normal(rack, self.frame)
        )

    def row_gap_area(self) -> float:
        """The usable area that lies in a module's share of its row but not under it."""
        rack = self.rack
        runs = self.runs
        along = np.where(runs.turned, rack.up, rack.along)
        depth = np.where(runs.turned, rack.along, rack.depth)
        right = runs.x + runs.count * (along + rack.gap)
        back = runs.y + depth + rack.pitch - rack.depth
        cells = shapely.union_all(shapely.box(runs.x, runs.y, right, back))
        covered = self.count * rack.along * rack.up * math.cos(math.radians(rack.lean))
        return max(cells.intersection(self.usable).area - covered, 0)


def pattern_of(surface: Surface) -> str:
    if surface.settings.orientation == "mixed":
        return "rows"
    return surface.settings.pattern or surface.mounting.usual_pattern


def fill(
    surface: Surface,
    clearing: Clearing,
    rack: Rack,
    window: SunWindow,
    shared: SharedPaths | None,
    avoided: BaseGeometry = NOTHING,
) -> Filling:
    """`shared` are the building's paths at intervals. Without them, the plane makes any that it needs.

    No module goes on `avoided`, which is in the rack's frame and moves no path.
    """
    settings = surface.settings
    frame = surface.plane.frame(rack.row_azimuth)
    slot = Slot(
        rack.along, rack.depth, rack.gap, rack.pitch, settings.min_run, side_reach=side_reach(rack, frame, window)
    )
    own = surface.plane.frame()
    region = clearing.usable if frame.axes is own.axes else areal(frame.from_frame(clearing.usable, own))
    if region.is_empty:
        return Filling(rack, frame, slot, Runs.joined([]), region, NOTHING)
    if (estimate := region.area / rack.area_per_module) > MAX_MODULES:
        cause = f"this roof would hold about {estimate:,.0f} modules; the limit is {MAX_MODULES:,}."
        raise InputError(surface.place, cause, "Check the outline's units and the module's size.")
    if shared is None:
        division = divide_alone(surface, region, slot, frame)
    else:
        division = divide_by(shared, surface, region, slot, frame, is_grid=pattern_of(surface) == "grid")
    walkways = division.walkways
    usable = division.region if is_nothing(walkways) else areal(division.region.difference(walkways))
    if not is_nothing(avoided):
        division = replace(division, region=areal(division.region.difference(avoided)))
    runs = _pack(surface, division, slot, _pins(surface, frame, slot), is_mixed=rack.orientation == "mixed")
    return Filling(rack, frame, slot, runs, usable, walkways)


def _pack(surface: Surface, division: Division, slot: Slot, pins: Floats, *, is_mixed: bool) -> Runs:
    region = division.region
    columns = division.columns
    bands = division.bands
    break_m = surface.settings.thermal_break
    longest_run = _longest_run(surface, slot)
    if region.is_empty or not columns or not bands:
        return Runs.joined([])
    if pattern_of(surface) == "rows" and not is_mixed:
        broken = replace(slot, max_run=longest_run, break_width=break_m) if longest_run else slot
        return pack_rows(_within(region, columns, bands), broken, pins)
    if longest_run:
        repeat = Repeat(slot.width, slot.step)
        columns = [part for whole in columns for part in sections(whole, repeat, most=longest_run, between=break_m)]
    if is_mixed:
        from roofplan.layout.packer.mixed import pack_mixed

        return pack_mixed(_within(region, columns, bands), slot, levels=surface.cut_levels)
    # The grid starts afresh past each walkway and thermal break.
    dividers = [(before[1] + after[0]) / 2 - slot.width / 2 for before, after in pairwise(columns)]
    grids = []
    for band in bands:
        pin = _one_pin(surface, pins, band, slot)
        grids.append(pack_grid(_within(region, columns, [band]), slot, pin=pin, dividers=dividers))
    return Runs.joined(grids)


def _module_shapes(rack: Rack, frame: RowFrame) -> Floats:
    """The corners of the modules of a slot at the frame's origin, and then of a turned one. Shape (n, 4, 3)."""
    lean = math.radians(rack.lean)
    foot = rack.standoff + (rack.rise if lean < 0 else 0)
    tiers = []
    for tier in range(rack.modules_high):
        low = tier * (rack.up + rack.gap)
        corners = ((0, low), (1, low), (1, low + rack.up), (0, low + rack.up))
        tiers.append([(share, up * math.cos(lean), foot + up * math.sin(lean)) for share, up in corners])
    if rack.mounting.faces > 1:
        tiers += [[(1 - share, rack.depth - y, height) for share, y, height in tier] for tier in reversed(tiers)]
    sizes = [(rack.along, 1.0)]
    if rack.orientation == "mixed":
        sizes.append((rack.up, rack.along / rack.up))
    flat = [(share * along, y * stretch, z) for along, stretch in sizes for tier in tiers for share, y, z in tier]
    directions = [*frame.axes.tolist(), frame.plane.normal.tolist()]
    return np.asarray(np.dot(flat, directions) + frame.plane.origin).reshape(-1, 4, 3)


def _shared_normal(rack: Rack, frame: RowFrame) -> Floats | None:
    if rack.mounting.faces > 1:
        return None
    lean = math.radians(rack.lean)
    return math.cos(lean) * frame.plane.normal - math.sin(lean) * frame.axes[1]


def _within(region: BaseGeometry, columns: list[Interval], bands: list[Interval]) -> BaseGeometry:
    left, front, right, back = region.bounds
    if columns == [(left, right)] and bands == [(front, back)]:
        return region
    return areal(region.intersection(merged(shapely.box(x0, y0, x1, y1) for x0, x1 in columns for y0, y1 in bands)))


def _longest_run(surface: Surface, slot: Slot) -> int | None:
    if surface.settings.max_run is None:
        return None
    most = Repeat(slot.width, slot.step).count_in(surface.settings.max_run)
    if most < slot.min_run:
        cause = f"a max_run of {surface.settings.max_run:g} m is too short for {slot.min_run} modules side by side."
        raise InputError(surface.place, cause, "Give it in metres, or lower min_run.")
    return most


def _pins(surface: Surface, frame: RowFrame, slot: Slot) -> Floats:
    """The y of each pinned row's front edge."""
    if not surface.roof.pin_rows:
        return np.zeros(0)
    points = np.array(surface.roof.pin_rows)
    points = points[shapely.intersects_xy(surface.outline, points)]
    pins = np.sort(frame.flatten(points)[:, 1])
    if len(pins) > 1 and (closest := np.diff(pins).min()) < slot.pitch - _PIN_TOLERANCE_M:
        cause = f"two pinned rows are {closest:.3f} m apart, and the pitch is {slot.pitch:.3f} m."
        raise PinError(surface.place, cause, "Move one, or give that pitch.")
    offsets = np.arange(len(pins)) * (slot.pitch + 1e-9)
    return np.maximum.accumulate(pins - offsets) + offsets


def _one_pin(surface: Surface, pins: Floats, band: Interval, slot: Slot) -> float | None:
    pins = pins[(pins > band[0] - _PIN_TOLERANCE_M) & (pins < band[1])]
    if not len(pins):
        return None
    off_grid_m = abs((pins - pins[0] + slot.pitch / 2) % slot.pitch - slot.pitch / 2)
    if (off_grid_m > _PIN_TOLERANCE_M).any():
        cause = f"the pinned rows are not whole pitches of {slot.pitch:.3f} m apart, as a grid's are."
        raise PinError(surface.place, cause, 'Pin one row, or set pattern = "rows".')
    return float(pins[0])


class PinError(InputError):
    """The pinned rows do not suit this rack. They may suit another."""
