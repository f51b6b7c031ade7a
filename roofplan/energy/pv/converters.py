"""Which modules share a current and an inverter or controller, and what that makes of their power."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from roofplan.energy.pv.array import Exposure, Planes
from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, assumed
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Controller
from roofplan.site.tables.parts.module import ISC_OVER_IMP, USUAL_STRING_LENGTH, VMP_OVER_NOMINAL, VMP_OVER_VOC, Module
from roofplan.system.model import System
from roofplan.topology.bus import BatteryBus
from roofplan.topology.model import Topology


@dataclass(frozen=True, eq=False)
class DeviceStrings:
    """The strings on one converter, or on several equal ones that share the power evenly."""

    strings: tuple[Ints, ...]
    rating_kw: float
    """The most that it gives."""


@dataclass(frozen=True, eq=False)
class Conversion:
    devices: tuple[DeviceStrings, ...]
    efficiency: float
    """The inverter's."""
    controller: Controller | None
    """Set when the array charges a battery through it; `DeviceStrings.rating_kw` is then the controllers'."""
    is_micro: bool
    assumptions: tuple[Assumption, ...]
    optimiser_efficiency: float | None = None
    """Set when each module has a power optimiser."""

    @property
    def tracks_each_module(self) -> bool:
        return self.is_micro or self.optimiser_efficiency is not None

    def convert(self, dc_kw: Floats, rating_kw: float) -> tuple[Floats, Floats]:
        """The power out, kW, as it would be with no limit and as it is."""
        if self.controller:
            charging = dc_kw * self.controller.efficiency
            return charging * self.efficiency, np.minimum(charging, rating_kw) * self.efficiency
        from pvlib.inverter import pvwatts

        ac = pvwatts(dc_kw, rating_kw / self.efficiency, self.efficiency)
        is_over = dc_kw * self.efficiency > rating_kw
        return np.where(is_over, dc_kw * self.efficiency, ac), np.where(is_over, rating_kw, ac)


def built_conversion(site: Site, system: System, planes: Planes) -> Conversion:
    """The system's own converters, with the strings as wired if they are."""
    topology = system.topology
    count, each_w = system.inverters.count, system.inverters.part.power or 0
    if topology.has_controllers:
        count, each_w = system.controllers.count, _controller_w(system.controllers.part, topology.bus)
    if system.wiring:
        by_device = defaultdict(list)
        for string in system.wiring.strings:
            by_device[string.device].append(string.modules)
        devices = tuple(DeviceStrings(tuple(strings), each_w / 1000) for strings in by_device.values())
    else:
        length = system.strings.longest if system.strings else None
        devices = _likely_devices(site, topology, planes, system.layout, length, each_w, max(count, 1))
    return _conversion(topology, devices, has_inverter=system.inverters.count > 0)


def ample_conversion(site: Site, topology: Topology, planes: Planes, layout: Layout | None) -> Conversion:
    """Converters sized for these very modules, for valuing positions before there is a system."""
    inverter = topology.inverter
    array_w = len(planes.of_module) * site.module.power
    if topology.has_controllers:
        each_w, count = math.inf, 1
    elif topology.has_microinverters:
        each_w, count = inverter.power or inverter.inputs * site.module.power / site.sizing.dc_ac_ratio, 1
    else:
        each_w = inverter.power or array_w / site.sizing.dc_ac_ratio
        count = max(math.ceil(array_w / site.sizing.dc_ac_ratio / (each_w or 1) - 1e-9), 1)
    return _conversion(
        topology, _likely_devices(site, topology, planes, layout, None, each_w, count), has_inverter=True
    )


def _conversion(topology: Topology, devices: tuple[DeviceStrings, ...], *, has_inverter: bool) -> Conversion:
    efficiency, assumptions = topology.inverter.efficiency, assumed(topology.inverter, "inverter", "efficiency")
    if optimiser := topology.power_optimiser:
        # No module holds another back, so each is a string of its own.
        alone = tuple(DeviceStrings(tuple(np.concatenate(one.strings)[:, None]), one.rating_kw) for one in devices)
        assumptions += assumed(optimiser, "power_optimiser", "efficiency")
        return Conversion(alone, efficiency, None, False, tuple(assumptions), optimiser.efficiency)
    if not topology.has_controllers:
        return Conversion(devices, efficiency, None, topology.has_microinverters, tuple(assumptions))
    if not has_inverter:
        efficiency, assumptions = 1.0, []
    assumptions += assumed(topology.controller, "controller", "efficiency")
    return Conversion(devices, efficiency, topology.controller, False, tuple(assumptions))


def _controller_w(controller: Controller, bus: BatteryBus) -> float:
    """A PWM controller cannot hold the current back: too much of it is a fault, which the sizing reports."""
    return controller.current * bus.working_v if controller.current and controller.kind == "mppt" else math.inf


def _likely_devices(
    site: Site, topology: Topology, planes: Planes, layout: Layout | None, length: int | None, each_w: float, count: int
) -> tuple[DeviceStrings, ...]:
    """With no wiring, modules that follow one another on one plane of one roof are taken to share a string."""
    if topology.has_microinverters:
        units = _in_groups(np.arange(len(planes.of_module)), topology.inverter.inputs)
        return tuple(DeviceStrings(tuple(unit[:, None]), each_w / 1000) for unit in units)
    length = length or site.layout.string_length or USUAL_STRING_LENGTH
    groups = layout.modules.string_groups if layout else [np.arange(len(planes.of_module))]
    strings = [string for group in groups for string in _in_groups(group, length)]
    return (DeviceStrings(tuple(strings), each_w * count / 1000),) if strings else ()


def _in_groups(modules: Ints, size: int) -> list[Ints]:
    return [modules[start : start + size] for start in range(0, len(modules), size)]


def pwm_share(module: Module, bus: BatteryBus, exposure: Exposure, in_series: int | None) -> Floats | float:
    """The share of its best power that an array gives when a PWM controller holds it at the battery's voltage."""
    counts = exposure.planes.counts
    if not module.vmp or not counts.any():
        return 1.0
    in_series = in_series or max(round(bus.nominal_v / (module.nominal_voltage or module.vmp / VMP_OVER_NOMINAL)), 1)
    warming = counts @ exposure.cell_temperature / counts.sum() - 25
    best_v = in_series * module.vmp * (1 + (module.power_coefficient - module.isc_coefficient) * warming)
    held = bus.working_v / best_v
    # Below the best voltage the current is nearly Isc; above, it falls to nothing at Voc.
    open_circuit = (module.voc or module.vmp / VMP_OVER_VOC) / module.vmp
    short_circuit = module.isc / module.imp if module.isc and module.imp else ISC_OVER_IMP
    return np.clip(np.minimum(held * short_circuit, 1 - np.maximum((held - 1) / (open_circuit - 1), 0) ** 2), 0, 1)
