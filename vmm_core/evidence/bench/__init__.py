"""Benchmarks. Each public module has `measure() -> Comparison`, which times vmm and its baseline in one run."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Comparison:
    """Two costs in one unit; lower is better."""

    what: str
    unit: str
    ours: float
    baseline: float
    baseline_name: str
    more: dict[str, Any] = field(default_factory=dict)

    @property
    def ratio(self) -> float:
        return self.baseline / self.ours


class UnavailableError(Exception):
    """This machine lacks what the benchmark needs."""


def least_s(work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.process_time) -> float:
    """The least of several timings, after one call to warm up. Processor time is the default: it ignores other load."""
    work()
    timings = []
    for _ in range(repeats):
        start = clock()
        work()
        timings.append(clock() - start)
    return min(timings)
