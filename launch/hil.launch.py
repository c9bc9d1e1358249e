"""Drive a scenario with nothing but CAN frames between the simulated truck and vmm, print its outcome, and end."""

from vmm_nodes import launching

ARGUMENTS = {
    "scenario": ("s-curve", "A bundled name or a scenario file."),
    "plant": launching.PLANT,
    "plant_map": launching.PLANT_MAP,
    "can": ("vmm", "The signal map: a bundled name or a file. Its own channels are never used."),
    "channel": ("", "The simulated truck's, such as vcan0. If empty, each bus is a pair of pseudo-terminals."),
    "bridge_channel": ("", "vmm's, if it is another adapter on the same wires."),
    "actuate": ("true", "Send commands to the simulated truck."),
    "composed": ("false", "Run vmm in one process."),
    "realtime_factor": launching.REALTIME_FACTOR,
    "patience_s": ("2", "The truck waits this long for vmm, then drives on without it."),
}


def generate_launch_description():
    return launching.describe("hil", ARGUMENTS)
