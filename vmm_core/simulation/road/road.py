"""A road: a centre line of arcs, with grade, bank and friction along it. It runs on straight beyond its end."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import Array


class Surface(NamedTuple):
    friction_left: float  # Left of the centre line.
    friction_right: float
    grade: float = 0.0  # Rise over run, along the road.
    bank: float = 0.0  # Rise over run, towards the left edge.


class Arc(NamedTuple):
    length_m: float
    curvature_per_m: float
    surface: Surface


class Road:
    """It starts at the origin, along x, unless `start` gives another x, y and heading.

    The centre line is the middle of lane 0, under the wire if there is one. Further lanes lie to its left.
    """

    lanes, lane_width_m = 1, 3.75
    wired_m: tuple[tuple[float, float], ...] = ()  # From and to, in order.

    def __init__(self, arcs: Iterable[Arc], start: tuple[float, float, float] = (0.0, 0.0, 0.0)) -> None:
        arcs = list(arcs)
        self._arcs = [*arcs, Arc(0.0, 0.0, arcs[-1].surface)]
        self._starts_m, self._poses = [0.0], [start]
        for arc in arcs:
            self._starts_m.append(self._starts_m[-1] + arc.length_m)
            self._poses.append(_along(self._poses[-1], arc.curvature_per_m, arc.length_m))
        self.length_m = self._starts_m[-1]
        first = arcs[0].surface
        self.is_uniform = all(arc.surface == first for arc in arcs) and first == Surface(first[0], first[0])

    def _index(self, distance_m: float) -> int:
        """Before its start the road continues its first arc backwards, so a trailer can stand on it."""
        return max(bisect_right(self._starts_m, distance_m) - 1, 0)

    def pose_at(self, distance_m: float) -> tuple[float, float, float]:
        index = self._index(distance_m)
        return _along(self._poses[index], self._arcs[index].curvature_per_m, distance_m - self._starts_m[index])

    def heading_at(self, distance_m: float) -> float:
        index = self._index(distance_m)
        return self._poses[index][2] + self._arcs[index].curvature_per_m * (distance_m - self._starts_m[index])

    def headings_at(self, distances_m: Array) -> Array:
        return np.interp(distances_m, *self._heading_table)

    @cached_property
    def _heading_table(self) -> tuple[Array, Array]:
        distances_m = [-1000.0, *self._starts_m]
        return np.array(distances_m), np.array([self.heading_at(distance_m) for distance_m in distances_m])

    def height_at(self, distance_m: float, left_m: float = 0.0) -> float:
        """Above the road's start. Distances are measured on the slope."""

        def sine(slope: float, surface: Surface) -> float:
            return slope / math.hypot(1, surface.grade, surface.bank)

        index, here = self._index(distance_m), self.surface_at(distance_m)
        before_m = sum(arc.length_m * sine(arc.surface.grade, arc.surface) for arc in self._arcs[:index])
        return before_m + sine((distance_m - self._starts_m[index]) * here.grade + left_m * here.bank, here)

    def has_wire(self, from_m: float, to_m: float) -> bool:
        """All the way between these distances."""
        index = bisect_right(self.wired_m, (from_m, math.inf)) - 1
        return index >= 0 and to_m <= self.wired_m[index][1]

    def curvature_at(self, distance_m: float) -> float:
        return self._arcs[self._index(distance_m)].curvature_per_m

    def surface_at(self, distance_m: float) -> Surface:
        return self._arcs[self._index(distance_m)].surface

    def locate(self, x_m: float, y_m: float, near_m: float) -> tuple[float, float]:
        """The distance along the road of the nearest point about `near_m`, and how far left of it (x, y) is.

        The search is local, so a road may cross itself or lap.
        """
        for _ in range(8):
            road_x_m, road_y_m, heading_rad = self.pose_at(near_m)
            cos, sin = math.cos(heading_rad), math.sin(heading_rad)
            ahead_m = cos * (x_m - road_x_m) + sin * (y_m - road_y_m)
            left_m = cos * (y_m - road_y_m) - sin * (x_m - road_x_m)
            near_m += ahead_m / max(1 - self.curvature_at(near_m) * left_m, 0.3)
            if abs(ahead_m) < 1e-3:
                break
        return near_m, left_m

    def lines_m(self, half_width_m: float) -> list[float]:
        """How far left to draw the left edge, the right edge, then the markings. A single lane has this width."""
        if self.lanes == 1:
            return [half_width_m, -half_width_m, 0.0]
        right_m, *between_m, left_m = ((lane - 0.5) * self.lane_width_m for lane in range(self.lanes + 1))
        return [left_m, right_m, *between_m]

    def outline(self, left_m: float = 0.0, from_m: float = 0.0, to_m: float | None = None, points: int = 400) -> Array:
        """Rows of x and y along a line this far left of the centre, for drawing."""
        distances_m = np.linspace(from_m, self.length_m if to_m is None else to_m, points)
        x_m, y_m, heading_rad = np.array([self.pose_at(distance_m) for distance_m in distances_m]).T
        return np.column_stack([x_m - left_m * np.sin(heading_rad), y_m + left_m * np.cos(heading_rad)])


def _along(pose: tuple[float, float, float], curvature_per_m: float, length_m: float) -> tuple[float, float, float]:
    x_m, y_m, heading_rad = pose
    half_rad = curvature_per_m * length_m / 2
    chord_m = length_m * (math.sin(half_rad) / half_rad if half_rad else 1.0)
    course_rad = heading_rad + half_rad
    return x_m + chord_m * math.cos(course_rad), y_m + chord_m * math.sin(course_rad), course_rad + half_rad
