"""Current-voltage curves from datasheet values, by the single-diode model."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.frame import Floats
from roofplan.site.model import Site
from roofplan.site.tables.parts.module import POWER_TOLERANCE, STC_IRRADIANCE_W_M2, STC_TEMPERATURE_C

_STC_TEMPERATURE_K = 298.15

_USUAL_VOC_COEFFICIENT_PER_K = -0.003
_STEEPEST_COEFFICIENT_PER_K = -0.008
_COEFFICIENT_TOLERANCE_PER_K = 0.0003
_COEFFICIENT_CHECK_C = 65  # the cell temperature at which the power coefficient is checked
_CURVE_POINTS = 101
_THERMAL_VOLTAGE_STEP = 0.98  # the factor by which the fit lowers it on each try
_MOST_VOC_OVER_THERMAL_VOLTAGE = 600  # exp() overflows a little above 700


@dataclass(frozen=True)
class Datasheet:
    """One module at standard test conditions, in V, A and W. Coefficients are fractions per kelvin."""

    voc: float
    isc: float
    vmp: float
    imp: float
    voc_coefficient: float
    isc_coefficient: float
    power_coefficient: float | None
    """None when it is not known, and so not imposed on the curves."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @property
    def power(self) -> float:
        return self.vmp * self.imp

    @property
    def fill_factor(self) -> float:
        return self.power / (self.voc * self.isc)


@dataclass(frozen=True)
class Diode:
    """The five parameters of the single-diode equation, in A and Ω, in the order that pvlib takes them."""

    photocurrent: float
    saturation_current: float
    series_resistance: float
    shunt_resistance: float
    thermal_voltage: float
    """The ideality factor × cells in series × kT/q, V."""

    @property
    def parameters(self) -> tuple[float, ...]:
        return tuple(vars(self).values())


@dataclass(frozen=True, eq=False)
class IVCurve:
    """A module or an array under even light."""

    irradiance: float
    """W/m²."""
    temperature: float
    """Of the cells, °C."""
    voltage: Floats
    current: Floats
    vmp: float
    imp: float

    @property
    def voc(self) -> float:
        return float(self.voltage[-1])

    @property
    def isc(self) -> float:
        return float(self.current[0])

    @property
    def power(self) -> float:
        return self.vmp * self.imp

    @property
    def fill_factor(self) -> float:
        return self.power / (self.voc * self.isc)


def datasheet_of(site: Site) -> Datasheet:
    """The module's electrical ratings, refused if they are incomplete or no solar module could have them."""
    module = site.module
    place = site.place("module")
    if not (module.voc and module.isc and module.vmp and module.imp):
        missing = [key for key in ("voc", "isc", "vmp", "imp") if getattr(module, key) is None]
        remedy = f"Give them under [module], or pass {', '.join(f'--{key}' for key in missing)}."
        raise InputError(place, f"the curves need {', '.join(missing)} from the datasheet.", remedy)
    if not (0.5 < module.vmp / module.voc < 0.95 and 0.5 < module.imp / module.isc < 0.995):
        cause = f"no module has Vmp/Voc = {module.vmp:g}/{module.voc:g} with Imp/Isc = {module.imp:g}/{module.isc:g}."
        raise InputError(place, cause, "Check the datasheet: Vmp is about 0.8 × Voc, and Imp about 0.94 × Isc.")
    for key in ("voc_coefficient", "power_coefficient"):
        value = getattr(module, key)
        if value is not None and not _STEEPEST_COEFFICIENT_PER_K <= value < 0:
            remedy = "Give a negative fraction per kelvin: -0.28 %/K is -0.0028."
            raise InputError(site.place(f"module.{key}"), f"no module has {value:g}.", remedy)
    assumptions = assumed(module, "module", "isc_coefficient")
    if module.is_generic:
        assumptions = [Assumption("module", f"a generic {module.power:g} W module")]
    if module.voc_coefficient is None:
        assumptions.append(Assumption("module.voc_coefficient", f"{_USUAL_VOC_COEFFICIENT_PER_K:g}"))
    findings = []
    power = module.vmp * module.imp
    if "power" in module.model_fields_set and abs(power / module.power - 1) > POWER_TOLERANCE:
        message = f"Vmp × Imp is {power:,.1f} W, not the rated {module.power:g} W; the curves follow Vmp and Imp."
        findings.append(Finding("module-datasheet", "warning", message, "Check these values against the datasheet."))
    is_known = module.is_generic or "power_coefficient" in module.model_fields_set
    return Datasheet(
        voc=module.voc,
        isc=module.isc,
        vmp=module.vmp,
        imp=module.imp,
        voc_coefficient=module.voc_coefficient or _USUAL_VOC_COEFFICIENT_PER_K,
        isc_coefficient=module.isc_coefficient,
        power_coefficient=module.power_coefficient if is_known else None,
        findings=tuple(findings),
        assumptions=tuple(assumptions),
    )


def fit_diode(sheet: Datasheet) -> Diode:
    """The diode whose curve passes through Isc and Voc, and has its greatest power at Vmp and Imp.

    That leaves the thermal voltage free. It starts from the temperature coefficients (Batzelis 2017) and is lowered
    until neither resistance is negative.
    """
    from pvlib.ivtools.sdm import fit_desoto_batzelis
    from scipy.optimize import brentq

    isc_a_per_k = sheet.isc_coefficient * sheet.isc
    voc_v_per_k = sheet.voc_coefficient * sheet.voc
    with np.errstate(all="ignore"):
        estimate = fit_desoto_batzelis(sheet.vmp, sheet.imp, sheet.voc, sheet.isc, isc_a_per_k, voc_v_per_k)
    thermal = float(estimate["a_ref"])
    most_ohm = 0.98 * min(sheet.voc - sheet.vmp, sheet.vmp) / sheet.imp
    while thermal > sheet.voc / _MOST_VOC_OVER_THERMAL_VOLTAGE:
        if _peak_error(0, sheet, thermal) < 0 < _peak_error(most_ohm, sheet, thermal):
            diode = _through_points(brentq(_peak_error, 0, most_ohm, args=(sheet, thermal)), sheet, thermal)
            if diode.shunt_resistance > 0 and diode.saturation_current > 0:
                return diode
        thermal *= _THERMAL_VOLTAGE_STEP
    raise InputError("module", "no single-diode curve has this Voc, Isc, Vmp and Imp.", "Check the datasheet.")


