"""The slow steps of filling a site, each done again only if something that it reads has changed."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.clearances.shade import CastShade, Skyline, has_one_shade, is_too_small_to_shade
from roofplan.layout.filling.roof_layout import RoofContext, fill_roof
from roofplan.layout.memory import RECENT, Fingerprints, own_copies
from roofplan.layout.modules import Modules
from roofplan.layout.result import RoofLayout
from roofplan.layout.roofs.surface import Surface
from roofplan.layout.shapes import NOTHING
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.roofs.racks import TARGET_KEYS, LayoutSettings
from roofplan.site.tables.roofs.roof import Roof

Result = TypeVar("Result")
Filled = tuple[RoofLayout, Modules, list[Finding]]

# What filling a plane never reads. A field that is added to one of these classes counts unless it is named here.
_UNREAD: dict[type, set[str]] = {
    # The roofs, the neighbours and [layout] come in as surfaces and skylines, and the weather as a sky.
    Site: {"roof", "neighbour", "layout", "weather", "load", "grid", "cost", "sizing", "simulation", "optimise"},
    Roof: {"obstacle", "keep_out"},  # each surface holds its own
    LayoutSettings: {*TARGET_KEYS, "string_length"},  # a plane is packed full, whatever is wanted
    Surface: {"listed"},
}
_SHAPES = [field.name for field in fields(RoofLayout) if field.type in (BaseGeometry, shapely.Polygon)]
_ROUNDING_M2 = 1e-10
_BYTES_PER_PLANE = 16_000
_BYTES_PER_MODULE = 200
_BYTES_PER_CORNER = 100  # each shape is held in several frames


class Reuse:
    """For one packing of one site."""

    def __init__(self, site: Site, surfaces: list[Surface]) -> None:
        self._site = site
        self.fingerprints = Fingerprints(_UNREAD)
        self._is_worthwhile = len(surfaces) > 1  # an edit to a lone plane leaves nothing to keep
        if self._is_worthwhile:
            self.fingerprints.read_together([surface.outline for surface in surfaces])

    def step(self, name: str, reads: object, work: Callable[[], Result], size: int = 0) -> Result:
        """`reads` must hold all that `work` depends on besides the site's tables. `size` is its result's bytes."""
        if not self._is_worthwhile:
            return work()
        return RECENT.recall(self.fingerprints.of(name, self._site, reads), work, lambda _: size)

    def filled(self, surface: Surface, number: int, around: RoofContext) -> Filled:
        """One of `around.surfaces` filled, with its modules on plane `number` of the site."""
        site = self._site
        index = around.surfaces.index(surface)
        if not self._is_worthwhile:
            return fill_roof(site, index, around)

        def recall(context: RoofContext, work: Callable[[], Filled]) -> Filled:
            values = {**vars(context), "skylines": [skyline.reads for skyline in context.skylines]}
            values["sky"] = None if surface.settings.max_shade is None else context.sky()
            return RECENT.recall(self.fingerprints.of("fill", site, index, *values.values()), work, _size)

        def by_what_shades_it() -> Filled:
            context = replace(around, skylines=self._as_shade(surface, around.skylines))
            return recall(context, partial(fill_roof, site, index, context))

        # What is in sight is quickly found. Only if that has changed is it worth asking what shade arrives.
        roof, modules, findings = recall(around, by_what_shades_it)
        return _on(surface, number, roof), _numbered(modules, number), findings

    def _as_shade(self, surface: Surface, skylines: Sequence[Skyline]) -> Sequence[Skyline]:
        """The shade in place of the things that cast it, where a plane's filling reads no more of them."""
        if not has_one_shade(surface):
            return skylines
        if is_too_small_to_shade(surface, self._site.module):
            return []
        shades = [self._shade(surface, part) for skyline in skylines for part in skyline.fixtures_and_roofs()]
        return [CastShade(shade) for shade in _without_buried([shade for shade in shades if not shade.is_empty])]

    def _shade(self, surface: Surface, in_sight: Skyline) -> BaseGeometry:
        latitude = self._site.latitude

        def recall(skyline: Skyline, work: Callable[[], BaseGeometry]) -> BaseGeometry:
            reads = latitude, surface.outline, surface.plane, surface.settings, skyline.things
            return RECENT.recall(self.fingerprints.of("shade", *reads), work, _shape_bytes)

        def of_what_may_reach() -> BaseGeometry:
            shading = in_sight.shading(surface, latitude)
            return recall(shading, partial(shading.cast_on, surface, latitude, rise=0)) if shading.things else NOTHING

        return recall(in_sight, of_what_may_reach)


def _without_buried(shades: list[BaseGeometry]) -> list[BaseGeometry]:
    """A chimney's shadow often lies within that of the roof above, and then changes nothing."""
    if len(shades) > 1 and shades[0].area < shades[1].area and shades[0].difference(shades[1]).area < _ROUNDING_M2:
        return shades[1:]
    return shades


def _on(surface: Surface, number: int, roof: RoofLayout) -> RoofLayout:
    """A remembered plane, as part of this site: planes that share an obstacle must hold the same object."""
    copies = dict(zip(_SHAPES, own_copies([getattr(roof, name) for name in _SHAPES]), strict=True))
    on_grid = roof.on_grid
    return roof.but(
        **copies,
        plane=surface.plane,
        obstacles=surface.obstacles,
        losses=dict(roof.losses),
        on_grid=(lambda: _numbered(on_grid(), number)) if on_grid else None,
    )


def _numbered(modules: Modules, number: int) -> Modules:
    return replace(modules, roof=np.full(len(modules), number))


def _size(filled: Filled) -> int:
    roof, modules, _ = filled
    shapes = roof.outline, roof.usable, roof.shadows, roof.walkways
    return _BYTES_PER_PLANE + _BYTES_PER_MODULE * len(modules) + _shape_bytes(*shapes)


def _shape_bytes(*shapes: BaseGeometry) -> int:
    return _BYTES_PER_CORNER * int(shapely.get_num_coordinates(shapes).sum())
