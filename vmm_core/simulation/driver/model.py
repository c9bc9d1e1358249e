"""A driver: holds a speed or a route's, follows the road or a recorded trace, and does what the events say.

Andersson and Hansson (2022): the speed PID of equation 2.3 and the resistance feed-forward of 4.10.
"""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.dynamics.path_following import PathFollower
from vmm_core.model.signals import TICK_S, CorneringLimit, MotionRequest, VehicleState
from vmm_core.model.vehicle.at_mass import at_mass
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.onboard.cornering_guard.limiter import limited_force_n
from vmm_core.onboard.driver_settings import DriverSettings
from vmm_core.simulation.driver.events import sine_with_dwell
from vmm_core.simulation.driver.orders import (
    FOLLOWS_ROAD,
    FOLLOWS_TRACE,
    STEERS_A_SINE,
    STEERS_TO_ANGLE,
    Orders,
    Timeline,
)
from vmm_core.simulation.driver.perception import Perception
from vmm_core.simulation.driver.recording import NO_RECORDING, Recording
from vmm_core.simulation.driver.reversing import Reversing
from vmm_core.simulation.driver.route import SpeedPlan
from vmm_core.simulation.road.road import Road
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, only_if, ramp, select, take, where

_STOPPING_MPS = 0.2  # Below this a driver who stops holds the truck, whichever way the road slopes.
_STEERING_MPS = 0.1  # Slower, the wheel is held.
_PEDAL_LEAD_S = 0.3  # About the lag of a motor or a brake. A recorded change of speed is asked for this much earlier.
_PEAK_SLIP = 2.5  # An axle's side force peaks at about so many times the slip at which its slope would reach the grip.
_TRACING_MPS2 = 10.0  # A recorded speed is followed as hard as it takes.
_CATCHING_UP_MPS2 = 1.5  # A driver who is too fast for the route ahead brakes up to this much harder than planned.
_HEEDING_MPS2 = 2.5  # One who is faster than vmm advises brakes up to this hard.
_NEAR_PLAN_MPS = 1.0  # One who is this much slower than the route's plan need not brake yet.


class _SpeedLimit(NamedTuple):
    speed_mps: Number
    braking_mps2: float  # A driver who is above the limit may brake this hard, even if told to be gentler.
    planned_mps2: Number  # The feed-forward while the limit holds.

    def applied(self, orders: Orders, planned_mps2: Number, speed_mps: Number) -> tuple[Orders, Number]:
        most_mps2 = where(speed_mps > self.speed_mps, np.maximum(orders.most_mps2, self.braking_mps2), orders.most_mps2)
        limited = orders._replace(target_mps=self.speed_mps, most_mps2=most_mps2), self.planned_mps2
        return where((self.speed_mps < orders.target_mps) & (orders.gear >= 0), limited, (orders, planned_mps2))


