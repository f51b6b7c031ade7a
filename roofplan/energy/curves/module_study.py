"""All that `roofplan module` works out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from roofplan.energy.curves.diode import (
    Datasheet,
    Diode,
    IVCurve,
    check_coefficients,
    curves_of,
    datasheet_of,
    fit_diode,
)
from roofplan.energy.curves.performance import Performance, judge_readings
from roofplan.site.findings import Assumption, Finding
from roofplan.site.model import Site
from roofplan.site.readings import Readings
from roofplan.site.tables.parts.module import STC_IRRADIANCE_W_M2, STC_TEMPERATURE_C, Module


@dataclass(frozen=True, eq=False)
class ModuleStudy:
    module: Module
    sheet: Datasheet
    diode: Diode
    """Of one module, at standard test conditions."""
    series: int
    parallel: int
    curves: tuple[IVCurve, ...]
    """Of the whole array, at every pair of irradiance and temperature."""
    performance: Performance | None

    @property
    def efficiency(self) -> float | None:
        """At standard test conditions. None when the module's size is not known."""
        if not (self.module.is_generic or "length" in self.module.model_fields_set):
            return None
        return self.sheet.power / STC_IRRADIANCE_W_M2 / self.module.area

    @property
    def by_irradiance(self) -> list[IVCurve]:
        """The curves at the temperature nearest 25 °C."""
        nearest = min((curve.temperature for curve in self.curves), key=lambda value: abs(value - STC_TEMPERATURE_C))
        return [curve for curve in self.curves if curve.temperature == nearest]

    @property
    def by_temperature(self) -> list[IVCurve]:
        """The curves at the irradiance nearest 1000 W/m²."""
        nearest = min((curve.irradiance for curve in self.curves), key=lambda value: abs(value - STC_IRRADIANCE_W_M2))
        return [curve for curve in self.curves if curve.irradiance == nearest]

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return (
            *self.sheet.findings,
            *check_coefficients(self.sheet),
            *(self.performance.findings if self.performance else ()),
        )

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        return (*self.sheet.assumptions, *(self.performance.assumptions if self.performance else ()))


def study_module(
    site: Site,
    irradiances: Sequence[float],
    temperatures: Sequence[float],
    *,
    series: int = 1,
    parallel: int = 1,
    readings: Readings | None = None,
) -> ModuleStudy:
    sheet = datasheet_of(site)
    conditions = list(product(sorted(set(irradiances)), sorted(set(temperatures))))
    curves = curves_of(sheet, conditions, series=series, parallel=parallel)
    performance = judge_readings(readings, site.module, sheet, series=series, parallel=parallel) if readings else None
    return ModuleStudy(
        module=site.module,
        sheet=sheet,
        diode=fit_diode(sheet),
        series=series,
        parallel=parallel,
        curves=curves,
        performance=performance,
    )
