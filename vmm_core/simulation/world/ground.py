"""The road under the simulated combination: its place on it, each wheel's friction, and each unit's slope."""

from types import SimpleNamespace

import numpy as np

from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.road.road import Road
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, finite_or, where


class Ground:
    """`now` holds each axle's `distance_m` and `offset_m`, and the `grade` and the `bank` under the first unit."""

    def __init__(self, road: Road, vehicle: Vehicle) -> None:
        self._road, self._vehicle, unknown = road, vehicle, np.full(vehicle.axle_count, np.nan)
        self.now = Memory(distance_m=unknown, offset_m=unknown, grade=0, bank=0)

    def under(self, y: SimpleNamespace) -> dict[str, Number]:
        """From the model's outputs, the friction and the gravity among its inputs."""
        road, now, of_unit = self._road, self.now, self._vehicle.axle_of_unit
        behind_m = np.hypot(y.axle_x_m - y.axle_x_m[0], y.axle_y_m - y.axle_y_m[0])
        now.distance_m, now.offset_m = distance_m, left_m = road.locate(
            y.axle_x_m, y.axle_y_m, finite_or(now.distance_m, -behind_m)
        )
        surface = road.surface_at(distance_m)
        wheel_left_m = left_m[:, None] + np.outer(self._vehicle.axles.track_m, [0.5, -0.5])
        friction = where(wheel_left_m > 0, surface.friction_left[:, None], surface.friction_right[:, None])

        middle_m = of_unit @ distance_m / of_unit.sum(axis=1)
        slopes, angle_rad = road.surface_at(middle_m), y.heading_rad - road.heading_at(middle_m)
        cos, sin = np.cos(angle_rad), np.sin(angle_rad)
        grade, bank = cos * slopes.grade + sin * slopes.bank, cos * slopes.bank - sin * slopes.grade
        now.grade, now.bank = grade[0], bank[0]
        downhill_mps2 = -GRAVITY_MPS2 / np.sqrt(1 + slopes.grade**2 + slopes.bank**2)
        return {
            "friction": friction.ravel(),
            "gravity_x_mps2": downhill_mps2 * grade,
            "gravity_y_mps2": downhill_mps2 * bank,
        }
