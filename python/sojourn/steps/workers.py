"""Shares a model's jobs among the cores. Each job's result is the same wherever it is worked."""

import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

import cloudpickle

from sojourn.study.libraries import threaded_libraries

K = TypeVar("K")
T = TypeVar("T")
WORKING_BYTES = 2**30  # for all workers together
IDLE_SECONDS = 30  # after which a process ends, even if the run was killed
Jobs = Iterable[tuple[K, Callable[[], T]]]


def in_order(jobs: Jobs[K, T], workers: int, in_processes: bool = True) -> Iterator[tuple[K, T]]:
    """Each job's label and result. Unlike a pool's own `map`, it keeps only a few waiting.

    Threads hinder each other on small arrays. For a process, a job must hold no DuckDB relation.
    """
    if workers <= 1:
        yield from ((label, job()) for label, job in jobs)
        return
    waiting: deque[tuple[K, Future[T]]] = deque()
    with (_processes if in_processes else ThreadPoolExecutor)(workers) as pool:
        for label, job in jobs:
            # The pool would pickle it later, while this thread changed what it refers to.
            sent = partial(_unpickled, cloudpickle.dumps(job)) if in_processes else job
            waiting.append((label, pool.submit(sent)))
            if len(waiting) > workers * (1 + in_processes):
                yield waiting[0][0], waiting.popleft()[1].result()
        yield from ((label, future.result()) for label, future in waiting)


def _processes(workers: int) -> Executor:
    """Unlike Python's own, loky's processes never run the user's script again."""
    from loky import ProcessPoolExecutor  # most studies start none

    pool: Executor = ProcessPoolExecutor(workers, timeout=IDLE_SECONDS, initializer=_prepare)
    return pool


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run itself answers an interrupt
    threaded_libraries().limit(limits=1)


def _unpickled(job: bytes) -> Any:
    return pickle.loads(job)()
