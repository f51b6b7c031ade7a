"""Findings about cables. They come from the result, so given and computed designs are judged alike."""

import math
from collections.abc import Iterator, Sequence

from roofplan.electrical.cables.protection import is_available
from roofplan.electrical.cables.sizing import CableRun, choose_cable
from roofplan.electrical.result import Cable
from roofplan.site.findings import Finding, Severity

_LARGEST_IN_A_CONNECTOR_MM2 = 10


def cable_findings(
    names: Sequence[str], runs: Sequence[CableRun], *, severity: Severity = "error", ids: Sequence[str] = ()
) -> Iterator[Finding]:
    """One finding for each kind of fault in each kind of cable, about the worst case. Routed cables have `ids`."""
    places = {name: ids[index : index + 1] for index, name in enumerate(names)}
    for kind in dict.fromkeys(run.duty.kind for run in runs):
        named = [(name, run) for name, run in zip(names, runs, strict=True) if run.duty.kind == kind]
        if exposed := [(name, run.duty) for name, run in named if (run.duty.fuse or math.inf) < run.duty.current]:
            name, duty = exposed[0]
            message = f"{name} works at {duty.current:,.1f} A, which blows its {duty.fuse:g} A fuse."
            yield Finding("fuse-too-small", severity, message, "Fit a larger fuse.").at(*places[name])
        if hot := [(name, run) for name, run in named if not run.carries]:
            name, run = min(hot, key=lambda pair: pair[1].ampacity / pair[1].duty.design_current)
            message = f"{name} ({run.name}) carries {run.ampacity:,.1f} A as laid, {_needs(run)}.{_others(hot)}"
            yield Finding("cable-ampacity", severity, message, _cable_remedy(run)).at(*places[name])
        if weak := [(name, run) for name, run in named if not run.holds_voltage]:
            name, run = max(weak, key=lambda pair: pair[1].drop / pair[1].duty.drop_limit)
            message = (
                f"{name} ({run.name}) drops {100 * run.drop:.2f} % over {run.duty.length:,.1f} m, against a limit of "
                f"{100 * run.duty.drop_limit:.3g} %.{_others(weak)}"
            )
            yield Finding("cable-drop", severity, message, _cable_remedy(run)).at(*places[name])
        bare = [(name, run) for name, run in named if run.duty.fuse and not is_available(run.duty.fuse, run.settings)]
        if bare:
            name, run = bare[0]
            message = f"{name} needs {run.duty.fuse:,.0f} A, which no fuse or breaker reaches.{_others(bare)}"
            remedy = "Raise the voltage, or share the load among smaller units."
            yield Finding("no-fuse", severity, message, remedy).at(*places[name])


def thick_string_findings(cables: Sequence[Cable]) -> Iterator[Finding]:
    strings = [cable for cable in cables if cable.kind == "string"]
    if thick := [cable for cable in strings if cable.area * cable.parallel > _LARGEST_IN_A_CONNECTOR_MM2]:
        longest = max(thick, key=lambda cable: cable.length)
        message = (
            f"{len(thick):,} of the {len(strings):,} string cables are too thick for module connectors, and must be "
            f"spliced: {longest.id} is {longest.size} and {longest.length:,.0f} m long."
        )
        remedy = "Put equipment nearer (electrical.equipment takes a list), or plan far-apart buildings one by one."
        yield Finding("string-cable-thick", "warning", message, remedy).at(longest.id)


def _needs(run: CableRun) -> str:
    duty = run.duty
    if run.ampacity >= duty.design_current:
        return f"but NEC terminal and small-conductor limits rule it out for {duty.max_current:,.1f} A"
    fused = f", behind a {duty.fuse:g} A fuse" if duty.fuse and duty.fuse > duty.max_current else ""
    return f"and has to carry {max(duty.max_current, duty.current):,.1f} A{fused}"


def _cable_remedy(run: CableRun) -> str:
    if not run.derating:
        return f"No cable is rated for air at {run.ambient:g} °C: lay it somewhere cooler."
    enough = choose_cable(run.duty, run.settings)
    if enough.passes:
        return f"Use {enough.name}."
    return "Shorten the run, raise the voltage, or allow more runs in parallel."


def _others(found: Sequence[object]) -> str:
    return f" {len(found) - 1:,} more fail likewise." if len(found) > 1 else ""
