"""One unit's motors, brakes and steering correction as a single vector of forces, and what each one does."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.actuators import BRAKE, Actuator
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.effectiveness import FORCES_PER_UNIT, LATERAL, YAW
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE


class _Joined(NamedTuple):
    kind: Any  # Which force of a UnitRequest it serves.
    axle: Any
    left: Any  # Its wheels, counted within the unit. The two are the same if it acts on one.
    right: Any
    limit_n: Any
    rate_nps: Any
    lag_s: Any
    authority: Any
    limit_w: Any = 0.0
    regenerative: Any = False


class UnitActuators:
    """The unit's rows of the actuator table, with the two halves of an axle's one actuator joined.

    An actuator acts on one wheel, or equally on both of an axle. The steering correction is a side force.
    """

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        axles, own, table = vehicle.axles, vehicle.axles_of[unit], vehicle.actuators
        self.steer_n_per_rad = float(axles.cornering_per_rad[own.start] * axles.load_n[own.start])
        listed = [_joined(vehicle, row) for row in _on_wheels(vehicle, unit)]
        # Every unit has the steering as its last entry; a trailer's has no reach.
        steer_n = (unit == 0) * vehicle.steering_grant_rad * self.steer_n_per_rad
        listed.append(_Joined(LATERAL, own.start, 0, 1, steer_n, np.inf, table.lag_s[table.steering], "command"))
        each = _Joined(*map(np.array, zip(*listed, strict=True)))

        self.left, self.right, self.wheels = each.left, each.right, 1.0 + each.right - each.left
        self.rate_nps, self.lag_s, self.authority = each.rate_nps, each.lag_s, each.authority
        self.is_motor, self.is_brake = each.kind == MOTOR, np.isin(each.kind, (DRIVEN_BRAKE, UNDRIVEN_BRAKE))
        self.motor_limit_n, self.brake_limit_n = self.is_motor * each.limit_n, self.is_brake * each.limit_n
        self.steer_limit_n = (each.kind == LATERAL) * each.limit_n
        self.motor_limit_w, self.regenerative = np.where(self.is_motor, each.limit_w, 0), 1.0 * each.regenerative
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


def _on_wheels(vehicle: Vehicle, unit: int) -> list[Actuator]:
    """Axle by axle. Of an actuator for a whole axle, only the left half is listed."""
    table = vehicle.actuators
    rows = [table.rows[index] for index in np.flatnonzero(table.fitted & (table.unit == unit))]
    halves = [row for row in rows if row.force_n_per_nm and (row.per_wheel or row.wheel % 2 == 0)]
    return sorted(halves, key=lambda row: row.axle)


def _joined(vehicle: Vehicle, row: Actuator) -> _Joined:
    wheels = 1 if row.per_wheel else 2
    left = row.wheel - vehicle.wheels_of[vehicle.axles.unit[row.axle]].start
    brake = DRIVEN_BRAKE if vehicle.axles.driven[row.axle] else UNDRIVEN_BRAKE
    n_per_nm = wheels * abs(row.force_n_per_nm)
    return _Joined(
        kind=brake if row.kind == BRAKE else MOTOR,
        axle=row.axle,
        left=left,
        right=left + wheels - 1,
        limit_n=n_per_nm * row.most,
        rate_nps=n_per_nm * row.max_rate_per_s,
        lag_s=row.lag_s,
        authority=row.authority,
        limit_w=wheels * row.max_power_w,
        regenerative=row.regenerative,
    )


@lru_cache(maxsize=512)
def actuators_of(vehicle: Vehicle, unit: int) -> UnitActuators:
    return UnitActuators(vehicle, unit)
