"""The road under the simulated combination: its place on it, each wheel's friction, and each unit's slope."""

import math
from types import SimpleNamespace

from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.road.road import Road


class Ground:
    def __init__(self, road: Road, vehicle: Vehicle) -> None:
        self._road, self._vehicle = road, vehicle
        self._axle_distances_m: list[float] = []
        self.distance_m = self.offset_m = 0.0  # Of the first axle.
        self.grade = self.bank = 0.0  # Along and across the first unit.

    def update(self, y: SimpleNamespace, u: SimpleNamespace) -> None:
        """From the model's outputs `y`, set the friction and gravity among its inputs `u`."""
        road, axles = self._road, self._vehicle.axles
        x_m, y_m = y.axle_x_m.tolist(), y.axle_y_m.tolist()
        self.distance_m, self.offset_m = road.locate(x_m[0], y_m[0], self.distance_m)
        if road.is_uniform:
            u.friction[:] = road.surface_at(0).friction_left
            return

        near_m = self._axle_distances_m or [-math.hypot(x - x_m[0], y - y_m[0]) for x, y in zip(x_m, y_m, strict=True)]
        places = [road.locate(*place) for place in zip(x_m, y_m, near_m, strict=True)]
        self._axle_distances_m = [distance_m for distance_m, _ in places]
        for axle, (distance_m, left_m) in enumerate(places):
            surface, half_track_m = road.surface_at(distance_m), axles.track_m[axle] / 2
            for wheel, wheel_left_m in ((2 * axle, left_m + half_track_m), (2 * axle + 1, left_m - half_track_m)):
                u.friction[wheel] = surface.friction_left if wheel_left_m > 0 else surface.friction_right

        for unit, own in reversed(list(enumerate(self._vehicle.axles_of))):
            distance_m = sum(self._axle_distances_m[own]) / (own.stop - own.start)
            surface = road.surface_at(distance_m)
            angle_rad = y.heading_rad[unit] - road.heading_at(distance_m)
            cos, sin = math.cos(angle_rad), math.sin(angle_rad)
            self.grade = cos * surface.grade + sin * surface.bank
            self.bank = cos * surface.bank - sin * surface.grade
            downhill_mps2 = -GRAVITY_MPS2 / math.sqrt(1 + surface.grade**2 + surface.bank**2)
            u.gravity_x_mps2[unit] = downhill_mps2 * self.grade
            u.gravity_y_mps2[unit] = downhill_mps2 * self.bank
