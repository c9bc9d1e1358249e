"""Rollouts on two threads, beside one. This is wall time, so it needs two idle cores."""

import time

from vmm_core.evidence.bench import Comparison, UnavailableError, least_s
from vmm_core.evidence.bench._rollouts import braking_runs
from vmm_core.support.cores import cores

_RUNS = 65_536


def measure() -> Comparison:
    if cores() < 2:
        raise UnavailableError("there is only one core")
    runs, rows = braking_runs(_RUNS)
    two_s, one_s = (least_s(lambda n=n: runs.run(rows, threads=n), 7, time.perf_counter) for n in (2, 1))  # type: ignore[misc]
    return Comparison(f"{_RUNS:,} runs on two threads", "s", two_s, one_s, "on one")
