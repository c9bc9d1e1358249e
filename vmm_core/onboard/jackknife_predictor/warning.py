"""Which foreseen losses are worth a warning. The redistribution answers all of them, since it troubles nobody.

The rollouts err on the safe side in two ways. They hold the steering, also at the peak of a swerve. And they leave a
tyre under slip control less side force than it has.
"""

import math

import numpy as np

from vmm_core.model.signals import MotionRequest, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, where

# Such a tyre keeps about half its side grip, so in a bend that takes less, a slide must have begun to count. A spinning
# axle also stops the truck from gaining the speed that the rollouts give it.
_HELD_BRAKING, _HELD_PROPELLING, _SLIPPING_RAD = 0.5, 0.7, math.radians(3)
_PASSING_PEAK_S = 0.5  # While the steering moves, a loss counts once it has been foreseen for this long.
_IMMINENT_S = 0.8  # A loss that is as near as this counts at once.
_STEADY_SHARE, _STEADY_RAD = 0.1, 0.001  # The steering is at rest while it stays this close to its recent mean.


class WarningFilter:
    def __init__(self, vehicle: Vehicle, step_s: float, enabled: bool) -> None:
        self._rear_weights, self._step_s, self._enabled = vehicle.rear_weights, step_s, enabled
        self._slip_controlled = vehicle.file.anti_lock and vehicle.file.traction_control
        self._memory = Memory(likely_s=0, steer_rad=np.nan)

    def passes(
        self, likely: Flag, tips: Flag, time_left_s: Number, state: VehicleState, request: MotionRequest
    ) -> Flag:
        """Call at each of the predictor's steps."""
        lasts = self._lasts(likely, request.steer_rad) | (time_left_s < _IMMINENT_S)
        cornering = abs(state.lateral_acceleration_mps2[0]) / (state.friction * GRAVITY_MPS2)
        slipping = abs(self._rear_weights @ state.side_slip_rad).max() > _SLIPPING_RAD
        held = where(request.force_n > 0, _HELD_PROPELLING, _HELD_BRAKING) * self._slip_controlled
        credible = (lasts & (tips | slipping | (cornering >= held))) | (state.speed_mps < 0)
        return likely & ~state.lost & (credible | (not self._enabled))

    def _lasts(self, likely: Flag, steer_rad: Number) -> Flag:
        memory = self._memory
        memory.likely_s = where(likely, memory.likely_s + self._step_s, 0.0)
        mean_rad = finite_or(memory.steer_rad, steer_rad)
        memory.steer_rad = mean_rad + (steer_rad - mean_rad) * (self._step_s / _PASSING_PEAK_S)
        steady = abs(steer_rad - mean_rad) < _STEADY_RAD + _STEADY_SHARE * abs(mean_rad)
        return steady | (memory.likely_s > _PASSING_PEAK_S)
