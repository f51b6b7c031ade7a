"""Connectors, cable and protection: counted from the design where there is one, else estimated."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from roofplan.costing.result import Basis, Line
from roofplan.electrical.cables.sizing import CableRun
from roofplan.electrical.result import Wiring
from roofplan.site.errors import InputError
from roofplan.site.model import Site
from roofplan.site.tables.cost import SmallParts
from roofplan.site.tables.electrical import to_square_millimetres
from roofplan.site.tables.parts.module import USUAL_STRING_LENGTH
from roofplan.system.model import System

_CABLE_NAMES = {"string": "String", "array": "Array", "battery": "Battery", "ac": "AC"}
_MOST_UNFUSED_STRINGS = 2
_USUAL_STRING_CABLE_M = 30  # of conductor for a string whose route is not known
_USUAL_STRING_MM2 = 4

_Conductor = tuple[str, str, str, str]
"""What it is for, its size, its metal and its insulation."""


def wired_lines(site: Site, prices: SmallParts, wiring: Wiring) -> Iterator[Line]:
    """Cable by kind and size, and what goes on its ends."""
    for (name, size, metal, insulation), length in sorted(_conductor_metres(wiring).items(), key=_by_name_and_area):
        price = cable_price(site, prices, size, to_square_millimetres(size))
        description = ", ".join(filter(None, [name, f"{size} {metal}", "single core", insulation]))
        yield cable_line(description, math.ceil(length - 1e-6), "wired", price)
    if tray_m := math.ceil(wiring.trays_to_buy):
        yield _tray_line(prices, "Cable tray or conduit", tray_m)
    yield from conduit_lines(prices, "Between the equipment", [run for run in wiring.runs if not run.duty.on_roof])
    jumpers = sum(len(cable.jumpers) for cable in wiring.cables)
    leads = sum(cable.kind == "string" for cable in wiring.cables)
    yield _connectors(prices, 2 * leads + jumpers)
    gear = [(_CABLE_NAMES[cable.kind], each) for cable in wiring.cables for each in cable.switchgear]
    if bank := wiring.bank:
        gear += [("Battery string", bank.fuse)] * bank.strings
    counts: Counter[tuple[bool, str, float, str]] = Counter()
    for side, each in gear:
        # A fuse is bought for each pole; a breaker or an isolator has them all.
        text = replace(each, poles=1).text.removesuffix(", 1-pole") if each.kind == "fuse" else each.text
        key = each.kind == "isolator", f"{side} {each.kind}", each.amperes, text
        counts[key] += each.poles if each.kind == "fuse" else 1
    for (is_isolator, name, _, text), count in sorted(counts.items()):
        yield protection_line(prices, "isolator" if is_isolator else "fuse", f"{name}, {text}", count, "wired")
    if bank:
        yield protection_line(prices, "busbar", f"Battery busbar, {bank.busbar_a:g} A", 2, "wired")
    combiners = Counter(device.rating for device in wiring.devices if device.kind == "combiner")
    for rating, count in sorted(combiners.items()):
        yield protection_line(prices, "combiner", f"Combiner box, {rating}", count, "wired")


def conduit_lines(prices: SmallParts, where: str, runs: Iterable[CableRun]) -> Iterator[Line]:
    """For cables that no roof route accounts for. Each pays its share of the conduits that its circuits fill."""
    metres: defaultdict[str, float] = defaultdict(float)
    for run in (run for run in runs if run.raceway.fill is not None):
        conduits = math.ceil(run.duty.circuits * run.parallel / run.circuits)
        metres[run.raceway.name] += run.duty.length * conduits / run.duty.circuits
    for name, length in sorted(metres.items()):
        yield _tray_line(prices, f"{where}: {name}", math.ceil(length - 1e-6))


def _tray_line(prices: SmallParts, description: str, metres: int) -> Line:
    return Line(
        key="tray",
        group="cables",
        description=description,
        quantity=metres,
        unit="m",
        basis="wired",
        price_key="cost.prices.tray",
        unit_price=prices.tray,
    )


def _conductor_metres(wiring: Wiring) -> dict[_Conductor, float]:
    metres: defaultdict[_Conductor, float] = defaultdict(float)
    array_earths = []
    for cable in (cable for cable in wiring.cables if not cable.is_ready_made):
        run_m = cable.length * cable.parallel
        insulation = f"{cable.insulation} {cable.voltage_rating:g} V"
        metres[f"{_CABLE_NAMES[cable.kind]} cable", cable.size, cable.metal, insulation] += run_m * cable.conductors
        if cable.neutral_size and cable.neutral_size != cable.size:
            metres["Neutral", cable.neutral_size, cable.metal, insulation] += run_m
        if cable.earth_size and cable.kind in ("string", "array"):
            array_earths.append(cable)
        elif cable.earth_size:
            metres["Earth wire", cable.earth_size, cable.metal, ""] += run_m
    if array_earths:  # one serves all the circuits in a conduit
        largest = max(array_earths, key=lambda cable: to_square_millimetres(cable.earth_size or ""))
        routes_m = max(wiring.trays_to_buy, *(cable.length for cable in array_earths))
        metres["Earth wire", largest.earth_size or "", largest.metal, ""] += routes_m
    if bank := wiring.bank:
        like = next(cable for cable in wiring.cables if cable.kind == "battery")
        lead = "Battery lead", bank.size, like.metal, f"{like.insulation} {like.voltage_rating:g} V"
        metres[lead] += 2 * bank.strings * bank.parallel * bank.length
    return metres


def _by_name_and_area(entry: tuple[_Conductor, float]) -> tuple[str, float]:
    (name, size, *_), _ = entry
    return name, to_square_millimetres(size)


def estimated_lines(site: Site, prices: SmallParts, system: System) -> Iterator[Line]:
    """The same parts by rules of thumb, for a system that has not been wired."""
    modules = system.modules
    inverters = system.inverters.count
    controllers = system.controllers.count
    micro = system.topology.has_microinverters
    strings = system.strings.count if system.strings else math.ceil(modules / USUAL_STRING_LENGTH)
    if micro:
        strings = 0
    battery_inverters = system.battery_inverters.count
    size = f"{_USUAL_STRING_MM2} mm²"
    name = f"String cable, {size} copper, single core"
    price = cable_price(site, prices, size, _USUAL_STRING_MM2)
    yield cable_line(name, strings * _USUAL_STRING_CABLE_M, "estimated", price)
    yield _connectors(prices, 2 * strings)
    combined = system.strings is not None and system.strings.most_on_a_device > _MOST_UNFUSED_STRINGS
    on_bus = battery_inverters if system.topology.is_ac_coupled else controllers + inverters
    if not system.batteries:
        on_bus = 0
    yield protection_line(prices, "fuse", "String fuse", 2 * strings if controllers else 0, "estimated")
    yield protection_line(prices, "fuse", "Battery fuse", 2 * on_bus, "estimated")
    dc_isolators = 0 if micro or not modules else controllers or inverters
    yield protection_line(prices, "isolator", "DC isolator", dc_isolators, "estimated")
    ac_isolators = battery_inverters + (min(inverters, 1) if micro else inverters)
    yield protection_line(prices, "isolator", "AC isolator", ac_isolators, "estimated")
    yield protection_line(prices, "combiner", "Combiner box", controllers if combined else 0, "estimated")


def cable_line(description: str, metres: int, basis: Basis, price: float | None) -> Line:
    return Line(
        key="cable",
        group="cables",
        description=description,
        quantity=metres,
        unit="m",
        basis=basis,
        price_key="cost.prices.cable",
        unit_price=price,
    )


def _connectors(prices: SmallParts, pairs: int) -> Line:
    return Line(
        key="connectors",
        group="balance",
        description="PV connector pair",
        quantity=pairs,
        unit="each",
        basis="estimated",
        price_key="cost.prices.connector",
        unit_price=prices.connector,
    )


def protection_line(prices: SmallParts, what: str, description: str, count: int, basis: Basis) -> Line:
    return Line(
        key=f"{what}s",
        group="balance",
        description=description,
        quantity=count,
        unit="each",
        basis=basis,
        price_key=f"cost.prices.{what}",
        unit_price=getattr(prices, what),
    )


def cable_price(site: Site, prices: SmallParts, size: str, area: float) -> float | None:
    by_size = {_plain_size(text): price for text, price in prices.cable.items()}
    if bad := [text for text in by_size if not re.fullmatch(r"\d+(\.\d+)?|\d+(/0)?awg|\d+kcmil", text)]:
        raise InputError(
            site.place("cost.prices.cable"),
            f"'{bad[0]}' is not a cable size.",
            'Write mm² as in "2.5", or a gauge as in "10 AWG".',
        )
    if (listed := by_size.get(_plain_size(size))) is not None:
        return listed
    return None if prices.cable_per_mm2 is None else prices.cable_per_mm2 * area


def _plain_size(text: str) -> str:
    return re.sub(r"\s|mm[²2]?$", "", text.lower().strip()).removesuffix(".0")
