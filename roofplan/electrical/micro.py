"""Microinverters: strings of one, plugged into trunk cable, with a junction box and a home run for each branch."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from roofplan.electrical.equipment import BOARD, device_id, power_text
from roofplan.electrical.plant_side import PlantSide
from roofplan.electrical.result import Cable, Device, String, TrunkBranch
from roofplan.electrical.routing.routes import joined, route_length
from roofplan.electrical.stringing.chains import chain_modules
from roofplan.electrical.stringing.groups import Group
from roofplan.electrical.trunk import TrunkCable, drops_over, trunk_loss_w, usual_spacing
from roofplan.layout.modules import Ints
from roofplan.site.findings import Assumption, Finding, Progress
from roofplan.site.frame import Floats
from roofplan.topology.supply import output_current
from roofplan.topology.window import StringWindow


@dataclass(frozen=True, eq=False)
class _Unit:
    """One microinverter."""

    modules: Ints
    position: Floats


@dataclass(frozen=True, eq=False)
class _Arm:
    """A length of trunk, from its free end to the junction box."""

    units: list[_Unit]
    route: Floats
    drops: list[int]
    """After each unit. All but one of them have an unused connector."""
    spacing_m: float

    @property
    def spans_m(self) -> list[float]:
        return [count * self.spacing_m for count in self.drops]


@dataclass(frozen=True, eq=False)
class _Branch:
    roof: int
    box: Floats
    arms: list[_Arm]

    @property
    def units(self) -> int:
        return sum(len(arm.units) for arm in self.arms)


@dataclass
class MicroSide:
    plant: PlantSide
    window: StringWindow
    trunk: TrunkCable
    strings: list[String] = field(default_factory=list)
    branches: list[TrunkBranch] = field(default_factory=list)
    heads: dict[str, str] = field(default_factory=dict)
    """For each microinverter, the one at the free end of its trunk, from which that cable is said to start."""

    def wire(self, groups: list[Group], progress: Progress) -> None:
        laid = [branch for group in groups for branch in self._lay_out(group)]
        for done, branch in enumerate(laid):
            progress("Routing cables", done, len(laid))
            self._wire_branch(branch, crowd=len(laid))
        self.plant.circuits.findings += self._findings(max(map(len, groups)))

    @property
    def assumptions(self) -> Iterator[Assumption]:
        if not self.branches:
            return
        if self.trunk.stated.size is None:
            yield Assumption("trunk.size", self.branches[0].size)
        if self.trunk.stated.spacing is None:
            spacings = sorted({branch.spacing for branch in self.branches})
            yield Assumption("trunk.spacing", " or ".join(f"{spacing:g} m" for spacing in spacings))
        if "branch_current" not in self.plant.site.electrical.model_fields_set:
            yield Assumption("electrical.branch_current", f"{self.plant.site.electrical.branch_current:g}")

    def _lay_out(self, group: Group) -> Iterator[_Branch]:
        inputs = self.trunk.inverter.inputs
        layout, distances = self.plant.layout, self.plant.router(BOARD).distances
        low_left, low_right = layout.modules.corners[group.modules[0], :2]
        pitch_m = inputs * (math.dist(low_left, low_right) + layout.roofs[group.roof].rack.gap)
        spacing_m = self.trunk.stated.spacing or usual_spacing(pitch_m)
        lengths = _lengths(len(group), inputs, self.trunk.units_per_branch)
        plane = layout.roofs[group.roof].plane
        for path in chain_modules(group, lengths, distances[group.modules]):
            chain = group.modules[path]
            if distances[chain[0]] < distances[chain[-1]]:
                chain = chain[::-1]
            shares = np.split(chain, range(inputs, len(chain), inputs))
            units = [_Unit(modules, plane.lift(layout.modules.centres[modules[0]])) for modules in shares]
            yield from self._fed(group.roof, units, spacing_m)

    def _fed(self, roof: int, units: list[_Unit], spacing_m: float) -> Iterator[_Branch]:
        """At the end nearest the board; if the trunk would rise too much, at the middle; failing that, as two."""
        at_end = _Branch(roof, units[-1].position, [self._arm(roof, units, units[-1].position, spacing_m)])
        if len(units) == 1 or self._holds_voltage(at_end):
            yield at_end
            return
        far, near = units[: len(units) // 2], units[len(units) // 2 :]
        box = near[0].position
        at_middle = _Branch(roof, box, [self._arm(roof, half, box, spacing_m) for half in (far, near[::-1])])
        if self._holds_voltage(at_middle):
            yield at_middle
        else:
            yield from self._fed(roof, far, spacing_m)
            yield from self._fed(roof, near, spacing_m)

    def _arm(self, roof: int, units: list[_Unit], box: Floats, spacing_m: float) -> _Arm:
        stops = [*(unit.position for unit in units), box]
        links = [self.plant.router(BOARD).link(roof, *pair) for pair in pairwise(stops)]
        drops = [drops_over(route_length(link), spacing_m) for link in links]
        return _Arm(units, joined(*links, spurs=True), drops, spacing_m)

    def _holds_voltage(self, branch: _Branch) -> bool:
        return all(self.trunk.run(arm.spans_m, branch.units).holds_voltage for arm in branch.arms)

    def _wire_branch(self, branch: _Branch, crowd: int) -> None:
        plant, settings = self.plant, self.plant.site.electrical
        box = device_id("junction-box", len(self.branches) + 1)
        units = [[self._add_unit(unit, head=arm.units[0] is unit) for unit in arm.units] for arm in branch.arms]
        trunks = [
            self._add_trunk(arm, names[0], box, branch.units) for arm, names in zip(branch.arms, units, strict=True)
        ]
        modules = sum(len(unit.modules) for arm in branch.arms for unit in arm.units)
        rating = f"{branch.units * output_current(self.trunk.inverter):.3g} A branch"
        plant.circuits.devices.append(
            Device(box, "junction-box", branch.box, rating, modules * self.window.ratings.power)
        )
        spent = max(min(cable.drop_percent, cable.limit_percent) for cable in trunks) / 100
        route = plant.router(BOARD).route(branch.roof, branch.box)
        plant.ac_cable(
            self.trunk.inverter,
            box,
            route,
            on_roof=True,
            crowd=crowd,
            units=branch.units,
            drop_limit=settings.ac_drop - spent,
            is_branch=True,
        )
        self.branches.append(
            TrunkBranch(
                junction_box=box,
                inverters=tuple(name for names in units for name in names),
                trunks=tuple(cable.id for cable in trunks),
                home_run=plant.circuits.cables[-1].id,
                size=trunks[0].size,
                spacing=branch.arms[0].spacing_m,
                drops=sum(sum(arm.drops) for arm in branch.arms),
            )
        )

    def _add_unit(self, unit: _Unit, *, head: bool) -> str:
        ratings = self.window.ratings
        name = device_id("inverter", len(self.heads) + 1)
        self.heads[name] = name if head else next(reversed(self.heads.values()))
        label = power_text(self.trunk.inverter.power or 0)
        self.plant.circuits.devices.append(
            Device(name, "inverter", unit.position, label, len(unit.modules) * ratings.power)
        )
        for number in range(len(unit.modules)):
            self.strings.append(
                String(
                    id=f"S{len(self.strings) + 1}",
                    modules=unit.modules[number : number + 1],
                    device=name,
                    input=number + 1,
                    voc_cold=ratings.voc_cold,
                    vmp_hot=ratings.vmp_hot,
                    max_voltage=self.window.limit.volts,
                )
            )
        return name

    def _add_trunk(self, arm: _Arm, head: str, box: str, units_on_branch: int) -> Cable:
        """It is sized for the branch's breaker, which stands on the home run."""
        run = self.trunk.run(arm.spans_m, units_on_branch)
        loss_w = trunk_loss_w(run, arm.spans_m)
        self.plant.add_ac_loss(self.trunk.inverter, loss_w)
        clipped = replace(self.plant.circuits, settings=self.trunk.settings)  # the same lists
        as_bought = {"length": sum(arm.spans_m), "loss": loss_w, "fuse": None, "fuse_count": 0}
        return clipped.add(head, box, arm.route, run.duty, isolated=False, **as_bought)

    def _findings(self, largest_group: int) -> Iterator[Finding]:
        trunk = self.trunk
        each_a, limit_a = output_current(trunk.inverter), self.plant.site.electrical.branch_current
        if each_a > limit_a:
            message = f"One microinverter gives {each_a:.3g} A, over the {limit_a:g} A of electrical.branch_current."
            yield Finding("branch-current", "warning", message, "Check inverter.power, and what its trunk carries.")
        if trunk.units_per_branch < min(trunk.units_by_current, math.ceil(largest_group / trunk.inverter.inputs)):
            message = (
                f"A branch takes {trunk.units_per_branch} microinverters, not {trunk.units_by_current}: a larger "
                f"breaker would not protect its {self.branches[0].size} trunk."
            )
            yield Finding("trunk-limits-branch", "info", message, "Give trunk.size if the trunk is thicker.")


def _lengths(modules: int, inputs: int, per_branch: int) -> list[int]:
    """Modules on each branch: whole microinverters, shared evenly."""
    units = math.ceil(modules / inputs)
    branches = math.ceil(units / per_branch)
    fewest, longer = divmod(units, branches)
    lengths = [inputs * (fewest + 1)] * longer + [inputs * fewest] * (branches - longer)
    lengths[-1] -= units * inputs - modules
    return lengths
