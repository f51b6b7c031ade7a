"""One cable: its ampacity, its voltage drop, and the smallest size that meets both."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from roofplan.codes import code_of, tables
from roofplan.codes.base import Insulation, Laying, Raceway, WiringCode
from roofplan.codes.tables import Size
from roofplan.site.findings import Assumption
from roofplan.site.tables.electrical import CableKind, ElectricalSettings, Grouping, InstallationMethod, Metal
from roofplan.site.tables.parts.converters import Inverter, Neutral

_LEAST_WORKING_C = 70
_ROOF_AIR_C = 45
_AIR_UNDER_MODULES_C = 70
_USUAL_GROUPING: dict[InstallationMethod, Grouping] = {
    "conduit": "bunched",
    "clipped": "solid-tray",
    "tray": "perforated-tray",
}
SIZE_TOLERANCE = 0.01  # of an area, since gauges are tabled to three figures


@dataclass(frozen=True)
class MakeUp:
    """A cable that is bought ready made, in copper, with its own earth and no conduit."""

    name: str
    area_mm2: float


@dataclass(frozen=True)
class Duty:
    """What a cable has to do."""

    kind: CableKind
    current: float
    """Working current, for the drop and the loss, A."""
    voltage: float
    """Line to line if three-phase, V."""
    length: float
    """One way, m."""
    drop_limit: float
    """As a fraction of `voltage`."""
    max_current: float
    """The most that may flow for hours, A."""
    fuse: float | None = None
    """The rating of the device that protects it, A."""
    phases: int = 0
    """0 for DC."""
    circuits: int = 1
    """Circuits in its tray, itself included."""
    on_roof: bool = False
    make_up: MakeUp | None = None
    neutral: Neutral = "full"
    """Where the supply has one apart from the circuit's `conductors`."""

    @property
    def is_on_array(self) -> bool:
        return self.kind in ("string", "array")

    @property
    def conductors(self) -> int:
        """Those that carry current."""
        return 3 if self.phases == 3 else 2

    @property
    def design_current(self) -> float:
        return max(self.current, self.max_current, self.fuse or 0)


