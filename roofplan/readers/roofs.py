"""Roofs, obstacles and neighbours that come from files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely
from shapely import Polygon

from roofplan.readers.outlines.choice import choose_roofs
from roofplan.readers.outlines.feature import CITY_MODELS, DrawingHints, OutlineFile
from roofplan.readers.outlines.library import Library, same_file, typed_out
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.placing import Selection
from roofplan.readers.outlines.planes import FilePlane, read_planes
from roofplan.readers.outlines.reference import check_units, find_reference
from roofplan.readers.outlines.repair import corners
from roofplan.readers.outlines.site_frame import check_sizes, find_drawing_frame, find_geo_frame, find_location
from roofplan.readers.outlines.surroundings import (
    AnyShape,
    Surroundings,
    footprint,
    hand_out,
    warn_of_buildings_left_out,
)
from roofplan.readers.outlines.whereabouts import say_where
from roofplan.readers.typed_roofs import check_typed, in_sketch_frame, warn_of_two_frames
from roofplan.site.findings import Finding
from roofplan.site.frame import GeoFrame
from roofplan.site.model import Site
from roofplan.site.tables.roofs.roof import Neighbour, Obstacle, Roof, Shape
from roofplan.site.tables.sources import OutlineSource

_TOUCHING_M = 0.02


@dataclass
class _Group:
    """One `[[roof]]` entry, and the roofs that it stands for."""

    entry: Roof
    number: int
    source: Selection | None = None
    planes: list[FilePlane] = field(default_factory=list)
    names: list[str] = field(default_factory=list)

    @property
    def polygons(self) -> list[Polygon]:
        return [plane.polygon for plane in self.planes] or [Polygon(self.entry.outline, self.entry.holes)]

    @property
    def measured(self) -> list[str]:
        return [self.names[index] for index, plane in enumerate(self.planes) if plane.is_measured]


def resolve_roofs(
    site: Site, *, longitude: float | None = None, library: Library | None = None, excerpt: OutlineFile | None = None
) -> Site:
    """The site with every shape typed out in one local frame, and every roof under a name of its own.

    `longitude` is one that was given without a latitude. `excerpt` stands in for the roofs' file.
    """
    library = library or Library(_hints(site))
    notes = ReadingNotes()
    check_typed(site, notes)
    groups = [_Group(entry, number) for number, entry in enumerate(site.roof, 1)]
    for group in groups:
        if group.entry.file:
            file = excerpt or library.open(group.entry.file, group.entry.properties)
            group.entry = in_sketch_frame(group.entry, file, site.sketch)
            group.source = _select(site, group.entry, file, notes)
            warn_of_two_frames(site, group.entry, notes)
    sources = [group.source for group in groups if group.source]
    geo = find_geo_frame(site, sources)
    for group in groups:
        if group.source:
            group.planes = _distinct(read_planes(group.source, group.entry, geo, notes), group.source, notes)
    _name(groups)
    check_sizes(site, {name: area for group in groups for name, area in zip(group.names, group.polygons, strict=True)})
    datum = _set_heights(groups, notes)
    for group in groups:
        _warn_of_courtyards(group, notes)
    for source in () if site.neighbour else sources:
        warn_of_buildings_left_out(source, notes)
    update = _with_surroundings(site, groups, geo, datum, library, notes)
    if not any(source.reference.crs for source in sources):
        geo = geo if site.location and site.location.georeferenced else None
    elif geo:
        update["location"] = find_location(site, geo, longitude, notes)
    files = [entry.file for entry in (*site.roof, *site.neighbour, *_shapes_on(site.roof)) if entry.file]
    origin = replace(
        site.origin,
        geo=geo,
        drawing=find_drawing_frame(site, sources, geo),
        entries=tuple(group.number - 1 for group in groups for _ in group.names),
        measured=frozenset(name for group in groups for name in group.measured),
        inputs=tuple(dict.fromkeys([*site.origin.inputs, *files])),
        findings=(*site.origin.findings, *notes.findings()),
    )
    return site.model_copy(update=update).with_origin(origin)


def claims_on(site: Site, entry: Roof) -> list[OutlineSource]:
    """The entries that name part of a roof's file as obstacles, keep-outs or neighbours."""
    sharing = [roof for roof in site.roof if same_file(roof.file, entry.file)]
    by_layer = [shape for shape in (*_shapes_on(sharing), *site.neighbour) if shape.layer and not shape.file]
    by_file = [shape for shape in (*_shapes_on(site.roof), *site.neighbour) if same_file(shape.file, entry.file)]
    return [*by_layer, *(shape for shape in by_file if shape.layer or shape.feature or shape.where)]


