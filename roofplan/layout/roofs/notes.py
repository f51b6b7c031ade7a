"""What a designer should know of the roofs as they were stated."""

from collections.abc import Iterator, Sequence

import numpy as np

from roofplan.layout.roofs.edges import Edges
from roofplan.layout.roofs.structure import LOWEST_STRUCTURE_M
from roofplan.layout.roofs.surface import Surface, planes_by_roof
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.wording import counted

# How far an azimuth may be from the walls: those typed square to the page, and those from a survey.
_TYPED_SLACK_DEG, _SURVEYED_SLACK_DEG = 1, 10
_SQUARE_DEG = 1e-6
_MOST_NAMED = 3


def roof_findings(site: Site, surfaces: Sequence[Surface]) -> Iterator[Finding]:
    for roof, planes in planes_by_roof(site.roof, surfaces):
        largest = max(planes, key=lambda surface: surface.area)
        if roof.shape == "gable" and roof.ridge_azimuth is not None:
            yield from _ridge_off_the_walls(site, planes, roof.ridge_azimuth)
        elif roof.facing is not None and roof.shape not in ("gable", "hip") and not largest.is_flat:
            yield from _facing_off_the_walls(site, largest, roof.facing)
        yield from _structure(planes)


def _ridge_off_the_walls(site: Site, planes: Sequence[Surface], stated: float) -> Iterator[Finding]:
    """The ridge follows the walls, so an outline typed square to the page is not turned by it."""
    turn = min((_within(stated - surface.plane.facing - 90, 180) for surface in planes), key=abs)
    built = (stated - turn) % 360
    is_square = _is_square(site, built)
    if abs(turn) > (_TYPED_SLACK_DEG if is_square else _SURVEYED_SLACK_DEG):
        name = planes[0].roof.name
        message = f"The ridge of roof '{name}' follows its walls, at {built:.0f}°, not ridge_azimuth = {stated:g}."
        remedy = _remedy(site, turn, is_square, "ridge_azimuth")
        yield Finding("ridge-off-the-walls", "warning", message, remedy).at(planes[0].name)


def _facing_off_the_walls(site: Site, surface: Surface, stated: float) -> Iterator[Finding]:
    """A common slip: the outline is drawn square to the page, and the facing taken from the compass."""
    if surface.roof.survey or surface.roof.name in site.origin.measured:  # facing and outline were measured together
        return
    edges = Edges.of(surface)
    walls = edges.plan[edges.kinds != "dormer"]
    if surface.roof.shape == "saw-tooth":  # its valleys are cut level, whatever the walls do
        corners = np.array(surface.roof.outline)
        walls = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    east, north = (walls[:, 1] - walls[:, 0]).T
    turn = min((_within(stated - along - 90, 180) for along in np.degrees(np.arctan2(east, north)).tolist()), key=abs)
    is_square = _is_square(site, stated - turn)
    if abs(turn) > (_TYPED_SLACK_DEG if is_square else _SURVEYED_SLACK_DEG):
        name = surface.roof.name
        message = f"No edge of roof '{name}' is level: it falls {abs(turn):.0f}° off square to the nearest."
        yield Finding("no-level-edge", "warning", message, _remedy(site, turn, is_square, "facing")).at(surface.name)


def _within(angle: float, period: float) -> float:
    """The same direction, as a turn of at most half of `period` either way."""
    return (angle + period / 2) % period - period / 2


def _is_square(site: Site, azimuth: float) -> bool:
    return abs(_within(azimuth - site.sketch.bearing, 90)) < _SQUARE_DEG


def _remedy(site: Site, turn: float, is_square: bool, key: str) -> str:
    if not is_square:
        return f"Check {key}, which is a compass direction, and the outline's north or the bearing under [sketch]."
    bearing = round(site.sketch.bearing + turn, 6) % 360
    return f"If {key} is right, turn the building to it with bearing = {bearing:g} under [sketch]."


def _structure(planes: Sequence[Surface]) -> Iterator[Finding]:
    raised = [surface for surface in planes if surface.settings.standoff >= LOWEST_STRUCTURE_M]
    if not raised:
        return
    spanned = list(dict.fromkeys(s.name for plane in raised for s in plane.obstacles if s not in plane.in_the_way))
    message = f"The modules of roof '{raised[0].roof.name}' stand {raised[0].settings.standoff:.2f} m up on a structure"
    if len(spanned) > _MOST_NAMED:
        message += f", which may span {counted(len(spanned), 'obstacle')}"
    elif spanned:
        message += f", which may span {', '.join(map(repr, spanned))}"
    remedy = "Its posts and beams follow [racking]; their sections, bracing and wind load are not designed."
    yield Finding("raised-structure", "info", f"{message}.", remedy).at(raised[0].name)
