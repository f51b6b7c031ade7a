import os
import time
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Queue

import pytest

from roofplan.editor.planner import Planner, Superseded
from roofplan.site.errors import InputError
from tests.editor.support import FLAT, PLACE, do, layout_of, session_on


class WaitingPool:
    """In place of the second process. `waited` gets a run each time that someone waits for it."""

    def __init__(self):
        self.waited = Queue()

    def submit(self, *_):
        pool = self

        class Run(Future):
            def result(self):
                pool.waited.put(self)
                return super().result(timeout=20)

        return Run()

    def shutdown(self, **_):
        pass


@pytest.fixture
def pool(monkeypatch):
    pool = WaitingPool()
    monkeypatch.setattr(Planner, "_new_pool", lambda _: pool)
    monkeypatch.setattr("multiprocessing.active_children", list)
    return pool


def test_two_tabs_share_the_run_of_one_text_only(tmp_path, pool):
    session = session_on(tmp_path, FLAT)
    with ThreadPoolExecutor(3) as tabs:

        def run_waited_for():
            tabs.submit(session.planner.results, session.draft)
            return pool.waited.get(timeout=20)

        first, second = run_waited_for(), run_waited_for()
        do(session, "move", path=["roof", 0], by=[1, 0])
        third = run_waited_for()
        for run in {first, second, third}:
            run.set_result({})
    assert first is second and third is not first


def test_a_run_that_is_ended_by_closing_is_no_fault(tmp_path, pool):
    session = session_on(tmp_path, FLAT)
    with ThreadPoolExecutor(1) as tab:
        answer = tab.submit(session.planner.results, session.draft)
        run = pool.waited.get(timeout=20)
        session.close()
        run.cancel()
    assert isinstance(answer.exception(), Superseded)


def test_only_what_is_saved_is_exported(tmp_path, pool):
    session = session_on(tmp_path, FLAT)
    do(session, "move", path=["roof", 0], by=[1, 0])
    with pytest.raises(InputError, match="since it was saved"):
        session.export()


def test_a_named_file_that_changes_is_read_again(tmp_path):
    outline = tmp_path / "roof.csv"
    outline.write_text("x,y\n0,0\n10,0\n10,8\n0,8\n")
    session = session_on(tmp_path, f'{PLACE}[[roof]]\nfile = "roof.csv"\nunits = "m"\n')
    assert layout_of(session).roofs[0].outline.area == pytest.approx(80)
    revision = session.history.revision
    outline.write_text("x,y\n0,0\n20,0\n20,8\n0,8\n")
    os.utime(outline, (time.time() + 1,) * 2)
    session.look_at_disk()
    assert layout_of(session).roofs[0].outline.area == pytest.approx(160)
    assert session.history.revision > revision
