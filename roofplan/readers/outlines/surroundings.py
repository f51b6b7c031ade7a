"""Obstacles, keep-outs and neighbours from files, and the roofs that they belong to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import shapely
from shapely import Polygon

from roofplan.readers.outlines.choice import choose_shapes, layer_named, matcher
from roofplan.readers.outlines.feature import CITY_MODELS, Feature, OutlineFile, as_text
from roofplan.readers.outlines.library import Library, same_file, typed_out
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.placing import Selection
from roofplan.readers.outlines.planes import measured_top
from roofplan.readers.outlines.properties import value_of
from roofplan.readers.outlines.reference import find_reference
from roofplan.readers.outlines.repair import corners, without_holes
from roofplan.readers.outlines.roles import BESIDE_ROOFS, role_in, role_of, stated_role
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import GeoFrame, metres_apart
from roofplan.site.tables.roofs.roof import Neighbour, Obstacle, Roof, Shape
from roofplan.site.tables.sources import OutlineSource

NEIGHBOUR_REACH_M = 500
_SAME_LEVEL_M = 0.5
_NOUNS: dict[type[Shape], str] = {Obstacle: "obstacle", Neighbour: "neighbour", Shape: "keep-out"}

AnyShape = TypeVar("AnyShape", bound=Shape)


@dataclass(frozen=True)
class Surroundings:
    """Reads the shapes that lie on or near `roofs`, the outlines of one roof entry or of the whole site."""

    library: Library
    geo: GeoFrame | None
    roofs: Sequence[Polygon]
    entry: Roof
    """The roof entry whose file, units and north the shapes share."""
    source: Selection | None
    """The features that became those roofs, if they came from a file."""
    place: str
    notes: ReadingNotes
    datum: float | None = None
    """The altitude that the roofs' heights count from, where they come from a city model."""

    def named_by(self, shape: AnyShape) -> list[AnyShape]:
        """The shapes that an entry with a `file` or a `layer` stands for."""
        path = shape.file or self.entry.file
        if path is None:
            cause = f"layer '{shape.layer}' is named, but the roof has no file to take it from."
            raise InputError(self.place, cause, "Give the entry a file, or an outline.")
        key = ("shapes", path, repr(shape), self.source.reference if self.source else None)
        selection, findings = self.library.once(
            key, lambda: self._select(self.library.open(path, shape.properties), shape)
        )
        self.notes.extend(findings)
        if not (found := list(self._shapes(selection, shape))):
            message = f"{path.name}: none of its {_NOUNS[type(shape)]}s lies on or near the roofs."
            self.notes.add("shapes-elsewhere", "warning", message, "Check its layer, units and coordinate system.")
        return found

    def marked(self, claims: Sequence[OutlineSource]) -> list[Shape]:
        """The shapes that the roof's own file marks as obstacles, keep-outs or neighbours, less those in `claims`."""
        entry = self.entry
        source = self.source
        if source is None:
            return []
        named = {layer_named(source.file, name) for name in entry.obstacle_layer}
        for layer, findings in source.file.layer_findings.items():
            if layer in named or role_in(layer) in BESIDE_ROOFS:
                self.notes.extend(replace(finding, severity="warning") for finding in findings)
        if not (source.file.census.has_roles or named):
            return []
        key = (
            "marked",
            entry.file,
            entry.layer,
            entry.obstacle_layer,
            entry.properties,
            repr(claims),
            source.reference,
        )
        by_role = self.library.once(key, lambda: self._by_role(source, claims))
        names = entry.properties.model_copy(update={"height": None})
        models: dict[str, Shape] = {
            "obstacle": Obstacle.model_construct(properties=names),
            "keep-out": Shape.model_construct(),
            "neighbour": Neighbour.model_construct(set(), height=0.0, properties=names),
        }
        found = []
        for role, selection in by_role.items():
            shapes = list(self._shapes(selection, models[role]))
            if shapes:
                message = (
                    f"{source.file.path.name}: {len(shapes):,} marked as {role} by layer or property, and taken so."
                )
                self.notes.add("role-used", "info", message)
            found += shapes
        return found

    def _by_role(self, source: Selection, claims: Sequence[OutlineSource]) -> dict[str, Selection]:
        entry = self.entry
        file = self.library.open(source.file.path, self.entry.properties)
        claimed = [matcher(file, claim) for claim in claims]
        layers = {layer_named(file, name) for name in entry.obstacle_layer}
        roof_layer = layer_named(file, entry.layer) if entry.layer else None
        groups: dict[str, list[Feature]] = {"obstacle": [], "keep-out": [], "neighbour": []}
        for feature in file.features:
            # A layer named for the roof is the roof's, and named obstacle layers replace the guessed ones.
            by_name = feature.layer != roof_layer and not (layers and role_in(feature.layer) == "obstacle")
            role = (role_of if by_name else stated_role)(feature, entry.properties)
            group = groups.get("obstacle" if feature.layer in layers else role or "")
            if group is not None and not feature.is_hole and not any(claim(feature) for claim in claimed):
                group.append(feature)
        return {role: Selection(file, features, source.reference) for role, features in groups.items() if features}

    def _select(self, file: OutlineFile, shape: Shape) -> tuple[Selection, tuple[Finding, ...]]:
        features = choose_shapes(file, shape)
        notes = ReadingNotes()
        if shape.obstacle_layer or shape.obstacle_height is not None:
            raise InputError(
                self.place, "obstacle_layer and obstacle_height are keys of a roof.", "Use layer and height."
            )
        states_its_own = shape.units or shape.crs or shape.north is not None or shape.axis_order
        if self.source and same_file(file.path, self.source.file.path) and not states_its_own:
            reference = self.source.reference
        else:
            alike = self.source is not None and self.source.file.format == file.format and not file.crs
            keys = ("units", "north", "crs", "axis_order")
            shared = {key: getattr(self.entry, key) for key in keys if getattr(shape, key) is None}
            reference = find_reference(file, shape.model_copy(update=shared) if alike else shape, features, notes)
        notes.extend(file.findings)
        for layer in dict.fromkeys(feature.layer for feature in features):
            notes.extend(replace(finding, severity="warning") for finding in file.layer_findings.get(layer, ()))
        roofs_on_earth = bool(self.source and self.source.reference.crs)
        if (reference.crs and self.geo is None) or (roofs_on_earth and not reference.crs):
            raise mixed_frames(file)
        return Selection(file, features, reference), notes.findings()

    def _shapes(self, selection: Selection, shape: AnyShape) -> Iterator[AnyShape]:
        file = selection.file
        noun = _NOUNS[type(shape)]
        reach = NEIGHBOUR_REACH_M if isinstance(shape, Neighbour) else getattr(shape, "clearance", 0)
        own = self.source.features if self.source and same_file(file.path, self.source.file.path) else ()
        taken = {feature.number for feature in own}
        tree = shapely.STRtree(self.roofs)
        for feature in self._near(selection, reach):
            if feature.number in taken:
                continue
            said = ReadingNotes()
            try:
                pieces = selection.pieces(feature, self.geo, said, generous=True)
                pieces = [piece for piece in pieces if piece.polygon.area >= shape.min_area]
                pieces = [piece for piece in pieces if len(tree.query(piece.polygon, "dwithin", reach))]
                datum = self._datum_of(selection, feature, shape)
                keys = self._keys(file, feature, shape, is_measured=datum is not None) if pieces else {}
            except InputError as error:
                cause = error.cause if feature.is_area else f"it is a {feature.kind.lower()}, not an area."
                left_out = Finding("outline-left-out", "warning", f"left out: {cause}", error.remedy)
                self.notes.about(file.path.name, feature.id, left_out, noun)
                continue
            if pieces:
                self.notes.merge(said, noun)
            for piece in pieces:
                # In a drawing, what lies inside an obstacle's outline is its detail.
                for part in [Polygon(piece.polygon.exterior)] if file.format == "DXF" else without_holes(piece.polygon):
                    top = {} if datum is None else measured_top(piece.shell, part, datum)
                    if top.get("height", 1) > 0:
                        yield typed_out(shape, outline=corners(part.exterior), **keys, **top)

    def _datum_of(self, selection: Selection, feature: Feature, shape: Shape) -> float | None:
        """The altitude of height 0, for a neighbour whose top is measured from a city model. Else None."""
        if not isinstance(shape, Neighbour) or selection.file.format not in CITY_MODELS or shape.properties.height:
            return None
        if "height" in shape.model_fields_set:
            message = f"{selection.file.path.name}: every neighbour gets the typed height, not the model's own."
            self.notes.add("model-heights-unused", "warning", message, "Leave height out of [[neighbour]] to use them.")
            return None
        if self.datum is None and feature.ground is not None:
            return feature.ground * selection.reference.metres_per_unit
        return self.datum

    def _near(self, selection: Selection, reach: float) -> Iterator[Feature]:
        """The features that may be within `reach` of the roofs, and those with no known place."""
        low, high = np.reshape(shapely.total_bounds(self.roofs), (2, 2))
        first, last = selection.boxes[:, 0], selection.boxes[:, 1]
        if selection.reference.crs and self.geo:
            apart = metres_apart(first, self.geo.to_lonlat((low + high) / 2)) - metres_apart(first, last)
        else:
            apart = np.hypot(*(first - (low + high) / 2).T) - np.hypot(*(last - first).T)
        is_far = apart > 1.01 * (np.hypot(*(high - low)) / 2 + reach) + 1
        return (selection.features[index] for index in np.flatnonzero(~is_far).tolist())

    def _keys(self, file: OutlineFile, feature: Feature, shape: Shape, *, is_measured: bool) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        if name := shape.name or as_text(feature.properties.get("name")):
            keys["name"] = name
        if is_measured:
            return {"name": feature.id} | keys
        if not isinstance(shape, Obstacle | Neighbour):
            return keys
        is_typed = "height" in shape.model_fields_set
        if is_typed and not shape.properties.height:
            return keys
        try:
            height = value_of("height", feature, shape.properties)
        except ValueError as error:
            height = None
            unread = Finding("height-unread", "warning", f"{error}.", "Correct the file.")
            self.notes.about(file.path.name, feature.id, unread, _NOUNS[type(shape)])
        if height is None and not is_typed and isinstance(shape, Obstacle):
            height = self.entry.obstacle_height
        if height is not None:
            return keys | {"height": height}
        if not is_typed:
            remedy = "Give a height in the site file, or as a property, or pass --set roof.obstacle_height=METRES."
            if isinstance(shape, Neighbour):
                remedy = "Give it a height property, or a [[neighbour]] entry with a height."
            flat = Finding(
                "height-assumed", "warning", "no height is known, so assumed flat, casting no shade.", remedy
            )
            self.notes.about(file.path.name, feature.id, flat, _NOUNS[type(shape)])
        return keys


