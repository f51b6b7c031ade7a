"""A laid-out site as every view sees it: geometry from above, in metres."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.electrical.result import Wiring
from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout, Solid
from roofplan.plan import Plan
from roofplan.site.frame import Floats
from roofplan.site.tables.drawing import Units
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.annotation.lone_stretches import LoneStretches
from roofplan.writers.drawing.marks import Lines, areas
from roofplan.writers.drawing.rows import RoofRows, fewest_runs, rows_of
from roofplan.writers.drawing.shapes import angle_of
from roofplan.writers.drawing.site_index import SiteIndex
from roofplan.writers.drawing.string_lines import face_shift, jumper_line, own_part, string_line

if TYPE_CHECKING:
    from roofplan.readers.pictures.pixels import PicturePixels

_BETWEEN_BUILDINGS_M = 8.0
"""Roofs further apart get detail sheets of their own."""
_READING_BAND_M = 50  # buildings are ordered west to east within bands this deep
_FURTHEST_NEIGHBOUR_M = 5  # strings further apart may share a colour


@dataclass(frozen=True, eq=False)
class BuildingExtent:
    points: Floats
    module_corners: Floats
    turn: float


@dataclass(frozen=True, eq=False)
class PlanGeometry:
    plan: Plan
    layout: Layout

    @classmethod
    def of(cls, plan: Plan) -> "PlanGeometry":
        if plan.layout is None:
            raise ValueError("A plan without a layout has nothing to draw.")
        return cls(plan, plan.layout)

    def prepare(self) -> None:
        """Work out now what every drawing needs, so that copies of the process need not each do so."""
        _ = self.buildings, self.roof_lines, self.hidden_lines, self.edges, self.index.edges

    @property
    def units(self) -> Units:
        return self.plan.site.drawing.units

    @property
    def wiring(self) -> Wiring | None:
        return self.plan.wiring if self.plan.wiring and self.plan.wiring.strings else None

    @property
    def has_microinverters(self) -> bool:
        return bool(self.wiring and self.plan.system and self.plan.system.topology.has_microinverters)

    @cached_property
    def rows_as_packed(self) -> list[RoofRows]:
        return rows_of(self.layout)

    @cached_property
    def rows(self) -> list[RoofRows]:
        return [fewest_runs(rows) for rows in self.rows_as_packed]

    @cached_property
    def index(self) -> SiteIndex:
        return SiteIndex(self.layout, self.rows, self.obstacles)

    @cached_property
    def footprint(self) -> BaseGeometry:
        union = shapely.union_all([roof.outline for roof in self.layout.roofs])
        shapely.prepare(union)
        return union

    @cached_property
    def points(self) -> Floats:
        return shapely.get_coordinates(self.footprint)

    @cached_property
    def wired_points(self) -> Floats:
        """Of the roofs and the cable routes."""
        routes = [cable.route[:, :2] for cable in self.wiring.cables] if self.wiring else []
        return np.concatenate([self.points, *routes])

    @cached_property
    def edges(self) -> Floats:
        """The roofs' straight edges in three dimensions, longest first, each with its roof on its left."""
        outlines = shapely.orient_polygons(shapely.simplify([roof.outline for roof in self.layout.roofs], 0.001))
        edges: list[tuple[list[float], list[float]]] = []
        for roof, ring in zip(self.layout.roofs, shapely.get_exterior_ring(outlines), strict=True):
            edges += pairwise(roof.plane.lift(shapely.get_coordinates(ring)).tolist())
        return np.array(sorted(edges, key=lambda edge: -round(math.dist(*edge), 3))).reshape(-1, 2, 3)

    @cached_property
    def buildings(self) -> list[BuildingExtent]:
        """Roofs that stand close together, from the north-west."""
        outlines = [roof.outline for roof in self.layout.roofs]
        groups = shapely.get_parts(shapely.union_all(shapely.buffer(outlines, _BETWEEN_BUILDINGS_M / 2, quad_segs=2)))
        group_of = dict(shapely.STRtree(groups).query(outlines, "intersects").T.tolist())
        corner = shapely.bounds(groups)[:, [0, 3]]
        roofs_of, rows_in = defaultdict(list), defaultdict(list)
        for index, group in group_of.items():
            roofs_of[group].append(outlines[index])
        for index, rows in zip(np.unique(self.layout.modules.roof).tolist(), self.rows, strict=True):
            rows_in[group_of[index]].append(rows)
        module_groups = np.array([group_of[index] for index in range(len(outlines))])[self.layout.modules.roof]
        return [
            BuildingExtent(
                shapely.get_coordinates(roofs_of[group]),
                self.layout.modules.corners[module_groups == group, :, :2],
                _squaring_turn(rows_in[group]),
            )
            for group in np.lexsort([corner[:, 0], -np.round(corner[:, 1] / _READING_BAND_M)]).tolist()
        ]

    @property
    def turn(self) -> float:
        """Of a view of the whole site."""
        return self.buildings[0].turn if len(self.buildings) == 1 else 0.0

    def modules_under(self, outline: Floats) -> int:
        return int(self.index.modules_under(np.asarray(shapely.polygons(outline[None])))[0])

    @cached_property
    def obstacles(self) -> list[Solid]:
        """Each once, though it may stand on two planes."""
        return list(dict.fromkeys(solid for roof in self.layout.roofs for solid in roof.obstacles))

    @cached_property
    def hidden_lines(self) -> list[Lines]:
        """To be drawn over the modules: what a raised structure spans."""
        spanned = [
            solid.outline for solid in self.obstacles if self.modules_under(np.array(solid.outline.exterior.coords))
        ]
        return [areas(pens.SPANNED, spanned)] if spanned else []

    @cached_property
    def roof_lines(self) -> list[Lines]:
        roofs = self.layout.roofs
        obstacles = self.obstacles
        drawn = [
            areas(pens.ROOF_SURFACE, [self.footprint]),
            areas(pens.SHADOW, (roof.shadows & roof.outline for roof in roofs)),
            areas(pens.WALKWAY, (roof.walkways & roof.outline for roof in roofs)),
            areas(pens.KEEP_OUT, (roof.keep_outs & roof.outline for roof in roofs)),
            areas(
                pens.SETBACK, (roof.inside_setback for roof in roofs if roof.inside_setback.area < roof.outline.area)
            ),
            areas(pens.OBSTACLE, (solid.outline for solid in obstacles if solid.kind != "skylight")),
            areas(pens.SKYLIGHT, (solid.outline for solid in obstacles if solid.kind == "skylight")),
            areas(pens.NEIGHBOUR, (solid.outline for solid in self.layout.neighbours)),
            areas(pens.ROOF, (roof.outline for roof in roofs)),
        ]
        return [lines for lines in drawn if len(lines.paths)]

    @cached_property
    def picture_pixels(self) -> "PicturePixels":
        """Of the background, which every view takes its part of."""
        from roofplan.readers.pictures.pixels import PicturePixels

        assert self.plan.site.origin.picture
        return PicturePixels(self.plan.site.origin.picture.path)

    @cached_property
    def module_lines(self) -> Lines:
        return Lines(pens.MODULE, self.layout.modules.corners[..., :2], closed=True)

    @cached_property
    def string_ids(self) -> list[str]:
        return [string.id for string in self.wiring.strings] if self.wiring else []

    @cached_property
    def string_paths(self) -> list[Floats]:
        """Each string's module centres from its negative end, and between them the route of any extension lead."""
        if not self.wiring:
            return []
        jumpers = {c.source: c.jumpers for c in self.wiring.cables}
        return [string_line(self.layout, string, jumpers.get(string.id, ())) for string in self.wiring.strings]

    @cached_property
    def string_ends(self) -> Floats:
        """The negative and the positive end of each string of more than one module."""
        return np.array([path[[0, -1]] for path in self.string_paths if len(path) > 1]).reshape(-1, 2, 2)

    @cached_property
    def lone_stretches(self) -> LoneStretches:
        return LoneStretches.of(self.wiring.cables if self.wiring else (), self.string_paths)

    @cached_property
    def has_walkways(self) -> bool:
        return any(not roof.walkways.is_empty for roof in self.layout.roofs)

    @cached_property
    def string_of(self) -> Ints:
        index = np.zeros(self.layout.module_count, dtype=np.int64)
        for number, string in enumerate(self.wiring.strings if self.wiring else ()):
            index[string.modules] = number
        return index

    @cached_property
    def string_colours(self) -> list[int]:
        """For each string, the colour that the strings before it use least along its border; or its branch's."""
        if not self.wiring:
            return []
        if branch_of := {unit: n for n, branch in enumerate(self.wiring.branches) for unit in branch.inverters}:
            return [branch_of[string.device] % len(pens.STRINGS) for string in self.wiring.strings]
        spots = np.asarray(shapely.points(self.layout.modules.centres[:, :2]))
        reach = 1.1 * max(self.layout.module.length, *(rows.roof.rack.pitch for rows in self.rows))
        pairs = self.string_of[self.index.modules.query(spots, "dwithin", min(reach, _FURTHEST_NEIGHBOUR_M))]
        earlier = defaultdict(list)
        for string, neighbour in pairs[:, pairs[1] < pairs[0]].T.tolist():
            earlier[string].append(neighbour)
        colours: list[int] = []
        for string in range(len(self.wiring.strings)):
            taken = [colours[other] for other in earlier[string]]
            colours.append(min(range(len(pens.STRINGS)), key=taken.count))
        return colours

    @cached_property
    def tinted_modules(self) -> list[Lines]:
        """The modules, each in its string's colour."""
        colours = np.array(self.string_colours)[self.string_of]
        corners = self.layout.modules.corners[..., :2]
        tints = pens.BRANCH_MODULES if self.has_microinverters else pens.STRING_MODULES
        return [Lines(tints[c], corners[colours == c], closed=True) for c in np.unique(colours)[::-1]]

    @cached_property
    def wiring_lines(self) -> list[Lines]:
        cables = self.wiring.cables if self.wiring else ()
        trunks = {name for branch in self.wiring.branches for name in branch.trunks} if self.wiring else set()
        loose = [cable for cable in cables if cable.id not in trunks]
        routes = {pen: [c.route for c in loose if c.kind == kind] for kind, pen in pens.CABLES.items()}
        routes[pens.TRUNK] = [c.route for c in cables if c.id in trunks]
        routes[pens.NEGATIVE_LEAD] = [own_part(c.return_route, c.route) for c in cables if c.return_route is not None]
        strings = {string.id: string for string in self.wiring.strings} if self.wiring else {}
        routes[pens.JUMPER] = [
            jumper_line(self.layout, jumper) + face_shift(self.layout, strings[cable.source])
            for cable in cables
            for jumper in cable.jumpers
        ]
        for colour, path in zip(self.string_colours, self.string_paths, strict=True):
            routes.setdefault(pens.STRINGS[colour], []).append(path)
        drawn = [
            Lines(pen, [p[:, :2] for p in paths if np.ptp(p[:, :2], axis=0).any()]) for pen, paths in routes.items()
        ]
        return [lines for lines in drawn if len(lines.paths)]


def _squaring_turn(planes: list[RoofRows]) -> float:
    """The least turn that squares the main rows with the sheet."""
    main = max(planes, key=lambda rows: rows.roof.capacity, default=None)
    return round((45 - angle_of(main.axes[0])) % 90 - 45, 9) if main else 0.0
