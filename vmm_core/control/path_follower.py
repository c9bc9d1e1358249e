"""Steer the first axle along a path.

Andersson and Hansson (2022), section 2.4.2, use a PID on the lateral error alone. Here the path's curvature is fed
forward and the gains follow speed and wheelbase, so that one tuning drives any truck at any speed.
"""

import math
from typing import Protocol

from vmm_core.control.block import clamp
from vmm_core.signals import TICK_S, VehicleState
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_PREVIEW_S = 0.6
_DAMPING = 0.9


class Path(Protocol):
    def locate(self, x_m: float, y_m: float, near_m: float) -> tuple[float, float]:
        """The distance along the path of the nearest point about `near_m`, and how far left of it (x, y) is."""

    def heading_at(self, distance_m: float) -> float: ...


class PathFollower:
    def __init__(self, vehicle: Vehicle, path: Path, bandwidth_radps: float) -> None:
        self._path, self._bandwidth_radps = path, bandwidth_radps
        self._wheelbase_m = float(vehicle.wheelbase_m[0])
        self._front_x_m = float(vehicle.axles.x_m[0])
        self._front_cornering = float(vehicle.axles.cornering_per_rad[0])
        self._rear_cornering = float(vehicle.rear_weights[0] @ vehicle.axles.cornering_per_rad)
        self._distance_m = self._offset_m = self._trim_rad = 0.0

    def track(self, state: VehicleState) -> None:
        """Keep the place on the path; call at every tick, also while someone else steers."""
        heading_rad = float(state.heading_rad[0])
        x_m = state.x_m[0] + self._front_x_m * math.cos(heading_rad)
        y_m = state.y_m[0] + self._front_x_m * math.sin(heading_rad)
        self._distance_m, self._offset_m = self._path.locate(float(x_m), float(y_m), self._distance_m)

    def steer_rad(self, state: VehicleState) -> float:
        path, here_m, wheelbase_m = self._path, self._distance_m, self._wheelbase_m
        speed_mps = max(state.speed_mps, 0.5)
        # The body points where the path did half a wheelbase ago, and turns as the path does over that length.
        preview_m = _PREVIEW_S * speed_mps
        curvature = (path.heading_at(here_m + preview_m) - path.heading_at(here_m - wheelbase_m / 2)) / (
            preview_m + wheelbase_m / 2
        )
        lateral_g = speed_mps**2 * curvature / GRAVITY_MPS2
        slip = state.friction * math.atanh(clamp(lateral_g / state.friction, -0.85, 0.85))
        wanted_heading_rad = path.heading_at(here_m - wheelbase_m / 2) + slip / self._rear_cornering
        forward_rad = math.asin(clamp(wheelbase_m * curvature, -0.9, 0.9)) + slip * (
            1 / self._front_cornering - 1 / self._rear_cornering
        )

        radps = min(self._bandwidth_radps, 0.6 * speed_mps / wheelbase_m)
        rad_per_radps = wheelbase_m / speed_mps
        heading_error_rad = math.remainder(wanted_heading_rad - state.heading_rad[0], math.tau)
        approach_rad = math.atan(-radps * self._offset_m / (2 * _DAMPING * speed_mps))
        yaw_error_radps = speed_mps * curvature - float(state.yaw_rate_radps[0])
        feedback_rad = rad_per_radps * (
            2 * _DAMPING * radps * (heading_error_rad + approach_rad) + min(speed_mps / 25, 1) * yaw_error_radps
        )
        trim_radps = 0.4 * radps**2 * rad_per_radps * approach_rad
        self._trim_rad = clamp(self._trim_rad + TICK_S * trim_radps, -0.05, 0.05)
        return forward_rad + feedback_rad + self._trim_rad
