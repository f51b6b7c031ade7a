"""What a design starts from: the weather, and the number of modules that the load asks for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roofplan.layout.arrange import Score, lay_out, stated_target
from roofplan.site.findings import Assumption, Finding
from roofplan.site.hours import DAYS_IN_MONTH, monthly_sums
from roofplan.site.model import Site
from roofplan.site.weather import WeatherYear
from roofplan.sizing.system import method_of, modules_needed, size_system


@dataclass(frozen=True)
class ModuleNeed:
    modules: int | None
    """None to fill the roof."""
    in_series: int | None = None
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()


@dataclass(frozen=True, eq=False)
class Brief:
    """Each part is worked out when first needed, so that a site with no weather never loads pvlib."""

    site: Site

    @cached_property
    def weather(self) -> WeatherYear:
        from roofplan.energy.synthetic import make_weather
        from roofplan.readers.weather import load_weather

        return load_weather(self.site) or make_weather(self.site)

    @property
    def has_sunlight(self) -> bool:
        if self.site.weather is None:
            return False
        from roofplan.energy.production import has_sunlight

        return has_sunlight(self.site)

    @cached_property
    def monthly_ghi(self) -> list[float] | None:
        """A weather file's daily means, kWh/m²."""
        if not (self.site.weather and self.site.weather.file):
            return None
        return list(monthly_sums(self.weather.ghi) / DAYS_IN_MONTH / 1000)

    @cached_property
    def kwh_per_kwp(self) -> float | None:
        """The simulated yield of the positions that will be used, where the count depends on it."""
        site = self.site
        if not (self.has_sunlight and site.roof and method_of(site) == "yearly-use"):
            return None
        from roofplan.energy.production import produce

        unlimited = site.model_copy(
            update={"inverter": site.inverter and site.inverter.model_copy(update={"count": None})}
        )
        if not (full := lay_out(unlimited, target=10**9)).module_count:
            return None
        best_first = np.sort(produce(unlimited, self.weather, full).module_kwh)[::-1] * 1000 / site.module.power
        specific = float(best_first[0])
        for _ in range(3):  # more modules reach poorer positions, which in turn ask for more modules
            count, _ = modules_needed(site, kwh_per_kwp=specific, monthly_ghi=self.monthly_ghi)
            specific = float(best_first[: count or None].mean())
        return specific or None

    @cached_property
    def need(self) -> ModuleNeed:
        site = self.site
        stated = stated_target(site) or site.module.count
        if site.load is None and site.kind != "off-grid":
            return ModuleNeed(stated)
        modules, in_series = modules_needed(site, kwh_per_kwp=self.kwh_per_kwp, monthly_ghi=self.monthly_ghi)
        if stated is not None or modules is None:
            return ModuleNeed(modules, in_series)
        # The count rests on the sizing, so what that assumed and doubted goes with it.
        sizing = size_system(site, kwh_per_kwp=self.kwh_per_kwp, monthly_ghi=self.monthly_ghi)
        doubts = tuple(finding for finding in sizing.findings if finding.code.startswith("sun-hours"))
        moved = tuple(item for item in sizing.assumptions if item.key.startswith(("sizing.", "system.", "load.")))
        return ModuleNeed(modules, in_series, doubts, moved)

    @property
    def score(self) -> Score | None:
        if not self.has_sunlight:
            return None
        from roofplan.energy.production import position_scores

        return lambda layout: position_scores(self.site, self.weather, layout)
