"""Whole commands, each as a ratio to something else timed in the same run. It exits 0 only if every target is met."""

import argparse
import csv
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from made_sites import ROOT, Seconds, hall, street, timed, written

RELEASED = "2aaf2b7"


class Job(NamedTuple):
    arguments: tuple[object, ...]
    source: Path = ROOT
    is_first_run: bool = False
    """Whether it starts with nothing of numba's or matplotlib's cached."""


class Row(NamedTuple):
    name: str
    job: Job
    against: Job
    against_name: str
    most: float


def roofplan(*arguments: object, source: Path = ROOT) -> Job:
    return Job(("-m", "roofplan", *arguments), source)


def importing(names: str) -> tuple[Job, str]:
    return Job(("-c", f"import {names}")), f"import {names}"


def rows(folder: Path, streets: list[Path] | None, district: Path | None, *, by_cpu: bool) -> Iterator[Row]:
    geometry = importing("numpy, shapely")
    drawing = importing("numpy, shapely, ezdxf")
    everything = importing("numpy, shapely, ezdxf, pvlib, matplotlib")
    short, long = streets or [written(street(count), folder / f"street-{count}.toml") for count in (10, 100)]
    yield Row("check, a footprint", roofplan("check", "sites/street.geojson", "--feature", "school"), *geometry, 3)
    yield Row("check, a typed roof", roofplan("check", written(hall(30), folder / "hall.toml")), *geometry, 3)
    yield Row("plan, the house", roofplan("plan", "sites/house.toml"), *everything, 2)
    house = roofplan("plan", "sites/house.toml")
    yield Row("plan, the first after installing", house._replace(is_first_run=True), house, "a later one", 2)
    long_street = roofplan("layout", long)
    yield Row("layout, 100 houses", long_street, *drawing, 15)
    yield Row("layout, 100 houses", long_street, roofplan("layout", short), "10 houses", 12)
    if district:
        batch = "batch", district, *(("-j", 1) if by_cpu else ())  # the workers' processor time cannot be read
        released = roofplan(*batch, source=unpacked(RELEASED, folder / "released"))
        yield Row("batch, the district", roofplan(*batch), released, f"release {RELEASED}", 1 / 3)


def unpacked(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit, "roofplan"], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def run(job: Job, output: Path) -> Seconds:
    """Into an empty folder, since a batch would resume."""
    writes = job.arguments[0] == "-m" and "check" not in job.arguments
    caches = {name: str(output.with_suffix(".cache")) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    with patch.dict(os.environ, caches if job.is_first_run else {}):
        return timed(*job.arguments, *(("-o", output) if writes else ()), source=job.source)


def fewer_modules(now: Path, before: Path) -> list[str]:
    """The buildings that a batch's summary has lost, or that have room for fewer than they had."""

    def counts(folder: Path) -> dict[str, int]:
        with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
            return {row["id"]: int(row["wired_modules"] or row["module_count"] or 0) for row in csv.DictReader(file)}

    present = counts(now)
    return [name for name, count in counts(before).items() if present.get(name, -1) < count]


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="Run only the rows whose names hold one of these.")
    absolute = {"type": lambda text: Path(text).absolute(), "metavar": "FILE"}
    parser.add_argument("--streets", nargs=2, help="Sites of 10 and 100 houses. Default: made up.", **absolute)
    parser.add_argument("--district", help="Footprints for `batch`. Without them, that row is left out.", **absolute)
    parser.add_argument("--repeats", type=int, default=3, help="Turns of every job. The quickest counts.")
    parser.add_argument("--cpu", action="store_true", help="Judge by processor time, for a busy machine.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        chosen = [
            row
            for row in rows(folder, options.streets, options.district, by_cpu=options.cpu)
            if not options.words or any(word in row.name for word in options.words)
        ]
        times: dict[Job, list[Seconds]] = {job: [] for row in chosen for job in (row.against, row.job)}
        for source in {job.source for job in times}:
            timed("-m", "compileall", "-q", "roofplan", source=source)
        outputs = {}
        for turn in range(options.repeats):
            for number, job in enumerate(times):
                outputs[job] = folder / f"{turn}-{number}"
                times[job].append(run(job, outputs[job]))
        best = {job: Seconds(*map(min, zip(*each, strict=True))) for job, each in times.items()}
        print(f"{'':31}{'seconds':>8}{'ratio':>8}{'target':>8}  against")
        is_met = []
        for row in chosen:
            seconds, other = (best[job].cpu if options.cpu else best[job].clock for job in (row.job, row.against))
            ratio = seconds / other
            is_met.append(ratio <= row.most)
            verdict = "met" if is_met[-1] else "NOT met"
            print(f"{row.name:31}{seconds:8.2f}{ratio:7.2f}×{row.most:7.3g}×  {row.against_name}: {verdict}")
            if "batch" in row.job.arguments:
                fewer = fewer_modules(outputs[row.job], outputs[row.against])
                print(f"  {len(fewer)} buildings have fewer modules than in that release")
    return all(is_met)


if __name__ == "__main__":
    sys.exit(not main())
