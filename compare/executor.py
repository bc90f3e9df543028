"""Independent tasks, run in local processes or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from compare.cluster import on_cluster
from compare.failure import DIED, Failure
from fluxnumerics.capping import owning_the_process
from fluxnumerics.threads import thread_count
from problem.errors import InputError

Task = TypeVar("Task")
Value = TypeVar("Value")

MAX_WORKERS = 256
ATTEMPTS = 2  # a worker may be killed from outside once; a task that loses two is taken to be the cause
_THREAD_SETTINGS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")]
# loky takes the meshes that a worker keeps for a leak, and would restart it with a warning.
_NO_LEAK_CHECK = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}


@dataclass(frozen=True)
class Executor:
    """Where tasks run: in `workers` local processes, or on the Dask `scheduler` at this address.

    By default there is one worker per core. With `workers=0` tasks run in the calling process.
    """

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.scheduler is not None and self.workers is not None:
            raise InputError("has no effect with --scheduler: the cluster has its own workers", "--workers")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("is empty; give an address such as tcp://HOST:8786", "--scheduler")
        if self.workers is not None and not 0 <= self.workers <= MAX_WORKERS:
            raise InputError(f"must lie between 0 and {MAX_WORKERS} (got {self.workers})", "--workers")

    def map(self, function: Callable[[Task], Value], tasks: Sequence[Task]) -> Generator[tuple[int, Value | Failure]]:
        """Each task's index and value, as it finishes. Closing the generator stops the rest."""
        job = partial(_attempt, function)
        if self.workers == 0 or not tasks:
            return ((index, job(task)) for index, task in enumerate(tasks))
        if self.scheduler:
            return on_cluster(job, tasks, self.scheduler)
        return _in_processes(job, tasks, min(self.workers or thread_count(), len(tasks)))


def _attempt(function: Callable[[Task], Value], task: Task) -> Value | Failure:
    try:
        return function(task)
    except (Exception, SystemExit) as error:
        return Failure.of(error)


def _as_owner(job: Callable[[Task], Value], task: Task) -> Value:
    with owning_the_process():
        return job(task)


def _in_processes(job: Callable[[Any], Any], tasks: Sequence[Any], workers: int) -> Generator[tuple[int, Any]]:
    """Each worker is a pool of its own, so that a death is laid to one task and spoils no other."""
    from loky import ProcessPoolExecutor

    threads = dict.fromkeys(_THREAD_SETTINGS, str(max(1, thread_count() // workers)))
    waiting, deaths = deque(range(len(tasks))), [0] * len(tasks)
    running: dict[Future, tuple[int, Any]] = {}

    with ExitStack() as cleanup:

        def start_next(pool: Any = None) -> None:
            if not waiting:
                return
            if pool is None:
                pool = ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=threads | _NO_LEAK_CHECK)
                cleanup.callback(pool.shutdown, kill_workers=True)
            try:
                running[pool.submit(_as_owner, job, tasks[waiting[0]])] = waiting[0], pool
                waiting.popleft()
            except BrokenExecutor:  # it died while idle
                start_next()

        for _ in range(workers):
            start_next()
        while running:
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            index, pool = running.pop(future)
            error = future.exception()
            if isinstance(error, BrokenExecutor):
                deaths[index] += 1
                if deaths[index] < ATTEMPTS:
                    waiting.appendleft(index)
                start_next()
                if deaths[index] == ATTEMPTS:
                    yield index, Failure(DIED)
            else:
                start_next(pool)
                yield index, Failure.of(error) if error else future.result()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # what a user's code prints is no result
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
