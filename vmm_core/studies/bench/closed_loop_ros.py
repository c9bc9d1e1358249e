"""The closed loop with `full` as ROS 2 nodes in lockstep, beside real time."""

from vmm_core.files.errors import InputError, RunError
from vmm_core.loop.arguments import RecorderArguments, RunArguments
from vmm_core.loop.interruption import Interruption
from vmm_core.loop.processes import Layout, Plan, ProcessRun
from vmm_core.loop.ros_runner import executables_folder, private_namespace, run_processes
from vmm_core.studies.bench import Comparison, UnavailableError


def measure() -> Comparison:
    try:
        executables_folder()
    except InputError:
        raise UnavailableError("it needs ROS 2 and the built package") from None
    recorder = RecorderArguments(print_outcome=False)
    layout = Layout(namespace=private_namespace(), log_level="warn")
    run = ProcessRun(Plan(RunArguments(), recorder=recorder, layout=layout))
    with Interruption() as interruption:
        run_processes(run, interruption)
    summary, broke_off = run.finish(lambda _: None)
    if broke_off:
        raise RunError(broke_off)
    return Comparison(
        "s-curve with full, over DDS", "s per simulated s", 1 / summary["realtime_factor"], 1, "real time"
    )
