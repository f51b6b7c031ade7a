"""A sizing brought into line with its wiring."""

from collections import Counter
from dataclasses import replace

from roofplan.electrical.result import Wiring
from roofplan.site.findings import Assumption
from roofplan.site.model import Site
from roofplan.sizing.result import Sizing, Step


def as_wired(site: Site, sizing: Sizing, wiring: Wiring | None) -> Sizing:
    """`sizing` with the inverters and controllers that the strings take, which may be more, and smaller, than sized.

    A count that the site gives stands, and `controllers` stays the method's count.
    """
    if wiring is None:
        return sizing
    count, inverter = wiring.count("inverter"), wiring.inverter
    if count and inverter and not (site.inverter and site.inverter.count is not None):
        sizing = _noted(sizing, "inverters", count, sizing.inverters, "inverter.power", inverter.power)
        sizing = replace(sizing, inverters=count, inverter_power=inverter.power)
    count, controller = wiring.count("controller"), wiring.controller
    if not (count and controller):
        return sizing
    sizing = _with_wired_strings(sizing, wiring)
    if site.controller and site.controller.count is not None:
        return sizing
    if count != sizing.controllers_built:  # the wiring then says how many are built, and why
        sizing = _without(sizing, "controllers-whole-strings")
    sizing = _noted(sizing, "controllers", count, sizing.controllers_built, "controller.current", controller.current)
    return replace(sizing, controllers_built=count, controller_current=controller.current)


def _with_wired_strings(sizing: Sizing, wiring: Wiring) -> Sizing:
    """Strings on controllers may be longer than the method's, and the wiring reports its own leftover modules."""
    return replace(
        _without(sizing, "module-strings"),
        modules_in_series=max(len(string.modules) for string in wiring.strings),
        strings_per_controller=max(Counter(string.device for string in wiring.strings).values()),
    )


def _without(sizing: Sizing, code: str) -> Sizing:
    return replace(sizing, findings=tuple(finding for finding in sizing.findings if finding.code != code))


def _noted(sizing: Sizing, name: str, wired: int, sized: int, key: str, rating: float | None) -> Sizing:
    """With a step for a count that changed, and the wired rating in place of the one assumed."""
    step = (Step(f"{name} wired", "what the strings take", "", wired, ""),) if wired != sized else ()
    assumptions = (Assumption(key, f"{rating:g}") if item.key == key else item for item in sizing.assumptions)
    return replace(sizing, steps=sizing.steps + step, assumptions=tuple(assumptions))
