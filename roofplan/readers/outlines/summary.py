"""What an outline file holds, for `roofplan inspect`. Nothing here needs the file to be usable as a site."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely import Polygon

from roofplan.readers.outlines.choice import RoofFilter, layer_named, matcher
from roofplan.readers.outlines.feature import DrawingHints, Feature, OutlineFile, as_text
from roofplan.readers.outlines.formats.detect import open_outlines
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.placing import Selection, frame_round
from roofplan.readers.outlines.planes import FilePlane, read_planes
from roofplan.readers.outlines.reference import Reference, check_units, crs_name, find_reference
from roofplan.readers.outlines.roles import is_land, role_of
from roofplan.readers.outlines.whereabouts import say_where
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding, worst_first
from roofplan.site.frame import GeoFrame, metres_apart
from roofplan.site.tables.roofs.roof import Roof

_SAMPLE_VALUES = 12


@dataclass(frozen=True)
class Outline:
    """One feature. Lengths are in metres, or in drawing units where the summary has no `units`."""

    number: int
    id: str
    layer: str
    role: str
    """roof, obstacle, keep-out, neighbour, hole, land, other; or outline, where it is a roof only if asked for."""
    planes: tuple[FilePlane, ...]
    geo: GeoFrame | None
    """The frame of its planes, for a file that has a place on the Earth."""
    note: str = ""

    @property
    def area(self) -> float:
        """As seen from above, less holes."""
        return sum(plane.polygon.area for plane in self.planes)

    @property
    def gross_area(self) -> float:
        return sum(Polygon(plane.polygon.exterior).area for plane in self.planes)

    @property
    def surface(self) -> float:
        return sum(plane.polygon.area / math.cos(math.radians(plane.keys.get("slope", 0))) for plane in self.planes)

    @property
    def holes(self) -> int:
        return sum(len(plane.polygon.interiors) for plane in self.planes)


@dataclass(frozen=True)
class Summary:
    file: OutlineFile
    reference: Reference
    units: str | None
    """None for a drawing that states none."""
    outlines: tuple[Outline, ...]
    others: dict[str, int]
    """How many points and lines there are."""
    properties: dict[str, list[str]]
    """The commonest values of each property."""
    span: float
    findings: tuple[Finding, ...]

    @property
    def system(self) -> str | None:
        return crs_name(self.reference.crs) if self.reference.crs else None

    @property
    def layers(self) -> dict[str, list[Outline]]:
        """The outlines of each layer, less those that are holes."""
        layers: dict[str, list[Outline]] = {name or self.file.path.stem: [] for name in self.file.census.layers}
        for outline in self.outlines:
            if outline.role != "hole":
                layers[outline.layer].append(outline)
        return layers


def summarise(entry: Roof) -> Summary:
    """The contents of `entry.file`, narrowed by the entry's layer and filters."""
    assert entry.file is not None
    file = open_outlines(entry.file, entry.properties, DrawingHints(entry.units, up=entry.up))
    notes = ReadingNotes()
    chosen = list(filter(matcher(file, entry), file.features))
    has_plain = any(file.census.layers.values()) and file.format != "DXF"
    areas = [feature for feature in chosen if feature.is_area and not (feature.doubt and has_plain)]
    reference, units = _reference(file, entry, areas, notes)
    notes.extend(file.findings)
    if entry.layer:
        layer = layer_named(file, entry.layer)
        notes.extend(file.layer_findings.get(layer, ()))
        file = replace(file, census=replace(file.census, layers={layer: file.census.layers[layer]}))
    selection = Selection(file, areas, reference)
    outlines = tuple(_outlines(selection, entry))
    taken = {feature.number for feature in areas}
    others = Counter(feature.kind.lower() for feature in chosen if feature.number not in taken)
    return Summary(
        file,
        reference,
        units,
        outlines,
        others=dict(others),
        properties=_samples(areas),
        span=_span(selection),
        findings=notes.findings(),
    )


def _reference(
    file: OutlineFile, entry: Roof, areas: Sequence[Feature], notes: ReadingNotes
) -> tuple[Reference, str | None]:
    """Units that are missing or absurd are worth a warning here, not a refusal."""
    is_unknown = file.format == "DXF" and not (file.units or entry.units or entry.crs)
    reference = Reference(north=entry.north or 0)
    try:
        reference = find_reference(file, entry, areas, notes)
        say_where(file, entry, areas, reference, notes)
        if not entry.units:
            check_units(file, reference, areas, notes)
    except InputError as error:
        if not is_unknown and (entry.units or entry.crs or file.crs or file.order_is_doubtful):
            raise
        notes.add("units-doubtful", "warning", f"{file.path.name}: {error.cause}", error.remedy)
    return reference, None if is_unknown else reference.units


def _outlines(selection: Selection, entry: Roof) -> Iterator[Outline]:
    file = selection.file
    try:
        wanted = RoofFilter(file, entry, [], ReadingNotes())
    except InputError:
        wanted = None  # several layers could be the roof's
    for feature, box in zip(selection.features, selection.boxes, strict=True):
        geo = frame_round(box) if selection.reference.crs and not np.isnan(box).any() else None
        role = _role(feature, file, entry, wanted)
        notes = ReadingNotes()
        alone = Selection(file, [feature], selection.reference)
        try:
            planes = read_planes(alone, entry, geo, notes)
            said = [one.message.partition(f"outline {feature.id}: ")[2] for one in worst_first(notes.findings())]
        except InputError as error:
            planes = _bare_planes(alone, geo)
            said = [error.cause]
        note = " ".join(filter(None, said)) if role in ("roof", "outline") or not planes else ""
        yield Outline(
            number=feature.number,
            id=feature.id,
            layer=feature.layer or file.path.stem,
            role=role,
            planes=tuple(planes),
            geo=geo,
            note=note,
        )


def _role(feature: Feature, file: OutlineFile, entry: Roof, wanted: RoofFilter | None) -> str:
    if feature.kind == "Ground":
        return "land"
    if feature.is_hole or is_land(feature, file.census):
        return "hole" if feature.is_hole else "land"
    if wanted and wanted.is_meant(feature):
        return "roof"
    role = role_of(feature, entry.properties)
    return role if role and role != "roof" else "outline"


def _bare_planes(alone: Selection, geo: GeoFrame | None) -> list[FilePlane]:
    """The shape of a feature whose properties are at fault."""
    try:
        return [
            FilePlane(alone.features[0], piece.polygon)
            for piece in alone.pieces(alone.features[0], geo, ReadingNotes())
        ]
    except InputError:
        return []


def _samples(features: Sequence[Feature]) -> dict[str, list[str]]:
    values: dict[str, Counter[str]] = {}
    for feature in features:
        for key, value in feature.properties.items():
            if text := as_text(value):
                values.setdefault(as_text(key), Counter())[text] += 1
    return {key: [text for text, _ in counts.most_common(_SAMPLE_VALUES)] for key, counts in values.items()}


def _span(selection: Selection) -> float:
    points = selection.boxes.reshape(-1, 2)
    points = points[~np.isnan(points[:, 0])]
    if not len(points):
        return 0.0
    if not selection.reference.crs:
        return float(np.ptp(points, axis=0).max())
    farthest = points[metres_apart(points, points[0]).argmax()]
    return float(metres_apart(points, farthest).max())
