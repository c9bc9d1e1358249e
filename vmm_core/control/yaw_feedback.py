"""Yaw moments that steady a sliding tractor or a swinging trailer.

Each unit's rear side slip is looked ahead by its rate. Within what steady cornering can need there is no feedback, so
ordinary driving drags no brake.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.control.block import ramp
from vmm_core.signals import TICK_S, Array, VehicleState
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_LOOK_AHEAD_S = 0.5
_RATE_FILTER_S = 0.08
_FULL_AT_EXCESS_RAD = 0.04
_LEAST_THRESHOLD_RAD = 0.03
# Braking one side of a trailer costs side force on the very axles that slide, so it may use little of their grip.
_TRAILER_GRIP_SHARE = 0.4


class Steadying(NamedTuple):
    moments_nm: Array
    severity: float  # From 0 to 1.


class YawFeedback:
    def __init__(self, threshold_share: float) -> None:
        self._threshold_share = threshold_share
        self._smoothed_rad: Array | None = None

    def step(self, state: VehicleState, vehicle: Vehicle) -> Steadying:
        axles = vehicle.axles
        slip_rad = vehicle.rear_weights @ state.side_slip_rad
        if self._smoothed_rad is None:
            self._smoothed_rad = slip_rad
        rate_radps = (slip_rad - self._smoothed_rad) / _RATE_FILTER_S
        self._smoothed_rad = self._smoothed_rad + TICK_S * rate_radps
        ahead_rad = slip_rad + _LOOK_AHEAD_S * rate_radps
        holdable_g = min(state.friction, vehicle.wheel_lift_mps2 / GRAVITY_MPS2)
        threshold_rad = self._threshold_share * holdable_g / (vehicle.rear_weights @ axles.cornering_per_rad)
        excess_rad = np.abs(ahead_rad) - np.maximum(threshold_rad, _LEAST_THRESHOLD_RAD)
        if not excess_rad.max() > 0:
            return Steadying(np.zeros_like(slip_rad), 0.0)

        effort = np.clip(excess_rad / _FULL_AT_EXCESS_RAD, 0, 1) * ramp(state.speed_mps, 3, 5)
        usable = np.where(axles.unit == 0, axles.front, _TRAILER_GRIP_SHARE)
        one_side_nm = np.bincount(axles.unit, usable * state.friction * axles.load_n * axles.track_m / 4)
        return Steadying(np.sign(ahead_rad) * effort * one_side_nm, float(effort.max()))
