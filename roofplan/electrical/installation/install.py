"""From a wired system to its installation."""

from collections.abc import Iterator, Sequence

from roofplan.electrical.equipment import Equipment
from roofplan.electrical.installation.connection import connect
from roofplan.electrical.installation.disconnects import rapid_shutdown, system_disconnect
from roofplan.electrical.installation.earthing import earthing
from roofplan.electrical.installation.job import Job
from roofplan.electrical.installation.labels import labels
from roofplan.electrical.installation.neutrals import describe_neutrals
from roofplan.electrical.installation.protective_devices import (
    fault_detectors,
    residual_current_devices,
    surge_devices,
)
from roofplan.electrical.installation.result import Installation, ToConfirm
from roofplan.electrical.result import Wiring
from roofplan.racking.result import Racking
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.prices import Priced
from roofplan.site.wording import joined
from roofplan.topology.model import Topology

_RATED_TABLES = ("inverter.", "battery_inverter.", "controller.", "power_optimiser.", "trunk.")
_SAFETY_KEYS = (
    "electrical.code", "electrical.min_temperature", "electrical.dwelling", "module.voc_coefficient",
    "module.max_series_fuse",
)  # fmt: skip
_NAMES_OF_NO_PRODUCT = "generic"


def install(
    site: Site,
    topology: Topology,
    equipment: Equipment,
    wiring: Wiring,
    racking: Racking | None,
    assumed: Sequence[Assumption],
) -> Installation:
    """`assumed` are the defaults that the strings and cables rest on."""
    job = Job(site, topology, equipment, wiring)
    job.to_confirm += (*_unnamed_parts(job), *_guessed_ratings(assumed), *_mounting(racking))
    connection = connect(job)
    disconnect = system_disconnect(job, connection)
    shutdown = rapid_shutdown(job, disconnect)
    detectors = fault_detectors(job)
    describe_neutrals(job, connection)
    earthed = earthing(job, racking)
    surge = surge_devices(job)
    rcds = residual_current_devices(job)
    _left_to_the_site(job)
    if not topology.on_grid and site.electrical.service.model_fields_set:
        message = "[electrical.service] is not used: the system is off the grid."
        job.findings.append(Finding("electrical-key-unused", "warning", message, "Remove it."))
    return Installation(
        connection=connection,
        disconnect=disconnect,
        rapid_shutdown=shutdown,
        earthing=earthed,
        surge_devices=tuple(surge),
        rcds=tuple(rcds),
        fault_detectors=detectors,
        labels=tuple(labels(job, connection, disconnect, shutdown)),
        provisions=tuple(job.provisions),
        to_confirm=tuple(sorted(job.to_confirm, key=lambda item: not item.keys)),
        findings=tuple(job.findings),
        assumptions=tuple(job.assumptions),
    )


def make_and_model(part: Priced | None) -> str | None:
    """As the site file names it."""
    return getattr(part, "name", None) or getattr(part, "part", None)


def _left_to_the_site(job: Job) -> None:
    if job.has_battery:
        job.provide("battery", "Battery", job.rules.battery_siting)
        job.confirm("Where the battery stands, and that its fuses break its short-circuit current.")
    if job.backups:
        job.confirm("Which circuits are backed up, and how neutral and earth are bonded when the grid is off.")
    job.confirm(f"The edition and local rules in force. Clauses here follow {job.rules.name}.")


def _unnamed_parts(job: Job) -> Iterator[ToConfirm]:
    equipment = job.equipment
    is_built = {
        "module": True,
        "power_optimiser": job.topology.has_power_optimisers,
        "inverter": equipment.inverters.count,
        "battery_inverter": equipment.battery_inverters.count,
        "controller": equipment.controllers.count,
        "battery": equipment.batteries,
    }
    names = {table: make_and_model(getattr(job.site, table)) for table in is_built if is_built[table]}
    if unnamed := [table for table, name in names.items() if not name or name.lower().startswith(_NAMES_OF_NO_PRODUCT)]:
        text = f"The make, model and datasheet of the {joined(unnamed).replace('_', ' ')}."
        yield ToConfirm(text, tuple(f"{table}.name" for table in unnamed))


def _mounting(racking: Racking | None) -> Iterator[ToConfirm]:
    if racking is None:
        return
    if any(plane.members and not plane.members.is_located for plane in racking.planes):
        yield ToConfirm("Where the rafters or purlins lie: their places are assumed.", ("roof.framing",))
    if any(not plane.roof.racking.span for plane in racking.planes):
        yield ToConfirm("The rails' span, which is assumed, from the maker's table.", ("racking.span",))
    yield ToConfirm("That the roof bears the array, and that its fixings or ballast hold it against the wind.")


def _guessed_ratings(assumed: Sequence[Assumption]) -> Iterator[ToConfirm]:
    guesses = {each.key: each.value for each in assumed if each.key.startswith((*_RATED_TABLES, *_SAFETY_KEYS))}
    if guesses:
        text = "; ".join(
            f"{key.removeprefix('electrical.').replace('.', ' ').replace('_', ' ')}: {value}"
            for key, value in guesses.items()
        )
        yield ToConfirm(f"Figures that were assumed. {text[:1].upper()}{text[1:]}.", tuple(guesses))
