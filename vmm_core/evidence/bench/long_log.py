"""`vmm replay --out` on a log and on one ten times as long: time, peak memory and the size of the report.

The shorter has $VMM_BENCH_LOG_MINUTES minutes, or else 1. With 60, the longer has ten hours.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from vmm_core.analysis.logs.table_writer import write_table
from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.support.errors import RunError

VEHICLE = "tractor-semitrailer"
_STATUS = Path("/proc/self/status")
_RATE_HZ = 50
# The peak that the kernel tells a parent includes the parent's own memory, so the child reports its own.
_CHILD = (
    "import atexit, sys, time; from vmm_core.cli.main import main;"
    f"atexit.register(lambda: print('CPU:', time.process_time(), open('{_STATUS}').read(), file=sys.stderr)); main()"
)


def measure() -> Comparison:
    return short_and_long(write_drive, "with all outputs")


def short_and_long(write: Callable[[Path, float], None], how: str, *options: str) -> Comparison:
    """`write` makes a log of so many seconds."""
    if not _STATUS.exists():
        raise UnavailableError("it reads the peak memory from /proc")
    minutes = float(os.environ.get("VMM_BENCH_LOG_MINUTES") or 1)
    with tempfile.TemporaryDirectory() as folder:
        _, start, short, long = (
            _replayed(Path(folder), write, s, options) for s in (1, 1, 60 * minutes, 600 * minutes)
        )
    short_s, long_s = short["cpu_s"] - start["cpu_s"], long["cpu_s"] - start["cpu_s"]
    more = {
        "realtime_factor": 600 * minutes / long_s,
        "short_cpu_s": short["cpu_s"],
        **{f"short_{name}": short[name] for name in ("memory_mb", "report_mb")},
        **{f"long_{name}": long[name] for name in ("memory_mb", "report_mb", "warnings")},
    }
    what = f"replaying {10 * minutes:g} minutes {how}, less the start"
    return Comparison(what, "s", long_s, 10 * short_s, f"ten times that of {minutes:g}", more)


def _replayed(
    folder: Path, write: Callable[[Path, float], None], duration_s: float, options: Sequence[str]
) -> dict[str, float]:
    log, out = folder / "drive", folder / "out"
    write(log, duration_s)
    command = [sys.executable, "-c", _CHILD, "replay", str(log), "--vehicle", VEHICLE, "--out", str(out), "--json"]
    result = subprocess.run([*command, *options], capture_output=True, text=True)
    if result.returncode or not (found := re.search(r"CPU: (\S+).*VmHWM:\s+(\d+)", result.stderr, re.DOTALL)):
        raise RunError(f"The replay failed: {result.stderr.partition('CPU:')[0]}")
    return {
        "cpu_s": float(found[1]),
        "memory_mb": int(found[2]) * 1024 / 1e6,
        "report_mb": (out / "report.html").stat().st_size / 1e6,
        "warnings": json.loads(result.stdout)["warnings"],
    }


def write_drive(path: Path, duration_s: float) -> None:
    """A made-up drive that repeats each minute: gentle bends at a changing speed, seen by noisy sensors."""
    names = ["time_s", "speed_mps", "steer_rad", "unit0.yaw_rate_radps", "unit1.articulation_rad"]
    names += ["unit0.lateral_acceleration_mps2", "unit0.longitudinal_acceleration_mps2"]
    wheelbase_m, random, rows = load_vehicle(VEHICLE).wheelbase_m, np.random.default_rng(0), int(duration_s * _RATE_HZ)
    with write_table(path, names) as write:
        for first in range(0, rows + 1, 10_000):
            time_s = np.arange(first, min(first + 10_000, rows + 1)) / _RATE_HZ
            phase = 2 * np.pi * time_s / 60
            speed_mps, curvature_per_m = 18 + 4 * np.sin(phase), 0.002 * np.sin(2 * phase)
            turning = np.outer(curvature_per_m, [wheelbase_m[0], 1, wheelbase_m[1], 1])
            turning[:, [1, 3]] *= speed_mps[:, None] ** [1, 2]
            true = np.column_stack([speed_mps, turning, 4 * np.cos(phase) * 2 * np.pi / 60])
            noise = random.normal(0, [0.02, 0.0003, 0.002, 0.002, 0.05, 0.05], true.shape)
            write(np.column_stack([time_s, (true + noise).round(5)]))
