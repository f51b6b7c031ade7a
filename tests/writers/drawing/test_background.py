"""A red block in a grey picture must come out under its point of the site, in every format."""

import base64
import io
import re
import shutil
import subprocess

import ezdxf
import numpy as np
import pytest
from PIL import Image

from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.sheets.drawing_set import sheets_of
from roofplan.writers.outputs import write_plan
from roofplan.writers.report.site_map import site_map
from tests.support import make_site, rectangle
from tests.writers.drawing.cases import laid_out

needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")
CREDIT = "© <Survey> & co"
ONE_MODULE = {"modules": 1, "mounting": "flush"}
PAGE_TO_SITE = 0.3048 * np.array([[np.sqrt(3), -1], [1, np.sqrt(3)]]) / 2
"""Feet, on a page whose top is 30° east of north."""


def save_picture(path):
    """At 0.5 ft a pixel from (-100, 80), the red block's middle, (260, 130), is at (30, 15) on the page."""
    image = Image.new("RGB", (500, 300), (90, 90, 90))
    image.paste((255, 0, 0), (256, 126, 264, 134))
    image.save(path, quality=100, subsampling=0)
    return path


def plan_over(path, roof=None, **keys):
    background = {"file": str(path), "pixel_size": 0.5, "top_left": [-100, 80], "credit": CREDIT} | keys
    roof = roof or {"outline": rectangle(40, 20), "slope": 20, "facing": 210}
    sketch = {"units": "ft", "bearing": 30}
    return laid_out(make_site(sketch=sketch, roof=[roof], layout=ONE_MODULE, background=background))


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return plan_over(save_picture(tmp_path_factory.mktemp("picture") / "a.png"))


@pytest.fixture(scope="module")
def folder(plan, tmp_path_factory):
    write_plan(plan, folder := tmp_path_factory.mktemp("drawn"), only=("dxf", "png", "pdf"))
    return folder


def red_middle(image):
    """Column and row."""
    red, green, blue = np.moveaxis(np.asarray(image.convert("RGB"), dtype=int), -1, 0)
    found = np.argwhere((red > 235) & (red - green > 60) & (abs(green - blue) < 12))
    return (found.min(axis=0) + found.max(axis=0) + 1)[::-1] / 2


def red_in_cad(folder):
    (image,) = ezdxf.readfile(folder / "layout.dxf").modelspace().query("IMAGE")
    with Image.open(folder / image.image_def.dxf.filename) as file:
        assert file.size == tuple(image.dxf.image_size)[:2]
        column, row = red_middle(file)
        return list((image.dxf.insert + image.dxf.u_pixel * column + image.dxf.v_pixel * (file.height - row)).vec2)


