"""The closed loop with `full` as ROS 2 nodes in lockstep, beside real time."""

from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.onboard.deployment.starter import carry_out, executables_folder, private_layout
from vmm_core.simulation.over_ros.arguments import ClockArguments, RecorderArguments, RunArguments
from vmm_core.simulation.over_ros.plan import simulation_plan
from vmm_core.support.errors import InputError


def measure() -> Comparison:
    try:
        executables_folder()
    except InputError:
        raise UnavailableError("it needs ROS 2 and the built package") from None
    recorder = RecorderArguments(print_outcome=False)
    with simulation_plan(RunArguments(), ClockArguments(), recorder, private_layout(), lambda _: None) as plan:
        summary = carry_out(plan)
    return Comparison(
        "s-curve with full, over DDS", "s per simulated s", 1 / summary["realtime_factor"], 1, "real time"
    )
