"""`lay_out` again in a live process, after one edit to one roof. Each should take under a tenth of a first layout.

Usage: python benchmarks/edits.py [STREET.toml]    a site of typed, pitched roofs; by default, ten made-up houses
"""

import copy
import gc
import statistics
import sys
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from made_sites import street

from roofplan import cores, lay_out
from roofplan.layout.memory import RECENT
from roofplan.readers.site_file import build_site

MOST_SHARE = 0.1
Table = dict[str, Any]


def square(roof: Table) -> Table:
    x, y = roof["outline"][0]
    return {"outline": [[x + 5, y + 1.5], [x + 6, y + 1.5], [x + 6, y + 2.5], [x + 5, y + 2.5]]}


def widened(roof: Table) -> Table:
    east = max(x for x, _ in roof["outline"])
    return {"outline": [[x + 0.4 * (x == east), y] for x, y in roof["outline"]]}


EDITS: dict[str, Callable[[Table], Table]] = {
    "nothing": lambda roof: {},
    "a skylight": lambda roof: {"obstacle": [square(roof) | {"kind": "skylight"}]},
    "a chimney": lambda roof: {"obstacle": [square(roof) | {"height": 1.5}]},
    "the setback": lambda roof: {"setback": 0.3},
    "the slope": lambda roof: {"slope": roof["slope"] + 2},
    "the height": lambda roof: {"height": roof.get("height", 0) + 0.5},
    "a wall moved": widened,
}


def seconds(tables: Table) -> float:
    site = build_site(tables, Path("street.toml"))
    gc.collect()
    start = time.process_time()
    lay_out(site)
    return time.process_time() - start


def main(tables: Table) -> bool:
    cores.can_share = lambda: False  # as in a server; and a second core's time would go uncounted
    seconds(tables)  # loads what is loaded on first use
    shares: dict[str, list[float]] = {name: [] for name in EDITS}
    wholes = []
    for index, roof in enumerate(tables["roof"]):
        RECENT.forget()
        wholes.append(seconds(tables))
        for name, edit in EDITS.items():
            edited = copy.deepcopy(tables)
            edited["roof"][index] |= edit(roof)
            shares[name].append(seconds(edited) / wholes[-1])
    whole = statistics.median(wholes)
    print(f"A first layout takes {whole:.2f} s. After an edit, as the median over the roofs:")
    medians = {name: statistics.median(each) for name, each in shares.items()}
    for name, share in medians.items():
        print(f"  {name:14}{1000 * share * whole:5.0f} ms {share:6.1%}  {'met' if share < MOST_SHARE else 'NOT met'}")
    return max(medians.values()) < MOST_SHARE


if __name__ == "__main__":
    sys.exit(not main(tomllib.loads(Path(sys.argv[1]).read_text(encoding="utf-8")) if sys.argv[1:] else street(10)))
