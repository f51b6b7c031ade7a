"""A layout: its planes, what is kept clear, its modules and its verdict."""

from typing import Any

import shapely

from roofplan.editor.page import Page
from roofplan.editor.views.notes import finding_views
from roofplan.layout.result import RoofLayout
from roofplan.layout.shapes import spot_in
from roofplan.plan import Plan
from roofplan.writers.report.verdict import verdict_of


def layout_view(plan: Plan, page: Page) -> dict[str, Any]:
    layout = plan.layout
    assert layout
    entry_of = {roof.name: entry for roof, entry in zip(plan.site.roof, plan.site.origin.entries, strict=True)}
    obstacles = dict.fromkeys(solid for roof in layout.roofs for solid in roof.obstacles)
    return {
        "count": layout.module_count,
        "kwp": layout.kwp,
        "has_spare_room": layout.target is not None and layout.capacity > layout.module_count,
        "planes": [_plane(roof, page) | {"roof": ("roof", entry_of[roof.of_roof])} for roof in layout.roofs],
        "obstacles": [ring for solid in obstacles for ring in page.rings(solid.outline)],
        "neighbours": [ring for solid in layout.neighbours for ring in page.rings(solid.outline)],
        "modules": page.listed(layout.modules.corners[..., :2]),
        "plane_of_module": layout.modules.roof.tolist(),
    } | verdict_view(plan, page)


def verdict_view(plan: Plan, page: Page) -> dict[str, Any]:
    verdict = verdict_of(plan)
    return {
        "verdict": {"level": verdict.level, "headline": verdict.headline},
        "findings": finding_views(plan, page),
        "assumptions": [[assumption.key, assumption.value] for assumption in plan.assumptions],
    }


def _plane(roof: RoofLayout, page: Page) -> dict[str, Any]:
    def on_roof(zone: shapely.Geometry) -> list[Any]:
        return [] if shapely.is_empty(zone) else page.rings(roof.outline.intersection(zone))

    return {
        "name": roof.name,
        "rings": page.rings(roof.outline),
        "middle": page.listed(spot_in(roof.outline)),
        "fall": (page.from_site(roof.plane.normal[:2]) * page.unit_m).round(4).tolist(),
        "inside_setback": page.rings(roof.inside_setback),
        "shade": on_roof(roof.shadows),
        "walkways": on_roof(roof.walkways),
        "keep_outs": on_roof(roof.keep_outs),
        "reason": roof.reason,
        "is_on_grid": roof.is_on_grid,
    }
