"""How many inverters the array and the load ask for, and whether those given are enough."""

from dataclasses import replace

from roofplan.site.tables.parts.converters import Inverter
from roofplan.site.tables.sizing import Method
from roofplan.sizing.demand import USUAL_PEAK_OVER_MEAN, Demand
from roofplan.sizing.methods import Need
from roofplan.sizing.quantities import OVERSIZED, check_not_huge, has_generator, is_short, usual_size
from roofplan.sizing.result import InverterNeed
from roofplan.sizing.worksheet import Worksheet, figure, round_up

_USUAL_MARGIN = 1.1
_MARGINS = {"amp-hour": 1.3, "worst-month": 1.25}
_SIZED_BY_ARRAY = ("amp-hour", "design-factor")
_SIZES_KW = (0.15, 0.3, 0.5, 0.8, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 100)
USUAL_INVERTERS_W = tuple(1000.0 * size for size in _SIZES_KW)
_USUAL_SURGE_OVER_RATING = 2


def array_inverters(work: Worksheet, modules: int, turbine_w: float) -> InverterNeed:
    """Inverters that feed the AC bus from the array, by the DC/AC ratio; microinverters by their inputs."""
    if work.topology.has_microinverters:
        return _microinverters(work, modules)
    array_w = modules * work.site.module.power
    ratio = _dc_ac_ratio(work)
    needed_w = array_w / ratio + turbine_w
    equation, template = "kWp / DC/AC ratio", "{} / {}"
    if turbine_w:
        equation, template = equation + " + turbine kW", template + " + {}"
    work.show("inverter rating", needed_w / 1000, "kW", equation, template, array_w / 1000, ratio, turbine_w / 1000)
    sized = _enough(work, "inverter", needed_w)
    if array_w and is_short(sized.total_w * max(ratio, work.site.electrical.max_dc_ac_ratio), array_w):
        kwp, kw = figure(array_w / 1000), figure(sized.total_w / 1000)
        message = f"{kwp} kWp on {kw} kW of inverter would lose much of its output."
        remedy = f"Fit {needed_w / 1000:,.1f} kW or more, or leave inverter.count out."
        if sized.count:
            work.advise("inverter-too-small", message, remedy)
        else:
            work.find("inverter-too-small", "error", message, remedy)
    if not turbine_w:
        _say_why_one_more(work, sized, array_w)
    check_not_huge(work, "inverter", sized.total_w, needed_w, smallest=USUAL_INVERTERS_W[0], unit="W")
    return replace(sized, without_strings=sized.count if turbine_w else 0)


def load_inverters(
    work: Worksheet, method: Method, need: Need, demand: Demand | None, modules: int, *, pv_inverters_w: float = 0
) -> InverterNeed:
    """Inverters that carry the peak load and its surge from the battery.

    Two of the methods size them for the array's rating too. In an AC-coupled system they must be able to take all
    that the array's own inverters give, `pv_inverters_w`.
    """
    site = work.site
    table = _battery_table(work)
    all_dc = demand is not None and demand.dc_share == 1
    has_other_work = work.topology.battery_inverter.count or has_generator(site) or pv_inverters_w
    if all_dc and not has_other_work and work.topology.has_controllers:
        return InverterNeed()
    usual_margin = _USUAL_MARGIN if work.is_judged_by_simulation else _MARGINS.get(method, _USUAL_MARGIN)
    margin = site.sizing.inverter_margin or work.assume("sizing.inverter_margin", usual_margin)
    by_array = demand is None or (method in _SIZED_BY_ARRAY and not work.is_judged_by_simulation)
    peak_va = _peak_va(work, demand, must_know=not by_array or modules < (need.modules or 0))
    if demand and all_dc and has_generator(site):  # it must then rectify the generator's output for the whole load
        peak_va = demand.peak_power or 0
    if method == "design-factor" and need.array_power:
        kwp = need.array_power / 1000
        work.show("inverter before rounding", margin * kwp, "kVA", "margin × array kWp", "{} × {}", margin, kwp)
    array_w = modules * site.module.power if by_array else 0
    carried, what = max((array_w, "kWp"), (peak_va, "peak kVA"))
    name = table.replace("_", " ")
    work.show(f"{name} rating", margin * carried / 1000, "kVA", f"margin × {what}", "{} × {}", margin, carried / 1000)
    if pv_inverters_w > margin * carried:
        work.show(f"{name} for the array", pv_inverters_w / 1000, "kVA", "the PV inverters' rating", "")
    surge_va = _rating_for_surge(work, _starting_va(demand, peak_va))
    needed_va = max(margin * carried, pv_inverters_w, surge_va)
    sized = _enough(work, table, needed_va)
    known_peak_va = peak_va if demand and demand.ac_peak else 0
    if demand and demand.ac_peak is None:
        peak_va = _guessed_peak_w(demand) / demand.power_factor
    for_load_va = max((site.sizing.inverter_margin or _USUAL_MARGIN) * peak_va, surge_va, pv_inverters_w)
    _check_load_inverters(
        work, sized, peak_va=known_peak_va, surge_va=surge_va, for_load_va=for_load_va, needed_va=needed_va
    )
    check_not_huge(work, "inverter", sized.total_w, needed_va, smallest=USUAL_INVERTERS_W[0], unit="VA")
    return replace(
        sized,
        without_strings=min(round_up(for_load_va / sized.power_w), sized.count) if sized.power_w else 0,
        least_va=max(peak_va, surge_va),
        for_load_va=for_load_va,
        peak_va=peak_va,
        is_peak_known=bool(known_peak_va),
    )


