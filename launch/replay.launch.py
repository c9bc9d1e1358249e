"""Feed the nodes from a log, and end with it. With no log, the nodes wait for `ros2 bag play`."""

from vmm_nodes import launching

ARGUMENTS = {
    "log": ("", "A bag, a CAN log, an MF4 file or a table."),
    "map": ("", "The log's map, or a CAN signal map."),
    "prefer": ("", "Who takes the force if stability allows: motors (the default), tractor, trailer or load."),
    "friction": ("", "The road's friction, if it is known."),
    "realtime_factor": ("1", "The log's time over wall time, at most; 0 has no limit."),
}


def generate_launch_description():
    return launching.describe("replay", ARGUMENTS)
