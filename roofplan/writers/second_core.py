"""Files written by a copy of this process, while this one does something else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from roofplan.cores import Send, can_share, forked
from roofplan.site.findings import Progress, no_progress


@contextmanager
def meanwhile(job: Callable[[Progress], None], progress: Progress = no_progress) -> Iterator[None]:
    """Do `job` beside the block if that is safe, and else after it. It must only write files, and bear repeating.

    If the copy fails, the job is done again here, so that its error is raised as any other. The copy never outlives
    the block. Its progress is passed on once the block is done.
    """

    def reporting(send: Send) -> None:
        job(lambda step, done, total: send((step, done, total)))

    with forked(reporting) if can_share() else nullcontext() as copy:
        yield
        for report in copy.messages(wait=True) if copy else ():
            progress(*report)
        is_done = copy and copy.ends_well()
    if not is_done:
        job(progress)
