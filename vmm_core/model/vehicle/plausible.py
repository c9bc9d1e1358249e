"""What each measured or logged quantity can physically be."""

import math
from typing import NamedTuple


class Plausible(NamedTuple):
    """Magnitudes, in the quantity's own unit. The defaults refuse only what is no measurement at all."""

    sensor_most: float = 1e8  # From a working sensor on a truck, even on one that is sliding.
    log_most: float = 1e12  # In a log, which may be of any vehicle, and of a crash.
    jump: float = math.inf  # In a log: away from the neighbouring samples and back, in no time.
    rate_per_s: float = 0.0  # What each second between samples adds to that jump.


_PLAUSIBLE = {
    "speed_mps": Plausible(sensor_most=60, log_most=70, jump=3, rate_per_s=10),
    "steer_rad": Plausible(sensor_most=1.3, log_most=1.6, jump=0.2, rate_per_s=1),
    "yaw_rate_radps": Plausible(sensor_most=3, log_most=5, jump=0.4, rate_per_s=2),
    "articulation_rad": Plausible(sensor_most=2.2, log_most=math.pi, jump=0.2, rate_per_s=1),
    "longitudinal_acceleration_mps2": Plausible(sensor_most=12, log_most=30, jump=10),
    "lateral_acceleration_mps2": Plausible(sensor_most=14, log_most=30, jump=10),
    "wheel_speed_radps": Plausible(sensor_most=600, log_most=500),
    "state_of_charge": Plausible(sensor_most=1.05, log_most=1.05),
    **dict.fromkeys(("load_n", "kingpin_force_n"), Plausible(sensor_most=2e6, log_most=5e6)),
    **dict.fromkeys(("motor_torque_nm", "brake_torque_nm"), Plausible(sensor_most=5e5, log_most=5e6)),
    **dict.fromkeys(("x_m", "y_m"), Plausible(log_most=1e8, jump=50, rate_per_s=70)),
    "asked_steer_rad": Plausible(log_most=1.6),
    "steering_wheel_rad": Plausible(log_most=30, jump=4, rate_per_s=20),
    "wheel_speed_mps": Plausible(log_most=150),
    "known_friction": Plausible(log_most=2),
    **dict.fromkeys(("accelerator_pedal", "brake_pedal", "trailer_brake_demand"), Plausible(log_most=1.05)),
    **dict.fromkeys(("asked_force_n", "force_x_n"), Plausible(log_most=5e6)),
}


def plausible(name: str) -> Plausible:
    """For a quantity, or a value of it such as unit1.yaw_rate_radps."""
    return _PLAUSIBLE.get(name.rpartition(".")[2], Plausible())
