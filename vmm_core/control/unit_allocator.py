"""Share one unit's forces over its motors, brakes and steering correction, and tell what the unit can give.

Andersson and Hansson (2022): the weighted least squares of section 4.3.1, the limits of 4.3.2, the brake blending of
algorithm 2 and the capabilities of equations 4.17 to 4.20.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.control.actuator_limits import motor_availability, wheel_grip_n
from vmm_core.control.effectiveness import LATERAL, YAW
from vmm_core.control.least_squares import LeastSquares, Solver
from vmm_core.control.unit_actuators import UnitActuators, actuators_of
from vmm_core.files.settings import Settings
from vmm_core.signals import TICK_S, ActuatorRequest, Array, UnitCapabilities, UnitRequest, VehicleState
from vmm_core.vehicle.assemble import at_mass
from vmm_core.vehicle.vehicle import Vehicle

SCALE_N = 1e4
# The total longitudinal force comes first; then motor, driven brake, undriven brake, lateral force and yaw moment.
_TOTAL_WEIGHT = 100.0
_WEIGHTS = np.array([10.0, 10.0, 10.0, 3.0, 5.0])


class UnitSettings(Settings):
    solver: Solver = Field("daqp", description="For the least squares.")
    limit_to_grip: bool = Field(True, description="Keep each wheel within its friction. Off, only ratings limit it.")
    motor_grip_share: float = Field(
        1, ge=0, le=1, description="Brake blending: share of the grip that motors may brake with."
    )
    match_brake_lag: bool = Field(
        True, description="Lead the brakes to act as fast as the motors: no dip at a handover."
    )


def unit_problem(actuators: UnitActuators) -> Array:
    """The least-squares matrix: the total force, the five forces of a UnitRequest, then each actuator's own cost."""
    costs = np.sqrt(actuators.load_n.mean() / actuators.load_n)
    total = actuators.effect[:LATERAL].sum(axis=0)
    return np.vstack([_TOTAL_WEIGHT * total, _WEIGHTS[:, None] * actuators.effect, np.diag(costs)])


