"""Performance from field readings, against the rating corrected for light and temperature."""

from dataclasses import dataclass

import numpy as np

from roofplan.energy.curves.diode import Datasheet
from roofplan.site.findings import Assumption, Finding, assumed
from roofplan.site.frame import Floats
from roofplan.site.readings import Readings
from roofplan.site.tables.parts.module import STC_IRRADIANCE_W_M2, STC_TEMPERATURE_C, Module

_NOCT_AIR_C = 20
_NOCT_IRRADIANCE_W_M2 = 800
_BRIGHT_W_M2 = 200  # Voc and Isc say little about the wiring below this
_LONG_GAP_STEPS = 3  # times the usual step between readings
_LONG_GAP_HOURS = 2
_WIRING_TOLERANCE = 0.25  # of the stated count in series or in parallel
_RATIO_LIMITS = (0.85, 1.15)  # measured over expected energy


@dataclass(frozen=True)
class Day:
    name: str
    energy: float
    """Wh."""
    expected_energy: float
    sun_hours: float
    """Irradiation, kWh/m²."""
    wh_per_wp: float
    efficiency: float | None
    """None when the module's size is not known."""

    @property
    def ratio(self) -> float | None:
        return self.energy / self.expected_energy if self.expected_energy else None


@dataclass(frozen=True, eq=False)
class Performance:
    readings: Readings
    cell_temperature: Floats
    power: Floats
    """The datasheet's fill factor × Voc × Isc, W."""
    expected_power: Floats
    area: float | None
    days: tuple[Day, ...]
    findings: tuple[Finding, ...]
    assumptions: tuple[Assumption, ...]

    @property
    def efficiencies(self) -> list[float | None]:
        pairs = zip(self.power.tolist(), self.readings.irradiance.tolist(), strict=True)
        return [power / (light * self.area) if light and self.area else None for power, light in pairs]


def judge_readings(
    readings: Readings, module: Module, sheet: Datasheet, *, series: int = 1, parallel: int = 1
) -> Performance:
    """The figures for `parallel` strings of `series` modules, measured at their common terminals."""
    given = module.model_fields_set
    count = series * parallel
    rating_w = count * (module.power if "power" in given or module.is_generic else sheet.power)
    area = count * module.area if "length" in given or module.is_generic else None
    cell_c = _cell_temperature(readings, module)
    power_w = sheet.fill_factor * readings.voc * readings.isc
    temperature_factor = 1 + module.power_coefficient * (cell_c - STC_TEMPERATURE_C)
    expected_w = rating_w * readings.irradiance / STC_IRRADIANCE_W_M2 * temperature_factor
    days = []
    findings = list(readings.findings)
    names = np.array(readings.day)
    for name in dict.fromkeys(readings.day):
        today = names == name
        spans, has_gap = _spans(readings.hour[today])
        energy_wh = float(power_w[today] @ spans)
        irradiation_wh_m2 = float(readings.irradiance[today] @ spans)
        efficiency = energy_wh / irradiation_wh_m2 / area if area and irradiation_wh_m2 else None
        days.append(
            Day(
                name,
                energy=energy_wh,
                expected_energy=float(expected_w[today] @ spans),
                sun_hours=irradiation_wh_m2 / STC_IRRADIANCE_W_M2,
                wh_per_wp=energy_wh / rating_w,
                efficiency=efficiency,
            )
        )
        if has_gap:
            message = f"The readings of {name} have a long gap, or are only one; its energy covers only the time read."
            findings.append(Finding("readings-gap", "warning", message))
    findings += _wiring_findings(readings, sheet, cell_c, series, parallel) or _ratio_findings(days)
    if area is None:
        message = "The module's size is not given, so its efficiency is left out."
        findings.append(Finding("module-size", "info", message, "Give its length and width."))
    assumptions = assumed(module, "module", "power_coefficient")
    if readings.is_air_temperature:
        assumptions += assumed(module, "module", "noct")
    return Performance(
        readings,
        cell_temperature=cell_c,
        power=power_w,
        expected_power=expected_w,
        area=area,
        days=tuple(days),
        findings=tuple(findings),
        assumptions=tuple(assumptions),
    )


def _cell_temperature(readings: Readings, module: Module) -> Floats:
    """°C. From the air's by Ross's rule: the cells stand NOCT - 20 K above it at 800 W/m², and in proportion."""
    if not readings.is_air_temperature:
        return readings.temperature
    return readings.temperature + (module.noct - _NOCT_AIR_C) * readings.irradiance / _NOCT_IRRADIANCE_W_M2


def _spans(hours: Floats) -> tuple[Floats, bool]:
    """The time that each reading stands for, h: halfway to its neighbours, so that hourly readings simply add."""
    if len(hours) == 1:
        return np.ones(1), True
    steps = np.diff(hours)
    usual = float(np.median(steps))
    is_gap = steps > max(_LONG_GAP_STEPS * usual, _LONG_GAP_HOURS)
    steps = np.where(is_gap, usual, steps)
    return (np.r_[steps[0], steps] + np.r_[steps, steps[-1]]) / 2, bool(is_gap.any())


def _wiring_findings(readings: Readings, sheet: Datasheet, cell_c: Floats, series: int, parallel: int) -> list[Finding]:
    bright = readings.irradiance > _BRIGHT_W_M2
    if not bright.any():
        return []
    voc_factor = 1 + sheet.voc_coefficient * (cell_c - STC_TEMPERATURE_C)
    in_series = np.median((readings.voc / sheet.voc / voc_factor)[bright])
    in_parallel = np.median(readings.isc[bright] / sheet.isc * STC_IRRADIANCE_W_M2 / readings.irradiance[bright])
    if max(abs(in_series / series - 1), abs(in_parallel / parallel - 1)) <= _WIRING_TOLERANCE:
        return []
    message = (
        f"The readings are those of {in_series:.1f} modules in series and {in_parallel:.1f} in parallel, "
        f"not {series} and {parallel}."
    )
    return [
        Finding(
            "readings-wiring", "warning", message, "Check --series, --parallel and the module, or look for a fault."
        )
    ]


def _ratio_findings(days: list[Day]) -> list[Finding]:
    ratio = sum(day.energy for day in days) / sum(day.expected_energy for day in days)
    if _RATIO_LIMITS[0] <= ratio <= _RATIO_LIMITS[1]:
        return []
    remedy = "Look for dirt, shade or damage." if ratio < 1 else "Check that the sensor lies in the module's plane."
    return [Finding("readings-ratio", "warning", f"The readings give {ratio:.0%} of the corrected rating.", remedy)]
