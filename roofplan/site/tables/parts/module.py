"""The photovoltaic module."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from roofplan.site.tables.base import Efficiency, Positive, PositiveCount, PositiveLength
from roofplan.site.tables.parts.prices import Priced
from roofplan.site.tables.sources import PartSource

# Standard test conditions, at which a datasheet rates a module.
STC_IRRADIANCE_W_M2 = 1000
STC_TEMPERATURE_C = 25

PerKelvin = Annotated[float, Field(ge=-0.02, le=0.02)]

# Usual for crystalline silicon, for a datasheet that leaves a rating out.
VMP_OVER_NOMINAL = 1.45
VMP_OVER_VOC = 0.82
ISC_OVER_IMP = 1.07
USUAL_STRING_LENGTH = 12
"""For estimates of an array whose strings are not designed."""

POWER_TOLERANCE = 0.03
"""The share of the rated power by which Vmp × Imp may differ from it."""

_GENERIC_RATINGS = {
    "voc": 38.7, "isc": 14.1, "vmp": 32.3, "imp": 13.32,
    "cells": 54, "max_series_fuse": 25.0, "voc_coefficient": -0.0026,
}  # fmt: skip
_HALF_CUT_WATTS = 350
_LONGEST_LEAD_M = 5
_NARROWEST_M = 0.1
_LONGEST_M = 5
_LEAST_SURELY_MM = 260  # no module is this many centimetres or inches long
_LONGEST_LAMINATE_M = 6  # of the kind that is rolled out
_WIDEST_LAMINATE_M = 1


class Module(Priced, PartSource):
    """The module's datasheet, at standard test conditions. Default: a generic 430 W module."""

    length: PositiveLength = 1.722
    """The long side."""
    width: PositiveLength = 1.134
    """The short side."""
    power: Annotated[float, Field(ge=1, le=2000)] = 430
    """Rated power, W."""
    voc: Positive | None = None
    """Open-circuit voltage, V."""
    isc: Positive | None = None
    """Short-circuit current, A."""
    vmp: Positive | None = None
    """Voltage at maximum power, V."""
    imp: Positive | None = None
    """Current at maximum power, A."""
    nominal_voltage: Positive | None = None
    """The battery voltage that it is sold for, such as 12, V."""
    cells: PositiveCount | None = None
    """Cells in series (half of the count on a half-cut module)."""
    bypass_diodes: PositiveCount = 3
    """Bypass diodes."""
    half_cut: bool | None = None
    """Whether it is two halves in parallel, which matters in shade. Default: yes from 350 W up."""
    lead_length: Annotated[PositiveLength, Field(le=_LONGEST_LEAD_M)] | None = None
    """Of each of its two leads, or their mean. Default: enough for the next module, but not to leapfrog."""
    efficiency: Efficiency | None = None
    """The stated efficiency, which is checked against size and power."""
    voc_coefficient: PerKelvin | None = None
    """Change of Voc per kelvin, as a fraction: -0.28 %/K is -0.0028."""
    isc_coefficient: PerKelvin = 0.0005
    """Change of Isc per kelvin, as a fraction."""
    power_coefficient: PerKelvin = -0.0035
    """Change of power per kelvin, as a fraction."""
    noct: Annotated[float, Field(ge=20, le=80)] = 45
    """Nominal operating cell temperature, °C."""
    max_system_voltage: Positive = 1000
    """The highest string voltage that it may see, V."""
    max_series_fuse: Positive | None = None
    """The largest series fuse, A."""
    weight: Positive | None = None
    """Mass, kg."""

    @property
    def area(self) -> float:
        return self.length * self.width

    @property
    def is_half_cut(self) -> bool:
        return self.power >= _HALF_CUT_WATTS if self.half_cut is None else self.half_cut

    @property
    def is_generic(self) -> bool:
        """Whether the electrical ratings are the generic module's, not the user's."""
        return not {"power", "voc", "isc", "vmp", "imp"} & self.model_fields_set

    def _size_fault(self) -> str:
        given = {side: getattr(self, side) for side in ("length", "width") if side in self.model_fields_set}
        cause = f"{' × '.join(f'{size:g}' for size in given.values())} m is no module's size."
        if min(given.values()) < _LEAST_SURELY_MM:
            return f'{cause} Give metres, or text with the unit that you measured in: "172.2 cm", "67.8 in".'
        written = " and ".join(f'{side} = "{size:g} mm"' for side, size in given.items())
        return f"{cause} If that is millimetres, write {written}."

    @model_validator(mode="after")
    def _both_sides(self) -> Self:
        if ("length" in self.model_fields_set) != ("width" in self.model_fields_set):
            raise ValueError("only one of length and width is given. Give both.")
        return self

    @model_validator(mode="after")
    def _completed(self) -> Self:
        sides = {"length": max(self.length, self.width), "width": min(self.length, self.width)}
        longest_m = _LONGEST_LAMINATE_M if sides["width"] < _WIDEST_LAMINATE_M else _LONGEST_M
        if sides["length"] > longest_m or sides["width"] < _NARROWEST_M:
            raise ValueError(self._size_fault())
        filled: dict[str, Any] = dict(sides)
        if self.is_generic:
            filled |= {key: value for key, value in _GENERIC_RATINGS.items() if key not in self.model_fields_set}
        # Written past the model, so that these still count as assumed.
        self.__dict__.update(filled)
        return self
