"""The sheet on which a sizing is worked: its steps, findings and assumptions."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

from pydantic import BaseModel

from roofplan.site.errors import InputError
from roofplan.site.findings import Assumption, Finding, Severity, assumed
from roofplan.site.model import Site
from roofplan.sizing.result import Step
from roofplan.sizing.sun import Sunlight
from roofplan.topology.model import Topology

_MOST_OF_ANYTHING = 100_000_000


@lru_cache(maxsize=4096)
def figure(value: float) -> str:
    """A number to five significant figures, with its thousands grouped and never an exponent."""
    decimals = max(0, 4 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{min(decimals, 6)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def round_up(value: float) -> int:
    """The next whole number, forgiving the last bits of a float: 3.0000000001 batteries are 3."""
    return math.ceil(value * (1 - 1e-9))


@dataclass
class Worksheet:
    site: Site
    topology: Topology
    sunlight: Sunlight
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    rules_of_thumb: list[Finding] = field(default_factory=list)
    """Warnings of too few or too many parts, which a simulated year may overrule."""
    assumptions: list[Assumption] = field(default_factory=list)
    is_shown: bool = True
    """If not, as in a search, it keeps only the findings."""

    @property
    def is_judged_by_simulation(self) -> bool:
        return self.site.sizing.judge_by == "simulation"

    def continued(self, site: Site, topology: Topology) -> "Worksheet":
        """A copy to work on, for a site that differs only in its counts."""
        so_far = (self.steps.copy(), self.findings.copy(), self.rules_of_thumb.copy(), self.assumptions.copy())
        return Worksheet(site, topology, self.sunlight, *so_far, is_shown=self.is_shown)

    def show(self, name: str, value: float, unit: str, equation: str, template: str, *numbers: float) -> float:
        """Record a step and return its value. `numbers` fill the braces of `template`."""
        if not value < 1e18:
            raise InputError(self.site.place(), f"the {name} is beyond all reason.", f"Check: {equation}.")
        if self.is_shown:
            self.steps.append(Step(name, equation, template.format(*map(figure, numbers)), value, unit))
        return value

    def count(self, name: str, exact: float, equation: str, template: str, *numbers: float) -> int:
        """Record a step whose value is rounded up to a whole number."""
        if not exact < _MOST_OF_ANYTHING:
            cause = f"the sizing asks for {exact:.3g} {name}."
            raise InputError(self.site.place(), cause, f"Check the units of: {equation}.")
        whole = round_up(exact)
        if self.is_shown:
            shown = template if math.isclose(whole, exact) else f"{template} = {figure(round(exact, 2))}"
            self.steps.append(Step(name, equation, shown.format(*map(figure, numbers)), whole, "", exact))
        return whole

    def given(self, name: str, stated: int | None, computed: int, source: str = "given") -> int:
        """The stated count if there is one, with a step of its own where it differs from the computed one."""
        if stated is not None and stated != computed:
            self.show(f"{name} {source}", stated, "", source, "")
        return computed if stated is None else stated

    def find(self, code: str, severity: Severity, message: str, remedy: str) -> None:
        self.findings.append(Finding(code, severity, message, remedy))

    def advise(self, code: str, message: str, remedy: str, *, severity: Severity = "warning") -> None:
        self.rules_of_thumb.append(Finding(code, severity, message, remedy))

    def doubt_sun(self, code: str, message: str, remedy: str) -> None:
        """A simulated year has its own sun, so it leaves these doubts moot."""
        if not self.is_judged_by_simulation:
            self.find(code, "warning", message, remedy)

    def assume(self, key: str, value: float, why: str = "") -> float:
        if self.is_shown:
            text = figure(round(value, 2)).replace(",", "")
            self.assumptions.append(Assumption(key, f"{text} ({why})" if why else text))
        return value

    def defaults(self, section: BaseModel, prefix: str, *keys: str) -> None:
        """Note those of `keys` that the user left at their default."""
        if self.is_shown:
            self.assumptions += assumed(section, prefix, *keys)
