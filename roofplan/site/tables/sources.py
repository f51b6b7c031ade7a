"""The keys that point to a file in place of typed values."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from roofplan.site.tables.base import Azimuth, FilePath, Length, NonNegative, Section


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _turned(value: Any) -> Any:
    return value + 360 if isinstance(value, int | float) and -360 <= value < 0 else value


Label = Annotated[str, BeforeValidator(_text, json_schema_input_type=str | float)]
Labels = Annotated[tuple[Label, ...], BeforeValidator(_listed, json_schema_input_type=list[str | float] | str | float)]


class PropertyNames(Section):
    """Which of a file's properties mean what, where the usual names do not fit."""

    id: str | None = None
    """The property that names a building. Outlines that share its value are taken together."""
    role: str | None = None
    """The property that says roof or obstacle."""
    slope: str | None = None
    """The property that holds the slope, in degrees."""
    facing: str | None = None
    """The property that holds the downhill azimuth, in degrees."""
    south_is_zero: bool = False
    """Whether that azimuth counts from south, with west positive. Left out, it is judged from the file's azimuths;
    state it if some are negative."""
    height: str | None = None
    """The property that holds the height, in metres. A typed `height` then serves where it is empty."""


class OutlineSource(Section):
    """Where outlines come from, when they are not typed."""

    file: FilePath | None = None
    """A DXF, GeoJSON, KML, KMZ, WKT, CSV, Shapefile, GeoPackage, OSM XML, CityJSON or CityGML file of outlines."""
    layer: Label | None = None
    """The layer that holds them, in any letter case."""
    feature: Labels = ()
    """The ids of the outlines to take. Default: all."""
    where: dict[str, Labels] = Field(default_factory=dict)
    """Take only outlines whose properties have these values, as in { use = ["school", "office"] }."""
    exclude: dict[str, Labels] = Field(default_factory=dict)
    """Leave out outlines with any of these property values."""
    min_area: NonNegative = 0
    """Leave out outlines smaller than this, m²."""
    properties: PropertyNames = PropertyNames.left_out()
    """The names of the file's properties."""
    units: str | None = None
    """The drawing's units, in place of those in its header."""
    north: Annotated[Azimuth, BeforeValidator(_turned)] | None = None
    """Where true north points in the drawing, in degrees clockwise from its +y axis."""
    crs: Label | None = None
    """The coordinate system, such as "EPSG:32633", in place of the one that the file states."""
    axis_order: Literal["lon-lat", "lat-lon", "east-north", "north-east"] | None = None
    """Which coordinate the file gives first. Default: longitude or easting, unless the file says otherwise."""
    up: Literal["z", "y"] | None = None
    """The axis that points up in a 3D drawing. Default: z, with a question if the model seems to lie on its side."""
    obstacle_layer: Labels = ()
    """For a roof: the layers of its file that hold obstacles. Default: those whose names say so."""
    obstacle_height: Length | None = None
    """For a roof: the height of the obstacles in its file that state none."""


class PartSource(Section):
    """Where a part's ratings come from. Keys typed beside these win."""

    file: FilePath | None = None
    """A PVsyst PAN or OND file."""
    part: str | None = None
    """The name of a part in the catalogue, of a generic part, or of a module or inverter in the CEC tables."""
