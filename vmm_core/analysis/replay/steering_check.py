"""Find a map that gives the steering or the yaw rate a wrong sign or unit, which would make every warning false."""

import numpy as np

from vmm_core.analysis.logs.recording import Recording
from vmm_core.model.vehicle.vehicle import Vehicle

_NAMES = ("speed_mps", "steer_rad", "unit0.yaw_rate_radps")
_LEAST_SPEED_MPS, _LEAST_YAW_RATE_RADPS = 3.0, 0.03
_LEAST_YAW_GAIN, _MOST_YAW_GAIN = 0.12, 8  # Over that of tyres without slip. A wrong sign or unit lies beyond.
_LEAST_TICKS, _ENOUGH_TICKS = 300, 6000


def note_odd_steering(recording: Recording, vehicle: Vehicle) -> None:
    """By medians over the first minute of turning, so that a slide or a stray value does not count."""
    if not set(_NAMES) <= set(recording.names):
        return
    columns, turning = [recording.names.index(name) for name in _NAMES], np.zeros((0, 3))
    for _, _, block in recording.blocks():
        rows = block[:, columns]
        kept = (rows[:, 0] > _LEAST_SPEED_MPS) & np.isfinite(rows[:, 1]) & (np.abs(rows[:, 2]) > _LEAST_YAW_RATE_RADPS)
        if len(turning := np.vstack([turning, rows[kept]])) >= _ENOUGH_TICKS:
            break
    if len(turning) < _LEAST_TICKS:
        return
    steered, turned = turning[:, 0] * turning[:, 1] / vehicle.wheelbase_m[0], turning[:, 2]
    size = np.median(np.abs(turned)) / max(np.median(np.abs(steered)), 1e-4)
    if not _LEAST_YAW_GAIN < (ratio := np.copysign(size, np.median(steered * turned))) < _MOST_YAW_GAIN:
        recording.findings.note(
            f"The yaw rate is {ratio:.2g} times what the speed, the steering and the wheelbase give, where about 1 is "
            "usual, so do not trust this replay. Check their signs (left is positive) and units. The angle of the "
            "steering wheel is steering_wheel_rad, with a steering_ratio."
        )
