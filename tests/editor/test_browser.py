import json
import socket
import time
import tomllib
from io import BytesIO
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image

pytest.importorskip("playwright")

from tests.editor.driving import CHROMIUM, User, chromium, serving
from tests.editor.support import FLAT, grey_picture

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editor")
    with serving(folder) as process:
        process.site = folder / "site.toml"
        yield process


@pytest.fixture
def opened(browser, server):
    """A user at the one server, on a site file with this text."""
    users = []

    def open_with(text):
        server.site.write_text(text, encoding="utf-8")
        users.append(User(browser, server.address))
        users[-1].settle()
        return users[-1]

    yield open_with
    for user in users:
        assert user.errors == []
        assert [url for url in user.requests if not url.startswith(server.address)] == []
        user.page.close()
    with browser.new_context() as context:  # leave no unsaved work to the next test
        server.site.write_text(f"# {time.time()}\n")
        for action in ("save", "settle"):
            context.request.post(server.address + action)


def saved(user, server):
    user.press("Save")
    return tomllib.loads(server.site.read_text(encoding="utf-8"))


def test_from_a_screenshot_to_the_package(opened, server, run, tmp_path):
    user = opened("# Mine\n")
    with user.page.expect_file_chooser() as chooser:
        user.page.click("#welcome-picture")
    chooser.value.set_files(grey_picture(tmp_path / "shot.png", (800, 500)))
    user.page.wait_for_selector("#hint:has-text('Scale the picture')")
    user.click((0.5, -12), (20.5, -12))  # half its width, while it is shown as 40 m
    user.type_length("15")

    user.press("Roof")
    user.click((8, -16), (22, -16), (22.1, -7), (8.1, -7.1), (8, -16))
    user.press("Hip")
    user.page.click("#verdict")
    user.fill("location.latitude", "48.1, 11.6")
    user.fill("weather.monthly_ghi", "3.2")
    bare = user.count
    user.press("Obstacle")
    user.drag((14.5, -14.5), (15.5, -13.5))
    with_chimney = user.count
    assert 0 < with_chimney < bare

    user.click((22, -12))
    user.drag((22, -16), (25, -16))
    widened = user.count
    assert widened > with_chimney
    first, second = user.module_middle(0), user.module_middle(1)
    user.click(first)
    one_fewer = user.count
    assert one_fewer < widened
    user.click(second)
    user.keys("Control+z")
    assert user.count == one_fewer

    tables = saved(user, server)
    (roof,) = tables["roof"]
    assert tables["background"]["pixel_size"] == pytest.approx(15 / 400, rel=0.01)
    assert np.array(roof["outline"]) == pytest.approx(np.array([[8, -16], [25, -16], [22, -7], [8, -7]]), abs=0.06)
    assert roof["outline"][3][0] == roof["outline"][0][0]  # snapped square
    assert (roof["shape"], len(roof["obstacle"])) == ("hip", 1)
    assert roof["remove"] == [pytest.approx(first, abs=1e-3)]
    assert server.site.read_text().startswith("# Mine\n")

    user.settle(results=True)
    user.page.click("#export")
    with user.page.expect_download() as download:
        user.page.get_by_role("link", name="plan.json").click()
    assert run("plan", server.site, "-o", "again").exit_code == 0
    plan = json.loads(Path("again/plan.json").read_text())
    assert json.loads(Path(download.value.path()).read_text()) == plan
    assert (len(plan["modules"]), f"{plan['energy']['ac_kwh']:,.0f}") == (user.count, user.text("#yield"))
    exported = server.site.parent / "outputs/site"
    assert {path.name for path in exported.iterdir()} == {path.name for path in Path("again").iterdir()}
    assert b"/DCTDecode" in (exported / "drawings.pdf").read_bytes()  # the picture


