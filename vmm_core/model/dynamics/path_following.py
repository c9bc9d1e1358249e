"""Steer the first axle along a path. There are three laws, since two are fixed by what they reproduce.

- `PathFollower` drives the scenarios and the highway pilot's fallback. It may be traced, and steps once a tick.
- `ideal_steering` is the driver of the standards' manoeuvres, on CasADi's symbols.
- `pid_steering` is the driver of Andersson and Hansson (2022), likewise.

An offset is the first axle's distance to the left of the path.
"""

from typing import Any, NamedTuple, Protocol

import casadi as ca
import numpy as np

from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.signals import TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, wrapped

_LEAST_SPEED_MPS = 1.0  # Keeps the angle of approach finite at rest.

SMOOTHING_S = 0.8
"""An ordinary driver averages the path over this much driving, behind and ahead."""
_DAMPING_S_PER_MPS = 0.025
_INTEGRAL_PER_S = 0.15
_MOST_TRIM_RAD = 0.05

_IDEAL_SHARE_PER_STEP = 0.2  # Of the course error. It is seen one step late, so 0.25 would be critically damped.
_IDEAL_MOST_APPROACH_RAD = 0.02  # About a degree, so that a return to the path is no manoeuvre of its own.
_IDEAL_MOST_SLIP_RAD = 0.3  # Past the peak of a tyre's side force, where more steering gives no more.

_PID_STEERING_GAINS = (1.0, 1e-3, 0.1)  # Equation 2.6, whose integral gain of 1e3 is unstable at every speed.


class Path(Protocol):
    def locate(self, x_m: float, y_m: float, near_m: float) -> tuple[float, float]:
        """The distance along the path of the nearest point about `near_m`, and how far left of it (x, y) is."""

    def heading_at(self, distance_m: float) -> float: ...


class PathFollower:
    """The wheels point along the path, plus the slip angle that its curvature needs.

    Yaw damping and a PI on the offset trim that. So one tuning serves all trucks.
    """

    def __init__(self, vehicle: Vehicle, path: Path, gain_per_s: float, smoothing_s: float = SMOOTHING_S) -> None:
        self._path, self._gain_per_s, self._smoothing_s = path, gain_per_s, smoothing_s
        self._front_x_m = float(vehicle.axles.x_m[0])
        self._cornering_per_rad = float(vehicle.axle_cornering_per_rad[0])
        self._lag_s = vehicle.file.steering.lag_s + TICK_S
        self._memory = Memory(distance_m=0, offset_m=0, trim_rad=0)

    def track(self, state: VehicleState) -> None:
        """Keep the place on the path; call at every tick, also while someone else steers."""
        memory, heading_rad = self._memory, state.heading_rad[0]
        x_m = state.x_m[0] + self._front_x_m * np.cos(heading_rad)
        y_m = state.y_m[0] + self._front_x_m * np.sin(heading_rad)
        memory.distance_m, memory.offset_m = self._path.locate(x_m, y_m, memory.distance_m)

    @property
    def place_m(self) -> tuple[Number, Number]:
        """Of the first axle: along the path, and left of it."""
        return self._memory.distance_m, self._memory.offset_m

    def steer_rad(self, state: VehicleState) -> Number:
        memory = self._memory
        speed_mps = np.maximum(state.speed_mps, _LEAST_SPEED_MPS)
        yaw_rate_radps = state.yaw_rate_radps[0]
        here_m, reach_m = memory.distance_m + self._lag_s * state.speed_mps, self._smoothing_s * speed_mps
        behind_rad, here_rad, ahead_rad = (self._path.heading_at(here_m + side * reach_m) for side in (-1, 0, 1))
        path_radps = (ahead_rad - behind_rad) / (2 * self._smoothing_s)
        heading_rad = state.heading_rad[0] + self._lag_s * yaw_rate_radps
        along_rad = wrapped((behind_rad + 2 * here_rad + ahead_rad) / 4 - heading_rad)
        # A driver knows how the truck steers on a dry road, and finds out the rest from the error.
        slip_rad = speed_mps * path_radps / (GRAVITY_MPS2 * self._cornering_per_rad)
        damping_rad = _DAMPING_S_PER_MPS * speed_mps * (path_radps - yaw_rate_radps)
        approach_rad = np.arctan(_approach_slope(self._gain_per_s, memory.offset_m, speed_mps))
        memory.trim_rad = clamp(
            memory.trim_rad + TICK_S * _INTEGRAL_PER_S * approach_rad, -_MOST_TRIM_RAD, _MOST_TRIM_RAD
        )
        return along_rad + slip_rad + damping_rad + approach_rad + memory.trim_rad


def ideal_steering(
    course_error_rad: ca.SX, offset_m: ca.SX, speed_mps: ca.SX, gain_mps2_per_rad: ca.SX, step_s: ca.SX
) -> ca.SX:
    """The wheels' angle to the axle's own course that brings it to the path as fast as the step allows.

    `gain_mps2_per_rad` is the axle's lateral acceleration for each radian of that angle.
    """
    rate_per_s = _IDEAL_SHARE_PER_STEP / step_s
    offset_gain_per_s = rate_per_s / 4  # Critically damped.
    slope = _approach_slope(offset_gain_per_s, offset_m, ca.fmax(speed_mps, _LEAST_SPEED_MPS))
    approach_rad = clip(slope, -_IDEAL_MOST_APPROACH_RAD, _IDEAL_MOST_APPROACH_RAD)
    slip_rad = rate_per_s * speed_mps / gain_mps2_per_rad * (approach_rad - course_error_rad)
    return clip(slip_rad, -_IDEAL_MOST_SLIP_RAD, _IDEAL_MOST_SLIP_RAD)


class PlaceOnPath(NamedTuple):
    """Of the first axle."""

    distance_m: ca.SX
    offset_m: ca.SX
    heading_error_rad: ca.SX
    offset_integral_ms: ca.SX


def pid_steering(
    place: PlaceOnPath,
    curvature_per_m: ca.SX,
    velocity_mps: tuple[ca.SX, ca.SX],
    yaw_rate_radps: ca.SX,
    step_s: ca.SX,
) -> tuple[ca.SX, PlaceOnPath]:
    """The steering angle, from the offset alone, and the place one step later: equations 2.4 to 2.6.

    The velocity is the first axle's, forward and to the left along its unit's axes.
    """
    forward_mps, sideways_mps = velocity_mps
    cos, sin = ca.cos(place.heading_error_rad), ca.sin(place.heading_error_rad)
    along_mps = (cos * forward_mps - sin * sideways_mps) / (1 - curvature_per_m * place.offset_m)
    across_mps = sin * forward_mps + cos * sideways_mps
    return -pid(_PID_STEERING_GAINS, place.offset_m, place.offset_integral_ms, across_mps), PlaceOnPath(
        distance_m=place.distance_m + step_s * along_mps,
        offset_m=place.offset_m + step_s * across_mps,
        heading_error_rad=place.heading_error_rad + step_s * (yaw_rate_radps - curvature_per_m * along_mps),
        offset_integral_ms=place.offset_integral_ms + step_s * place.offset_m,
    )


def pid(gains: tuple[float, float, float], error: ca.SX, integral: ca.SX, rate: ca.SX) -> ca.SX:
    return gains[0] * error + gains[1] * integral + gains[2] * rate


def _approach_slope(gain_per_s: Any, offset_m: Any, speed_mps: Any) -> Any:
    """The slope to the path at which the offset shrinks by this share of itself each second. For numbers or symbols."""
    return -gain_per_s * offset_m / speed_mps
