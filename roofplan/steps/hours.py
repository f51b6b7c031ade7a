"""The hourly year of a system: the array's yield, and its balance against the load."""

from dataclasses import replace

from roofplan.energy.dispatch.result import Simulation
from roofplan.energy.pv.production import produce
from roofplan.energy.pv.result import Production
from roofplan.site.findings import Progress
from roofplan.site.model import Site
from roofplan.steps.weather import SiteWeather
from roofplan.system.model import System


def hourly_year(
    site: Site, system: System, weather: SiteWeather, progress: Progress
) -> tuple[Production | None, Simulation | None]:
    """Each is None where the site lacks the data for it."""
    production = None
    if site.has_sunlight and system.modules:
        production = produce(site, weather.year, system, progress=progress)
    if not (site.weather and site.load and (production or system.turbines or site.generator)):
        return production, None

    # These load numba.
    from roofplan.energy.dispatch.oversizing import oversizing_findings
    from roofplan.energy.dispatch.simulate import simulate, with_spread
    from roofplan.energy.first_run import wait_for_dispatch

    wait_for_dispatch()
    simulation = simulate(site, system, production, weather.year)
    if weather.year.synthetic:
        simulation = with_spread(simulation, site, system, progress=progress)
    oversizing = oversizing_findings(site, system, simulation)
    return production, replace(simulation, findings=(*simulation.findings, *oversizing))
