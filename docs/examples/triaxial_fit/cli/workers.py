"""Work through many files in other processes, any of which may be killed."""

from __future__ import annotations

import math
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import TypeVar

from pebble import ProcessExpired, ProcessPool

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
MAX_WORKERS_ON_WINDOWS = 61  # it can wait for no more processes at once
MAX_IDLE_POOLS = 5  # in a row that break before they finish anything: then no worker can start
POLL_SECONDS = 0.5


class WorkerKilled(Exception):
    """A task's process died."""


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
    count = min(jobs or usable_cores(), files)
    return min(count, MAX_WORKERS_ON_WINDOWS) if sys.platform == "win32" else count


def interrupt_on_signals() -> None:
    """A batch system's SIGTERM and a closed terminal's SIGHUP end a series as Ctrl-C does."""
    def interrupt(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # the terminal and the shell may each send one
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        # multiprocessing's helper inherits this. It ignores the other two signals by itself.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        resource_tracker.ensure_running()
        signal.signal(signal.SIGHUP, interrupt)


def schedule(pool: ProcessPool, work: Callable[[Task], Outcome],
             tasks: Mapping[int, Task]) -> dict[Future[Outcome], int]:
    """The index of each job that the pool took before it broke, if it did."""
    started: dict[Future[Outcome], int] = {}
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this as they start
    with suppress(RuntimeError):
        for index, task in tasks.items():
            started[pool.schedule(work, [task])] = index
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return started


def one_pool(work: Callable[[Task], Outcome], tasks: Mapping[int, Task],
             workers: int) -> Generator[tuple[int, Outcome | BaseException], None, None]:
    """The outcomes that a pool delivers. A worker that dies while none has a task breaks the pool,
    and then some of its jobs fail and the others never end. Neither kind is an outcome."""
    pool = ProcessPool(workers,
                       context=multiprocessing.get_context("spawn"))  # type: ignore[arg-type]
    try:
        started = schedule(pool, work, tasks)
        while started:
            done, _ = wait(started, POLL_SECONDS, FIRST_COMPLETED)
            if not done and not pool.active:
                return
            for job in done:
                index, error = started.pop(job), job.exception()
                if isinstance(error, ProcessExpired):
                    yield index, WorkerKilled()
                elif not isinstance(error, BrokenExecutor):
                    yield index, error or job.result()
    finally:
        pool.stop()
        pool.join()


def until_done(work: Callable[[Task], Outcome], tasks: Mapping[int, Task],
               jobs: int | None) -> Generator[tuple[int, Outcome | BaseException], None, None]:
    """An outcome for every task, from as many pools as that takes."""
    waiting, idle_pools = dict(tasks), 0
    while waiting and idle_pools < MAX_IDLE_POOLS:
        idle_pools += 1
        with closing(one_pool(work, dict(waiting), worker_count(jobs, len(waiting)))) as delivered:
            for index, outcome in delivered:
                del waiting[index]
                idle_pools = 0
                yield index, outcome
    for index in waiting:
        yield index, WorkerKilled()


def outcomes(work: Callable[[Task], Outcome], tasks: Sequence[Task],
             jobs: int | None) -> Generator[tuple[int, Outcome | BaseException], None, None]:
    """Each task's index, and its result or error. One whose worker dies is tried again, alone."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # for each worker
    killed = {}
    with closing(until_done(work, dict(enumerate(tasks)), jobs)) as first_tries:
        for index, outcome in first_tries:
            if isinstance(outcome, WorkerKilled):
                killed[index] = tasks[index]
            else:
                yield index, outcome
    yield from until_done(work, killed, 1)
