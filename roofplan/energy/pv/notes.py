"""The findings and assumptions of a yield."""

from collections.abc import Iterator

import numpy as np

from roofplan.electrical.result import Wiring
from roofplan.energy.pv.array import Planes
from roofplan.energy.pv.converters import Conversion
from roofplan.energy.pv.result import Loss, shade_share
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.weather import DEFAULT_DC_CABLE_LOSS, Weather

_HEAVY_SHADE = 0.1  # of the yield
_HEAVY_CLIPPING = 0.03  # of the yield
_WEAK_MODULE = 0.8  # of the best module's yield in the same plane of array


def yield_findings(
    site: Site, losses: tuple[Loss, ...], module_kwh: Floats, planes: Planes, layout: Layout | None
) -> Iterator[Finding]:
    share = {loss.name: loss.fraction for loss in losses}
    if (shade := shade_share(losses)) > _HEAVY_SHADE:
        remedy = "Widen the rows, lower the tilt, or leave out the weakest modules on the yield map."
        yield Finding("yield-shade", "warning", f"Shade costs {shade:.0%} of the yield.", remedy)
    if (clipped := share.get("clipping", 0)) > _HEAVY_CLIPPING:
        message = f"The inverters or controllers clip {clipped:.0%} of the yield."
        yield Finding("yield-clipping", "warning", message, "Use more of them, or larger ones.")
    if site.module.power_coefficient > 0:
        message = "The module's power_coefficient is positive, so heat raises the yield."
        yield Finding("yield-coefficient", "warning", message, "Check its sign: -0.35 %/K is -0.0035.")
    if layout is None:
        if module_kwh.any():
            yield Finding("yield-no-roof", "info", "With no roof to lay out, the yield has no row or obstacle shade.")
        return
    best = np.zeros(len(planes.tilts))
    np.maximum.at(best, planes.of_module, module_kwh)
    weak = np.flatnonzero(module_kwh < _WEAK_MODULE * best[planes.of_module])
    if len(weak):
        worst = weak[module_kwh[weak].argmin()]
        message = (
            f"{len(weak):,} of {len(module_kwh):,} modules give under {_WEAK_MODULE:.0%} of the best that faces the "
            f"same way; the weakest is number {worst + 1}, at {module_kwh[worst]:,.0f} kWh a year."
        )
        remedy = "A shadow on part of a module costs more yield than light. A roof's `remove` leaves a module out."
        x, y, _ = layout.modules.centres[worst].tolist()
        yield Finding("yield-weak-modules", "info", message, remedy).at((x, y))


def yield_assumptions(
    site: Site, planes: Planes, conversion: Conversion, layout: Layout | None, wiring: Wiring | None
) -> Iterator[Assumption]:
    yield from planes.assumptions
    yield from assumed(site.weather or Weather(), "weather", "albedo", "sky")
    yield from assumed(site.module, "module", "power_coefficient", "noct")
    flat = ("glass", "soiling", "low_light", "nameplate", "light_induced", "connections", "availability", "degradation")
    yield from assumed(site.losses, "losses", *flat)
    if not conversion.tracks_each_module:
        yield from assumed(site.losses, "losses", "mismatch")
    if site.losses.dc_cables is None and not wiring and not conversion.is_micro:
        yield Assumption("losses.dc_cables", f"{DEFAULT_DC_CABLE_LOSS:g}")
    yield from conversion.assumptions
    lacks_a_height = len(site.roof) > 1 and any(roof.height is None for roof in site.roof)
    if layout and site.losses.shade != "none" and lacks_a_height:
        yield Assumption("roof.height", "unknown, so that roof shades no other")
    if layout and site.losses.shade == "full":
        yield from assumed(site.module, "module", "bypass_diodes")
        if site.module.half_cut is None:
            yield Assumption("module.half_cut", str(site.module.is_half_cut).lower())
        if not wiring and not conversion.tracks_each_module and not site.layout.string_length:
            longest = max(len(string) for device in conversion.devices for string in device.strings)
            yield Assumption("layout.string_length", str(longest))
