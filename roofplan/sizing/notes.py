"""What a sizing says of the site file as a whole: what it leaves unused, and whose word on the counts holds."""

from collections.abc import Iterator

from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.tables.sizing import Method
from roofplan.sizing.worksheet import Worksheet

_METHOD_KEYS = {
    "critical": ("worst-month",),
    "design_factor": ("design-factor", "wind"),
    "solar_share": ("yearly-use",),
}


def unused_settings(site: Site, method: Method, turbines: int) -> Iterator[Finding]:
    """What the site file states and this method has no use for."""
    if site.turbine and site.turbine.count is None and not turbines:
        message = f"The {method} method sizes no turbines, so the design has none."
        yield Finding("turbine-unused", "info", message, "Give turbine.count, or let `roofplan optimise` choose.")
    for key, methods in _METHOD_KEYS.items():
        if method not in methods and key in site.sizing.model_fields_set and key in site.sizing.changed_keys():
            message = f"The {method} method has no use for sizing.{key}."
            yield Finding("setting-unused", "info", message, f'It counts with sizing.method = "{methods[0]}".')


def as_judged(work: Worksheet, method: Method) -> list[Finding]:
    """The findings. Where the simulated year judges the counts, the rules of thumb become one note."""
    site = work.site
    if not work.is_judged_by_simulation:
        return [*work.rules_of_thumb, *work.findings]
    if not (site.weather and site.load):
        cause = "no year can be simulated without weather and a load."
        raise InputError(site.place("sizing.judge_by"), cause, "Add [weather] and [load], or drop this key.")
    if not work.rules_of_thumb:
        return work.findings
    said = " ".join(note.message for note in work.rules_of_thumb)
    message = f"The simulated year judges the counts. The {method} method would have said: {said}"
    return [*work.findings, Finding("rule-of-thumb", "info", message)]
