"""The compiled loop that finds each string's best current when its substrings are unevenly lit."""

import numpy as np

from roofplan.energy.compiled import compiled, step
from roofplan.energy.pv.light import DIRECT, GROUND, HORIZON, SKY
from roofplan.energy.shade.kernel import FULL, Bytes
from roofplan.layout.modules import Ints
from roofplan.site.frame import Floats

# A substring carries this much more than its own best current before its bypass diode takes over.
_ISC_OVER_IMP = 1.06
_NEXT_LEVEL = 1.02  # the search for the best current skips irradiances closer together than this factor
_LEAST, _MOST, _MEAN = range(3)  # the rows of `beam` and `extremes`


@compiled(error_model="numpy")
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
    # Column 0 of `direct` is the whole module, which linear shade takes as its one substring.
    first, substrings = (0, 1) if is_linear else (1, direct.shape[2] - 1)
    count = len(modules)
    hours = len(suns)
    diffuse = np.empty((count, hours))
    module_kw = np.empty((count, hours))
    extremes = np.empty((2, hours))
    beam = np.empty((3, direct.shape[1]))
    for hour in range(hours):
        extremes[_LEAST, hour], extremes[_MOST, hour] = np.inf, 0.0
    for place in range(count):
        module = modules[place]
        plane = plane_of[modules[place]]
        _beam_shares(direct[module], first, substrings, beam)
        sky, horizon, ground = open_view[module, SKY], open_view[module, HORIZON], open_view[module, GROUND]
        for hour in range(hours):
            diffuse_w_m2 = light[plane, SKY, hour] * sky + light[plane, HORIZON, hour] * horizon
            diffuse_w_m2 += light[plane, GROUND, hour] * ground
            sun = suns[hour]
            direct_w_m2 = light[plane, DIRECT, hour]
            diffuse[place, hour] = diffuse_w_m2
            module_kw[place, hour] = (diffuse_w_m2 + direct_w_m2 * beam[_MEAN, sun]) * gain[plane, hour]
            extremes[_LEAST, hour] = min(extremes[_LEAST, hour], diffuse_w_m2 + direct_w_m2 * beam[_LEAST, sun])
            extremes[_MOST, hour] = max(extremes[_MOST, hour], diffuse_w_m2 + direct_w_m2 * beam[_MOST, sun])
    lit = np.empty(count * substrings)
    kw_per_w_m2 = np.empty(count * substrings)
    for hour in range(hours):
        # In most hours no substring holds another back, and each gives what it would alone.
        if is_linear or extremes[_MOST, hour] <= extremes[_LEAST, hour] * _ISC_OVER_IMP:
            continue
        for place in range(count):
            module = modules[place]
            plane = plane_of[modules[place]]
            for substring in range(substrings):
                passed = 1 - direct[module, suns[hour], first + substring] * (1 / FULL)
                lit[place * substrings + substring] = diffuse[place, hour] + light[plane, DIRECT, hour] * passed
                kw_per_w_m2[place * substrings + substring] = gain[plane, hour]
        dimmest = _dimmest_working(lit, kw_per_w_m2, extremes[_LEAST, hour])
        for place in range(count):
            power = 0.0
            for k in range(place * substrings, (place + 1) * substrings):
                if lit[k] >= dimmest:
                    power += min(lit[k], dimmest * _ISC_OVER_IMP) * kw_per_w_m2[k]
            module_kw[place, hour] = power / substrings
    for place in range(count):
        energy = 0.0
        for hour in range(hours):
            hourly[hour] += module_kw[place, hour]
            energy += module_kw[place, hour]
        by_module[modules[place]] += energy


@step()
def _beam_shares(direct: Bytes, first: int, substrings: int, shares: Floats) -> None:
    """For each sun, the least, the most and the mean share of the beam that one module's substrings get."""
    for sun in range(len(direct)):
        least = 1.0
        most = 0.0
        total = 0.0
        for substring in range(first, first + substrings):
            passed = 1 - direct[sun, substring] * (1 / FULL)
            least = min(least, passed)
            most = max(most, passed)
            total += passed
        shares[_LEAST, sun], shares[_MOST, sun], shares[_MEAN, sun] = least, most, total / substrings


@step()
def _dimmest_working(lit: Floats, kw_per_w_m2: Floats, level: float) -> float:
    """The light on the dimmest substring not bypassed at the string's greatest power. `level` is the least in `lit`."""
    best_level, best_power = 0.0, -1.0
    while level < np.inf:
        power = 0.0
        working = 0.0
        brightest = 0.0
        next_level = np.inf
        for k in range(len(lit)):
            if lit[k] >= level:
                power += min(lit[k], level * _ISC_OVER_IMP) * kw_per_w_m2[k]
                working += lit[k] * kw_per_w_m2[k]
                brightest = max(brightest, lit[k])
                if lit[k] > level * _NEXT_LEVEL:
                    next_level = min(next_level, lit[k])
        if power > best_power:
            best_level, best_power = level, power
        if brightest <= level * _ISC_OVER_IMP or working <= best_power:
            break
        level = next_level
    return best_level
