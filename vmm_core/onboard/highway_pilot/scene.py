"""The truck and the vehicles about it, as the pilot's rules see them: boxes along and across the road."""

import math
from typing import NamedTuple

from vmm_core.model.signals import Traffic, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.highway_pilot.lane import Highway

_CHANGING_MPS = 1e-4  # The traffic signal has no noise.
_CLEARANCE_M = 0.3  # Sideways. A vehicle that is nearer than this is in the way.
_LANE_CORE = 0.35  # Of a lane's width, either side of its middle. A vehicle that reaches into that is in the lane.


class Box(NamedTuple):
    rear_m: float  # The end nearer to the road's start.
    front_m: float
    right_m: float
    left_m: float
    speed_mps: float  # Negative if it is oncoming.
    acceleration_mps2: float = 0.0
    number: int = -1  # Its place in the traffic signal.

    def reaches_into(self, right_m: float, left_m: float) -> bool:
        return self.right_m < left_m + _CLEARANCE_M and self.left_m > right_m - _CLEARANCE_M

    @property
    def is_oncoming(self) -> bool:
        return self.speed_mps < 0


class Place:
    """Where the truck is on the road: its first unit's centre of gravity, its first axle, and its box."""

    def __init__(self, vehicle: Vehicle, road: Highway) -> None:
        self._vehicle, self._road = vehicle, road
        self.centre_m = self.centre_offset_m = self.axle_m = self.axle_offset_m = 0.0
        self.truck = Box(0.0, 0.0, 0.0, 0.0, 0.0)

    def find(self, state: VehicleState) -> bool:
        """False if the state does not tell."""
        x_m, y_m, heading_rad = float(state.x_m[0]), float(state.y_m[0]), float(state.heading_rad[0])
        if not math.isfinite(x_m + y_m + heading_rad + state.speed_mps + state.mass_kg + state.friction + state.grade):
            return False
        units, axle_x_m = self._vehicle.units, float(self._vehicle.axles.x_m[0])
        self.centre_m, self.centre_offset_m = self._road.locate(x_m, y_m, self.centre_m)
        axle = x_m + axle_x_m * math.cos(heading_rad), y_m + axle_x_m * math.sin(heading_rad)
        self.axle_m, self.axle_offset_m = self._road.locate(*axle, self.centre_m + axle_x_m)
        front_m, half_m = self.centre_m + float(units.front_x_m[0]), float(units.width_m.max()) / 2
        sides_m = self.axle_offset_m - half_m, self.axle_offset_m + half_m
        self.truck = Box(front_m - self._vehicle.length_m, front_m, *sides_m, state.speed_mps)
        return True


def other_vehicles(traffic: Traffic | None, lane_width_m: float) -> list[Box]:
    """One that moves sideways is taken to fill the lane that it is heading for as well."""
    if traffic is None:
        return []
    columns = (traffic.distance_m, traffic.offset_m, traffic.length_m, traffic.width_m, traffic.sideways_mps)
    motions = zip(traffic.speed_mps.tolist(), traffic.acceleration_mps2.tolist(), strict=True)
    boxes = []
    for number, (distance_m, offset_m, length_m, width_m, sideways_mps) in enumerate(
        zip(*(column.tolist() for column in columns), strict=True)
    ):
        right_m = left_m = offset_m
        if sideways_mps > _CHANGING_MPS:
            left_m = lane_width_m * math.ceil(offset_m / lane_width_m)
        elif sideways_mps < -_CHANGING_MPS:
            right_m = lane_width_m * math.floor(offset_m / lane_width_m)
        ends_m = distance_m - length_m / 2, distance_m + length_m / 2
        boxes.append(Box(*ends_m, right_m - width_m / 2, left_m + width_m / 2, *next(motions), number))
    return boxes


def in_lane(others: list[Box], lane: int, lane_width_m: float) -> list[Box]:
    right_m, left_m = (lane - _LANE_CORE) * lane_width_m, (lane + _LANE_CORE) * lane_width_m
    return [box for box in others if box.reaches_into(right_m, left_m)]
