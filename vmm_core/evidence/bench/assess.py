"""The whole of `vmm assess a-double` with its kernels cached, beside the goal of a few seconds."""

import os
import subprocess
import sys

from vmm_core.evidence.bench import Comparison, least_s

GOAL_S = 5.0


def measure() -> Comparison:
    def assess() -> None:
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-m", "vmm_core", "assess", "a-double"]
        subprocess.run(command, env=environment, capture_output=True, check=True)

    cost_s = least_s(assess, repeats=2, clock=lambda: sum(os.times()[:4]))
    return Comparison("all 20 measures of the A-double, from the command's start", "s", cost_s, GOAL_S, "the goal")
