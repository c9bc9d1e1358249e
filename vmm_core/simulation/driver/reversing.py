"""Reverse along a road, in the tracks that the combination would leave if it drove forward along it.

Backwards those tracks are unstable, as a broom balanced on a hand is. The driver holds them by a linear-quadratic
regulator of the kinematic chain, over distance rather than time, so one tuning serves any combination at walking pace.
"""

from itertools import pairwise

import numpy as np

from vmm_core.model.signals import Array, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.road.road import Road
from vmm_core.support.tracing.vocabulary import Number, take, wrapped

_STEP_M = 0.25
_LEAD_IN_M = 100.0  # Before the road's start, for the longest chain to settle into its turn.
_TOLERATED_OFFSET_M, _TOLERATED_RAD = 1.0, 0.1  # This offset costs as much as this error of any angle.


class Reversing:
    """An angle is the road's heading less the first unit's, and after that each articulation."""

    def __init__(self, vehicle: Vehicle, road: Road, is_needed: bool) -> None:
        rear_x_m, self._road = vehicle.rear_weights @ vehicle.axles.x_m, road
        self._wheelbase_m, self._hitch_m = vehicle.wheelbase_m, vehicle.units.rear_coupling_x_m - rear_x_m
        self._unsteered = np.append(1, 1 - (vehicle.rear_weights @ vehicle.axles.steer_ratio)[1:])
        units = vehicle.unit_count
        self._tracks_rad = self._forward_tracks_rad() if is_needed else np.zeros((1, units))
        self._gains = self._regulator() if is_needed else np.zeros(units + 1)

    def steer_rad(self, state: VehicleState, distance_m: Number, offset_m: Number) -> Number:
        """At the first axle's place on the road."""
        wanted_rad = take(self._tracks_rad, np.rint((distance_m + _LEAD_IN_M) / _STEP_M))
        to_road_rad = wrapped(self._road.heading_at(distance_m) - state.heading_rad[0])
        errors = np.hstack([offset_m, np.hstack([to_road_rad, state.articulation_rad]) - wanted_rad])
        return wanted_rad[0] - self._gains @ errors

    def _turning_per_m(self, angles_rad: Array) -> Array:
        """Each unit's change of heading per metre that the first axle rolls, if that is steered by the first angle."""
        along, across, turning = 1.0, 0.0, []
        for angle_rad, wheelbase_m, hitch_m in zip(
            angles_rad * self._unsteered, self._wheelbase_m, self._hitch_m, strict=True
        ):
            cos, sin = np.cos(angle_rad), np.sin(angle_rad)
            turning.append((sin * along + cos * across) / wheelbase_m)
            along, across = cos * along - sin * across, turning[-1] * hitch_m
        return np.array(turning)

    def _forward_tracks_rad(self) -> Array:
        headings_rad = self._road.heading_at(np.arange(-_LEAD_IN_M, self._road.length_m + 2 * _STEP_M, _STEP_M))
        tracks = [np.zeros(len(self._wheelbase_m))]
        for before_rad, after_rad in pairwise(headings_rad):
            turned_rad = np.append(after_rad - before_rad, _STEP_M * self._turning_per_m(tracks[-1]))
            tracks.append(tracks[-1] - np.diff(turned_rad))
        return np.array(tracks)

    def _regulator(self) -> Array:
        """Gains on the offset and on the angles' errors, for the straight chain."""
        from scipy.linalg import solve_continuous_are

        units, small_rad = len(self._wheelbase_m), 1e-6
        turning = np.column_stack([self._turning_per_m(each) for each in small_rad * np.eye(units)]) / small_rad
        # The angles' change per metre forward: by the steering, then by each articulation.
        angles = -np.diff(turning, axis=0, prepend=0)
        system = np.zeros((units + 1, units + 1))
        system[0, 1], system[1:, 2:] = -1, angles[:, 1:]
        steering = np.append(1, angles[:, 0])[:, None]
        costs = np.diag([(_TOLERATED_RAD / _TOLERATED_OFFSET_M) ** 2, *[1.0] * units])
        return (-steering.T @ solve_continuous_are(-system, -steering, costs, np.eye(1)))[0]
