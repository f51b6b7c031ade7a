"""The climate, and the losses between sunlight and the meter."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from roofplan.site.climate import Climate
from roofplan.site.errors import InputError, did_you_mean
from roofplan.site.findings import Assumption, Finding
from roofplan.site.frame import Floats
from roofplan.site.horizon import Horizon, Profile, check_profile
from roofplan.site.hours import SunPath, sun_path
from roofplan.site.tables.base import Count, FilePath, Fraction, Monthly, Positive, PositiveLength, Section

DEFAULT_DC_CABLE_LOSS = 0.02

# The limits of a real climate's clearness index: its GHI as a share of the extraterrestrial.
LEAST_CLEARNESS = 0.2
MOST_CLEARNESS = 0.85

SkyModel = Literal["perez", "hay-davies", "isotropic"]
Twelve = Annotated[tuple[float, ...], Field(min_length=12, max_length=12)]
LossShare = Annotated[float, Field(ge=0, lt=1)]

# key: (least, most, what to give)
_MEANS = {
    "monthly_ghi": (0, 12, "kWh/m² a day, such as 4.5; divide a month's or a year's total by its days"),
    "temperature": (-70, 50, "°C"),
    "wind_speed": (0, 30, "m/s"),
    "soiling": (0, 1, "a fraction: 2 % is 0.02"),
    "snow": (0, 1, "a fraction: 20 % is 0.2"),
}


def _checked_means(value: Any, info: ValidationInfo) -> Any:
    if value is None:
        return value
    least, most, unit = _MEANS[info.field_name or ""]
    if isinstance(value, list | tuple) and len(value) not in (1, 12):
        raise ValueError(f"there are {len(value)} values. Give twelve, January first, or one for the year.")
    values = list(value) if isinstance(value, list | tuple) else [value]
    for one in values:
        if isinstance(one, bool) or not isinstance(one, int | float):
            raise ValueError(f"{one!r} is not a number. Give {unit}.")
        if not least <= one <= most:
            raise ValueError(f"{one:g} is outside {least} to {most}. Give {unit}.")
    return values[0] if len(values) == 1 else value


def _known_zone(name: str) -> str:
    zones = available_timezones()
    if name not in zones:
        hint = did_you_mean(name, zones)
        raise ValueError(f"this zone is not known. {hint if hint.startswith('Did') else 'Write it as Europe/London.'}")
    return name


class Weather(Section):
    """Where the hourly weather comes from."""

    file: FilePath | None = None
    """An EPW, TMY2, TMY3, PVGIS, NSRDB or SAM file, or a CSV or XLSX table of times and GHI."""
    source: Literal["estimate"] | None = None
    """"estimate" takes monthly sun and temperature, and the coldest air, from the location (`climate` extra)."""
    monthly_ghi: Monthly | Positive | None = None
    """Horizontal irradiation, kWh/m² a day: twelve monthly means, or one yearly mean."""
    temperature: Twelve | float | None = None
    """Mean air temperature where no file gives it, °C: twelve monthly means, or one. Default: from the latitude."""
    horizon: Profile | FilePath | None = None
    """The skyline, in degrees: [compass azimuth, altitude] pairs, equally spaced altitudes from north, or a file."""
    albedo: Fraction = 0.2
    """The ground's reflectance."""
    wind_speed: Monthly | Positive | None = None
    """Mean wind speed, m/s: twelve monthly means, or one yearly mean. A file's wind is scaled to it."""
    wind_height: PositiveLength = 10
    """The height at which the wind was measured. Default: 10 m, or 2 m in an NSRDB file."""
    weibull_k: Annotated[float, Field(ge=1, le=6)] = 2
    """The Weibull shape of synthetic wind speeds; higher is steadier."""
    utc_offset: Annotated[float, Field(ge=-12, le=14)] | None = None
    """Hours by which the load's clock (standard time) is ahead of UTC. Default: the file's, or from the longitude."""
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    """A zone such as "Europe/London". Loads and tariffs then follow its summer time. Default: no summer time."""
    time_shift: Annotated[float, Field(ge=-24, le=24)] = 0
    """Hours to add to a file's time stamps, where they are wrong."""
    sky: SkyModel = "perez"
    """How diffuse light is spread over the sky."""
    seed: Count = 0
    """Picks one of the many years that can be made from the same means."""

    _means = field_validator("monthly_ghi", "temperature", "wind_speed", mode="before")(_checked_means)

    _climate: Climate | None = PrivateAttr(default=None)
    _skyline: Horizon | None = PrivateAttr(default=None)

    @field_validator("horizon", mode="before")
    @classmethod
    def _is_a_skyline(cls, value: Any) -> Any:
        if not isinstance(value, str | Path | None):
            check_profile(value if isinstance(value, list | tuple) else [value])
        return value

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [key for key in ("file", "monthly_ghi", "source") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"{given[0]} and {given[1]} each give the sunlight. Keep one.")
        return self

    @property
    def has_sunlight(self) -> bool:
        return any(given is not None for given in (self.file, self.monthly_ghi, self.source))

    @property
    def skyline(self) -> Horizon | None:
        """`horizon`, whether it was typed or read from a file."""
        return Horizon.of(self.horizon) if isinstance(self.horizon, tuple) else self._skyline

    def with_skyline(self, skyline: Horizon) -> Self:
        copy = self.model_copy()
        copy._skyline = skyline
        return copy

    def with_climate(self, climate: Climate | None) -> Self:
        copy = self.model_copy()
        copy._climate = climate
        return copy

    def climate(self, place: str) -> Climate | None:
        """The estimate, if one is asked for. `place` names the site file's location, for the error if it has none."""
        if self.source and self._climate is None:
            remedy = "Give both under [location], or pass --lat and --lon."
            raise InputError(place, "the estimate of the weather needs the latitude and the longitude.", remedy)
        return self._climate if self.source else None


