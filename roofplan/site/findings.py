"""What a stage says beside its numbers: findings, assumptions and progress."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from pydantic import BaseModel

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")

Progress = Callable[[str, int, int], None]
"""Called with a step's name, how much of it is done, and its total."""


Place = str | tuple[float, float]
"""The name of a roof or a plane; the id of a string, a device or a cable; or a point, in the site's metres."""


class Notice(str):
    """A step's name that is worth showing at once, since a silent wait follows."""


def no_progress(step: str, done: int, total: int) -> None:
    """The `Progress` of a caller who is not watching."""


@dataclass(frozen=True)
class Finding:
    """The outcome of a design check. An error means "does not fit" or "unsafe", and exit status 1."""

    code: str
    severity: Severity
    message: str
    remedy: str = ""
    places: tuple[Place, ...] = field(default=(), compare=False, kw_only=True)
    """Where on the site it applies, if not everywhere."""

    def at(self, *places: Place) -> "Finding":
        return replace(self, places=places)


@dataclass(frozen=True)
class Assumption:
    """A default that moved the result. `key` is the site file key that replaces it."""

    key: str
    value: str


@dataclass(frozen=True)
class Notes:
    """Findings and assumptions that belong to no one result."""

    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Assumption, ...] = ()


def assumed(section: BaseModel, prefix: str, *keys: str) -> list[Assumption]:
    """Those of `keys` that the user left at their default in `section`."""
    given = section.model_fields_set
    left = [(key, getattr(section, key)) for key in keys if key not in given]
    return [_assumption(prefix, key, _as_text(value)) for key, value in left if value is not None]


@lru_cache(maxsize=512)  # every plane repeats the same few
def _assumption(prefix: str, key: str, value: str) -> Assumption:
    return Assumption(f"{prefix}.{key}", value)


def has_error(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each distinct finding once, with all its places, errors first."""
    distinct: dict[Finding, Finding] = {}
    for finding in findings:
        if (first := distinct.setdefault(finding, finding)).places != finding.places:
            distinct[finding] = first.at(*dict.fromkeys([*first.places, *finding.places]))
    return tuple(sorted(distinct.values(), key=lambda finding: SEVERITIES.index(finding.severity)))


def _as_text(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)
