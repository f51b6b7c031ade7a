"""The hourly year of a system: the array's yield, and its balance against the load."""

from dataclasses import replace

from roofplan.energy.dispatch.result import Simulation
from roofplan.energy.first_run import Model
from roofplan.energy.pv.production import produce
from roofplan.energy.pv.result import Production
from roofplan.site.findings import Progress
from roofplan.site.model import Site
from roofplan.steps.weather import SiteWeather
from roofplan.system.model import System
from roofplan.topology.model import topology_of


def compiled_models(site: Site) -> list[Model]:
    """Those that its hourly year is likely to need."""
    models: list[Model] = []
    if site.roof and site.has_sunlight and site.losses.shade != "none":
        models.append("shade")
    if site.load and (site.load.deferrable or site.generator or topology_of(site).has_battery):
        models.append("dispatch")
    return models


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

    simulation = simulate(site, system, production, weather.year)
    if weather.year.synthetic:
        simulation = with_spread(simulation, site, system, progress=progress)
    oversizing = oversizing_findings(site, system, simulation)
    return production, replace(simulation, findings=(*simulation.findings, *oversizing))
