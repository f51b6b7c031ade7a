"""Whole plans, made in a second process so that they never hold up a drag."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from roofplan.editor.draft import Draft
from roofplan.editor.views.results import results_view
from roofplan.plan import make_plan
from roofplan.portfolio.processes import follow_parent
from roofplan.site.errors import InputError
from roofplan.site.findings import Progress
from roofplan.writers.folder import default_folder
from roofplan.writers.outputs import left_from_before, write_plan
from roofplan.writers.report.verdict import verdict_of

_CONTEXT = multiprocessing.get_context("spawn")  # the server has threads, so it cannot fork
_NICENESS = 10


class Superseded(Exception):
    """The site has changed again, so nobody waits for this."""


@dataclass(frozen=True)
class Package:
    folder: Path
    files: list[str]
    stale: list[str]
    """An earlier run's files, which this one did not replace."""
    level: str
    headline: str


class Planner:
    def __init__(self) -> None:
        self._wanted = _CONTEXT.RawValue("q", 0)
        self._writing = threading.Lock()
        self._asking = threading.Lock()
        self._latest: tuple[Draft, int, Future[dict[str, Any]]] | None = None
        self._is_closed = False
        self._pool = self._new_pool()

    def results(self, draft: Draft) -> dict[str, Any]:
        """Raises `Superseded` once other results are asked for, or `drop_results` is called. Tabs share one run."""
        with self._running() as pool:
            with self._asking:
                latest = self._latest
                if not (latest and latest[:2] == (draft, self._wanted.value) and not latest[2].done()):
                    self.drop_results()
                    number = self._wanted.value
                    self._latest = latest = draft, number, pool.submit(_results, draft.text, draft.path, number)
            return latest[2].result()

    def drop_results(self) -> None:
        self._wanted.value += 1

    def write_package(self, draft: Draft, folder: Path | None) -> Package:
        with self._writing, self._running() as pool:
            return pool.submit(_package, draft.text, draft.path, folder).result()

    def close(self) -> None:
        """A package that is being written is finished first."""
        with self._writing:
            self._is_closed = True
            for process in multiprocessing.active_children():
                process.kill()
            self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        pool = ProcessPoolExecutor(1, _CONTEXT, initializer=_start, initargs=(self._wanted,))
        pool.submit(load_hourly_models)
        return pool

    @contextmanager
    def _running(self) -> Iterator[ProcessPoolExecutor]:
        pool = self._pool
        try:
            yield pool
        except (RuntimeError, CancelledError) as error:
            if self._is_closed:
                raise Superseded from None
            if not isinstance(error, BrokenProcessPool):
                raise
            if self._pool is pool:
                self._pool = self._new_pool()
            cause = "the process that makes whole plans ended, perhaps for want of memory."
            raise InputError("planner", cause, "It has been started again.") from None


_wanted: Any = None


def _start(wanted: Any) -> None:
    global _wanted
    _wanted = wanted
    follow_parent()
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)


def load_hourly_models() -> None:
    """Their libraries take seconds to load, which pass best while the user is still drawing."""
    for name in ("steps.hours", "system.wired", "energy.synthetic_weather", "energy.pv.array", "energy.shade.kernel"):
        import_module(f"roofplan.{name}")


def stop_unless(is_wanted: Callable[[], bool]) -> Progress:
    """The pipeline reports its progress often, and that is where it can be stopped."""

    def progress(step: str, done: int, total: int) -> None:
        if not is_wanted():
            raise Superseded

    return progress


def _results(text: str, path: Path, number: int) -> dict[str, Any]:
    progress = stop_unless(lambda: _wanted.value == number)
    progress("Starting", 0, 1)
    draft = Draft(text, path)
    return results_view(make_plan(draft.site, progress=progress), draft.page)


def _package(text: str, path: Path, folder: Path | None) -> Package:
    plan = make_plan(Draft(text, path).site)
    folder = folder or default_folder(plan.site.name)
    files = write_plan(plan, folder)
    verdict = verdict_of(plan)
    return Package(folder, files, left_from_before(folder, files), verdict.level, verdict.headline)
