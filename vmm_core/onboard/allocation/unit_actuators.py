"""One unit's motors, brakes and steering correction as a single vector of forces, and what each one does."""

from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import FORCES_PER_UNIT
from vmm_core.model.vehicle.actuators import BRAKE, Actuator
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.effectiveness import IS_YAW, LATERAL, YAW
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE
from vmm_core.support.tracing.vocabulary import Number

_AFTER_REGENERATION = 1e-3  # The weight of a retarder beside motors, so that it gets only what they cannot take.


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
    diesel: Any = False
    retarder_n: Any = 0.0
    retarder_w: Any = 0.0


class UnitActuators:
    """The unit's rows of the actuator table, with the two halves of an axle's one actuator joined.

    An actuator acts on one wheel, or equally on both of an axle. The steering correction is a side force, and comes
    last; a trailer's has no reach. What depends on the load is a method of the vehicle at that load.
    """

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        axles, own, table = vehicle.axles, vehicle.axles_of[unit], vehicle.actuators
        self._first_axle, self._grant_rad = own.start, vehicle.steering_grant_rad * (unit == 0)
        listed = [_joined(vehicle, row) for row in _on_wheels(vehicle, unit)]
        listed.append(_Joined(LATERAL, own.start, 0, 1, 0.0, np.inf, table.lag_s[table.steering], "command"))
        each = _Joined(*map(np.array, zip(*listed, strict=True)))

        self._kind, self.axle, self._left, self._right = each.kind, each.axle, each.left, each.right
        self._wheels = 1.0 + each.right - each.left
        self.rate_nps, self.lag_s, self.authority = each.rate_nps, each.lag_s, each.authority
        self.is_motor, self.is_steering = each.kind == MOTOR, each.kind == LATERAL
        self.is_brake = ~self.is_motor & ~self.is_steering
        self.motor_limit_n, self.brake_limit_n = self.is_motor * each.limit_n, self.is_brake * each.limit_n
        self.motor_limit_w, self.regenerative = np.where(self.is_motor, each.limit_w, 0), 1.0 * each.regenerative
        self.diesel, self.retarder_n, self.retarder_w = each.diesel, each.retarder_n, each.retarder_w
        only_retards = self.is_motor & (self.motor_limit_n == 0)
        self._weight = np.where(only_retards & self.regenerative.any(), _AFTER_REGENERATION, 1.0)
        self.wheel_radius_m = np.repeat(axles.wheel_radius_m[own], 2)
        wheel = np.arange(len(self.wheel_radius_m))[:, None]
        self.to_wheels = ((wheel == each.left) | (wheel == each.right)) * ~self.is_steering / self._wheels
        wheel_nm = self.wheel_radius_m[:, None] * self.to_wheels
        self.to_motor_nm, self.to_brake_nm = wheel_nm * self.is_motor, -wheel_nm * self.is_brake

        self._effect = (np.arange(FORCES_PER_UNIT)[:, None] == each.kind).astype(float)
        self._effect[YAW] = np.outer(axles.track_m[own] / 2, [-1, 1]).ravel() @ self.to_wheels
        self._effect[YAW, self.is_brake] *= not vehicle.file.brakes_together

    def __len__(self) -> int:
        return len(self._kind)

    def effect(self, vehicle: Vehicle) -> Number:
        """The five forces by the actuators: Andersson and Hansson (2022), B_1 and B_2 of sections A.2 and A.3."""
        return self._effect + vehicle.axles.x_m[self._first_axle] * np.outer(IS_YAW, self.is_steering)

    def load_n(self, vehicle: Vehicle) -> Number:
        """On each actuator's wheels."""
        return vehicle.axles.load_n[self.axle] * (self._wheels / 2)

    def by_load(self, vehicle: Vehicle, forces_n: Number) -> Number:
        """Each of a UnitRequest's longitudinal forces, shared over its actuators by their loads."""
        load_n = self.load_n(vehicle) * self._weight
        alike_n = (self._kind == self._kind[:, None]) @ load_n
        return forces_n[self._kind] * (load_n / np.maximum(alike_n, 1.0) * ~self.is_steering)

    def steer_n_per_rad(self, vehicle: Vehicle) -> Number:
        return vehicle.axle_cornering_per_rad[self._first_axle] * vehicle.axles.load_n[self._first_axle]

    def steer_limit_n(self, vehicle: Vehicle) -> Number:
        return self._grant_rad * self.steer_n_per_rad(vehicle) * self.is_steering

    def weakest_wheel_n(self, wheel_n: Number) -> Number:
        """For each actuator, the force at which one of its wheels reaches `wheel_n`."""
        return np.minimum(wheel_n[self._left], wheel_n[self._right]) * self._wheels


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
        limit_n=n_per_nm * (row.most if row.kind == BRAKE else row.motor_nm),
        rate_nps=n_per_nm * row.max_rate_per_s,
        lag_s=row.lag_s,
        authority=row.authority,
        limit_w=wheels * row.max_power_w,
        regenerative=row.regenerative,
        diesel=row.diesel,
        retarder_n=n_per_nm * row.retarder_nm,
        retarder_w=wheels * row.retarder_w,
    )
