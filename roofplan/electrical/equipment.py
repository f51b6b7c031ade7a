"""The devices of a system and the strings on them, as far as arithmetic settles them."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from roofplan.electrical.stringing.allocation import Allocation
from roofplan.site.tables.parts.converters import Controller, Inverter
from roofplan.topology.window import StringWindow

Converter = TypeVar("Converter", Inverter, Controller)
DeviceKind = Literal[
    "inverter", "battery-inverter", "controller", "combiner", "junction-box", "battery", "board", "backup-board"
]

BATTERY, BOARD, BACKUP = "BAT", "BOARD", "BACKUP"
"""The ids of the devices that there is one of."""
_ID_PREFIXES = {"inverter": "INV", "battery-inverter": "BI", "controller": "CC", "combiner": "CB", "junction-box": "JB"}


def device_id(kind: DeviceKind, number: int) -> str:
    """Numbers run from 1."""
    return f"{_ID_PREFIXES[kind]}{number}"


def input_of_terminal(terminal: int, inputs: int) -> int:
    """Strings of power optimisers need not match, so each is allocated to a pair of terminals. Both count from 1."""
    return (terminal - 1) % inputs + 1


def power_text(watts: float, unit: str = "W") -> str:
    return f"{watts / 1000:.4g} k{unit}" if watts >= 1000 else f"{watts:.3g} {unit}"


@dataclass(frozen=True)
class Bank(Generic[Converter]):
    """Like devices side by side."""

    part: Converter
    """The site's, with each assumed rating filled in."""
    count: int = 0
    """How many are bought. A count that the site gives stands even if it is too few, with an error."""


@dataclass(frozen=True)
class Stringing:
    """Everything about the strings but which module is in which."""

    window: StringWindow
    allocation: Allocation
    per_input: int
    """The most strings in parallel that an input takes."""

    def strings_on_inputs(self, inputs: int) -> list[list[list[int]]]:
        """With power optimisers: for each device of so many `inputs`, the lengths of the strings on each."""
        devices: list[list[list[int]]] = []
        for load in self.allocation.devices:
            devices.append([[] for _ in range(min(inputs, len(load)))])
            for terminal, bundle in enumerate(load, 1):
                devices[-1][input_of_terminal(terminal, inputs) - 1].append(bundle.length)
        return devices


@dataclass(frozen=True, eq=False, kw_only=True)
class Equipment:
    inverters: Bank[Inverter]
    """Those of `[inverter]`."""
    battery_inverters: Bank[Inverter]
    """Those of an AC-coupled battery."""
    controllers: Bank[Controller]
    batteries: int
    battery_kwh: float
    """The bank's nominal capacity."""
    stringing: Stringing | None = None
    """None with no modules, or where the ratings that bound a string are not known."""
