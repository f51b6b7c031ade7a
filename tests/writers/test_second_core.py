import multiprocessing
import os
import threading
import time
from dataclasses import replace

import pytest
from PIL import Image

from roofplan import cores
from roofplan.plan import run
from roofplan.racking.mount import mount
from roofplan.writers import outputs, second_core
from roofplan.writers.drawing.sheets import layout as layout_sheets
from roofplan.writers.dxf import write_dxf
from roofplan.writers.pdf import write_pdf
from roofplan.writers.second_core import can_share, meanwhile
from tests.support import make_site, rectangle

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def shared(monkeypatch):
    if not hasattr(os, "fork"):
        pytest.skip("This system cannot fork")
    monkeypatch.setattr(second_core, "can_share", lambda: True)


def signer(path):
    def sign(progress):
        progress("Signing", 1, 2)
        with path.open("a") as file:
            file.write(f"{os.getpid()} ")

    return sign


def test_the_job_is_done_once_by_another_process(shared, tmp_path):
    steps = []
    with meanwhile(signer(tmp_path / "a"), lambda *step: steps.append(step)):
        pass
    assert steps == [("Signing", 1, 2)]
    (signed,) = (tmp_path / "a").read_text().split()
    assert int(signed) != os.getpid()


def test_the_jobs_error_is_raised_here_and_not_printed_there(shared, tmp_path, capfd):
    with pytest.raises(FileNotFoundError), meanwhile(signer(tmp_path / "no" / "a")):
        pass
    assert capfd.readouterr() == ("", "")


def test_an_interruption_ends_the_copy(shared):
    read, write = os.pipe()

    def linger(_):
        os.write(write, b"%d" % os.getpid())
        time.sleep(5)
        os.write(write, b"late")

    with pytest.raises(KeyboardInterrupt), meanwhile(linger):
        copy = int(os.read(read, 20))
        raise KeyboardInterrupt
    os.close(write)
    assert os.read(read, 20) == b""
    os.close(read)
    with pytest.raises(ChildProcessError):
        os.waitpid(copy, os.WNOHANG)


def test_without_room_for_a_copy_the_job_is_done_here(shared, tmp_path, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    with meanwhile(signer(tmp_path / "a")):
        pass
    assert (tmp_path / "a").read_text() == f"{os.getpid()} "


@pytest.mark.parametrize(
    ("target", "value"),
    [
        ("sys.platform", "darwin"),
        ("sys.platform", "win32"),
        ("threading.active_count", lambda: 2),
        ("threading.current_thread", object),
        ("multiprocessing.parent_process", object),
        ("os.sched_getaffinity", lambda _: {0}),
    ],
)
def test_only_a_lone_process_on_linux_with_a_core_to_spare_forks(target, value, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "linux")
        patch.setattr(threading, "active_count", lambda: 1)
        patch.setattr(threading, "current_thread", threading.main_thread)
        patch.setattr(multiprocessing, "parent_process", lambda: None)
        patch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
        alone = can_share()
        patch.setattr(target, value)
        answers = alone, can_share()
    assert answers == (True, False)


def three_houses(**tables):
    houses = [{"shape": "gable", "slope": 30, "outline": rectangle(9, 7, x=150 * number)} for number in range(3)]
    return run(make_site(roof=houses, **tables), "layout")


def share_every_loop(monkeypatch):
    """The second core then does all but each loop's first item. Returns a list of what it sends."""
    messages, sent = cores.Copy.messages, []

    def awaited(copy, wait):
        sent.extend(new := list(messages(copy, wait=True)))
        return new

    monkeypatch.setattr(cores, "can_share", lambda: True)
    monkeypatch.setattr(cores, "_is_worth_sharing", lambda *_: True)
    monkeypatch.setattr(cores.Copy, "messages", awaited)
    return sent


def test_rails_and_detail_sheets_from_a_second_core_make_the_same_drawing(shared, tmp_path, monkeypatch):
    plan = three_houses()
    write_dxf(plan, tmp_path / "alone.dxf")
    sent = share_every_loop(monkeypatch)
    plan = replace(plan, racking=mount(plan.site, plan.layout))
    write_dxf(plan, tmp_path / "shared.dxf")
    assert len(sent) == 5 + 2  # of six planes and three details
    assert (tmp_path / "shared.dxf").read_bytes() == (tmp_path / "alone.dxf").read_bytes()


def test_a_detail_sheet_over_a_picture_is_not_drawn_again(shared, tmp_path, monkeypatch):
    Image.new("RGB", (80, 10), "green").save(tmp_path / "a.png")
    plan = three_houses(background={"file": str(tmp_path / "a.png"), "pixel_size": 4, "top_left": [-5, 20]})
    write_pdf(plan, tmp_path / "alone.pdf")
    share_every_loop(monkeypatch)
    underlay_of, drawn_here = layout_sheets.underlay_of, []
    monkeypatch.setattr(layout_sheets, "underlay_of", lambda *given: drawn_here.append(1) or underlay_of(*given))
    write_pdf(plan, tmp_path / "shared.pdf")
    assert len(drawn_here) == 2  # the whole site, and the first detail
    assert (tmp_path / "shared.pdf").read_bytes() == (tmp_path / "alone.pdf").read_bytes()


def test_a_site_of_many_planes_gets_the_same_files(shared, tmp_path, monkeypatch):
    plan, kinds = three_houses(), ("dxf", "json", "png")
    names = outputs.write_plan(plan, tmp_path / "few", only=kinds)
    monkeypatch.setattr(outputs, "_MANY_PLANES", 1)
    assert outputs.write_plan(plan, tmp_path / "many", only=kinds) == ["layout.dxf", "layout.png", "plan.json"]
    assert all((tmp_path / "few" / name).read_bytes() == (tmp_path / "many" / name).read_bytes() for name in names)
