"""The simulated motors' ratings, and the energy that they take from each unit's battery or give back."""

import numpy as np

from vmm_core.signals import TICK_S, Array
from vmm_core.vehicle.vehicle import Vehicle

JOULES_PER_KWH = 3.6e6


class Powertrain:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        batteries = [unit.battery for unit in vehicle.file.units]
        self.state_of_charge = np.array([battery.state_of_charge if battery else 0.5 for battery in batteries])
        self._capacity_j = np.array(
            [battery.capacity_kwh * JOULES_PER_KWH if battery else np.inf for battery in batteries]
        )
        self._unit_of = np.repeat(vehicle.axles.unit, 2)
        self._efficiency = np.repeat(vehicle.axles.motor.efficiency, 2)
        self._regenerative = np.repeat(vehicle.axles.motor.regenerative, 2)
        self.regenerated_kwh = 0.0

    def available(self, force_n: Array, tread_speed_mps: Array) -> Array:
        """What each wheel's motor makes of this command."""
        axle_speed_mps = (tread_speed_mps[0::2] + tread_speed_mps[1::2]) / 2
        limit_n = np.repeat(self._vehicle.motor_limit_n(axle_speed_mps) / 2, 2)
        charge = self.state_of_charge[self._unit_of]
        generating = force_n * tread_speed_mps < -np.abs(
            force_n
        )  # Below 1 m/s any motor may hold against rolling back.
        limit_n *= np.where(generating, self._regenerative & (charge < 1), charge > 0)
        return np.minimum(np.maximum(force_n, -limit_n), limit_n)

    def account(self, force_n: Array, tread_speed_mps: Array) -> None:
        """Book one tick at these motor forces."""
        work_j = TICK_S * force_n * tread_speed_mps
        recovered_j = np.maximum(-work_j, 0) * self._efficiency * self._regenerative
        drawn_j = np.maximum(work_j, 0) / self._efficiency - recovered_j
        self.state_of_charge = self.state_of_charge - np.bincount(self._unit_of, drawn_j) / self._capacity_j
        self.regenerated_kwh += float(recovered_j.sum()) / JOULES_PER_KWH
