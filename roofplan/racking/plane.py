"""The racking of one plane: which way its rails run, and what they stand on."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from roofplan.layout.modules import Ints, Modules
from roofplan.layout.result import Layout, RoofLayout
from roofplan.layout.roofs.plane import RowFrame
from roofplan.racking.framing import Members, has_members, is_ballasted, members_of
from roofplan.racking.layer import LayerDesign, Stretches, lay_rails
from roofplan.racking.limits import MID_CLAMP_GAPS_M, Limits, beam_limits, is_structure, rail_limits
from roofplan.racking.result import PlaneRacking, Rails, Substructure, SupportKind
from roofplan.racking.room import open_roof, under_structure
from roofplan.site.frame import Floats
from roofplan.site.tables.drawing import Units

_SQUARE = 1 - 1e-6  # the crossing of a rail at right angles to the members
_SAME_M = 1e-4


def rack_plane(layout: Layout, index: int, units: Units, longest_piece: float) -> PlaneRacking:
    roof = layout.roofs[index]
    members = members_of(layout, roof, _frame_from_datum(roof), units) if has_members(roof) else None
    limits = rail_limits(roof, units)
    return PlaneRacking(
        roof=roof,
        members=members,
        is_ballasted=is_ballasted(roof),
        limits=limits,
        longest_piece=longest_piece,
        module_zones=layout.wind_zones[layout.modules.roof == index],
        lay=partial(_substructure, layout, index, members, limits, longest_piece),
    )


def _substructure(
    layout: Layout, index: int, members: Members | None, limits: Limits, longest_piece: float
) -> Substructure:
    """Two rails under every module.

    Flush rails run across the rafters or purlins. A raised rack's run along its rows: where the members do too, its
    feet stand on base rails. A raised structure's rails lie on beams, and those on posts.
    """
    roof = layout.roofs[index]
    rack = roof.rack
    own = layout.modules.roof == index
    modules = layout.modules.take(own)
    frame = _frame_from_datum(roof)
    corners = (modules.corners - frame.plane.origin) @ np.vstack([frame.axes, roof.plane.normal]).T
    zones = layout.wind_zones[own]
    is_level = abs(rack.lean) < 1e-6
    axis = _rail_axis(members) if is_level and not is_structure(roof) else 0
    if is_structure(roof):
        has_lower_layer = True
        is_on_members = members is not None and members.crossing(axis) > _SQUARE
    else:
        has_lower_layer = members is not None and members.crossing(axis) < members.crossing(1 - axis) - 1e-6
        is_on_members = not has_lower_layer
    support: SupportKind = "roof fixing" if is_level else "foot"
    design = LayerDesign(
        kind="rail",
        support_kind="connector" if is_structure(roof) else support,
        is_on_roof=not has_lower_layer,
        frame=frame,
        axis=axis,
        limits=limits,
        longest_piece=longest_piece,
        # A rail up the slope runs on over a gap between rows; one along a row stops at a thermal break.
        widest_gap=max(rack.gap, members.step(axis) if axis and members else 0),
        region=open_roof(roof, frame),
        members=members if is_on_members else None,
        rack_of=modules.row if has_lower_layer or not is_level else None,
    )
    carried = zones if is_level else _worst_of_rack(modules, frame, zones)
    rails = lay_rails(_under_modules(corners, carried, axis, roof.racking.clamp_inset), design)
    layers = [rails]
    if has_lower_layer:
        lower = _lower_design(roof, design, None if is_on_members else members)
        layers.append(lay_rails(_under_supports(roof, rails, corners), lower))
        if is_on_members:
            layers = _with_blocking_under_posts(*layers)
    sides = np.linalg.norm(corners[:, [1, 3]] - corners[:, :1], axis=2)
    return Substructure(tuple(layers), clamps_short_sides=bool((sides[:, axis] > sides[:, 1 - axis] + _SAME_M).any()))


def _frame_from_datum(roof: RoofLayout) -> RowFrame:
    """The rows' frame, from the roof's front left corner, as on the layout sheet."""
    ring = roof.plane.lift(shapely.get_coordinates(roof.outline.exterior))
    datum = ring[np.argmin((ring @ roof.row_axes.T).sum(axis=1).round(6))]
    return replace(roof.plane, origin=datum).frame(roof.rack.row_azimuth)


def _rail_axis(members: Members | None) -> int:
    """Across the members; on a deck, along the rows."""
    return int(members is not None and members.crossing(1) > members.crossing(0) + 1e-6)


def _lower_design(roof: RoofLayout, upper: LayerDesign, members: Members | None) -> LayerDesign:
    widest_gap = max(roof.rack.gap, MID_CLAMP_GAPS_M[1], members.step(1) if members else 0)
    lower = replace(upper, is_on_roof=True, axis=1, members=members, widest_gap=widest_gap, rack_of=None)
    if not is_structure(roof):
        return replace(lower, kind="base rail", support_kind="roof fixing")
    barred = under_structure(roof, upper.frame)
    return replace(lower, kind="beam", support_kind="post", limits=beam_limits(roof), barred=barred or None)


def _with_blocking_under_posts(rails: Rails, beams: Rails) -> list[Rails]:
    """Beams that run beside the members lie over them. Where one has to lie between two, its posts need blocking."""
    astray = rails.supports.along[rails.supports.needs_blocking]
    is_between = abs(beams.across[:, None] - np.unique(astray)).min(axis=1, initial=np.inf) < _SAME_M
    posts = replace(beams.supports, needs_blocking=is_between[beams.supports.rail] & ~beams.supports.is_obstructed)
    connectors = replace(rails.supports, needs_blocking=np.zeros(len(rails.supports), bool))
    return [replace(rails, supports=connectors), replace(beams, supports=posts)]


def _worst_of_rack(modules: Modules, frame: RowFrame, zones: Ints) -> Ints:
    """The modules one above another on a rack share its feet, and so the worst of their zones."""
    section = modules.cross_sections(frame.axes[0])
    worst = np.zeros(section.max() + 1, np.int64)
    np.maximum.at(worst, section, zones)
    return worst[section]


def _under_modules(corners: Floats, zones: Ints, axis: int, inset: float) -> Stretches:
    """`corners` are [x, y, height] in the plane's frame."""
    near = corners[:, 0]
    far = corners[:, 1 if axis else 3]
    points = np.concatenate([near + share * (far - near) for share in (inset, 1 - inset)])
    return Stretches(
        across=points[:, 1 - axis],
        start=np.tile(corners[..., axis].min(axis=1), 2),
        end=np.tile(corners[..., axis].max(axis=1), 2),
        height=points[:, 2],
        gradient=np.zeros(len(points)),
        zone=np.tile(zones, 2),
        module=np.tile(np.arange(len(corners)), 2),
    )


def _under_supports(roof: RoofLayout, rails: Rails, corners: Floats) -> Stretches:
    """At each support of the rails, the depth of their module: on the roof, or as a beam along the module's face."""
    supports = rails.supports
    module = rails.module[supports.rail]
    sides = corners[module][:, [0, 3]]
    sides = np.take_along_axis(sides, sides[..., 1].argsort(axis=1)[..., None], axis=1)
    (_, front, low), (_, back, high) = sides.transpose(1, 2, 0)
    on_face = float(is_structure(roof))
    stretches = Stretches(
        across=supports.along,
        start=front,
        end=back,
        height=on_face * low,
        gradient=on_face * (high - low) / (back - front),
        zone=supports.zone,
        module=module,
    )
    # A module's two rails give each stretch twice.
    line = stretches.lines()
    order = np.lexsort([-supports.zone, front.round(4), line])
    is_new = np.append(True, (np.diff(line[order]) != 0) | (abs(np.diff(front[order])) > _SAME_M))
    return stretches.take(order[is_new])
