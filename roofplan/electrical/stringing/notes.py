"""What the crew should know of the strings: where they cross a path, and where the modules' leads fall short."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from roofplan.electrical.result import Cable, String
from roofplan.layout.result import Layout
from roofplan.layout.selection.islands import island_at
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.wording import counted

_MOST_NAMED = 8
_GRAZING_M = 0.02


def stringing_findings(
    site: Site, layout: Layout, strings: Sequence[String], cables: Sequence[Cable]
) -> Iterator[Finding]:
    between_planes = _crossing_between_planes(layout, strings, cables)
    if barred := [name for name, is_barred in between_planes.items() if is_barred]:
        remedy = (
            'If the fire authority accepts a covered conduit there, set layout.cross_paths = "where-needed". If not, '
            "choose a count of modules that makes whole strings on each plane."
        )
        message = _crossing_text(barred, " from one plane to the next")
        yield Finding("conduit-crosses-path", "warning", message, remedy).at(*barred)
    allowed = [name for name in between_planes if name not in barred]
    if crossing := list(dict.fromkeys([*_crossing_paths(layout, strings), *allowed])):
        remedy = 'Cover the cable, or set layout.cross_paths = "never".'
        yield Finding("string-crosses-path", "info", _crossing_text(crossing), remedy).at(*crossing)
    jumpers = sum(len(cable.jumpers) for cable in cables)
    steps = sum(len(string.modules) - 1 for string in strings)
    if layout.module.lead_length and not site.power_optimiser and jumpers > steps / 2:
        message = (
            f"Leads of {layout.module.lead_length:g} m do not reach the next module: {jumpers:,} of the {steps:,} "
            "joints need a jumper, and are billed with one."
        )
        yield Finding("leads-short", "warning", message, "Order longer leads, or stand the modules in portrait.")


def leads_assumed(site: Site, strings: Sequence[String]) -> list[Assumption]:
    if site.module.lead_length or site.power_optimiser or all(len(string.modules) == 1 for string in strings):
        return []
    return [Assumption("module.lead_length", "enough for the next module, but not to leapfrog")]


def _crossing_text(crossing: list[str], where: str = "") -> str:
    names = ", ".join(crossing[:_MOST_NAMED]) + (", …" if len(crossing) > _MOST_NAMED else "")
    verb = "crosses" if len(crossing) == 1 else "cross"
    return f"{counted(len(crossing), 'string')} {verb} a walkway or fire path{where}: {names}."


def _crossing_between_planes(layout: Layout, strings: Sequence[String], cables: Sequence[Cable]) -> dict[str, bool]:
    """The strings whose way from plane to plane meets a path, and whether that path's roof forbids it."""
    spanning = {string.id for string in strings if np.ptp(layout.modules.roof[string.modules])}
    if not spanning:
        return {}
    paths = shapely.STRtree([roof.walkways.buffer(-_GRAZING_M) for roof in layout.roofs])
    crossing = {}
    for cable in (cable for cable in cables if cable.source in spanning):
        met = paths.query(shapely.MultiLineString([way[:, :2] for way in cable.jumpers]), "intersects")
        if len(met):
            crossing[cable.source] = any(layout.roofs[index].cross_paths == "never" for index in met)
    return crossing


def _crossing_paths(layout: Layout, strings: Sequence[String]) -> list[str]:
    modules = layout.modules
    island = np.zeros(len(modules), np.int64)
    for index, roof in enumerate(layout.roofs):
        if roof.islands:
            island[modules.roof == index] = island_at(roof, modules.centres[modules.roof == index])
    crossing = []
    for string in strings if island.any() else ():
        planes, islands = modules.roof[string.modules], island[string.modules]
        if ((np.diff(planes) == 0) & (np.diff(islands) != 0)).any():
            crossing.append(string.id)
    return crossing
