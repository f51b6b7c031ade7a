"""The keys that the page's forms show. They are also the only ones that it may set."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from roofplan.editor.edits.roof_form import form_of
from roofplan.editor.record.document import value_at
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.shapes import Shape

Kind = Literal["text", "number", "numbers", "percent", "length", "choice"]


@dataclass(frozen=True)
class Field:
    key: str
    """Dotted, from the top of the file or from a shape's own table."""
    label: str
    kind: Kind = "number"
    unit: str = ""
    """A length's is the sketch's."""
    if_empty: str = ""
    """What leaving it out means, where the model's default does not say."""
    replaces: tuple[str, ...] = ()
    """Keys of the same table that say the same in another way."""
    choices: tuple[str, ...] = ()
    """Default: those of the model."""
    item: Mapping[str, Any] | None = None
    """For a price under `cost.item`: the item, found by its kind or name, and else added."""
    only_with: KeyPath = ()
    """A key without which the field is not shown."""

    @property
    def name(self) -> str:
        return f"{self.key}.{self.item['name']}" if self.item else self.key

    def path_in(self, tables: Mapping[str, Any], owner: KeyPath = ()) -> KeyPath | None:
        """None for a cost item that is not yet there."""
        *table, key = self.key.split(".")
        if self.item is None:
            return (*owner, *table, key)
        by = "kind" if "kind" in self.item else "name"
        items = value_at(tables, tuple(table))
        for index, item in enumerate(items if isinstance(items, list) else ()):
            if isinstance(item, dict) and str(item.get(by, "")).lower() == self.item[by] and "share" not in item:
                return (*table, index, key)
        return None


def _cost_item(label: str, **item: str) -> Field:
    return Field("cost.item.price", label, item=item)


def _of_the_meter(key: str, label: str, kind: Kind) -> Field:
    return Field(f"load.{key}", label, kind, if_empty="as the file says", only_with=DATA_FILES["meter"])


_LOAD_FIGURES = ("daily_kwh", "yearly_kwh", "monthly_kwh", "monthly_kwh_per_day")
SUNLIGHT_KEYS = ("file", "source", "monthly_ghi")
DATA_FILES: dict[str, KeyPath] = {"weather": ("weather", "file"), "meter": ("load", "meter")}

JOB: dict[str, tuple[Field, ...]] = {
    "place": (
        Field("name", "Name of the job", "text", if_empty="the file's"),
        Field("sketch.units", "Measure in", "choice", choices=("m", "ft")),
        Field("location.latitude", "Latitude", unit="° N", if_empty="as 48.85"),
        Field("location.longitude", "Longitude", unit="° E", if_empty="as 2.35"),
    ),
    "weather": (
        Field("weather.source", "Sunlight", "choice", if_empty="not estimated", replaces=SUNLIGHT_KEYS),
        Field("weather.monthly_ghi", "Or by month", "numbers", if_empty="12 × kWh/m² a day", replaces=SUNLIGHT_KEYS),
        Field("electrical.min_temperature", "Coldest morning", unit="°C", if_empty="estimated"),
    ),
    "module": (Field("module.price", "Price"),),
    "module-datasheet": (
        Field("module.power", "Power", unit="W"),
        Field("module.length", "Length", unit="m"),
        Field("module.width", "Width", unit="m"),
        Field("module.voc", "Voc", unit="V"),
        Field("module.isc", "Isc", unit="A"),
        Field("module.vmp", "Vmp", unit="V"),
        Field("module.imp", "Imp", unit="A"),
        Field("module.voc_coefficient", "Voc coefficient", "percent", "%/K"),
    ),
    "inverter": (
        Field("inverter.price", "Price"),
        Field("electrical.code", "Wiring code", "choice"),
    ),
    "inverter-datasheet": (
        Field("inverter.power", "AC power", unit="W"),
        Field("inverter.max_voltage", "Highest DC", unit="V"),
        Field("inverter.mppt_min", "MPPT from", unit="V"),
        Field("inverter.mppt_max", "MPPT to", unit="V"),
        Field("inverter.inputs", "MPPT inputs"),
        Field("inverter.max_input_current", "Current of one", unit="A"),
        Field("inverter.ac_voltage", "AC voltage", unit="V"),
        Field("inverter.phases", "Phases"),
    ),
    "load": (
        Field("load.yearly_kwh", "Yearly use", unit="kWh", if_empty="fill the roof", replaces=_LOAD_FIGURES),
        Field("layout.modules", "Or modules", if_empty="as needed", replaces=("kwp",)),
        _of_the_meter("meter_unit", "Readings in", "choice"),
        _of_the_meter("meter_kind", "Readings are", "choice"),
        _of_the_meter("meter_column", "Column", "number"),
        _of_the_meter("meter_dates", "Dates", "choice"),
    ),
    "tariff": (
        Field("cost.currency", "Currency", "text"),
        Field("grid.tariff", "Buying", unit="a kWh", replaces=("slabs", "rate_file")),
        Field("grid.export_tariff", "Selling", unit="a kWh"),
        Field("grid.metering", "Metering", "choice", if_empty="net-billing"),
    ),
    "costs": (
        _cost_item("Racking", name="racking", kind="structure", per="W"),
        _cost_item("Cables", name="cables and protection", kind="cables", per="W"),
        _cost_item("Small parts", name="small parts", kind="balance", per="W"),
        _cost_item("Labour", name="labour"),
    ),
    "layout": (
        Field("layout.rules", "Fire and access", "choice"),
        Field("layout.max_shade", "Allow shade of", "percent", "% a year", "none, 9-15 h"),
        Field("layout.min_exposure", "Least light", "percent", "% of best"),
    ),
    "picture": (Field("background.credit", "Credit", "text"),),
}

