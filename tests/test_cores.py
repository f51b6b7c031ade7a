import os
import threading

import pytest

from roofplan import cores

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="This system cannot fork"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


@pytest.fixture
def patient(monkeypatch):
    """Every loop is worth sharing, and waits for all that the copy can do."""
    messages = cores.Copy.messages
    monkeypatch.setattr(cores, "_is_worth_sharing", lambda *_: True)
    monkeypatch.setattr(cores.Copy, "messages", lambda self, wait: messages(self, wait=True))


def test_an_item_that_fails_or_cannot_be_sent_is_left_to_the_loop(patient, monkeypatch):
    monkeypatch.setattr(cores, "can_share", lambda: True)
    large = b"x" * 3_000_000  # more than a pipe holds
    items = [lambda: "first", lambda: large, lambda: 1 / 0, threading.Lock, lambda: "last"]
    with cores.met_halfway(lambda item: item(), items) as results:
        assert list(results) == [None, large, None, None, "last"]


def test_a_process_with_another_thread_makes_no_copy(patient):
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    with cores.met_halfway(str, [1, 2, 3]) as results:
        found = list(results)
    done.set()
    assert found == [None] * 3


def test_the_loop_neither_waits_for_the_copy_nor_leaves_it_behind(monkeypatch):
    monkeypatch.setattr(cores, "can_share", lambda: True)
    monkeypatch.setattr(cores, "_is_worth_sharing", lambda *_: True)
    read, write = os.pipe()

    def stall(_):
        os.write(write, b"%d" % os.getpid())
        threading.Event().wait(5)

    with cores.met_halfway(stall, [1, 2, 3]) as results:
        assert list(results) == [None] * 3
        copy = int(os.read(read, 20))
        assert os.waitpid(copy, os.WNOHANG) == (0, 0)
    os.close(read)
    os.close(write)
    with pytest.raises(ChildProcessError):
        os.waitpid(copy, os.WNOHANG)


def test_only_a_loop_with_much_still_to_do_is_shared(monkeypatch):
    monkeypatch.undo()
    assert cores._is_worth_sharing(0.1, 10, 100)  # 0.9 s to go
    assert not cores._is_worth_sharing(0.1, 50, 100)
    assert not cores._is_worth_sharing(0.01, 1, 1000)  # the first item also loads things
