"""How easy strings are to wire, their cable against row-by-row stringing, and how the time grows with the array.

    python benchmarks/stringing.py [FOOTPRINTS.geojson | SITE.toml]... [--every N]

The two baselines cut the same string lengths from the same modules, taken row after row: each row from the left, or
back and forth. All three are routed to the same equipment by the same router, and measured as leads plus jumpers.
"""

import argparse
import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from ease import ease, ease_text

from roofplan.electrical.result import Wiring
from roofplan.electrical.routing.leads import string_leads
from roofplan.electrical.routing.routes import Router, route_length
from roofplan.electrical.stringing.groups import Group, group_modules
from roofplan.electrical.wire import wire
from roofplan.layout.modules import Ints
from roofplan.plan import design_system
from roofplan.readers.site_file import build_site, load_site
from roofplan.site.model import Site

LEAST_SIMPLE, MOST_FAR_STEPS, LEAST_IN_ORDER = 0.8, 0.25, 0.8
MOST_TIME_RATIO = 12
TURNS = 11


def row_by_row(group: Group, *, back_and_forth: bool) -> Ints:
    along, across = group.points.T
    rows = np.unique(across.round(2), return_inverse=True)[1]
    return np.lexsort((np.where(back_and_forth & (rows % 2 == 1), -along, along), rows))


def baseline_metres(site: Site, wiring: Wiring, *, back_and_forth: bool) -> float:
    """Each string goes to the place where the planned string that holds its middle module goes."""
    places = {device.id: tuple(device.position) for device in wiring.devices}
    place_of = {module: places[string.device] for string in wiring.strings for module in string.modules.tolist()}
    clearance = site.electrical.cable_clearance
    routers = {place: Router(wiring.layout, np.array(place), clearance) for place in set(place_of.values())}
    metres = 0.0
    for group in group_modules(wiring.layout):
        members = set(group.modules.tolist())
        lengths = sorted(len(string.modules) for string in wiring.strings if string.modules[0] in members)
        for path in np.split(row_by_row(group, back_and_forth=back_and_forth), np.cumsum(lengths)[:-1]):
            leads = string_leads(routers[place_of[group.modules[path[len(path) // 2]]]], group, path)
            metres += sum(map(route_length, (leads.positive, leads.negative, *leads.jumpers)))
    return metres


def planned_metres(wiring: Wiring) -> float:
    cables = [cable for cable in wiring.cables if cable.return_route is not None]
    return sum(route_length(way) for cable in cables for way in (cable.route, cable.return_route, *cable.jumpers))


def sites_in(path: Path, every: int) -> Iterator[Site]:
    no_boxes = {"electrical.combiners": "none"}
    if path.suffix == ".toml":
        yield load_site(path, no_boxes)
        return
    for feature in json.loads(path.read_text(encoding="utf-8"))["features"][::every]:
        yield load_site(path, {"roof.feature": [str(feature.get("id") or feature["properties"]["id"])], **no_boxes})


def compare(path: Path, every: int) -> bool:
    totals = []
    counts = Counter[str]()
    for site in sites_in(path, every):
        if wiring := design_system(site).wiring:
            counts.update(ease(wiring))
            baselines = [baseline_metres(site, wiring, back_and_forth=turning) for turning in (False, True)]
            totals.append([wiring.layout.module_count, planned_metres(wiring), *baselines])
    modules, planned, *baselines = np.array(totals).T
    print(f"{path.name}: {ease_text(counts)}")
    print(f"  {len(totals)} roofs, {modules.sum():,.0f} modules: {planned.sum():,.0f} m of string cable")
    for name, metres in zip(("each row from the left", "back and forth"), baselines, strict=True):
        savings = 1 - planned / metres
        print(
            f"  {name}: {metres.sum():,.0f} m; saved {1 - planned.sum() / metres.sum():.1%} in all, "
            f"{np.median(savings):.1%} on the median roof, {savings.min():.1%} on the worst"
        )
    return (
        counts["simple"] >= LEAST_SIMPLE * counts["strings"]
        and counts["far_steps"] <= MOST_FAR_STEPS * counts["strings"]
        and counts["in_order"] >= LEAST_IN_ORDER * counts["successors"]
        and all(planned.sum() <= metres.sum() for metres in baselines)
    )


def wiring_timer(modules: int) -> Callable[[], float]:
    """The seconds to wire a flat roof that just holds them, with a courtyard and a plant room for every 500 modules."""
    side = (modules * 4.6) ** 0.5

    def box(x: float, y: float, size: float) -> list[list[float]]:
        return [[x, y], [x + size, y], [x + size, y + size], [x, y + size]]

    spots = np.random.default_rng(1).uniform(0.05, 0.9, (modules // 500, 2)) * side
    obstacles = [{"outline": box(x, y, 3), "height": 1} for x, y in spots.tolist()]
    roof = {"outline": box(0, 0, side), "holes": [box(0.3 * side, 0.3 * side, 0.1 * side)], "obstacle": obstacles}
    raw = {"location": {"latitude": 40}, "roof": [roof], "layout": {"tilt": 10, "modules": modules}}
    site = build_site(raw, Path("site.toml"))
    system = design_system(site).system
    assert system.modules == modules

    def seconds() -> float:
        start = time.process_time()
        wire(site, system.topology, system.layout, system)
        return time.process_time() - start

    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", type=Path, nargs="*", help="site files, or GeoJSON of buildings")
    parser.add_argument("--every", type=int, default=1, help="take only every Nth building")
    arguments = parser.parse_args()
    passed = [compare(path, arguments.every) for path in arguments.inputs]
    timers = wiring_timer(2000), wiring_timer(20_000)
    # In turns, so that both meet the same drift in the machine's speed.
    small, large = np.array([[timer() for timer in timers] for _ in range(TURNS)]).T
    ratio = np.median(large / small)
    print(f"2,000 modules: {np.median(small):.2f} s; 20,000: {np.median(large):.2f} s; median ratio {ratio:.1f}")
    raise SystemExit(not (all(passed) and ratio <= MOST_TIME_RATIO))


if __name__ == "__main__":
    main()
