"""What the plan's own figures leave open: the range of its returns, and whether its battery pays."""

from dataclasses import replace

from roofplan.costing.appraisal import Appraisal
from roofplan.costing.finance.returns import returns_of
from roofplan.costing.result import BatteryWorth, ReturnsRange

_WEATHER_FILE_ERROR = 0.05
_MEANS_ERROR = 0.1
_BATTERY_PARTS = ("batteries", "battery_inverters")


def weather_margin(appraisal: Appraisal) -> float:
    if (stated := appraisal.settings.uncertainty.weather) is not None:
        return stated
    weather = appraisal.site.weather
    return _WEATHER_FILE_ERROR if weather and weather.file and appraisal.energy.simulation else _MEANS_ERROR


def returns_range(appraisal: Appraisal) -> ReturnsRange:
    """With the sun, the prices and the ageing all against the owner, and all in their favour."""
    margins = appraisal.settings.uncertainty
    weather = weather_margin(appraisal)
    worst = replace(appraisal, sun=1 - weather, prices=1 - margins.prices, degradation=margins.degradation)
    best = replace(appraisal, sun=1 + weather, prices=1 + margins.prices, degradation=1 / margins.degradation)
    inflation = appraisal.settings.inflation
    return ReturnsRange(
        best=returns_of(best.cash, inflation),
        worst=returns_of(worst.cash, inflation),
        weather=weather,
        prices=margins.prices,
        degradation=margins.degradation,
    )


def battery_worth(appraisal: Appraisal) -> BatteryWorth | None:
    """Against the same system with a battery that holds nothing. None where the hours do not tell."""
    system, energy = appraisal.system, appraisal.energy
    if not (system.batteries and system.topology.on_grid and energy.running and energy.tariff):
        return None
    without = replace(appraisal, battery=0)
    cash = appraisal.cash
    return BatteryWorth(
        yearly_saving=float(appraisal.years.saving[0] - without.years.saving[0]),
        present_saving=without.cash.present("saving", "export", "fuel") - cash.present("saving", "export", "fuel"),
        present_cost=sum(cash.present(component=part) for part in _BATTERY_PARTS),
    )
