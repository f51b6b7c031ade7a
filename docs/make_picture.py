"""Rewrites images/editor.png: the example house in the editor, on an aerial picture that is painted here."""

import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from roofplan import lay_out, load_site

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))
from tests.editor.driving import User, chromium, serving  # noqa: E402

HOUSE = ROOT / "sites/house.toml"
WEST, NORTH, SIDE_M, PIXEL_M = -20, 32, 50, 0.05
SUN = np.array([0.4, -0.5, 0.77])
BACKGROUND = f'\n[background]\nfile = "aerial.png"\npixel_size = {PIXEL_M}\ntop_left = [{WEST}, {NORTH}]\n'


def pixels(points: object) -> list[float]:
    return ((np.array(points, float) - (WEST, NORTH)) * (1, -1) / PIXEL_M).ravel().tolist()


def mottled(side_px: int, cells: int, seed: int) -> np.ndarray:
    noise = np.random.default_rng(seed).normal(size=(cells, cells)).astype(np.float32)
    return np.asarray(Image.fromarray(noise).resize((side_px, side_px), Image.Resampling.BICUBIC))[..., None]


def paint_tree(pen: ImageDraw.ImageDraw, x: float, y: float, radius: float) -> None:
    chance = random.Random(1)
    pen.circle(pixels([x - 1.2, y + 1.5]), radius / PIXEL_M, fill=(20, 35, 20, 110))
    for _ in range(500):
        turn, reach = chance.uniform(0, 2 * np.pi), (radius - 0.3) * chance.random() ** 0.5
        east, north = reach * np.cos(turn), reach * np.sin(turn)
        light = chance.uniform(0.7, 1.15) + 0.12 * (east - north) / radius
        pen.circle(
            pixels([x + east, y + north]), chance.uniform(4, 9), fill=tuple(int(light * c) for c in (62, 96, 50))
        )


def aerial_picture() -> Image.Image:
    side_px = round(SIDE_M / PIXEL_M)
    lawn = (112, 138, 84) + 5 * mottled(side_px, 14, 1) + 3 * mottled(side_px, 90, 2)
    picture = Image.fromarray(lawn.clip(0, 255).astype(np.uint8))
    pen = ImageDraw.Draw(picture, "RGBA")
    pen.polygon(pixels([[18, -18], [21.5, -18], [21.5, 13], [18, 13]]), fill=(172, 170, 164))
    pen.polygon(pixels([[0.5, 10], [9, 10], [9, 14.5], [0.5, 14.5]]), fill=(196, 184, 164))
    roofs = lay_out(load_site(HOUSE)).roofs
    for roof in roofs:
        pen.polygon(pixels(np.array(roof.outline.exterior.coords) + np.array([-1, 1.3])), fill=(20, 30, 25, 110))
    for roof in roofs:
        light = 0.45 + 0.6 * float(roof.plane.normal @ SUN)
        pen.polygon(pixels(roof.outline.exterior.coords), fill=tuple(int(light * c) for c in (186, 108, 78)))
    for x, y, radius in ((-4.5, 7, 2.5), (-7, 18, 2), (22, 20, 2.4)):
        paint_tree(pen, x, y, radius)
    return picture.filter(ImageFilter.GaussianBlur(0.8))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        aerial_picture().save(Path(folder, "aerial.png"))
        Path(folder, HOUSE.name).write_text(HOUSE.read_text(encoding="utf-8") + BACKGROUND, encoding="utf-8")
        with chromium() as browser, serving(folder, HOUSE.name) as server:
            user = User(browser, server.address)
            user.settle(results=True)
            user.click((8, 0))
            user.page.wait_for_selector("[name=slope]")
            user.page.mouse.move(0, 0)
            user.page.screenshot(path=ROOT / "docs/images/editor.png")


if __name__ == "__main__":
    main()
