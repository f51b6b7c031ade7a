"""What a layout should tell its designer: why a roof is empty, what looks wrong, and what was assumed."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from roofplan.layout.clearances.rules import height_findings
from roofplan.layout.clearances.usable import SAME_HEIGHT
from roofplan.layout.filling.fill import pattern_of
from roofplan.layout.filling.racks import LONGEST_PITCH, shade_free_pitch
from roofplan.layout.modules import Ints, Modules
from roofplan.layout.result import Layout, RoofLayout, Solid
from roofplan.layout.roofs.notes import roof_findings
from roofplan.layout.roofs.surface import Surface, compass_point
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.model import Site
from roofplan.solar.exposure import DIFFUSE_SHARE, exposure
from roofplan.solar.spacing import floor_finding, pole_findings

_POOR_EXPOSURE = 0.7
_MOST_NAMED = 3
_CAUSES = {"keep_outs": "keep-out zones"}


def layout_findings(site: Site, layout: Layout, surfaces: Sequence[Surface]) -> list[Finding]:
    findings = [*roof_findings(site, surfaces), *_empty_roofs(layout, surfaces)]
    if layout.target and layout.capacity < layout.target:
        message = f"{layout.target:,} modules are wanted and {layout.module_count:,} fit."
        findings.append(Finding("does-not-fit", "error", message, "`roofplan check` says what would make them fit."))
    faces: list[list[Ints]] = [[] for _ in layout.roofs]
    for face in layout.modules.facing_groups:
        faces[layout.modules.roof[face[0]]].append(face)
    for roof, surface, own in zip(layout.roofs, surfaces, faces, strict=True):
        if roof.capacity:
            findings += [
                *_spacing(roof, surface),
                *(_facing(site, roof, surface, layout.modules, own) if own else ()),
                *(_weight(layout, roof) if own else ()),
                *(height_findings(surface, roof.rack) if own else ()),
            ]
    return findings


def mean_exposure(latitude: float, modules: Modules, first: int = 0, last: int = -1) -> float:
    """Of one roof's modules. The first and the last show both faces of an east-west rack."""
    return (exposure(latitude, modules.normals[first]) + exposure(latitude, modules.normals[last])) / 2


def overlap_findings(surface: Surface, covers: Sequence[Surface | Solid]) -> Iterator[Finding]:
    for cover in covers:
        if isinstance(cover, Surface) and (
            None in (cover.roof.height, surface.roof.height) or _is_level_with(cover, surface)
        ):
            message = f"Roof '{cover.name}' overlaps roof '{surface.name}', and was taken to be the upper one."
            remedy = "Give each its own height, or leave one out."
            yield Finding("roofs-overlap", "warning", message, remedy).at(surface.name)


def _is_level_with(one: Surface, other: Surface) -> bool:
    spot = np.array(one.outline.intersection(other.outline).representative_point().coords[0])
    return bool(abs(one.plane.z_at(spot) - other.plane.z_at(spot)) <= SAME_HEIGHT)


def load_per_area(layout: Layout, roof: RoofLayout) -> float | None:
    """Modules, racking and ballast over the array's own area, row gaps included, in kg/m²."""
    if layout.module.weight is None:
        return None
    rack = roof.rack
    # A lone row does not spread its weight over a pitch that only its shadow covers.
    share = min(rack.pitch, 3 * rack.depth) * (rack.along + rack.gap) / rack.modules_deep
    return (layout.module.weight + _mean_ballast(layout, roof)) / share


def _mean_ballast(layout: Layout, roof: RoofLayout) -> float:
    """Over the roof's modules, each with that of its wind zone."""
    masses = np.array([mass or 0 for mass in roof.zone_ballasts])
    zones = layout.wind_zones[layout.modules.roof == layout.roofs.index(roof)] if roof.wind else ()
    return float(masses[zones].mean() if len(zones) else masses[0])