def test_the_png_has_the_picture_under_its_place(folder):
    # The turned roof is 40 cos 30° + 20 sin 30° = 44.64 ft wide and 37.32 ft deep, which fills 170 mm. Its middle,
    # (20, 10) on the page, is 127 mm from the left and 24 + 13 + 85 mm from the bottom.
    on_paper = np.array([10, 5]) @ PAGE_TO_SITE / 0.3048 * 170 / 37.32 + (127, 122)
    with Image.open(folder / "layout.png") as image:
        column, row = red_middle(image)
        assert np.array([column, image.height - row]) * 25.4 / 180 == pytest.approx(on_paper, abs=0.4)
        assert image.getpixel((100, image.height // 2)) == pytest.approx((181,) * 3, abs=2)  # 90, faded by 55 %


@needs_poppler
def test_so_has_the_pdf_in_its_turned_view(folder):
    subprocess.run(["pdftoppm", "-r", "127", "-singlefile", "-png", "drawings.pdf", "a"], cwd=folder, check=True)
    text = subprocess.run(
        ["pdftotext", "-l", "1", "drawings.pdf", "-"], cwd=folder, capture_output=True
    ).stdout.decode()
    assert f"Background: {CREDIT}" in text
    assert '1/4" = 1\'-0"' in text
    # The view is square to the page, at 6.35 mm to the foot, with (20, 10) at the middle of the drawing area.
    with Image.open(folder / "a.png") as image:
        assert red_middle(image) / 5 == pytest.approx([175 + 63.5, 148.5 - 31.75], abs=0.5)


def test_so_has_the_reports_map(plan):
    under = site_map(PlanGeometry.of(plan)).under
    terms, data = re.search(r'matrix\((.*?)\)" href="data:image/jpeg;base64,(.*?)"', under).groups()
    with Image.open(io.BytesIO(base64.b64decode(data))) as image:
        x, y = [*red_middle(image) / image.size, 1] @ np.array(terms.split(), dtype=float).reshape(3, 2)
    assert (x, -y) == pytest.approx(np.array([10, 5]) @ PAGE_TO_SITE / 0.3048 * 170 / 37.32 + (127, 122), abs=0.4)
    assert np.abs(np.array(terms.split(), dtype=float)).max() < 400  # cut to the view, from 1,139 mm
    assert "#f6f5f1" not in under


def test_the_dxf_shows_it_in_the_model_and_on_the_layout_sheet_alone(folder):
    assert red_in_cad(folder) == pytest.approx([30, 15] @ PAGE_TO_SITE, abs=0.01)
    document = ezdxf.readfile(folder / "layout.dxf")
    assert not document.audit().errors
    assert document.modelspace().query("IMAGE").first.dxf.layer == "BACKGROUND"
    assert any(CREDIT in text.dxf.text for text in document.modelspace().query("TEXT MTEXT") if text.dxf.text)
    ports = {sheet.name: port for sheet in document.layouts for port in sheet.query('VIEWPORT[layer=="SHEET"]')}
    assert [name for name, port in ports.items() if "BACKGROUND" not in port.frozen_layers] == ["1 Layout"]
    assert len(ports) > 1


def test_it_follows_a_drawings_own_coordinates_and_never_replaces_the_users_picture(tmp_path):
    source = ezdxf.new(units=4)
    source.modelspace().add_lwpolyline(rectangle(12_192, 6096), close=True)
    source.saveas(tmp_path / "roof.dxf")
    path = save_picture(tmp_path / "layout-background.jpg")
    before = path.read_bytes()
    written = write_plan(plan_over(path, {"file": str(tmp_path / "roof.dxf")}), tmp_path, only=["dxf"])
    assert (written, path.read_bytes()) == (["layout-background-2.jpg", "layout.dxf"], before)
    assert red_in_cad(tmp_path) == pytest.approx([30 * 304.8, 15 * 304.8], abs=10)


@needs_poppler
def test_it_shows_through_the_roofs_fills(tmp_path):
    roof = {
        "outline": rectangle(40, 20),
        "slope": 20,
        "facing": 210,
        "keep_out": [{"outline": rectangle(16, 10, 24, 10)}],
    }
    write_plan(plan_over(save_picture(tmp_path / "a.png"), roof), tmp_path, only=["pdf", "png"])
    subprocess.run(["pdftoppm", "-r", "50", "-singlefile", "-png", "drawings.pdf", "pdf"], cwd=tmp_path, check=True)
    # 40 % of (240, 144, 124) over the faded grey, 181.
    for name in ("pdf.png", "layout.png"):
        with Image.open(tmp_path / name) as image:
            assert (abs(np.asarray(image, dtype=int) - (205, 166, 158)).max(axis=2) < 3).mean() > 0.02


def test_damaged_pixels_are_told_on_the_sheet_and_a_picture_out_of_view_is_left_out(tmp_path):
    path = save_picture(tmp_path / "a.jpg")
    assert sheets_of(PlanGeometry.of(plan_over(path, top_left=[900, 0])))[0].background is None
    path.write_bytes(path.read_bytes()[:1500])
    sheet = sheets_of(PlanGeometry.of(plan_over(path)))[0]
    assert sheet.background is None
    assert any("a.jpg: the picture is damaged" in getattr(mark, "text", "") for mark in sheet.marks)
