"""Resident memory over a simulated drive of the truck, the bridge and the composed graph, with only frames between.

The drive is a healthy one, so the ticks with a fault are counted too. It is the first $VMM_BENCH_DRIVE_MINUTES minutes,
or else 3, of the scenario healthy-hour.
"""

import os
from collections import Counter
from pathlib import Path

from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.model.signals import TICK_S
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.simulation.over_can.hil import OverCan
from vmm_core.simulation.setup import load_setup

_MEMORY = Path("/proc/self/statm")


def measure(duration_s: float = 0) -> Comparison:
    duration_s = duration_s or 60 * float(os.environ.get("VMM_BENCH_DRIVE_MINUTES") or 3)
    if not _MEMORY.exists():
        raise UnavailableError("it reads the memory in use from /proc")
    run = OverCan(load_setup("healthy-hour", overrides={"duration_s": duration_s}), load_signal_map("vmm"))
    faults: Counter[str] = Counter()
    outcome, standing_ticks, early_mb = "", 0, 0.0
    while not outcome:
        newest = run.step()
        outcome = newest["plant_status"].outcome
        faults[newest["supervisor_status"].faults] += 1
        standing_ticks += abs(newest["true_state"].speed_mps) < 0.01
        if run.truck.tick <= duration_s / TICK_S / 12:
            early_mb = _resident_mb()
    del faults[""]
    more = {
        "outcome": outcome,
        "simulated_s": run.truck.tick * TICK_S,
        "standstill_s": standing_ticks * TICK_S,
        "ticks_with_a_fault": faults.total(),
        "faults": list(faults)[:5],
    }
    return Comparison("resident memory at the end", "MB", _resident_mb(), early_mb, "after a twelfth of the time", more)


def _resident_mb() -> float:
    return int(_MEMORY.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
