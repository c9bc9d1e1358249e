"""Share the driver's demand over the units, by weighted least squares within their capabilities and the envelope.

Andersson and Hansson (2022), equations 4.6 to 4.8. The order of safety is: redistribute; then give up propulsion; never
withhold braking. Braking that does not fit the envelope is shared over all axles by load.
"""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.control.desired_use import DesiredUse, capability_bounds
from vmm_core.control.effectiveness import FORCES_PER_UNIT, LATERAL, YAW, effectiveness
from vmm_core.control.least_squares import LeastSquares, Solver
from vmm_core.control.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE, Preference, envelope_forces, sharing_for
from vmm_core.control.yaw_feedback import Steadying, YawFeedback
from vmm_core.envelope.forces import force_ranges
from vmm_core.files.settings import Settings
from vmm_core.signals import (
    AllocationStatus,
    Array,
    EnvelopeLimits,
    JackknifeRisk,
    MotionRequest,
    UnitCapabilities,
    UnitRequest,
    VehicleState,
)
from vmm_core.vehicle.assemble import at_mass
from vmm_core.vehicle.vehicle import Vehicle

_SCALE_N = 1e4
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
    class Inputs(NamedTuple):
        state: VehicleState
        request: MotionRequest
        capabilities: tuple[UnitCapabilities | None, ...]
        limits: EnvelopeLimits | None = None
        risk: JackknifeRisk | None = None

    def __init__(self, settings: CombinationSettings, vehicle: Vehicle, prefer: Preference) -> None:
        self._settings, self._vehicle, self._use = settings, vehicle, settings.desired_use(prefer)
        self._problem = _Problem(settings, vehicle)
        self.reset()

    def reset(self) -> None:
        self._problem.reset()
        self._feedback = YawFeedback(self._settings.yaw_threshold_share)
        self._by_load_until = -1

    def step(self, now_s: float, inputs: Inputs) -> tuple[AllocationStatus | UnitRequest, ...]:
        state, request, limits = inputs.state, inputs.request, inputs.limits
        vehicle = at_mass(self._vehicle, state.mass_kg)
        least, most = capability_bounds(inputs.capabilities)
        steadying = Steadying(np.zeros(vehicle.unit_count), 0.0)
        if self._settings.yaw_feedback:
            steadying = self._feedback.step(state, vehicle)
        redistribution = inputs.risk.redistribution if inputs.risk else 0.0

        desired = self._desired(vehicle, request.force_n, least, most, redistribution, steadying)
        given, active_limit = self._within_envelope(desired, least, most, inputs)
        if given is None:
            given = self._desired(vehicle, request.force_n, least, most, 1.0, steadying, by_load=True)
        given_n = float(given[:, :LATERAL].sum())
        if not active_limit:
            short = abs(given_n - request.force_n) > 1
            causes = {
                "yaw_feedback": steadying.severity,
                "predictor": redistribution,
                "capability": short,
                "none": True,
            }
            active_limit = next(name for name, active in causes.items() if active)

        forces_n = envelope_forces(given)
        least_n, most_n = envelope_forces(least), envelope_forces(most)
        if limits:
            lower_n, upper_n = force_ranges(limits.normals.reshape(-1, len(forces_n)), limits.offsets_n, forces_n)
            least_n, most_n = np.clip(lower_n, least_n, most_n), np.clip(upper_n, least_n, most_n)
        status = AllocationStatus(
            state.tick, request.force_n, given_n, steadying.moments_nm, given[:, YAW].copy(), forces_n, least_n, most_n, active_limit
        )  # fmt: skip
        return status, *(
            UnitRequest(state.tick, motor, driven, undriven, lateral, yaw, request.steer_rad, request.gear)
            for motor, driven, undriven, lateral, yaw in given.tolist()
        )

    def _desired(
        self,
        vehicle: Vehicle,
        force_n: float,
        least: Array,
        most: Array,
        redistribution: float,
        steadying: Steadying,
        by_load: bool = False,
    ) -> Array:
        desired = np.zeros_like(least)
        if steadying.severity:
            _add_steadying(desired, vehicle, steadying.moments_nm, least, most)
            force_n = force_n if force_n > 0 else min(force_n - desired[:, :LATERAL].sum(), 0.0)
            redistribution = max(redistribution, steadying.severity)
        sharing, room = sharing_for(vehicle), ((least - desired)[:, :LATERAL], most[:, :LATERAL])
        if by_load:
            shares = sharing.by_load(min(force_n, 0.0), *room)
        else:
            shares = self._use.preferred(sharing, force_n, *room)
            if redistribution:
                shares = sharing.redistributed(shares, self._use.safest(sharing, force_n, *room), redistribution)
        desired[:, :LATERAL] += shares
        return desired

    def _within_envelope(self, desired: Array, least: Array, most: Array, inputs: Inputs) -> tuple[Array | None, str]:
        """The forces to give, or None for braking by load and no propulsion; and the limit that made it so, if any."""
        limits, tick, braking = inputs.limits, inputs.state.tick, inputs.request.force_n < 0
        if limits is None:
            return desired, ""
        if braking and (limits.status == "outside" or tick < self._by_load_until):
            return None, "shared_by_load"
        normals = limits.normals.reshape(len(limits.offsets_n), -1)
        if np.all(normals @ envelope_forces(desired) <= limits.offsets_n):
            return desired, ""  # It is its own least-squares solution.
        given = self._problem.solve(desired, least, most, normals, limits.offsets_n, inputs.state)
        if given is None:
            return None, "solver_failed"
        if braking and given[:, :LATERAL].sum() > (1 - _SHORTFALL) * desired[:, :LATERAL].sum():
            self._by_load_until = tick + _LEAST_TICKS_BY_LOAD
            return None, "shared_by_load"
        return given, "envelope"


