"""One unit's motors, brakes and steering correction as a single vector of forces, and what each one does."""

import math
from functools import lru_cache

import numpy as np

from vmm_core.control.effectiveness import FORCES_PER_UNIT, LATERAL, YAW
from vmm_core.control.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE
from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import Actuators, Vehicle


class UnitActuators:
    """An actuator acts on one wheel, or equally on both of an axle. The steering correction is a side force."""

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        axles, own = vehicle.axles, vehicle.axles_of[unit]
        wheel_count = 2 * (own.stop - own.start)
        axle_of, kinds, spreads, rates, lags = [], [], [], [], []

        def add(actuators: Actuators, axle: int, kind: int) -> None:
            left, right = np.eye(wheel_count)[2 * (axle - own.start) :][:2]
            parts = [left, right] if actuators.per_wheel[axle] else [(left + right) / 2]
            for spread in parts if actuators.max_torque_nm[axle] else []:
                axle_of.append(axle)
                kinds.append(kind)
                spreads.append(spread)
                rates.append(actuators.max_rate_nmps[axle] / axles.wheel_radius_m[axle] / len(parts))
                lags.append(actuators.lag_s[axle])

        for axle in range(own.start, own.stop):
            add(axles.motor, axle, MOTOR)
            add(axles.brake, axle, DRIVEN_BRAKE if axles.driven[axle] else UNDRIVEN_BRAKE)
        steer_n_per_rad = float(axles.cornering_per_rad[own.start] * axles.load_n[own.start])
        correction_rad = math.radians(vehicle.file.steering.max_correction_deg) if unit == 0 else 0.0

        # Every unit has the steering as its last entry; a trailer's has no reach.
        self.axle = np.array([*axle_of, own.start])
        self.kind = np.array([*kinds, LATERAL])
        self.is_motor, self.is_brake = self.kind == MOTOR, np.isin(self.kind, (DRIVEN_BRAKE, UNDRIVEN_BRAKE))
        self.to_wheels = np.column_stack([*spreads, np.zeros(wheel_count)])
        self.axle_part = np.count_nonzero(self.to_wheels, axis=0) / 2
        self.load_n = axles.load_n[self.axle] * np.append(self.axle_part[:-1], 1)
        self.rate_nps = np.array([*rates, np.inf])
        self.lag_s = np.array([*lags, vehicle.file.steering.lag_s])
        self.brake_limit_n = self.is_brake * self.axle_part * vehicle.brake_limit_n[self.axle]
        self.regenerative = self.is_motor * axles.motor.regenerative[self.axle]
        self.steer_n_per_rad = steer_n_per_rad
        self.steer_limit_n = (self.kind == LATERAL) * correction_rad * steer_n_per_rad
        self.wheel_radius_m = np.repeat(axles.wheel_radius_m[own], 2)

        # Andersson and Hansson (2022), B_1 and B_2 of sections A.2 and A.3, about the driver's steering.
        self.effect = (np.arange(FORCES_PER_UNIT)[:, None] == self.kind).astype(float)
        self.effect[YAW] = np.outer(axles.track_m[own] / 2, [-1, 1]).ravel() @ self.to_wheels
        self.effect[YAW, -1] = axles.x_m[own.start]
        loads_n = self.effect[:LATERAL] * self.load_n
        self.by_load = (loads_n / np.maximum(loads_n.sum(axis=1, keepdims=True), 1)).T

    def weakest_wheel_n(self, wheel_n: Array) -> Array:
        """For each actuator, the force at which one of its wheels reaches `wheel_n`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.to_wheels > 0, wheel_n[:, None] / self.to_wheels, np.inf).min(axis=0)


@lru_cache(maxsize=512)
def actuators_of(vehicle: Vehicle, unit: int) -> UnitActuators:
    return UnitActuators(vehicle, unit)
