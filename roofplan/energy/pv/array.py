"""The modules by plane of array, and what light and heat make of them before any wiring."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from roofplan.energy.pv.horizon import open_shares
from roofplan.energy.pv.light import DIRECT, Light, light_on
from roofplan.layout.modules import Ints
from roofplan.layout.mounting import mounting_for
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, Progress
from roofplan.site.frame import Floats
from roofplan.site.hours import MONTH_OF_HOUR, twelve
from roofplan.site.model import Site
from roofplan.site.tables.parts.module import STC_IRRADIANCE_W_M2, STC_TEMPERATURE_C
from roofplan.site.tables.parts.plant import USUAL_SHEAR_EXPONENT
from roofplan.site.tables.weather import Weather, WeatherYear

if TYPE_CHECKING:
    from roofplan.energy.shade.fractions import Shade

_NOCT_WIND_HEIGHT_M = 10
_MOST_EFFICIENCY = 0.3
_LOW_LIGHT_SUNS = 0.2  # 200 W/m², at which `losses.low_light` is stated
_FULL_SHADE = 255  # `Shade.direct` counts in 255ths
_RESISTIVE_RELIEF = 1.5  # a series loss of 4.5 % in full sun, against the usual 3 % lost at 200 W/m²


@dataclass(frozen=True, eq=False)
class Planes:
    """Modules grouped by the way they face and how warm they run."""

    of_module: Ints
    tilts: Floats
    azimuths: Floats
    heating: Floats
    """How much hotter than on an open rack the cells run, K."""
    assumptions: tuple[Assumption, ...] = ()

    @property
    def counts(self) -> Floats:
        return np.bincount(self.of_module, minlength=len(self.tilts)).astype(float)


@dataclass(frozen=True, eq=False)
class Exposure:
    """Arrays here cover only `light.hours`."""

    planes: Planes
    light: Light
    shade: "Shade | None"
    gain: Floats
    """Shape (planes, hours): one module's kW for each W/m² that passes clean glass."""
    stages: dict[str, Floats]
    """The whole array's kW after each step so far, in order."""
    cell_temperature: Floats
    """Shape (planes, hours), °C."""


def planes_of(layout: Layout) -> Planes:
    racks = [roof.rack for roof in layout.roofs]
    heating = np.array([rack.mounting.heating_k(rack.standoff) for rack in racks])
    modules = layout.modules
    keys = np.stack([modules.tilts.round(1), modules.azimuths.round(1) % 360, heating[modules.roof]], axis=1)
    distinct, of_module = np.unique(keys, axis=0, return_inverse=True)
    tilts, azimuths, heating_k = distinct.T
    return Planes(of_module=of_module.ravel(), tilts=tilts, azimuths=azimuths, heating=heating_k)


def open_planes(site: Site, count: int) -> Planes:
    """`count` modules on no particular roof, at the tilt and azimuth of `site.layout`."""
    racks = site.layout
    mounting = mounting_for(racks.mounting)
    facings = mounting.open_facings(racks.tilt, racks.azimuth, latitude=site.latitude)
    assumptions = []
    if racks.tilt is None:
        assumptions.append(Assumption("layout.tilt", f"{facings[0].tilt:g}"))
    if isinstance(racks.azimuth, str):
        assumptions.append(Assumption("layout.azimuth", f"{facings[0].azimuth:g}"))
    return Planes(
        of_module=np.arange(count) % len(facings),
        tilts=np.array([facing.tilt for facing in facings], dtype=float),
        azimuths=np.array([facing.azimuth for facing in facings], dtype=float),
        heating=np.full(len(facings), mounting.heating_k(racks.standoff)),
        assumptions=tuple(assumptions),
    )


