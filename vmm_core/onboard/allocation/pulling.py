"""When the first unit may pull as hard as the driver asks, whatever friction is believed.

Until a wheel spins, the grip is a guess. To limit traction by that guess would strand a truck on a hill that it could
climb. Spinning costs side force, though, so at speed the freedom holds only on a straight, under traction control.
"""

import numpy as np

from vmm_core.model.signals import VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.vocabulary import Number, finite_or, ramp

_PULLING_AWAY_MPS = (8.5, 6.5)  # Below about 30 km/h a slide grows slowly, and yaw feedback has time to end it.
_STRAIGHT_SHARE = (0.3, 0.15)  # Of the grip, sideways. A tyre under traction control has about this much left.


def freedom_to_pull(state: VehicleState, vehicle: Vehicle) -> Number:
    """From 0, where the guards decide, to 1."""
    speed_mps = abs(state.speed_mps)
    cornering = speed_mps * abs(state.yaw_rate_radps).max() / (state.friction * GRAVITY_MPS2)
    held = ramp(cornering, *_STRAIGHT_SHARE) * vehicle.file.traction_control
    return finite_or(np.maximum(ramp(speed_mps, *_PULLING_AWAY_MPS), held), 0.0)
