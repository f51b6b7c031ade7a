"""plan.json: the whole plan as plain data."""

from pathlib import Path
from typing import Any

from roofplan.plan import Plan
from roofplan.writers.json.notes import json_text, notes_sections
from roofplan.writers.json.sections.layout import feasibility_section, layout_sections
from roofplan.writers.json.sections.racking import racking_sections

PLAN_FORMAT = 1


def plan_document(plan: Plan) -> dict[str, Any]:
    """Sections that were not computed are left out."""
    site, module = plan.site, plan.site.module
    document: dict[str, Any] = {"format": PLAN_FORMAT, "name": site.name}
    if site.note:
        document["note"] = site.note
    if site.location:
        document["location"] = {"latitude": site.location.latitude, "longitude": site.location.longitude}
    if geo := site.origin.geo:
        document["origin"] = {"latitude": geo.latitude, "longitude": geo.longitude}
        if site.location and site.location.datum_altitude is not None:
            document["origin"]["altitude_m"] = site.location.datum_altitude
    document |= {
        "module": {"name": module.name, "length_m": module.length, "width_m": module.width, "power_w": module.power},
        "module_count": plan.module_count,
        "kwp": round(plan.module_count * module.power / 1000, 4),
    }
    if plan.feasibility:
        document["feasibility"] = feasibility_section(plan.feasibility)
    if plan.layout:
        wired = plan.wiring.strings if plan.wiring else ()
        strings = {i: string.id for string in wired for i in string.modules.tolist()}
        document |= layout_sections(plan.layout, strings, plan.module_light)
        document |= racking_sections(plan.layout, plan.racking)
    return document | _system_sections(plan) | notes_sections(plan.findings, plan.assumptions)


def write_plan_json(plan: Plan, path: Path) -> None:
    path.write_text(json_text(plan_document(plan)), encoding="utf-8")


def _system_sections(plan: Plan) -> dict[str, Any]:
    if plan.system is None:
        return {}
    from roofplan.writers.json.sections.bill import bill_section
    from roofplan.writers.json.sections.cost import cost_section
    from roofplan.writers.json.sections.energy import energy_section
    from roofplan.writers.json.sections.installation import installation_section
    from roofplan.writers.json.sections.simulation import simulation_section
    from roofplan.writers.json.sections.sizing import sizing_section
    from roofplan.writers.json.sections.wiring import wiring_sections

    sections = {
        **wiring_sections(plan.system),
        "installation": plan.system.installation and installation_section(plan.system.installation),
        "sizing": sizing_section(plan.system),
        "bill": plan.bill and bill_section(plan.bill),
        "energy": plan.production and energy_section(plan.production),
        "simulation": plan.simulation and simulation_section(plan.simulation),
        "cost": plan.cost and cost_section(plan.cost),
    }
    return {name: section for name, section in sections.items() if section is not None}
