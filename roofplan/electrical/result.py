"""What a wired system is. Points are [x, y, z] in the site's frame."""

from dataclasses import dataclass
from typing import Literal

from roofplan.layout.result import Ints, Layout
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


@dataclass(frozen=True, eq=False)
class Device:
    id: str
    kind: Literal["inverter", "controller", "combiner", "battery", "board"]
    position: Floats
    rating: str
    """In words, for a label: "15 kVA"."""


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


@dataclass(frozen=True, eq=False)
class Wiring:
    layout: Layout
    """The layout less any modules that no string could take."""
    strings: tuple[String, ...]
    devices: tuple[Device, ...]
    cables: tuple[Cable, ...]
    worst_drop_percent: float
    """Along the worst whole path from a module to the board."""
    dc_loss_fraction: float
    """The string and array cables' loss at rated power, as a share of that power."""
    ac_loss_fraction: float
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