def roof_claims(site: Site, entry: Roof) -> list[OutlineSource]:
    """All that is named in a roof's file as something other than a roof."""
    return [*claims_on(site, entry), *(OutlineSource(layer=layer) for layer in entry.obstacle_layer)]


def _shapes_on(roofs: Sequence[Roof]) -> list[Shape]:
    return [shape for roof in roofs for shape in (*roof.obstacle, *roof.keep_out)]


def _hints(site: Site) -> dict[Path, DrawingHints]:
    """For each roof's file, its units, and the layers that the site names if it takes outlines from no other."""
    hints = {}
    for path in {roof.file for roof in site.roof if roof.file}:
        roofs = [roof for roof in site.roof if same_file(roof.file, path)]
        shapes = [
            s for s in (*_shapes_on(site.roof), *site.neighbour) if same_file(s.file, path) or (s.layer and not s.file)
        ]
        # An outline's number counts through every layer.
        is_narrow = all(entry.layer and not entry.feature for entry in (*roofs, *shapes))
        names = [
            *(entry.layer for entry in (*roofs, *shapes)),
            *(name for roof in roofs for name in roof.obstacle_layer),
        ]
        layers = frozenset(name.casefold() for name in names if name) if is_narrow else None
        hints[path] = DrawingHints(roofs[0].units, layers, roofs[0].up)
    return hints


def _select(site: Site, entry: Roof, file: OutlineFile, notes: ReadingNotes) -> Selection:
    features = choose_roofs(file, entry, [] if entry.feature else roof_claims(site, entry), notes)
    reference = find_reference(file, entry, features, notes)
    say_where(file, entry, features, reference, notes)
    if not entry.units:
        check_units(file, reference, features, notes)
    notes.extend(file.findings)
    for layer in dict.fromkeys(feature.layer for feature in features):
        notes.extend(file.layer_findings.get(layer, ()))
    return Selection(file, features, reference)


def _distinct(planes: list[FilePlane], source: Selection, notes: ReadingNotes) -> list[FilePlane]:
    if len(planes) == 1:
        return planes
    kept: dict[object, FilePlane] = {}
    for plane in planes:
        key = (plane.polygon.normalize().wkb, plane.altitude, *plane.keys.items())
        if kept.setdefault(key, plane) is not plane:
            twice = Finding("outline-twice", "warning", "left out, as the same outline comes earlier in the file.")
            notes.about(source.file.path.name, plane.feature.id, twice)
    return list(kept.values())


def _name(groups: list[_Group]) -> None:
    taken: set[str] = set()
    for group in groups:
        for wanted in _wanted_names(group, is_alone=len(groups) == 1):
            name = wanted
            copy = 1
            while name in taken:
                copy += 1
                name = f"{wanted} ({copy})"
            taken.add(name)
            group.names.append(name)


def _wanted_names(group: _Group, *, is_alone: bool) -> list[str]:
    given = group.entry.name
    if not group.source or (given and len(group.planes) == 1):
        return [given or ("roof" if is_alone else f"roof {group.number}")]
    file = group.source.file
    first = group.planes[0].feature
    if len(group.planes) == 1 and not group.entry.feature and (file.format == "DXF" or first.id == str(first.number)):
        return [file.path.stem]
    counts = Counter(plane.feature.id for plane in group.planes)
    seen = Counter[str]()
    names = []
    for plane in group.planes:
        label = plane.feature.id
        seen[label] += 1
        prefix = given or ("roof" if label == str(plane.feature.number) else "")
        names.append(f"{prefix} {label}{f'.{seen[label]}' if counts[label] > 1 else ''}".strip())
    return names


def _set_heights(groups: list[_Group], notes: ReadingNotes) -> float | None:
    """Turn altitudes into heights above the ground, or above the lowest roof where the ground is not known.

    Returns the altitude that they count from, if they are a city model's.
    """
    planes = [(plane, plane.altitude, group.source) for group in groups for plane in group.planes]
    levels = [(plane, altitude, source) for plane, altitude, source in planes if altitude is not None and source]
    if not levels:
        return None
    bases = [
        altitude if plane.feature.ground is None else plane.feature.ground * source.reference.metres_per_unit
        for plane, altitude, source in levels
    ]
    datum = min(bases)
    for plane, altitude, _ in levels:
        if altitude > datum or len(levels) > 1:
            plane.keys["height"] = round(altitude - datum, 3)
    if any(plane.feature.ground is None for plane, _, _ in levels):
        message = (
            f"{levels[0][2].file.path.name} gives altitudes but not the ground's, "
            f"so heights count from the lowest roof, at {datum:g} m."
        )
        notes.add("ground-assumed", "info", message, "Give height for a roof's true height above the ground.")
    return datum if all(source.file.format in CITY_MODELS for _, _, source in levels) else None


