"""vmm on a truck's CAN buses. It only listens until actuate:=true. A node that ends is started again."""

from vmm_nodes import launching

ARGUMENTS = {
    "can": ("j1939", "The signal map: a bundled name or a file."),
    "channel": ("", "In place of the map's: can1, or INTERFACE:CHANNEL. A comma parts the buses."),
    "actuate": ("false", "Send commands. Until this is true, nothing at all is sent."),
    "composed": ("false", "Run everything in one process, for the lowest latency."),
    "prefer": ("motors", "Who takes the force if stability allows: motors, tractor, trailer or load."),
}


def generate_launch_description():
    return launching.describe("vehicle", ARGUMENTS, sim_time=False)
