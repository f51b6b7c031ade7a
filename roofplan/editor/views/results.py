"""What follows a layout: strings, yearly light, yield and money."""

from typing import Any

from roofplan.editor.page import Page
from roofplan.editor.views.layout import verdict_view
from roofplan.layout.result import Layout
from roofplan.plan import Plan
from roofplan.site.wording import counted
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.light_scale import LightScale
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.tables.bills import payback_range

_BOXES = ("combiner", "junction-box")


def results_view(plan: Plan, page: Page) -> dict[str, Any]:
    layout = plan.layout if plan.layout and plan.layout.module_count else None
    remedies = plan.feasibility.remedies if plan.feasibility else ()
    return {
        "figures": {"yield": _yield(plan), "payback": _payback(plan)},
        "remedies": [f"{remedy.change} ({remedy.keys_text}): {remedy.capacity:,} fit" for remedy in remedies],
        "wiring": _wiring(PlanGeometry.of(plan), page) if layout else None,
        "light": _light(layout) if layout and layout.light.received.any() else None,
    } | verdict_view(plan, page)


def _yield(plan: Plan) -> dict[str, str]:
    if production := plan.production:
        return {"value": f"{production.ac_kwh:,.0f}", "note": f"{production.kwh_per_kwp:,.0f} kWh/kWp"}
    return {"value": "–", "note": "needs the weather" if plan.module_count else ""}


def _payback(plan: Plan) -> dict[str, str]:
    cost = plan.cost
    if not (cost and cost.capital):
        return {"value": "–", "note": "needs prices" if plan.module_count else ""}
    note = cost.currency.total(cost.capital)
    if cost.unpriced:
        note += f", without {counted(len(cost.unpriced), 'unpriced item')}"
    if not cost.returns:
        return {"value": "–", "note": f"{note}; needs a tariff"}
    if cost.payback_years is None:
        return {"value": "never", "note": note}
    return {"value": f"{cost.payback_years:.1f}", "note": f"{payback_range(cost)}\n{note}"}


def _wiring(geometry: PlanGeometry, page: Page) -> dict[str, Any] | None:
    if (wiring := geometry.wiring) is None:
        return None
    strings = zip(wiring.strings, geometry.string_paths, geometry.string_colours, strict=True)
    return {
        "strings": [
            {
                "id": string.id,
                "modules": string.modules.tolist(),
                "line": page.listed(line[:, :2]),
                "colour": pens.STRINGS[colour].colour,
                "tint": pens.STRING_MODULES[colour].fill,
                "feeds": f"{string.device}, input {string.input}",
            }
            for string, line, colour in strings
        ],
        "has_microinverters": geometry.has_microinverters,
        "cables": [
            page.listed(route[:, :2])
            for cable in wiring.cables
            for route in (cable.route, cable.return_route)
            if route is not None
        ],
        "devices": [
            {"id": device.id, "point": page.listed(device.position[:2]), "is_box": device.kind in _BOXES}
            for device in wiring.devices
            if not (geometry.has_microinverters and device.kind == "inverter")
        ],
    }


def _light(layout: Layout) -> dict[str, Any]:
    scale = LightScale.of_layout(layout)
    return {
        "title": scale.title,
        "edges": scale.edges.tolist(),
        "colours": scale.colours,
        "steps": scale.steps.tolist(),
        "shade_loss": layout.light.shade_loss.round(3).tolist(),
    }
