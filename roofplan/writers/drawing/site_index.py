"""What lies where on a site, so that the work on a view grows with what it shows and not with the whole site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout, Solid
from roofplan.site.frame import Floats
from roofplan.writers.drawing.rows import RoofRows
from roofplan.writers.drawing.views import View


@dataclass(frozen=True, eq=False)
class SiteIndex:
    """Its questions take many `shapes` at once: an array of polygons in the site's frame."""

    layout: Layout
    rows: Sequence[RoofRows]
    obstacles: Sequence[Solid]

    @cached_property
    def outlines(self) -> NDArray[np.object_]:
        """Of the roofs."""
        outlines = np.array([roof.outline for roof in self.layout.roofs], dtype=object)
        shapely.prepare(outlines)
        return outlines

    @cached_property
    def areas(self) -> Floats:
        """Of the roofs, as seen from above."""
        return np.asarray(shapely.area(self.outlines))

    @cached_property
    def middles(self) -> Floats:
        """A point on each roof."""
        return shapely.get_coordinates(shapely.point_on_surface(self.outlines))

    @cached_property
    def _rows(self) -> shapely.STRtree:
        return shapely.STRtree([rows.roof.outline for rows in self.rows])

    def rows_in(self, view: View) -> list[RoofRows]:
        return [self.rows[index] for index in np.sort(self._rows.query(view.ground, "intersects")).tolist()]

    @cached_property
    def modules(self) -> shapely.STRtree:
        return shapely.STRtree(np.asarray(shapely.polygons(self.layout.modules.corners[..., :2])))

    def modules_under(self, shapes: ArrayLike) -> Ints:
        return _count(self.modules, shapes)

    @cached_property
    def _features(self) -> shapely.STRtree:
        walkways = shapely.get_parts([roof.walkways for roof in self.layout.roofs])
        return shapely.STRtree([*(solid.outline for solid in self.obstacles), *walkways])

    def features_under(self, shapes: ArrayLike) -> Ints:
        """Obstacles and walkways."""
        return _count(self._features, shapes)

    @cached_property
    def named(self) -> list[Solid]:
        """The solids that carry a name. Skylights are left to the legend."""
        return [
            *(solid for solid in self.obstacles if solid.kind != "skylight"),
            *_as_buildings(self.layout.neighbours),
        ]

    @cached_property
    def named_outlines(self) -> shapely.STRtree:
        return shapely.STRtree([solid.outline for solid in self.named])

    @cached_property
    def _edges(self) -> Floats:
        """The roofs' edges. One that two roofs share is there once."""
        lines = shapely.get_parts(shapely.union_all(shapely.boundary(self.outlines)))
        points, line = shapely.get_coordinates(lines, return_index=True)
        return np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]

    @cached_property
    def edges(self) -> shapely.STRtree:
        return shapely.STRtree(np.asarray(shapely.linestrings(self._edges)))

    def edge_lengths_in(self, rectangles: Floats, shapes: ArrayLike) -> Floats:
        """How much roof edge lies in each of these `shapes`, which are rectangles with these corners."""
        which, edge = self.edges.query(np.asarray(shapes))
        corner = rectangles[which, :1]
        sides = rectangles[which, 1::2] - corner
        with np.errstate(divide="ignore", invalid="ignore"):
            # Each edge's ends, as shares of the way along its rectangle's two sides; then where it meets them.
            shares = (self._edges[edge] - corner) @ sides.swapaxes(1, 2) / (sides**2).sum(axis=2)[:, None]
            start, step = shares[:, 0], shares[:, 1] - shares[:, 0]
            near, far = -start / step, (1 - start) / step
            enters, leaves = np.minimum(near, far).max(axis=1), np.maximum(near, far).min(axis=1)
            inside = np.fmax(np.minimum(leaves, 1) - np.maximum(enters, 0), 0)
        return np.bincount(which, inside * self._edge_lengths[edge], len(rectangles)).astype(float)

    @cached_property
    def _edge_lengths(self) -> Floats:
        return np.hypot(*(self._edges[:, 1] - self._edges[:, 0]).T)


def _as_buildings(neighbours: Sequence[Solid]) -> Iterator[Solid]:
    """Those of one name as one, if they touch: a modelled building is a solid for each of its planes."""
    by_name: dict[str, list[Solid]] = {}
    for solid in neighbours:
        by_name.setdefault(solid.name, []).append(solid)
    for parts in by_name.values():
        whole = shapely.union_all([part.outline for part in parts], grid_size=0.01) if len(parts) > 1 else None
        yield from [replace(parts[0], outline=whole)] if isinstance(whole, shapely.Polygon) else parts


def _count(tree: shapely.STRtree, shapes: ArrayLike) -> Ints:
    shapes = np.asarray(shapes)
    return np.bincount(tree.query(shapes, "intersects")[0], minlength=len(shapes))
