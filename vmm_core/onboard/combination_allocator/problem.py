"""The least change to the desired forces that brings them within the envelope.

Andersson and Hansson (2022), equations 4.6 to 4.8: minimise demand_weight |B change|² + |W change|².
"""

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.effectiveness import FORCES_PER_UNIT, LATERAL, YAW, effectiveness
from vmm_core.onboard.allocation.least_squares import LeastSquares, Solver, Terms
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE, envelope_forces, sharing_for

SCALE_N = 1e4
_NOISE = 1e-5


class CombinationProblem:
    """A variable is one force of one unit. On a truck that works its brakes together, they all share the last."""

    def __init__(self, vehicle: Vehicle, solver: Solver, demand_weight: float, motor_weight: float) -> None:
        self._vehicle, self._demand_weight, self._solver = vehicle, demand_weight, LeastSquares(solver)
        sharing, count, axles = sharing_for(vehicle), vehicle.unit_count, vehicle.axles
        loads_n = np.zeros((count, FORCES_PER_UNIT))
        loads_n[:, MOTOR] = np.array(sharing.driven_load_n) / motor_weight
        loads_n[0, LATERAL] = loads_n[:, YAW] = axles.load_n.mean()
        brakes_n = np.zeros_like(loads_n)
        granted = (vehicle.brake_limit_n > 0) & (axles.brake.authority != "none")
        np.add.at(brakes_n, (axles.unit, np.where(axles.driven, DRIVEN_BRAKE, UNDRIVEN_BRAKE)), granted * axles.load_n)

        if vehicle.file.brakes_together and brakes_n.any():
            all_brakes = brakes_n.ravel() / brakes_n.sum()
            self._to_forces = np.column_stack([np.eye(loads_n.size)[:, loads_n.ravel() > 0], all_brakes])
        else:
            self._to_forces = np.eye(loads_n.size)[:, (loads_n + brakes_n).ravel() > 0]
        members = self._to_forces > 0
        # A cost in inverse proportion to load spreads what must move in proportion to load.
        self._costs = np.diag(np.sqrt(axles.load_n.mean() / ((loads_n + brakes_n).ravel() @ members)))
        variables, self._members = np.nonzero(members.T)
        self._first_members = np.searchsorted(variables, np.arange(members.shape[1]))
        self._per_member_n = 1 / (SCALE_N * self._to_forces[self._members, variables])
        self._to_envelope = np.column_stack([envelope_forces(each.reshape(count, -1)) for each in self._to_forces.T])
        self._straight = self._matrix(np.zeros(count - 1))
        self._no_change = np.zeros(len(self._straight))

    def solve(
        self, desired: Array, least: Array, most: Array, normals: Array, room_n: Array, articulation_rad: Array | None
    ) -> Array | None:
        """`room_n` is how far the desired forces lie within each half-plane. None if no forces fit."""
        change = self._solver.solve(*self.terms(desired, least, most, normals, room_n, articulation_rad))
        if change is None:
            return None
        change[np.abs(change) < _NOISE] = 0
        return desired + (SCALE_N * self._to_forces.dot(change)).reshape(desired.shape)

    def terms(
        self, desired: Array, least: Array, most: Array, normals: Array, room_n: Array, articulation_rad: Array | None
    ) -> Terms:
        # No actuator may work against the others: brakes while propelling, or motors that propel while braking.
        down_n, up_n = least - desired, most - desired
        if sum(desired[:, MOTOR].tolist()) > 0:
            down_n[:, :LATERAL] = np.maximum(down_n[:, :LATERAL], np.minimum(-desired[:, :LATERAL], 0.0))
        else:
            up_n[:, MOTOR] = np.minimum(up_n[:, MOTOR], -desired[:, MOTOR])
        lower = np.maximum.reduceat(down_n.take(self._members) * self._per_member_n, self._first_members)
        upper = np.minimum.reduceat(up_n.take(self._members) * self._per_member_n, self._first_members)
        rows = normals.dot(self._to_envelope)
        matrix = self._straight if articulation_rad is None else self._matrix(articulation_rad)
        return Terms(matrix, self._no_change, np.minimum(lower, 0.0), np.maximum(upper, 0.0), rows, room_n / SCALE_N)

    def _matrix(self, articulation_rad: Array) -> Array:
        effect = effectiveness(self._vehicle, articulation_rad) @ self._to_forces
        effect[0] *= np.sqrt(self._demand_weight)  # The longitudinal force comes before the rest.
        return np.vstack([effect, self._costs])
