"""What every command prints the same way: tables, findings, assumptions, JSON and progress."""

import os
import shutil
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import click

from roofplan.cli.columns import in_columns, printable
from roofplan.site.wording import counted

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

    from roofplan.site.findings import Assumption, Finding, Progress

_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "heading": {"bold": True},
    "error": {"bold": True, "fg": "red"},
    "warning": {"fg": "yellow"},
    "info": {"dim": True},
}
_PIPED_COLUMNS = 120
_FRAME_SECONDS = 0.1
_UNNOTICED_SECONDS = 0.3
_MANY_PLANES = 20
_QUIET_SECONDS = 3
_BRIEF_CHARACTERS = 330
_MOST_FINDINGS = 5
_NEVER_HIDDEN = ("meter-read", "load-read", "site-placed")  # how a file was read decides every figure
_WEIGHTIEST = (
    "electrical.min_temperature", "module.voc_coefficient", "module.length", "module.width", "module.power",
    "inverter", "inverter.max_voltage", "controller.max_voltage", "roof.setback", "layout.tilt", "grid.metering",
    "battery.strategy",
)  # fmt: skip


def page_width() -> int:
    """The columns that a table may take."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_COLUMNS


def print_line(text: str, style: str = "plain", *, err: bool = False) -> None:
    """Styled on a terminal, which also wraps it."""
    click.echo(_styled(printable(text), style), err=err)


def _styled(text: str, style: str) -> str:
    look = _STYLES[style]
    if not look or os.environ.get("TERM") in ("dumb", "unknown"):
        return text
    return click.style(text, **(look | {"fg": None} if os.environ.get("NO_COLOR") else look))


def print_headline(text: str) -> None:
    print_line(text, "heading")


def print_table(rows: Iterable[Sequence[object]], *, header: Sequence[str] = (), right: Iterable[int] = ()) -> None:
    """Aligned columns without rules. `right` lists the columns that hold numbers."""
    cells = [[str(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    lines = in_columns(cells, page_width(), right=set(right))
    if header:
        lines[0] = [_styled(line, "heading") for line in lines[0]]
    click.echo("\n".join(line for row in lines for line in row))


def print_assumptions(assumptions: Iterable["Assumption"], *, rest_in: str = "") -> None:
    """The defaults that moved the result. If the file `rest_in` lists them all, only the first few lines of them."""
    entries = [f"{item.key} = {item.value}" for item in sorted(dict.fromkeys(assumptions), key=_is_routine)]
    line_lengths = accumulate(len(entry) + len("; ") for entry in entries)
    shown = sum(length <= _BRIEF_CHARACTERS for length in line_lengths)
    if rest_in and shown < len(entries):
        entries[shown:] = [f"and {len(entries) - shown} more, listed in {rest_in}"]
    if entries:
        print_line(f"Assumed: {'; '.join(entries)}", "info")


def _is_routine(assumption: "Assumption") -> bool:
    return assumption.key not in _WEIGHTIEST


def print_findings(findings: Iterable["Finding"], *, rest_in: str = "") -> None:
    """Findings on standard error, worst first. If the file `rest_in` lists them all, a long list loses its notes."""
    from roofplan.site.findings import worst_first

    ranked = worst_first(findings)
    serious = sum(finding.severity != "info" for finding in ranked)
    shown = max(serious, _MOST_FINDINGS) if rest_in else len(ranked)
    printed = [finding for index, finding in enumerate(ranked) if index < shown or finding.code in _NEVER_HIDDEN]
    for finding in printed:
        text = f"{finding.severity}: {finding.message} {finding.remedy}".strip()
        print_line(text, finding.severity, err=True)
    if len(ranked) > len(printed):
        print_line(f"info: {counted(len(ranked) - len(printed), 'more note')} in {rest_in}.", "info", err=True)


def print_json(document: Mapping[str, Any]) -> None:
    from roofplan.writers.json.notes import json_text

    click.echo(json_text(document).encode(), nl=False)


def finish(findings: Iterable["Finding"], *, rest_in: str = "") -> None:
    """Print the findings, and exit with status 1 if one is an error."""
    from roofplan.site.findings import has_error

    findings = list(findings)
    print_findings(findings, rest_in=rest_in)
    if has_error(findings):
        raise click.exceptions.Exit(1)


@contextmanager
def progress_bar(*, is_animated: bool = True) -> Iterator["Progress"]:
    """Progress on standard error: a bar on a terminal, else a line now and then once work has run long.

    Animating the bar takes a thread. Without that, it moves when progress is reported.
    """
    from roofplan.site.findings import Notice

    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(step: str, done: int, total: int) -> None:
            nonlocal last
            if isinstance(step, Notice):
                click.echo(f"{step}.", err=True)
            elif done and time.monotonic() - last > _QUIET_SECONDS:
                last = time.monotonic()
                click.echo(f"{step}: {done:,} of {total:,}", err=True)

        yield log
        return
    bar = _Bar(is_animated=is_animated)
    try:
        yield bar.show
    finally:
        bar.close()


def packing_bar(planes: int) -> AbstractContextManager["Progress"]:
    """Many planes move the bar often enough by themselves, and a thread would keep their packing to one core."""
    return progress_bar(is_animated=planes < _MANY_PLANES)


class _Bar:
    """It appears only once work has taken a moment, so quick work never loads rich."""

    def __init__(self, *, is_animated: bool) -> None:
        self._state: dict[str, Any] = {"description": "Working", "total": None}
        self._shown: Bar | None = None
        self._due = time.monotonic() + _UNNOTICED_SECONDS
        self._timer = threading.Timer(_UNNOTICED_SECONDS, self._draw) if is_animated else None
        if self._timer:
            self._timer.start()

    def show(self, step: str, done: int, total: int) -> None:
        self._state = {"description": step, "completed": done, "total": total}
        if self._timer and self._shown:
            self._shown.update(self._shown.task_ids[0], **self._state)
        elif not self._timer and time.monotonic() > self._due:
            self._draw()
            self._due = time.monotonic() + _FRAME_SECONDS

    def _draw(self) -> None:
        if not self._shown:
            from rich.console import Console
            from rich.progress import Progress as Bar

            console = Console(stderr=True, markup=False, highlight=False, emoji=False)
            bar = Bar(console=console, transient=True, auto_refresh=bool(self._timer))
            bar.add_task(**self._state)
            bar.start()
            self._shown = bar
        self._shown.update(self._shown.task_ids[0], **self._state, refresh=True)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        if self._shown:
            self._shown.stop()
