"""Spreading many independent jobs over the machine's cores."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

_WORTH_WORKERS = 64  # fewer jobs are done before workers would have started
_JOBS_PER_MESSAGE = 8


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_on_all_cores(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
    """Results in the order of the jobs. `work` must be importable by name."""
    if cores() == 1 or len(jobs) < _WORTH_WORKERS:
        yield from map(work, jobs)
        return
    with workers(cores()) as pool:
        yield from pool.map(work, jobs, chunksize=_JOBS_PER_MESSAGE)


@contextmanager
def workers(count: int, preload: Sequence[str] = ()) -> Iterator[ProcessPoolExecutor]:
    """The modules in `preload` are imported once for all of them."""
    context = get_context("forkserver") if preload else get_context("spawn")
    if preload:
        context.set_forkserver_preload(list(preload))
    pool = ProcessPoolExecutor(count, context, _prepare_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # every core already has a worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops the workers
