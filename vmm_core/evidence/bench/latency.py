"""Frame in to frame out, composed and as separate nodes, beside a bare rclpy round trip.

The simulated truck brakes in a turn in real time, in a process of its own. Each tick is timed from just before its
last frame is written until the truck has read the last frame of that tick's command, so the time includes both ways
through python-can's slcan and the pseudo-terminals.
"""

import json
import subprocess
import sys

import numpy as np

from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.model.signals import TICK_S
from vmm_core.onboard.deployment.starter import (
    carry_out,
    executables_folder,
    local_environment,
    private_layout,
    private_namespace,
)
from vmm_core.simulation.over_can.hil_plan import hil_plan
from vmm_core.simulation.over_ros.arguments import ClockArguments, RunArguments, TruckArguments
from vmm_core.support.errors import InputError

TICKS = 1000


def measure() -> Comparison:
    try:
        executables_folder()
    except InputError:
        raise UnavailableError("it needs ROS 2 and the built package; `./run bench` sets them up") from None
    figures: dict[str, float] = {}
    run = RunArguments(scenario="brake-in-turn", set=("sensors=realistic", f"duration_s={TICKS * TICK_S}"))
    truck, clock = TruckArguments(print_outcome=False), ClockArguments(realtime_factor=1)
    for name, composed in (("composed", True), ("separate", False)):
        with hil_plan(run, truck, clock, private_layout(composed)) as plan:
            summary = carry_out(plan)
        figures |= {f"{name}_{figure}_ms": summary[f"latency_{figure}_ms"] for figure in ("median", "p99")}
    figures["rclpy_median_ms"], figures["rclpy_p99_ms"] = np.percentile(_bare_round_trips_s(), [50, 99]) * 1000
    what = "99th percentile of frame in to frame out, composed"
    return Comparison(what, "ms", figures["composed_p99_ms"], 1000 * TICK_S / 5, "a fifth of the tick", figures)


def _bare_round_trips_s() -> list[float]:
    command = [sys.executable, "-m", "vmm_nodes.round_trip", str(TICKS // 2), private_namespace()]
    return list(json.loads(subprocess.run(command, env=local_environment(), stdout=subprocess.PIPE, check=True).stdout))
