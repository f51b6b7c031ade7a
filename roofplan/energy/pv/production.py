"""The hourly yield of an array, from the plane-of-array (POA) irradiance to the meter."""

from itertools import pairwise

import numpy as np

from roofplan.electrical.result import Wiring
from roofplan.energy.pv.array import Exposure, Planes, expose, open_planes, planes_of
from roofplan.energy.pv.converters import Conversion, ample_conversion, built_conversion, pwm_share
from roofplan.energy.pv.notes import yield_assumptions, yield_findings
from roofplan.energy.pv.result import Loss, MonthYield, PlaneYield, Production
from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout
from roofplan.site.findings import Progress, no_progress
from roofplan.site.frame import Floats
from roofplan.site.hours import HOURS_PER_YEAR, MONTH_NAMES, monthly_sums
from roofplan.site.model import Site
from roofplan.site.tables.parts.module import USUAL_STRING_LENGTH
from roofplan.site.tables.weather import DEFAULT_DC_CABLE_LOSS, WeatherYear
from roofplan.system.model import System
from roofplan.topology.model import Topology

_FLAT_LOSSES = ("nameplate", "light_induced", "mismatch", "connections", "availability")


def position_scores(site: Site, weather: WeatherYear, layout: Layout) -> Floats:
    """Each module's yearly DC kWh if it were tracked on its own, with all the others in place."""
    scores = np.zeros(layout.module_count)
    if layout.module_count:
        exposure = expose(site, weather, planes_of(layout), layout, no_progress)
        _strings_power(site, exposure, tuple(np.arange(layout.module_count)[:, None]), scores)
    return scores


def produce(site: Site, weather: WeatherYear, system: System, *, progress: Progress = no_progress) -> Production:
    """The first year's yield of a system's array. With no roof it is free of shade."""
    placed = system.layout if system.modules else None
    planes = planes_of(placed) if placed else open_planes(site, system.modules)
    conversion = built_conversion(site, system, planes)
    in_series = system.strings.longest if system.strings else None
    return _produce(site, system.topology, weather, planes, placed, conversion, system.wiring, in_series, progress)


def yield_of_positions(site: Site, topology: Topology, weather: WeatherYear, layout: Layout | None) -> Production:
    """The yield with every position taken, before there is a system. With no layout, of one string in the open."""
    placed = layout if layout and layout.module_count else None
    modules_in_the_open = 0 if layout else USUAL_STRING_LENGTH
    planes = planes_of(placed) if placed else open_planes(site, modules_in_the_open)
    conversion = ample_conversion(site, topology, planes, placed)
    return _produce(
        site, topology, weather, planes, placed, conversion, wiring=None, in_series=None, progress=no_progress
    )


def _produce(
    site: Site,
    topology: Topology,
    weather: WeatherYear,
    planes: Planes,
    placed: Layout | None,
    conversion: Conversion,
    wiring: Wiring | None,
    in_series: int | None,
    progress: Progress,
) -> Production:
    exposure = expose(site, weather, planes, placed, progress)
    kwp = len(planes.of_module) * site.module.power / 1000
    factors = _dc_factors(site, exposure, conversion, wiring, kwp)
    if conversion.controller and conversion.controller.kind == "pwm":
        factors["pwm"] = pwm_share(site.module, topology.bus, exposure, in_series)
    stages, module_kwh = _through_converters(site, exposure, conversion, factors, progress)
    stages["ac_cables"] = stages["clipping"] * _ac_cable_factor(site, wiring, conversion, stages["clipping"])
    ac = stages["ac_cables"]
    module_kwh *= ac.sum() / (module_kwh.sum() or 1)

    poa_kw_m2 = exposure.light.incident.sum(axis=1) / 1000
    mean_poa_kw_m2 = np.average(poa_kw_m2, axis=0, weights=planes.counts if planes.counts.any() else None)
    lit_hours = exposure.light.hours
    dc_kw = _whole_year(stages["dc_cables"], lit_hours)
    ac_kw = _whole_year(ac, lit_hours)
    losses = _waterfall(exposure.stages | stages)
    return Production(
        kwp=kwp,
        dc_kw=dc_kw,
        drawn_kw=_whole_year(stages.get("pwm", stages["dc_cables"]), lit_hours),
        ac_kw=ac_kw,
        plane_kwh_m2=float(mean_poa_kw_m2.sum()),
        module_kwh=module_kwh,
        monthly=_month_yields(weather.ghi / 1000, _whole_year(mean_poa_kw_m2, lit_hours), dc_kw, ac_kw),
        losses=losses,
        planes=_plane_yields(planes, poa_kw_m2.sum(axis=1), module_kwh),
        degradation=site.losses.degradation,
        weather_source=weather.source,
        layout=placed,
        findings=(*weather.findings, *yield_findings(site, losses, module_kwh, planes, placed)),
        assumptions=(
            *weather.assumptions,
            *(yield_assumptions(site, planes, conversion, placed, wiring) if kwp else ()),
        ),
    )


def _whole_year(values: Floats, lit_hours: Ints) -> Floats:
    year = np.zeros(HOURS_PER_YEAR)
    year[lit_hours] = values
    return year


