"""The closed loop with `full` in one process, beside real time."""

from vmm_core.evidence.bench import Comparison
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup


def measure() -> Comparison:
    def factor(scenario: str, sensors: str = "ideal") -> float:
        setup = load_setup(scenario, controller="full", overrides={"sensors": sensors})
        return max(simulate(setup).summary["realtime_factor"] for _ in range(2))

    more = {
        "times real time, brake-in-turn": factor("brake-in-turn"),
        "times real time, s-curve on realistic sensors": factor("s-curve", "realistic"),
    }
    return Comparison("s-curve with full", "s per simulated s", 1 / factor("s-curve"), 1.0, "real time", more)
