"""Share one unit's forces over its motors, brakes and steering correction, and tell what the unit can give.

Andersson and Hansson (2022): the weighted least squares of section 4.3.1, the limits of 4.3.2, the brake blending of
algorithm 2 and the capabilities of equations 4.17 to 4.20.
"""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.coded_signals import SignalCode, has_arrived
from vmm_core.model.signals import (
    FORCES_PER_UNIT,
    TICK_S,
    ActuatorRequest,
    MotionRequest,
    SupervisorStatus,
    UnitCapabilities,
    UnitRequest,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import HeldMass
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import ActuatorLimits, Bounds, MotorShares
from vmm_core.onboard.allocation.effectiveness import LATERAL
from vmm_core.onboard.allocation.least_squares import SCALE_N, Solver, least_squares
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.onboard.unit_allocator.brake_lead import BrakeLead
from vmm_core.onboard.unit_allocator.economy import AxleEconomy
from vmm_core.onboard.unit_allocator.lockout import Lockout, LockoutRule
from vmm_core.onboard.unit_allocator.problem import unit_terms
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, finite_or, only_if, where

_ROUNDING_N = 1e-6
_ANY_SHARE = 10.0  # Of a load. No tyre gives that, so it is no limit.
_ROLLING_MPS = 0.1  # At rest a quicker brake gains nothing, and would only be fuller when the truck is to go.
_GRIP_TO_SPARE = 1.05  # Where the grip is raised to fit the braking, the solver gets this much room to share it.


class UnitSettings(Settings):
    solver: Solver = Field("daqp", description="For the least squares. With osqp the block is not compiled.")
    limit_to_grip: bool = Field(True, description="Keep each wheel within its friction. Off, only ratings limit it.")
    motor_grip_share: float = Field(
        1, ge=0, le=1, description="Brake blending: share of the grip that motors may brake with."
    )
    match_brake_lag: bool = Field(
        True, description="Lead the brakes to act as fast as the motors: less dip at a handover."
    )
    regeneration_load_share: float = Field(
        _ANY_SHARE, ge=0, le=_ANY_SHARE, description="The most that a motor regenerates with, over its axle's load."
    )
    push_load_share: float = Field(
        _ANY_SHARE, ge=0, le=_ANY_SHARE, description="Likewise, that a trailer's motor pushes with."
    )
    slip_lockout_s: float = Field(
        0.7,
        ge=0,
        le=60,
        description="Slip control cuts a motor that brakes. So until this long after it, none is asked to.",
    )
    slip_return_s: float = Field(
        1, ge=0, le=60, description="Its braking then comes back over this time, as fast as the brakes can let go."
    )
    return_on_a_straight: bool = Field(False, description="It does not come back in a bend.")
    lockout_by_axle: bool = Field(
        True, description="Only for the axles that slip, where the wheels' speeds tell which."
    )
    least_loss: bool = Field(True, description="While the truck is calm, share over the motors so as to lose least.")


class _Allocation(NamedTuple):
    command_n: Number  # Per actuator.
    solved: Flag
    capabilities: Bounds


class UnitAllocator(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState
        request: UnitRequest
        status: SupervisorStatus = ABSENT
        driver: MotionRequest = ABSENT  # Tells what the truck's own path does with actuators that vmm may not set.

    def __init__(self, settings: UnitSettings, vehicle: Vehicle, unit: int) -> None:
        self._settings, self._mass = settings, HeldMass(vehicle)
        shares = MotorShares(settings.motor_grip_share, settings.regeneration_load_share, settings.push_load_share)
        self._limits = ActuatorLimits(vehicle, unit, shares)
        self._actuators = actuators = self._limits.actuators
        self._lead = BrakeLead(vehicle, actuators, settings.match_brake_lag)
        rule = LockoutRule(
            settings.slip_lockout_s, settings.slip_return_s, settings.lockout_by_axle, settings.return_on_a_straight
        )
        self._lockout = Lockout(vehicle, unit, actuators, rule)
        self._economy = AxleEconomy(vehicle, unit, actuators, settings.least_loss)
        self._memory = Memory(allocated_n=np.zeros(len(actuators)))
        outputs = [SignalCode(ActuatorRequest, vehicle, unit), SignalCode(UnitCapabilities, vehicle)]
        super().__init__(vehicle, outputs, interpreted=settings.solver == "osqp")

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[ActuatorRequest, UnitCapabilities]:
        """Without a state the unit gives nothing, and can give nothing."""
        state, request, actuators = inputs.state, inputs.request, self._actuators
        vehicle, gear = self._mass.vehicle(state.mass_kg), finite_or(request.gear, 0.0)
        idle = _Allocation(np.zeros(len(actuators)), np.False_, Bounds(*np.zeros((2, FORCES_PER_UNIT))))
        allocation = only_if(has_arrived(state), lambda: self._allocation(vehicle, gear, inputs), idle)

        tick, command_n = finite_or(state.tick, tick_at(now_s)), allocation.command_n
        steer_rad = where(has_arrived(request), request.steer_rad, where(has_arrived(state), state.steer_rad, 0.0))
        return ActuatorRequest(
            tick,
            motor_torque_nm=actuators.to_motor_nm @ (gear * command_n),
            brake_torque_nm=actuators.to_brake_nm @ command_n,
            steer_rad=steer_rad + command_n[-1] / actuators.steer_n_per_rad(vehicle),
            solved=allocation.solved,
        ), UnitCapabilities(tick, *allocation.capabilities)

    def _allocation(self, vehicle: Vehicle, gear: Number, inputs: Inputs) -> _Allocation:
        state, request, status, driver = inputs
        longitudinal_n = request.motor_force_n, request.driven_brake_force_n, request.undriven_brake_force_n
        asked = np.hstack([*longitudinal_n, request.lateral_force_n, request.yaw_moment_nm])
        grip_n = where(self._settings.limit_to_grip, self._limits.wheel_grip_n(vehicle, state), np.nan)
        bounds_n = self._limits.bounds_n(
            vehicle, state, gear, grip_n, driver, status, self._lockout.motors_may_brake(state)
        )
        known = finite_or(asked, 0.0)
        guarded = (known[DRIVEN_BRAKE:] != 0).any()  # Brakes or a yaw moment: the motors are spent, or held back.
        by_load_n = self._actuators.by_load(vehicle, known)
        desired_n = self._economy.improved_n(by_load_n, bounds_n, vehicle, state, guarded)
        allocated_n, solved = self._share(vehicle, known, desired_n, bounds_n, grip_n)
        self._memory.allocated_n = allocated_n

        command_n = self._lead.commands_n(allocated_n, abs(state.speed_mps) > _ROLLING_MPS)
        if vehicle.file.brakes_together:
            command_n = self._made_up_for_lost_brakes(vehicle, command_n, status)
        return _Allocation(command_n, solved & np.isfinite(asked).all(), self._limits.capabilities(vehicle, bounds_n))

    def _share(
        self, vehicle: Vehicle, asked: Number, desired_n: Number, bounds_n: Bounds, grip_n: Number
    ) -> tuple[Number, Flag]:
        """The forces, and whether they are the solution. If not, they are the desired ones, cut to the bounds."""
        actuators, together = self._actuators, vehicle.file.brakes_together
        last_n, reach_n = self._memory.allocated_n, TICK_S * actuators.rate_nps
        slowest_n, fastest_n = last_n - reach_n, last_n + reach_n
        reachable_n = clamp(desired_n, slowest_n, fastest_n)
        within_n = clamp(reachable_n, *bounds_n)
        grip_n = where((asked[:LATERAL] < 0).any() & (not together), grip_n, np.nan)

        def solve() -> tuple[Number, Flag]:
            least_n = np.minimum(self._least_within_grip_n(bounds_n.least, desired_n, grip_n), bounds_n.most)
            reach = Bounds(clamp(slowest_n, least_n, bounds_n.most), clamp(fastest_n, least_n, bounds_n.most))
            reach = where(actuators.is_brake & together, Bounds(within_n, within_n), reach)
            x, found = least_squares(unit_terms(vehicle, actuators, asked, reach, desired_n), self._settings.solver)
            return where(found, SCALE_N * x, within_n), found

        # Mostly the desired forces are their own least-squares solution.
        turning = (asked[LATERAL:] != 0).any()
        fits = (abs(within_n - desired_n) < _ROUNDING_N).all()
        slides = (actuators.to_wheels @ desired_n < -grip_n).any()
        return only_if(turning | slides | ~fits, solve, (within_n, np.True_))

    def _least_within_grip_n(self, least_n: Number, desired_n: Number, grip_n: Number) -> Number:
        """A brake gets the grip that the motor on its wheel leaves.

        Friction is only believed, so never costs braking: if the unit is asked for more, all wheels' limits rise alike.
        """
        actuators = self._actuators
        grip_n = grip_n * np.maximum(-_GRIP_TO_SPARE * desired_n.sum() / np.maximum(grip_n.sum(), 1.0), 1.0)
        possible_n = np.maximum(desired_n, least_n)
        motors_n = np.minimum(possible_n * actuators.is_motor, 0.0)
        left_n = actuators.weakest_wheel_n(np.maximum(grip_n + actuators.to_wheels @ motors_n, 0.0))
        limit_n = where(actuators.is_brake, np.fmax(least_n, -left_n), least_n)
        enough = (limit_n - desired_n) @ actuators.is_brake <= 0
        return where(enough, limit_n, np.minimum(limit_n, possible_n))

    def _made_up_for_lost_brakes(self, vehicle: Vehicle, command_n: Number, status: SupervisorStatus) -> Number:
        """A truck that shares one demand over all its brakes gives a share to those that are lost, too."""
        actuators, load_n = self._actuators, np.repeat(vehicle.axles.load_n * vehicle.axles.braked, 2)
        gain = load_n.sum() / np.maximum(load_n @ finite_or(status.brake_usable, 1.0), 1.0)
        return where(actuators.is_brake, np.maximum(gain * command_n, -actuators.brake_limit_n), command_n)
