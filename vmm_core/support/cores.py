"""How many cores a piece of work may take."""

import os
import threading
from collections.abc import Callable
from typing import Any

_thread = threading.local()


def cores() -> int:
    """How many threads to use: $VMM_THREADS, or one for each core that this process may run on. A task gets one."""
    if getattr(_thread, "in_task", False):
        return 1
    if os.environ.get("VMM_THREADS", "").isdigit():
        return max(int(os.environ["VMM_THREADS"]), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_one_core(function: Callable[[Any], Any], task: Any) -> Any:
    """`function(task)`, which starts no threads of its own, since other tasks fill the other cores."""
    before, _thread.in_task = getattr(_thread, "in_task", False), True
    try:
        return function(task)
    finally:
        _thread.in_task = before
