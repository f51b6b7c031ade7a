"""The `sizing` section of plan.json."""

from dataclasses import asdict
from typing import Any

from roofplan.system.model import System


def sizing_section(system: System) -> dict[str, Any]:
    """What is built, and the working. `controllers` alone is the count before whole strings, as the method has it."""
    sizing, strings = system.sizing, system.strings
    on_controllers = strings if system.topology.has_controllers else None
    return {
        "method": sizing.method,
        "topology": system.topology.coupling.name,
        "kind": system.topology.kind,
        "modules": system.modules,
        "power_optimisers": system.power_optimisers,
        "batteries": system.batteries,
        "inverters": system.inverters.count,
        "battery_inverters": system.battery_inverters.count,
        "controllers": sizing.controllers.count,
        "turbines": system.turbines,
        "modules_needed": sizing.modules_needed,
        "modules_in_series": on_controllers.longest if on_controllers else sizing.modules_in_series,
        "batteries_in_series": sizing.batteries_in_series if system.batteries else None,
        "controllers_built": system.controllers.count,
        "strings_per_controller": on_controllers and on_controllers.most_on_a_device,
        "kwp": system.kwp,
        "battery_kwh": system.battery_kwh,
        "autonomy_days": sizing.autonomy_days,
        "inverter_power_w": system.inverters.part.power,
        "battery_inverter_power_w": system.battery_inverters.part.power,
        "controller_current_a": system.controllers.part.current,
        "turbine_power_w": sizing.turbine_power,
        "array_current_a": sizing.array_current,
        "battery_current_a": sizing.battery_current,
        "daily_kwh": sizing.daily_kwh,
        "peak_power_w": sizing.peak_power,
        "yearly_load_kwh": sizing.yearly_load_kwh,
        "yearly_solar_estimate_kwh": sizing.yearly_solar_kwh,
        "yearly_wind_estimate_kwh": sizing.yearly_wind_kwh,
        "steps": [asdict(step) for step in system.steps],
    }
