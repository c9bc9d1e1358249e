"""Yaw moments that steady a sliding tractor or a swinging trailer.

Each unit's rear side slip is looked ahead by its rate. Within what steady cornering can need there is no feedback, so
ordinary driving drags no brake.
"""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Array, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.effectiveness import LATERAL, YAW
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE, UNDRIVEN_BRAKE
from vmm_core.onboard.block import clamp, ramp

_LOOK_AHEAD_S = 0.5
_RATE_FILTER_S = 0.08
_FULL_AT_EXCESS_RAD = 0.04
_LEAST_THRESHOLD_RAD = 0.03
_FADE_IN_MPS = (4.0, 7.0)  # Slower, slip follows the steering so closely that its rate foretells nothing.
# Braking one side of a trailer costs side force on the very axles that slide, so it may use little of their grip.
_TRAILER_GRIP_SHARE = 0.4


class Steadying(NamedTuple):
    moments_nm: Array
    severity: float  # From 0 to 1.


class YawFeedback:
    def __init__(self, threshold_share: float) -> None:
        self._threshold_share = threshold_share
        self._smoothed_rad: list[float] = []
        self._vehicle: Vehicle | None = None

    def step(self, state: VehicleState, vehicle: Vehicle) -> Steadying | None:
        """None while no unit slides."""
        if vehicle is not self._vehicle:
            self._load(vehicle)
        ahead_rad = self._looked_ahead_rad(vehicle.rear_weights.dot(state.side_slip_rad).tolist())
        holdable_g, at_speed = min(self._wheel_lift_g, state.friction), ramp(state.speed_mps, *_FADE_IN_MPS)
        excess_rad = [
            abs(slip_rad) - max(holdable_g * rad_per_g, _LEAST_THRESHOLD_RAD)
            for slip_rad, rad_per_g in zip(ahead_rad, self._threshold_rad_per_g, strict=True)
        ]
        if not (max(excess_rad) > 0 and at_speed > 0 and state.friction > 0):
            return None
        efforts = [at_speed * ramp(excess, 0, _FULL_AT_EXCESS_RAD) for excess in excess_rad]
        return Steadying(np.copysign(efforts, ahead_rad) * (state.friction * self._one_side_nm), max(efforts))

    def _load(self, vehicle: Vehicle) -> None:
        axles = vehicle.axles
        self._vehicle, self._wheel_lift_g = vehicle, vehicle.wheel_lift_mps2 / GRAVITY_MPS2
        self._threshold_rad_per_g = (self._threshold_share / (vehicle.rear_weights @ axles.cornering_per_rad)).tolist()
        usable = np.where(axles.unit == 0, axles.front, _TRAILER_GRIP_SHARE)
        self._one_side_nm = np.bincount(axles.unit, usable * axles.load_n * axles.track_m / 4)

    def _looked_ahead_rad(self, slips_rad: list[float]) -> list[float]:
        """Zero if the slips are not known."""
        if not math.isfinite(sum(slips_rad)):
            self._smoothed_rad = []
            return [0.0] * len(slips_rad)
        pairs = list(zip(slips_rad, self._smoothed_rad or slips_rad, strict=True))
        self._smoothed_rad = [smoothed + (slip - smoothed) * (TICK_S / _RATE_FILTER_S) for slip, smoothed in pairs]
        return [slip + (slip - smoothed) * (_LOOK_AHEAD_S / _RATE_FILTER_S) for slip, smoothed in pairs]


def steadying_forces(vehicle: Vehicle, moments_nm: Array, least: Array, most: Array) -> Array:
    """Each moment, with the braking of one side that gives it. The steering correction helps the first unit."""
    forces = np.zeros_like(least)
    forces[:, YAW] = np.minimum(np.maximum(moments_nm, least[:, YAW]), most[:, YAW])
    for unit, axles in enumerate(vehicle.axles_of):
        if forces[unit, YAW] and not vehicle.file.brakes_together:
            brake_n = -abs(forces[unit, YAW]) / (vehicle.axles.track_m[axles].max() / 2)
            kind = UNDRIVEN_BRAKE if least[unit, UNDRIVEN_BRAKE] < most[unit, UNDRIVEN_BRAKE] else DRIVEN_BRAKE
            forces[unit, kind] = max(brake_n, least[unit, kind] - most[unit, kind])
    lever_m = vehicle.axles.x_m[0]
    forces[0, LATERAL] = clamp(forces[0, YAW] / lever_m, least[0, LATERAL], most[0, LATERAL])
    forces[0, YAW] = clamp(forces[0, YAW] + lever_m * forces[0, LATERAL], least[0, YAW], most[0, YAW])
    return forces