_NAME = Field("name", "Name", "text")
_RADIUS = Field("radius", "Radius", "length")
_SLOPE = Field("slope", "Slope", unit="° or 7:12")
_OF_A_FILE = (
    Field("units", "Drawn in", "choice", if_empty="as the file says", choices=("m", "cm", "mm", "ft", "in")),
    Field("layer", "Layer", "text"),
    Field("feature", "Only outline", "text", if_empty="all"),
)
_ROOF = (
    Field("height", "Eaves height", "length", if_empty="0"),
    Field("setback", "Setback", "length"),
)
_ON_A_SLOPE = (Field("orientation", "Modules", "choice"),)
_ON_THE_FLAT = (
    Field("parapet", "Parapet", "length"),
    Field("mounting", "Mounting", "choice", if_empty="tilted"),
    Field("tilt", "Tilt", unit="°", if_empty="by latitude"),
    Field("azimuth", "Rows face", "choice"),
    Field("orientation", "Modules", "choice"),
    Field("standoff", "Raised by", "length"),
)
_OF_KIND = {
    "obstacle": (
        _NAME,
        Field("kind", "Kind", "choice"),
        Field("height", "Rises by", "length"),
        Field("clearance", "Keep clear", "length"),
    ),
    "keep_out": (_NAME,),
    "walkway": (Field("width", "Width", "length"),),
    "neighbour": (_NAME, Field("height", "Height", "length")),
    "dormer": (
        _NAME,
        Field("shape", "Shape", "choice"),
        Field("width", "Width", "length"),
        Field("height", "Front wall", "length"),
        Field("depth", "Or depth", "length"),
        _SLOPE,
    ),
}


def fields_of(shape: Shape) -> tuple[Field, ...]:
    own = _own_fields(shape)
    if shape.form != "file":
        return own
    return (*_OF_A_FILE, *(replace(field, if_empty="the file's") if field.key == "height" else field for field in own))


def _own_fields(shape: Shape) -> tuple[Field, ...]:
    if shape.kind != "roof":
        return (*_OF_KIND.get(shape.kind, ()), *[_RADIUS] * (shape.form == "circle"))
    form = form_of(shape.keys)
    if form == "flat":
        return (_NAME, *_ROOF, *_ON_THE_FLAT)
    facing = [] if form in ("gable", "hip") else [Field("facing", "Falls towards", unit="°")]
    return (_NAME, _SLOPE, *facing, *_ROOF, *_ON_A_SLOPE)
