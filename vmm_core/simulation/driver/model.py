"""A driver: holds a speed, follows the road, and does what the scenario's events say.

Andersson and Hansson (2022): the speed PID of equation 2.3, the resistance feed-forward of 4.10 and the lateral
acceleration limiter of 4.47.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from vmm_core.model.dynamics.path_following import Path, PathFollower
from vmm_core.model.signals import TICK_S, MotionRequest, VehicleState
from vmm_core.model.vehicle.assemble import at_mass
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.block import clamp, ramp
from vmm_core.onboard.driver_settings import DriverSettings
from vmm_core.simulation.driver.events import GEARS, DriverEvent, Timeline

_USUAL_ACCELERATION_MPS2 = 1.0
_USUAL_STEER_RATE_DEGPS = 40.0


def resistance_n(vehicle: Vehicle, state: VehicleState, gear: int) -> float:
    """The force that holds the speed."""
    rolling_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * state.speed_mps**2
    return rolling_n + (gear or 1) * state.mass_kg * GRAVITY_MPS2 * state.grade / math.hypot(1, state.grade)


class DriverModel:
    class Inputs(NamedTuple):
        state: VehicleState
        estimate: VehicleState | None = None  # For the friction. Without it, the limiter is off.

    def __init__(
        self,
        settings: DriverSettings,
        vehicle: Vehicle,
        path: Path | None,
        events: Sequence[DriverEvent],
        start_speed_mps: float,
    ) -> None:
        self._settings, self._vehicle, self._path = settings, vehicle, path
        self._events, self._start_speed_mps = events, start_speed_mps
        self.reset()

    def reset(self) -> None:
        self._timeline = Timeline(self._events)
        self._follower = PathFollower(self._vehicle, self._path, self._settings.path_gain_per_s) if self._path else None
        self._gear = -1 if self._start_speed_mps < 0 else 1
        self._target_mps = abs(self._start_speed_mps)
        self._most_mps2 = _USUAL_ACCELERATION_MPS2
        self._force_n: float | None = None
        self._integral_mps2, self._armed = 0.0, True
        self._steering: DriverEvent | None = None  # None follows the road.
        self._steer_rad: float | None = None

    def step(self, now_s: float, inputs: Inputs) -> MotionRequest:
        state = inputs.state
        for event in self._timeline.due(now_s):
            self._obey(event)
        vehicle = at_mass(self._vehicle, state.mass_kg)
        holding_n = resistance_n(vehicle, state, self._gear)
        force_n = self._speed_control_n(state, holding_n) if self._force_n is None else self._force_n
        allowed_n = self._cornering_limit_n(force_n, holding_n, vehicle, inputs)
        if allowed_n < force_n:
            self._integral_mps2 = min(self._integral_mps2, 0.0)
        self._steer_rad = self._steer(now_s, state)
        return MotionRequest(state.tick, allowed_n, self._steer_rad, self._gear, allowed_n < force_n, self._armed)

    def _obey(self, event: DriverEvent) -> None:
        if event.speed_kmh is not None or event.acceleration_mps2 is not None:
            rate_mps2 = _USUAL_ACCELERATION_MPS2 if event.acceleration_mps2 is None else event.acceleration_mps2
            self._force_n, self._most_mps2 = None, abs(rate_mps2)
            self._target_mps = 0.0 if rate_mps2 < 0 else math.inf
        if event.speed_kmh is not None:
            self._target_mps = abs(event.speed_kmh) / 3.6
            self._gear = -1 if event.speed_kmh < 0 else self._gear
        if event.force_n is not None:
            self._force_n = event.force_n
        if event.gear is not None:
            self._gear = GEARS[event.gear]
        if event.armed is not None:
            self._armed = event.armed
        if event.steers:
            self._steering = None if event.hold_steering is False else event

    def _speed_control_n(self, state: VehicleState, holding_n: float) -> float:
        settings, direction = self._settings, self._gear or 1
        if self._target_mps == 0:
            stopping_n = state.mass_kg * self._most_mps2
            return holding_n - stopping_n if direction * state.speed_mps > 0.2 else -abs(holding_n) - stopping_n
        error_mps = self._target_mps - direction * state.speed_mps
        rate_mps2 = direction * float(state.longitudinal_acceleration_mps2[0])
        wanted_mps2 = (
            settings.speed_gain_per_s * error_mps + self._integral_mps2 - settings.speed_derivative_gain * rate_mps2
        )
        if abs(wanted_mps2) < self._most_mps2:
            self._integral_mps2 += TICK_S * settings.speed_integral_gain_per_s2 * error_mps
        return holding_n + state.mass_kg * clamp(wanted_mps2, -self._most_mps2, self._most_mps2)

    def _cornering_limit_n(self, force_n: float, holding_n: float, vehicle: Vehicle, inputs: Inputs) -> float:
        settings, (state, estimate) = self._settings, inputs
        if not (settings.limit_lateral_acceleration and estimate and estimate.friction > 0):
            return force_n
        limit_mps2 = min(
            settings.friction_share * estimate.friction * GRAVITY_MPS2,
            settings.wheel_lift_share * vehicle.wheel_lift_mps2,
        )
        # Easing in over the last tenth keeps the request from chattering about the limit.
        share = ramp(abs(state.front_lateral_acceleration_mps2), 0.9 * limit_mps2, limit_mps2)
        slowing_n = holding_n - state.mass_kg * settings.deceleration_mps2
        return min(force_n, force_n + share * (slowing_n - force_n))  # A driver who brakes harder is obeyed.

    def _steer(self, now_s: float, state: VehicleState) -> float:
        event, rate_degps = self._steering, _USUAL_STEER_RATE_DEGPS
        last_rad = wanted_rad = state.steer_rad if self._steer_rad is None else self._steer_rad
        if self._follower:
            self._follower.track(state)
        if event is None and self._follower and state.speed_mps > 0.1:
            wanted_rad = self._follower.steer_rad(state)
        elif event and event.sine_with_dwell:
            wanted_rad, rate_degps = event.sine_with_dwell.steer_rad(now_s - event.at_s), math.inf
        elif event and event.steer_deg is not None:
            wanted_rad, rate_degps = math.radians(event.steer_deg), event.steer_rate_degps or rate_degps
        lock_rad, reach_rad = math.radians(self._vehicle.file.steering.max_deg), math.radians(rate_degps) * TICK_S
        return clamp(clamp(wanted_rad, last_rad - reach_rad, last_rad + reach_rad), -lock_rad, lock_rad)
