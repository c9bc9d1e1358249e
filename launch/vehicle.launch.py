"""vmm on a truck's CAN buses. It only listens until actuate:=true. A node that ends is started again."""

from vmm_core.loop.arguments import LiveArguments
from vmm_core.loop.can_arguments import BridgeArguments
from vmm_core.loop.can_processes import vehicle_processes
from vmm_nodes import can_launching, launching

ARGUMENTS = {
    "can": ("j1939", "The signal map: a bundled name or a file."),
    "channel": ("", "In place of the map's: can1, or INTERFACE:CHANNEL. A comma parts the buses."),
    "actuate": ("false", "Send commands. Until this is true, nothing at all is sent."),
    "composed": ("false", "Run everything in one process, for the lowest latency."),
    "prefer": ("motors", "Who takes the force if stability allows: motors, tractor, trailer or load."),
}


def start(arguments):
    actuate, record = launching.is_on(arguments, "actuate"), launching.record_folder(arguments)
    processes = vehicle_processes(
        launching.settings_from(LiveArguments, arguments),
        launching.settings_from(BridgeArguments, arguments, actuate=actuate, record=record),
        launching.layout(arguments),
    )
    return can_launching.kept_up(processes)


def generate_launch_description():
    return launching.describe(ARGUMENTS, start)