def layout_assumptions(site: Site, layout: Layout, surfaces: Sequence[Surface]) -> list[Assumption]:
    found = assumed(site.module, "module", "length", "width", "power")
    has_heights = bool(site.neighbour) or any(roof.height for roof in site.roof)
    for roof, surface in zip(layout.roofs, surfaces, strict=True):
        if surface.barred:
            continue
        settings, rack = surface.settings, roof.rack
        is_limited = roof.max_shade is not None
        shaded = roof.losses["shade"] > 0 and not is_limited
        worked_out = {"mounting": rack.mounting.name, "pattern": pattern_of(surface)}
        if rack.mounting.is_raised:
            worked_out["tilt"] = f"{rack.tilt:.4g}"
        found += [
            Assumption(f"layout.{key}", text) for key, text in worked_out.items() if getattr(settings, key) is None
        ]
        keys = ["orientation", "gap", "min_run"]
        moves_the_result = {
            "azimuth": rack.mounting.is_raised or not surface.plane.slope,
            "hours": roof.hours and (shaded or rack.sun),
            "min_sun_altitude": shaded or (roof.hours and rack.sun and rack.sun.at_floor),
            "standoff": roof.losses["shade"] > 0,
            "thermal_break": settings.max_run,
            "walkway_width": settings.walkway_every or settings.walkway_every_rows,
        }
        keys += [key for key, moves in moves_the_result.items() if moves]
        found += assumed(settings, "layout", *keys)
        if roof.islands and not settings.cross_paths:
            found.append(Assumption("layout.cross_paths", roof.cross_paths))
        if shaded and not roof.hours and not settings.obstacle_hours:
            found.append(Assumption("layout.obstacle_hours", "[{:g}, {:g}]".format(*settings.hours)))
        if settings.rules in ("none", "ifc-residential") or (settings.rules == "uk-non-domestic" and len(surfaces) > 1):
            found += assumed(surface.roof, "roof", "setback")
        for obstacle in surface.roof.obstacle:
            found += assumed(obstacle, "roof.obstacle", "height", "clearance")
        if surface.roof.height is None and has_heights:
            found.append(Assumption("roof.height", "0"))
    if layout.has_shade_limit and layout.light.is_typical:
        found.append(Assumption("weather", f"a typical sky for the latitude, {DIFFUSE_SHARE:.0%} diffuse"))
    return list(dict.fromkeys(found))


def _empty_roofs(layout: Layout, surfaces: Sequence[Surface]) -> Iterator[Finding]:
    pairs = zip(layout.roofs, surfaces, strict=True)
    empty = [(roof, surface) for roof, surface in pairs if not (roof.capacity or roof.unstrung or surface.barred)]
    shaded = [roof for roof, _ in empty if _is_emptied_by_shade(roof)]
    if len(empty) == 1 or (empty and not layout.capacity):
        roof, surface = max(empty, key=lambda pair: pair[0].area)
        reason, remedy = why_empty(roof, surface)
        message = f"Roof '{roof.name}' holds no modules: {reason}"
        yield Finding("roof-empty", "info" if layout.capacity else "warning", message, remedy).at(roof.name)
        if roof in shaded:
            shaded = []  # the remedy has been given
    if len(empty) > 1:
        names = ", ".join(f"'{roof.name}'" for roof, _ in empty[:_MOST_NAMED])
        if len(empty) > _MOST_NAMED:
            names += ", …"
        remedy = "plan.json says why."
        if shaded:
            remedy += f" Shade empties '{shaded[0].name}'. {_shade_remedy(shaded[0])}"
        message = f"{len(empty)} roofs can take no modules: {names}."
        yield Finding("roof-empty", "info", message, remedy).at(*(roof.name for roof, _ in empty))


def _is_emptied_by_shade(roof: RoofLayout) -> bool:
    """Whether, of an empty roof, shade took enough for the shortest run."""
    return not roof.left_empty and roof.losses["shade"] >= roof.min_run * roof.footprint


def _shade_remedy(roof: RoofLayout) -> str:
    if roof.max_shade is None:
        return "Set max_shade = 0.1 in [layout] to keep modules that lose up to 10 % of their yearly light."
    return f"Raise max_shade from {roof.max_shade:g} to keep more shaded modules."


def why_empty(roof: RoofLayout, surface: Surface) -> tuple[str, str]:
    """The reason, and a remedy."""
    rack, usable = roof.rack, roof.usable_area
    if surface.barred:
        return surface.barred, ""
    if roof.left_empty:
        return roof.left_empty, "Lower min_exposure to use it."
    if roof.inside_setback.is_empty:
        return (
            f"a setback of {roof.setback:g} m leaves none of its {roof.area:.3g} m².",
            "Check its units and the setback.",
        )
    cause, lost = max(
        ((key, area) for key, area in roof.losses.items() if key != "setbacks"), key=lambda entry: entry[1]
    )
    if _is_emptied_by_shade(roof):
        return f"{roof.losses['shade']:,.1f} m² go to shade, leaving {usable:,.1f} m².", _shade_remedy(roof)
    if lost > usable:
        return f"{lost:,.1f} m² go to {_CAUSES.get(cause, cause)}, leaving {usable:,.1f} m².", ""
    run = surface.settings.min_run
    size = f"{run * (rack.along + rack.gap) - rack.gap:.2f} × {rack.depth:.2f} m"
    what = f"a run of {run} modules" if run > 1 else "one module"
    remedies = ["a smaller setback"]
    if surface.is_flat and surface.settings.azimuth == "equator":
        remedies.append("--azimuth roof")
    if run > 1:
        remedies.append("--min-run 1")
    return (
        f"no part of the {usable:,.1f} m² inside its {roof.setback:g} m setback has room for {what}, {size}.",
        f"Try {' or '.join(remedies)}.",
    )