@dataclass(frozen=True)
class CableRun:
    """A size of cable put to a duty."""

    duty: Duty
    settings: ElectricalSettings
    size: Size
    parallel: int = 1

    @property
    def code(self) -> WiringCode:
        return code_of(self.settings)

    @property
    def metal(self) -> Metal:
        return "copper" if self.duty.kind == "string" else self.settings.conductor

    @property
    def make(self) -> str:
        return _make(self.duty.kind, self.settings)

    @property
    def name(self) -> str:
        return self.size.name if self.parallel == 1 else f"{self.parallel} × {self.size.name}"

    @property
    def ambient(self) -> float:
        """The air round it, °C."""
        settings = self.settings
        if not self.duty.on_roof:
            return settings.room_temperature
        usual = _AIR_UNDER_MODULES_C if self.make == "solar" else _ROOF_AIR_C
        air = usual if settings.roof_temperature is None else settings.roof_temperature
        return air + self.code.sunlit_adder_k(settings)

    @property
    def circuits(self) -> int:
        """Runs in parallel warm one another as other circuits do."""
        return min(self.duty.circuits * self.parallel, circuits_per_tray(self.settings))

    @property
    def method(self) -> InstallationMethod:
        return self.settings.method or ("conduit" if self.circuits == 1 else "tray")

    @property
    def grouping(self) -> Grouping:
        return self.settings.grouping or _USUAL_GROUPING["tray" if self.make == "solar" else self.method]

    @cached_property
    def laying(self) -> Laying:
        return Laying(
            method=self.method,
            grouping=self.grouping,
            circuits=self.circuits,
            conductors=self.duty.conductors,
            is_solar_cable=self.make == "solar",
            is_on_array=self.duty.is_on_array,
            metal="copper" if self.settings.aluminium_factor else self.metal,
            insulation=self.settings.insulation,
        )

    @cached_property
    def derating(self) -> float:
        of_air = tables.ambient_factor(self.ambient, self.code.conductor_limit_c(self.laying))
        return self.code.crowding_factor(self.laying) * of_air

    @property
    def insulation(self) -> Insulation:
        usual = self.code.insulation(self.laying, self.duty.voltage)
        return replace(usual, name=self.duty.make_up.name) if self.duty.make_up else usual

    @cached_property
    def earth(self) -> Size | None:
        """An unfused circuit is entered with the fuse that it would have had."""
        duty = self.duty
        if duty.make_up:
            return None
        fuse_a = duty.fuse or self.settings.continuous_factor * duty.max_current
        laying = replace(self.laying, metal=self.metal)
        return self.code.earth(self.size, laying, fuse_a=fuse_a, is_ac=bool(duty.phases))

    @property
    def neutral(self) -> Size | None:
        """Beside the lines of a three-phase or split-phase circuit. Runs in parallel each have a full one."""
        duty = self.duty
        if duty.neutral == "none" or not self.code.has_own_neutral(duty.phases, duty.voltage):
            return None
        return self.earth if duty.neutral == "sensing" and self.earth and self.parallel == 1 else self.size

    @property
    def small_neutral(self) -> Size | None:
        return None if self.neutral == self.size else self.neutral

    @property
    def live_cores(self) -> int:
        """Of its own size in one run: the lines, and a full neutral."""
        return self.duty.conductors + (self.neutral == self.size)

    @property
    def raceway(self) -> Raceway:
        if self.duty.make_up:
            return Raceway("clipped", None)
        cores = [self.size] * self.duty.conductors + ([self.neutral] if self.neutral else [])
        return self.code.raceway(cores, self.earth, self.laying)

    @cached_property
    def ampacity(self) -> float:
        """Derated, of all runs, A."""
        return self.code.ampacity(self.size, self.laying, self.derating) * self.table_scale * self.parallel

    @property
    def carries(self) -> bool:
        """Load ≤ fuse ≤ derated ampacity, and whatever else the code asks."""
        duty = self.duty
        if self.ampacity < duty.design_current - 1e-9:
            return False
        return self.code.terminals_allow(
            self.size,
            self.laying,
            runs=self.parallel,
            scale=self.table_scale,
            continuous_a=self.settings.continuous_factor * duty.max_current,
            fuse_a=duty.fuse or 0,
        )

    @cached_property
    def temperature(self) -> float:
        """Of the conductor, °C. Its rise over the air goes with the square of the load."""
        if self.settings.conductor_temperature is not None:
            return self.settings.conductor_temperature
        hottest = self.code.conductor_limit_c(self.laying)
        load = min(self.duty.current / self.ampacity, 1) if self.ampacity else 1
        return max(_LEAST_WORKING_C, self.ambient + (hottest - self.ambient) * load**2)

    @property
    def resistance(self) -> float:
        """Of one conductor of all runs together, Ω/km: R₂₀ (1 + α (T − 20))."""
        warming = tables.warming_factor(self.metal, self.temperature)
        return self.size.resistance[self.make] * warming / self.parallel

    @property
    def ohms_per_km(self) -> float:
        """What drops the voltage: R for DC, and R cos φ + X sin φ for AC, with cos φ the power factor."""
        if not self.duty.phases:
            return self.resistance
        cos = self.settings.power_factor
        return self.resistance * cos + tables.REACTANCE / self.parallel * math.sqrt(1 - cos**2)

    @property
    def drop_volts(self) -> float:
        """(2 or √3) L I Z, with L the one-way length."""
        duty = self.duty
        phase_factor = math.sqrt(3) if duty.phases == 3 else 2
        return phase_factor * duty.length * duty.current * self.ohms_per_km / 1000

    @property
    def drop(self) -> float:
        return self.drop_volts / self.duty.voltage

    @property
    def loss(self) -> float:
        """At working current, W."""
        return self.duty.conductors * self.duty.current**2 * self.resistance * self.duty.length / 1000

    @property
    def holds_voltage(self) -> bool:
        return self.drop <= self.duty.drop_limit

    @property
    def passes(self) -> bool:
        return self.carries and self.holds_voltage

    @property
    def table_scale(self) -> float:
        metal = self.settings.aluminium_factor if self.metal == "aluminium" else None
        return (metal or 1) * self.settings.ampacity_factor


