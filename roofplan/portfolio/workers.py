"""Handing chunks of buildings to this process, to local ones or to Dask, and surviving the loss of a worker."""

import multiprocessing
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from itertools import islice

from roofplan import __version__
from roofplan.portfolio.processes import follow_parent, worker_context
from roofplan.portfolio.rows import Outcome, failed
from roofplan.readers.portfolio import Entry
from roofplan.site.errors import InputError

Chunk = Sequence[tuple[int, Entry]]
Work = Callable[[Chunk], list[Outcome]]

_CONNECT_SECONDS = 10
_WORKER_WAIT_SECONDS = 60
_MOST_DEATHS = 2  # times that one building may be alone on a worker that dies


@dataclass(frozen=True)
class Pool:
    executor: Executor
    size: int
    lost: type[BaseException]
    """What a result raises when its worker died."""


def run_chunks(
    work: Work, chunks: Iterable[Chunk], *, jobs: int, scheduler: str | None
) -> Generator[list[Outcome], None, None]:
    """Each chunk's outcomes, as they come. Only a few chunks are out at a time, so memory stays flat."""
    if jobs == 1 and not scheduler:
        yield from map(work, chunks)
        return

    def connect() -> AbstractContextManager[Pool]:
        return _dask(scheduler) if scheduler else _processes(jobs)

    remaining = iter(chunks)
    deaths = 0
    suspects: deque[Chunk] = deque()
    while True:
        with connect() as pool:
            try:
                # Those that were out when a worker died go one at a time, to find the building to blame.
                while suspects:
                    yield pool.executor.submit(work, suspects[0]).result()
                    suspects.popleft()
                    deaths = 0
            except pool.lost:
                deaths += 1
                if deaths == _MOST_DEATHS:
                    yield [failed(*suspects.popleft()[0], "its worker died twice, perhaps out of memory.")]
                    deaths = 0
                continue
            unfinished = yield from _stream(pool, work, remaining)
        if not unfinished:
            return
        suspects.extend([entry] for chunk in unfinished for entry in chunk)


def _stream(pool: Pool, work: Work, chunks: Iterator[Chunk]) -> Generator[list[Outcome], None, list[Chunk]]:
    """Run until the chunks end or a worker dies. Returns the chunks left unfinished."""
    out: dict[Future[list[Outcome]], Chunk] = {}
    sending: list[Chunk] = []
    try:
        while True:
            while len(out) < 2 * pool.size:
                sending = list(islice(chunks, 1))
                if not sending:
                    break
                out[pool.executor.submit(work, sending[0])] = sending[0]
                sending = []
            if not out:
                return []
            for future in wait(out, return_when=FIRST_COMPLETED).done:
                yield future.result()
                del out[future]
    except pool.lost:
        return [*out.values(), *sending]


@contextmanager
def _processes(jobs: int) -> Iterator[Pool]:
    executor = ProcessPoolExecutor(jobs, worker_context(), initializer=follow_parent)
    try:
        yield Pool(executor, jobs, BrokenProcessPool)
    except BaseException:
        for child in multiprocessing.active_children():
            child.terminate()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _dask(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler", "Dask is not installed.", 'Install roofplan with its "cluster" extra.'
        ) from None
    place = f"--scheduler {address}"
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(place, f"no scheduler answers ({error}).", "Start one with `dask scheduler`.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
            versions = set(client.run(_installed_version).values())
        except TimeoutError:
            raise InputError(
                place, "the scheduler has no workers.", f"Start one with `dask worker {address}`."
            ) from None
        except ImportError:
            versions = {"none"}
        if other := sorted(versions - {__version__}):
            raise InputError(place, f"a worker's roofplan is version {other[0]}.", f"Install {__version__} on each.")
        threads = sum(client.nthreads().values())
        try:
            yield Pool(client.get_executor(pure=False), threads, KilledWorker)
        except (CancelledError, OSError):
            raise InputError(place, "the scheduler was lost.", "Run the command again to resume.") from None


def _installed_version() -> str:
    return __version__