def grid_battery_inverters(work: Worksheet, demand: Demand | None, bank_w: float) -> InverterNeed:
    """The battery's own inverters, with the grid behind them. `bank_w` is the most that the bank gives."""
    inverter = work.topology.battery_inverter
    if not bank_w:
        return InverterNeed(inverter.count or 0, inverter.power)
    if inverter.power:
        work.show("battery inverters", 1, "", "one, since the grid carries the peak", "")
        sized = InverterNeed(work.given("battery inverters", inverter.count, 1), inverter.power)
    else:
        peak_va = _peak_va(work, demand, must_know=True) or bank_w
        equation, numbers = "the lesser of the bank's kW and the peak kVA", (bank_w / 1000, peak_va / 1000)
        work.show("battery inverter rating", min(numbers), "kVA", equation, "{} or {}", *numbers)
        sized = _enough(work, "battery_inverter", min(bank_w, peak_va))
    if not sized.count:
        message = "With no battery inverter, nothing can charge the battery or draw on it."
        work.find("battery-not-wired", "error", message, "Leave battery_inverter.count out.")
    return sized


def _battery_table(work: Worksheet) -> str:
    return work.topology.coupling.battery_to or "inverter"


def _dc_ac_ratio(work: Worksheet) -> float:
    """The site's; else what the datasheet allows, short of heavy clipping; else the usual one."""
    site, inverter = work.site, work.topology.inverter
    if "dc_ac_ratio" in site.sizing.model_fields_set or not (inverter.power and inverter.max_dc_power):
        work.defaults(site.sizing, "sizing", "dc_ac_ratio")
        return site.sizing.dc_ac_ratio
    ratio = min(inverter.max_dc_power / inverter.power, site.electrical.max_dc_ac_ratio)
    return work.assume("sizing.dc_ac_ratio", ratio, "what the inverter takes")


def _say_why_one_more(work: Worksheet, sized: InverterNeed, array_w: float) -> None:
    inverter = work.topology.inverter
    fewer = sized.count - 1
    if not (inverter.power and inverter.count is None and fewer > 0):
        return
    ratio = array_w / (fewer * inverter.power)
    is_over_datasheet = array_w > fewer * (inverter.max_dc_power or array_w)
    if ratio <= work.site.electrical.max_dc_ac_ratio and not is_over_datasheet:
        message = (
            f"There are {sized.count:,} inverters because {fewer:,} would have a DC/AC ratio of {ratio:.2f}, "
            f"over sizing.dc_ac_ratio = {work.site.sizing.dc_ac_ratio:g}."
        )
        remedy = "Raise it if the datasheet allows so many modules; a little would be clipped."
        work.find("inverters-by-ratio", "info", message, remedy)


