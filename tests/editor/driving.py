"""A real `roofplan edit`, and a user at its page. The benchmark and the README's picture use this too."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
LAPTOP = {"width": 1366, "height": 680}

_FLAGS = "--disable-quic --disable-background-networking --disable-component-update --enable-unsafe-swiftshader"
_PATIENCE_MS = 90_000
_ROOT = Path(__file__).parents[2]


@contextmanager
def chromium():
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS.split()) as browser,
    ):
        yield browser


@contextmanager
def serving(folder, *arguments):
    """The process, with its `address`."""
    command = [sys.executable, "-m", "roofplan", "edit", *map(str, arguments), "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(_ROOT)}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            server.address = server.stdout.readline().strip()
            yield server
        finally:
            server.terminate()


class User:
    """Points are on the sketch's page."""

    def __init__(self, browser, address):
        self.page = browser.new_page(viewport=LAPTOP)
        self.page.set_default_timeout(_PATIENCE_MS)
        self.errors = []
        self.requests = []
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(address)
        self.page.wait_for_selector("#file-name:not(:empty)")

    def settle(self, *, results=False):
        """Wait until every change has its layout."""
        self.page.evaluate(
            """async (results) => {
                const { store } = await import("./static/store.js");
                const { answered } = await import("./static/server.js");
                do await Promise.all([answered(), new Promise(requestAnimationFrame)]);
                while (store.isBusy || (results && store.isWaiting && !store.faults.length));
            }""",
            results,
        )

    def on_screen(self, point):
        x, y = self.page.evaluate("async (at) => (await import('./static/plan/viewport.js')).toScreen(at)", list(point))
        stage = self.page.locator("#stage").bounding_box()
        return stage["x"] + x, stage["y"] + y

    def point_at(self, point):
        self.page.mouse.move(*self.on_screen(point))

    def click(self, *points):
        for point in points:
            self.page.mouse.click(*self.on_screen(point))
        self.settle()

    def drag(self, start, end):
        self.point_at(start)
        self.page.mouse.down()
        self.page.mouse.move(*self.on_screen(end), steps=3)
        self.page.mouse.up()
        self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def type_length(self, text):
        self.page.keyboard.type(f"{text}\n")
        self.page.wait_for_selector("#length-box", state="hidden")
        self.settle()

    def fill(self, name, text):
        self.page.locator(f'[name="{name}"]:visible').fill(text)
        self.keys("Tab")

    def text(self, selector):
        return self.page.inner_text(selector)

    @property
    def count(self):
        return int(self.text("#count").replace(",", ""))

    def module_middle(self, index):
        corners = self.page.evaluate(
            "async (index) => (await import('./static/store.js')).store.layout.modules[index]", index
        )
        return [sum(corner[axis] for corner in corners) / 4 for axis in (0, 1)]
