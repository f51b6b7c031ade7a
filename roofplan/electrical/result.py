"""What a wired system is. Points are [x, y, z] in the site's frame."""

from dataclasses import dataclass, field
from typing import Literal

from roofplan.electrical.cables.sizing import CableRun
from roofplan.electrical.equipment import DeviceKind
from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout
from roofplan.site.findings import Assumption, Finding
from roofplan.site.frame import Floats


@dataclass(frozen=True, eq=False)
class String:
    id: str
    modules: Ints
    """Indices into `Wiring.layout.modules`, in wiring order from the negative end to the positive."""
    device: str
    """The id of the inverter or controller that it feeds."""
    input: int
    """Which of that device's inputs, from 1."""
    voc_cold: float
    vmp_hot: float
    max_voltage: float
    path_drop_percent: float = 0.0
    """Summed over every cable from here to the board, and over its feeder if it has one."""
    output_current: float | None = None
    """Of its power optimisers, if it has them. `voc_cold` and `vmp_hot` are then the voltage that it is held at."""
    is_leapfrogged: bool = False
    """Whether it goes out along its row by every second module, and back by the rest."""

    @property
    def highest_voltage(self) -> float:
        """What its switchgear must break. Optimisers may take a string past its working voltage, up to the limit."""
        return self.max_voltage if self.output_current else self.voc_cold

    @property
    def voltage_name(self) -> str:
        """What to call `voc_cold`."""
        return "Held at" if self.output_current else "Cold Voc"


@dataclass(frozen=True, eq=False)
class Device:
    id: str
    kind: DeviceKind
    position: Floats
    rating: str
    """In words, for a label: "15 kVA"."""
    dc_power: float = 0.0
    """Of the modules wired to it, W."""


@dataclass(frozen=True)
class Switchgear:
    kind: Literal["fuse", "breaker", "isolator"]
    amperes: float
    volts: float
    """Its least rating."""
    poles: int
    is_ac: bool
    at: str
    """The id of the device where it stands."""

    @property
    def text(self) -> str:
        """As in "40 A, 400 V AC, 3-pole"."""
        return f"{self.amperes:g} A, {self.volts:g} V {'AC' if self.is_ac else 'DC'}, {self.poles}-pole"


@dataclass(frozen=True, eq=False)
class Cable:
    id: str
    kind: Literal["string", "array", "battery", "ac"]
    source: str
    """The id of a string or a device."""
    destination: str
    route: Floats
    length: float
    """One way, with the allowance, m."""
    current: float
    voltage: float
    size: str
    """In words: "6 mm²" or "10 AWG"."""
    area: float
    """Of one conductor, mm²."""
    parallel: int
    ampacity: float
    """Derated, of all parallel runs."""
    drop_percent: float
    limit_percent: float
    loss: float
    """At working current, W."""
    fuse: float | None = None
    isolator: float | None = None
    return_route: Floats | None = None
    """The negative lead of a string, where it leaves from another module than the positive one."""
    jumpers: tuple[Floats, ...] = ()
    """Single leads within a string, where the modules' own do not reach. `length` has half of each."""
    conductors: int = 2
    """Of `size` in one run, with a full neutral, so that `length` × `conductors` × `parallel` is the metal to buy."""
    neutral_size: str | None = None
    """Of a neutral beside the lines of a three-phase or split-phase circuit."""
    metal: str = "copper"
    phases: int = 0
    """0 for DC."""
    design_current: float = 0.0
    """What the ampacity must reach, A."""
    circuits: int = 1
    """Circuits in the fullest tray on its way."""
    derating: float = 1.0
    """The ambient and grouping factors together."""
    temperature: float = 70.0
    """Of the conductor, for the drop, °C."""
    fuse_count: int = 0
    """Fuse links or breakers of rating `fuse`."""
    earth_size: str | None = None
    """The protective conductor that runs with it, if any does."""
    insulation: str = ""
    """As it is ordered: "XLPE", "H1Z2Z2-K", "THWN-2"."""
    voltage_rating: float = 0.0
    conduit: str = ""
    """What it shares with the `circuits` beside it: "3/4 in EMT", "100 mm tray", "clipped"."""
    fill: float | None = None
    """Of that conduit's bore or that tray's width, as a fraction."""
    is_ready_made: bool = False
    """Whether it is bought as it stands, as trunk cable is, and not by the metre of each core."""
    protected_at: str | None = None
    """The device where its fuse or breaker stands: the end that joins the stronger source."""
    switchgear: tuple[Switchgear, ...] = ()

    @property
    def cores(self) -> int:
        """In one run, with the earth."""
        return (
            self.conductors + (self.neutral_size not in (None, self.size)) + bool(self.earth_size or self.is_ready_made)
        )


@dataclass(frozen=True)
class BankLeads:
    """What joins battery strings in parallel. It has no route."""

    strings: int
    current: float
    """In each, A."""
    size: str
    area: float
    parallel: int
    length: float
    """Of each lead, m."""
    fuse: Switchgear
    busbar_a: float


@dataclass(frozen=True)
class TrunkBranch:
    """Microinverters on one breaker. Devices and cables are given by their ids."""

    junction_box: str
    inverters: tuple[str, ...]
    trunks: tuple[str, ...]
    """One cable if it is fed at its end, two if at its middle."""
    home_run: str
    size: str
    spacing: float
    """Between the trunk's connectors, m."""
    drops: int
    """Connectors, each with `spacing` of cable."""

    @property
    def sealing_caps(self) -> int:
        return self.drops - len(self.inverters)

    @property
    def terminators(self) -> int:
        return len(self.trunks)


@dataclass(frozen=True, eq=False)
class Wiring:
    layout: Layout
    strings: tuple[String, ...]
    devices: tuple[Device, ...]
    cables: tuple[Cable, ...]
    worst_drop_percent: float
    """Along the worst whole path from a module to the board."""
    dc_loss_fraction: float
    """The string and array cables' loss at rated power, as a share of that power."""
    ac_loss_fraction: float
    runs: tuple[CableRun, ...] = field(default=(), kw_only=True)
    """The working behind each of `cables`."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    tray_length: float = 0.0
    """Of the routes to the equipment, each stretch counted once, less string cable clipped along a row, m."""
    trays_to_buy: float = 0.0
    """The same, with several side by side where a stretch has more than `circuits_per_tray`, m."""

    bank: BankLeads | None = None
    branches: tuple[TrunkBranch, ...] = ()

    def roofs_of(self, string: String) -> str:
        """The name of each plane that it lies on."""
        planes = dict.fromkeys(self.layout.modules.roof[string.modules].tolist())
        return ", ".join(self.layout.roofs[plane].name for plane in planes)

    def count(self, kind: DeviceKind) -> int:
        """How many devices of a kind are built."""
        return sum(device.kind == kind for device in self.devices)
