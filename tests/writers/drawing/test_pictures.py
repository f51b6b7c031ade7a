import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from roofplan.writers.drawing.backends.canvas import image_of
from roofplan.writers.drawing.marks import CENTRE, Text
from roofplan.writers.drawing.plan_geometry import PlanGeometry
from roofplan.writers.drawing.sheets.picture import titled_picture
from roofplan.writers.drawing.views import Sheet
from roofplan.writers.outputs import write_plan
from roofplan.writers.pdf import write_pdf
from roofplan.writers.picture import write_picture
from tests.support import ROOT, make_site, rectangle
from tests.writers.drawing.cases import AWKWARD, laid_out, snug_plan

KINDS = ("dxf", "png", "pdf", "html")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")


@pytest.fixture(scope="module")
def folder(wired, tmp_path_factory):
    write_plan(wired, folder := tmp_path_factory.mktemp("drawn"), only=KINDS)
    return folder


def coloured(path, colour):
    return np.abs(imread(path)[..., :3] * 255 - list(bytes.fromhex(colour))).max(axis=2) < 2


@needs_poppler
def test_the_pdf_is_true_to_scale_on_a3(tmp_path):
    write_pdf(snug_plan(), tmp_path / "a.pdf")
    subprocess.run(["pdftoppm", "-r", "127", "-singlefile", "-png", "a.pdf", "a"], cwd=tmp_path, check=True)
    roof = coloured(tmp_path / "a.png", "f6f5f1")
    # At 5 dots to the millimetre and 1:50, 11 × 5.94 m is 1,100 × 594 dots, less the edge's line.
    assert roof.shape == pytest.approx((297 * 5, 420 * 5), abs=1)
    spans = [np.ptp(np.flatnonzero(roof.sum(axis=axis) > 20)) for axis in (0, 1)]
    assert spans == pytest.approx([1097, 591], abs=2)


@needs_poppler
def test_the_pdf_has_every_sheet_and_keeps_a_users_text(folder):
    text = subprocess.run(["pdftotext", folder / "drawings.pdf", "-"], capture_output=True, check=True).stdout.decode()
    pages = text.split("\f")[:-1]
    assert [AWKWARD in page for page in pages] == [True] * 9
    assert "1:100 on A3" in pages[1]


@needs_poppler
@pytest.mark.parametrize("name", ["Ångström Čafé", "屋顶 $x$ 🌞", "שלום עולם"])
def test_a_name_in_any_script_shows_in_the_pdf_as_in_a_picture_and_can_be_found(name, tmp_path):
    sheet = Sheet("1", "", (80, 20), [Text(name, (40, 10), 5, CENTRE)])
    write_pdf(snug_plan(), tmp_path / "a.pdf", sheets=[sheet])
    found = subprocess.run(["pdftotext", "a.pdf", "-"], cwd=tmp_path, capture_output=True).stdout.decode()
    assert name in " ".join(found.split())
    made = subprocess.run(
        ["pdftoppm", "-r", "254", "-singlefile", "-png", "a.pdf", "a"], cwd=tmp_path, capture_output=True
    )
    assert not made.stderr
    printed = imread(tmp_path / "a.png")[:200, :800, 0] < 0.5
    drawn = np.asarray(image_of(sheet, 254))[..., 0] < 128  # by matplotlib, from the whole font
    assert printed.sum() == pytest.approx(drawn.sum(), rel=0.15)
    for axis in (0, 1):
        ends = [np.flatnonzero(ink.any(axis=axis))[[0, -1]] for ink in (printed, drawn)]
        assert ends[0] == pytest.approx(ends[1], abs=6)


def test_the_picture_shows_modules_over_their_share_of_the_roof(tmp_path):
    write_picture(snug_plan(), tmp_path / "a.png")
    modules, roof = (coloured(tmp_path / "a.png", colour).sum() for colour in ("1f4a80", "f6f5f1"))
    assert modules / (modules + roof) == pytest.approx(15 * 2 * 0.94 / (11 * 5.94), abs=0.01)


@pytest.mark.filterwarnings("error")
def test_an_empty_roof_with_a_name_in_any_script_has_a_picture(tmp_path):
    write_picture(snug_plan(rectangle(30, 1.5), name="屋顶 ছাদ\n\x00" + "x" * 500), tmp_path / "a.png")
    assert coloured(tmp_path / "a.png", "f6f5f1").any()
    assert not coloured(tmp_path / "a.png", "1f4a80").any()


def test_another_process_on_one_core_writes_the_same_bytes(wired, folder, tmp_path):
    (settings := tmp_path / "matplotlibrc").write_text("savefig.bbox: tight\nfont.family: serif\n")
    script = (
        "import pathlib, pickle, sys; from roofplan.writers.outputs import write_plan; "
        "from roofplan.plan import design_system; "
        "from roofplan.writers import second_core; second_core.can_share = lambda: False; "
        f"write_plan(design_system(pickle.load(sys.stdin.buffer)), pathlib.Path(sys.argv[1]), only={KINDS}); "
        "assert 'matplotlib.figure' not in sys.modules"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7", "MATPLOTLIBRC": str(settings)}
    command = [sys.executable, "-c", script, tmp_path / "again"]
    subprocess.run(command, input=pickle.dumps(wired.site), env=environment, cwd=ROOT, check=True)
    same = {file.name: file.read_bytes() == (tmp_path / "again" / file.name).read_bytes() for file in folder.iterdir()}
    assert same == dict.fromkeys(["layout.dxf", "layout.png", "drawings.pdf", "report.html"], True)


@pytest.mark.parametrize(("apart_m", "width_mm"), [(20, 0.5), (2090, 0.07)])
def test_a_towns_roof_edges_are_thinned(apart_m, width_mm):
    # 2,100 m across 210 mm of paper, on which 0.7 m is 0.07 mm.
    plan = laid_out(make_site(roof=[{"outline": rectangle(10, 8, x=x)} for x in (0, apart_m)]))
    edges = [lines for lines in titled_picture(PlanGeometry.of(plan)).geometry if lines.pen.legend == "Roof edge"]
    assert [lines.pen.width for lines in edges] == [pytest.approx(width_mm)]
