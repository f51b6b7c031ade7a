"""The keys that point to a file in place of typed values."""

from roofplan.site.base import Azimuth, FilePath, Section


class OutlineSource(Section):
    """Where outlines come from, when they are not typed."""

    file: FilePath | None = None
    """A DXF, GeoJSON, KML, KMZ, WKT, CSV, Shapefile, GeoPackage or CityJSON file of outlines."""
    layer: str | None = None
    """The layer that holds them, in any letter case."""
    feature: tuple[str, ...] = ()
    """The ids of the outlines to take. Default: all."""
    units: str | None = None
    """The drawing's units, in place of those in its header."""
    north: Azimuth | None = None
    """Where true north points in the drawing, in degrees clockwise from its +y axis."""


class PartSource(Section):
    """Where a part's ratings come from. Keys typed beside these win."""

    file: FilePath | None = None
    """A PVsyst PAN or OND file."""
    part: str | None = None
    """The name of a part in a catalogue or in the CEC module table."""
