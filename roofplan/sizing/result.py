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
    exact: float | None = None
    """A count before it was rounded up."""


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
    """The daily load that the system is sized for."""
    peak_power: float | None
    """The most load that runs at once, W."""
    steps: tuple[Step, ...] = ()
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    kwp: float = 0.0
    battery_kwh: float = 0.0
    """The bank's nominal capacity."""
    autonomy_days: float | None = None
    """How long the bank bought carries the load alone."""
    inverter_power: float | None = None
    """The rating of one, W or VA: the site's, or else the one chosen for it."""
    controller_current: float | None = None
    """The rating of one, A: the site's, or else the one chosen for it."""
    controllers_built: int = 0
    """The controllers that it takes to give each one whole strings; the given count, if there is one."""
    strings_per_controller: int | None = None
    array_current: float | None = None
    """What the array must feed the battery bus, A."""
    battery_current: float | None = None
    """What the peak load draws from the bank at its lowest voltage, A."""
    turbine_power: float | None = None
    """What one turbine gives at the design wind speed, W."""
    yearly_load_kwh: float | None = None
    yearly_solar_kwh: float = 0.0
    """An estimate of the array's yield, for use when there is no hourly year."""
    yearly_wind_kwh: float = 0.0
    estimate_assumptions: tuple[Assumption, ...] = ()
    """The defaults behind those two estimates, which matter only where they are used."""

    def step(self, name: str) -> Step:
        """The line of the working that has this name."""
        return {step.name: step for step in self.steps}[name]
