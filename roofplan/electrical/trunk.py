"""Trunk cable: ready made, with a connector at even spacing, and sold by the drop (one connector and its cable)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from roofplan.electrical.cables.protection import circuit_breaker
from roofplan.electrical.cables.sizing import CableRun, Duty, MakeUp, fitted_cable, neutral_of
from roofplan.site.model import Site
from roofplan.site.tables.electrical import ElectricalSettings, to_square_millimetres
from roofplan.site.tables.parts.converters import Inverter
from roofplan.site.tables.parts.module_electronics import Trunk
from roofplan.topology.supply import output_current

_USUAL_SIZES = {"nec": "12 AWG", "iec": "2.5 mm²"}
_USUAL_SPACINGS_M = (1.3, 2.0, 2.3)  # for modules in portrait, short ones in landscape, and long ones
_SHARE_OF_DROP = 2 / 3  # of `ac_drop`; the home run has the rest
_SLACK = 1e-9


def usual_spacing(pitch_m: float) -> float:
    """The shortest that reaches from one microinverter to the next with the fewest connectors unused."""
    return min(_USUAL_SPACINGS_M, key=lambda spacing_m: drops_over(pitch_m, spacing_m))


def drops_over(distance_m: float, spacing_m: float) -> int:
    return max(math.ceil(distance_m / spacing_m - _SLACK), 1)


@dataclass(frozen=True)
class TrunkCable:
    """The site's trunk, with these microinverters on it."""

    site: Site
    inverter: Inverter
    """With its power and supply filled in."""

    @property
    def stated(self) -> Trunk:
        return self.site.trunk or Trunk()

    @cached_property
    def settings(self) -> ElectricalSettings:
        """It is clipped to the rails, whatever the site's other cables are laid in."""
        as_laid = {"method": "clipped", "insulation": "xlpe", "sunlit_raceway": False}
        return self.site.electrical.model_copy(update=as_laid)

    @property
    def units_by_current(self) -> int:
        """What `branch_current` and the maker allow on a branch."""
        most = math.floor(self.site.electrical.branch_current / output_current(self.inverter) + _SLACK)
        return max(min(most, self.stated.max_units or most), 1)

    @cached_property
    def units_per_branch(self) -> int:
        """No more than leaves the trunk protected by the branch's breaker."""
        counts = range(self.units_by_current, 0, -1)
        return next((units for units in counts if self.run([1.0] * units, units).carries), 1)

    def run(self, spans_m: Sequence[float], units_on_branch: int) -> CableRun:
        """`spans_m` is the cable after each microinverter, from the free end.

        The k-th span carries k units' current, so the rise is that of the whole current over Σ k s / n. With even
        spans that makes r s i n (n + 1).
        """
        each_a, units = output_current(self.inverter), len(spans_m)
        area_mm2 = self.stated.size or to_square_millimetres(_USUAL_SIZES[self.settings.code])
        duty = Duty(
            "ac",
            current=units * each_a,
            voltage=self.inverter.ac_voltage or 0,
            length=_moment(spans_m, 1) / units,
            drop_limit=_SHARE_OF_DROP * self.settings.ac_drop,
            max_current=units * each_a,
            fuse=circuit_breaker(units_on_branch * each_a, self.settings),
            phases=self.inverter.phases or 1,
            on_roof=True,
            make_up=MakeUp("trunk cable", area_mm2),
            neutral=neutral_of(self.inverter, self.settings, is_micro=True),
        )
        return fitted_cable(duty, self.settings)


def trunk_loss_w(run: CableRun, spans_m: Sequence[float]) -> float:
    """Each span's loss goes with the square of its own current."""
    return replace(run, duty=replace(run.duty, length=_moment(spans_m, 2) / len(spans_m) ** 2)).loss


def _moment(spans_m: Sequence[float], power: int) -> float:
    return sum(units**power * span_m for units, span_m in enumerate(spans_m, 1))
