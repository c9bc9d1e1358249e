"""Share one unit's forces over its motors, brakes and steering correction, and tell what the unit can give.

Andersson and Hansson (2022): the weighted least squares of section 4.3.1, the limits of 4.3.2, the brake blending of
algorithm 2 and the capabilities of equations 4.17 to 4.20.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import (
    TICK_S,
    ActuatorRequest,
    Array,
    MotionRequest,
    SupervisorStatus,
    UnitCapabilities,
    UnitRequest,
    VehicleState,
)
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import ActuatorLimits
from vmm_core.onboard.allocation.effectiveness import FORCES_PER_UNIT, LATERAL, YAW
from vmm_core.onboard.allocation.least_squares import LeastSquares, Solver
from vmm_core.onboard.allocation.unit_actuators import UnitActuators, actuators_of
from vmm_core.onboard.laden import Laden
from vmm_core.onboard.unit_allocator.brake_lead import BrakeLead
from vmm_core.support.settings import Settings

SCALE_N = 1e4
# The total longitudinal force comes first; then lateral force and yaw moment; then who gives the force.
_WEIGHTS = np.vstack([[300.0, 300, 300, 0, 0], np.diag([10.0, 10, 10, 30, 30])])


class UnitSettings(Settings):
    solver: Solver = Field("daqp", description="For the least squares.")
    limit_to_grip: bool = Field(True, description="Keep each wheel within its friction. Off, only ratings limit it.")
    motor_grip_share: float = Field(
        1, ge=0, le=1, description="Brake blending: share of the grip that motors may brake with."
    )
    match_brake_lag: bool = Field(
        True, description="Lead the brakes to act as fast as the motors: no dip at a handover."
    )


class UnitProblem(NamedTuple):
    """Minimise |matrix @ actuator forces - to_target @ the five forces of a UnitRequest|²."""

    matrix: Array
    to_target: Array

    @classmethod
    def of(cls, actuators: UnitActuators) -> "UnitProblem":
        """The forces that were asked for come first. Each actuator's own cost then draws it to its share by load."""
        costs = np.diag(np.sqrt(actuators.load_n.mean() / actuators.load_n))
        to_desired = np.pad(actuators.by_load, ((0, 0), (0, FORCES_PER_UNIT - LATERAL)))
        return cls(np.vstack([_WEIGHTS @ actuators.effect, costs]), np.vstack([_WEIGHTS, costs @ to_desired]))


