"""Modules on a battery bus: how many go in series, and what current a string gives."""

from roofplan.site.errors import InputError
from roofplan.site.tables.parts.module import ISC_OVER_IMP, VMP_OVER_NOMINAL, VMP_OVER_VOC, Module
from roofplan.sizing.worksheet import Worksheet, round_up


def working_voltage(module: Module) -> float | None:
    """Vmp as the datasheet gives or implies it, V."""
    return module.vmp or (module.power / module.imp if module.imp else None)


def knows_voltage(module: Module) -> bool:
    return bool(working_voltage(module) or module.voc or module.nominal_voltage)


def charging_series(work: Worksheet) -> int:
    """The fewest modules in series that can charge the bus."""
    module = work.site.module
    bus = work.topology.bus.nominal_v
    charging = work.topology.bus.charging_v
    work.defaults(work.site.system, "system", "bus_voltage")
    if nominal := module.nominal_voltage:
        return work.count("modules in series", bus / nominal, "bus V / module's nominal V", "{} / {}", bus, nominal)
    vmp = _vmp(work)
    if round_up(bus / vmp) * vmp >= charging:
        return work.count("modules in series", bus / vmp, "bus V / Vmp", "{} / {}", bus, vmp)
    return work.count("modules in series", charging / vmp, "charging V / Vmp", "{} / {}", charging, vmp)


def working_current(work: Worksheet) -> float:
    module = work.site.module
    return module.imp or work.assume("module.imp", module.power / _vmp(work), "power / Vmp")


def short_circuit_current(work: Worksheet) -> float:
    return work.site.module.isc or work.assume("module.isc", ISC_OVER_IMP * working_current(work), "from Imp")


def _vmp(work: Worksheet) -> float:
    module = work.site.module
    if vmp := working_voltage(module):
        return vmp
    if module.voc:
        return work.assume("module.vmp", VMP_OVER_VOC * module.voc, "from Voc")
    if module.nominal_voltage:
        return work.assume("module.vmp", VMP_OVER_NOMINAL * module.nominal_voltage, "from the nominal voltage")
    cause = "sizing for a battery needs the module's voltage."
    raise InputError(work.site.place("module.vmp"), cause, "Give vmp and imp from its datasheet.")
