"""The main parts on the bill: how many, at what price, and how long they last."""

import math
from collections.abc import Iterator

from roofplan.costing.result import Basis, Line
from roofplan.electrical.equipment import Bank
from roofplan.site.errors import InputError
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Inverter
from roofplan.site.tables.parts.plant import Battery
from roofplan.site.tables.parts.prices import Priced
from roofplan.sizing.worksheet import figure
from roofplan.system.model import System

TABLES = {
    "modules": "module",
    "power_optimisers": "power_optimiser",
    "batteries": "battery",
    "inverters": "inverter",
    "battery_inverters": "battery_inverter",
    "controllers": "controller",
    "turbines": "turbine",
    "generators": "generator",
}
"""The site file table behind each main line of the bill."""

USUAL_LIFE_YEARS = {
    "modules": 30,
    "power_optimisers": 25,
    "batteries": 10,
    "inverters": 15,
    "battery_inverters": 15,
    "controllers": 15,
    "turbines": 20,
    "generators": math.inf,
}
_UNIT_NAMES = {"unit": "unit", "w": "W", "kw": "kW", "ah": "Ah", "kwh": "kWh", "a": "A"}


def part_of(site: Site, key: str) -> Priced:
    """The commercial terms of a main part. One with no table has no price."""
    return getattr(site, TABLES[key]) or Priced.left_out()


def equipment_lines(site: Site, system: System) -> Iterator[Line]:
    module = site.module
    size = f"{figure(module.power)} W"
    if "length" in module.model_fields_set or system.layout:
        size += f", {module.length:g} × {module.width:g} m"
    yield _line(site, "modules", "PV module", size, system.modules, _module_basis(site, system), _watts(module.power))
    if optimiser := site.power_optimiser:
        size = ", ".join(filter(None, [_kilo(optimiser.power, "W"), f"{optimiser.output_current:g} A out"]))
        basis: Basis = "wired" if system.wiring else "sized"
        count = system.power_optimisers
        yield _line(site, "power_optimisers", "Power optimiser", size, count, basis, _watts(optimiser.power))
    battery = site.battery or Battery.left_out()
    holds = f"{battery.kwh:g} kWh" if battery.is_rated_in_kwh else f"{battery.capacity:g} Ah"
    size = f"{battery.voltage:g} V, {holds}"
    ratings = {"ah": battery.capacity, "kwh": battery.kwh}
    yield _line(site, "batteries", "Battery", size, system.batteries, "sized", ratings)
    noun = "Microinverter" if system.topology.has_microinverters else "Inverter"
    yield _inverters(site, system, "inverters", noun, system.inverters)
    yield _inverters(site, system, "battery_inverters", "Battery inverter", system.battery_inverters)
    yield _controllers(site, system)
    if turbine := site.turbine:
        power = turbine.power or max((watts for _, watts in turbine.power_curve or ()), default=None)
        rotor = f"{turbine.rotor_diameter:g} m rotor" if turbine.rotor_diameter else ""
        size = _kilo(power, "W") or rotor
        yield _line(site, "turbines", "Wind turbine", size, system.turbines, "sized", _watts(power))
    if generator := site.generator:
        size = _kilo(generator.power, "W")
        yield _line(site, "generators", "Generator", size, system.generators, "sized", _watts(generator.power))


def _module_basis(site: Site, system: System) -> Basis:
    if system.layout:
        return "wired" if system.wiring else "placed"
    return "given" if system.modules == site.module.count else "sized"


def _inverters(site: Site, system: System, key: str, noun: str, bank: Bank[Inverter]) -> Line:
    size = _kilo(bank.part.power, "W" if system.topology.on_grid else "VA")
    return _line(site, key, noun, size, bank.count, "wired" if system.wiring else "sized", _watts(bank.part.power))


def _controllers(site: Site, system: System) -> Line:
    part = system.controllers.part
    size = ""
    ratings = {}
    if part.current:
        size = f"{part.current:g} A"
        ratings = {"a": part.current} | _watts(part.current * system.topology.bus.nominal_v)
    noun = f"{part.kind.upper()} charge controller"
    basis: Basis = "wired" if system.wiring else "sized"
    return _line(site, "controllers", noun, size, system.controllers.count, basis, ratings)


def _line(site: Site, key: str, noun: str, size: str, count: int, basis: Basis, ratings: dict[str, float]) -> Line:
    """`ratings` says how much of each `price_per` one unit has."""
    part = part_of(site, key)
    table = TABLES[key]
    if part.count == count and key != "modules":
        basis = "given"
    ratings = {"unit": 1} | ratings
    if count and part.price is not None and part.price_per not in ratings:
        cause = f"this {table.replace('_', ' ')} has no rating in {_UNIT_NAMES[part.price_per]} to price it by."
        units = " or ".join(_UNIT_NAMES[unit] for unit in ratings)
        remedy = f"Give its rating, or work out its price per {units} and change both price and price_per."
        raise InputError(site.place(f"{table}.price_per"), cause, remedy)
    price = None if part.price is None or not count else part.price * ratings[part.price_per]
    description = ", ".join(filter(None, [noun, part.name or getattr(part, "part", None), size]))
    return Line(
        key=key,
        group="equipment",
        description=description,
        quantity=count,
        unit="each",
        basis=basis,
        price_key=f"{table}.price",
        unit_price=price,
    )


def _watts(power: float | None) -> dict[str, float]:
    return {"w": power, "kw": power / 1000} if power else {}


def _kilo(value: float | None, unit: str) -> str:
    if not value:
        return ""
    return f"{figure(value / 1000)} k{unit}" if value >= 1000 else f"{figure(value)} {unit}"
