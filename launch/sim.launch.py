"""Drive a scenario in the simulator, print its outcome, and end."""

from vmm_nodes import launching

ARGUMENTS = {
    "scenario": ("s-curve", "A bundled name or a scenario file."),
    "plant": launching.PLANT,
    "plant_map": launching.PLANT_MAP,
    "realtime_factor": launching.REALTIME_FACTOR,
}


def generate_launch_description():
    return launching.describe("sim", ARGUMENTS)
