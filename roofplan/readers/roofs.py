"""Roofs, obstacles and neighbours that come from files."""

from roofplan.site.model import Site


def resolve_roofs(site: Site) -> Site:
    """The site with every shape typed out in one local frame, and every roof under a name of its own."""
    named = [roof.model_copy(update={"name": roof.name or f"roof {n}"}) for n, roof in enumerate(site.roof, 1)]
    return site.model_copy(update={"roof": tuple(named)})
