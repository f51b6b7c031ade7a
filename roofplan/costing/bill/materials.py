"""The one bill of materials, which the installer orders from and the cost engine prices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from roofplan.costing.bill.equipment import equipment_lines
from roofplan.costing.bill.installation import installation_lines
from roofplan.costing.bill.mounting import mounting_lines
from roofplan.costing.bill.small_parts import estimated_lines, wired_lines
from roofplan.costing.bill.trunk import trunk_lines
from roofplan.costing.money import currency_of
from roofplan.costing.result import Bill, Line
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.cost import CostSettings, Item
from roofplan.site.wording import counted
from roofplan.system.model import System

_UNITS = {"lump": "lump", "unit": "each", "metre": "m", "hour": "h", "w": "W", "kw": "kW", "module": "modules"}
_BASES = {"equipment": "the equipment", "modules": "the modules", "subtotal": "the subtotal"}


def bill_of_materials(site: Site, system: System) -> Bill:
    """Everything to buy: from the modules placed and the cable routed where there is a roof, else by estimate."""
    return with_items(site, bill_of_parts(site, system))


def bill_of_parts(site: Site, system: System) -> Bill:
    """The equipment and the small parts.

    An item of `[cost]` whose kind is structure, cables or balance pays for that group's small parts, which are then
    listed without a price of their own. Shutdown devices are no small parts: one on each module can cost as much as
    all the rest.
    """
    settings = site.cost or CostSettings()
    equipment = [line for line in equipment_lines(site, system) if line.quantity]
    small = list(_small_parts(site, settings, system))
    small += (line for line in installation_lines(site, settings.prices, system.installation) if line.quantity)
    items = _capital_items(site)
    allowances: dict[str, str] = {item.kind: item.name for item in reversed(items)}
    apart = [line for line in small if line.key == "shutdown_devices"]
    small = [line for line in small if line not in apart]
    lines = (*equipment, *(_covered(line, allowances.get(line.group)) for line in small), *apart)
    return Bill(lines, currency_of(site.cost), (*_priced_twice(small, items), *_left_out(apart, allowances)))


def with_items(site: Site, parts: Bill) -> Bill:
    """With the items of `[cost]` that are paid at the start."""
    lines, items = list(parts.lines), _capital_items(site)
    lines += [item_line(site, item, lines) for item in items if item.of != "subtotal"]
    lines += [item_line(site, item, lines) for item in items if item.of == "subtotal"]
    return replace(parts, lines=tuple(lines))


def items_of(settings: CostSettings) -> list[Item]:
    """The items that apply: a building-integrated array is its own structure, and stands on no land."""
    integrated = settings.mounting == "building-integrated"
    return [item for item in settings.item if not (integrated and item.kind in ("structure", "land"))]


def item_line(site: Site, item: Item, lines: Sequence[Line]) -> Line:
    """An item as a line, with its quantity or its share taken from `lines`."""
    equipment = [line for line in lines if line.group == "equipment"]
    modules = [line for line in equipment if line.key == "modules"]
    if item.share is None:
        count = sum(line.quantity for line in modules)
        counts = {"w": count * site.module.power, "kw": count * site.module.power / 1000, "module": count}
        quantity = counts.get(item.per, 1 if item.quantity is None else item.quantity)
        description = item.name
        unit = _UNITS[item.per]
        price = item.price
    else:
        shared = {"equipment": equipment, "modules": modules, "subtotal": lines}[item.of]
        base = sum(line.cost for line in shared)
        description = f"{item.name}, {100 * item.share:g} % of {_BASES[item.of]}"
        quantity = 1
        unit = "lump"
        price = item.share * base
    description = description[:1].upper() + description[1:]
    return Line(
        key=item.name,
        group=item.kind,
        description=description,
        quantity=quantity,
        unit=unit,
        basis="given",
        price_key="cost.item",
        unit_price=price,
        life=item.life,
    )


def _capital_items(site: Site) -> list[Item]:
    return [item for item in items_of(site.cost or CostSettings()) if item.is_capital]


def _small_parts(site: Site, settings: CostSettings, system: System) -> Iterator[Line]:
    prices = settings.prices
    is_on_rails = settings.mounting == "free-standing"
    mounting = mounting_lines(site, prices, system) if is_on_rails else ()
    electrical = wired_lines(site, prices, system.wiring) if system.wiring else estimated_lines(site, prices, system)
    return (line for line in (*mounting, *electrical, *trunk_lines(site, prices, system)) if line.quantity)


def _covered(line: Line, allowance: str | None) -> Line:
    return line if allowance is None else replace(line, unit_price=None, covered_by=allowance)


def _left_out(apart: Sequence[Line], allowances: dict[str, str]) -> Iterator[Finding]:
    for line in apart:
        if line.unit_price is None and line.group in allowances:
            message = (
                f"The cost leaves out {counted(int(line.quantity), 'rapid shutdown device')}: the item "
                f"'{allowances[line.group]}' is not taken to pay for them."
            )
            remedy = f"Give {line.price_key}, or set it to 0 if that item does include them."
            yield Finding("shutdown-unpriced", "warning", message, remedy)


def _priced_twice(small: Sequence[Line], items: Sequence[Item]) -> Iterator[Finding]:
    first_of_kind = {item.kind: item for item in reversed(items)}
    for item in first_of_kind.values():
        keys = sorted({line.price_key for line in small if line.group == item.kind and line.total})
        if keys:
            message = (
                f"The item '{item.name}' already pays for what {' and '.join(keys)} would price, so only it counts."
            )
            yield Finding("priced-twice", "warning", message, 'Drop one of them, or give the item kind = "other".')