class DriverModel(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState
        estimate: VehicleState = ABSENT  # For the friction. Without it, the limiter is off.
        advice: CorneringLimit = ABSENT

    def __init__(
        self,
        settings: DriverSettings,
        vehicle: Vehicle,
        road: Road,
        timeline: Timeline,
        recording: Recording = NO_RECORDING,
        plan: SpeedPlan | None = None,
    ) -> None:
        self._plan, self._has_road = plan or SpeedPlan(None, vehicle, road, 0.0), road.length_m > 0
        self._settings, self._vehicle, self._timeline = settings, vehicle, timeline
        self._follower = PathFollower(vehicle, road, settings.path_gain_per_s, settings.smoothing_s)
        self._perception = Perception(vehicle, settings.reaction_s)
        self._reversing = Reversing(vehicle, road, timeline.reverses_along_road)
        self._recorded_rad, self._recorded_mps, self._recorded_mps2 = *recording, recording.acceleration_mps2
        self._memory = Memory(integral_mps2=0, steer_rad=np.nan, driven_m=0)
        super().__init__(vehicle, [MotionRequest])

    def compute(self, now_s: Number, inputs: Inputs) -> MotionRequest:
        state, memory = inputs.state, self._memory
        memory.driven_m += TICK_S * abs(state.speed_mps)
        distance_m = where(self._has_road, self._follower.place_m[0], memory.driven_m)
        orders, planned_mps2 = self._orders(now_s, distance_m)
        route = self._route_limit(distance_m, state.speed_mps)
        orders, planned_mps2 = route.applied(orders, planned_mps2, state.speed_mps)
        advice = _SpeedLimit(inputs.advice.safe_speed_mps, _HEEDING_MPS2, np.minimum(planned_mps2, 0.0))
        orders, planned_mps2 = advice.applied(orders, planned_mps2, state.speed_mps)
        vehicle, direction = at_mass(self._vehicle, state.mass_kg), where(orders.gear < 0, -1.0, 1.0)
        rolling_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * state.speed_mps**2
        holding_n = rolling_n + direction * state.mass_kg * GRAVITY_MPS2 * state.grade / np.hypot(1.0, state.grade)
        holding_n = holding_n + state.mass_kg * planned_mps2
        force_n = only_if(
            np.isnan(orders.force_n), lambda: self._speed_control_n(state, orders, direction, holding_n), orders.force_n
        )
        allowed_n = limited_force_n(self._settings, force_n, holding_n, vehicle, state, inputs.estimate.friction)
        limited = allowed_n < force_n
        memory.integral_mps2 = where(limited, np.minimum(memory.integral_mps2, 0.0), memory.integral_mps2)
        memory.steer_rad = steer_rad = self._steer_rad(now_s, state, orders)
        return MotionRequest(state.tick, allowed_n, steer_rad, orders.gear, limited, orders.armed > 0)

    def _orders(self, now_s: Number, distance_m: Number) -> tuple[Orders, Number]:
        """The orders, and the acceleration to feed forward. Both come from the recording while that is followed."""
        orders, speed_mps = self._timeline.at(now_s, distance_m), take(self._recorded_mps, tick_at(now_s))
        gear, moving = where(speed_mps < -_STOPPING_MPS, -1.0, 1.0), abs(speed_mps) > _STOPPING_MPS
        most_mps2 = where(moving, _TRACING_MPS2, orders.most_mps2)
        recorded = orders._replace(gear=gear, target_mps=abs(speed_mps) * moving, most_mps2=most_mps2)
        follows = np.isnan(orders.target_mps) & np.isnan(orders.force_n)
        planned_mps2 = gear * take(self._recorded_mps2, tick_at(now_s + _PEDAL_LEAD_S)) * (follows & moving)
        return where(follows, recorded, orders), (1 + self._settings.speed_derivative_gain) * planned_mps2

    def _route_limit(self, distance_m: Number, speed_mps: Number) -> _SpeedLimit:
        allowed_mps, _ = self._plan.at(distance_m)
        _, slowing_mps2 = self._plan.at(distance_m + _PEDAL_LEAD_S * speed_mps)
        slowing_mps2 = (1 + self._settings.speed_derivative_gain) * slowing_mps2
        nearness = ramp(allowed_mps - speed_mps, _NEAR_PLAN_MPS, 0.0)
        return _SpeedLimit(allowed_mps, _CATCHING_UP_MPS2, slowing_mps2 * nearness)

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

    def _steer_rad(self, now_s: Number, state: VehicleState, orders: Orders) -> Number:
        last_rad = finite_or(self._memory.steer_rad, state.steer_rad)
        seen, steering = self._perception.present(state, last_rad), self._vehicle.file.steering
        self._follower.track(seen)
        following = orders.steering == FOLLOWS_ROAD
        backing = following & (orders.gear < 0) & (state.speed_mps < -_STEERING_MPS)
        sine = sine_with_dwell(now_s - orders.sine_from_s, orders.sine_frequency_hz, orders.sine_dwell_s)
        wanted_rad = select(
            (orders.steering == STEERS_A_SINE, orders.steer_rad * sine),
            (orders.steering == STEERS_TO_ANGLE, orders.steer_rad),
            (orders.steering == FOLLOWS_TRACE, take(self._recorded_rad, tick_at(now_s + steering.lag_s))),
            (backing, self._reversing.steer_rad(seen, *self._follower.place_m)),
            otherwise=only_if(
                following & (state.speed_mps > _STEERING_MPS), lambda: self._along_road_rad(seen, last_rad), last_rad
            ),
        )
        rate_radps = select(
            (following, math.radians(self._settings.max_steer_rate_degps)),
            (orders.steering == FOLLOWS_TRACE, math.inf),
            otherwise=orders.steer_rate_radps,
        )
        reach_rad, lock_rad = rate_radps * TICK_S, math.radians(steering.max_deg)
        reached_rad = clamp(wanted_rad, last_rad - reach_rad, last_rad + reach_rad)
        return clamp(reached_rad, -lock_rad, lock_rad)

    def _along_road_rad(self, seen: VehicleState, last_rad: Number) -> Number:
        """The steering goes light at the front tyres' peak, and a driver who feels that winds on no more lock."""
        sideways_mps = seen.lateral_velocity_mps + self._vehicle.axles.x_m[0] * seen.yaw_rate_radps[0]
        course_rad = np.arctan(sideways_mps / seen.speed_mps)
        grip = np.fmax(seen.friction, abs(seen.front_lateral_acceleration_mps2) / GRAVITY_MPS2)
        peak_rad = _PEAK_SLIP * grip / self._vehicle.axle_cornering_per_rad[0]
        least_rad, most_rad = np.minimum(course_rad - peak_rad, last_rad), np.maximum(course_rad + peak_rad, last_rad)
        return clamp(self._follower.steer_rad(seen), least_rad, most_rad)
