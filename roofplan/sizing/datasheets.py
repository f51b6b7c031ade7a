"""Datasheet values that contradict one another, and parts made for different voltages."""

import math

from roofplan.site.tables.parts.module import POWER_TOLERANCE, STC_IRRADIANCE_W_M2, Module
from roofplan.sizing.strings import working_voltage
from roofplan.sizing.worksheet import Worksheet

_EFFICIENCY_TOLERANCE = 0.05  # of the rated power
_BEST_EFFICIENCY = 0.27
_LEAST_FILL_FACTOR = 0.5
_MOST_FILL_FACTOR = 0.88
_LEAST_CELL_V = 0.25  # half-cut cells, counted twice
_MOST_CELL_V = 1.6  # thin-film tandems
_MOST_VMP_ON_PWM = 1.8  # times the bus voltage
_RECHECK = "Check these values against the datasheet."


def check_datasheets(work: Worksheet) -> None:
    for message in filter(None, (_area_fault(work.site.module), *_rating_faults(work.site.module))):
        work.find("module-datasheet", "warning", message, _RECHECK)
    for name, part in (("inverter", work.site.inverter), ("controller", work.site.controller)):
        if part and (part.max_input_current or 0) > (part.max_short_circuit_current or math.inf):
            message = f"The {name}'s max_input_current is above its max_short_circuit_current."
            work.find(f"{name}-datasheet", "warning", message, _RECHECK)
    inverter = work.site.inverter
    if inverter and (inverter.power or 0) > (inverter.surge_power or math.inf):
        work.find("inverter-datasheet", "warning", "The inverter's surge_power is below its power.", _RECHECK)


def check_string_voltage(work: Worksheet, series: int) -> None:
    """Flag strings that cannot charge the bus, would break the controller, or waste their voltage."""
    site = work.site
    controller = work.site.controller
    bus = work.topology.bus.nominal_v
    charging = work.topology.bus.charging_v
    strings = f"A string of {series}"
    remedy = "Change sizing.modules_in_series, the module or the controller."
    if controller and controller.max_voltage and series * (site.module.voc or 0) > controller.max_voltage:
        message = f"{strings} passes the controller's {controller.max_voltage:g} V even at 25 °C."
        work.find("voltage-mismatch", "error", message, remedy)
    if (vmp := working_voltage(site.module)) is None:
        return
    if series * vmp < charging and not work.topology.bus.suits(series * (site.module.nominal_voltage or 0)):
        message = f"{strings} gives {series * vmp:.1f} V; a {bus:g} V bank charges at {charging:.1f} V."
        work.find("voltage-mismatch", "error", message, remedy)
    elif controller and controller.kind == "pwm" and series * vmp > _MOST_VMP_ON_PWM * bus:
        message = f"{strings} works at {series * vmp:.1f} V, and a PWM controller drags it down to the {bus:g} V bus."
        work.find("voltage-mismatch", "warning", message, "Choose an MPPT controller, or modules made for this bus.")


def misstates_efficiency(module: Module) -> bool:
    if module.efficiency is None or not {"length", "power"} <= module.model_fields_set:
        return False
    return abs(STC_IRRADIANCE_W_M2 * module.area * module.efficiency / module.power - 1) > _EFFICIENCY_TOLERANCE


def _area_fault(module: Module) -> str | None:
    if not {"length", "power"} <= module.model_fields_set:
        return None
    efficiency = module.power / (STC_IRRADIANCE_W_M2 * module.area)
    gives = f"{module.power:g} W on {module.length:g} × {module.width:g} m is {100 * efficiency:.1f} %"
    if module.efficiency and misstates_efficiency(module):
        return f"The module's stated efficiency is {100 * module.efficiency:.1f} %, but {gives}."
    return f"{gives} efficient, which no module on sale is." if efficiency > _BEST_EFFICIENCY else None


def _rating_faults(module: Module) -> list[str]:
    voc, isc, vmp, imp = module.voc, module.isc, module.vmp, module.imp
    faults = []
    if vmp and imp and abs(vmp * imp / module.power - 1) > POWER_TOLERANCE:
        faults.append(f"The module's Vmp × Imp is {vmp * imp:.0f} W, but its power is {module.power:g} W.")
    if vmp and voc and vmp >= voc:
        faults.append(f"The module's Vmp of {vmp:g} V is not below its Voc of {voc:g} V.")
    if imp and isc and imp >= isc:
        faults.append(f"The module's Imp of {imp:g} A is not below its Isc of {isc:g} A.")
    if voc and isc and not faults:
        fill_factor = module.power / (voc * isc)
        if not _LEAST_FILL_FACTOR <= fill_factor <= _MOST_FILL_FACTOR:
            faults.append(f"The module's power is {fill_factor:.2f} of Voc × Isc; real ones give 0.6 to 0.85.")
    if voc and module.cells and not _LEAST_CELL_V <= voc / module.cells <= _MOST_CELL_V:
        faults.append(f"The module's Voc of {voc:g} V is {voc / module.cells:.2f} V for each of {module.cells} cells.")
    if (module.voc_coefficient or 0) > 0 or module.power_coefficient > 0:
        faults.append("The module's voltage or power is said to rise with heat; both fall, so the sign is missing.")
    return faults
