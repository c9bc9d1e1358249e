"""Notice from the side slip that a unit's rear tyres are running out of grip, whatever friction is believed.

A tyre that has grip to spare slips in proportion to its side force. One that slips more is near its limit. On snow
that shows seconds before a slide, and so before any estimate of the friction has fallen.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import FORCES_PER_UNIT, TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.actuator_limits import Bounds
from vmm_core.onboard.allocation.effectiveness import IS_LONGITUDINAL
from vmm_core.onboard.allocation.sharing import UNDRIVEN_BRAKE
from vmm_core.onboard.combination_allocator.understeer import follows_the_steering
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, ramp

_NEARLY_LINEAR = 1.25  # A tyre slips so many times a linear one's slip at 70% of its grip.
_SATURATING_RAD = (0.004, 0.012)  # Of slip beyond that: from the estimate's own error to no reserve at all.
_RELIEF_RAD = (0.008, 0.024)  # Likewise, from where sharing by load is no longer enough to a slide.
_FADE_IN_MPS = (6.0, 10.0)  # Slower, a group of axles scrubs in any turn, and a slide has little energy.
_RELEASE_PER_S = 0.3  # Slowly, since sharing by load itself takes the excess away.
_RELIEF_S = 0.5  # The relief takes this long to come or go. Air brakes follow no faster.
_LIMIT_SHARE = (0.7, 0.9)  # The truck nears its limit as it uses this much of the grip in all,
_BEND_SHARE = (0.3, 0.5)  # and this much of it sideways.
_FRONT_GRIP_SHARE = 0.9  # Short of where anti-lock control would begin to waste braking.


class Saturation(NamedTuple):
    """Each from 0 to 1."""

    redistribution: Number  # Towards braking by load.
    relief: Number  # Per unit: the share of its rear axles' braking that should go to the front axle.


class TyreReserve:
    def __init__(self, vehicle: Vehicle) -> None:
        self._driven = (vehicle.axle_of_unit & vehicle.axles.driven).any(axis=1)
        self._memory = Memory(redistribution=0, relief=np.zeros(vehicle.unit_count))

    def saturation(self, state: VehicleState, vehicle: Vehicle) -> Saturation:
        """Call once a tick."""
        memory, cornering_per_rad = self._memory, vehicle.rear_weights @ vehicle.axles.cornering_per_rad
        linear_rad = abs(state.lateral_acceleration_mps2) / (GRAVITY_MPS2 * cornering_per_rad)
        excess_rad = abs(vehicle.rear_weights @ state.side_slip_rad) - _NEARLY_LINEAR * linear_rad
        excess_rad = finite_or(excess_rad * ramp(state.speed_mps, *_FADE_IN_MPS), 0.0)
        saturation = (self._driven * ramp(excess_rad, *_SATURATING_RAD)).max()
        memory.redistribution = np.maximum(saturation, memory.redistribution - TICK_S * _RELEASE_PER_S)
        wanted = np.maximum(ramp(excess_rad, *_RELIEF_RAD), _at_the_limit(state)) * follows_the_steering(state, vehicle)
        step = TICK_S / _RELIEF_S
        memory.relief += clamp(finite_or(wanted, 0.0) - memory.relief, -step, step)
        return Saturation(memory.redistribution, memory.relief)


def _at_the_limit(state: VehicleState) -> Number:
    """Braking in a bend that takes all the grip, every axle drifts at once, and too slowly for the estimate to show."""
    grip_mps2, across_mps2 = state.friction * GRAVITY_MPS2, abs(state.speed_mps * state.yaw_rate_radps[0])
    along_mps2 = state.longitudinal_acceleration_mps2[0] + GRAVITY_MPS2 * state.grade
    near = ramp(np.hypot(along_mps2, across_mps2) / grip_mps2, *_LIMIT_SHARE)
    return near * ramp(across_mps2 / grip_mps2, *_BEND_SHARE) * ramp(state.speed_mps, *_FADE_IN_MPS)


def relieved(
    forces: Number, kept: Number, relief: Number, vehicle: Vehicle, state: VehicleState, bounds: Bounds
) -> Number:
    """Move braking from sliding rear axles to the first unit's front, as far as that has grip to spare.

    The rear gains side force and the front loses some, and both end the slide. Forces are units by five. What is
    `kept` of them gives the yaw moments.
    """
    axles, is_front = vehicle.axles, np.outer(np.arange(len(forces)) == 0, np.arange(FORCES_PER_UNIT) == UNDRIVEN_BRAKE)
    grip_n = _FRONT_GRIP_SHARE * state.friction * (axles.load_n @ (1.0 * (axles.front & ~axles.driven)))
    room_n = np.maximum(forces[0, UNDRIVEN_BRAKE] + np.minimum(grip_n, -bounds.least[0, UNDRIVEN_BRAKE]), 0.0)
    braking_n = np.maximum(np.minimum(bounds.most, 0.0) + kept - forces, 0.0)
    wanted_n = relief[:, None] * braking_n * (IS_LONGITUDINAL & ~is_front)
    moved_n = wanted_n * np.minimum(room_n / np.maximum(wanted_n.sum(), 1.0), 1.0)
    return forces + finite_or(moved_n - is_front * moved_n.sum(), 0.0)
