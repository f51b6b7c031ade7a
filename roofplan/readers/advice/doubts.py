"""Values that their keys allow, but that look meant for another unit or another key."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.units import is_number

_WIDEST_ROW_PITCH_M = 10
_SMALLEST_USUAL_BATTERY_AH = 20
_LARGEST_USUAL_CELL_AH = 5000
_LARGEST_USUAL_BLOCK_AH = 1000  # of a unit of 12 V or more
_LEAST_MODULE_PRICE = 2  # in any currency

_IN_WATTS = (100, math.inf, "W", "If that is kW, write {thousands:g}.")
_IN_VOLTS = (10, math.inf, "V", "If that is kV, write {thousands:g}.")
_RATE = (-1, 0.5, "", "It is a fraction: if that is {value:g} %, write {hundredths:g}.")
_PER_KELVIN = "It is a fraction for each kelvin: divide %/K by 100, or {} by {}."

# key: (the least usual size, the most, its unit, the remedy). The sizing checks the ratings that it counts by.
_USUAL = {
    "inverter.max_dc_power": _IN_WATTS,
    "battery_inverter.power": _IN_WATTS,
    "generator.power": _IN_WATTS,
    "grid.import_limit": _IN_WATTS,
    "grid.export_limit": _IN_WATTS,
    "controller.max_dc_power": (30, *_IN_WATTS[1:]),
    "inverter.power": (20, *_IN_WATTS[1:]),
    "turbine.power": (20, *_IN_WATTS[1:]),
    "inverter.ac_voltage": _IN_VOLTS,
    "inverter.max_voltage": _IN_VOLTS,
    "module.max_system_voltage": _IN_VOLTS,
    "module.voc_coefficient": (0.0015, 0.007, "", _PER_KELVIN.format("V/K", "voc")),
    "module.isc_coefficient": (0, 0.002, "", _PER_KELVIN.format("A/K", "isc")),
    "module.power_coefficient": (0.001, 0.008, "", _PER_KELVIN.format("W/K", "power")),
    "battery.kwh": (0, 900, "kWh", "If that is Wh, write {thousandths:g}."),
    "layout.pitch": (0, 15, "m between rows", "If it is the roof's pitch, give slope and facing under [[roof]]."),
    "sizing.solar_share": (0, 9, "times the year's use", _RATE[3]),
    "cost.discount_rate": _RATE,
    "cost.inflation": _RATE,
    "cost.tariff_escalation": _RATE,
    "cost.fuel_escalation": _RATE,
    "cost.maintenance_share": (0, 0.3, *_RATE[2:]),
    "cost.maintenance": (1, math.inf, "in money a year", "A share of the capital is maintenance_share."),
    "cost.subsidy_amount": (1, math.inf, "in money", "A share of the capital is subsidy."),
}


def slopes_given_as_pitch(raw: Mapping[str, Any], path: Path) -> Iterator[InputError]:
    """A roofer's pitch is our slope. Taken as the distance between rows, it would give a flat roof and one row."""
    roofs = raw.get("roof")
    for number, roof in enumerate(roofs if isinstance(roofs, list) else (), 1):
        if not isinstance(roof, dict) or "slope" in roof or not is_number(pitch := roof.get("pitch")):
            continue
        if roof["pitch"] >= _WIDEST_ROW_PITCH_M or "facing" in roof:
            facing = "" if "facing" in roof or "shape" in roof else ", and its downhill azimuth as facing"
            yield InputError(
                f"{path}, roof[{number}].pitch",
                "pitch is the distance between rows of racks, and this roof has no slope.",
                f'If it is pitched at {pitch:g}°, write slope = {pitch:g} in its place ("{pitch:g}:12" for a rise in '
                f"12){facing}. If it is flat, add slope = 0.",
            )


def doubts_about(site: Site) -> Iterator[Finding]:
    for dotted, (least, most, unit, remedy) in _USUAL.items():
        name, key = dotted.split(".")
        value = _given(getattr(site, name), key)
        if value and not least <= abs(value) <= most:
            scaled = {"thousands": value * 1000, "hundredths": value / 100, "thousandths": value / 1000}
            message = f"{dotted} is {value:g} {unit}".strip() + ", which is far from usual."
            yield _doubt(message, remedy.format(value=value, **scaled))
    yield from _battery_size(site)
    yield from _prices(site)
    yield from _flat_by_default(site)


def _given(table: BaseModel | None, key: str) -> Any:
    return getattr(table, key) if table and key in table.model_fields_set else None


def _doubt(message: str, remedy: str) -> Finding:
    return Finding("value-doubtful", "warning", message, remedy)


def _battery_size(site: Site) -> Iterator[Finding]:
    if (battery := site.battery) is None:
        return
    amp_hours = battery.capacity
    message = f"One battery is {amp_hours:g} Ah at {battery.voltage:g} V, which is {battery.kwh:g} kWh."
    if battery.is_rated_in_kwh:
        if amp_hours > _LARGEST_USUAL_CELL_AH and "voltage" in battery.model_fields_set:
            yield _doubt(message, f"If {battery.kwh:g} is Ah, write capacity = {battery.kwh:g} in place of kwh.")
    elif amp_hours <= _SMALLEST_USUAL_BATTERY_AH or (amp_hours < 40 and 40 < battery.voltage < 60):
        yield _doubt(message, f"If {amp_hours:g} is kWh, write kwh = {amp_hours:g} in place of capacity.")
    elif amp_hours > _LARGEST_USUAL_BLOCK_AH and battery.voltage >= 12:
        yield _doubt(message, f"If {amp_hours:g} is Wh, write kwh = {amp_hours / 1000:g} in place of capacity.")


def _prices(site: Site) -> Iterator[Finding]:
    module = site.module
    if module.price and module.price < _LEAST_MODULE_PRICE and "price_per" not in module.model_fields_set:
        yield _doubt(f"A whole module is priced at {module.price:g}.", 'If that is for a watt, add price_per = "w".')
    if (cost := site.cost) is None:
        return
    if cost.subsidy_limit and not {"subsidy", "subsidy_amount"} & cost.model_fields_set:
        remedy = "Give the grant's share as subsidy; or, for a fixed sum, write subsidy_amount in its place."
        yield _doubt("cost.subsidy_limit limits a grant, but none is given.", remedy)
    for item in cost.item:
        if item.share and item.share >= 2:
            message = f"'{item.name}' costs {item.share:g} times the {item.of}."
            yield _doubt(message, f"If that is {item.share:g} %, write share = {item.share / 100:g}.")


def _flat_by_default(site: Site) -> Iterator[Finding]:
    for number, roof in enumerate(site.roof, 1):
        given = roof.model_fields_set
        if not roof.outline or "slope" in given:
            continue
        name = f"Roof '{roof.name}'" if roof.name else f"Roof {number}"
        if roof.tilt and "mounting" not in given:
            message = f"{name} is taken as flat, with racks tilted at {roof.tilt:g}°."
            remedy = f"If the roof itself is pitched, write slope = {roof.tilt:g} and facing, not tilt and azimuth."
            yield Finding("roof-taken-as-flat", "warning", message, f"{remedy} If it is flat, add slope = 0.")
        elif "facing" in given:
            message = f"{name} has a facing but no slope, so it is taken as flat."
            yield Finding("roof-taken-as-flat", "warning", message, "Give its slope, or slope = 0.")
