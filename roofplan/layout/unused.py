"""What the site file gives and the layout cannot use, so that nothing is ignored in silence."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter

import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.roofs.edges import Edges
from roofplan.layout.roofs.surface import Surface, planes_by_roof
from roofplan.layout.shapes import outline_of, spot_in
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racks import RackSettings
from roofplan.site.tables.roofs.roof import Roof

_RAISE = 'Set mounting = "tilted" to raise them.'
_SAME_ANGLE_DEG = 0.1
_DEFAULTS = {key: field.default for key, field in RackSettings.model_fields.items()}


def unused_input(site: Site, surfaces: Sequence[Surface]) -> list[Finding]:
    surfaces = [surface for surface in surfaces if not surface.barred]
    findings = [*_rack_keys(site.layout, surfaces), *_roof_keys(surfaces)]
    for roof, planes in planes_by_roof(site.roof, surfaces):
        findings += [*_rack_keys(roof, planes), *_off_the_roof(roof)]
    return list(dict.fromkeys(findings))


def _rack_keys(given: RackSettings, surfaces: Sequence[Surface]) -> Iterator[Finding]:
    """The keys that move nothing on any of the roofs that they are given for."""
    if not (surfaces and given.model_fields_set & _DEFAULTS.keys()):
        return
    for key, (why, remedy) in _idle_keys(surfaces[0]).items():
        value = getattr(given, key)
        if value != _DEFAULTS[key] and all(key in _idle_keys(surface) for surface in surfaces):
            yield Finding("key-unused", "info", f"{key} {why}.", remedy)


def _idle_keys(surface: Surface) -> dict[str, tuple[str, str]]:
    settings = surface.settings
    flush = not surface.mounting.is_raised
    slope = surface.plane.slope
    with_roof = "does not apply to flush modules, which lie with the roof"
    turned = (
        not isinstance(settings.azimuth, str) and abs(settings.azimuth % 360 - surface.plane.facing) > _SAME_ANGLE_DEG
    )
    tilted = settings.tilt is not None and abs(settings.tilt - slope) > _SAME_ANGLE_DEG
    has_paths = settings.walkway_every or settings.walkway_every_rows or settings.rules == "ifc-commercial"
    cases = [
        ("tilt", flush and tilted, with_roof, _RAISE),
        ("azimuth", flush and turned and not surface.is_flat, with_roof, "Give the roof its facing."),
        ("modules_high", flush, with_roof, _RAISE),
        ("pattern", settings.orientation == "mixed" and settings.pattern == "grid", "does not apply to a mix", ""),
        ("row_gap", surface.has_given_pitch, "does not apply beside a given pitch or gcr", ""),
        ("obstacle_hours", not surface.has_given_pitch, "applies only beside pitch or gcr", "Give hours."),
        ("obstacle_hours", settings.max_shade is not None, "does not apply beside max_shade", ""),
        ("thermal_break", not settings.max_run, "applies only beside max_run", ""),
        ("walkway_width", not has_paths, "is for walkways at intervals", "Give a drawn walkway its own width."),
        ("sprinklers", settings.rules != "ifc-residential", 'applies only to rules = "ifc-residential"', ""),
    ]
    return {key: (why, remedy) for key, is_idle, why, remedy in cases if is_idle}


def _roof_keys(surfaces: Sequence[Surface]) -> Iterator[Finding]:
    """One entry may stand for many planes of a file, so a key counts as unused only if no plane uses it."""

    def is_idle(given: Callable[[Roof], object], uses: Callable[[Surface], bool]) -> bool:
        planes = [surface for surface in surfaces if given(surface.roof) is not None]
        return bool(planes) and not any(map(uses, planes))

    if not any(plane.roof.model_fields_set & {"ridge_azimuth", "facing", "setbacks"} for plane in surfaces):
        return
    idle = []
    if is_idle(attrgetter("ridge_azimuth"), lambda plane: plane.roof.shape == "gable"):
        idle.append(('ridge_azimuth applies only to shape = "gable".', ""))
    if is_idle(lambda roof: roof.facing or None, _falls_one_way):
        idle.append(
            ("facing applies only to a roof that slopes one way.", "Turn rows by azimuth, a gable by ridge_azimuth.")
        )
    for kind in ("eave", "ridge", "verge"):
        if is_idle(attrgetter(f"setbacks.{kind}"), partial(_has_edge, kind)):
            idle.append((f"setbacks.{kind} is unused: there is no {kind}.", "Give the edge's index in setbacks.edges."))
    for message, remedy in idle:
        yield Finding("key-unused", "warning", message, remedy)


def _falls_one_way(surface: Surface) -> bool:
    return surface.roof.shape not in ("gable", "hip") and surface.roof.slope > 0


def _has_edge(kind: str, surface: Surface) -> bool:
    return kind in Edges.of(surface).kinds


def _off_the_roof(roof: Roof) -> Iterator[Finding]:
    if not (roof.obstacle or roof.pin_rows or roof.keep_out or roof.walkway):
        return
    outline = shapely.Polygon(roof.outline)
    where = f"is not on roof '{roof.name}'"
    for number, obstacle in enumerate(roof.obstacle, 1):
        if not outline_of(obstacle).dwithin(outline, obstacle.clearance):
            name = obstacle.name or f"{obstacle.kind} {number}"
            message = f"Obstacle '{name}' {where}."
            remedy = "Check its coordinates, or make it a [[neighbour]]."
            yield Finding("off-the-roof", "warning", message, remedy).at(spot_in(outline_of(obstacle)))
    things: list[tuple[str, BaseGeometry, float]] = []
    things += [(f"The row pinned at ({x:g}, {y:g})", shapely.Point(x, y), 0.0) for x, y in roof.pin_rows]
    things += [(f"Keep-out {number}", outline_of(zone), 0.0) for number, zone in enumerate(roof.keep_out, 1)]
    things += [(f"Walkway {n}", shapely.LineString(way.path), way.width / 2) for n, way in enumerate(roof.walkway, 1)]
    for name, shape, reach in things:
        if not shape.dwithin(outline, reach):
            yield Finding("off-the-roof", "warning", f"{name} {where}.", "Check its coordinates.").at(spot_in(shape))
