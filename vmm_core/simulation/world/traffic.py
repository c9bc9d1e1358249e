"""Where the other vehicles are at any time, the gap to them, and whether the truck touches one."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from vmm_core.model.signals import TICK_S, Traffic, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.world.traffic_description import OtherVehicle

Rectangle = tuple[float, float, float, float, float]  # x and y of its middle, heading, length and width.

_SWING_M = 5.0  # Vehicles that are further than this from the truck, along the road, are not tested for a collision.
_LEAST_HEADING_MPS = 5.0  # A slower vehicle that changes lane is turned as at this speed, and so never sideways.


class Course:
    """One vehicle's motion: stretches of even acceleration along the road, and half cosines across it."""

    def __init__(self, other: OtherVehicle, road: Road, truck_front_m: float) -> None:
        self._other, self._road = other, road
        sense, offset_m = -1 if other.oncoming else 1, other.lane * road.lane_width_m
        self._along = [(0.0, truck_front_m + other.ahead_m + other.length_m / 2, sense * other.speed_kmh / 3.6, 0.0)]
        self._across = [(0.0, offset_m, offset_m, 1.0)]
        for event in sorted(other.events, key=lambda event: event.at_s):
            if event.speed_kmh is not None:
                self._change_speed(event.at_s, sense * event.speed_kmh / 3.6, abs(event.acceleration_mps2))
            if event.lane is not None:
                from_m = self._sideways(event.at_s)[0]
                self._across.append((event.at_s, from_m, event.lane * road.lane_width_m, event.over_s))

    def at(self, now_s: float) -> tuple[float, ...]:
        """Its values of a Traffic signal, from distance_m on."""
        return tuple(_placed([self], self._road, now_s)[0])

    def on_the_road(self, now_s: float) -> tuple[float, ...]:
        """As `at`, but x and y are zero, and the heading is relative to the road."""
        other = self._other
        distance_m, speed_mps, acceleration_mps2 = self._forward(now_s)
        offset_m, sideways_mps = self._sideways(now_s)
        turned_rad = math.atan2(sideways_mps, max(abs(speed_mps), _LEAST_HEADING_MPS))
        pose = 0.0, 0.0, math.pi - turned_rad if other.oncoming else turned_rad
        return distance_m, offset_m, speed_mps, sideways_mps, acceleration_mps2, *pose, other.length_m, other.width_m

    def _change_speed(self, at_s: float, to_mps: float, rate_mps2: float) -> None:
        distance_m, from_mps, _ = self._forward(at_s)
        lasts_s = abs(to_mps - from_mps) / rate_mps2
        self._along[bisect_right(self._along, (at_s, math.inf)) :] = [
            (at_s, distance_m, from_mps, math.copysign(rate_mps2, to_mps - from_mps)),
            (at_s + max(lasts_s, 1e-9), distance_m + lasts_s * (from_mps + to_mps) / 2, to_mps, 0.0),
        ]

    def _forward(self, now_s: float) -> tuple[float, float, float]:
        start_s, distance_m, speed_mps, rate_mps2 = self._along[bisect_right(self._along, (now_s, math.inf)) - 1]
        since_s = now_s - start_s
        return distance_m + since_s * (speed_mps + rate_mps2 * since_s / 2), speed_mps + rate_mps2 * since_s, rate_mps2

    def _sideways(self, now_s: float) -> tuple[float, float]:
        start_s, from_m, to_m, lasts_s = self._across[bisect_right(self._across, (now_s, math.inf)) - 1]
        if now_s >= start_s + lasts_s:
            return to_m, 0.0
        angle_rad, half_m = math.pi * (now_s - start_s) / lasts_s, (to_m - from_m) / 2
        return from_m + half_m * (1 - math.cos(angle_rad)), half_m * math.pi / lasts_s * math.sin(angle_rad)


def _placed(courses: Sequence[Course], road: Road, now_s: float) -> list[list[float]]:
    values = np.array([course.on_the_road(now_s) for course in courses]).T
    (x_m, y_m, road_rad), offset_m = road.pose_at(values[0]), values[1]
    values[5:8] += x_m - offset_m * np.sin(road_rad), y_m + offset_m * np.cos(road_rad), road_rad
    return list(values.T.tolist())


class OtherVehicles:
    """Places of the truck are those of its first axle, which starts at the road's start."""

    def __init__(self, others: Sequence[OtherVehicle], road: Road, truck: Vehicle) -> None:
        self._road, units = road, truck.units
        self._overhang_m, self._length_m = float(units.front_x_m[0] - truck.axles.x_m[0]), truck.length_m
        self.courses = [Course(other, road, self._overhang_m) for other in others]
        bodies = (units.front_x_m + units.rear_x_m) / 2, units.front_x_m - units.rear_x_m, units.width_m
        self._bodies = np.column_stack(bodies).tolist()

    def step(self, state: VehicleState, distance_m: float, offset_m: float) -> tuple[Traffic, bool]:
        """The signal, and whether the truck has collided."""
        rows = _placed(self.courses, self._road, state.tick * TICK_S)
        front_m, gap_m, collided = distance_m + self._overhang_m, math.inf, False
        for row in rows:
            ahead_m, length_m, width_m = row[0] - front_m, row[-2], row[-1]
            if ahead_m > 0 and 2 * abs(row[1] - offset_m) < width_m + self._bodies[0][2]:
                gap_m = min(gap_m, ahead_m - length_m / 2)
            if -self._length_m - length_m - _SWING_M < ahead_m < length_m + _SWING_M:
                collided |= any(overlap(body, row[-5:]) for body in self._rectangles(state))  # type: ignore[arg-type]
        return Traffic(state.tick, gap_m if gap_m < math.inf else math.nan, *np.array(rows).T.copy()), collided

    def _rectangles(self, state: VehicleState) -> list[Rectangle]:
        poses = zip(state.x_m.tolist(), state.y_m.tolist(), state.heading_rad.tolist(), strict=True)
        return [
            (x_m + middle_m * math.cos(heading_rad), y_m + middle_m * math.sin(heading_rad), heading_rad, length, width)
            for (x_m, y_m, heading_rad), (middle_m, length, width) in zip(poses, self._bodies, strict=True)
        ]


def overlap(one: Rectangle, other: Rectangle) -> bool:
    """Two rectangles are apart if, and only if, the direction of one of their sides separates them."""
    cos, sin = abs(math.cos(one[2] - other[2])), abs(math.sin(one[2] - other[2]))
    apart_x_m, apart_y_m = other[0] - one[0], other[1] - one[1]
    for (*_, heading_rad, length_m, width_m), (*_, its_length_m, its_width_m) in ((one, other), (other, one)):
        along_m = apart_x_m * math.cos(heading_rad) + apart_y_m * math.sin(heading_rad)
        across_m = apart_y_m * math.cos(heading_rad) - apart_x_m * math.sin(heading_rad)
        if 2 * abs(across_m) > width_m + sin * its_length_m + cos * its_width_m:
            return False
        if 2 * abs(along_m) > length_m + cos * its_length_m + sin * its_width_m:
            return False
    return True
