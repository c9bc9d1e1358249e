"""Whatever steadies the rear costs the front some side force, and must not take a truck off the road that way."""

import numpy as np

from vmm_core.model.signals import VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.vocabulary import Number, ramp

_UNDERSTEER_RAD = (0.012, 0.004)  # Of steering beyond the usual. The second is twice a steering sensor's bias.
_LEAST_SPEED_MPS = 1.0


def follows_the_steering(state: VehicleState, vehicle: Vehicle) -> Number:
    """1 if the truck turns at least as much as it is steered to, and 0 if it clearly turns less."""
    yaw_rate_radps, speed_mps = state.yaw_rate_radps[0], np.maximum(state.speed_mps, _LEAST_SPEED_MPS)
    rad_per_radps = vehicle.wheelbase_m[0] / speed_mps + vehicle.understeer_rad_per_g * speed_mps / GRAVITY_MPS2
    return ramp(np.sign(yaw_rate_radps) * (state.steer_rad - rad_per_radps * yaw_rate_radps), *_UNDERSTEER_RAD)
