"""`vmm_step` of the exported C over a violent drive, beside a tenth of the tick.

The drive is repeated, and each tick counts with its least time. So the worst case is that of the code, and leaves out
the moments when the operating system had taken the core. The longest time of any call is given too.
"""

import ctypes
import math
import tempfile
import time
from pathlib import Path

import numpy as np

from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.evidence.setups.violent_drive import violent_drive
from vmm_core.model.signals import TICK_S, Array
from vmm_core.on_demand import Controller
from vmm_core.onboard.export.build import shared_library_of
from vmm_core.onboard.export.daqp_files import daqp_files
from vmm_core.onboard.export.sources import Sources
from vmm_core.support.compiler import compiler, native_flag

VEHICLE = "tractor-e-trailer"
_DRIVES = 7
_BUILDS = {"for this processor": ["-O2", native_flag()], "for any of its kind": ["-O2"]}


def measure() -> Comparison:
    if not compiler():
        raise UnavailableError("there is no C compiler")
    sources = Sources(Controller(VEHICLE), "full")
    rows = np.array([[row.get(name, math.nan) for name in sources.inputs] for row in violent_drive(VEHICLE)])
    more: dict[str, float] = {}
    for build, flags in _BUILDS.items():
        calls_us = _calls_us(sources, flags, rows)
        ticks_us = calls_us.min(axis=0)
        figures = {"median": np.median(ticks_us), "worst": ticks_us.max(), "longest call": calls_us.max()}
        more |= {f"µs, {figure}, built {build}": float(value) for figure, value in figures.items()}
    worst_us = more["µs, worst, built for this processor"]
    return Comparison(
        "the worst tick of the exported C", "µs", worst_us, 1e6 * TICK_S / 10, "a tenth of the tick", more
    )


def _calls_us(sources: Sources, flags: list[str], rows: Array) -> Array:
    """Drives by ticks."""
    with tempfile.NamedTemporaryFile(suffix=".so") as file:
        Path(file.name).write_bytes(shared_library_of(sources.files() | daqp_files(), flags))
        library = ctypes.CDLL(file.name)
    state, outputs = (
        ctypes.create_string_buffer(sources.footprint.state_bytes),
        (ctypes.c_double * len(sources.outputs))(),
    )
    pointers, calls_ns = [ctypes.c_void_p(row.ctypes.data) for row in rows], []
    for _ in range(_DRIVES):
        library.vmm_init(state)
        for inputs in pointers:
            start_ns = time.perf_counter_ns()
            library.vmm_step(state, inputs, outputs)
            calls_ns.append(time.perf_counter_ns() - start_ns)
    return np.reshape(calls_ns, (_DRIVES, -1)) / 1000
