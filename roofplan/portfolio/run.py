"""A batch from start to end: skip what is done, work the rest, and write the summary."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from roofplan import __version__
from roofplan.portfolio.processes import cores
from roofplan.portfolio.rows import COLUMNS, Outcome, Task, work
from roofplan.portfolio.workers import Chunk, run_chunks
from roofplan.readers.portfolio import BuildingSettings, Entry, Portfolio
from roofplan.site.findings import Assumption, Progress, no_progress
from roofplan.writers.checkpoint import Checkpoint
from roofplan.writers.folder import file_name, staged
from roofplan.writers.tables.batch_summary import write_summary

# Buildings handed to a worker at a time.
_LAYOUT_CHUNK = 32
_PLAN_CHUNK = 2

_MOST_ERRORS_SHOWN = 3


@dataclass
class Totals:
    statuses: Counter[str] = field(default_factory=Counter)
    modules: int = 0
    kwp: float = 0.0
    unsound: int = 0
    first_errors: list[str] = field(default_factory=list)
    resumed: int = 0
    """Rows kept from an earlier run."""
    discarded: int = 0
    """Rows of an earlier run whose settings or inputs differed."""
    assumptions: list[Assumption] = field(default_factory=list)

    def add(self, row: Mapping[str, Any]) -> None:
        self.statuses[row["status"]] += 1
        self.modules += row.get("module_count", 0)
        self.kwp += row.get("kwp", 0)
        if row.get("sound") is False:
            self.unsound += 1
        if row["status"] == "error" and len(self.first_errors) < _MOST_ERRORS_SHOWN:
            self.first_errors.append(f"{row['id']}: {row['error']}")


def run_batch(
    portfolio: Portfolio,
    task: Task,
    folder: Path,
    *,
    overrides: Mapping[str, Any],
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Totals:
    """Write summary.csv and summary.geojson in `folder`. Rows reach the disk as they come, so a rerun resumes."""
    settings = [__version__, portfolio.digest(), overrides, task.target, sorted(task.kinds)]
    fingerprint = hashlib.sha256(json.dumps(settings, sort_keys=True, default=str).encode()).hexdigest()
    count = len(portfolio.entries)
    with closing(Checkpoint(folder, fingerprint)) as checkpoint:
        done = len(checkpoint)
        totals = Totals(resumed=done, discarded=checkpoint.discarded)
        waiting = count - done
        size = _chunk_size(task)
        # Enough for two chunks a worker: first by fewer workers, then by smaller chunks.
        jobs = jobs or max(min(cores(), waiting // (2 * size)), 1)
        size = max(min(size, waiting // (2 * jobs)), 1)
        progress("Buildings", done, count)
        chunks = _chunks(portfolio, checkpoint, size)
        with closing(run_chunks(partial(work, task), chunks, jobs=jobs, scheduler=scheduler)) as results:
            for outcomes in results:
                rows = [(each.number, _with_files(each, folder, portfolio), each.geometry) for each in outcomes]
                checkpoint.record(rows, {assumption for each in outcomes for assumption in each.assumptions})
                done += len(outcomes)
                progress("Buildings", done, count)
        with staged(folder, inputs=portfolio.inputs) as scratch:
            write_summary(checkpoint, COLUMNS, scratch)
        for row, _ in checkpoint:
            totals.add(row)
        totals.assumptions = checkpoint.assumptions()
    return totals


def _chunk_size(task: Task) -> int:
    """About a tenth of a second of work or more, so that the hand-over costs little."""
    settings = task.settings
    light = type(settings) is BuildingSettings and not (settings.template.weather or settings.template.cost)
    return _LAYOUT_CHUNK if light and not task.kinds else _PLAN_CHUNK


def _chunks(portfolio: Portfolio, checkpoint: Checkpoint, size: int) -> Iterator[Chunk]:
    entries: Iterable[Entry] = portfolio.entries
    waiting = ((number, entry) for number, entry in enumerate(entries) if number not in checkpoint)
    while chunk := list(islice(waiting, size)):
        yield chunk


def _with_files(outcome: Outcome, folder: Path, portfolio: Portfolio) -> dict[str, Any]:
    """The outcome's row, once its files are written."""
    if not outcome.files:
        return outcome.row
    name = file_name(outcome.row["id"])
    # Two ids may share one safe name.
    relative = f"roofs/{name}" if name == outcome.row["id"] else f"roofs/{name}+{outcome.number + 1}"
    with staged(folder / relative, inputs=portfolio.inputs) as scratch:
        for file, content in outcome.files.items():
            (scratch / file).write_bytes(content)
    return outcome.row | {"folder": relative}