def expose(site: Site, weather: WeatherYear, planes: Planes, layout: Layout | None, progress: Progress) -> Exposure:
    settings = site.weather or Weather()
    losses = site.losses
    module = site.module
    light = light_on(planes.tilts, planes.azimuths, weather, settings, is_coated=losses.glass == "coated")
    past_horizon = light.incident
    if horizon := settings.skyline:
        shares = open_shares(horizon, planes.tilts, planes.azimuths, weather, light.hours)
        past_horizon = light.incident * shares
        light = replace(light, transmitted=light.transmitted * shares)
    month = MONTH_OF_HOUR[light.hours]
    shade = None
    unshaded = np.ones_like(light.incident)
    if layout is not None and losses.shade != "none":
        from roofplan.energy.shade.fractions import shade_of

        shade = shade_of(site, layout, weather.sun, progress)
        unshaded = _unshaded_shares(shade, planes, light.hours)
    incident = (past_horizon * unshaded).sum(axis=1)
    transmitted = (light.transmitted * unshaded).sum(axis=1)
    clear = 1 - losses.far_shade
    clean = 1 - twelve(losses.soiling)[month]
    bare = 1 - twelve(losses.snow)[month]
    cell_c = _cell_temperature(site, weather, planes, incident * clear, light.hours)
    factors = {
        "far_shade": clear,
        "soiling": clean,
        "snow": bare,
        "low_light": np.maximum(1 - losses.low_light * _dimness(transmitted * clear * clean), 0),
        "temperature": np.maximum(1 + module.power_coefficient * (cell_c - STC_TEMPERATURE_C), 0),
    }
    gain = np.full_like(incident, module.power / (1000 * STC_IRRADIANCE_W_M2))
    counts = planes.counts
    irradiances = {
        "nominal": light.incident.sum(axis=1),
        "horizon": past_horizon.sum(axis=1),
        "shade": incident,
        "reflection": transmitted,
    }
    stages = {name: counts @ (irradiance * gain) for name, irradiance in irradiances.items()}
    for name, factor in factors.items():
        gain = gain * factor
        stages[name] = counts @ (transmitted * gain)
    return Exposure(planes=planes, light=light, shade=shade, gain=gain, stages=stages, cell_temperature=cell_c)


def _dimness(irradiance: Floats) -> Floats:
    """The shape of the efficiency lost in weak light: 0 at 1000 W/m² and 1 at 200.

    The voltage falls with the logarithm of the light, while the series resistance costs less in step with it.
    """
    suns = np.maximum(irradiance, 1) / STC_IRRADIANCE_W_M2
    voltage_weight = 1 + (1 - _LOW_LIGHT_SUNS) * _RESISTIVE_RELIEF
    return voltage_weight * np.log(suns) / np.log(_LOW_LIGHT_SUNS) - _RESISTIVE_RELIEF * (1 - suns)


def _unshaded_shares(shade: "Shade", planes: Planes, hours: Ints) -> Floats:
    """The share of each part of the light that reaches the mean module of each plane."""
    shares = np.empty((len(planes.tilts), 4, len(hours)))
    for plane, share in enumerate(shares):
        members = planes.of_module == plane
        share[:] = shade.open_view[members].mean(axis=0)[:, None]
        share[DIRECT] = 1 - shade.direct[members, :, 0].mean(axis=0)[shade.sun_of_hour[hours]] / _FULL_SHADE
    return shares


def _cell_temperature(site: Site, weather: WeatherYear, planes: Planes, incident: Floats, hours: Ints) -> Floats:
    """In °C, by the NOCT model of SAM. `incident` is the plane-of-array irradiance, W/m²."""
    from pvlib.temperature import noct_sam

    module = site.module
    wind = weather.wind_speed[hours] * (_NOCT_WIND_HEIGHT_M / weather.wind_height) ** USUAL_SHEAR_EXPONENT
    efficiency = min(module.power / (STC_IRRADIANCE_W_M2 * module.area), _MOST_EFFICIENCY)
    return noct_sam(incident, weather.temp_air[hours], wind, module.noct + planes.heating[:, None], efficiency)
