"""Share the driver's demand over the units, by weighted least squares within their capabilities and the envelope.

Andersson and Hansson (2022), section 4.2. The order of safety is: redistribute; then give up propulsion; never withhold
braking. Braking that does not fit the envelope is shared over all axles by load.
"""

from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.coded_signals import codes_of, has_arrived
from vmm_core.model.envelope.forces import force_ranges
from vmm_core.model.signals import (
    ACTIVE_LIMITS,
    ENVELOPE_STATUSES,
    AllocationStatus,
    CorneringLimit,
    EnvelopeLimits,
    JackknifeRisk,
    MotionRequest,
    UnitCapabilities,
    UnitRequest,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import HeldMass
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import Bounds
from vmm_core.onboard.allocation.desired_use import DesiredUse, capability_bounds
from vmm_core.onboard.allocation.effectiveness import LATERAL, YAW
from vmm_core.onboard.allocation.least_squares import Solver, least_squares
from vmm_core.onboard.allocation.sharing import Preference, Sharing, envelope_forces, redistributed
from vmm_core.onboard.combination_allocator.economy import Economy
from vmm_core.onboard.combination_allocator.hill_hold import HillHold
from vmm_core.onboard.combination_allocator.problem import CombinationProblem
from vmm_core.onboard.combination_allocator.pull import Pull
from vmm_core.onboard.combination_allocator.tyre_reserve import TyreReserve, relieved
from vmm_core.onboard.combination_allocator.understeer import UndersteerControl, slowed_force_n, turning_forces
from vmm_core.onboard.combination_allocator.yaw_feedback import YawFeedback, correcting_forces
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, only_if, select, where

_LIMIT, _ENVELOPE = codes_of(ACTIVE_LIMITS), codes_of(ENVELOPE_STATUSES)
_SHORTFALL = 0.01  # Of the braking. The least squares meet it more closely than this wherever it fits at all.
_LEAST_TICKS_BY_LOAD = 30  # About a brake's lag, so that the forces do not flip back before they have moved.
_UNMET_N = 1.0  # A demand that is missed by more is told as limited by the actuators.


class CombinationSettings(Settings):
    solver: Solver = Field("daqp", description="For the least squares. With osqp the block is not compiled.")
    demand_weight: float = Field(
        1000, ge=1, le=1e6, description="Of meeting the demand, over keeping to the preference."
    )
    motor_weight: float = Field(0.1, gt=0, le=10, description="Cost of moving force to a motor, over that to a brake.")
    fixed_preference: Preference | Literal["as-asked"] = Field(
        "as-asked", description="Who takes the force, whatever the scenario or the launch asks for."
    )
    motor_share: float = Field(1, ge=0, le=1, description="Share of the braking that is desired of the motors.")
    unit_shares: tuple[Annotated[float, Field(ge=0)], ...] = Field(
        (), description="Share of the force that is desired of each unit. If empty, the scenario's preference decides."
    )
    effectiveness: Literal["straight", "articulated"] = Field(
        "straight", description="articulated also cancels the side force and yaw moment that redistribution causes."
    )
    redistribute_to_front: bool = Field(True, description="The predictor's redistribution includes the front brakes.")
    yaw_feedback: bool = Field(True, description="Steady a sliding unit with single brakes, motors and steering.")
    yaw_threshold_share: float = Field(
        1.3, gt=0, description="Side slip at which that starts, over the slip of a linear tyre at the cornering limit."
    )
    understeer_control: bool = Field(
        True, description="With that, slow a truck that runs wide, and brake its inner rear wheels."
    )
    pull_freely: bool = Field(
        True, description="On a straight or when pulling away, the first unit pulls whatever vmm's guards believe."
    )
    hill_hold: bool = Field(True, description="Brake a truck that rolls against its gear while it is asked to go.")
    least_loss: bool = Field(True, description="Where all motors are preferred, share over them so as to lose least.")
    descent_m: float = Field(500, ge=0, le=3000, description="With that, batteries keep room for a descent this high.")

    def desired_use(self, prefer: Preference) -> DesiredUse:
        return DesiredUse(
            prefer if self.fixed_preference == "as-asked" else self.fixed_preference,
            self.motor_share,
            self.unit_shares,
            self.redistribute_to_front,
        )


class CombinationAllocator(CompiledBlock):
    """Forces are arrays of units by the five forces of a UnitRequest."""

    class Inputs(NamedTuple):
        state: VehicleState
        request: MotionRequest
        capabilities: tuple[UnitCapabilities, ...]
        limits: EnvelopeLimits = ABSENT
        risk: JackknifeRisk = ABSENT
        cornering: CorneringLimit = ABSENT

    def __init__(
        self, settings: CombinationSettings, vehicle: Vehicle, prefer: Preference, own_guards: bool = False
    ) -> None:
        """Only vmm's `own_guards` are overruled by a free pull. A limit from a user's block always holds."""
        self._pull = Pull(vehicle, settings.pull_freely and own_guards)
        self._settings, self._use, self._mass = settings, settings.desired_use(prefer), HeldMass(vehicle)
        self._problem = CombinationProblem(vehicle, settings.demand_weight, settings.motor_weight)
        self._feedback = YawFeedback(vehicle, settings.yaw_threshold_share, settings.yaw_feedback)
        self._understeer = UndersteerControl(settings.yaw_feedback and settings.understeer_control)
        self._reserve, self._hill_hold = TyreReserve(vehicle), HillHold()
        self._economy = Economy(vehicle, settings.descent_m, settings.least_loss and self._use.leaves_choice)
        self._memory = Memory(by_load_until_tick=-1)
        outputs = [AllocationStatus, *[UnitRequest] * vehicle.unit_count]
        super().__init__(vehicle, outputs, interpreted=settings.solver == "osqp")

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[AllocationStatus | UnitRequest, ...]:
        settings, (state, request, capabilities, limits, risk, cornering) = self._settings, inputs
        tick, by_driver_n = finite_or(state.tick, tick_at(now_s)), finite_or(request.force_n, 0.0)
        vehicle, bounds = self._mass.vehicle(state.mass_kg), Bounds(*capability_bounds(capabilities))
        understeer = self._understeer.effort(state, vehicle)
        asked_n = np.fmin(slowed_force_n(by_driver_n, understeer, state), cornering.most_force_n)
        slowed = asked_n < np.minimum(by_driver_n, 0.0)

        # The yaw correction takes its brakes first, and what they give counts towards the driver's braking.
        moments_nm, severity = self._feedback.correction(state, vehicle)
        nothing = np.zeros(bounds.least.shape)
        correcting = only_if(severity > 0, lambda: correcting_forces(vehicle, moments_nm, *bounds), nothing)
        turning = (understeer > 0) & (severity == 0)
        correcting = only_if(turning, lambda: turning_forces(vehicle, state, understeer, *bounds), correcting)
        moments_nm = where(turning, correcting[:, YAW], moments_nm)
        braking_n = np.minimum(np.minimum(asked_n, 0.0) - correcting[:, :LATERAL].sum(), 0.0)
        sharing = Sharing(vehicle, (bounds.least - correcting)[:, :LATERAL], bounds.most[:, :LATERAL])

        redistribution = np.maximum(where(has_arrived(risk), risk.redistribution, 0.0), severity)
        saturated, relief = self._reserve.saturation(state, vehicle)
        stabilising = (asked_n < 0) & settings.yaw_feedback
        redistribution = np.maximum(redistribution, saturated * stabilising)
        redistribution = np.maximum(redistribution, self._pull.redistribution(state, asked_n))
        redistribution = where(slowed, 1.0, redistribution)  # Nobody asked for this braking, so it must be the safest.
        shares = self._desired(sharing, where(asked_n > 0, asked_n, braking_n), redistribution)
        desired = _plus(correcting, self._economy.improved(shares, bounds, limits, vehicle, state, redistribution != 0))
        given, limit = self._within_envelope(desired, bounds, inputs, tick, asked_n < 0)
        by_load = (limit == _LIMIT.shared_by_load) | (limit == _LIMIT.solver_failed)
        given = only_if(by_load, lambda: _plus(correcting, sharing.by_load(braking_n)), given)

        relieving = stabilising & (relief.max() > 0) & (not vehicle.file.brakes_together)
        given = only_if(relieving, lambda: relieved(given, correcting, relief, vehicle, state, bounds), given)
        given = self._pull.made_up(given, bounds.most, state, replace(request, force_n=asked_n), severity)
        holding_mps2 = self._hill_hold.deceleration_mps2(
            request.gear * state.speed_mps, (asked_n > 0) & settings.hill_hold
        )
        given = only_if(holding_mps2 > 0, lambda: _plus(given, sharing.holding(holding_mps2 * vehicle.mass_kg)), given)

        forces_n = envelope_forces(given)
        active_limit = select(
            (cornering.most_force_n < by_driver_n, _LIMIT.cornering),
            (limit != _LIMIT.none, limit),
            ((severity > 0) | turning, _LIMIT.yaw_feedback),
            (redistribution != 0, _LIMIT.predictor),
            (abs(forces_n.sum() - asked_n) > _UNMET_N, _LIMIT.capability),
            otherwise=_LIMIT.none,
        )
        least_n, most_n = allowed_ranges_n(forces_n, *bounds, limits)
        status = AllocationStatus(
            tick, by_driver_n, forces_n.sum(), moments_nm, given[:, YAW], forces_n, least_n, most_n, active_limit
        )
        steer_rad = where(has_arrived(request), request.steer_rad, where(has_arrived(state), state.steer_rad, 0.0))
        driver = {"steer_rad": steer_rad, "gear": finite_or(request.gear, 0.0)}
        return status, *(UnitRequest(tick, *forces, **driver) for forces in given)

    def _desired(self, sharing: Sharing, force_n: Number, redistribution: Number) -> Number:
        preferred = self._use.preferred(sharing, force_n)

        def moved() -> Number:
            return redistributed(preferred, self._use.safest(sharing, force_n, preferred), redistribution)

        return only_if(redistribution != 0, moved, preferred)

    def _within_envelope(
        self, desired: Number, bounds: Bounds, inputs: Inputs, tick: Number, braking: Flag
    ) -> tuple[Number, Number]:
        """The nearest forces that fit, and the limit that moved them, if any. That may call for sharing by load."""
        limits, memory, desired_n = inputs.limits, self._memory, envelope_forces(desired)
        normals = limits.normals.reshape(-1, len(desired_n))
        room_n = limits.offsets_n - normals @ desired_n

        def solve() -> tuple[Number, Number]:
            articulation_rad = where(self._settings.effectiveness == "articulated", inputs.state.articulation_rad, 0.0)
            terms = self._problem.terms(desired, *bounds, normals, room_n, articulation_rad)
            change, found = least_squares(terms, self._settings.solver)
            given = self._problem.changed(desired, change)
            falls_short = found & braking & (given[:, :LATERAL].sum() > (1 - _SHORTFALL) * desired_n.sum())
            memory.by_load_until_tick = where(falls_short, tick + _LEAST_TICKS_BY_LOAD, memory.by_load_until_tick)
            cases = (~found, _LIMIT.solver_failed), (falls_short, _LIMIT.shared_by_load)
            return given, select(*cases, otherwise=_LIMIT.envelope)

        by_load = braking & ((limits.status == _ENVELOPE.outside) | (tick < memory.by_load_until_tick))
        fits = ~has_arrived(limits) | (room_n >= 0).all()  # They are then their own least-squares solution.
        return only_if(~by_load & ~fits, solve, (desired, where(by_load, _LIMIT.shared_by_load, _LIMIT.none)))


def allowed_ranges_n(forces_n: Number, least: Number, most: Number, limits: EnvelopeLimits) -> tuple[Number, Number]:
    """Of each of the envelope's forces, with the others held."""
    least_n, most_n = envelope_forces(least), envelope_forces(most)
    lower_n, upper_n = force_ranges(limits.normals.reshape(-1, len(forces_n)), limits.offsets_n, forces_n)
    return np.fmin(np.fmax(lower_n, least_n), most_n), np.fmax(np.fmin(upper_n, most_n), least_n)


def _plus(forces: Number, sharing: Number) -> Number:
    return np.hstack([forces[:, :LATERAL] + sharing, forces[:, LATERAL:]])
