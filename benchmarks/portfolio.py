"""`roofplan batch` on one process and on two, and on ten times the buildings.

Usage: python benchmarks/portfolio.py FOOTPRINTS.geojson
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

REPEATS = 3


def batch(path: Path, jobs: int) -> tuple[float, float]:
    """The whole command's seconds, and the peak megabytes of all its processes together."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "roofplan", "batch", str(path), "-o", folder, "-j", str(jobs)]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
                process.wait(0.5)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed")
        return time.perf_counter() - start, peak / 2**20


def write_tenfold(source: Path, target: Path) -> int:
    features = json.loads(source.read_text(encoding="utf-8"))["features"]
    with target.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [\n')
        for number in range(10 * len(features)):
            feature = features[number % len(features)] | {"properties": {"id": f"building-{number}"}}
            file.write(f"{',' if number else ''}{json.dumps(feature)}\n")
        file.write("]}")
    return len(features)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    district = Path(sys.argv[1])
    runs = [(batch(district, 1), batch(district, 2)) for _ in range(REPEATS)]
    one, two = (min(each) for each in zip(*runs, strict=True))
    with tempfile.TemporaryDirectory() as scratch:
        count = write_tenfold(district, Path(scratch, "city.geojson"))
        ten = batch(Path(scratch, "city.geojson"), 2)
    print(f"{count:,} buildings: {one[0]:.1f} s on one process, {two[0]:.1f} s on two: {one[0] / two[0]:.2f}× as fast")
    print(f"{10 * count:,} buildings on two: {ten[0]:.1f} s, {ten[0] / two[0]:.1f} times the time")
    print(f"all processes: {two[1]:.0f} MB, then {ten[1]:.0f} MB: {ten[1] / two[1]:.2f} times the memory")
