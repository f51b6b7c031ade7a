"""Wiring rules, limits and equipment positions."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, ValidatorFunctionWrapHandler, field_validator

from roofplan.site.tables.base import Coordinate, Efficiency, Fraction, Length, Point, PositiveLength, Section
from roofplan.site.tables.installation import Protection, Service

Code = Literal["iec", "nec"]
Metal = Literal["copper", "aluminium"]
Polymer = Literal["xlpe", "pvc"]
CableKind = Literal["string", "array", "battery", "ac"]
InstallationMethod = Literal["conduit", "clipped", "tray"]
Grouping = Literal["bunched", "solid-tray", "perforated-tray", "ladder"]

_MM2_PER_KCMIL = 0.506707
_AWG_36_MM2 = 0.012668


def to_square_millimetres(text: str) -> float:
    """Read "6", "6 mm²", "10 AWG", "2/0" or "250 kcmil" as an area in mm²."""
    body = text.strip().lower()
    if found := re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:mm2|mm²|mm\^2|sq\.? ?mm)?", body):
        return float(found[1])
    if found := re.fullmatch(r"(\d{3,4})\s*(?:kcmil|mcm)", body):
        return int(found[1]) * _MM2_PER_KCMIL
    if found := re.fullmatch(r"#?(?:([1-4])/0(?:\s*awg)?|([12]?\d)\s*awg)", body):
        gauge = 1 - int(found[1]) if found[1] else int(found[2])
        return _AWG_36_MM2 * 92 ** ((36 - gauge) / 19.5)  # the definition of the American wire gauge
    raise ValueError(f'{text!r} is not a cable size. Write an area or a gauge: "6 mm2", "10 AWG", "2/0", "250 kcmil".')


def is_gauge(text: str) -> bool:
    """Whether a size is written the American way."""
    return bool(re.search("awg|kcmil|mcm|/0", text.lower()))


def _area(value: Any) -> Any:
    return to_square_millimetres(value) if isinstance(value, str) else value


def _metal(value: Any) -> Any:
    spellings = {"aluminum": "aluminium", "al": "aluminium", "cu": "copper"}
    return spellings.get(value.strip().lower(), value) if isinstance(value, str) else value


Area = Annotated[float, Field(ge=0.5, le=2000), BeforeValidator(_area, json_schema_input_type=float | str)]
Conductor = Annotated[Metal, BeforeValidator(_metal)]
Drop = Annotated[float, Field(ge=0.0005, le=0.25)]
SafetyFactor = Annotated[float, Field(ge=1, le=3)]
Amperes = Annotated[float, Field(ge=0.001, le=1e6)]
Volts = Annotated[float, Field(ge=1, le=50_000)]
Few = Annotated[int, Field(ge=1, le=1000)]
Position = Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=3)]


class GivenCable(Section):
    """A cable of a published or quoted design. It is checked as it stands, with or without a roof."""

    name: str | None = None
    """Its name in the findings."""
    kind: CableKind
    """What it connects."""
    size: Area
    """One conductor: mm², or a gauge such as "8 AWG"."""
    parallel: Few = 1
    """Runs in parallel."""
    current: Amperes | None = None
    """The highest current, A. Default: that of the whole system for this kind of cable."""
    voltage: Volts | None = None
    """Working voltage, V. Default: the battery bus, the string's or the AC voltage."""
    length: PositiveLength | None = None
    """One way. Without it, the drop is not checked."""
    conductor: Conductor | None = None
    """Default: that of `[electrical]`."""
    built: bool = True
    """Whether it is to be built. If it is only quoted, beside cables that the plan sizes, a fault is a warning."""


