"""A design that has been simulated, and its price."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from roofplan.costing.bill.materials import bill_of_materials
from roofplan.costing.result import Bill
from roofplan.energy.dispatch.result import Simulation
from roofplan.site.model import Site
from roofplan.studies.optimise.space import OWN_COUNTS, Design
from roofplan.system.model import System


class Price(NamedTuple):
    net_present: float
    """Grid bills and sales included. Designs are ranked by it."""
    system: float
    """That of the system alone."""
    capital: float
    per_kwh: float | None


@dataclass(eq=False, slots=True)
class Trial:
    """A design that can be built, and its year."""

    design: Design
    site: Site = field(repr=False)
    shared: System = field(repr=False)
    """Its system, but for `OWN_COUNTS`."""
    year: Simulation
    """In the site's own weather, which is what it is costed on."""
    shortage: float
    """The share of the load: in that year, or the mean of all the made-up years if that is more."""
    priced: Price | None = None
    """None until it is priced, and for good if it falls too short to be worth that."""

    @property
    def system(self) -> System:
        counts = {name: getattr(self.design, name) for name in OWN_COUNTS}
        return replace(self.shared, **counts, battery_kwh=self.year.battery_kwh)

    @property
    def bill(self) -> Bill:
        return bill_of_materials(self.site, self.system)

    @property
    def price(self) -> Price:
        assert self.priced
        return self.priced


def distinct_systems(shared: Iterable[System]) -> tuple[list[System], list[int]]:
    """Each system once, and the place among those of every one given."""
    places: dict[System, int] = {}
    which = [places.setdefault(system, len(places)) for system in shared]
    return list(places), which
