"""Steer the first axle along a path.

Andersson and Hansson (2022), section 2.4.2, use a PID on the lateral error alone. Here the wheels point along the path,
plus the slip angle that its curvature needs; yaw damping and a PI on the error trim that. One tuning then drives any
truck at any speed.
"""

import math
from typing import Protocol

from vmm_core.control.block import clamp
from vmm_core.signals import TICK_S, VehicleState
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_SMOOTHING_S = 0.8  # The path is averaged over this much driving, behind and ahead.
_DAMPING_S_PER_MPS = 0.025
_INTEGRAL_PER_S = 0.15
_MOST_TRIM_RAD = 0.05


class Path(Protocol):
    def locate(self, x_m: float, y_m: float, near_m: float) -> tuple[float, float]:
        """The distance along the path of the nearest point about `near_m`, and how far left of it (x, y) is."""

    def heading_at(self, distance_m: float) -> float: ...


class PathFollower:
    def __init__(self, vehicle: Vehicle, path: Path, gain_per_s: float) -> None:
        self._path, self._gain_per_s = path, gain_per_s
        self._front_x_m = float(vehicle.axles.x_m[0])
        self._cornering_per_rad = float(vehicle.axles.cornering_per_rad[0])
        self._lag_s = vehicle.file.steering.lag_s + TICK_S
        self._distance_m = self._offset_m = self._trim_rad = 0.0

    def track(self, state: VehicleState) -> None:
        """Keep the place on the path; call at every tick, also while someone else steers."""
        heading_rad = float(state.heading_rad[0])
        x_m = state.x_m[0] + self._front_x_m * math.cos(heading_rad)
        y_m = state.y_m[0] + self._front_x_m * math.sin(heading_rad)
        self._distance_m, self._offset_m = self._path.locate(float(x_m), float(y_m), self._distance_m)

    def steer_rad(self, state: VehicleState) -> float:
        speed_mps, yaw_rate_radps = max(state.speed_mps, 1.0), float(state.yaw_rate_radps[0])
        here_m, reach_m = self._distance_m + self._lag_s * state.speed_mps, _SMOOTHING_S * speed_mps
        behind_rad, here_rad, ahead_rad = (self._path.heading_at(here_m + side * reach_m) for side in (-1, 0, 1))
        path_radps = (ahead_rad - behind_rad) / (2 * _SMOOTHING_S)
        heading_rad = state.heading_rad[0] + self._lag_s * yaw_rate_radps
        along_rad = math.remainder((behind_rad + 2 * here_rad + ahead_rad) / 4 - heading_rad, math.tau)
        # A driver knows how the truck steers on a dry road, and finds out the rest from the error.
        slip_rad = speed_mps * path_radps / (GRAVITY_MPS2 * self._cornering_per_rad)
        damping_rad = _DAMPING_S_PER_MPS * speed_mps * (path_radps - yaw_rate_radps)
        approach_rad = math.atan(-self._gain_per_s * self._offset_m / speed_mps)
        self._trim_rad += TICK_S * _INTEGRAL_PER_S * approach_rad
        self._trim_rad = clamp(self._trim_rad, -_MOST_TRIM_RAD, _MOST_TRIM_RAD)
        return along_rad + slip_rad + damping_rad + approach_rad + self._trim_rad
