"""What the racking could not keep to, and what it took for granted.

A broken limit is an error where it follows from the site file's own figures, and a warning where only from defaults.
"""

from collections.abc import Iterator, Sequence

import shapely

from roofplan.layout.result import Layout
from roofplan.layout.roofs.surface import FLAT_SLOPE
from roofplan.layout.wind.result import CORNER, EDGE, ZONES
from roofplan.racking.framing import ON_PLANE_M, Members, framing_kind, member_azimuth
from roofplan.racking.limits import MID_CLAMP_GAPS_M, is_structure, stock_of
from roofplan.racking.one_rail import is_always_spliced_soundly
from roofplan.racking.result import PlaneRacking
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.model import Site
from roofplan.site.wording import counted

_BESIDE = 1e-3  # the crossing of a rail that runs beside the members
_BLOCKING = "add blocking there, and say so with blocking = true under [roof.framing]"


def racking_findings(layout: Layout, planes: Sequence[PlaneRacking]) -> Iterator[Finding]:
    yield from _points_off_the_roof(layout)
    for plane in planes:
        if not stands_anywhere(plane):
            yield from _strays(plane)
        yield from _zones_without_figures(plane)
        yield from _misfits(plane)


def racking_assumptions(site: Site, planes: Sequence[PlaneRacking]) -> Iterator[Assumption]:
    if site.racking.stock is None:
        yield Assumption("racking.stock", f"[{', '.join(f'{length:.4g}' for length in stock_of(site))}]")
    for plane in planes:
        roof = plane.roof
        limits = plane.limits
        racking = {"span": f"{limits.spans[0]:.4g}", "overhang": f"{limits.overhangs[0]:.4g}"}
        if roof.plane.slope < FLAT_SLOPE:
            racking["fixing"] = "ballasted" if plane.is_ballasted else "anchored"
        yield from _left_out(roof.racking, "racking", racking)
        for zone in (EDGE, CORNER):
            given = getattr(roof.racking, ZONES[zone])
            if given.span and (plane.module_zones == zone).any():
                yield from _left_out(given, f"racking.{ZONES[zone]}", {"overhang": f"{limits.overhangs[zone]:.4g}"})
        yield from assumed(roof.racking, "racking", "clamp_inset", *["beam_span"] * is_structure(roof))
        if not plane.is_ballasted:
            yield from _left_out(roof.framing, "roof.framing", _framing_used(plane))


def _left_out(table: object, prefix: str, values: dict[str, str]) -> Iterator[Assumption]:
    return (Assumption(f"{prefix}.{key}", text) for key, text in values.items() if getattr(table, key) is None)


def _framing_used(plane: PlaneRacking) -> dict[str, str]:
    used = {"kind": framing_kind(plane.roof)}
    if members := plane.members:
        used["spacing"] = f"{members.spacing:.4g}"
        if not members.is_located:
            used["first"] = "0"
        if not plane.roof.plane.slope:
            used["azimuth"] = f"{member_azimuth(plane.roof, are_rafters=members.name == 'rafter'):.4g}"
    return used


def stands_anywhere(plane: PlaneRacking) -> bool:
    """Whether it is one layer of rails, whose supports have no member to meet and no obstacle to miss."""
    return plane.members is None and not is_structure(plane.roof)


def _strays(plane: PlaneRacking) -> Iterator[Finding]:
    """Of the supports that the limits put where nothing is there to take them."""
    roof = plane.roof
    members = plane.members
    supports = plane.lowest.supports
    if count := int(supports.is_obstructed.sum()):
        message = f"On roof '{roof.name}', {counted(count, 'post')} would stand on an obstacle that no beam can span."
        remedy = "Give a longer racking.beam_span, or keep the modules off the obstacle."
        is_given = "beam_span" in roof.racking.model_fields_set
        yield Finding("post-on-obstacle", "error" if is_given else "warning", message, remedy).at(roof.name)
    if members and (count := int(supports.needs_blocking.sum())):
        if roof.framing.blocking:
            message = f"On roof '{roof.name}', blocking between the {members.name}s takes {counted(count, 'fixing')}."
            yield Finding("blocking", "info", message, "The mounting sheet marks where.").at(roof.name)
        else:
            yield _off_members(plane, members, count)


