"""The `roofs`, `modules` and `feasibility` sections."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.feasibility import Feasibility
from roofplan.layout.modules import ModuleLight
from roofplan.layout.notes import load_per_area
from roofplan.layout.result import Layout, RoofLayout, Solid
from roofplan.site.frame import Floats
from roofplan.solar.spacing import DesignSun

_PLACES = 4
_OUTLINE_PLACES = 6
_SUN_KEYS = {
    "declination": "declination_deg",
    "hour": "solar_hour",
    "altitude": "altitude_deg",
    "azimuth": "azimuth_deg",
    "profile_angle": "profile_angle_deg",
}


def layout_sections(layout: Layout, strings: Mapping[int, str], light: ModuleLight | None = None) -> dict[str, Any]:
    """`strings` gives the string of each wired module, by its index."""
    modules = layout.modules
    names = [roof.name for roof in layout.roofs]
    counts = np.bincount(modules.roof, minlength=len(names)).tolist()
    listed = zip(modules.roof.tolist(), (modules.row + 1).tolist(), _rounded(modules.corners), strict=True)
    losses = light.shade_loss.tolist() if light else [None] * len(modules)
    return {
        "roofs": [_roof(layout, roof, count) for roof, count in zip(layout.roofs, counts, strict=True)],
        **({"neighbours": [_solid(solid) for solid in layout.neighbours]} if layout.neighbours else {}),
        "modules": [
            {
                "id": index + 1,
                "roof": names[roof],
                "row": row,
                "corners": corners,
                "string": strings.get(index),
                "shade_loss": losses[index],
            }
            for index, (roof, row, corners) in enumerate(listed)
        ],
    }


def feasibility_section(feasibility: Feasibility) -> dict[str, Any]:
    needed = feasibility.needed_area
    return {
        "fits": feasibility.fits,
        "target_modules": feasibility.target,
        "capacity_modules": feasibility.capacity,
        "position_count": feasibility.positions,
        "upper_bound_modules": feasibility.upper_bound,
        "proven_most": feasibility.proven_most,
        "margin_modules": feasibility.margin,
        "needed_area_m2": None if needed is None else round(needed, 2),
        "gross_area_m2": round(feasibility.gross_area, 2),
        "usable_area_m2": round(feasibility.usable_area, 2),
        "area_use": {f"{cause}_m2": round(area, 2) for cause, area in feasibility.area_use.items()},
        "remedies": [
            {
                "change": remedy.change,
                "layout": remedy.settings,
                "capacity_modules": remedy.capacity,
                "fits": remedy.fits,
                "mean_shade_loss": remedy.mean_shade_loss and round(remedy.mean_shade_loss, _PLACES),
            }
            for remedy in feasibility.remedies
        ],
        "module_power_needed_w": feasibility.module_power_needed,
    }


def _roof(layout: Layout, roof: RoofLayout, count: int) -> dict[str, Any]:
    rack = roof.rack
    load = load_per_area(layout, roof)
    hours = roof.shade_free_hours
    sun = rack.sun if roof.hours else None
    return {
        "name": roof.name,
        "outline": _rounded(roof.plane.lift(_ring(roof.outline.exterior)), _OUTLINE_PLACES),
        "holes": [_rounded(roof.plane.lift(_ring(hole)), _OUTLINE_PLACES) for hole in roof.outline.interiors],
        "area_m2": round(roof.area, 3),
        "slope_deg": round(roof.plane.slope, 3),
        "facing_deg": round(roof.plane.facing, 3) if roof.plane.slope else None,
        "setback_m": round(roof.setback, _PLACES),
        "parapet_m": roof.parapet,
        "mounting": rack.mounting.name,
        "orientation": rack.orientation,
        "tilt_deg": round(rack.tilt, 3),
        "azimuth_deg": round(rack.azimuth, 3),
        "modules_high": rack.modules_high,
        "pitch_m": round(rack.pitch, _PLACES),
        "shade_free_hours": hours and [int(hour) if hour == int(hour) else hour for hour in hours],
        "max_shade": roof.max_shade,
        "min_sun_altitude_deg": roof.min_sun_altitude,
        "design_sun": _design_sun(sun) if sun else None,
        "obstacles": [_solid(solid) | {"clearance_m": solid.clearance} for solid in roof.obstacles],
        "rule": roof.rule,
        "module_count": count,
        "capacity_modules": roof.capacity,
        "position_count": roof.positions,
        "upper_bound_modules": roof.upper_bound,
        "proven_most": roof.proven_most,
        "load_kg_m2": load and round(load, 2),
        "load_limit_kg_m2": roof.load_limit,
        "empty_reason": roof.reason,
    }


def _design_sun(sun: DesignSun) -> dict[str, float]:
    return {_SUN_KEYS[key]: round(value, 3) for key, value in asdict(sun).items() if key in _SUN_KEYS}


def _solid(solid: Solid) -> dict[str, Any]:
    outline = _rounded(_ring(solid.outline.exterior), _OUTLINE_PLACES)
    described = {"name": solid.name, "kind": solid.kind, "outline": outline, "top_m": round(solid.top, _PLACES)}
    if top := solid.sloping_top:
        described |= {"slope_deg": top.slope, "facing_deg": top.facing}
    return described


def _ring(ring: BaseGeometry) -> Floats:
    return shapely.get_coordinates(ring)[:-1]


def _rounded(points: Floats, places: int = _PLACES) -> list[Any]:
    return list((points.round(places) + 0.0).tolist())  # adding 0 turns −0 into 0
