"""What the truck can do now on this road: the input limits of Felez et al. (2018), equations 43 to 48."""

import math
from functools import lru_cache
from typing import TypeVar

import numpy as np

from vmm_core.model.signals import Array, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.highway_pilot.prediction import force_lag_s
from vmm_core.onboard.highway_pilot.problem import STAGE_S

_PLANNED_GRIP = 0.8  # The share of the grip that a plan may use.
_COUNTED_ON_GRIP = 0.65  # The share that a stopping distance counts on. The rest is kept in hand.
_LEAST_MPS2 = 0.1  # Keeps a stopping distance finite on a descent that the brakes cannot hold.

Speed = TypeVar("Speed", float, Array)


class Ability:
    """Forces are per kilogram."""

    def __init__(self, vehicle: Vehicle, state: VehicleState) -> None:
        self._vehicle, self._state = vehicle, state
        self.grip_mps2 = state.friction * GRAVITY_MPS2
        self.gravity_mps2 = -GRAVITY_MPS2 * state.grade / math.hypot(1, state.grade)
        self.reaction_s = force_lag_s(vehicle) + STAGE_S / 2
        rated_mps2 = float(vehicle.brake_limit_n.sum()) / vehicle.mass_kg
        self.braking_mps2 = min(_PLANNED_GRIP * self.grip_mps2, rated_mps2)
        # Asked for all, the brakes bite soonest and slip control finds each wheel's limit. Without it none may lock.
        self.full_braking_mps2 = rated_mps2 if vehicle.file.anti_lock else self.braking_mps2

    def stopping_mps2(self, most_mps2: float) -> float:
        """The deceleration to count on, which leaves some in hand."""
        counted_on_mps2 = _COUNTED_ON_GRIP / _PLANNED_GRIP * self.braking_mps2 - self.gravity_mps2
        return max(min(most_mps2, counted_on_mps2), _LEAST_MPS2)

    def resistance_mps2(self, speed_mps: Speed) -> Speed:
        vehicle = self._vehicle
        resistance_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * speed_mps**2
        return resistance_n / vehicle.mass_kg - self.gravity_mps2

    def driving_mps2(self, speeds_mps: Array, supply_w: Array) -> Array:
        """With at most this power at each unit's wheels."""
        return self._by_motors(speeds_mps, supply_w, regenerating=False)

    def regenerating_mps2(self, speeds_mps: Array) -> Array:
        return self._by_motors(speeds_mps, self._state.charge_limit_w, regenerating=True)

    def _by_motors(self, speeds_mps: Array, limit_w: Array, regenerating: bool) -> Array:
        force_n, power_w, load_n = _ratings(self._vehicle, regenerating)
        force_n, power_w = np.minimum(force_n, _PLANNED_GRIP * self._state.friction * load_n), np.fmin(power_w, limit_w)
        return np.minimum(force_n, power_w / np.maximum(speeds_mps, 0.1)[:, None]).sum(axis=1) / self._vehicle.mass_kg


@lru_cache(maxsize=256)
def _ratings(vehicle: Vehicle, regenerating: bool) -> tuple[Array, ...]:
    """Per unit: its motors' force and power, and the load on their axles."""
    axles, motor = vehicle.axles, vehicle.axles.motor
    counted = axles.driven & (motor.regenerative | (not regenerating))
    per_axle = motor.max_torque_nm / axles.wheel_radius_m, motor.max_power_w, axles.load_n
    return tuple(np.bincount(axles.unit, counted * each).astype(float) for each in per_axle)