def _off_members(plane: PlaneRacking, members: Members, count: int) -> Finding:
    roof = plane.roof
    fixings = plane.lowest.supports
    rails = next(rails for rails in reversed(plane.layers) if members.crossing(rails.axis) > _BESIDE)
    step = members.step(rails.axis)
    zone = min(set(fixings.zone[fixings.needs_blocking].tolist()), key=rails.limits.spans.__getitem__)
    span = rails.limits.spans[zone]
    missed = f"{counted(count, 'fixing')} would miss"
    if span < step - 1e-4:
        key = "racking.span" if span == rails.limits.spans[0] else f"racking.{ZONES[zone]}.span"
        key = "racking.beam_span" if rails.kind == "beam" else key
        message = (
            f"On roof '{roof.name}' the rails meet a {members.name} every {step:.3f} m and may span only "
            f"{span:.3f} m, so {missed} them."
        )
        remedy = f"Choose a rail that spans {step:.3f} m and give {key}; or {_BLOCKING}."
        is_given = roof.framing.spacing or roof.racking.span or key != "racking.span"
        return Finding("span-too-short", "error" if is_given else "warning", message, remedy).at(roof.name)
    x, y, _ = plane.lowest.on_roof(fixings)[fixings.needs_blocking][0]
    message = (
        f"On roof '{roof.name}', {missed} the {members.name}s, as at ({x:.2f}, {y:.2f}): the rail has no room to "
        f"reach the next one, and may overhang only {rails.limits.overhangs[zone]:.3f} m."
    )
    if not members.is_located:
        remedy = f"The {members.name}s' places are assumed. Give spacing and first under [roof.framing]."
        return Finding("overhang-too-long", "warning", message, remedy).at((float(x), float(y)))
    remedy = f"Give racking.overhang if the maker allows more, remove that module, or {_BLOCKING}."
    return Finding("overhang-too-long", "error", message, remedy).at((float(x), float(y)))


def _zones_without_figures(plane: PlaneRacking) -> Iterator[Finding]:
    key = "ballast" if plane.is_ballasted else "span"
    zones = set(plane.module_zones.tolist())
    for zone in (EDGE, CORNER):
        name = ZONES[zone]
        if zone in zones and getattr(getattr(plane.roof.racking, name), key) is None:
            message = f"Modules lie in the wind's {name} zone, which has no {key} of its own and takes a milder zone's."
            remedy = f'Give racking.{name}.{key} from the maker\'s table, or set keep_out = "{name}" under [wind].'
            yield Finding("wind-zone-unrated", "warning", message, remedy).at(plane.roof.name)


def _misfits(plane: PlaneRacking) -> Iterator[Finding]:
    roof = plane.roof
    has_ample_stock = stands_anywhere(plane) and is_always_spliced_soundly(plane.limits, plane.longest_piece)
    if not (has_ample_stock or all(rails.is_spliced_soundly for rails in plane.layers)):
        message = f"On roof '{roof.name}', the longest stock is too short to reach from one support past the next."
        remedy = "Give a longer racking.stock, or a shorter span."
        yield Finding("stock-too-short", "error", message, remedy).at(roof.name)
    if roof.rack.gap < MID_CLAMP_GAPS_M[0] and len(plane.layers[0].clamps["mid"]):
        message = f"A gap of {1000 * roof.rack.gap:.0f} mm between modules leaves no room for a mid clamp."
        yield Finding("no-room-for-clamps", "warning", message, "Set layout.gap to the clamp's width.")
    if plane.is_ballasted and roof.plane.slope >= FLAT_SLOPE:
        message = f"Roof '{roof.name}' slopes at {roof.plane.slope:.3g}°, and nothing anchors its ballasted racks."
        yield Finding("ballast-on-slope", "warning", message, "Check the maker's steepest slope.").at(roof.name)
    if plane.is_ballasted and roof.ballast is None:
        message = f"The racks of roof '{roof.name}' are ballasted, and the ballast of its interior is not given."
        yield Finding("ballast-missing", "warning", message, "Give layout.ballast in kg for each module.").at(roof.name)
    if roof.framing.azimuth is not None and roof.plane.slope >= FLAT_SLOPE:
        yield Finding("key-unused", "warning", "framing.azimuth applies only to a flat roof.", "Give framing.kind.")


def _points_off_the_roof(layout: Layout) -> Iterator[Finding]:
    for x, y in dict.fromkeys(point for roof in layout.roofs for point in roof.framing.through):
        planes = [roof.outline for roof in layout.roofs if (x, y) in roof.framing.through]
        if not shapely.dwithin(planes, shapely.Point(x, y), ON_PLANE_M).any():
            message = f"The point ({x:g}, {y:g}) of framing.through is not on its roof."
            yield Finding("off-the-roof", "warning", message, "Check its coordinates.").at((x, y))
