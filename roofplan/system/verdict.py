"""The errors of the system that a layout would get, so that it is never said to fit where it could not be built."""

from functools import lru_cache

from roofplan.layout.result import Layout
from roofplan.site.findings import Notes
from roofplan.site.model import Site
from roofplan.sizing.counts import method_of, size_system
from roofplan.sizing.sun import Sunlight
from roofplan.system.build import build_system, strung_together
from roofplan.system.model import System
from roofplan.topology.model import Topology, topology_of
from roofplan.topology.tables import SystemTables
from roofplan.topology.window import StringWindow


def verdict_on(system: System) -> Notes:
    return Notes(tuple(finding for finding in system.findings if finding.severity == "error"), system.assumptions)


def follows_from_counts(site: Site, topology: Topology) -> bool:
    """Whether neither the sun nor where the modules lie can change the system, but only how many there are."""
    has_zones = len(site.electrical.equipment) > 1
    return method_of(site, topology) == "fill-roof" and not topology.has_battery and not has_zones


def verdict_from_counts(site: Site, window: StringWindow | None, layout: Layout) -> Notes:
    """For a site whose system `follows_from_counts`."""
    groups = strung_together(layout, window)[1] if window else [layout.module_count]
    return _verdict(SystemTables.of(site), window, tuple(groups))


@lru_cache(maxsize=1024)  # most buildings of a district have the count of an earlier one
def _verdict(tables: SystemTables, window: StringWindow | None, groups: tuple[int, ...]) -> Notes:
    topology = topology_of(tables.site)
    nowhere = tables.site.model_copy(update={"location": None})  # so that no one building's place can be read
    lengths = window.lengths if window else None
    sizing = size_system(nowhere, topology, Sunlight(), modules=sum(groups), lengths=lengths)
    return verdict_on(build_system(nowhere, topology, sizing, window, groups=groups))
