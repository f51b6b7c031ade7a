"""How long a site will take, told from its size before any work starts.

The costs are CPU seconds on one core of a 2020s server. `benchmarks/duration.py` holds them against real runs.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import shapely

from roofplan.layout.mounting import mounting_for
from roofplan.layout.roofs.forms import settings_of
from roofplan.layout.roofs.surface import FLAT_SLOPE
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.roofs.roof import Roof
from roofplan.site.wording import counted
from roofplan.sizing.counts import stated_modules

_WORTH_TELLING_S = 300  # half of ten minutes, since the estimate may be out by a factor of two

# The share of a roof, seen from above, that its modules' area comes to.
_FLUSH_COVER, _RAISED_COVER = 0.55, 0.42
_OFFCUT_M = 0.25  # lost along every edge, besides the setback: most of a city model's planes hold nothing

# Seconds for each plane, and for each module.
_PACKING = (0.014, 0.000012)
_SEARCHED_AZIMUTHS = 35  # times the packing
_RACKS_ON_SLOPE = (0.02, 0.0)
_MIXED = (0.4, 0.0008)
_SHADE_LIMIT = (0.1, 0.0008)
_FEW_PLANES, _MOST_PLANES_IN_SIGHT = 60, 5000  # between these, a plane's shade costs more as the root of their number
_WIRING = (0.01, 0.0001)
_YIELD = (0.01, 0.0003)
_FILES = {
    "json": (0.001, 0.00002),
    "dxf": (0.012, 0.0001),
    "png": (0.004, 0.00002),
    "pdf": (0.012, 0.0001),
    "html": (0.01, 0.0001),
}
_OBSTACLE_S = 0.003
_REPACKINGS = 6  # for the remedies of a target that does not fit, besides the two that set a limit on shade

_REMEDIES = {
    "packing": "Lay out one building at a time with `roofplan batch`, or pick some with --feature.",
    "azimuth": 'Most of that is the search of azimuth = "best": try --azimuth roof.',
    "mixed": "Most of that is mixing orientations: try --orientation best.",
    "shade": "Most of that is measuring shade: leave out max_shade, or lay out fewer roofs at once.",
    "remedies": "Most of that is seeking room for a target that seems not to fit: ask for fewer modules.",
    "system": "Most of that is wiring and yield: try `roofplan layout` first, or split the site.",
    "files": "Most of that is drawing: pass --only json, or split the site.",
}


@dataclass(frozen=True)
class Duration:
    planes: int
    modules: int
    seconds_by_cause: dict[str, float]

    @property
    def seconds(self) -> float:
        return sum(self.seconds_by_cause.values())

    @property
    def findings(self) -> list[Finding]:
        if self.seconds < _WORTH_TELLING_S:
            return []
        minutes = self.seconds / 60
        time = counted(round(minutes), "minute") if minutes < 120 else counted(round(minutes / 60), "hour")
        size = f"about {counted(self.planes, 'roof plane')} and {counted(int(float(f'{self.modules:.2g}')), 'module')}"
        cause = max(self.seconds_by_cause, key=self.seconds_by_cause.__getitem__)
        return [Finding("slow-site", "warning", f"With {size}, this may take some {time}.", _REMEDIES[cause])]


def duration_of(site: Site, *, is_wired: bool = False, kinds: Collection[str] = ()) -> Duration:
    """Of laying out a site, of wiring and simulating it if `is_wired`, and of writing these kinds of file."""
    seconds: dict[str, float] = defaultdict(float)
    planes = sum(map(_planes_of, site.roof))
    crowding = math.sqrt(min(max(planes, _FEW_PLANES), _MOST_PLANES_IN_SIGHT) / _FEW_PLANES)
    shade_limit = _SHADE_LIMIT[0] * crowding, _SHADE_LIMIT[1]
    positions = 0.0
    is_shaded = planes > 1 or bool(site.neighbour) or any(roof.obstacle or roof.parapet for roof in site.roof)
    for roof in site.roof:
        settings = settings_of(site.layout, roof)
        is_flat = roof.slope < FLAT_SLOPE
        is_raised = mounting_for(settings.mounting, roof_is_flat=is_flat).is_raised
        cover = _RAISED_COVER if is_raised else _FLUSH_COVER
        size = _planes_of(roof), _open_area(roof) * cover / site.module.area
        positions += size[1]
        seconds["packing"] += _cost(_PACKING, *size) + _OBSTACLE_S * len(roof.obstacle)
        if is_raised and not is_flat:
            seconds["packing"] += _cost(_RACKS_ON_SLOPE, *size)
        if settings.azimuth == "best" and (is_raised or is_flat):
            seconds["azimuth"] += _SEARCHED_AZIMUTHS * _cost(_PACKING, *size)
        if settings.orientation == "mixed":
            seconds["mixed"] += _cost(_MIXED, *size)
        if settings.max_shade is not None and is_shaded:
            seconds["shade"] += _cost(shade_limit, *size)
    target = stated_modules(site) or 0
    if target > positions:
        under_limits = 2 * _cost(shade_limit, planes, positions) if is_shaded else 0
        seconds["remedies"] = _REPACKINGS * sum(seconds.values()) + under_limits
    modules = min(target or positions, positions)
    if is_wired:
        seconds["system"] += _cost(_WIRING, planes, modules)
    if site.has_sunlight:
        chooses = bool(site.load) or 0 < target < positions  # then every position is valued too
        seconds["system" if is_wired else "packing"] += _cost(_YIELD, planes, is_wired * modules + chooses * positions)
    seconds["files"] = sum(_cost(_FILES[kind], planes, modules) for kind in kinds if kind in _FILES)
    return Duration(planes, round(modules), dict(seconds))


def _open_area(roof: Roof) -> float:
    outline = shapely.Polygon(roof.outline, roof.holes)
    return max(outline.area - outline.length * (roof.setback + _OFFCUT_M), 0)


def _planes_of(roof: Roof) -> int:
    corners = len(roof.outline or ())
    main = {"hip": corners, "gable": max(corners - 2, 2), "saw-tooth": 2 * (roof.teeth or 1)}.get(roof.shape or "", 1)
    return main + 2 * len(roof.dormer)


def _cost(each: tuple[float, float], planes: int, modules: float) -> float:
    return each[0] * planes + each[1] * modules