def _microinverters(work: Worksheet, modules: int) -> InverterNeed:
    inverter = work.topology.inverter
    inputs = inverter.inputs
    count = work.count("inverters", modules / inputs, "modules / inputs of one", "{} / {}", modules, inputs)
    if inverter.count is not None and inverter.count < count:
        message = f"{inverter.count:,} microinverters take {inverter.count * inputs:,} of the {modules:,} modules."
        work.find("inverter-too-small", "error", message, f"Fit {count:,}, or leave inverter.count out.")
    usual_w = inputs * work.site.module.power / work.site.sizing.dc_ac_ratio
    power_w = inverter.power or work.assume("inverter.power", usual_w)
    return InverterNeed(work.given("inverters", inverter.count, count), power_w)


def _peak_va(work: Worksheet, demand: Demand | None, *, must_know: bool) -> float:
    if demand is None or (demand.ac_peak is None and not must_know):
        return 0
    if demand.ac_peak is not None:
        return demand.ac_peak / demand.power_factor
    guess = _guessed_peak_w(demand)
    return work.assume("load.peak_power", guess, f"{USUAL_PEAK_OVER_MEAN} × the mean") / demand.power_factor


def _guessed_peak_w(demand: Demand) -> float:
    return USUAL_PEAK_OVER_MEAN * demand.heaviest_wh / 24


def _starting_va(demand: Demand | None, peak_va: float) -> float:
    """While the hardest motor starts and all else runs; 0 with no such motor."""
    return peak_va + demand.starting_extra / demand.power_factor if demand and demand.starting_extra else 0


def _rating_for_surge(work: Worksheet, starting_va: float) -> float:
    """The continuous rating whose surge rating gives `starting_va`."""
    inverter = work.topology.battery_inverter
    if not starting_va:
        return 0
    if inverter.surge_power and inverter.power:
        ratio = max(inverter.surge_power / inverter.power, 1)  # a lower one is a slip, and is reported
    else:
        ratio = _USUAL_SURGE_OVER_RATING
        if inverter.power:
            work.assume(f"{_battery_table(work)}.surge_power", ratio * inverter.power)
    equation = "(peak + largest start) kVA / surge ratio"
    work.show("inverter for surge", starting_va / ratio / 1000, "kVA", equation, "{} / {}", starting_va / 1000, ratio)
    return starting_va / ratio


def _enough(work: Worksheet, table: str, needed_w: float) -> InverterNeed:
    inverter: Inverter = getattr(work.topology, table)
    if not needed_w:
        return InverterNeed(inverter.count or 0, inverter.power)
    power_w = inverter.power or work.assume(f"{table}.power", usual_size(needed_w, inverter.count, USUAL_INVERTERS_W))
    name = f"{table.replace('_', ' ')}s"
    count = work.count(name, needed_w / power_w, "rating / that of one", "{} / {}", needed_w / 1000, power_w / 1000)
    return InverterNeed(work.given(name, inverter.count, count), power_w)


def _check_load_inverters(
    work: Worksheet, sized: InverterNeed, *, peak_va: float, surge_va: float, for_load_va: float, needed_va: float
) -> None:
    """`needed_va` is the method's figure. `for_load_va` is what the load needs, which is what the advice on an
    oversized inverter comes down to: following that must not earn a warning here.
    """
    have = f"{figure(sized.total_w)} VA of inverter"
    remedy = f"Fit {needed_va:,.0f} VA or more, or leave {_battery_table(work)}.count out."
    if is_short(sized.total_w, peak_va) or (needed_va and not sized.count):
        load = f"the peak load of {peak_va:,.0f} VA" if peak_va else "an AC load"
        work.find("inverter-too-small", "error", f"{have} cannot carry {load}.", remedy)
    elif is_short(sized.total_w, surge_va):
        message = f"{have} cannot start the largest motor while the rest of the load runs."
        work.find("inverter-surge", "warning", message, remedy)
    elif is_short(sized.total_w, needed_va):
        message = f"{have} is less than the {needed_va:,.0f} VA that the method asks for."
        method_buys_twice = sized.power_w and round_up(needed_va / sized.power_w) >= OVERSIZED * sized.count
        if method_buys_twice and peak_va and not is_short(sized.total_w, for_load_va):
            enough = f"It is enough for the peak load of {peak_va:,.0f} VA."
            work.advise("inverter-too-small", f"{message} {enough}", "", severity="info")
        else:
            work.advise("inverter-too-small", message, remedy)
