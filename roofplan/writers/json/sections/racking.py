"""The `rails`, `fixings`, `racking` and `wind_zones` sections."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from roofplan.layout.result import Layout, RoofLayout
from roofplan.layout.shapes import polygons
from roofplan.layout.wind.result import ZONES
from roofplan.racking.result import PlaneRacking, Racking, Rails, Stations

_PLACES = 4


def racking_sections(layout: Layout, racking: Racking | None) -> dict[str, Any]:
    sections: dict[str, Any] = {}
    if any(roof.wind for roof in layout.roofs):
        sections["wind_zones"] = [zone for roof in layout.as_worked().roofs for zone in _zones(roof)]
    if racking is None:
        return sections
    rails: list[dict[str, Any]] = []
    fixings: list[dict[str, Any]] = []
    for plane in racking.planes:
        for layer in plane.layers:
            if layer.is_on_roof:
                fixings += _fixings(plane, layer, first_id=len(rails) + 1)
            rails += _rails(plane, layer, first_id=len(rails) + 1)
    return sections | {"racking": _summary(racking), "rails": rails, "fixings": fixings}


def _zones(roof: RoofLayout) -> Iterator[dict[str, Any]]:
    for name, shape in (("edge", roof.wind.edge), ("corner", roof.wind.corner)) if roof.wind else ():
        for part in polygons(shape):
            rings = [roof.plane.lift(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(part)]
            outline, *holes = (ring.round(_PLACES).tolist() for ring in rings)
            yield {"roof": roof.name, "zone": name, "outline": outline, "holes": holes}


def _rails(plane: PlaneRacking, rails: Rails, first_id: int) -> list[dict[str, Any]]:
    def from_start(*groups: Stations) -> list[list[float]]:
        rail = np.concatenate([np.zeros(0, np.int64), *(group.rail for group in groups)])
        along = np.concatenate([np.zeros(0), *(group.along for group in groups)])
        order = np.lexsort([along, rail])
        metres = (along - rails.start[rail]) * rails.stretch[rail]
        return Stations(rail[order], metres[order].round(_PLACES) + 0.0).by_rail(len(rails))

    ends = rails.on_rail(rails.ends).round(_PLACES).reshape(-1, 2, 3) + 0.0
    columns = {
        "start": ends[:, 0].tolist(),
        "end": ends[:, 1].tolist(),
        "length_m": ((rails.end - rails.start) * rails.stretch).round(_PLACES).tolist(),
        "supports_m": from_start(rails.supports),
        "splices_m": from_start(rails.splices),
        "mid_clamps_m": from_start(*(clamps for kind, clamps in rails.clamps.items() if kind == "mid")),
        "end_clamps_m": from_start(*(clamps for kind, clamps in rails.clamps.items() if kind != "mid")),
    }
    return [
        {"id": number, "roof": plane.roof.name, "kind": rails.kind, **dict(zip(columns, values, strict=True))}
        for number, values in enumerate(zip(*columns.values(), strict=True), first_id)
    ]


def _fixings(plane: PlaneRacking, rails: Rails, first_id: int) -> list[dict[str, Any]]:
    supports = rails.supports
    roof = plane.roof
    base = "ballast" if plane.is_ballasted else plane.members.name if plane.members else "deck"
    bases = np.full(len(supports), base, object)
    bases[supports.is_stray] = None
    bases[supports.needs_blocking & roof.framing.blocking] = "blocking"
    listed = zip(
        (rails.on_roof(supports).round(_PLACES) + 0.0).tolist(),
        supports.zone.tolist(),
        (supports.rail + first_id).tolist(),
        plane.support_names(rails),
        bases.tolist(),
        strict=True,
    )
    return [
        {
            "roof": roof.name,
            "position": position,
            "wind_zone": ZONES[zone] if roof.wind else None,
            "rail": rail,
            "kind": kind,
            "on": stands_on,
        }
        for position, zone, rail, kind, stands_on in listed
    ]


def _summary(racking: Racking) -> dict[str, Any]:
    return {
        "roofs": [_plane(plane) for plane in racking.planes],
        "cut_list": [
            {
                "section": section,
                "stock_m": round(bar.stock, _PLACES),
                "count": bar.count,
                "pieces_m": [piece / 1000 for piece in bar.pieces_mm],
            }
            for section, bars in racking.bars.items()
            for bar in bars
        ],
    }


def _plane(plane: PlaneRacking) -> dict[str, Any]:
    limits = plane.layers[0].limits
    zones = ZONES if plane.roof.wind else ZONES[:1]
    return {
        "roof": plane.roof.name,
        "framing": f"{plane.members.name}s" if plane.members else None,
        "spacing_m": plane.members and round(plane.members.spacing, _PLACES),
        "ballasted": plane.is_ballasted,
        "zones": {
            name: {
                "module_count": int((plane.module_zones == zone).sum()),
                "span_m": round(limits.spans[zone], _PLACES),
                "overhang_m": round(limits.overhangs[zone], _PLACES),
                "ballast_kg": plane.roof.zone_ballasts[zone],
            }
            for zone, name in enumerate(zones)
        },
    }
