"""A road: a centre line of arcs, with grade, bank and friction along it. It runs on straight beyond its end."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.support.tracing.vocabulary import Flag, Number, interval, repeat, take, where

_LONGEST_RUN_M = 1e6  # Further than the longest run can get.
_MOST_STEPS, _FOUND_M = 8, 1e-3  # The search for the nearest point ends after so many steps, or once it is this near.
_LEAST_SHRINKING = 0.3  # Near the centre of a bend, a step would otherwise overshoot by laps.


class Surface(NamedTuple):
    friction_left: Number  # Left of the centre line.
    friction_right: Number
    grade: Number = 0.0  # Rise over run, along the road.
    bank: Number = 0.0  # Rise over run, towards the left edge.


class Arc(NamedTuple):
    length_m: float
    curvature_per_m: float
    surface: Surface
    speed_mps: float = math.nan  # At which it is to be driven, if that is given.


class Road:
    """It starts at the origin, along x, unless `start` gives another x, y and heading.

    The centre line is the middle of lane 0, under the wire if there is one. Further lanes lie to its left. What takes
    a Number takes many distances at once, and may be traced.
    """

    lanes, lane_width_m = 1, 3.75
    wired_m: tuple[tuple[float, float], ...] = ()  # From and to, in order.
    is_route = False  # It gives speeds, or comes from a map.
    notes: tuple[str, ...] = ()  # Of what was repaired in its file.

    def __init__(self, arcs: Iterable[Arc], start: tuple[float, float, float] = (0.0, 0.0, 0.0)) -> None:
        arcs = list(arcs)
        with_beyond = [*arcs, arcs[-1]._replace(length_m=0.0, curvature_per_m=0.0)]
        starts_m, poses = [0.0], [start]
        for arc in arcs:
            starts_m.append(starts_m[-1] + arc.length_m)
            poses.append(_along(poses[-1], arc.curvature_per_m, arc.length_m))
        self.length_m, self._starts_m = starts_m[-1], np.array(starts_m)
        self._shapes = np.column_stack([starts_m, [arc.curvature_per_m for arc in with_beyond], poses])
        self._surfaces = np.array([arc.surface for arc in with_beyond], dtype=float)
        self._speeds_mps = np.array([arc.speed_mps for arc in with_beyond])

    def _shape_at(self, distance_m: Number) -> tuple[Number, Number, Number]:
        """How far into its arc this is, that arc's curvature, and the pose at its start.

        Before its start the road continues its first arc backwards, so a trailer can stand on it.
        """
        start_m, curvature_per_m, *pose = take(self._shapes, interval(self._starts_m, distance_m)).T
        return distance_m - start_m, curvature_per_m, pose

    def pose_at(self, distance_m: Number) -> tuple[Number, Number, Number]:
        within_m, curvature_per_m, pose = self._shape_at(distance_m)
        return _along(pose, curvature_per_m, within_m)

    def heading_at(self, distance_m: Number) -> Number:
        within_m, curvature_per_m, pose = self._shape_at(distance_m)
        return pose[2] + curvature_per_m * within_m

    def headings_at(self, distances_m: Array) -> Array:
        """As `heading_at`, in a single call of NumPy, for code that is not traced."""
        return np.interp(distances_m, *self._heading_table)

    @cached_property
    def _heading_table(self) -> tuple[Array, Array]:
        distances_m = np.append(-1000.0, self._starts_m)
        return distances_m, self.heading_at(distances_m)

    def height_at(self, distance_m: Number, left_m: Number = 0.0) -> Number:
        """Above the road's start. Distances are measured on the slope."""
        _, _, grade, bank = self._surfaces.T
        rises = np.column_stack([grade, bank]) / np.sqrt(1 + grade**2 + bank**2)[:, None]
        heights_m = np.append(0, np.cumsum(np.diff(self._starts_m) * rises[:-1, 0]))
        rows = np.column_stack([self._starts_m, heights_m, rises])
        start_m, height_m, along, across = take(rows, interval(self._starts_m, distance_m)).T
        return height_m + (distance_m - start_m) * along + left_m * across

    def has_wire(self, from_m: Number, to_m: Number) -> Flag:
        """All the way between these distances."""
        starts_m, stretches_m = self._wire_table
        start_m, end_m = take(stretches_m, interval(starts_m, from_m)).T
        return (start_m <= from_m) & (to_m <= end_m)

    @cached_property
    def _wire_table(self) -> tuple[Array, Array]:
        stretches_m = np.array(self.wired_m or [(math.inf, math.inf)])
        return stretches_m[:, 0].copy(), stretches_m

    @property
    def least_friction(self) -> float:
        return float(self._surfaces[:, :2].min())

    def curvature_at(self, distance_m: Number) -> Number:
        return self._shape_at(distance_m)[1]

    def mean_curvature_at(self, distance_m: Number, over_m: float) -> Number:
        return (self.heading_at(distance_m + over_m / 2) - self.heading_at(distance_m - over_m / 2)) / over_m

    def places_m(self, step_m: float, beyond_m: float = 0.0) -> Array:
        """Evenly spaced distances from the road's start to at least `beyond_m` past its end."""
        return np.arange(0, min(self.length_m, _LONGEST_RUN_M) + (beyond_m + step_m), step_m)

    def surface_at(self, distance_m: Number) -> Surface:
        return Surface(*take(self._surfaces, interval(self._starts_m, distance_m)).T)

    def speed_at(self, distance_m: Number) -> Number:
        """NaN where none is given."""
        return take(self._speeds_mps, interval(self._starts_m, distance_m))

    def locate(self, x_m: Number, y_m: Number, near_m: Number) -> tuple[Number, Number]:
        """The distance along the road of the nearest point about `near_m`, and how far left of it (x, y) is.

        The search is local, so a road may cross itself or lap.
        """

        def nearer(last: tuple[Number, Number, Number]) -> tuple[Number, Number, Number]:
            within_m, curvature_per_m, pose = self._shape_at(last[0])
            road_x_m, road_y_m, heading_rad = _along(pose, curvature_per_m, within_m)
            cos, sin = np.cos(heading_rad), np.sin(heading_rad)
            ahead_m = cos * (x_m - road_x_m) + sin * (y_m - road_y_m)
            left_m = cos * (y_m - road_y_m) - sin * (x_m - road_x_m)
            return last[0] + ahead_m / np.maximum(1 - curvature_per_m * left_m, _LEAST_SHRINKING), left_m, ahead_m

        return repeat(_MOST_STEPS, nearer, (near_m, near_m, near_m), lambda found: abs(found[2]).max() < _FOUND_M)[:2]

    def lines_m(self, half_width_m: float) -> list[float]:
        """How far left to draw the left edge, the right edge, then the markings. A single lane has this width."""
        if self.lanes == 1:
            return [half_width_m, -half_width_m, 0.0]
        right_m, *between_m, left_m = ((lane - 0.5) * self.lane_width_m for lane in range(self.lanes + 1))
        return [left_m, right_m, *between_m]

    def outline(self, left_m: float = 0.0, from_m: float = 0.0, to_m: float | None = None, points: int = 400) -> Array:
        """Rows of x and y along a line this far left of the centre, for drawing."""
        distances_m = np.linspace(from_m, self.length_m if to_m is None else to_m, points)
        x_m, y_m, heading_rad = self.pose_at(distances_m)
        return np.column_stack([x_m - left_m * np.sin(heading_rad), y_m + left_m * np.cos(heading_rad)])


def _along(pose: Number, curvature_per_m: Number, length_m: Number) -> tuple[Number, Number, Number]:
    x_m, y_m, heading_rad = pose
    half_rad = curvature_per_m * length_m / 2
    chord_m = length_m * where(half_rad != 0, np.sin(half_rad) / where(half_rad != 0, half_rad, 1.0), 1.0)
    course_rad = heading_rad + half_rad
    return x_m + chord_m * np.cos(course_rad), y_m + chord_m * np.sin(course_rad), course_rad + half_rad
