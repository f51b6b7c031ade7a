"""The planes of one `[[roof]]`, whatever its shape, with its dormers."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Polygon

from roofplan.layout.result import Solid
from roofplan.layout.roofs.building import FootprintError, roof_faces
from roofplan.layout.roofs.dormers import DormerError, dormer_faces
from roofplan.layout.roofs.plane import Plane
from roofplan.layout.roofs.saw_tooth import tooth_faces
from roofplan.layout.roofs.surface import SLIVER_M2, Surface, compass_point
from roofplan.layout.shapes import footprint_of, merged, offset, polygons
from roofplan.site.errors import InputError
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racks import SPACING_KEYS, RackSettings
from roofplan.site.tables.roofs.roof import Dormer, Roof

_HAIR_M = 1e-6
_WALL_THICKNESS_M = 0.2
_DORMER_OVERRUN_M = 0.3  # past its plane, which is put down to the tape and cut off


def planes_of(site: Site, roof: Roof) -> list[Surface]:
    return _with_dormers(_main_planes(site, roof))


def _main_planes(site: Site, roof: Roof) -> list[Surface]:
    assert roof.outline, "the readers type out every roof"
    name, height, footprint = roof.name or "roof", roof.height or 0.0, footprint_of(roof)
    settings, place = settings_of(site.layout, roof), site.place(f"roof '{name}'")
    if roof.is_one_plane:
        plane = Plane(np.array([*roof.outline[0], height]), roof.slope, roof.facing or 0)
        if roof.slope:  # the height is that of its lowest corner
            above_lowest = height - plane.z_at(np.array(roof.outline)).min()
            plane = replace(plane, origin=plane.origin + np.array([0, 0, above_lowest]))
        walls = (_lean_to_wall(footprint, plane, roof.wall_height),) if roof.wall_height else ()
        return [Surface(name, roof, settings, plane, footprint, place, obstacles=walls)]
    if roof.shape == "saw-tooth":
        return _teeth(Surface(name, roof, settings, Plane(np.zeros(3), 0, 0), footprint, place))
    try:
        faces = roof_faces(footprint, gable=roof.shape == "gable", ridge_azimuth=roof.ridge_azimuth)
    except FootprintError as error:
        raise InputError(place, str(error), "Split it into several roofs, or type each plane.") from None
    return [
        Surface(
            f"{name} {compass_point(eave.facing)}",
            roof,
            settings,
            Plane(np.array([*eave.point, height]), roof.slope, eave.facing),
            face,
            place,
        )
        for eave, face in faces
    ]


def _lean_to_wall(footprint: Polygon, plane: Plane, wall_height: float) -> Solid:
    """Behind the top edge, and as wide as the roof."""
    frame = plane.frame()
    left, _, right, top = frame.from_plan(footprint).bounds
    top_z = float(plane.z_at(shapely.get_coordinates(footprint)).max())
    behind = shapely.box(left, top, right, top + _WALL_THICKNESS_M)
    return Solid("wall", "wall", frame.to_plan(behind), top_z + wall_height)


def _teeth(whole: Surface) -> list[Surface]:
    roof = whole.roof
    assert roof.teeth and roof.facing is not None, "the site's validation asks for them"
    faces = tooth_faces(
        whole.outline,
        teeth=roof.teeth,
        slope=roof.slope,
        back_slope=roof.back_slope,
        facing=roof.facing,
        height=roof.height or 0.0,
    )
    teeth = []
    for face in faces:
        tooth = replace(whole, name=f"{whole.name} tooth {face.tooth}", plane=face.plane, outline=face.outline)
        if face.is_back:
            tooth = _barred(replace(tooth, name=f"{tooth.name} back"), "it is the steep face of a tooth.")
        teeth.append(tooth)
    return teeth


def _barred(surface: Surface, reason: str) -> Surface:
    bare = surface.settings.model_copy(update={"rules": "none", "mounting": "flush", "standoff": 0})
    return replace(surface, settings=bare, barred=reason)


def _with_dormers(planes: list[Surface]) -> list[Surface]:
    """Each dormer is cut out of the plane that it stands on, and its own planes are added."""
    roof = planes[0].roof
    hosts = list(planes)
    added: list[Surface] = []
    for number, dormer in enumerate(roof.dormer, 1):
        name = dormer.name or ("dormer" if len(roof.dormer) == 1 else f"dormer {number}")
        try:
            index, faces = _dormer_on(planes, dormer)
            opening = merged(outline for _, outline in faces)
            if any(opening.intersection(other.outline).area > SLIVER_M2 for other in added):
                raise DormerError("it overlaps another dormer.", "Check their fronts and widths.")
        except DormerError as error:
            raise InputError(f"{planes[0].place}, {name}", *error.args) from None
        for plane, outline in faces:
            label = f"{name} {compass_point(plane.facing)}" if len(faces) > 1 else name
            face = Surface(label, roof, planes[index].settings, plane, outline, planes[index].place)
            added.append(face if dormer.takes_modules else _barred(face, "it is a dormer without takes_modules."))
        hosts[index] = replace(hosts[index], openings=(*hosts[index].openings, *polygons(opening)))
    return [*(part for host in hosts for part in _round_its_openings(host)), *added]


def _dormer_on(planes: list[Surface], dormer: Dormer) -> tuple[int, list[tuple[Plane, Polygon]]]:
    """The plane that it stands on, and its own faces."""
    apart_m = shapely.distance(shapely.Point(dormer.front), [surface.outline for surface in planes])
    index = int(apart_m.argmin())
    host = planes[index]
    if apart_m[index] > _DORMER_OVERRUN_M:
        raise DormerError(f"its front is {apart_m[index]:.2f} m off the roof.", "Give the middle of its front wall.")
    if host.is_flat:
        raise DormerError("the roof is flat there.", "Give the roof its slope, or make this an obstacle.")
    faces = dormer_faces(dormer, host.plane)
    corners = shapely.points(shapely.get_coordinates([outline for _, outline in faces]))
    if (overrun_m := shapely.distance(corners, host.outline).max()) > _DORMER_OVERRUN_M:
        cause = f"it runs {overrun_m:.2f} m past the ridge or the edge of '{host.name}'."
        raise DormerError(cause, "Check its front, width and height, and the roof's slope.")
    within = [(plane, polygons(outline.intersection(host.outline))) for plane, outline in faces]
    return index, [(plane, part) for plane, parts in within for part in parts if part.area > SLIVER_M2]


def _round_its_openings(host: Surface) -> list[Surface]:
    """A dormer from eave to ridge parts its plane in two."""
    if not host.openings:
        return [host]
    # The openings are grown by a hair, so that one that ends on an edge leaves no thread of roof there.
    rest = host.outline.difference(offset(merged(host.openings), _HAIR_M)).simplify(10 * _HAIR_M)
    return [replace(host, outline=part) for part in polygons(rest) if part.area > SLIVER_M2]


def settings_of(shared: RackSettings, roof: Roof) -> RackSettings:
    """The keys of `[layout]`, under the roof's own."""
    own = {key: getattr(roof, key) for key in roof.model_fields_set & RackSettings.model_fields.keys()}
    if own.keys() & SPACING_KEYS:
        own = {"pitch": None, "gcr": None} | own
    return shared.model_copy(update=own) if own else shared
