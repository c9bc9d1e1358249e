"""Feed the nodes from a log, and end with it. With no log, the nodes wait for `ros2 bag play`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from launch.actions import Shutdown

from vmm_core.loop.arguments import LiveArguments
from vmm_core.loop.processes import variables
from vmm_core.report.run_outputs import check_folder
from vmm_core.studies.replay.processes import PLAYER, PlayerArguments, replay_processes
from vmm_nodes import launching

ARGUMENTS = {
    "log": ("", "A bag, a CAN log, an MF4 file or a table."),
    "map": ("", "The log's map, or a CAN signal map."),
    "prefer": ("", "Who takes the force if stability allows: motors (the default), tractor, trailer or load."),
    "friction": ("", "The road's friction, if it is known."),
    "realtime_factor": ("1", "The log's time over wall time, at most; 0 has no limit."),
}


def start(arguments):
    folder, scratch = launching.record_folder(arguments), TemporaryDirectory(prefix="vmm-replay-")
    processes = replay_processes(
        launching.settings_from(LiveArguments, arguments),
        launching.settings_from(PlayerArguments, arguments, log=arguments["log"], record=folder),
        launching.layout(arguments),
        Path(scratch.name),
    )
    check_folder(folder)

    def on_exit(name):
        def ended(event, context):
            if context.is_shutdown:
                return None
            scratch.cleanup()
            if event.returncode or name != PLAYER:
                raise RuntimeError(f"The replay broke off: {name} ended with status {event.returncode}.")
            return Shutdown(reason="The log is over.")

        return ended

    return [launching.node(each, variables(), on_exit=on_exit(each.name)) for each in processes]


def generate_launch_description():
    return launching.describe(ARGUMENTS, start)
