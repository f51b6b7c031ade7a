"""The battery bus: its voltages, and whether the parts on it are made for it."""

from collections.abc import Iterator
from dataclasses import dataclass

from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.parts.plant import Battery

# Multiples of the nominal voltage, with what each is on a 12 V lead-acid or lithium bank.
_CHARGING = 1.2  # 14.4 V
_CHARGING_BY_PWM = 1.1  # 13.2 V: with no tracker, a string still charges a little below its Vmp
_WORKING = 1.125  # 13.5 V
_EMPTY = 0.875  # 10.5 V
_TOLERANCE = 0.1


@dataclass(frozen=True)
class BatteryBus:
    nominal_v: float
    charging_v: float
    """At the end of a charge. A string must reach it at 25 °C."""
    hot_string_v: float
    """What a string must still reach at its hottest."""
    working_v: float
    """The mean while it charges, which turns a controller's amperes into watts."""
    lowest_v: float
    """When empty and under load, which sets the highest current."""
    batteries_in_series: int

    @classmethod
    def of(cls, site: Site) -> "BatteryBus":
        nominal = site.system.bus_voltage
        stated = site.electrical.charge_voltage
        is_pwm = site.controller is not None and site.controller.kind == "pwm"
        return cls(
            nominal_v=nominal,
            charging_v=stated or _CHARGING * nominal,
            hot_string_v=stated or (_CHARGING_BY_PWM if is_pwm else _CHARGING) * nominal,
            working_v=_WORKING * nominal,
            lowest_v=site.electrical.lowest_battery_voltage or _EMPTY * nominal,
            # Four 12.8 V lithium units make a "48 V" bank, so the nearest number is right, not the next.
            batteries_in_series=max(1, round(nominal / (site.battery or Battery.left_out()).voltage)),
        )

    def suits(self, volts: float) -> bool:
        return abs(volts / self.nominal_v - 1) <= _TOLERANCE


def mismatches(bus: BatteryBus, battery: Battery, made_for_v: dict[str, float | None]) -> Iterator[Finding]:
    """`made_for_v` has the battery voltage of each device on the bus, by its table."""
    if not bus.suits(bus.batteries_in_series * battery.voltage):
        message = f"No string of {battery.voltage:g} V batteries makes a {bus.nominal_v:g} V bus."
        yield Finding("voltage-mismatch", "error", message, "Change battery.voltage or system.bus_voltage.")
    for table, volts in made_for_v.items():
        if volts and not bus.suits(volts):
            name = table.replace("_", " ")
            message = f"The {name} is made for {volts:g} V, but the bus is {bus.nominal_v:g} V."
            yield Finding("voltage-mismatch", "error", message, f"Choose another {name}, or change system.bus_voltage.")