def _month_yields(ghi_kw_m2: Floats, poa_kw_m2: Floats, dc_kw: Floats, ac_kw: Floats) -> tuple[MonthYield, ...]:
    sums = [monthly_sums(hourly).tolist() for hourly in (ghi_kw_m2, poa_kw_m2, dc_kw, ac_kw)]
    return tuple(
        MonthYield(name, ghi_kwh_m2=ghi, plane_kwh_m2=poa, dc_kwh=dc, ac_kwh=ac)
        for name, ghi, poa, dc, ac in zip(MONTH_NAMES, *sums, strict=True)
    )


def _plane_yields(planes: Planes, poa_kwh_m2: Floats, module_kwh: Floats) -> tuple[PlaneYield, ...]:
    counts = planes.counts
    ac_kwh = np.bincount(planes.of_module, module_kwh, len(counts))
    return tuple(
        PlaneYield(
            tilt=planes.tilts[plane].item(),
            azimuth=planes.azimuths[plane].item(),
            modules=int(count),
            plane_kwh_m2=poa_kwh_m2[plane].item(),
            ac_kwh=ac_kwh[plane].item(),
        )
        for plane, count in enumerate(counts)
    )


def _dc_factors(
    site: Site, exposure: Exposure, conversion: Conversion, wiring: Wiring | None, kwp: float
) -> dict[str, Floats | float]:
    """What each DC step passes on, hour by hour."""
    losses = site.losses
    factors: dict[str, Floats | float] = {name: 1 - getattr(losses, name) for name in _FLAT_LOSSES}
    if conversion.tracks_each_module and "mismatch" not in losses.model_fields_set:
        factors["mismatch"] = 1.0
    if conversion.optimiser_efficiency is not None:
        factors["power_optimisers"] = conversion.optimiser_efficiency
    if losses.dc_cables is not None:
        factors["dc_cables"] = 1 - losses.dc_cables
    elif wiring and kwp:
        # Resistive loss goes with the square of the current, which follows the light.
        factors["dc_cables"] = np.maximum(1 - wiring.dc_loss_fraction * exposure.stages["snow"] / kwp, 0)
    else:
        factors["dc_cables"] = 1.0 if conversion.is_micro else 1 - DEFAULT_DC_CABLE_LOSS
    return factors


def _through_converters(
    site: Site, exposure: Exposure, conversion: Conversion, factors: dict[str, Floats | float], progress: Progress
) -> tuple[dict[str, Floats], Floats]:
    """The power after each step from the strings to the converters' terminals, and each module's part of the last."""
    strung, unlimited, limited = np.zeros((3, len(exposure.light.hours)))
    module_kwh = np.zeros(len(exposure.planes.of_module))
    passed = np.prod(np.broadcast_arrays(*factors.values()), axis=0)
    for done, device in enumerate(conversion.devices, 1):
        power = _strings_power(site, exposure, device.strings, module_kwh)
        converted, delivered = conversion.convert(power * passed, device.rating_kw)
        module_kwh[np.concatenate(device.strings)] *= delivered.sum() / (power.sum() or 1)
        strung = strung + power
        unlimited = unlimited + converted
        limited = limited + delivered
        progress("Yield", done, len(conversion.devices))
    stages = {"electrical_shade": strung}
    for name, factor in factors.items():
        strung = strung * factor
        stages[name] = strung
    return stages | {"conversion": unlimited, "clipping": limited}, module_kwh


def _strings_power(site: Site, exposure: Exposure, strings: tuple[Ints, ...], module_kwh: Floats) -> Floats:
    """The strings' power in each lit hour, kW. Their modules' energy is put into `module_kwh`."""
    light = exposure.light
    shade = exposure.shade
    plane_of = exposure.planes.of_module
    if shade is None:
        modules = np.concatenate(strings)
        each = light.transmitted.sum(axis=1) * exposure.gain
        module_kwh[modules] = each.sum(axis=1)[plane_of[modules]]
        return np.bincount(plane_of[modules], minlength=len(each)) @ each
    from roofplan.energy.pv.series_kernel import add_string

    power = np.zeros(len(light.hours))
    suns = shade.sun_of_hour[light.hours]
    scene = (plane_of, light.transmitted, exposure.gain, suns, shade.direct, shade.open_view)
    is_linear = site.losses.shade == "linear"
    for string in strings:
        add_string(np.ascontiguousarray(string, np.int64), *scene, is_linear, power, module_kwh)
    return power


def _ac_cable_factor(site: Site, wiring: Wiring | None, conversion: Conversion, ac: Floats) -> Floats | float:
    if site.losses.ac_cables is not None or not wiring or not ac.any():
        return 1 - (site.losses.ac_cables or 0)
    # Behind a battery the cable carries the load, not the array, so its loss is taken as at rated power.
    loading = 1.0 if conversion.controller else ac / sum(device.rating_kw for device in conversion.devices)
    return np.maximum(1 - wiring.ac_loss_fraction * loading, 0)


def _waterfall(stages: dict[str, Floats]) -> tuple[Loss, ...]:
    """The steps that change the energy by more than rounding."""
    totals = [(name, float(power.sum())) for name, power in stages.items()]
    return tuple(
        Loss(name, kwh=before - after, fraction=1 - after / before)
        for (_, before), (name, after) in pairwise(totals)
        if before > 0 and abs(before - after) > 1e-11 * before
    )
