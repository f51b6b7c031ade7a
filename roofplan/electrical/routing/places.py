"""Where the equipment stands."""

from dataclasses import dataclass

import numpy as np
import shapely

from roofplan.electrical.routing.routes import nearest_point, wall_axes
from roofplan.layout.result import Layout
from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption
from roofplan.site.frame import Floats
from roofplan.site.limits import MAX_SITE_SPAN_M
from roofplan.site.model import Site
from roofplan.site.units import unit_in_words

_MOUNTING_HEIGHT_M = 1.5
_ONE_STOREY_M = 3.0
# From the first station along the wall to the battery or the board.
_LEAST_STEP_M = 2.0
_STEP_PER_DEVICE_M = 0.1
_LONGEST_STEP_M = 10.0
_ON_ROOF_M = 0.01
_SEAM_M = 0.05  # a gap between planes that does not part them into two buildings
_FURTHEST_FROM_ROOF_M = MAX_SITE_SPAN_M / 10


@dataclass(frozen=True, eq=False)
class Places:
    stations: list[Floats]
    """Where inverters or controllers stand."""
    battery: Floats
    board: Floats
    backup_board: Floats
    combiners: dict[int, Floats]
    """The given combiner positions, by roof."""
    assumptions: tuple[Assumption, ...]


def find_places(site: Site, layout: Layout, *, devices: int, has_battery: bool) -> Places:
    """The battery and the board default to either side of the first station, further off in a room of many devices."""
    settings = site.electrical
    notes = []
    stations = [_placed(site, layout, position, "equipment") for position in settings.equipment]
    if not stations:
        stations = [_placed(site, layout, tuple(_nearest_wall(layout)), "equipment")]
        notes.append(Assumption("electrical.equipment", _as_text(site, stations[0])))
    elif settings.drop is None and any(len(position) == 2 for position in settings.equipment):
        roof = layout.roofs[_nearest_roof(layout, stations[0])]
        drop = float(roof.plane.z_at(nearest_point(roof.outline, stations[0]))) - stations[0][2]
        notes.append(Assumption("electrical.drop", f"{drop:.1f} m"))
    along = np.append(wall_axes(layout, stations[0])[:, 0], 0)
    step = along * min(_LEAST_STEP_M + _STEP_PER_DEVICE_M * (devices - 1), _LONGEST_STEP_M)
    others = {}
    for key, default in (("battery_position", stations[0] - step), ("board_position", stations[0] + step)):
        given = getattr(settings, key)
        others[key] = _placed(site, layout, given, key) if given else default
        if not given and (has_battery or key == "board_position"):
            notes.append(Assumption(f"electrical.{key}", _as_text(site, default)))
    backup = settings.backup_position
    return Places(
        stations=stations,
        battery=others["battery_position"],
        board=others["board_position"],
        backup_board=_placed(site, layout, backup, "backup_position")
        if backup
        else others["board_position"] + along / 2,
        combiners=_combiners(site, layout),
        assumptions=tuple(notes),
    )


def roof_under(layout: Layout, point: Floats) -> int | None:
    """The roof that `point` stands on, if it is not indoors or on the ground."""
    index = _nearest_roof(layout, point)
    roof = layout.roofs[index]
    is_on = roof.outline.covers(shapely.Point(point[:2])) and point[2] >= roof.plane.z_at(point) - _ON_ROOF_M
    return index if is_on else None


def _nearest_wall(layout: Layout) -> Floats:
    """The point on an outside wall that is nearest to the middle of the modules."""
    used = [layout.roofs[index].outline.buffer(_SEAM_M, join_style="mitre") for index in np.unique(layout.modules.roof)]
    everything = shapely.union_all([*used, *(roof.outline for roof in layout.roofs)])
    buildings = [part for part in shapely.get_parts(everything) if shapely.intersects(part, used).any()]
    walls = shapely.MultiLineString([building.exterior for building in buildings])
    return nearest_point(walls, layout.modules.centres.mean(axis=0))


def _nearest_roof(layout: Layout, point: Floats) -> int:
    return int(shapely.distance([roof.outline for roof in layout.roofs], shapely.Point(point[:2])).argmin())


def _placed(site: Site, layout: Layout, position: tuple[float, ...], key: str) -> Floats:
    point = np.array(position, dtype=float)
    roof = layout.roofs[_nearest_roof(layout, point)]
    beside = roof.plane.lift(nearest_point(roof.outline, point))
    apart_m = float(np.linalg.norm(point - beside[: len(point)]))
    if apart_m > _FURTHEST_FROM_ROOF_M:
        unit = unit_in_words(site.sketch.units)
        remedy = f"Give it in {unit}, in the frame where the nearest roof is at {_as_text(site, beside)}."
        raise InputError(site.place(f"electrical.{key}"), f"this is {apart_m:,.0f} m from any roof.", remedy)
    if len(point) == 3:
        return point
    if site.electrical.drop is not None:
        return np.append(point, beside[2] - site.electrical.drop)
    eave = float(roof.plane.z_at(shapely.get_coordinates(roof.outline)).min())
    return np.append(point, _MOUNTING_HEIGHT_M if eave > _MOUNTING_HEIGHT_M else eave - _ONE_STOREY_M)


def _combiners(site: Site, layout: Layout) -> dict[int, Floats]:
    by_roof: dict[int, list[Floats]] = {}
    for number, position in enumerate(site.electrical.combiner_positions, 1):
        point = np.array(position, dtype=float)
        index = _nearest_roof(layout, point)
        if layout.roofs[index].outline.distance(shapely.Point(point)) > _ON_ROOF_M:
            place = site.place(f"electrical.combiner_positions[{number}]")
            raise InputError(place, f"{_as_text(site, point)} is on no roof.", "Give a point within a roof's outline.")
        by_roof.setdefault(index, []).append(layout.roofs[index].plane.lift(point))
    return {index: np.array(points) for index, points in by_roof.items()}


def _as_text(site: Site, point: Floats) -> str:
    """As it would be typed in the site file."""
    return f"[{', '.join(f'{round(value, 1) + 0:g}' for value in site.sketch.as_typed(point.tolist()))}]"