class UnitAllocator:
    class Inputs(NamedTuple):
        state: VehicleState
        request: UnitRequest

    def __init__(self, settings: UnitSettings, vehicle: Vehicle, unit: int) -> None:
        self._settings, self._vehicle, self._unit = settings, vehicle, unit
        actuators, motors = actuators_of(vehicle, unit), vehicle.axles.motor
        self._matrix = unit_problem(actuators)
        pace_s = motors.lag_s[vehicle.axles.driven].min(initial=np.inf)
        self._lead = settings.match_brake_lag * actuators.is_brake * np.maximum(actuators.lag_s / pace_s - 1, 0)
        self.reset()

    def reset(self) -> None:
        self._solver = LeastSquares(self._settings.solver)
        self._allocated_n, self._commanded_n, self._actual_n = np.zeros((3, len(self._lead)))

    def step(self, now_s: float, inputs: Inputs) -> tuple[ActuatorRequest, UnitCapabilities]:
        state, request = inputs
        vehicle = at_mass(self._vehicle, state.mass_kg)
        actuators = actuators_of(vehicle, self._unit)
        asked = np.array(
            [request.motor_force_n, request.driven_brake_force_n, request.undriven_brake_force_n, request.lateral_force_n, request.yaw_moment_nm]
        )  # fmt: skip
        understood = math.isfinite(asked.sum())
        if not understood:
            asked = np.nan_to_num(asked, nan=0.0, posinf=0.0, neginf=0.0)
        least_n, most_n, grip_n = self._bounds(vehicle, actuators, state, request.gear)
        capabilities = _capabilities(state.tick, actuators, least_n, most_n)

        desired_n = actuators.by_load @ asked[:LATERAL]
        if grip_n is not None and desired_n.min() < 0:
            least_n = _with_brakes_within_grip(actuators, least_n, desired_n, grip_n)
        reach_n = TICK_S * actuators.rate_nps
        lower_n = np.minimum(np.maximum(self._allocated_n - reach_n, least_n), most_n)
        upper_n = np.minimum(np.maximum(self._allocated_n + reach_n, least_n), most_n)
        forces_n = self._allocate(asked, desired_n, lower_n, upper_n)
        self._allocated_n = np.clip(desired_n, lower_n, upper_n) if forces_n is None else forces_n

        command_n = self._led(actuators, reach_n)
        motor_n, brake_n = (
            actuators.to_wheels @ (command_n * actuators.is_motor),
            actuators.to_wheels @ (command_n * actuators.is_brake),
        )
        return ActuatorRequest(
            state.tick,
            motor_torque_nm=request.gear * motor_n * actuators.wheel_radius_m,
            brake_torque_nm=np.abs(brake_n) * actuators.wheel_radius_m,
            steer_rad=request.steer_rad + float(command_n[-1]) / actuators.steer_n_per_rad,
            solved=understood and forces_n is not None,
        ), capabilities

    def _bounds(
        self, vehicle: Vehicle, actuators: UnitActuators, state: VehicleState, gear: int
    ) -> tuple[Array, Array, Array | None]:
        """The least and most force of each actuator, and the grip of each wheel if that is a limit."""
        braking, propelling = motor_availability(vehicle, self._unit, state, gear)
        rated_n = actuators.is_motor * actuators.axle_part * vehicle.motor_limit_n(state.speed_mps)[actuators.axle]
        back_n, forth_n, grip_n = braking * rated_n * actuators.regenerative, propelling * rated_n, None
        if self._settings.limit_to_grip:
            grip_n = wheel_grip_n(vehicle, self._unit, state)
            traction_n = actuators.weakest_wheel_n(grip_n)[:-1]
            back_n[:-1] = np.fmin(back_n[:-1], self._settings.motor_grip_share * traction_n)
            forth_n[:-1] = np.fmin(forth_n[:-1], traction_n)
        return -back_n - actuators.brake_limit_n - actuators.steer_limit_n, forth_n + actuators.steer_limit_n, grip_n

    def _allocate(self, asked: Array, desired_n: Array, lower_n: Array, upper_n: Array) -> Array | None:
        within_n = np.minimum(np.maximum(desired_n, lower_n), upper_n)
        if not (asked[LATERAL] or asked[YAW]) and np.abs(within_n - desired_n).max() < 1e-6:
            return within_n  # It is its own least-squares solution.
        target = self._matrix @ desired_n
        target[: 1 + len(asked)] = _TOTAL_WEIGHT * asked[:LATERAL].sum(), *(_WEIGHTS * asked)
        x = self._solver.solve(self._matrix, target / SCALE_N, lower_n / SCALE_N, upper_n / SCALE_N)
        return None if x is None else x * SCALE_N

    def _led(self, actuators: UnitActuators, reach_n: Array) -> Array:
        """Overdrive each slow brake by its gap to a model of itself, within its rating and rate."""
        gap_n = self._allocated_n - self._actual_n
        led_n = np.minimum(np.maximum(self._allocated_n + self._lead * gap_n, -actuators.brake_limit_n), 0)
        led_n = np.minimum(np.maximum(led_n, self._commanded_n - reach_n), self._commanded_n + reach_n)
        self._commanded_n = np.where(actuators.is_brake, led_n, self._allocated_n)
        self._actual_n = self._actual_n + (self._commanded_n - self._actual_n) * (TICK_S / actuators.lag_s)
        return self._commanded_n


def _with_brakes_within_grip(actuators: UnitActuators, least_n: Array, desired_n: Array, grip_n: Array) -> Array:
    """A brake gets the grip that the motor on its wheel leaves.

    Friction is only believed, so it never costs braking: if the unit is asked for more, every wheel's limit rises alike.
    """
    grip_n = grip_n * max(1.0, -1.05 * desired_n.sum() / max(grip_n.sum(), 1.0))
    left_n = np.maximum(grip_n + actuators.to_wheels @ np.minimum(desired_n * actuators.is_motor, 0), 0)
    limit_n = np.where(actuators.is_brake, np.fmax(least_n, -actuators.weakest_wheel_n(left_n)), least_n)
    enough = limit_n @ actuators.is_brake <= desired_n @ actuators.is_brake
    return limit_n if enough else np.minimum(limit_n, np.maximum(desired_n, least_n))


def _capabilities(tick: int, actuators: UnitActuators, least_n: Array, most_n: Array) -> UnitCapabilities:
    """Each actuator counts with whichever of its bounds serves, since a yaw moment can have either sign."""
    at_least, at_most = actuators.effect * least_n, actuators.effect * most_n
    return UnitCapabilities(tick, np.minimum(at_least, at_most).sum(axis=1), np.maximum(at_least, at_most).sum(axis=1))