def _warn_of_courtyards(group: _Group, notes: ReadingNotes) -> None:
    """With no slopes or heights to tell them apart, a courtyard's outline looks just like one more roof."""
    if not group.source or group.entry.feature:
        return
    alike: dict[object, list[FilePlane]] = {}
    for plane in group.planes:
        if plane.altitude is None:
            alike.setdefault(tuple(plane.keys.items()), []).append(plane)
    remedy = "If it is a courtyard, name it or its layer Courtyard."
    enclosed = Finding("enclosed-area", "warning", "taken as a roof, though other roofs lie all round it.", remedy)
    for planes in (planes for planes in alike.values() if len(planes) > 1):
        polygons = [plane.polygon for plane in planes]
        edge = shapely.union_all(shapely.buffer(polygons, _TOUCHING_M, join_style="mitre")).boundary
        shapely.prepare(edge)
        for plane in planes:
            if not edge.dwithin(plane.polygon, 3 * _TOUCHING_M):
                notes.about(group.source.file.path.name, plane.feature.id, enclosed)


def _with_surroundings(
    site: Site, groups: list[_Group], geo: GeoFrame | None, datum: float | None, library: Library, notes: ReadingNotes
) -> dict[str, object]:
    """The site's `roof` and `neighbour`, typed out."""
    roofs: list[Roof] = []
    neighbours: list[Neighbour] = []
    for group in groups:
        place = site.place(f"roof[{group.number}]")
        around = Surroundings(
            library, geo, roofs=group.polygons, entry=group.entry, source=group.source, place=place, notes=notes
        )
        marked = around.marked(claims_on(site, group.entry)) if group.source else []
        neighbours += [shape for shape in marked if isinstance(shape, Neighbour) and shape.height]
        roofs += _roofs_of(group, around, marked)
    if site.neighbour and groups:
        first = next((group for group in groups if group.source), groups[0])
        everything = [polygon for group in groups for polygon in group.polygons]
        source = first.source
        if source:
            sharing = [g.source for g in groups if g.source and same_file(g.entry.file, first.entry.file)]
            source = replace(source, features=[feature for other in sharing for feature in other.features])
        around = Surroundings(
            library, geo, roofs=everything, entry=first.entry, source=source, place=site.place("neighbour"), notes=notes
        )
        neighbours += _expanded(site.neighbour, replace(around, datum=datum))
    return {
        "roof": tuple(roofs),
        "neighbour": tuple(dict(zip(map(repr, neighbours), neighbours, strict=True)).values()),
    }


def _expanded(shapes: Sequence[AnyShape], around: Surroundings) -> list[AnyShape]:
    return [one for shape in shapes for one in (around.named_by(shape) if shape.file or shape.layer else [shape])]


def _roofs_of(group: _Group, around: Surroundings, marked: list[Shape]) -> list[Roof]:
    entry = group.entry
    obstacles = [*_expanded(entry.obstacle, around), *(shape for shape in marked if isinstance(shape, Obstacle))]
    keep_outs = [*_expanded(entry.keep_out, around), *(shape for shape in marked if type(shape) is Shape)]
    if not group.planes:
        shapes = {"obstacle": tuple(obstacles), "keep_out": tuple(keep_outs)}
        return [typed_out(entry, name=group.names[0], **{k: v for k, v in shapes.items() if getattr(entry, k)})]
    for shape in (*entry.obstacle, *entry.keep_out):
        if not (shape.file or shape.layer) and not shapely.intersects(footprint(shape), group.polygons).any():
            message = (
                f"{around.place}: the typed shape {shape.name or ''} lies on none of the roofs read from the file."
            )
            remedy = "Type its corners in the local frame, as plan.json has the roofs."
            around.notes.add("shapes-elsewhere", "warning", message.replace("  ", " "), remedy)
    levels = [plane.keys.get("height", 0.0) for plane in group.planes]
    owned = hand_out(obstacles, group.polygons, levels), hand_out(keep_outs, group.polygons, levels)
    roofs = []
    for plane, name, standing, kept_out in zip(group.planes, group.names, *owned, strict=True):
        lists = {
            "holes": tuple(map(corners, plane.polygon.interiors)),
            "obstacle": tuple(standing),
            "keep_out": tuple(kept_out),
        }
        given = {key: value for key, value in lists.items() if value or getattr(entry, key)}
        roofs.append(typed_out(entry, name=name, outline=corners(plane.polygon.exterior), **given, **plane.keys))
    return roofs
