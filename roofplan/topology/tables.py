"""What the buildings of a batch have in common, so that their system is worked out once."""

from dataclasses import dataclass, field

from roofplan.site.model import Site
from roofplan.topology.ratings import default_min_temperature

_OF_ONE_BUILDING = ("name", "location", "roof", "neighbour")
_SHARED = tuple(name for name in Site.model_fields if name not in _OF_ONE_BUILDING)


@dataclass(frozen=True)
class SystemTables:
    """A site as a key. Two are equal if they hold the very same tables, as copies of one template do.

    Tables are frozen, so an edit makes a new one. Of a site's roofs and place, a system's design reads only whether it
    has a roof, and how cold it may get.
    """

    site: Site = field(compare=False)
    """The first that was asked about. Holding it keeps its tables' ids from being used again."""
    table_ids: tuple[int, ...]
    has_roof: bool
    coldest_c: float | None

    @classmethod
    def of(cls, site: Site) -> "SystemTables":
        coldest_c = default_min_temperature(site.latitude) if site.location else None
        return cls(site, tuple(map(id, map(vars(site).get, _SHARED))), bool(site.roof), coldest_c)
