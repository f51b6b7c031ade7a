"""What the drawings say in words."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from roofplan.electrical.result import Cable, Wiring
from roofplan.layout.result import Layout, RoofLayout
from roofplan.layout.roofs.structure import LOWEST_STRUCTURE_M
from roofplan.plan import Plan
from roofplan.site.findings import worst_first
from roofplan.site.tables.drawing import Units
from roofplan.site.wording import counted
from roofplan.writers.drawing.measures import area_text, length_text

DISCLAIMER = "No structural or wind-load design is included. This design carries no approval by any authority."
UNIT_NAMES = {"metric": "metres", "imperial": "feet and inches"}


def headline(layout: Layout) -> str:
    if not layout.module_count:
        return "No modules fit"
    return f"{counted(layout.module_count, 'module')}, {round(layout.kwp, 2):,.10g} kWp"


def place_text(plan: Plan) -> str:
    if (location := plan.site.location) is None:
        return ""
    angles = [(location.latitude, "N", "S"), (location.longitude, "E", "W")]
    return ", ".join(
        f"{round(abs(angle), 4):g}° {negative if angle < 0 else positive}"
        for angle, positive, negative in angles
        if angle is not None
    )


def degrees_text(angle: float) -> str:
    return f"{round(angle, 2) + 0:g}°"


def clock_text(hour: float) -> str:
    hours, minutes = divmod(round(hour * 60), 60)
    return f"{hours:02}:{minutes:02}"


def hours_text(roof: RoofLayout) -> str:
    """The rule that set the spacing."""
    if roof.hours is None:
        return "spacing as given, not checked for shade" if roof.max_shade is None else "spacing as given"
    first, last = map(clock_text, roof.hours)
    rule = "shade-free" if roof.shade_free_hours else "rows spaced for the sun"
    return f"{rule} at {first} solar time" if first == last else f"{rule} {first} to {last} solar time"


def shade_limits(layout: Layout) -> list[str]:
    """What `max_shade` allows, and what the modules under it lose."""
    limited = [index for index, roof in enumerate(layout.roofs) if roof.max_shade is not None]
    under = np.isin(layout.modules.roof, limited)
    if not under.any():
        return []
    limits = sorted({100 * (layout.roofs[index].max_shade or 0) for index in limited})
    losses = 100 * layout.light.shade_loss[under]
    return [
        f"Shade limit {' or '.join(f'{limit:g}' for limit in limits)} % of a module's yearly light: "
        f"the mean loss is {losses.mean():.1f} %, and the worst {losses.max():.1f} %."
    ]


def rack_text(roof: RoofLayout) -> str:
    rack = roof.rack
    azimuths = rack.mounting.face_azimuths(rack.azimuth)
    facing = f" facing {' and '.join(map(degrees_text, azimuths))}" if rack.tilt else ""
    raised = ", on a raised structure" if rack.standoff >= LOWEST_STRUCTURE_M else ""
    return f"{rack.orientation}, {rack.mounting.name} at {degrees_text(rack.tilt)}{facing}{raised}"


def module_text(layout: Layout, units: Units) -> str:
    module = layout.module
    return f"{module.power:g} W, {length_text(module.length, units)} × {length_text(module.width, units)}"


def roof_area_text(layout: Layout, units: Units) -> str:
    planes = f" in {len(layout.roofs):,} planes" if len(layout.roofs) > 1 else ""
    return area_text(sum(roof.area for roof in layout.roofs), units) + planes


def rules_applied(layout: Layout) -> list[str]:
    return [f"Rule applied: {rule}." for rule in dict.fromkeys(roof.rule for roof in layout.roofs) if rule]


def remarks(plan: Plan) -> list[str]:
    """The site's own note, the rule presets applied, and any limit on shade."""
    notes = [plan.site.note] if plan.site.note else []
    return notes + ([*rules_applied(plan.layout), *shade_limits(plan.layout)] if plan.layout else [])


def faults(plan: Plan) -> list[str]:
    """What does not fit or is unsafe. A drawing that hid it could be built from."""
    is_bare = plan.layout is not None and not plan.layout.capacity
    found = worst_first(plan.findings)
    return [f.message for f in found if f.severity == "error" or (is_bare and f.code == "roof-empty")]


def range_text(values: Iterable[float], digits: int = 0) -> str:
    """The one value, or the least and the greatest."""
    ordered = sorted(values)
    return "–".join(dict.fromkeys(f"{value:,.{digits}f}" for value in (ordered[0], ordered[-1])))


def size_text(cable: Cable) -> str:
    return f"{cable.parallel} × {cable.size}" if cable.parallel > 1 else cable.size


def wiring_facts(wiring: Wiring) -> list[tuple[str, str]]:
    tightest = max(wiring.strings, key=lambda string: string.voc_cold / string.max_voltage)
    lengths = range_text(len(string.modules) for string in wiring.strings)
    kinds = Counter(device.kind for device in wiring.devices if device.kind not in ("battery", "board", "backup-board"))
    return [
        ("Array", headline(wiring.layout)),
        ("Strings", f"{len(wiring.strings):,} of {lengths} module{'' if lengths == '1' else 's'}"),
        (tightest.voltage_name, f"{tightest.voc_cold:,.0f} V, limit {tightest.max_voltage:,.0f} V"),
        ("Devices", ", ".join(counted(count, kind.replace("-", " ")) for kind, count in kinds.items())),
        ("Drop", f"{wiring.worst_drop_percent:.2f} % on the worst path"),
    ]
