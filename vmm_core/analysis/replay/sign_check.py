"""Find a map that gives a signal of the turn a wrong sign or unit, which would make the replay's verdict false."""

import numpy as np

from vmm_core.analysis.logs.recording import Recording
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

_SPEED, _YAW_RATE, _STEERING = "speed_mps", "unit0.yaw_rate_radps", "steer_rad"
_LIKE_THE_YAW_RATE = ("yaw_rate_radps", "lateral_acceleration_mps2", "articulation_rad")  # In their sign, in a turn.
_LEAST_SPEED_MPS, _LEAST_YAW_RATE_RADPS = 3.0, 0.03
_LEAST_YAW_GAIN, _MOST_YAW_GAIN = 0.12, 8  # Over that of tyres without slip. A wrong sign or unit lies beyond.
_LEAST_LATERAL_MPS2 = 0.7  # In a gentler turn, the road's bank can outweigh the cornering.
_OPPOSED_SHARE = 0.8  # Of the turning. A trailer that lags or swings is opposed for much less of it.
_LEAST_TICKS, _ENOUGH_TICKS = 300, 6000


def note_odd_signs(recording: Recording, vehicle: Vehicle) -> None:
    """Over the first minute of turning, so that a slide or a stray value does not count."""
    of_the_turn = (name for name in recording.names if name == _STEERING or name.endswith(_LIKE_THE_YAW_RATE))
    others = [name for name in of_the_turn if name != _YAW_RATE]
    if not (others and {_SPEED, _YAW_RATE} <= set(recording.names)):
        return
    speed_mps, yaw_rate_radps, *columns = _while_turning(recording, [_SPEED, _YAW_RATE, *others]).T
    for name, values in zip(others, columns, strict=True):
        kept = np.isfinite(values)
        if name != _STEERING:
            kept &= abs(speed_mps * yaw_rate_radps) > _LEAST_LATERAL_MPS2
        if kept.sum() < _LEAST_TICKS:
            continue
        if name == _STEERING:
            _note_odd_gain(recording, (speed_mps * values / vehicle.wheelbase_m[0])[kept], yaw_rate_radps[kept])
        elif np.mean((values * yaw_rate_radps)[kept] < 0) > _OPPOSED_SHARE:
            recording.findings.note(
                f"{name} has the opposite sign to {_YAW_RATE}, so do not trust this replay. In a left turn both are "
                "positive. Give one of them `sign: -1` in the map."
            )


def _while_turning(recording: Recording, names: list[str]) -> Array:
    turning = np.zeros((0, len(names)))
    for _, _, rows in recording.blocks(only=names):
        kept = (rows[:, 0] > _LEAST_SPEED_MPS) & (np.abs(rows[:, 1]) > _LEAST_YAW_RATE_RADPS)
        if len(turning := np.vstack([turning, rows[kept]])) >= _ENOUGH_TICKS:
            break
    return turning


def _note_odd_gain(recording: Recording, steered_radps: Array, turned_radps: Array) -> None:
    size = np.median(np.abs(turned_radps)) / max(np.median(np.abs(steered_radps)), 1e-4)
    if not _LEAST_YAW_GAIN < (ratio := np.copysign(size, np.median(steered_radps * turned_radps))) < _MOST_YAW_GAIN:
        recording.findings.note(
            f"The yaw rate is {ratio:.2g} times what the speed, the steering and the wheelbase give, where about 1 is "
            "usual, so do not trust this replay. Check their signs (left is positive) and units. The angle of the "
            "steering wheel is steering_wheel_rad, with a steering_ratio."
        )
