"""The compiled loop that finds each string's best current when its substrings are unevenly lit."""

import numpy as np
from numba import njit

from roofplan.energy.light import DIRECT, GROUND, HORIZON, SKY
from roofplan.energy.shade_kernel import FULL, Bytes
from roofplan.layout.result import Ints
from roofplan.site.frame import Floats

# A substring carries this much more than its own best current before its diode takes over: Isc / Imp.
_HEADROOM = 1.06
_NEXT_LEVEL = 1.02


@njit(cache=True)
def add_string(
    modules: Ints,
    plane_of: Ints,
    light: Floats,
    gain: Floats,
    suns: Ints,
    direct: Bytes,
    open_view: Floats,
    is_linear: bool,
    hourly: Floats,
    by_module: Floats,
) -> None:
    """Add one string's power, kW, to `hourly`, and each of its modules' energy, kWh, to `by_module`.

    `light` (planes, 4, hours) is in W/m², and `gain` (planes, hours) is a module's kW for each W/m².
    With `is_linear`, shade costs only the light that it takes.
    """
    each = 1 if is_linear else direct.shape[2] - 1
    lit, worth = np.empty(len(modules) * each), np.empty(len(modules) * each)
    for hour in range(len(suns)):
        for place in range(len(modules)):
            module = modules[place]
            plane = plane_of[module]
            diffuse = 0.0
            for part in (SKY, HORIZON, GROUND):
                diffuse += light[plane, part, hour] * open_view[module, part]
            for substring in range(each):
                lost = direct[module, suns[hour], 0 if is_linear else 1 + substring] * (1 / FULL)
                lit[place * each + substring] = diffuse + light[plane, DIRECT, hour] * (1 - lost)
                worth[place * each + substring] = gain[plane, hour]
        dimmest = 0.0 if is_linear else _dimmest_working(lit, worth)
        limit = np.inf if is_linear else dimmest * _HEADROOM
        for place in range(len(modules)):
            power = 0.0
            for k in range(place * each, (place + 1) * each):
                if lit[k] >= dimmest:
                    power += min(lit[k], limit) * worth[k]
            hourly[hour] += power / each
            by_module[modules[place]] += power / each


@njit(cache=True, inline="always")
def _dimmest_working(lit: Floats, worth: Floats) -> float:
    """The light on the dimmest substring that is not bypassed, at the string's greatest power."""
    level, best_level, best_power = np.inf, 0.0, -1.0
    for value in lit:
        level = min(level, value)
    while level < np.inf:
        power, working, brightest, next_level = 0.0, 0.0, 0.0, np.inf
        for k in range(len(lit)):
            if lit[k] >= level:
                power += min(lit[k], level * _HEADROOM) * worth[k]
                working += lit[k] * worth[k]
                brightest = max(brightest, lit[k])
                if lit[k] > level * _NEXT_LEVEL:
                    next_level = min(next_level, lit[k])
        if power > best_power:
            best_level, best_power = level, power
        if brightest <= level * _HEADROOM or working <= best_power:
            break
        level = next_level
    return best_level