class Losses(Section):
    """Losses between sunlight and the meter, as fractions. The flat ones default to those of NREL's PVWatts."""

    shade: Literal["full", "linear", "none"] = "full"
    """"linear" counts the light lost but not its electrical effect; "none" leaves shade out."""
    glass: Literal["coated", "plain"] = "coated"
    """Whether the modules' glass has an anti-reflective coating, as nearly all do."""
    far_shade: LossShare = 0
    """Light lost to anything that the site file does not draw. For hills, `weather.horizon` is better."""
    soiling: LossShare | Monthly = 0.02
    """Light lost to dirt: one fraction, or twelve."""
    snow: LossShare | Monthly = 0
    """Light lost to snow: one fraction, or twelve."""
    low_light: Annotated[float, Field(ge=0, le=0.2)] = 0.03
    """How far the module's efficiency at 200 W/m² falls short of that at 1000."""
    nameplate: LossShare = 0.01
    """The modules' shortfall from their rating."""
    light_induced: LossShare = 0.015
    """Degradation in the first months."""
    mismatch: LossShare = 0.02
    """From differences between modules."""
    connections: LossShare = 0.005
    """In connectors."""
    dc_cables: LossShare | None = None
    """In DC cables, over the year. Default: from the routed cables, or else 0.02."""
    ac_cables: LossShare | None = None
    """In AC cables, over the year. Default: from the routed cables, or else 0."""
    availability: LossShare = 0.03
    """Energy lost to faults and maintenance."""
    degradation: Annotated[float, Field(ge=0, le=0.1)] = 0.005
    """The share of the first year's output that is lost in each later year."""

    _means = field_validator("soiling", "snow", mode="before")(_checked_means)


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
    wind_height: float = 10
    """The height of `wind_speed`, m."""
    has_wind: bool = True
    """False when the wind is only a guess, fit for cooling modules but not for a turbine."""
    elevation: float | None = None
    """Of the station, m."""

    @property
    def sun(self) -> SunPath:
        return sun_path(self.latitude, self.longitude, self.sun_offset - self.utc_offset)
