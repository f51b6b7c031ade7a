"""A module's voltages at the design temperatures."""

import math
from dataclasses import dataclass

from roofplan.codes import code_of, tables
from roofplan.site.findings import Assumption, assumed
from roofplan.site.model import Site
from roofplan.site.tables.parts.module import STC_TEMPERATURE_C

_RATING_KEYS = ("voc", "isc", "vmp", "imp")

_LEAST_HOT_VMP_SHARE = 0.1

# Up to this latitude, this cold in °C. Meant to be colder than nearly every inhabited lowland there.
_COLD_BY_LATITUDE = ((15, 0.0), (25, -5.0), (35, -20.0), (45, -35.0), (90, -40.0))
# The estimate is a mean over its cell and covers nine years, so frost hollows and rare winters are colder.
_ESTIMATE_MARGIN_K = 5


@dataclass(frozen=True)
class ModuleRatings:
    """One module. Volts, amperes, watts and °C."""

    power: float
    isc: float
    imp: float
    vmp: float
    voc_cold: float
    vmp_cold: float
    vmp_hot: float
    min_temperature: float
    assumptions: tuple[Assumption, ...]


def missing_for_wiring(site: Site) -> list[str]:
    """The site file keys that stringing lacks."""
    missing = [f"module.{key}" for key in _RATING_KEYS if getattr(site.module, key) is None]
    if site.electrical.min_temperature is None and site.location is None:
        missing.append("electrical.min_temperature")
    return missing


def module_ratings(site: Site) -> ModuleRatings:
    """V(T) = V (1 + β (T − 25)), with T in °C and β per kelvin. Vmp's β is that of power less that of current."""
    module = site.module
    settings = site.electrical
    voc, isc, vmp, imp = (getattr(module, key) for key in _RATING_KEYS)
    notes = assumed(settings, "electrical", "max_cell_temperature")
    if not module.is_generic:
        notes += assumed(module, "module", "power_coefficient")
    cold = settings.min_temperature
    if cold is None and (climate := site.climate):
        cold = float(math.floor(climate.lowest_c - _ESTIMATE_MARGIN_K))
        basis = f"the estimate's lowest, less {_ESTIMATE_MARGIN_K} K"
        notes.append(Assumption("electrical.min_temperature", f"{cold:g} °C ({basis})"))
    elif cold is None:
        cold = default_min_temperature(site.latitude)
        notes.append(Assumption("electrical.min_temperature", f"{cold:g} °C (a guess by latitude)"))
    voc_factor = tables.cold_voltage_factor(cold)
    if module.voc_coefficient and settings.cold_voltage == "coefficient":
        # Voc always rises in the cold, whichever sign was typed.
        voc_factor = 1 + abs(module.voc_coefficient) * (STC_TEMPERATURE_C - cold)
    elif settings.cold_voltage == "coefficient":
        voc_factor = code_of(settings).voc_factor_without_coefficient(cold)
        notes.append(Assumption("module.voc_coefficient", f"unknown, so cold Voc is {voc_factor:g} × Voc"))
    vmp_fall_per_k = abs(module.power_coefficient) + abs(module.isc_coefficient)
    vmp_cold = min(vmp * (1 + vmp_fall_per_k * (STC_TEMPERATURE_C - cold)), voc * voc_factor)
    vmp_hot = vmp * max(1 - vmp_fall_per_k * (settings.max_cell_temperature - STC_TEMPERATURE_C), _LEAST_HOT_VMP_SHARE)
    return ModuleRatings(
        power=module.power,
        isc=isc,
        imp=imp,
        vmp=vmp,
        voc_cold=voc * voc_factor,
        vmp_cold=vmp_cold,
        vmp_hot=vmp_hot,
        min_temperature=cold,
        assumptions=tuple(notes),
    )


def default_min_temperature(latitude: float) -> float:
    return next(cold for limit, cold in _COLD_BY_LATITUDE if abs(latitude) <= limit)
