"""A design as a system, by the steps that `roofplan plan` takes, short of routing its cables."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.loads import HourlyLoad
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery
from roofplan.sizing.counts import Requirement, is_wind_only, requirement_of, size_system
from roofplan.sizing.demand import demand_of
from roofplan.sizing.sun import Sunlight
from roofplan.studies.optimise.changes import Changes, changed
from roofplan.studies.optimise.space import FEWEST, Design, Space
from roofplan.system.build import build_system
from roofplan.system.model import System
from roofplan.topology.model import Topology

_UNCLIPPED_DC_AC_RATIO = 1.1  # below this, more inverter gains next to nothing
_COUNTS_TRIED = 3
_ANY_YIELD = 1000  # kWh/kWp: a simulated year makes the sizing's estimate of the yield needless
_SLACK = 1e-9

Built = System | str
"""The system that serves for a design, which may differ from it in `OWN_COUNTS`; or why it cannot be built."""


@dataclass(eq=False)
class Builder:
    site: Site
    topology: Topology
    space: Space
    load: HourlyLoad
    _systems: dict[Design, Built] = field(default_factory=dict)
    _choices: dict[tuple[Design, int], list[tuple[int, int, Built]]] = field(default_factory=dict)
    _requirements: dict[Sunlight, Requirement] = field(default_factory=dict)

    def build(self, design: Design) -> dict[Design, Built]:
        """The design with each count that is worth trying, where it leaves a count of inverters open."""
        if fault := self._plain_fault(design):
            return {design: fault}
        # Only on the grid does the bank's size bound the inverters that are worth trying.
        key = self._sharing(design), design.batteries if self._inverters_follow_bank else 0
        if (choices := self._choices.get(key)) is None:
            choices = self._choices[key] = self._with_inverters(design)
        return {design.with_inverters(count, of_battery): built for count, of_battery, built in choices}

    def changes(self, design: Design) -> Changes:
        """The keys that state a design. The fewest inverters that take the strings are left to the plan to count."""
        rack = self.space.arrays[design.array].changes if design.modules else {}
        strategy = {"generator.strategy": design.strategy} if design.generators else {}
        if design.modules and not self.topology.has_controllers:
            fewest = self._system(design._replace(inverters=FEWEST))
            if not isinstance(fewest, str) and fewest.inverters.count == design.inverters:
                design = design._replace(inverters=FEWEST)
        return {**rack, **self._counts(design), **strategy}

    @cached_property
    def peak_va(self) -> float:
        """The most AC load that runs at once, however briefly."""
        demand = demand_of(self.site, self.topology.months_in_use)
        assert demand
        busiest_hour_w = 1000 * float((self.load.ac + self.load.tank_drain).max())
        return max(demand.ac_peak or 0, busiest_hour_w) / demand.power_factor

    @cached_property
    def _one_turbine(self) -> int:
        """0 where no design has any."""
        return int(self.space.counts["turbines"].any())

    @cached_property
    def _inverters_follow_bank(self) -> bool:
        return self.topology.on_grid and self.topology.is_ac_coupled

    @cached_property
    def _battery(self) -> Battery:
        return self.site.battery or Battery()

    def _counts(self, design: Design) -> dict[str, Any]:
        return {
            "module.count": None if is_wind_only(self.site) else design.modules,
            "battery.count": design.batteries,
            "turbine.count": design.turbines,
            "generator.count": design.generators,
            "inverter.count": None if design.inverters == FEWEST else design.inverters,
            "battery_inverter.count": None if design.battery_inverters == FEWEST else design.battery_inverters,
        }

    def _with_inverters(self, design: Design) -> list[tuple[int, int, Built]]:
        """Each count of inverters and of battery inverters that is worth trying, and what it builds."""
        if isinstance(fewest := self._system(design), str):
            return [(design.inverters, design.battery_inverters, fewest)]
        inverters = [design.inverters]
        if design.inverters == FEWEST and self.topology.inverter.power:
            inverters = _few_between(fewest.inverters.count, self._most_useful_inverters(fewest))
        of_battery = [design.battery_inverters]
        if design.battery_inverters == FEWEST and self.topology.is_ac_coupled and self.topology.battery_inverter.power:
            of_battery = _few_between(fewest.battery_inverters.count, self._most_useful_of_battery(design, fewest))
        # The counts that the sizing came to need no second sizing.
        self._systems.setdefault(self._sharing(design.with_inverters(inverters[0], of_battery[0])), fewest)
        systems = {counts: self._system(design.with_inverters(*counts)) for counts in product(inverters, of_battery)}
        return [(*counts, self._fault(system) or system) for counts, system in systems.items()]

    def _sharing(self, design: Design) -> Design:
        """The design whose system serves for this one too.

        The other parts seldom depend on the size of the bank, so one string of it stands for any. So does one generator
        where a battery carries the peak, and one array where no roof shapes its strings. Off the grid a turbine needs
        no inverter of its own, so one stands for any count, and beside modules for none too.
        """
        topology = self.topology
        array, modules, batteries, turbines, generators, inverters, battery_inverters, _ = design
        if not self.site.roof:
            array = 0
        if not topology.on_grid:
            turbines = self._one_turbine if modules else min(turbines, 1)
        if batteries:
            generators = min(generators, 1)
        if not topology.is_ac_coupled or topology.battery_inverter.power:
            batteries = min(batteries, topology.bus.batteries_in_series)
        strategy = self.space.strategies[0]
        return Design(array, modules, batteries, turbines, generators, inverters, battery_inverters, strategy)

    def _system(self, design: Design) -> Built:
        key = self._sharing(design)
        if key not in self._systems:
            self._systems[key] = self._built(key)
        return self._systems[key]

    def _built(self, design: Design) -> Built:
        placed = self.space.arrays[design.array].placed(design.modules) if design.modules else None
        if design.modules and placed is None:
            return "That count of modules makes no whole strings."
        site = changed(self.site, self._counts(design))
        topology = self.topology.with_parts_of(site)
        window = topology.string_window(design.modules, placed.holds) if placed else None
        sunlight = Sunlight(self.space.arrays[design.array].sunlight.facings if placed else (), kwh_per_kwp=_ANY_YIELD)
        if (asked := self._requirements.get(sunlight)) is None:
            asked = self._requirements[sunlight] = requirement_of(site, topology, sunlight, is_shown=False)
        lengths = window.lengths if window else None
        sizing = size_system(site, topology, sunlight, modules=design.modules, lengths=lengths, asked=asked)
        return build_system(site, topology, sizing, window, groups=placed.groups if placed else [])

    def _most_useful_inverters(self, fewest: System) -> int:
        """Enough that the array is not clipped on the grid, and that the busiest hour is carried off it."""
        topology = self.topology
        if topology.has_microinverters or not fewest.inverters.count:
            return fewest.inverters.count
        useful_w = 1000 * fewest.kwp / _UNCLIPPED_DC_AC_RATIO
        if topology.array_feeds_battery_bus and not topology.on_grid:
            useful_w = self.peak_va
        return math.ceil(useful_w / (topology.inverter.power or math.inf) - _SLACK)

    def _most_useful_of_battery(self, design: Design, fewest: System) -> int:
        """Enough for the busiest hour; on the grid, no more than the bank can feed."""
        useful_w = self.peak_va if fewest.battery_inverters.count else 0
        if self.topology.on_grid:
            bank_w = 1000 * design.batteries * self._battery.kwh * self._battery.discharge_rate
            useful_w = min(max(useful_w, fewest.inverters_w), bank_w)
        return math.ceil(useful_w / (self.topology.battery_inverter.power or math.inf) - _SLACK)

    def _plain_fault(self, design: Design) -> str | None:
        site, topology = self.site, self.topology
        has_renewables = design.modules or design.turbines
        if topology.on_grid:
            if design.modules and not design.batteries and topology.has_controllers:
                return "Charge controllers need a battery."
            return None if design.kind else "It has no parts."
        if not (has_renewables or design.generators):
            return "It has no source."
        if has_renewables and not design.batteries:
            return "Off the grid, modules and turbines need a battery."
        generators_w = 1000 * design.generators * plant.generator_kw(site)
        if not design.batteries and generators_w < self.peak_va:
            return f"The generators cannot carry the peak load of {self.peak_va:,.0f} VA."
        bank_w = 1000 * design.batteries * self._battery.kwh * self._battery.discharge_rate
        peak_w = self.peak_va * (site.load.power_factor if site.load else 1)
        if bank_w * topology.battery_inverter.efficiency + generators_w < peak_w:
            return f"At battery.discharge_rate the bank cannot carry the peak load of {peak_w:,.0f} W."
        return None

    def _fault(self, system: Built) -> str | None:
        if isinstance(system, str):
            return system
        if system.batteries and not self.topology.on_grid and (fault := self._load_fault(system)):
            return fault
        if error := next((finding for finding in system.findings if finding.severity == "error"), None):
            return f"{error.message} {error.remedy}".strip()
        if system.idle_devices:
            return "An inverter would stand idle, with no string and no share of the load."
        return None

    def _load_fault(self, system: System) -> str | None:
        need = system.sizing.battery_inverters if self.topology.is_ac_coupled else system.sizing.inverters
        if system.battery_inverters_w < self.peak_va * (1 - _SLACK):
            return f"The inverters cannot carry the peak load of {self.peak_va:,.0f} VA."
        if system.battery_inverters_w < need.least_va * (1 - _SLACK):
            return "The inverters cannot start the largest motor while the rest of the load runs."
        return None


def _few_between(fewest: int, most: int) -> list[int]:
    span = max(most - fewest, 0)
    return sorted({round(fewest + span * step / (_COUNTS_TRIED - 1)) for step in range(_COUNTS_TRIED)})
