"""Work through many files in other processes, any of which may be killed."""

from __future__ import annotations

import math
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, as_completed
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pebble import ProcessExpired, ProcessPool

Outcome = TypeVar("Outcome")
MOST_ON_WINDOWS = 61


def usable_cores() -> int:
    """Those that a batch system or a container leaves to this process."""
    count = getattr(os, "process_cpu_count", os.cpu_count)() or 1
    if hasattr(os, "sched_getaffinity"):
        count = len(os.sched_getaffinity(0))
    with suppress(OSError, ValueError):  # "max" is no limit
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, math.ceil(quota / period))
    return count


def worker_count(jobs: int | None, files: int) -> int:
    return min(jobs or usable_cores(), files, MOST_ON_WINDOWS if sys.platform == "win32" else files)


def outcomes(work: Callable[[Path], Outcome], paths: Sequence[Path],
             jobs: int | None) -> Generator[tuple[int, Future[Outcome]], None, None]:
    """Each path's index and finished job. One whose worker dies gets a second try, alone."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # for each worker
    waiting = list(range(len(paths)))
    for last_try in (False, True):
        if not waiting:
            return
        pool = ProcessPool(1 if last_try else worker_count(jobs, len(paths)),
                           context=multiprocessing.get_context("spawn"))  # type: ignore[arg-type]
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this as they start
            started: dict[Future[Outcome], int] = {
                pool.schedule(work, [paths[k]]): k for k in waiting}
            for interrupt in (signal.SIGINT, signal.SIGTERM):
                signal.signal(interrupt, signal.default_int_handler)
            waiting = []
            for job in as_completed(started):
                if isinstance(job.exception(), ProcessExpired) and not last_try:
                    waiting.append(started[job])
                else:
                    yield started[job], job
        finally:
            pool.stop()
            pool.join()