def test_lengths_are_typed_while_drawing_and_afterwards(opened, server):
    user = opened("[location]\nlatitude = 40\n")
    user.keys("r")
    user.click((0, 0))
    for towards, length in (((5, 0.1), "12.5"), ((12.6, 3), "20 ft"), ((9, 6.1), "12.5"), ((0, 3), "20'")):
        user.point_at(towards)
        user.type_length(length)  # the last one closes it
    x, y = user.on_screen((6.25, 0))
    user.page.mouse.click(x, y + 17)  # the length under the first edge
    user.type_length("15")
    for corners in (5, 4):
        user.page.mouse.dblclick(*user.on_screen((3, 0)))
        user.settle()
        assert user.page.locator("rect.handle").count() == corners
    outline = np.array(saved(user, server)["roof"][0]["outline"])
    assert outline - outline[0] == pytest.approx(np.array([[0, 0], [15, 0], [15, 6.096], [0, 6.096]]), abs=2e-3)


def test_each_tool_adds_its_thing_and_a_click_puts_a_module_back(opened, server):
    user = opened(FLAT)
    full = user.count
    spot = user.module_middle(0)
    user.click(spot)
    assert user.count == full - 1
    user.click(spot)
    assert user.count == full
    user.press("Walkway")
    user.click((0, 0), (20, 12))
    user.keys("Enter", "k")
    user.drag((2, 8), (5, 11))
    user.press("Tree")
    user.drag((-1, 3), (-1, 4.5))
    user.press("Inverter")
    user.click((19.9, 0.1))
    user.drag((3, 10), (4, 9))
    tables = saved(user, server)
    assert tables["roof"][0]["walkway"] == [{"path": [[0, 0], [20, 12]]}]
    assert tables["roof"][0]["keep_out"][0]["outline"][0] == pytest.approx([3, 7], abs=0.06)
    assert tables["neighbour"][0]["radius"] == pytest.approx(1.5, abs=0.05)
    assert tables["electrical"]["equipment"] == [20, 0]


def test_copies_nudges_and_keys_that_come_before_the_answer(opened, server):
    user = opened(FLAT + "[[roof.obstacle]]\noutline = [[2, 2], [3, 2], [3, 3], [2, 3]]\n")
    user.click((2.5, 2))
    user.press("Duplicate")  # 1 m clear of it
    user.keys("Shift+ArrowUp", "Control+d", "Control+d")  # at 41 px a metre, a nudge is 5 cm
    user.page.wait_for_selector("#inspector h2:has-text('Obstacle 4')")
    user.click((2.5, 2))
    delete = "document.body.dispatchEvent(new KeyboardEvent('keydown', { key: 'Delete', bubbles: true }));"
    user.page.evaluate(2 * delete)  # with no time for an answer between them
    user.keys("r")
    user.drag((20.08, 4), (22, 9))
    flat, garage = saved(user, server)["roof"]
    assert [obstacle["outline"][0] for obstacle in flat["obstacle"]] == [[4, 2.5], [6, 3], [8, 3.5]]
    assert garage["outline"][0][0] == 20  # on the wall


def test_a_half_drawn_or_crossing_outline_breaks_nothing(opened, server):
    user = opened(FLAT)
    count = user.count
    user.press("Roof")
    user.click((3, 3), (9, 9), (9, 3), (3, 9))
    assert user.page.locator(".pending.crossing").count() == 1
    user.keys("Enter", "Escape", "Escape")
    assert (user.count, user.text("#file-status")) == (count, "Saved")

    user.click((10, 0))
    user.drag((0, 0), (22, 6))
    user.press("Save")
    assert (user.text("#count"), user.page.locator(".shape.crossing").count()) == ("–", 1)
    assert "crosses itself" in user.text("#verdict") and server.site.read_text() == FLAT
    assert user.page.locator(".finding-pin.error").count() == 1
    user.press("Undo")
    assert user.count == count


def test_names_stay_text(opened):
    name = "<img src=x onerror=alert(1)>"
    user = opened(FLAT.replace('"flat"', f'"{name}"') + "setback = 9\n")
    user.click((10, 0))
    user.point_at((3, 3))
    assert name in user.text("#inspector h2") and name in user.text("#tip")
    user.page.get_by_role("tab", name="Findings").click()
    assert name in user.text("#findings")
    assert user.page.locator("img").count() == 1  # the icon


