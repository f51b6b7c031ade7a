"""The most positions that one plane could have, worked out only if someone asks."""

from dataclasses import dataclass
from functools import cached_property

from roofplan.layout.filling.fill import Filling, pattern_of
from roofplan.layout.packer.bound import most_mixed_slots, most_slots
from roofplan.layout.packer.grid import most_on_grid
from roofplan.layout.packer.rows import most_in_rows
from roofplan.layout.result import Arrangement
from roofplan.layout.roofs.surface import Surface


@dataclass(frozen=True, eq=False)
class PlaneBound:
    surface: Surface
    filling: Filling

    def most_modules(self, arrangement: Arrangement) -> int | None:
        """No such arrangement holds more. None where that is not known, or is not what the plane was asked for."""
        if arrangement == "any":
            return self._in_any * self.filling.rack.modules_deep
        slots = self._in_rows if arrangement == "rows" else self._on_grid
        return None if slots is None else slots * self.filling.rack.modules_deep

    @property
    def may_mix(self) -> bool:
        return self.surface.settings.orientation == "mixed"

    @cached_property
    def _in_any(self) -> int:
        usable, slot, placed = self.filling.usable, self.filling.slot, self.filling.runs.total
        most = most_mixed_slots(usable, slot) if self.may_mix else most_slots(usable, slot, placed=placed)
        # The packer lets a keep-out that is thinner than the gap stand for it, which the bound does not.
        return max(most, placed)

    @cached_property
    def _in_rows(self) -> int | None:
        return None if self.may_mix else most_in_rows(self.filling.usable, self.filling.slot)

    @cached_property
    def _on_grid(self) -> int | None:
        return most_on_grid(self.filling.usable, self.filling.slot) if pattern_of(self.surface) == "grid" else None