class UnitAllocator:
    class Inputs(NamedTuple):
        state: VehicleState | None
        request: UnitRequest | None
        status: SupervisorStatus | None = None
        driver: MotionRequest | None = None  # Tells what the truck's own path does with actuators that vmm may not set.

    def __init__(self, settings: UnitSettings, vehicle: Vehicle, unit: int) -> None:
        self._settings, self._described, self._unit = settings, vehicle, unit
        self.reset()

    def reset(self) -> None:
        self._laden, self._solver = Laden(self._described), LeastSquares(self._settings.solver)
        self._load(self._described)
        self._lead = BrakeLead(self._described, self._unit) if self._settings.match_brake_lag else None
        self._reach_n = TICK_S * self._actuators.rate_nps
        self._allocated_n = np.zeros_like(self._reach_n)

    def step(self, now_s: float, inputs: Inputs) -> tuple[ActuatorRequest, UnitCapabilities]:
        state, request, status, driver = inputs
        if state is None:
            tick, no_torque_nm = round(now_s / TICK_S), np.zeros_like(self._actuators.wheel_radius_m)
            idle = ActuatorRequest(tick, no_torque_nm, no_torque_nm, request.steer_rad if request else 0.0, False)
            return idle, UnitCapabilities(tick, *np.zeros((2, FORCES_PER_UNIT)))
        if (vehicle := self._laden.at(state.mass_kg)) is not self._vehicle:
            self._load(vehicle)
        if status:
            self._limits.note(status)
        asked, understood = _asked(request)
        gear, steer_rad = (request.gear, request.steer_rad) if request else (0, state.steer_rad)

        actuators = self._actuators
        grip_n = self._limits.wheel_grip_n(state) if self._settings.limit_to_grip else None
        bounds_n = self._limits.bounds_n(state, gear, grip_n, driver)
        self._allocated_n, solved = self._allocate(asked, bounds_n[0], bounds_n[1], grip_n)
        command_n = self._lead.commands_n(self._allocated_n) if self._lead else self._allocated_n
        if status and vehicle.file.brakes_together:
            command_n = self._made_up_for_lost_brakes(command_n, status)
        return ActuatorRequest(
            state.tick,
            motor_torque_nm=actuators.to_motor_nm.dot(command_n if gear > 0 else gear * command_n),
            brake_torque_nm=actuators.to_brake_nm.dot(command_n),
            steer_rad=steer_rad + command_n.item(-1) / actuators.steer_n_per_rad,
            solved=understood and solved,
        ), self._limits.capabilities(state.tick, bounds_n)

    def _load(self, vehicle: Vehicle) -> None:
        self._vehicle, self._actuators = vehicle, actuators_of(vehicle, self._unit)
        self._limits = ActuatorLimits(vehicle, self._unit, self._settings.motor_grip_share)
        self._problem = UnitProblem.of(self._actuators)

    def _allocate(self, asked: list[float], least_n: Array, most_n: Array, grip_n: Array | None) -> tuple[Array, bool]:
        """The forces, and whether they are the solution. If not, they are the share by load, cut to the bounds."""
        actuators, together = self._actuators, self._vehicle.file.brakes_together
        desired_n = actuators.by_load.dot(asked[:LATERAL])
        turning, braking = asked[LATERAL] or asked[YAW], min(asked[:LATERAL]) < 0
        slowest_n, fastest_n = self._allocated_n - self._reach_n, self._allocated_n + self._reach_n
        within_n = np.minimum(np.maximum(np.minimum(np.maximum(desired_n, slowest_n), fastest_n), least_n), most_n)
        grip_n = grip_n if braking and not together else None
        cut_n = within_n - desired_n
        fits = not turning and cut_n.dot(cut_n) < 1e-12
        if fits and (grip_n is None or not np.count_nonzero(actuators.to_wheels.dot(desired_n) < -grip_n)):
            return within_n, True  # It is its own least-squares solution.

        if grip_n is not None:
            least_n = np.minimum(_with_brakes_within_grip(actuators, least_n, desired_n, grip_n), most_n)
        lower_n = np.minimum(np.maximum(slowest_n, least_n), most_n)
        upper_n = np.minimum(np.maximum(fastest_n, least_n), most_n)
        if together:
            lower_n, upper_n = np.where(actuators.is_brake, within_n, (lower_n, upper_n))
        target = self._problem.to_target.dot(asked)
        x = self._solver.solve(self._problem.matrix, target / SCALE_N, lower_n / SCALE_N, upper_n / SCALE_N)
        return (within_n, False) if x is None else (x * SCALE_N, True)

    def _made_up_for_lost_brakes(self, command_n: Array, status: SupervisorStatus) -> Array:
        """A truck that shares one demand over all its brakes gives a share to those that are lost, too."""
        load_n = np.repeat(self._vehicle.axles.load_n * (self._vehicle.brake_limit_n > 0), 2)
        gain = load_n.sum() / max(load_n @ status.brake_usable, 1.0)
        return np.where(
            self._actuators.is_brake, np.maximum(gain * command_n, -self._actuators.brake_limit_n), command_n
        )


def _asked(request: UnitRequest | None) -> tuple[list[float], bool]:
    """The five forces, with zero for any that is missing or not a number; and whether none was."""
    if request is None:
        return [0.0] * FORCES_PER_UNIT, False
    asked = [request.motor_force_n, request.driven_brake_force_n, request.undriven_brake_force_n]
    asked += request.lateral_force_n, request.yaw_moment_nm
    if math.isfinite(sum(asked)):
        return asked, True
    return [force if math.isfinite(force) else 0.0 for force in asked], False


def _with_brakes_within_grip(actuators: UnitActuators, least_n: Array, desired_n: Array, grip_n: Array) -> Array:
    """A brake gets the grip that the motor on its wheel leaves.

    Friction is only believed, so never costs braking: if the unit is asked for more, all wheels' limits rise alike.
    """
    grip_n = grip_n * max(1.0, -1.05 * sum(desired_n.tolist()) / max(sum(grip_n.tolist()), 1.0))
    motors_n = np.minimum(np.maximum(desired_n, least_n) * actuators.is_motor, 0.0)
    left_n = actuators.weakest_wheel_n(np.maximum(grip_n + actuators.to_wheels.dot(motors_n), 0.0))
    limit_n = np.where(actuators.is_brake, np.fmax(least_n, -left_n), least_n)
    enough = (limit_n - desired_n).dot(actuators.is_brake) <= 0
    return limit_n if enough else np.minimum(limit_n, np.maximum(desired_n, least_n))