def mixed_frames(file: OutlineFile) -> InputError:
    return InputError(
        file.path,
        "some of the site's outlines have a place on the Earth and others have none, so they cannot be lined up.",
        'Give the plain file its crs, as in crs = "EPSG:32633". For typed roofs, give the latitude and '
        "longitude of their point (0, 0) under [location].",
    )


def hand_out(shapes: Sequence[AnyShape], roofs: Sequence[Polygon], levels: Sequence[float]) -> list[list[AnyShape]]:
    """For each roof, the shapes that stand on it, or whose clearance reaches it from a roof at its level.

    A shape that is on no roof goes to the nearest.
    """
    owned: list[list[AnyShape]] = [[] for _ in roofs]
    if not shapes:
        return owned
    tree = shapely.STRtree(roofs)
    for shape in shapes:
        area = footprint(shape)
        near = tree.query(area, "dwithin", getattr(shape, "clearance", 0)).tolist() or [int(tree.nearest(area))]
        shares = {index: roofs[index].intersection(area).area for index in near} if len(near) > 1 else {near[0]: 1.0}
        home = max(near, key=shares.__getitem__)
        for index in near:
            if shares[index] > 1e-6 or abs(levels[index] - levels[home]) <= _SAME_LEVEL_M:
                owned[index].append(shape)
    return owned


def footprint(shape: Shape) -> Polygon:
    return Polygon(shape.outline) if shape.outline else shapely.Point(shape.centre or ()).buffer(shape.radius or 0)


def warn_of_buildings_left_out(source: Selection, notes: ReadingNotes) -> None:
    """For a site with no neighbours, whose roofs may be only some of a city model's."""
    file = source.file
    if file.format in CITY_MODELS and sum(file.census.layers.values()) > len(source.features):
        message = f"{file.path.name}: the model's other buildings cast no shade here."
        remedy = f'To count them, add a [[neighbour]] with file = "{file.path.name}" to a site file or a template.'
        notes.add("buildings-left-out", "warning", message, remedy)