def neutral_of(part: Inverter, settings: ElectricalSettings, *, is_micro: bool) -> Neutral:
    """Of an inverter's circuit that feeds only the grid. The usual single-phase trunk has two lines and no more."""
    if not code_of(settings).installation.lets_neutral_shrink:
        return "full"
    return part.neutral or ("none" if is_micro and part.phases != 3 else "full")


def circuits_per_tray(settings: ElectricalSettings) -> int:
    return settings.circuits_per_tray or code_of(settings).circuits_per_tray


def laying_assumed(runs: Sequence[CableRun]) -> list[Assumption]:
    """The IEC methods and groupings that were taken for these cables, where the settings give none."""
    metric = [run for run in runs if "method" in run.code.own_keys]
    taken: dict[str, set[str]] = {
        "method": {run.method for run in metric if run.make != "solar" and not run.settings.method},
        "grouping": {run.grouping for run in metric if run.circuits > 1 and not run.settings.grouping},
    }
    if any(run.make != "solar" and "insulation" not in run.settings.model_fields_set for run in metric):
        taken["insulation"] = {metric[0].settings.insulation}
    return [Assumption(f"electrical.{key}", " or ".join(sorted(values))) for key, values in taken.items() if values]


def _candidate_sizes(kind: CableKind, settings: ElectricalSettings) -> list[Size]:
    """The sizes to choose from, smallest first. There is always one."""
    made = _made(kind, settings)
    least_by_kind = {"ac": code_of(settings).least_ac_mm2, "battery": 0}
    least = least_by_kind.get(kind, settings.min_string_size)
    small_enough = [size for size in made if size.area <= settings.max_size * (1 + SIZE_TOLERANCE)] or made[:1]
    return [size for size in small_enough if size.area >= least * (1 - SIZE_TOLERANCE)] or small_enough[-1:]


def choose_cable(duty: Duty, settings: ElectricalSettings) -> CableRun:
    """The fewest runs, then the smallest size, that pass. If none does, the largest, which fails."""
    sizes = _candidate_sizes(duty.kind, settings)
    for parallel in range(1, settings.max_parallel + 1):
        for size in sizes:
            allowed = parallel == 1 or code_of(settings).allows_parallel(size) or size is sizes[-1]
            if not allowed:
                continue
            run = CableRun(duty, settings, size, parallel)
            if run.passes:
                return run
    return CableRun(duty, settings, sizes[-1], settings.max_parallel)


def fitted_cable(duty: Duty, settings: ElectricalSettings, parallel: int = 1) -> CableRun:
    """Ready made; else of the size that `settings` gives for this kind; else chosen."""
    if duty.make_up:
        return given_cable(duty, settings.model_copy(update={"conductor": "copper"}), duty.make_up.area_mm2)
    area = getattr(settings, f"{duty.kind}_size")
    return given_cable(duty, settings, area, parallel) if area else choose_cable(duty, settings)


def given_cable(duty: Duty, settings: ElectricalSettings, area: float, parallel: int = 1) -> CableRun:
    """A cable of `area` mm². One between two tabled sizes carries only what the smaller does."""
    made = _made(duty.kind, settings)
    below = next((size for size in reversed(made) if size.area <= area * (1 + SIZE_TOLERANCE)), made[0])
    if math.isclose(below.area, area, rel_tol=SIZE_TOLERANCE):
        return CableRun(duty, settings, below, parallel)
    share = area / below.area
    odd = replace(
        below,
        name=f"{area:.3g} mm²",
        area=area,
        resistance={make: ohms / share for make, ohms in below.resistance.items()},
        amperes={column: amperes * min(share, 1) for column, amperes in below.amperes.items()},
    )
    return CableRun(duty, settings, odd, parallel)


def _made(kind: CableKind, settings: ElectricalSettings) -> list[Size]:
    make = _make(kind, settings)
    return [size for size in code_of(settings).sizes if make in size.resistance]


def _make(kind: CableKind, settings: ElectricalSettings) -> str:
    metal = "copper" if kind == "string" else settings.conductor
    is_solar = code_of(settings).has_solar_cable and metal == "copper" and kind in ("string", "array")
    return "solar" if is_solar else metal
