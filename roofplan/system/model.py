"""What is built. The checks, the simulation, the drawings, the bill and the summaries all read this."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from roofplan.electrical.equipment import Bank, Equipment
from roofplan.layout.result import Layout
from roofplan.racking.result import Racking
from roofplan.site.findings import Assumption, Finding
from roofplan.site.tables.parts.converters import Inverter
from roofplan.sizing.result import Sizing, Step
from roofplan.topology.model import Topology

if TYPE_CHECKING:  # a layout does without them
    from roofplan.electrical.installation.result import Installation
    from roofplan.electrical.result import Wiring


@dataclass(frozen=True)
class StringCount:
    count: int
    shortest: int
    longest: int
    most_on_a_device: int


@dataclass(frozen=True, eq=False, kw_only=True)
class System(Equipment):
    topology: Topology
    sizing: Sizing
    """The method's working. Its counts of inverters and controllers are what it asks for, not what is built."""
    modules: int
    kwp: float
    turbines: int
    generators: int
    strings: StringCount | None = None
    """None where nothing tells how the modules are strung."""
    layout: Layout | None = None
    racking: Racking | None = None
    wiring: "Wiring | None" = None
    installation: "Installation | None" = None
    """There with the wiring."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def power_optimisers(self) -> int:
        if (part := self.topology.power_optimiser) is None:
            return 0
        return self.modules if part.count is None else part.count

    @property
    def counts(self) -> dict[str, int]:
        """The main parts, by their keys on the bill."""
        return {
            "modules": self.modules,
            "power_optimisers": self.power_optimisers,
            "batteries": self.batteries,
            "inverters": self.inverters.count,
            "battery_inverters": self.battery_inverters.count,
            "controllers": self.controllers.count,
            "turbines": self.turbines,
            "generators": self.generators,
        }

    @property
    def steps(self) -> tuple[Step, ...]:
        """The sizing's working, carried on to the counts that whole strings make."""
        asked = {"inverters": self.sizing.inverters.count, "controllers": self.sizing.controllers.count}
        changed = [name for name, count in asked.items() if self.counts[name] != count]
        return *self.sizing.steps, *(
            Step(f"{name} wired", "what the strings take", "", self.counts[name], "") for name in changed
        )

    @property
    def inverters_w(self) -> float:
        return _total_w(self.inverters)

    @property
    def battery_inverters_w(self) -> float:
        """Of whichever inverters the battery goes to."""
        return _total_w(self.battery_inverters if self.topology.is_ac_coupled else self.inverters)

    @property
    def idle_devices(self) -> int:
        """Inverters or controllers that have no string, and that neither the load nor a turbine needs."""
        if self.stringing is None:
            return 0
        loads = self.stringing.allocation.devices
        needed_anyway = 0 if self.topology.has_controllers else self.sizing.inverters.without_strings
        return max(len(loads) - max(sum(map(bool, loads)), needed_anyway), 0)


def _total_w(bank: Bank[Inverter]) -> float:
    return bank.count * (bank.part.power or 0)
