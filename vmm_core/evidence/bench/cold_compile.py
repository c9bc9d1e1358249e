"""Building the kernels of an 8-unit chain into an empty cache, beside the goal of a minute."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable

from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.evidence.bench._chain import b_train
from vmm_core.model.dynamics.effects import PLANT, TWO_TRACK, Effects
from vmm_core.model.dynamics.held_steering import HeldSteering
from vmm_core.model.dynamics.stepper import Stepper
from vmm_core.support.compiler import compiler

GOAL_S = 60.0


def measure() -> Comparison:
    if not compiler():
        raise UnavailableError("there is no C compiler")
    with tempfile.TemporaryDirectory() as cache:  # In a new process, since this one may hold the kernels already.
        environment = {**os.environ, "VMM_CACHE": cache, "PYTHONPATH": os.pathsep.join(sys.path)}
        result = subprocess.run([sys.executable, "-m", __name__], env=environment, capture_output=True, check=True)
    costs_s = json.loads(result.stdout)
    return Comparison("three kernels of 8 units and 24 axles", "s", sum(costs_s.values()), GOAL_S, "the goal", costs_s)


def _build_all() -> dict[str, float]:
    vehicle = b_train(8)

    def lanes(effects: Effects) -> None:
        runs = HeldSteering(vehicle, effects)
        runs.rollouts.run(runs.rows(1), runs.parameters, 1)

    return {
        "plant_scalar_s": _processor_s(lambda: Stepper(vehicle, PLANT, 0.002)),
        "two_track_lanes_s": _processor_s(lambda: lanes(TWO_TRACK)),
        "plant_lanes_s": _processor_s(lambda: lanes(PLANT)),
    }


def _processor_s(work: Callable[[], object]) -> float:
    """The compiler's time included."""
    start_s = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start_s


if __name__ == "__main__":
    print(json.dumps(_build_all()))
