"""Run many independent tasks, here or on a cluster, with progress, and go on after an interruption."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from typing import Any, TypeVar

from vmm_core.work.cores import cores, on_one_core
from vmm_core.work.finished import Finished
from vmm_core.work.pools import Pool, cluster_pool, process_pool, thread_pool
from vmm_core.work.progress import progress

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
    finished = None if resume is None else Finished(f"{len(tasks)} {resume}")
    if finished and (count := finished.count()):
        log.info("%s: going on after %d of %d tasks", label, count, len(tasks))
    with _pool(min(cores(), len(tasks)), scheduler, processes) as pool, progress(label, len(tasks)) as advance:
        for index, future in enumerate(_futures(pool, function, tasks, finished)):
            result = future.result()
            advance(1)
            if index < len(tasks) - 1:
                if finished and not isinstance(future, _Recalled):
                    finished.keep(index, result)
                yield result
    if finished:
        finished.forget()
    yield result  # After clearing up, since a caller that has its last result may never ask again.


class _Recalled(Future):
    """The result of a task that finished before the interruption."""


def _pool(workers: int, scheduler: str | None, processes: bool) -> AbstractContextManager[Pool]:
    if scheduler:
        return cluster_pool(scheduler)
    return process_pool(workers) if processes and workers > 1 else thread_pool(workers)


def _futures(pool: Pool, function: Callable, tasks: Sequence, finished: Finished | None) -> Iterator[Any]:
    """A future for each task, started a little before it is asked for."""

    def start(index: int) -> Any:
        if finished:
            with suppress(KeyError):
                recalled = _Recalled()
                recalled.set_result(finished.recall(index))
                return recalled
        return pool.submit(on_one_core, function, tasks[index])

    started: deque[Any] = deque()
    for index in range(len(tasks)):
        if index % TASKS_AHEAD_PER_WORKER == 0:  # A cluster grows and shrinks.
            ahead = TASKS_AHEAD_PER_WORKER * max(pool.workers(), 1)
        started.append(start(index))
        while len(started) >= ahead:
            yield started.popleft()
    while started:
        yield started.popleft()
