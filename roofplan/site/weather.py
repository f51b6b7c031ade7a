"""The climate, and the losses between sunlight and the meter."""

from dataclasses import dataclass

from roofplan.site.base import FilePath, Fraction, Monthly, Positive, Section
from roofplan.site.findings import Assumption, Finding
from roofplan.site.frame import Floats

HOURS_PER_YEAR = 8760


class Weather(Section):
    """Where the hourly weather comes from."""

    file: FilePath | None = None
    """An EPW, TMY2, TMY3, PVGIS or NSRDB file."""
    monthly_ghi: Monthly | Positive | None = None
    """Horizontal irradiation, kWh/m² a day: twelve monthly means, or one yearly mean."""
    albedo: Fraction = 0.2
    """The ground's reflectance."""
    wind_speed: Monthly | Positive | None = None
    """Mean wind speed, m/s: twelve monthly means, or one yearly mean."""
    wind_height: Positive = 10
    """The height at which the wind was measured, m."""


class Losses(Section):
    """Losses other than shade, as fractions."""


@dataclass(frozen=True, eq=False)
class WeatherYear:
    """A year of 8,760 hours. Element 0 is 00:00-01:00 on 1 January in local standard time."""

    source: str
    synthetic: bool
    latitude: float
    longitude: float
    utc_offset: float
    """Hours by which local standard time is ahead of UTC."""
    sun_offset: float
    """Hours after each hour's start at which the sun's position matches its irradiance."""
    ghi: Floats
    dni: Floats
    dhi: Floats
    temp_air: Floats
    wind_speed: Floats
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
