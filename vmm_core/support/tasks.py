"""Run many independent tasks, here or on a cluster, with progress, and go on after an interruption."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, TypeVar

from vmm_core.support.cores import cores, on_one_core
from vmm_core.support.finished import Finished
from vmm_core.support.pools import Pool, cluster_pool, process_pool, thread_pool
from vmm_core.support.progress import progress

log = logging.getLogger("vmm")

TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")

TASKS_AHEAD_PER_WORKER = 8


def run_tasks(
    function: Callable[[TaskT], ResultT],
    tasks: Sequence[TaskT],
    *,
    label: str,
    scheduler: str | None = None,
    resume: str | None = None,
    processes: bool = False,
) -> Iterator[ResultT]:
    """Yields `function(task)` for each task, in order. Only a few results wait in memory at a time.

    `function` is a top-level function, or a `partial` of one. It runs on threads; with `processes`, which suits work
    that is mostly Python, in processes; with the address of a Dask `scheduler`, on its workers.

    `resume` must name everything that the results depend on. They are then kept in the cache until all are done, and
    must be data for JSON or dicts of arrays.
    """
    if not tasks:
        return
    with working(label, len(tasks), scheduler, resume, processes) as work:
        for index, result in enumerate(work.map(function, tasks)):
            if index < len(tasks) - 1:
                yield result
    yield result  # After clearing up, since a caller that has its last result may never ask again.


@contextmanager
def working(
    label: str, total: int, scheduler: str | None = None, resume: str | None = None, processes: bool = False
) -> Iterator["Work"]:
    """As `run_tasks`, for `total` tasks in several batches, each of which may depend on the results before it."""
    finished = None if resume is None else Finished(f"{total} {resume}")
    if finished and (count := finished.count()):
        log.info("%s: going on after %d of %d tasks", label, count, total)
    with _pool(min(cores(), total), scheduler, processes) as pool, progress(label, total) as advance:
        yield Work(pool, advance, finished)
    if finished:
        finished.forget()


class Work:
    def __init__(self, pool: Pool, advance: Callable[[int], None], finished: Finished | None) -> None:
        self._pool, self._advance, self._finished = pool, advance, finished
        self._done = 0

    def map(self, function: Callable[[TaskT], ResultT], tasks: Sequence[TaskT]) -> Iterator[ResultT]:
        for future in self._futures(function, tasks, self._done):
            result = future.result()
            if self._finished and not isinstance(future, _Recalled):
                self._finished.keep(self._done, result)
            self._done += 1
            self._advance(1)
            yield result

    def _futures(self, function: Callable, tasks: Sequence, first: int) -> Iterator[Any]:
        """A future for each task, started a little before it is asked for."""
        started: deque[Any] = deque()
        for index in range(len(tasks)):
            if index % TASKS_AHEAD_PER_WORKER == 0:  # A cluster grows and shrinks.
                ahead = TASKS_AHEAD_PER_WORKER * max(self._pool.workers(), 1)
            started.append(self._recalled(first + index) or self._pool.submit(on_one_core, function, tasks[index]))
            while len(started) >= ahead:
                yield started.popleft()
        while started:
            yield started.popleft()

    def _recalled(self, number: int) -> Future | None:
        if self._finished:
            with suppress(KeyError):
                recalled = _Recalled()
                recalled.set_result(self._finished.recall(number))
                return recalled
        return None


class _Recalled(Future):
    """The result of a task that finished before the interruption."""


def _pool(workers: int, scheduler: str | None, processes: bool) -> AbstractContextManager[Pool]:
    if scheduler:
        return cluster_pool(scheduler)
    return process_pool(workers) if processes and workers > 1 else thread_pool(workers)