def _through_points(series_ohm: float, sheet: Datasheet, thermal: float) -> Diode:
    """With these two parameters fixed, the equation is linear in the other three."""
    currents = np.array([sheet.isc, sheet.imp, 0])
    junction = np.array([0, sheet.vmp, sheet.voc]) + currents * series_ohm
    scale = np.exp(-sheet.voc / thermal)
    terms = np.stack([np.ones(3), scale - np.exp((junction - sheet.voc) / thermal), -junction], axis=1)
    photocurrent, diode_current, conductance = np.linalg.solve(terms, currents).tolist()
    return Diode(
        photocurrent,
        saturation_current=float(diode_current * scale),
        series_resistance=series_ohm,
        shunt_resistance=1 / conductance,
        thermal_voltage=thermal,
    )


def _peak_error(series_ohm: float, sheet: Datasheet, thermal: float) -> float:
    """Zero when dP/dV is zero at the datasheet's maximum."""
    diode = _through_points(series_ohm, sheet, thermal)
    junction = sheet.vmp + sheet.imp * series_ohm
    conductance = diode.saturation_current / thermal * np.exp(junction / thermal) + 1 / diode.shunt_resistance
    return float(conductance * (sheet.vmp - sheet.imp * series_ohm) - sheet.imp)


def curves_of(
    sheet: Datasheet, conditions: Iterable[tuple[float, float]], *, series: int = 1, parallel: int = 1
) -> tuple[IVCurve, ...]:
    """A curve for each irradiance (W/m²) and cell temperature (°C), for `parallel` strings of `series` modules."""
    from pvlib.pvsystem import i_from_v, singlediode

    reference = fit_diode(sheet)
    curves = []
    for irradiance, temperature in conditions:
        warm = _at_temperature(reference, sheet, temperature)
        suns = irradiance / STC_IRRADIANCE_W_M2
        # The shunt scales as in De Soto, Klein and Beckman (2006).
        diode = replace(warm, photocurrent=warm.photocurrent * suns, shunt_resistance=warm.shunt_resistance / suns)
        points = singlediode(*diode.parameters, method="brentq")
        voltage = points["v_oc"] * np.sin(np.linspace(0, np.pi / 2, _CURVE_POINTS))  # denser round the knee
        current = np.maximum(i_from_v(voltage, *diode.parameters), 0)
        curves.append(
            IVCurve(
                irradiance,
                temperature,
                voltage=voltage * series,
                current=current * parallel,
                vmp=float(points["v_mp"]) * series,
                imp=float(points["i_mp"]) * parallel,
            )
        )
    return tuple(curves)


def check_coefficients(sheet: Datasheet) -> list[Finding]:
    """A warning when no curve can follow all three temperature coefficients."""
    if sheet.power_coefficient is None:
        return []
    (hot,) = curves_of(sheet, [(STC_IRRADIANCE_W_M2, _COEFFICIENT_CHECK_C)])
    reached = (hot.power / sheet.power - 1) / (_COEFFICIENT_CHECK_C - STC_TEMPERATURE_C)
    if abs(reached - sheet.power_coefficient) <= _COEFFICIENT_TOLERANCE_PER_K:
        return []
    message = (
        f"With these Voc and Isc coefficients the power changes by {reached:.2%} a kelvin, "
        f"not the stated {sheet.power_coefficient:.2%}."
    )
    return [Finding("module-datasheet", "warning", message, "Check all three against the datasheet.")]


def _at_temperature(reference: Diode, sheet: Datasheet, temperature: float) -> Diode:
    """The diode in full sun whose Isc, Voc and, if it is known, power follow the datasheet's coefficients."""
    from pvlib.pvsystem import max_power_point
    from scipy.optimize import brentq

    warming_k = temperature - STC_TEMPERATURE_C
    thermal = reference.thermal_voltage * (1 + warming_k / _STC_TEMPERATURE_K)
    photocurrent = reference.photocurrent * (1 + sheet.isc_coefficient * warming_k)
    voc = sheet.voc * (1 + sheet.voc_coefficient * warming_k)
    saturation = (photocurrent - voc / reference.shunt_resistance) / float(np.expm1(voc / thermal))
    diode = Diode(
        photocurrent,
        saturation_current=saturation,
        series_resistance=reference.series_resistance,
        shunt_resistance=reference.shunt_resistance,
        thermal_voltage=thermal,
    )
    if sheet.power_coefficient is None or not warming_k:
        return diode
    wanted = sheet.power * (1 + sheet.power_coefficient * warming_k)

    def surplus(series_ohm: float) -> float:
        return float(max_power_point(*replace(diode, series_resistance=series_ohm).parameters)["p_mp"]) - wanted

    most_ohm = diode.series_resistance + 0.25 * sheet.vmp / sheet.imp
    if surplus(0) <= 0:
        series_ohm = 0.0
    elif surplus(most_ohm) >= 0:
        series_ohm = most_ohm
    else:
        series_ohm = brentq(surplus, 0, most_ohm)
    return replace(diode, series_resistance=series_ohm)
