"""How far from the lane's middle the first axle must run in a curve, for the trailers to stay in the lane.

The MPC's own limits cannot see to that alone: the last trailer comes to a place long after the horizon's end.
"""

import numpy as np

from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.highway_pilot.prediction import POINTS_PER_UNIT, Prediction
from vmm_core.support.tracing.vocabulary import clamp

_LANE_MARGIN_M = 0.1  # Every unit stays this far inside its lane.
_IN_HAND_M = 0.1  # The path keeps this much further in, which leaves room for errors in following it.
_MOST_SHIFT_M = 1.0
_CURVATURE_PER_M, _SPEED_MPS = 2e-3, 20.0  # At which the model is sampled.


class SweptPath:
    def __init__(self, vehicle: Vehicle, prediction: Prediction, lane_width_m: float) -> None:
        room_m = np.maximum((lane_width_m - vehicle.units.width_m) / 2 - _LANE_MARGIN_M, 0)
        self._room_m = np.repeat(room_m, POINTS_PER_UNIT)
        slow, fast = (_offsets_m(vehicle, prediction, speed_mps) / _CURVATURE_PER_M for speed_mps in (0.0, _SPEED_MPS))
        self._cutting_in_m2, self._by_speed_s2 = slow, (fast - slow) / _SPEED_MPS**2

    def shift_m(self, curvature_per_m: Array, speed_mps: float) -> Array:
        """Zero as long as all fits. If nothing fits, the excess is the same on both sides."""
        offsets_m, room_m = self._steady_m(curvature_per_m, speed_mps), self._room_m - _IN_HAND_M
        least_m, most_m = (-room_m - offsets_m).max(axis=1), (room_m - offsets_m).min(axis=1)
        shift_m = np.where(least_m > most_m, (least_m + most_m) / 2, clamp(0, least_m, most_m))
        return clamp(shift_m, -_MOST_SHIFT_M, _MOST_SHIFT_M)

    def room_m(self, curvature_per_m: float, speed_mps: float) -> Array:
        """For each watched point, either way. A curve in which the combination does not fit gets what it needs."""
        curvature = np.array([curvature_per_m])
        needed_m = np.abs(self._steady_m(curvature, speed_mps)[0] + self.shift_m(curvature, speed_mps))
        return self._room_m + 2 * max((needed_m - self._room_m).max(), 0)

    def _steady_m(self, curvature_per_m: Array, speed_mps: float) -> Array:
        return curvature_per_m[:, None] * (self._cutting_in_m2 + self._by_speed_s2 * speed_mps**2)


def _offsets_m(vehicle: Vehicle, prediction: Prediction, speed_mps: float) -> Array:
    """Of each watched point, left of the first axle's track in a steady turn to the left."""
    turn = steady_turn(vehicle, max(speed_mps, 1.0), _CURVATURE_PER_M, 1.0)
    slip_rad = np.arctan(turn["lateral_velocity_mps"] / turn["speed_mps"])
    state = prediction.states.pack(heading_error_rad=-slip_rad, articulation_rad=turn["articulation_rad"])
    curvatures = dict.fromkeys(("axle_curvature_per_m", "point_curvature_per_m"), _CURVATURE_PER_M)
    givens = prediction.givens.pack(**curvatures, stopping_mps2=1)
    values = prediction.stage(np.append(state, prediction.inputs.pack()), givens, prediction.parameters_for(vehicle))
    errors, limited = np.split(values.full().ravel()[prediction.states.size :], [prediction.errors.size])
    return limited[prediction.limited["point_offset_m"]] - errors[prediction.errors["offset_m"]]
