"""The whole site: what a site file says, validated."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self, cast

from pydantic import Field, PrivateAttr, model_validator

from roofplan.site.climate import Climate
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.frame import DrawingFrame, GeoFrame
from roofplan.site.picture import PlacedPicture
from roofplan.site.tables.base import FilePath, Section
from roofplan.site.tables.cost import CostSettings
from roofplan.site.tables.drawing import DrawingSettings
from roofplan.site.tables.electrical import ElectricalSettings
from roofplan.site.tables.grid import Grid
from roofplan.site.tables.load import Load
from roofplan.site.tables.parts.converters import BatteryInverter, Controller, Inverter
from roofplan.site.tables.parts.module import Module
from roofplan.site.tables.parts.module_electronics import PowerOptimiser, Trunk
from roofplan.site.tables.parts.plant import Battery, Generator, Turbine
from roofplan.site.tables.roofs.background import Background
from roofplan.site.tables.roofs.racking import RackingSettings, WindSettings
from roofplan.site.tables.roofs.racks import LayoutSettings
from roofplan.site.tables.roofs.roof import Neighbour, Roof
from roofplan.site.tables.roofs.sketch import Sketch
from roofplan.site.tables.simulation import OptimiseSettings, SimulationSettings
from roofplan.site.tables.sizing import SizingSettings, SystemSettings
from roofplan.site.tables.weather import Losses, Weather

FORMAT = 1


class Location(Section):
    """Where the site is. It may be left out when the outline is georeferenced."""

    latitude: Annotated[float, Field(ge=-90, le=90)]
    """Degrees, north positive."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Degrees, east positive."""
    georeferenced: bool = False
    """Whether this is the very point (0, 0) of the typed outlines, so that the outputs can be laid over a map."""
    datum_altitude: float | None = None
    """The altitude that heights count from, in metres on the height data's own datum. It is passed on to plan.json."""

    @model_validator(mode="after")
    def _placed(self) -> Self:
        if self.georeferenced and self.longitude is None:
            raise ValueError("a georeferenced site needs its longitude. Give it, or leave out georeferenced.")
        return self


@dataclass(frozen=True)
class Origin:
    """What the readers learnt about where a site came from."""

    path: Path | None = None
    geo: GeoFrame | None = None
    drawing: DrawingFrame | None = None
    inputs: tuple[Path, ...] = ()
    """Every file that the site names. None of them is ever overwritten."""
    findings: tuple[Finding, ...] = ()
    entries: tuple[int, ...] = ()
    """For each roof, the index of the `[[roof]]` that gave it. One that names a file may give many."""
    measured: frozenset[str] = frozenset()
    """The names of the roofs whose facing was worked out from the heights of their corners."""
    picture: PlacedPicture | None = None
    """The background, if there is one and it could be placed."""


class Site(Section):
    """A site file."""

    format: Literal[1] = 1
    """The version of the file format."""
    name: str = "site"
    """The site's name. Default: the file's."""
    note: str = ""
    """A remark to carry to the report."""
    catalogue: FilePath | None = None
    """A TOML file of the user's own parts."""
    location: Location | None = None
    sketch: Sketch = Field(default_factory=Sketch.left_out)
    background: Background | None = None
    module: Module = Field(default_factory=Module.left_out)
    roof: tuple[Roof, ...] = ()
    neighbour: tuple[Neighbour, ...] = ()
    layout: LayoutSettings = Field(default_factory=LayoutSettings.left_out)
    racking: RackingSettings = Field(default_factory=RackingSettings.left_out)
    wind: WindSettings | None = None
    load: Load | None = None
    system: SystemSettings = Field(default_factory=SystemSettings.left_out)
    sizing: SizingSettings = Field(default_factory=SizingSettings.left_out)
    inverter: Inverter | None = None
    power_optimiser: PowerOptimiser | None = None
    trunk: Trunk | None = None
    controller: Controller | None = None
    battery_inverter: BatteryInverter | None = None
    battery: Battery | None = None
    turbine: Turbine | None = None
    generator: Generator | None = None
    grid: Grid = Field(default_factory=Grid.left_out)
    electrical: ElectricalSettings = Field(default_factory=ElectricalSettings.left_out)
    cost: CostSettings | None = None
    weather: Weather | None = None
    losses: Losses = Field(default_factory=Losses.left_out)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings.left_out)
    optimise: OptimiseSettings = Field(default_factory=OptimiseSettings.left_out)
    drawing: DrawingSettings = Field(default_factory=DrawingSettings.left_out)

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return cast(dict[str, Origin], self.__pydantic_private__)["_origin"]  # `self._origin` takes ten times as long

    def with_origin(self, origin: Origin) -> Self:
        copy = self.model_copy()
        copy._origin = origin
        return copy

    def place(self, key: str = "") -> str:
        """The file and the key, for an error message."""
        return ", ".join(filter(None, [str(self.origin.path or self.name), key]))

    @property
    def climate(self) -> Climate | None:
        """The estimate from the location, if `weather.source` asks for it."""
        return self.weather.climate(self.place("location")) if self.weather else None

    @property
    def has_sunlight(self) -> bool:
        """Whether it gives enough weather for a yield."""
        return self.weather is not None and self.weather.has_sunlight

    @property
    def latitude(self) -> float:
        if self.location is None:
            raise InputError(
                self.place(), "the latitude is not known.", "Pass --lat, or give latitude under [location]."
            )
        return self.location.latitude
