"""What every sizing method gives."""

from dataclasses import dataclass

from roofplan.site.findings import Assumption, Finding


@dataclass(frozen=True)
class Step:
    """One line of the working."""

    name: str
    equation: str
    numbers: str
    """The equation with its numbers put in."""
    value: float
    unit: str


@dataclass(frozen=True)
class Sizing:
    """Counts to buy: the given quantity where the site states one, else the computed one."""

    method: str
    modules: int
    modules_needed: int | None
    """What the load asks for; None when the roof is simply filled."""
    modules_in_series: int | None
    """The string length that the method assumes on a battery bus; None when grid-tied."""
    batteries: int
    batteries_in_series: int
    inverters: int
    controllers: int
    turbines: int
    daily_kwh: float
    peak_power: float | None
    """The most load that runs at once, W."""
    steps: tuple[Step, ...] = ()
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