def test_the_views(opened):
    """At noon on 22 March, at 40° N, a wall 6 m high casts its shadow 6 × tan 40° = 5.03 m north."""
    user = opened(FLAT + "[[neighbour]]\noutline = [[21, 0], [24, 0], [24, 1], [21, 1]]\nheight = 6\n")
    user.settle(results=True)
    user.press("Strings")
    assert user.page.locator("#wiring .string").count() > 0
    user.press("Yearly light")
    assert "light on each module" in user.text("#legend")
    user.press("Shadows")
    user.page.locator("#day").fill("81")
    user.page.locator("#hour").fill("12")
    user.page.wait_for_selector("#solid")
    user.page.wait_for_selector("#sun-text:has-text('Sun 50° high')")
    user.settle()
    screen = Image.open(BytesIO(user.page.screenshot())).convert("L")
    inside, beyond = (screen.getpixel(user.on_screen((22.5, y))) for y in (5.85, 6.2))
    assert inside < 140 and beyond > 200
    user.press("3D")
    user.settle()
    red, _, blue = np.asarray(Image.open(BytesIO(user.page.locator("#stage").screenshot())).convert("RGB"), int).T
    assert (blue > red + 50).mean() > 0.03  # the modules


def test_panning_and_zooming_ask_for_nothing(opened):
    user = opened(FLAT)
    user.settle(results=True)
    before, asked = user.on_screen((0, 0)), len(user.requests)
    user.drag((-1, -1), (1, -1))
    user.page.mouse.wheel(0, -200)
    user.settle()
    assert user.on_screen((0, 0)) != before
    assert len(user.requests) == asked


def test_a_change_on_the_disk_is_never_saved_over(opened, server):
    user = opened(FLAT)
    user.click((10, 0))
    user.drag((20, 12), (22, 12))
    server.site.write_text(FLAT.replace("latitude = 40", "latitude = 41  # checked"))
    tables = saved(user, server)
    assert (tables["location"]["latitude"], round(tables["roof"][0]["outline"][2][0])) == (41, 22)

    user.drag((0, 12), (2, 12))
    theirs = FLAT.replace("12]", "15]")
    server.site.write_text(theirs)
    user.press("Save")
    user.press("Keep both")
    assert server.site.read_text() == theirs
    copy = Path(server.site.parent, user.text("#messages").split("saved as ")[1].strip().rstrip("."))
    assert round(tomllib.loads(copy.read_text())["roof"][0]["outline"][3][0]) == 2


def test_it_listens_on_loopback_only(server):
    port = urlsplit(server.address).port
    assert urlsplit(server.address).hostname == "127.0.0.1"
    table = Path("/proc/net/tcp")
    if not table.exists():
        pytest.skip("this system does not list its sockets there")
    sockets = [line.split() for line in table.read_text().splitlines()[1:]]
    listening = [row[1] for row in sockets if row[3] == "0A" and row[1].endswith(f":{port:04X}")]
    assert listening == [f"{socket.htonl(0x7F000001):08X}:{port:04X}"]


def test_a_closed_tab_or_a_killed_server_loses_nothing(browser, tmp_path):
    site = tmp_path / "site.toml"
    site.write_text(FLAT)
    with serving(tmp_path) as first:
        user = User(browser, first.address)
        user.click((10, 0))
        user.fill("name", "saved")
        user.press("Save")
        user.drag((20, 12), (22, 12))
        count = user.count
        user.page.close()
        user = User(browser, first.address)
        user.settle()
        assert (user.count, user.text("#file-status")) == (count, "Unsaved changes")
        first.kill()
        assert first.stdout.read() == ""  # which ends only once its planner has gone too
        user.press("Save")
        assert "has stopped" in user.text("#messages")
    assert site.read_text() == FLAT.replace('"flat"', '"saved"')
    with serving(tmp_path) as second:
        user = User(browser, second.address)
        user.press("Restore")
        user.press("Save")
        assert user.count == count
    assert round(tomllib.loads(site.read_text())["roof"][0]["outline"][2][0]) == 22
