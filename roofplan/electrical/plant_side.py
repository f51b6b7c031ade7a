"""From the inputs on: controllers, the battery, inverters and the AC board."""

from collections import Counter
from dataclasses import dataclass, field, replace

from roofplan.electrical.cables.protection import circuit_breaker, circuit_fuse
from roofplan.electrical.cables.sizing import Duty, neutral_of
from roofplan.electrical.circuits import Circuits
from roofplan.electrical.equipment import BACKUP, BATTERY, BOARD, Bank, DeviceKind, device_id, power_text
from roofplan.electrical.result import Device
from roofplan.electrical.routing.places import Places, roof_under
from roofplan.electrical.routing.routes import Router, square_route
from roofplan.layout.result import Layout
from roofplan.site.findings import Finding
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.parts.converters import Controller, Inverter
from roofplan.topology.model import Topology
from roofplan.topology.supply import ac_current, output_current

_PASS_THROUGH_OVER_RATING = 2  # datasheets give 1.6 to 2 for single-phase units, and some three-phase ones more


@dataclass
class PlantSide:
    site: Site
    topology: Topology
    layout: Layout
    places: Places
    circuits: Circuits
    routers: dict[str, Router] = field(default_factory=dict)
    """Those that were needed, to the battery and to the board."""
    ac_power_w: float = 0.0
    """The rating of all the inverters wired so far."""
    ac_loss_w: float = 0.0
    """In their cables, at that rating."""

    def add_battery(self, kwh: float) -> None:
        rating = f"{self.topology.bus.nominal_v:g} V" + (f", {kwh:,.4g} kWh" if kwh else "")
        self.circuits.devices.append(Device(BATTERY, "battery", self.places.battery, rating))

    def add_board(self, inverter: Inverter) -> None:
        self.circuits.devices.append(Device(BOARD, "board", self.places.board, _supply_text(inverter)))

    def _backup_current(self, part: Inverter, table: str) -> float | None:
        """The most through the ports of an inverter that backs up circuits on the grid; None if it does not."""
        site = self.site
        has_outages = site.grid.outage or site.grid.random_outages or (site.battery and site.battery.backup_reserve)
        is_stated = part.backup_power or part.pass_through_current or site.electrical.backup_position
        if not (self.topology.on_grid and (is_stated or has_outages)):
            return None
        backup_a = ac_current(part.backup_power or part.power or 0, part.ac_voltage or 0, part.phases or 1)
        if part.pass_through_current:
            return max(backup_a, part.pass_through_current)
        guess_a = round(_PASS_THROUGH_OVER_RATING * max(backup_a, output_current(part)))
        message = f"The backup circuit and the grid cable are sized for a guessed pass-through current of {guess_a} A."
        remedy = f"Give {table}.pass_through_current from the datasheet."
        self.circuits.findings.append(Finding("pass-through-assumed", "warning", message, remedy))
        return guess_a

    def wire_controllers(self, part: Controller, stations: list[int], watts: list[float], amperes: list[float]) -> None:
        """`watts` and `amperes` are of the modules on each controller, at their maximum power."""
        settings = self.site.electrical
        bus = self.topology.bus.nominal_v
        rating = part.current or 0
        crowds = Counter(stations)
        routes = {station: self._route(self.places.stations[station], BATTERY) for station in crowds}
        for number, (station, power, fed) in enumerate(zip(stations, watts, amperes, strict=True), 1):
            name = device_id("controller", number)
            route, on_roof = routes[station]
            label = f"{rating:g} A {part.kind.upper()}"
            self.circuits.devices.append(Device(name, "controller", self.places.stations[station], label, power))
            current = fed if part.kind == "pwm" else min(power / bus, rating)
            highest = max(current, rating)
            duty = Duty(
                "battery",
                current=current,
                voltage=bus,
                length=self.circuits.length(route),
                drop_limit=settings.battery_drop,
                max_current=highest,
                fuse=circuit_fuse(highest, settings),
                circuits=crowds[station],
                on_roof=on_roof,
            )
            self.circuits.add(name, BATTERY, route, duty, isolated=True)

    def wire_battery_inverters(self, bank: Bank[Inverter], kind: DeviceKind) -> None:
        """Inverters with no strings, which stand at the first equipment position."""
        self.wire_inverters(bank.part, [0] * bank.count, [0.0] * bank.count, on_battery=True, kind=kind)

    def wire_inverters(
        self,
        part: Inverter,
        stations: list[int],
        watts: list[float],
        *,
        on_battery: bool,
        kind: DeviceKind = "inverter",
    ) -> None:
        crowds = Counter(stations)
        label = power_text(part.power or 0, "W" if self.topology.on_grid else "VA")
        to_board = {station: self._route(self.places.stations[station], BOARD) for station in crowds}
        to_battery = {at: self._route(self.places.stations[at], BATTERY) for at in crowds if on_battery}
        through_a = self._backup_current(part, kind.replace("-", "_")) if on_battery and stations else None
        for number, (station, power) in enumerate(zip(stations, watts, strict=True), 1):
            name = device_id(kind, number)
            self.circuits.devices.append(Device(name, kind, self.places.stations[station], label, power))
            if on_battery:
                self._battery_cable(part, name, *to_battery[station], crowds[station])
            self.ac_cable(
                part, name, *to_board[station], crowd=crowds[station], through_a=through_a or 0, on_battery=on_battery
            )
            if through_a:
                route, on_roof = self._route(self.places.stations[station], BACKUP)
                duty = self._ac_duty(part, through_a, route, on_roof=on_roof, crowd=crowds[station])
                self.circuits.add(name, BACKUP, route, duty, isolated=False)
        if through_a:
            self.circuits.devices.append(Device(BACKUP, "backup-board", self.places.backup_board, _supply_text(part)))

    def ac_cable(
        self,
        part: Inverter,
        source: str,
        route: Floats,
        on_roof: bool,
        *,
        crowd: int,
        units: int = 1,
        through_a: float = 0,
        drop_limit: float | None = None,
        on_battery: bool = False,
        is_branch: bool = False,
    ) -> None:
        """For so many inverters at their highest output, or for what one passes on to its backup port.

        A branch of microinverters has no isolator: nobody could reach one at its source, and its breaker opens it.
        """
        current = units * output_current(part)
        duty = self._ac_duty(part, max(current, through_a), route, on_roof=on_roof, crowd=crowd)
        duty = replace(duty, current=current, drop_limit=drop_limit or duty.drop_limit)
        feeds_loads = through_a or (on_battery and not self.topology.on_grid)
        if not feeds_loads:
            duty = replace(duty, neutral=neutral_of(part, self.site.electrical, is_micro=is_branch))
        self.ac_power_w += units * (part.power or 0)
        self.add_ac_loss(part, self.circuits.add(source, BOARD, route, duty, isolated=not is_branch).loss)

    def add_ac_loss(self, part: Inverter, loss_w: float) -> None:
        """`loss_w` is at the inverters' highest output."""
        rated_a = ac_current(part.power or 0, part.ac_voltage or 0, part.phases or 1)
        self.ac_loss_w += loss_w * (rated_a / output_current(part)) ** 2

    def _ac_duty(self, part: Inverter, current: float, route: Floats, *, on_roof: bool, crowd: int) -> Duty:
        settings = self.site.electrical
        return Duty(
            "ac",
            current=current,
            voltage=part.ac_voltage or 0,
            length=self.circuits.length(route),
            drop_limit=settings.ac_drop,
            max_current=current,
            fuse=circuit_breaker(current, settings),
            phases=part.phases or 1,
            circuits=crowd,
            on_roof=on_roof,
        )

    def router(self, target: str) -> Router:
        if target not in self.routers:
            self.routers[target] = Router(self.layout, self._position(target), self.site.electrical.cable_clearance)
        return self.routers[target]

    def _battery_cable(self, part: Inverter, name: str, route: Floats, on_roof: bool, crowd: int) -> None:
        """Current = rating / (efficiency × the lowest battery voltage)."""
        settings = self.site.electrical
        lowest_v = self.topology.bus.lowest_v
        current = part.battery_current or (part.power or 0) / (part.efficiency * lowest_v)
        duty = Duty(
            "battery",
            current=current,
            voltage=lowest_v,
            length=self.circuits.length(route),
            drop_limit=settings.battery_drop,
            max_current=current,
            fuse=circuit_fuse(current, settings),
            circuits=crowd,
            on_roof=on_roof,
        )
        self.circuits.add(BATTERY, name, route[::-1], duty, isolated=True)

    def _position(self, target: str) -> Floats:
        return {BATTERY: self.places.battery, BOARD: self.places.board, BACKUP: self.places.backup_board}[target]

    def _route(self, start: Floats, target: str) -> tuple[Floats, bool]:
        """The route, and whether it lies on a roof."""
        if (roof := roof_under(self.layout, start)) is not None:
            return self.router(target).route(roof, start), True
        return square_route(start, self._position(target), self.layout), False


def _supply_text(inverter: Inverter) -> str:
    return f"{inverter.ac_voltage:g} V, {inverter.phases}-phase"