def _add_steadying(desired: Array, vehicle: Vehicle, moments_nm: Array, least: Array, most: Array) -> None:
    """Each moment, with the braking of one side that gives it. The steering correction helps the first unit."""
    desired[:, YAW] = np.clip(moments_nm, least[:, YAW], most[:, YAW])
    for unit, axles in enumerate(vehicle.axles_of):
        brake_n = -abs(desired[unit, YAW]) / (vehicle.axles.track_m[axles].max() / 2)
        kind = UNDRIVEN_BRAKE if least[unit, UNDRIVEN_BRAKE] < 0 else DRIVEN_BRAKE
        desired[unit, kind] = max(brake_n, least[unit, kind])
    lever_m = vehicle.axles.x_m[0]
    desired[0, LATERAL] = np.clip(desired[0, YAW] / lever_m, least[0, LATERAL], most[0, LATERAL])
    desired[0, YAW] = np.clip(desired[0, YAW] + lever_m * desired[0, LATERAL], least[0, YAW], most[0, YAW])


class _Problem:
    """Minimise demand_weight |B (u - desired)|² + |W (u - desired)|², over the forces that the vehicle has."""

    def __init__(self, settings: CombinationSettings, vehicle: Vehicle) -> None:
        self._settings, self._vehicle = settings, vehicle
        sharing, count = sharing_for(vehicle), vehicle.unit_count
        loads_n = np.zeros((count, FORCES_PER_UNIT))
        loads_n[:, MOTOR] = np.array(sharing.driven_load_n) / settings.motor_weight
        loads_n[:, DRIVEN_BRAKE], loads_n[:, UNDRIVEN_BRAKE] = sharing.driven_load_n, sharing.undriven_load_n
        loads_n[0, LATERAL] = loads_n[:, YAW] = vehicle.axles.load_n.mean()
        self._present = np.flatnonzero(loads_n)
        # A cost in inverse proportion to load spreads what must move in proportion to load.
        self._costs = np.diag(np.sqrt(vehicle.axles.load_n.mean() / loads_n.ravel()[self._present]))
        each_force = np.eye(loads_n.size)[self._present].reshape(-1, count, FORCES_PER_UNIT)
        self._to_envelope = np.column_stack([envelope_forces(force) for force in each_force])
        self._straight = self._matrix(np.zeros(count - 1))

    def reset(self) -> None:
        self._solver = LeastSquares(self._settings.solver)

    def _matrix(self, articulation_rad: Array) -> Array:
        effect = effectiveness(self._vehicle, articulation_rad)[:, self._present]
        effect[0] *= np.sqrt(self._settings.demand_weight)  # The longitudinal force comes before the rest.
        return np.vstack([effect, self._costs])

    def solve(
        self, desired: Array, least: Array, most: Array, normals: Array, offsets_n: Array, state: VehicleState
    ) -> Array | None:
        # No actuator may work against the others: brakes while propelling, or motors that propel while braking.
        least, most = least.copy(), most.copy()
        if desired[:, MOTOR].sum() > 0:
            least[:, :LATERAL] = np.minimum(desired[:, :LATERAL], 0)
        else:
            most[:, MOTOR] = 0
        straight = self._settings.effectiveness == "straight"
        matrix = self._straight if straight else self._matrix(state.articulation_rad)
        aim, lower, upper = (each.ravel()[self._present] / _SCALE_N for each in (desired, least, most))
        x = self._solver.solve(matrix, matrix @ aim, lower, upper, normals @ self._to_envelope, offsets_n / _SCALE_N)
        if x is None:
            return None
        given = np.zeros(desired.size)
        given[self._present] = np.where(np.abs(x - aim) < 1e-4, aim, x) * _SCALE_N
        return given.reshape(desired.shape)
