"""Modules coloured by their yearly light, and the scale that explains the colours."""

import math
from dataclasses import dataclass, replace

import numpy as np

from roofplan.layout.modules import Ints
from roofplan.layout.result import Layout
from roofplan.plan import Plan
from roofplan.site.frame import Floats
from roofplan.writers.drawing import pens
from roofplan.writers.drawing.lettering import MEDIUM
from roofplan.writers.drawing.marks import CENTRE, Lines, Mark, Text, rectangle
from roofplan.writers.drawing.shapes import Box

HEIGHT_MM = 13.0
_STEP_MM = 15.0
_LEAST_DIFFERENCE = 0.01  # of the best module's light; below it, modules count as alike
_LEAST_RANGE = 0.12  # so that a trifle does not take the darkest colour
_ROUND_STEPS = (1, 2, 2.5, 5, 10, 20)


@dataclass(frozen=True, eq=False)
class LightScale:
    title: str
    edges: Floats
    """Of the steps, rising."""
    steps: Ints
    """Each module's."""

    @classmethod
    def of(cls, plan: Plan) -> "LightScale | None":
        """None where the light is not known, or says nothing."""
        light = plan.module_light
        if light is None or plan.layout is None or not light.received.any():
            return None
        if not plan.layout.has_shade_limit and np.ptp(light.received) < _LEAST_DIFFERENCE * light.received.max():
            return None
        return cls.of_layout(plan.layout)

    @classmethod
    def of_layout(cls, layout: Layout) -> "LightScale":
        """Some module must get light."""
        light = layout.light
        values, unit = light.received, "kWh/m²"
        if light.is_typical:
            values, unit = 100 * values / light.in_the_open.max(), "% of the most that one would get unshaded"
        top = float(values.max())
        edges = _round_edges(min(float(values.min()), top * (1 - _LEAST_RANGE)), top)
        steps = np.clip(np.searchsorted(edges, values) - 1, 0, len(edges) - 2)
        has_racks = any(roof.rack.mounting.is_raised and roof.capacity for roof in layout.roofs)
        caveat = "; shade between rows is not counted" if has_racks else ""
        return cls(f"Yearly sun and sky light on each module, {unit}{caveat}", edges, steps)

    @property
    def colours(self) -> list[str]:
        """Of the steps."""
        picks = np.linspace(0, len(pens.LIGHT_COLOURS) - 1, len(self.edges) - 1).round().astype(int)
        return [pens.LIGHT_COLOURS[pick] for pick in picks]

    def coloured(self, modules: Lines) -> list[Lines]:
        paths = np.asarray(modules.paths)
        return [
            Lines(
                replace(modules.pen, fill=colour, colour=_outline_for(colour)), paths[self.steps == step], closed=True
            )
            for step, colour in enumerate(self.colours)
            if (self.steps == step).any()
        ]

    def legend(self, left: float, bottom: float) -> list[Mark]:
        xs = left + 4 + _STEP_MM * np.arange(len(self.edges))
        marks: list[Mark] = [
            rectangle(replace(pens.MASK, fill=colour), Box(x, bottom + 4, x + _STEP_MM, bottom + 7))
            for x, colour in zip(xs, self.colours, strict=False)
        ]
        marks += [Text(f"{edge:,g}", (x, bottom + 1.7), MEDIUM, CENTRE) for x, edge in zip(xs, self.edges, strict=True)]
        return [*marks, Text(self.title, (left, bottom + 9.8), MEDIUM)]


def _outline_for(fill: str) -> str:
    """Dark round a pale module, which would else merge with the roof and its walkways."""
    return pens.INK if pens.LIGHT_COLOURS.index(fill) >= len(pens.LIGHT_COLOURS) / 2 else pens.WHITE


def _round_edges(low: float, high: float) -> Floats:
    """The finest round steps from `low` to `high` that there are colours for."""
    most = len(pens.LIGHT_COLOURS)
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    sizes = (digit * power for digit in _ROUND_STEPS)
    choices = (np.arange(math.floor(low / size), math.ceil(high / size - 1e-9) + 1) * size for size in sizes)
    return next(edges for edges in choices if len(edges) <= most + 1).astype(float)
