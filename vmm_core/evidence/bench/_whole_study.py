"""Time a whole grid of runs beside a tenth of it, each in a process of its own so that its peak memory shows."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from vmm_core.evidence.bench import Comparison
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.support.cores import cores


class _Cost(NamedTuple):
    processor_us_per_run: float
    wall_s: float
    peak_mb: float


def whole_beside_a_tenth(build: Callable[..., Any], vehicle: str, whole: Any, tenth: Any, least: Any) -> Comparison:
    """The last three are settings for `build`. `least` only warms up."""
    build(load_vehicle(vehicle), least, resume=False)  # Any compiling happens here.
    costs = []
    for settings in (whole, tenth):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            costs.append(process.submit(_cost, build, vehicle, settings, least).result())
    ours, baseline = costs
    more = {"runs": whole.runs, "threads": cores(), "wall_s": ours.wall_s, "peak_mb": ours.peak_mb}
    return Comparison(
        f"processor time for each of {whole.runs:,} runs",
        "µs",
        ours.processor_us_per_run,
        baseline.processor_us_per_run,
        f"for each of {tenth.runs:,}",
        more | {"tenth_wall_s": baseline.wall_s, "tenth_peak_mb": baseline.peak_mb},
    )


def _cost(build: Callable[..., Any], name: str, settings: Any, least: Any) -> _Cost:
    vehicle = load_vehicle(name)
    build(vehicle, least, resume=False)
    wall_s, processor_s = time.perf_counter(), time.process_time()
    build(vehicle, settings, resume=False)
    return _Cost(1e6 * (time.process_time() - processor_s) / settings.runs, time.perf_counter() - wall_s, _peak_mb())


def _peak_mb() -> float:
    if sys.platform == "linux":  # There getrusage starts from the parent's peak.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
