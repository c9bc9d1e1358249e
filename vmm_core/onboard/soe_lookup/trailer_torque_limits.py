"""Bound the trailer's motors by the nearest safe run: Andersson and Hansson (2022), Algorithm 1 and section 4.3.4."""

from typing import NamedTuple

import numpy as np

from vmm_core.model.envelope.nearest import NearestSafeTorque
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.signals import EnvelopeLimits, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle

_TRAILER_BOTH_WAYS = np.array([[0.0, 1.0, 0.0], [0.0, -1.0, 0.0]]).ravel()


class TrailerTorqueLimits:
    """It stands in the lookup's place, to reproduce the thesis. It searches a tree, and so is not compiled."""

    class Inputs(NamedTuple):
        state: VehicleState

    def __init__(self, envelope: TrailerTorqueEnvelope, vehicle: Vehicle) -> None:
        self._nearest = NearestSafeTorque(envelope.safe_points(), envelope.friction)
        axles = vehicle.axles
        self._n_per_nm = float(np.sum(2 / axles.wheel_radius_m[axles.driven & (axles.unit == 1)]))

    def reset(self) -> None:
        """It remembers nothing."""

    def step(self, now_s: float, inputs: Inputs) -> EnvelopeLimits:
        """The thesis looks up the bound on the side of the requested torque. Giving both comes to the same."""
        state = inputs.state
        coupling = state.articulation_rad[0], state.coupling_force_x_n[0], state.coupling_force_y_n[0]
        point = [float(value) for value in (state.friction_low, state.speed_mps, *coupling)]
        most_nm, least_nm = (self._nearest.torque_nm(*point, driving=driving) for driving in (True, False))
        status = "outside" if most_nm is None and least_nm is None else "inside"
        offsets_n = self._n_per_nm * np.array([most_nm or 0.0, -(least_nm or 0.0)])
        return EnvelopeLimits(state.tick, status, _TRAILER_BOTH_WAYS, offsets_n)
