"""Share the driver's demand over the units, by weighted least squares within their capabilities and the envelope.

Andersson and Hansson (2022), section 4.2. The order of safety is: redistribute; then give up propulsion; never withhold
braking. Braking that does not fit the envelope is shared over all axles by load.
"""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.envelope.forces import force_ranges
from vmm_core.model.signals import (
    TICK_S,
    AllocationStatus,
    Array,
    EnvelopeLimits,
    JackknifeRisk,
    MotionRequest,
    UnitCapabilities,
    UnitRequest,
    VehicleState,
)
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.desired_use import DesiredUse, capability_bounds
from vmm_core.onboard.allocation.effectiveness import FORCES_PER_UNIT, LATERAL, YAW
from vmm_core.onboard.allocation.least_squares import Solver
from vmm_core.onboard.allocation.sharing import Preference, envelope_forces, sharing_for
from vmm_core.onboard.combination_allocator.problem import CombinationProblem
from vmm_core.onboard.combination_allocator.yaw_feedback import Steadying, YawFeedback, steadying_forces
from vmm_core.onboard.laden import Laden
from vmm_core.support.settings import Settings

_SHORTFALL = 0.01
_LEAST_TICKS_BY_LOAD = 30


class CombinationSettings(Settings):
    solver: Solver = Field("osqp", description="For the least squares.")
    demand_weight: float = Field(
        1000, ge=1, le=1e6, description="Of meeting the demand, over keeping to the preference."
    )
    motor_weight: float = Field(0.1, gt=0, le=10, description="Cost of moving force to a motor, over that to a brake.")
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

    def desired_use(self, prefer: Preference) -> DesiredUse:
        return DesiredUse(prefer, self.motor_share, self.unit_shares, self.redistribute_to_front)


class CombinationAllocator:
    """Forces are arrays of units by the five forces of a UnitRequest."""

    class Inputs(NamedTuple):
        state: VehicleState | None
        request: MotionRequest | None
        capabilities: tuple[UnitCapabilities | None, ...]
        limits: EnvelopeLimits | None = None
        risk: JackknifeRisk | None = None

    def __init__(self, settings: CombinationSettings, vehicle: Vehicle, prefer: Preference) -> None:
        self._settings, self._described, self._use = settings, vehicle, settings.desired_use(prefer)
        self._steady = Steadying(np.zeros(vehicle.unit_count), 0.0)
        self.reset()

    def reset(self) -> None:
        settings, vehicle = self._settings, self._described
        self._laden, self._vehicle = Laden(vehicle), vehicle
        self._problem = CombinationProblem(vehicle, settings.solver, settings.demand_weight, settings.motor_weight)
        self._feedback = YawFeedback(settings.yaw_threshold_share) if settings.yaw_feedback else None
        self._by_load_until = -1

    def step(self, now_s: float, inputs: Inputs) -> tuple[AllocationStatus | UnitRequest, ...]:
        state, limits = inputs.state, inputs.limits
        tick = state.tick if state else round(now_s / TICK_S)
        request = inputs.request or MotionRequest(tick, 0.0, state.steer_rad if state else 0.0, 0)
        asked_n = request.force_n if math.isfinite(request.force_n) else 0.0
        least, most = capability_bounds(inputs.capabilities)
        steadying, redistribution = self._steady, inputs.risk.redistribution if inputs.risk else 0.0
        if state:
            self._vehicle = self._laden.at(state.mass_kg)
        if state and self._feedback:
            steadying = self._feedback.step(state, self._vehicle) or steadying

        given: Array | None = self._desired(asked_n, least, most, redistribution, steadying)
        active_limit = "yaw_feedback" if steadying.severity else "predictor" if redistribution else ""
        if limits and given is not None:
            given, by_envelope = self._within_envelope(given, least, most, limits, tick, asked_n < 0, state)
            active_limit = by_envelope or active_limit
        if given is None:
            given = self._desired(min(asked_n, 0.0), least, most, 1.0, steadying, by_load=True)

        forces_n = envelope_forces(given)
        given_n = sum(forces_n.tolist())
        active_limit = active_limit or ("capability" if abs(given_n - asked_n) > 1 else "none")
        moments_nm, ranges_n = (
            (steadying.moments_nm, given[:, YAW].copy()),
            allowed_ranges_n(forces_n, least, most, limits),
        )
        status = AllocationStatus(tick, asked_n, given_n, *moments_nm, forces_n, *ranges_n, active_limit)
        return status, *[
            UnitRequest(tick, motor, driven, undriven, lateral, yaw, request.steer_rad, request.gear)
            for motor, driven, undriven, lateral, yaw in given.tolist()
        ]

    def _desired(
        self,
        force_n: float,
        least: Array,
        most: Array,
        redistribution: float,
        steadying: Steadying,
        by_load: bool = False,
    ) -> Array:
        if steadying.severity:
            desired = steadying_forces(self._vehicle, steadying.moments_nm, least, most)
            force_n = force_n if force_n > 0 else min(force_n - desired[:, :LATERAL].sum(), 0.0)
            least, redistribution = least - desired, max(redistribution, steadying.severity)
        else:
            desired = np.zeros((len(least), FORCES_PER_UNIT))
        sharing, room = sharing_for(self._vehicle), (least[:, :LATERAL], most[:, :LATERAL])
        if by_load:
            shares = sharing.by_load(force_n, *room)
        else:
            shares = self._use.preferred(sharing, force_n, *room)
            if redistribution:
                shares = sharing.redistributed(shares, self._use.safest(sharing, force_n, *room), redistribution)
        desired[:, :LATERAL] += shares
        return desired

    def _within_envelope(
        self,
        desired: Array,
        least: Array,
        most: Array,
        limits: EnvelopeLimits,
        tick: int,
        braking: bool,
        state: VehicleState | None,
    ) -> tuple[Array | None, str]:
        """The forces to give, or None for braking by load and no propulsion; and the limit that made it so, if any."""
        if braking and (limits.status == "outside" or tick < self._by_load_until):
            return None, "shared_by_load"
        normals, desired_n = limits.normals.reshape(-1, len(desired) + 1), envelope_forces(desired)
        room_n = limits.offsets_n - normals.dot(desired_n)
        if np.count_nonzero(room_n >= 0) == len(room_n):
            return desired, ""  # It is its own least-squares solution.
        articulation_rad = state.articulation_rad if state and self._settings.effectiveness == "articulated" else None
        given = self._problem.solve(desired, least, most, normals, room_n, articulation_rad)
        if given is None:
            return None, "solver_failed"
        if braking and given[:, :LATERAL].sum() > (1 - _SHORTFALL) * sum(desired_n.tolist()):
            self._by_load_until = tick + _LEAST_TICKS_BY_LOAD
            return None, "shared_by_load"
        return given, "envelope"


def allowed_ranges_n(forces_n: Array, least: Array, most: Array, limits: EnvelopeLimits | None) -> tuple[Array, Array]:
    """Of each of the envelope's forces, with the others held."""
    least_n, most_n = envelope_forces(least), envelope_forces(most)
    if limits is None or not len(limits.offsets_n):
        return least_n, most_n
    lower_n, upper_n = force_ranges(limits.normals.reshape(-1, len(forces_n)), limits.offsets_n, forces_n)
    return np.fmin(np.fmax(lower_n, least_n), most_n), np.fmax(np.fmin(upper_n, most_n), least_n)
