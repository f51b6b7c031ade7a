"""A site's walkways and fire paths: laid out once for each building, and handed to its planes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from roofplan.layout.clearances.building import buildings_of, levels_of
from roofplan.layout.clearances.fixed_paths import FixedPaths, fixed_paths
from roofplan.layout.clearances.rules import edge_access, path_spacing_m
from roofplan.layout.clearances.shade import Skyline
from roofplan.layout.clearances.walkways import SharedPaths
from roofplan.layout.filling.plane_filler import PlaneFiller
from roofplan.layout.result import Solid
from roofplan.layout.roofs.surface import Surface
from roofplan.site.model import Site


@dataclass(frozen=True, eq=False)
class PlanePaths:
    """One plane's share of its building's paths."""

    fixed: FixedPaths = field(default_factory=FixedPaths)
    shared: SharedPaths | None = None
    """None if the plane makes its own paths at intervals, or has none."""


Step = Callable[[str, object, Callable[[], list[PlanePaths]]], list[PlanePaths]]
"""Does a named piece of work, unless it was done before from the same values."""


def site_paths(
    site: Site,
    surfaces: Sequence[Surface],
    covers: Sequence[Sequence[Surface | Solid]],
    skylines: Sequence[Skyline],
    step: Step,
) -> list[PlanePaths]:
    """The paths of each plane, from what covers it and what is round it. They depend on no plane's final layout."""
    paths = [PlanePaths()] * len(surfaces)
    if not any(map(_has_paths, surfaces)):
        return paths
    for indices in buildings_of(surfaces):
        building = [surfaces[index] for index in indices]
        if not any(map(_has_paths, building)):
            continue
        over = {surfaces[index]: covers[index] for index in indices}
        around = {surfaces[index]: skylines[index] for index in indices}
        reads = over, [skyline.things for skyline in around.values()]
        found = step("paths", reads, partial(_building_paths, site, building, over, around))
        for index, own in zip(indices, found, strict=True):
            paths[index] = own
    return paths


def _building_paths(
    site: Site,
    building: list[Surface],
    covers: dict[Surface, Sequence[Surface | Solid]],
    skylines: dict[Surface, Skyline],
) -> list[PlanePaths]:
    levels = levels_of(building, covers)
    fixed = fixed_paths(levels)
    paths: dict[Surface, PlanePaths] = {}
    for level in levels:
        shared = None
        if len(level.planes) > 1 and any(map(path_spacing_m, level.planes)):
            from roofplan.layout.filling.shared_paths import shared_paths

            # Paths that suit the narrow ridge setback keep the spacing with the wide one too.
            fillers = [
                PlaneFiller(
                    site,
                    plane,
                    surfaces=building,
                    covers=covers[plane],
                    skylines=[skylines[plane]],
                    paths=fixed[plane],
                    wide_ridge=False,
                )
                for plane in level.planes
            ]
            shared = shared_paths(level, fillers)
        paths |= {plane: PlanePaths(fixed[plane], shared) for plane in level.planes}
    return [paths[plane] for plane in building]


def _has_paths(surface: Surface) -> bool:
    return bool(surface.roof.walkway or path_spacing_m(surface) or edge_access(surface))
