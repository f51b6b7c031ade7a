"""Simulated years a second, beside the `microgrids` package: python benchmarks/dispatch.py [DESIGNS]

Both step the same PV, wind, battery and generator designs through the same 8,760 hours, on one core, by load
following. roofplan's time includes the extra hours that it steps to make the year repeat; `microgrids` makes one
pass, and is handed the starting charge that roofplan found. The target is 300 times its rate, in under 1 GB.
"""

import gc
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import microgrids
import numpy as np

from roofplan import load_site
from roofplan.cli.terminal import progress_bar
from roofplan.energy.dispatch import cycles, kernel, plant
from roofplan.energy.dispatch.kernel import DispatchRules, Series
from roofplan.energy.dispatch.simulate import load_of
from roofplan.energy.dispatch.years import PlantSizes, SearchYears, run_years
from roofplan.energy.pv.production import produce
from roofplan.plan import required_system
from roofplan.site.hours import sun_path
from roofplan.steps.weather import SiteWeather
from roofplan.studies.optimise.ranking import Ranking, rank_designs

Result = TypeVar("Result")

SITE = Path(__file__).parent.parent / "sites" / "umrikheda-hybrid.toml"
LOSS = 0.05  # the peer's battery stores (1 − LOSS) of a charge, and spends (1 + LOSS) of a discharge
RULES = DispatchRules(charge_efficiency=1 - LOSS, discharge_efficiency=1 / (1 + LOSS))
LARGE = 100_000
SEARCH_TARGET = 150


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def village_year() -> Series:
    site = load_site(SITE, {"layout.modules": 100})
    weather = SiteWeather(site).year
    system = required_system(site)
    array = produce(site, weather, system)
    wind = plant.one_turbine_kw(site, weather)
    load = load_of(site, system.topology, weather)
    return plant.series_for(site, system.topology, load, array.dc_kw / array.kwp, wind, has_battery=True)


def designs(count: int) -> PlantSizes:
    pv, wind, kwh, generator = np.random.default_rng(0).uniform((5, 0, 20, 0), (90, 6, 900, 20), (count, 4)).T
    return PlantSizes(pv=pv, wind=wind, usable_kwh=kwh, max_charge=kwh / 4, max_discharge=kwh / 2, generator=generator)


def peer(year: Series, sizes: PlantSizes, stored: np.ndarray, index: int) -> microgrids.Microgrid:
    pv, wind, kwh, generator = (np.take(v, index) for v in (sizes.pv, sizes.wind, sizes.usable_kwh, sizes.generator))
    return microgrids.Microgrid(
        microgrids.Project(),
        year.ac_load,
        microgrids.DispatchableGenerator(float(generator), 0.033, 0.273, 1, 400, 0.02, 15_000),
        microgrids.Battery(float(kwh), 300, 0, 10, 3000, 0.25, 0.5, LOSS, 0, float(stored[index] / kwh)),
        {
            "pv": microgrids.Photovoltaic(pv, year.pv, 1000, 0, 25, 1),
            "wind": microgrids.WindPower(wind, year.wind, 3000, 0, 20),
        },
    )


def timed_search() -> tuple[Ranking, float]:
    """From the site file alone. Of an earlier search only the sun's path is kept, as the peer is handed its sun too."""
    modules = [module for name, module in sys.modules.items() if name.startswith("roofplan.")]
    for kept in (each for module in modules for each in vars(module).values()):
        if hasattr(kept, "cache_clear") and kept is not sun_path:
            kept.cache_clear()
    site = load_site(SITE, {"simulation.years": 1})
    gc.collect()  # else a round over every loaded library falls on some searches, and not on others
    return timed(lambda: rank_designs(site, SiteWeather(site).year))


def main(count: int) -> int:
    year, sizes = village_year(), designs(count)
    run_years(year, RULES, designs(1))
    SearchYears(year, RULES).run(PlantSizes())
    _, compiling = timed(kernel.run_hours.recompile)  # as on a first run, whatever the cache holds
    _, compiling_cycles = timed(cycles.run_cycles.recompile)
    ours, our_times, search_times = run_years(year, RULES, sizes), [], []
    theirs, their_seconds, their_costing = [], 0.0, 0.0
    with progress_bar() as progress:
        for index in range(count):
            progress("microgrids", index, count)
            if index % 32 == 0:  # in turns, so that both meet the same drift in the machine's speed
                our_times.append(timed(lambda: run_years(year, RULES, sizes))[1])
                ranking, seconds = timed_search()
                search_times.append(seconds)
            grid = peer(year, sizes, ours.stored, index)
            stats, seconds = timed(partial(microgrids.sim_operation, grid))
            their_costing += timed(partial(microgrids.sim_economics, grid, stats))[1]
            theirs.append((stats.shed_energy, stats.gen_energy))
            their_seconds += seconds
        progress(f"{LARGE:,} designs", 0, 1)
        _, large_seconds = timed(lambda: run_years(year, RULES, designs(LARGE)))
        cycled, cycled_seconds = timed(lambda: run_years(year, RULES, replace(sizes, cycle_charging=1)))
    worst = np.abs(np.transpose(theirs) - (ours.unmet, ours.generator)).max()
    our_seconds, search_seconds = float(np.mean(our_times)), float(np.mean(search_times))
    ratio, searched = their_seconds / our_seconds, len(ranking.evaluator.tried)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{count} designs; unmet and generated energy differ by at most {worst:.1e} kWh a year")
    print(f"microgrids   {count / their_seconds:9,.0f} years/s")
    print(
        f"roofplan     {count / our_seconds:9,.0f} years/s, {ratio:,.0f} times as many ({ours.passes:.2f} passes each)"
    )
    print(f"  cycle charging, which the peer lacks: {count / cycled_seconds:,.0f} years/s ({cycled.passes:.2f} passes)")
    print(
        f"  {LARGE:,} designs: {large_seconds:.1f} s, or {large_seconds + compiling:.1f} s with the first compilation"
    )
    print(
        f"  a whole search, with yield, sizing and costs: {searched / search_seconds:,.0f} designs/s, against "
        f"{count / (their_seconds + their_costing):,.0f} for the peer's simulation and costs"
    )
    years = len(ranking.evaluator.tried) + ranking.evaluator.aged_years
    peer_rate = count / (their_seconds + their_costing)
    search_ratio = searched / search_seconds / peer_rate
    print(
        f"    {search_ratio:,.0f} times as many designs (target {SEARCH_TARGET}); it ages them, and the peer does not"
    )
    print(f"    {years / search_seconds / peer_rate:,.0f} times as many simulated years, those ages included")
    print(f"compilation {compiling:.1f} s, and {compiling_cycles:.1f} s more for a search, once for each installation")
    print(f"peak memory {megabytes:,.0f} MB")
    return 0 if ratio >= 300 and search_ratio >= SEARCH_TARGET and megabytes < 1000 and worst < 1e-3 else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 1024))
