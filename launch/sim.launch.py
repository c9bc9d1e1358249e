"""Drive a scenario in the simulator, print its outcome, and end."""

from functools import partial

from vmm_core.loop.arguments import RecorderArguments, RunArguments
from vmm_core.loop.processes import Plan, ProcessRun
from vmm_core.report.run_outputs import check_folder, save_without_bag
from vmm_nodes import launching

ARGUMENTS = {
    "scenario": ("s-curve", "A bundled name or a scenario file."),
    "realtime_factor": launching.REALTIME_FACTOR,
}


def start(arguments):
    folder = launching.record_folder(arguments)
    check_folder(folder)
    plan = Plan(
        launching.settings_from(RunArguments, arguments),
        launching.clock(arguments),
        RecorderArguments(record=folder),
        launching.layout(arguments, markers=True),
    )
    return launching.watched(ProcessRun(plan), partial(save_without_bag, folder))


def generate_launch_description():
    return launching.describe(ARGUMENTS, start)