class ElectricalSettings(Section):
    """How the system is wired."""

    code: Code = "iec"
    """The rules and cable sizes: IEC in mm², or NEC in AWG."""
    min_temperature: Annotated[float, Field(ge=-90, le=25)] | None = None
    """The lowest air temperature ever expected, °C. It sets the longest string. Default: a cold guess by latitude."""
    max_cell_temperature: Annotated[float, Field(ge=25, le=110)] = 70
    """The hottest cells, °C. It sets the shortest string."""
    max_voltage: Volts | None = None
    """A limit on string voltage beside the module's and the input's, V. Default: under the NEC, 600 or 1000."""
    dwelling: bool | None = None
    """Whether this is a one- or two-family home, held to 600 V. Default: under the NEC, true up to 25 kWp."""
    cold_voltage: Literal["coefficient", "table"] = "coefficient"
    """Whether cold Voc comes from the module's coefficient or from NEC table 690.7(A)."""
    charge_voltage: Volts | None = None
    """What a hot string must reach to charge the battery, V. Default: 1.2 times the bus, or 1.1 times for PWM."""
    lowest_battery_voltage: Volts | None = None
    """The bus when the battery is empty and under load, V. Default: 0.875 times the bus."""
    string_length: tuple[Few, ...] = ()
    """The string length, or a list of lengths to choose from. It is wired as given, and checked."""
    strings_per_input: Few | None = None
    """Strings in parallel on an input. It is wired as given, and checked."""
    max_dc_ac_ratio: Annotated[float, Field(ge=0.5, le=5)] = 1.5
    """The most module power for each watt of an inverter's rating, before a warning."""
    branch_current: Annotated[float, Field(ge=1, le=200)] = 16
    """The most current on one AC branch of microinverters, A."""

    equipment: tuple[Position, ...] = ()
    """Where the inverters or controllers stand: [x, y] or [x, y, z], or a list. Default: the wall nearest the array."""
    drop: Length | None = None
    """From the roof down to equipment that has no z. Default: to 1.5 m above the ground, or 3 m if that is unknown."""
    battery_position: Position | None = None
    """Where the battery's busbars are. Default: along the wall from the equipment."""
    board_position: Position | None = None
    """Where the AC board is. Default: along the wall from the equipment."""
    backup_position: Position | None = None
    """Where the board of the backed-up circuits is. Default: beside the AC board."""
    combiners: Literal["auto", "none"] = "auto"
    """With "auto", strings in parallel that need fuses meet in a box on the roof; with "none", at the input."""
    combiner_positions: tuple[Point, ...] = ()
    """Places on the roofs where any strings in parallel are combined. Default: beside their strings."""
    cable_clearance: Annotated[Length, Field(le=2)] = 0.1
    """Clear distance from a cable to an edge, a hole or an obstacle."""
    allowance: Fraction = 0.1
    """Added to each routed length, for bends and slack."""
    tail: Annotated[Length, Field(le=100)] = 1
    """Added to each cable, for making off its ends."""

    conductor: Conductor = "copper"
    """The metal of array, battery and AC cables. String cables are always copper."""
    insulation: Polymer = "xlpe"
    """Of battery and AC cables under IEC rules: 90 °C XLPE, or 70 °C PVC, which carries less."""
    dc_drop: Drop = 0.03
    """The most voltage lost from a string to its input, as a fraction."""
    string_drop: Drop | None = None
    """The most in a string cable. Default: `dc_drop`, or a third of it up to a combiner."""
    array_drop: Drop | None = None
    """The most in an array cable. Default: what the string cable leaves of `dc_drop`."""
    battery_drop: Drop = 0.02
    """The most in a battery cable."""
    ac_drop: Drop = 0.015
    """The most in an AC cable."""
    total_drop: Drop | None = None
    """The most along any whole path from a module to the board."""
    string_size: Area | None = None
    """A given size for every string cable, in mm² or as "10 AWG". It is checked."""
    array_size: Area | None = None
    """A given size for every array cable."""
    battery_size: Area | None = None
    """A given size for every battery cable."""
    ac_size: Area | None = None
    """A given size for every AC cable."""
    min_string_size: Area = 4
    """The smallest string or array cable, mm²."""
    max_size: Area = 300
    """The largest conductor, mm². Past it, runs go in parallel."""
    max_parallel: Annotated[int, Field(ge=1, le=100)] = 12
    """The most runs in parallel."""
    method: InstallationMethod | None = None
    """How battery and AC cables are laid: IEC method B1, C or E. Default: conduit if alone, else tray."""
    grouping: Grouping | None = None
    """How cables lie together, for the IEC factor. Default: bunched in conduit, solid if clipped, else perforated."""
    circuits_per_tray: Annotated[int, Field(ge=1, le=20)] | None = None
    """The most circuits in one tray or raceway; more go in another beside it. Default: 20, or 10 under the NEC."""
    roof_temperature: Annotated[float, Field(ge=0, le=90)] | None = None
    """The air round cables on the roof, °C. Default: 70 for IEC solar cable, else 45."""
    room_temperature: Annotated[float, Field(ge=0, le=70)] = 40
    """The air round the other cables, °C."""
    sunlit_raceway: bool = False
    """Whether raceways lie in the sun within 19 mm of the roof, for which the NEC adds 33 °C."""
    conductor_temperature: Annotated[float, Field(ge=0, le=120)] | None = None
    """For the voltage drop, °C. Default: 70, or more where the load heats the cable further."""
    ampacity_factor: Annotated[float, Field(ge=0.05, le=2)] = 1
    """Multiplies every tabled ampacity, to match a maker's data or a local rule."""
    aluminium_factor: Efficiency | None = None
    """An aluminium conductor's ampacity, as a share of a copper one's. Default: the code's own table."""
    power_factor: Annotated[float, Field(ge=0.1, le=1)] = 1
    """Of the current in AC cables, for their drop."""
    current_factor: SafetyFactor = 1.25
    """A string's highest current, as a multiple of Isc. Raise it for bifacial modules."""
    continuous_factor: SafetyFactor = 1.25
    """A fuse's least rating, as a multiple of a continuous current."""
    string_fuse_range: tuple[SafetyFactor, SafetyFactor] = (1.5, 2.4)
    """The IEC window for a string fuse, as multiples of Isc."""
    fuse_ratings: tuple[Amperes, ...] = ()
    """The fuses and breakers that can be had, A. Default: the usual series."""
    cable: tuple[GivenCable, ...] = ()
    """Cables of a given design, to be checked."""
    service: Service = Field(default_factory=Service.left_out)
    """The panel that the system is joined to."""
    protection: Protection = Field(default_factory=Protection.left_out)
    """Rapid shutdown, and surge, residual-current and fault protection."""

    @field_validator(
        "string_size", "array_size", "battery_size", "ac_size", "min_string_size", "max_size", "cable", mode="wrap"
    )
    @classmethod
    def _clear_sizes(cls, value: Any, read: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        """Under the NEC a bare 10 most likely means 10 AWG, which has half the copper of 10 mm²."""
        sizes = [value]
        if isinstance(value, list | tuple):
            sizes = [cable.get("size") for cable in value if isinstance(cable, dict)]
        for text in (str(size).strip() for size in sizes):
            if info.data.get("code") == "nec" and re.fullmatch(r"\d+", text):
                gauge = f"{text} {'AWG' if int(text) < 100 else 'kcmil'}"
                raise ValueError(f'a size of {text} is unclear under the NEC. Write "{gauge}" or "{text} mm2".')
        return read(value)

    @field_validator("string_length", mode="before", json_schema_input_type=Few | tuple[Few, ...])
    @classmethod
    def _one_length(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @field_validator(
        "equipment", "combiner_positions", mode="before", json_schema_input_type=Position | tuple[Position, ...]
    )
    @classmethod
    def _one_position(cls, value: Any) -> Any:
        is_one = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
        return [value] if is_one else value

    @field_validator("string_fuse_range")
    @classmethod
    def _rising(cls, value: tuple[float, float]) -> tuple[float, float]:
        if value[0] >= value[1]:
            raise ValueError("the window runs backwards. Give the lower multiple first, as in [1.5, 2.4].")
        return value
