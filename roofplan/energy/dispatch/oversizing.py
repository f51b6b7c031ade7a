"""Findings for a rule of thumb that buys twice what the simulated year needs. Importing this loads numba."""

from collections.abc import Iterator

import numpy as np

from roofplan.energy.dispatch import plant
from roofplan.energy.dispatch.kernel import LANES
from roofplan.energy.dispatch.result import Simulation
from roofplan.energy.dispatch.years import Flows
from roofplan.layout.modules import Ints
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.wording import counted
from roofplan.sizing.counts import stated_modules
from roofplan.sizing.quantities import OVERSIZED
from roofplan.system.model import System

_NEARLY_AS_MUCH = 0.95
_DUST_KWH = 1e-6
_REMEDY = "`roofplan optimise` sizes by the simulated year. The margin may be wanted for worse weather than it has."


def oversizing_findings(site: Site, system: System, year: Simulation) -> Iterator[Finding]:
    """Each part that the method counted is tried at half its count and less, with the others as they are."""
    topology = system.topology
    parts = plant.parts_of(site, system)
    if not system.batteries or year.shortage_share > site.optimise.max_shortage:
        return
    assert year.running
    operation = year.running.operation

    def years_with(**changes: object) -> Flows:
        sizes = plant.sizes_for(site, topology, parts._replace(**changes))
        return operation.totals(sizes)

    def finding(code: str, noun: str, bought: int, counts: Ints, flows: Flows) -> Iterator[Finding]:
        would_do = flows.shortage <= site.optimise.max_shortage * year.load_kwh
        # Where the grid or a generator fills the gap, a smaller part is enough only if it saves nearly as much.
        own_kwh = year.load_kwh - year.bought_kwh - year.generator_kwh
        would_do &= year.load_kwh - flows.bought - flows.generator >= own_kwh * _NEARLY_AS_MUCH
        if topology.on_grid:
            would_do &= flows.discharge >= (year.hours.discharge.sum() if year.hours else 0) * _NEARLY_AS_MUCH
        # It is a warning if the smaller part loses nothing at all.
        as_good = would_do & (flows.shortage <= year.shortage_kwh + _DUST_KWH) & (not topology.on_grid)
        if would_do.any():
            least = int((as_good if as_good.any() else would_do).argmax())
            supplies = f"supply {1 - flows.unmet[least] / year.load_kwh:.1%} of the load"
            message = (
                f"The {system.sizing.method} method buys {counted(bought, noun)}, but in the simulated year "
                f"{counts[least]:,} would {'save nearly as much' if topology.on_grid else supplies}."
            )
            yield Finding(code, "warning" if as_good.any() else "info", message, _REMEDY)

    is_bank_given = site.battery is not None and site.battery.count is not None
    if not is_bank_given and len(counts := _up_to_half(system.batteries, topology.bus.batteries_in_series)):
        yield from finding("battery-oversized", "battery", system.batteries, counts, years_with(batteries=counts))
    is_array_sized = system.sizing.modules_needed and stated_modules(site) is None and not topology.on_grid
    string = system.strings.shortest if system.strings else 1
    if is_array_sized and len(counts := _up_to_half(system.modules, string)):
        flows = years_with(array=counts / system.modules)
        yield from finding("array-oversized", "module", system.modules, counts, flows)


def _up_to_half(count: int, string: int) -> Ints:
    """As many counts of whole strings as one pass of the dispatch takes, rising."""
    most_strings = count // OVERSIZED // string
    return np.unique(np.linspace(1, most_strings, min(most_strings, LANES)).round().astype(np.int64)) * string
