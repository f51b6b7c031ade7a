"""A wind turbine's hourly output: shear, power curve and air density, as HOMER chains them."""

import math

import numpy as np

from roofplan.site.frame import Floats
from roofplan.site.tables.parts.plant import Turbine

# The standard atmosphere.
_SEA_LEVEL_DENSITY_KG_M3 = 1.225
_SEA_LEVEL_TEMPERATURE_K = 288.15
_LAPSE_RATE_K_PER_M = 0.0065
_DENSITY_EXPONENT = 4.2559  # g / (R × lapse rate) - 1


def turbine_kw(turbine: Turbine, speed: Floats, measured_at: float, altitude: float = 0) -> Floats:
    """One turbine's output, from wind speeds in m/s measured `measured_at` metres above the ground."""
    return curve_kw(turbine, speed * turbine.shear_factor(measured_at)) * density_ratio(altitude)


def density_ratio(altitude: float) -> float:
    """Air density at `altitude` metres over that at sea level, in the standard atmosphere."""
    return (1 - _LAPSE_RATE_K_PER_M * altitude / _SEA_LEVEL_TEMPERATURE_K) ** _DENSITY_EXPONENT


def curve_kw(turbine: Turbine, speed: Floats) -> Floats:
    """Output at sea level for hub speeds in m/s. It is 0 outside the curve's range."""
    if turbine.power_curve:
        speeds, watts = np.transpose(turbine.power_curve)
        return np.interp(speed, speeds, watts, left=0, right=0) / 1000
    if turbine.rotor_diameter:
        swept_m2 = math.pi * turbine.rotor_diameter**2 / 4
        per_speed_cubed = _SEA_LEVEL_DENSITY_KG_M3 / 2 * turbine.power_coefficient * swept_m2
        rated_w = turbine.power or per_speed_cubed * turbine.rated_speed**3
        watts = np.minimum(per_speed_cubed * speed**3, rated_w)
    else:
        rising = (speed**3 - turbine.cut_in_speed**3) / (turbine.rated_speed**3 - turbine.cut_in_speed**3)
        watts = (turbine.power or 0) * np.minimum(rising, 1)
    return np.where((speed >= turbine.cut_in_speed) & (speed <= turbine.cut_out_speed), watts, 0) / 1000


def curve_keys(turbine: Turbine) -> tuple[str, ...]:
    """The keys that shape this turbine's output."""
    site_keys = ("hub_height", "roughness" if turbine.roughness else "shear_exponent")
    if turbine.power_curve:
        return site_keys
    rotor = ("power_coefficient",) if turbine.rotor_diameter else ()
    rated = () if turbine.rotor_diameter and turbine.power else ("rated_speed",)
    return (*site_keys, "cut_in_speed", *rotor, *rated)
