"""Move a unit's motor force between its axles, so that it loses least."""

import numpy as np

from vmm_core.model.signals import VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import Bounds
from vmm_core.onboard.allocation.least_loss import LeastLoss, free_motors, lose_unequally
from vmm_core.onboard.allocation.unit_actuators import UnitActuators
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, where


class AxleEconomy:
    def __init__(self, vehicle: Vehicle, unit: int, actuators: UnitActuators, is_wanted: bool) -> None:
        described = vehicle.axles
        axles = [axle for axle in free_motors(vehicle) if described.unit[axle] == unit]
        self._members = actuators.is_motor & (actuators.axle == np.array(axles)[:, None])  # Axles by actuators.
        self._brakes = (described.motor.regenerative & (described.motor.retarder_nm == 0))[axles]
        self._least_loss = LeastLoss(vehicle, axles, is_wanted) if lose_unequally(vehicle, axles) else None

    def improved_n(
        self, by_load_n: Number, bounds_n: Bounds, vehicle: Vehicle, state: VehicleState, guarded: Flag
    ) -> Number:
        """Per actuator. Both wheels of an axle change alike, so the unit is not turned."""
        if not self._least_loss:
            return by_load_n
        members, motors = 1.0 * self._members, self._members.sum(axis=1)
        propelling = (members @ by_load_n).sum() > 0
        sense, able = where(propelling, 1.0, -1.0), 1.0 * (propelling | self._brakes)
        weakest_n = where(self._members, where(propelling, bounds_n.most, -bounds_n.least), np.inf).min(axis=1)
        plain_n, most_n = able * np.maximum(sense * (members @ by_load_n), 0.0), able * motors * weakest_n
        given_n = self._least_loss.forces_n(vehicle, state, sense, plain_n, most_n, guarded)
        return by_load_n + finite_or(members.T @ (sense * (given_n - plain_n) / motors), 0.0)
