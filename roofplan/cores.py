"""Using a second core through a forked copy of this process. Nothing may depend on the copy: it only saves time."""

import gc
import os
import pickle
import signal
import struct
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NoReturn, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Send = Callable[[object], None]

FEWEST_SHARED = 3
"""Of items in a loop: one to show the pace, and then one for each core."""

_LENGTH = struct.Struct("Q")
_PIPE_BYTES = 2**20  # the most that Linux allows by default
_PACE_KNOWN_SECONDS = 0.05
_WORTH_SHARING_SECONDS = 0.3
_is_copy = False


def can_share() -> bool:
    """Only Linux forks safely, and only without threads, which may hold locks. A pool's worker has no core to spare.

    A fresh interpreter would be safe anywhere, but takes about as long to start as it would save.
    """
    if sys.platform != "linux" or _is_copy:
        return False
    import multiprocessing  # slow to load, and a small job never asks

    is_alone = threading.active_count() == 1 and threading.current_thread() is threading.main_thread()
    return is_alone and multiprocessing.parent_process() is None and len(os.sched_getaffinity(0)) > 1


class Copy:
    """A forked copy at work, and what it sends back."""

    def __init__(self, process: int, pipe: int) -> None:
        self._process: int | None = process
        self._pipe = pipe
        self._unread = bytearray()

    def messages(self, *, wait: bool) -> Iterator[Any]:
        """Those that have come; with `wait`, all until the copy ends. One that was cut short is dropped."""
        os.set_blocking(self._pipe, wait)
        with suppress(BlockingIOError):
            while chunk := os.read(self._pipe, _PIPE_BYTES):
                self._unread += chunk
                yield from self._whole_messages()

    def _whole_messages(self) -> Iterator[Any]:
        while len(self._unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
            if end > len(self._unread):
                return
            message = pickle.loads(self._unread[_LENGTH.size : end])
            del self._unread[:end]
            yield message

    def ends_well(self) -> bool:
        """Wait for its end."""
        assert self._process
        try:
            status = os.waitpid(self._process, 0)[1]
        except ChildProcessError:  # the caller's program reaps its children itself
            status = 1
        self._process = None
        return status == 0

    def stop(self) -> None:
        os.close(self._pipe)
        if self._process:
            with suppress(ProcessLookupError):
                os.kill(self._process, signal.SIGKILL)
            self.ends_well()


@contextmanager
def forked(job: Callable[[Send], None]) -> Iterator[Copy | None]:
    """A copy that does `job` and never outlives the block, or None if there is no room for one. Ask `can_share`."""
    reading, writing = os.pipe()
    _widen(writing)
    try:
        process = os.fork()
    except (OSError, RuntimeError):
        process = None
    if process == 0:
        os.close(reading)
        _do_and_exit(job, writing)
    os.close(writing)
    if process is None:
        os.close(reading)
        yield None
        return
    copy = Copy(process, reading)
    try:
        yield copy
    finally:
        copy.stop()


def _widen(pipe: int) -> None:
    """So that the copy seldom waits for its messages to be read."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _do_and_exit(job: Callable[[Send], None], pipe: int) -> NoReturn:
    global _is_copy
    status = 1
    try:
        _is_copy = True
        gc.freeze()  # a collection would copy every page, and finalise what is still the parent's
        with os.fdopen(pipe, "wb") as stream:

            def send(message: object) -> None:
                pickled = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
                stream.write(_LENGTH.pack(len(pickled)) + pickled)
                stream.flush()

            job(send)
        status = 0
    finally:
        os._exit(status)  # without the parent's exit handlers and unwritten buffers


@contextmanager
def met_halfway(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Iterator[Result | None]]:
    """For a loop over `items`: each one's result if a copy has it ready, and else None. The loop never waits.

    The copy starts once the loop's pace shows that it will pay, and works from the last item back.
    """

    def from_the_end(first: int, send: Send) -> None:
        for place in reversed(range(first, len(items))):
            with suppress(Exception):  # the loop does that item itself, and raises its error in its turn
                send((place, work(items[place])))
            if os.getppid() != parent:
                return

    def results() -> Iterator[Result | None]:
        started = time.process_time()
        ready: dict[int, Result] = {}
        copy = None
        is_decided = False
        for place in range(len(items)):
            if not is_decided and _is_worth_sharing(time.process_time() - started, place, len(items)):
                is_decided = True
                if can_share():
                    copy = running.enter_context(forked(partial(from_the_end, place + 1)))
            if copy:
                ready.update(copy.messages(wait=False))
                if place + 1 in ready:  # they have met
                    running.close()
                    copy = None
            yield ready.pop(place, None)

    parent = os.getpid()
    with ExitStack() as running:
        yield results()


def _is_worth_sharing(seconds: float, done: int, total: int) -> bool:
    left = total - done
    return done > 0 and left > 1 and seconds > _PACE_KNOWN_SECONDS and seconds / done * left > _WORTH_SHARING_SECONDS
