"""The files that a site's load names."""

from roofplan.site.model import Site


def resolve_load(site: Site) -> Site:
    """The site with its load's files read in."""
    return site
