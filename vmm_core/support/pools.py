"""Where tasks run: on threads, in processes, or on a Dask cluster."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from vmm_core.support.errors import InputError, RunError

log = logging.getLogger("vmm")

CONNECT_S = 5
_HOW_TO_RESUME = "The same command goes on from the last finished task."


@dataclass(frozen=True)
class Pool:
    submit: Callable[..., Any]
    """Takes a function and its arguments, and returns a future."""
    workers: Callable[[], int]


@contextmanager
def thread_pool(workers: int) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(workers)
    try:
        yield Pool(executor.submit, lambda: workers)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def process_pool(workers: int) -> Iterator[Pool]:
    context = multiprocessing.get_context("spawn")  # Forking is unsafe once there are threads.
    lifeline, our_end = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(workers, context, _start_worker, (lifeline,))

    def submit(*call: Any) -> Any:
        # A worker that this starts inherits the mask, and so leaves Ctrl-C to us from its first moment.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return executor.submit(*call)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    try:
        yield Pool(submit, lambda: workers)
        executor.shutdown()
    except BrokenExecutor:
        raise RunError(f"A worker process died, perhaps for lack of memory. {_HOW_TO_RESUME}") from None
    finally:
        our_end.close()
        executor.shutdown(cancel_futures=True)
        lifeline.close()


def _start_worker(lifeline: Connection) -> None:
    def end_with_the_parent() -> None:
        lifeline.poll(None)  # Returns when the other end closes, even if the parent was killed.
        os._exit(1)

    os.environ["VMM_THREADS"] = "1"
    gc.set_threshold(50_000)  # Tracing makes many objects and few cycles.
    threading.Thread(target=end_with_the_parent, daemon=True).start()


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """Dask itself gives the tasks of a worker that dies to the others."""
    client = _connect(address)
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    try:
        if not client.nthreads():
            log.warning("The scheduler at %s has no workers yet. Waiting for `dask worker %s`.", address, address)
        yield Pool(partial(client.submit, pure=False), lambda: sum(client.nthreads().values()))
    except KilledWorker:
        raise RunError(f"One task was lost with several workers in turn; see their logs. {_HOW_TO_RESUME}") from None
    except (CancelledError, CommClosedError):
        raise RunError(f"The scheduler at {address} was lost. {_HOW_TO_RESUME}") from None
    finally:
        client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask, which is not installed: pip install 'dask[distributed]'.") from None
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there. "
            "Start one with `dask scheduler`, and give the address it prints, such as tcp://127.0.0.1:8786."
        ) from None
