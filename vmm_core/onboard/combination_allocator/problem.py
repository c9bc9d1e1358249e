"""The least change to the desired forces that brings them within the envelope.

Andersson and Hansson (2022), equations 4.6 to 4.8: minimise demand_weight |B change|² + |W change|².
"""

import numpy as np

from vmm_core.model.signals import FORCES_PER_UNIT
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.effectiveness import IS_LONGITUDINAL, LATERAL, YAW, effectiveness
from vmm_core.onboard.allocation.least_squares import SCALE_N, Terms
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE, envelope_forces
from vmm_core.support.tracing.vocabulary import Number, where

_NOISE = 1e-5  # Of a variable. A change of less is the solver's tolerance, and would only wake an idle brake.


class CombinationProblem:
    """A variable is one force of one unit. On a truck that works its brakes together, they all share the last."""

    def __init__(self, vehicle: Vehicle, demand_weight: float, motor_weight: float) -> None:
        self._vehicle, count, axles = vehicle, vehicle.unit_count, vehicle.axles
        loads_n = np.zeros((count, FORCES_PER_UNIT))
        loads_n[:, MOTOR] = (vehicle.axle_of_unit & axles.driven) @ axles.load_n / motor_weight
        loads_n[0, LATERAL] = loads_n[:, YAW] = axles.load_n.mean()
        brakes_n = np.zeros_like(loads_n)
        granted = axles.braked & (axles.brake.authority != "none")
        np.add.at(brakes_n, (axles.unit, np.where(axles.driven, DRIVEN_BRAKE, UNDRIVEN_BRAKE)), granted * axles.load_n)

        if vehicle.file.brakes_together and brakes_n.any():
            all_brakes = brakes_n.ravel() / brakes_n.sum()
            self._to_forces = np.column_stack([np.eye(loads_n.size)[:, loads_n.ravel() > 0], all_brakes])
        else:
            self._to_forces = np.eye(loads_n.size)[:, (loads_n + brakes_n).ravel() > 0]
        self._members = self._to_forces.T > 0  # Variables by forces.
        self._per_member_n = 1 / (SCALE_N * np.where(self._members, self._to_forces.T, 1))
        self._to_envelope = np.column_stack([envelope_forces(each.reshape(count, -1)) for each in self._to_forces.T])
        # A cost in inverse proportion to load spreads what must move in proportion to load.
        self._costs = np.diag(np.sqrt(axles.load_n.mean() / (self._members @ (loads_n + brakes_n).ravel())))
        self._row_weights = np.where(np.arange(2 + count) == 0, np.sqrt(demand_weight), 1)[:, None]

    def terms(
        self, desired: Number, least: Number, most: Number, normals: Number, room_n: Number, articulation_rad: Number
    ) -> Terms:
        """`room_n` is how far the desired forces lie within each half-plane."""
        # No actuator may work against the others: brakes while propelling, or motors that propel while braking.
        propelling, is_motor = desired[:, MOTOR].sum() > 0, np.arange(FORCES_PER_UNIT) == MOTOR
        down_n = np.maximum(least - desired, where(propelling & IS_LONGITUDINAL, np.minimum(-desired, 0.0), -np.inf))
        up_n = np.minimum(most - desired, where(~propelling & is_motor, -desired, np.inf))
        lower = where(self._members, down_n.ravel() * self._per_member_n, -np.inf).max(axis=1)
        upper = where(self._members, up_n.ravel() * self._per_member_n, np.inf).min(axis=1)

        effect = self._row_weights * (effectiveness(self._vehicle, articulation_rad) @ self._to_forces)
        matrix = np.vstack([effect, self._costs])
        bounds = np.minimum(lower, 0.0), np.maximum(upper, 0.0)
        return Terms(matrix, np.zeros(len(matrix)), *bounds, normals @ self._to_envelope, room_n / SCALE_N)

    def changed(self, desired: Number, solution: Number) -> Number:
        change = where(abs(solution) < _NOISE, 0.0, solution)
        return desired + (SCALE_N * (self._to_forces @ change)).reshape(desired.shape)