def _spacing(roof: RoofLayout, surface: Surface) -> Iterator[Finding]:
    rack = roof.rack
    if rack.sun is None:
        return
    clear = shade_free_pitch(rack)
    if roof.hours is None and rack.pitch < clear - 5e-4:
        needed = f"{clear:.3f} m" if math.isfinite(clear) else "more than any pitch"
        message = "The given pitch of {:.3f} m lets rows shade one another; {:g}-{:g} h free of shade takes {}."
        yield Finding("rows-shaded", "info", message.format(rack.pitch, *surface.settings.hours, needed)).at(roof.name)
    elif roof.hours and clear >= LONGEST_PITCH:
        message = f"Roof '{roof.name}' falls away from the sun, so at no pitch are its rows free of shade; it has one."
        yield Finding("no-pitch", "warning", message, "Mount flush, shorten the hours, or give a pitch.").at(roof.name)
    elif roof.hours and rack.sun.at_floor and clear > rack.depth:
        yield floor_finding(rack.sun)


def _facing(site: Site, roof: RoofLayout, surface: Surface, modules: Modules, faces: list[Ints]) -> Iterator[Finding]:
    """`faces` are the roof's own among the site's `modules`."""
    rack, settings = roof.rack, surface.settings
    first, count = faces[0].item(0), sum(map(len, faces))
    is_lopsided = rack.mounting.faces > 1 and len(set(map(len, faces))) > 1
    if count % rack.modules_deep or is_lopsided:
        message = f"The count leaves part of a rack empty on roof '{roof.name}'."
        remedy = f"Set layout.modules to a multiple of {rack.modules_deep} that gives each face whole strings."
        yield Finding("part-rack", "info", message, remedy).at(roof.name)
    faces_as_its_rack = not surface.plane.slope and rack.mounting.faces == 1
    tilt, azimuth = (rack.tilt, rack.azimuth) if faces_as_its_rack else (modules.tilts[first], modules.azimuths[first])
    is_aimed = rack.mounting.is_raised and rack.mounting.faces == 1
    if is_aimed and rack.tilt:
        yield from pole_findings(site.latitude, rack.azimuth)
    if is_aimed and tilt and abs((azimuth - rack.azimuth + 180) % 360 - 180) > 1:
        message = (
            f"Rows on roof '{roof.name}' follow its fall, so the modules face {azimuth:.0f}° at {tilt:.1f}° of tilt."
        )
        yield Finding("side-slope", "info", message).at(roof.name)
    share = mean_exposure(site.latitude, modules, first, first + count - 1) if tilt > 10 else 1
    if share < _POOR_EXPOSURE and "min_exposure" not in settings.model_fields_set:
        message = f"Some modules face {compass_point(azimuth)} and get under {_POOR_EXPOSURE:.0%} of the best light."
        remedy = f"Set min_exposure = {_POOR_EXPOSURE} to leave such roofs empty."
        if pattern_of(surface) == "grid":
            remedy += " --pattern rows may fit more on the better ones."
        yield Finding("poor-exposure", "warning", message, remedy).at(roof.name)


def _weight(layout: Layout, roof: RoofLayout) -> Iterator[Finding]:
    if roof.load_limit is None:
        return
    load = load_per_area(layout, roof)
    if load is not None and load > roof.load_limit:
        message = f"The array adds {load:.1f} kg/m² to roof '{roof.name}', whose limit is {roof.load_limit:g}."
        yield Finding("roof-overloaded", "error", message, "Use less ballast or a wider pitch.").at(roof.name)
    elif load is None or roof.ballast is None:
        missing = "module.weight" if load is None else "layout.ballast"
        message = f"The load limit of roof '{roof.name}' is not checked, since {missing} is not given."
        yield Finding("load-unchecked", "warning", message, "Give it in kg for each module.").at(roof.name)
