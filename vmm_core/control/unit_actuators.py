"""One unit's motors, brakes and steering correction as a single vector of forces, and what each one does."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vmm_core.control.effectiveness import FORCES_PER_UNIT, LATERAL, YAW
from vmm_core.control.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE
from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import Actuators, Vehicle


class _Actuator(NamedTuple):
    kind: Any
    axle: Any
    left: Any  # Its wheels, counted within the unit. The two are the same if it acts on one.
    right: Any
    limit_n: Any
    rate_nps: Any
    lag_s: Any
    authority: Any


class UnitActuators:
    """An actuator acts on one wheel, or equally on both of an axle. The steering correction is a side force."""

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        axles, own, steering = vehicle.axles, vehicle.axles_of[unit], vehicle.file.steering
        self.steer_n_per_rad = float(axles.cornering_per_rad[own.start] * axles.load_n[own.start])
        listed = []
        for axle in range(own.start, own.stop):
            listed += _on_axle(vehicle, axles.motor, axle, MOTOR)
            listed += _on_axle(vehicle, axles.brake, axle, DRIVEN_BRAKE if axles.driven[axle] else UNDRIVEN_BRAKE)
        # Every unit has the steering as its last entry; a trailer's has no reach.
        steers = unit == 0 and steering.authority == "command"
        steer_n = steers * math.radians(steering.max_correction_deg) * self.steer_n_per_rad
        listed.append(_Actuator(LATERAL, own.start, 0, 1, steer_n, np.inf, steering.lag_s, "command"))
        each = _Actuator(*map(np.array, zip(*listed, strict=True)))

        self.left, self.right, self.wheels = each.left, each.right, 1.0 + each.right - each.left
        self.rate_nps, self.lag_s, self.authority = each.rate_nps, each.lag_s, each.authority
        self.is_motor, self.is_brake = each.kind == MOTOR, np.isin(each.kind, (DRIVEN_BRAKE, UNDRIVEN_BRAKE))
        self.motor_limit_n, self.brake_limit_n = self.is_motor * each.limit_n, self.is_brake * each.limit_n
        self.steer_limit_n = (each.kind == LATERAL) * each.limit_n
        self.motor_limit_w = self.is_motor * axles.motor.max_power_w[each.axle] * self.wheels / 2
        self.regenerative = self.is_motor * axles.motor.regenerative[each.axle]
        self.load_n = axles.load_n[each.axle] * self.wheels / 2
        self.wheel_radius_m = np.repeat(axles.wheel_radius_m[own], 2)
        wheel = np.arange(len(self.wheel_radius_m))[:, None]
        self.to_wheels = ((wheel == each.left) | (wheel == each.right)) * (each.kind != LATERAL) / self.wheels
        wheel_nm = self.wheel_radius_m[:, None] * self.to_wheels
        self.to_motor_nm, self.to_brake_nm = wheel_nm * self.is_motor, -wheel_nm * self.is_brake

        # Andersson and Hansson (2022), B_1 and B_2 of sections A.2 and A.3, about the driver's steering.
        self.effect = (np.arange(FORCES_PER_UNIT)[:, None] == each.kind).astype(float)
        self.effect[YAW] = np.outer(axles.track_m[own] / 2, [-1, 1]).ravel() @ self.to_wheels
        self.effect[YAW, self.is_brake] *= not vehicle.file.brakes_together
        self.effect[YAW, -1] = axles.x_m[own.start]
        loads_n = self.effect[:LATERAL] * self.load_n
        self.by_load = (loads_n / np.maximum(loads_n.sum(axis=1, keepdims=True), 1)).T
        # Equations 4.17 to 4.20. Each actuator counts with whichever of its bounds serves, as a moment has either sign.
        rising, falling = np.maximum(self.effect, 0), np.minimum(self.effect, 0)
        self.bounds_to_capabilities = np.block([[rising, falling], [falling, rising]])

    def weakest_wheel_n(self, wheel_n: Array) -> Array:
        """For each actuator, the force at which one of its wheels reaches `wheel_n`."""
        return np.minimum(wheel_n[self.left], wheel_n[self.right]) * self.wheels


def _on_axle(vehicle: Vehicle, actuators: Actuators, axle: int, kind: int) -> list[_Actuator]:
    if not actuators.max_torque_nm[axle]:
        return []
    left = 2 * (axle - vehicle.axles_of[vehicle.axles.unit[axle]].start)
    sides = [(left, left), (left + 1, left + 1)] if actuators.per_wheel[axle] else [(left, left + 1)]
    n_per_nm = 1 / vehicle.axles.wheel_radius_m[axle] / len(sides)
    limit_n, rate_nps = n_per_nm * actuators.max_torque_nm[axle], n_per_nm * actuators.max_rate_nmps[axle]
    lag_s, authority = actuators.lag_s[axle], actuators.authority[axle]
    return [_Actuator(kind, axle, *wheels, limit_n, rate_nps, lag_s, authority) for wheels in sides]


@lru_cache(maxsize=512)
def actuators_of(vehicle: Vehicle, unit: int) -> UnitActuators:
    return UnitActuators(vehicle, unit)
