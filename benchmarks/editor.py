"""The editor in Chromium: how soon a drag shows its layout, and that panning and zooming ask for nothing.

Usage: python benchmarks/editor.py [SMALL.toml LARGE.toml]    by default, the house and the warehouse
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from made_sites import ROOT

from roofplan import lay_out
from roofplan.readers.site_file import build_site, read_raw_site

sys.path.append(str(ROOT))
from tests.editor.driving import User, chromium, serving

MOST_TIMES, MOST_EXTRA_S = 1.5, 0.1
STEPS = 15
STEP_M = 0.12

# From the mouse's move to the end of the frame that shows the layout for it.
STOPWATCH = """async () => {
    const { on } = await import("./static/store.js");
    let moved, shown;
    window.addEventListener("pointermove", (event) => {
        moved = event.timeStamp;
        window.seconds = new Promise((resolve) => (shown = resolve));
    }, true);
    on("layout", () => requestAnimationFrame(() => setTimeout(() => shown((performance.now() - moved) / 1000))));
}"""
HELD_OUTLINE = "async () => (await import('./static/store.js')).store.held.shapes[0].points"


def drag_seconds(user: User, path: Path) -> tuple[float, float]:
    """Medians over the steps of one drag of a corner: on the screen, and `lay_out` of the same outlines here."""
    tables = read_raw_site(path)
    lay_out(build_site(tables, path))
    first, (x, y) = tables["roof"][0]["outline"][:2]
    user.click(first)
    user.point_at((x, y))
    user.page.evaluate(STOPWATCH)
    user.page.keyboard.down("Alt")  # or the first steps would snap to one outline
    user.page.mouse.down()
    on_screen, in_process = [], []
    for step in range(2, STEPS + 2):
        user.point_at((x + step * STEP_M, y))
        on_screen.append(user.page.evaluate("window.seconds"))
        tables["roof"][0]["outline"] = [
            [round(each, 3) for each in corner] for corner in user.page.evaluate(HELD_OUTLINE)
        ]
        site = build_site(tables, path)
        start = time.perf_counter()
        lay_out(site)
        in_process.append(time.perf_counter() - start)
    return statistics.median(on_screen), statistics.median(in_process)


def requests_while_looking(user: User) -> int:
    before = len(user.requests)
    for view in ("Layout", "Strings", "Yearly light"):
        user.press(view)
        for notch in (-300, -300, 300, 300):
            user.page.mouse.move(500, 350)
            user.page.mouse.wheel(0, notch)
            user.page.mouse.down(button="right")
            user.page.mouse.move(500 + notch / 2, 400, steps=5)
            user.page.mouse.up(button="right")
    user.page.wait_for_timeout(1000)
    return len(user.requests) - before


def main(small: Path, large: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        with serving(folder, shutil.copy(small, folder)) as server:
            user = User(browser, server.address)
            user.settle(results=True)
            on_screen, in_process = drag_seconds(user, small)
        with serving(folder, shutil.copy(large, folder)) as server:
            user = User(browser, server.address)
            user.settle(results=True)
            modules = user.count
            requests = requests_while_looking(user)
    limit = MOST_TIMES * in_process + MOST_EXTRA_S
    print(f"A drag shows its layout in {1000 * on_screen:.0f} ms. lay_out takes {1000 * in_process:.0f} ms, ", end="")
    print(f"so the limit is {1000 * limit:.0f} ms: {'met' if on_screen <= limit else 'NOT met'}")
    print(f"Panning and zooming over {modules:,} modules made {requests} requests: {'NOT met' if requests else 'met'}")
    return on_screen <= limit and not requests


if __name__ == "__main__":
    sys.exit(not main(*map(Path, sys.argv[1:] or [ROOT / "sites/house.toml", ROOT / "sites/warehouse.toml"])))
