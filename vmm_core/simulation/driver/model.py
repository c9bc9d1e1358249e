"""A driver: holds a speed, follows the road, and does what the scenario's events say.

Andersson and Hansson (2022): the speed PID of equation 2.3, the resistance feed-forward of 4.10 and the lateral
acceleration limiter of 4.47.
"""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.dynamics.path_following import Path, PathFollower
from vmm_core.model.signals import TICK_S, MotionRequest, VehicleState
from vmm_core.model.vehicle.at_mass import at_mass
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock
from vmm_core.onboard.driver_settings import DriverSettings
from vmm_core.simulation.driver.events import sine_with_dwell
from vmm_core.simulation.driver.orders import FOLLOWS_ROAD, STEERS_A_SINE, STEERS_TO_ANGLE, Orders, Timeline
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, only_if, ramp, select, where

_STOPPING_MPS = 0.2  # Below this a driver who stops holds the truck, whichever way the road slopes.
_STEERING_MPS = 0.1  # Slower, or in reverse, the wheel is held.
_EASING_SHARE = 0.9  # The limiter eases in from this share of its limit, which keeps the request from chattering.


class DriverModel(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState
        estimate: VehicleState = ABSENT  # For the friction. Without it, the limiter is off.

    def __init__(self, settings: DriverSettings, vehicle: Vehicle, path: Path, timeline: Timeline) -> None:
        self._settings, self._vehicle, self._timeline = settings, vehicle, timeline
        self._follower = PathFollower(vehicle, path, settings.path_gain_per_s)
        self._memory = Memory(integral_mps2=0, steer_rad=np.nan)
        super().__init__(vehicle, [MotionRequest])

    def compute(self, now_s: Number, inputs: Inputs) -> MotionRequest:
        state, memory, orders = inputs.state, self._memory, self._timeline.at(now_s)
        vehicle, direction = at_mass(self._vehicle, state.mass_kg), where(orders.gear < 0, -1.0, 1.0)
        rolling_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * state.speed_mps**2
        holding_n = rolling_n + direction * state.mass_kg * GRAVITY_MPS2 * state.grade / np.hypot(1.0, state.grade)
        force_n = only_if(
            np.isnan(orders.force_n), lambda: self._speed_control_n(state, orders, direction, holding_n), orders.force_n
        )
        allowed_n = self._cornering_limit_n(force_n, holding_n, vehicle, inputs)
        limited = allowed_n < force_n
        memory.integral_mps2 = where(limited, np.minimum(memory.integral_mps2, 0.0), memory.integral_mps2)
        memory.steer_rad = steer_rad = self._steer_rad(now_s, state, orders)
        return MotionRequest(state.tick, allowed_n, steer_rad, orders.gear, limited, orders.armed > 0)

    def _speed_control_n(self, state: VehicleState, orders: Orders, direction: Number, holding_n: Number) -> Number:
        settings, memory, speed_mps = self._settings, self._memory, direction * state.speed_mps
        error_mps, rate_mps2 = orders.target_mps - speed_mps, direction * state.longitudinal_acceleration_mps2[0]
        wanted_mps2 = (
            settings.speed_gain_per_s * error_mps + memory.integral_mps2 - settings.speed_derivative_gain * rate_mps2
        )
        stopping = orders.target_mps == 0
        integrating = ~stopping & (abs(wanted_mps2) < orders.most_mps2)
        memory.integral_mps2 += where(integrating, TICK_S * settings.speed_integral_gain_per_s2 * error_mps, 0.0)
        stopping_n = where(speed_mps > _STOPPING_MPS, holding_n, -abs(holding_n)) - state.mass_kg * orders.most_mps2
        return where(
            stopping, stopping_n, holding_n + state.mass_kg * clamp(wanted_mps2, -orders.most_mps2, orders.most_mps2)
        )

    def _cornering_limit_n(self, force_n: Number, holding_n: Number, vehicle: Vehicle, inputs: Inputs) -> Number:
        settings, (state, estimate) = self._settings, inputs
        by_grip_mps2 = settings.friction_share * estimate.friction * GRAVITY_MPS2
        limit_mps2 = np.minimum(by_grip_mps2, settings.wheel_lift_share * vehicle.wheel_lift_mps2)
        share = ramp(abs(state.front_lateral_acceleration_mps2), _EASING_SHARE * limit_mps2, limit_mps2)
        slowing_n = holding_n - state.mass_kg * settings.deceleration_mps2
        limited_n = np.minimum(
            force_n, force_n + share * (slowing_n - force_n)
        )  # A driver who brakes harder is obeyed.
        return where((estimate.friction > 0) & settings.limit_lateral_acceleration, limited_n, force_n)

    def _steer_rad(self, now_s: Number, state: VehicleState, orders: Orders) -> Number:
        last_rad = finite_or(self._memory.steer_rad, state.steer_rad)
        self._follower.track(state)
        following = (orders.steering == FOLLOWS_ROAD) & (state.speed_mps > _STEERING_MPS)
        sine = sine_with_dwell(now_s - orders.sine_from_s, orders.sine_frequency_hz, orders.sine_dwell_s)
        wanted_rad = select(
            (orders.steering == STEERS_A_SINE, orders.steer_rad * sine),
            (orders.steering == STEERS_TO_ANGLE, orders.steer_rad),
            otherwise=only_if(following, lambda: self._follower.steer_rad(state), last_rad),
        )
        reach_rad, lock_rad = orders.steer_rate_radps * TICK_S, math.radians(self._vehicle.file.steering.max_deg)
        reached_rad = clamp(wanted_rad, last_rad - reach_rad, last_rad + reach_rad)
        return clamp(reached_rad, -lock_rad, lock_rad)
