"""Yaw moments that steady a sliding tractor or a swinging trailer.

Each unit's rear side slip is looked ahead by its rate. Within what steady cornering can need there is no feedback, so
ordinary driving drags no brake.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.effectiveness import LATERAL, YAW
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE, UNDRIVEN_BRAKE
from vmm_core.onboard.combination_allocator.understeer import follows_the_steering
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, ramp, where

_LOOK_AHEAD_S = 0.5  # About as long as a brake takes to build its force, and the unit to answer it.
_RATE_FILTER_S = 0.08  # Keeps the estimate's noise out of the slip's rate.
_RELEASE_PER_S = 1.0  # Slower than that noise, which would otherwise make the brakes chatter.
_FULL_AT_EXCESS_RAD = 0.04  # This far beyond the threshold, the moment is all that one side gives.
_LEAST_THRESHOLD_RAD = 0.03  # On ice the threshold would otherwise fall within the estimate's own error.
# A unit that corners this hard has grip. With its inner wheels light it slips as much as at the limit of that grip.
_GRIPPING_MPS2 = (3.0, 4.0)
_GRIPPING_S = 3.0  # That fades over this time, since the slip outlasts the cornering.
_SLIDING_RAD = (0.07, 0.12)  # With so much slip, the first unit is steadied even if it understeers.
_FADE_IN_MPS = (4.0, 7.0)  # Slower, slip follows the steering so closely that its rate foretells nothing.
# Braking one side of a trailer costs side force on the very axles that slide, so it may use little of their grip.
_TRAILER_GRIP_SHARE = 0.2
_TRAILER_BRAKING_SHARE = (0.5, 0.25)  # It uses none once the truck's braking takes the first share of the grip.


class YawCorrection(NamedTuple):
    moments_nm: Number  # Per unit.
    severity: Number  # From 0, while no unit slides, to 1.


class YawFeedback:
    def __init__(self, vehicle: Vehicle, threshold_share: float, enabled: bool) -> None:
        self._threshold_share, self._enabled = threshold_share, enabled
        axles = vehicle.axles
        usable = np.where(axles.unit == 0, axles.front, _TRAILER_GRIP_SHARE)
        self._one_side_arms_m = vehicle.axle_of_unit * usable * axles.track_m / 4
        none = np.zeros(vehicle.unit_count)
        self._memory = Memory(smoothed_rad=none + np.nan, efforts=none, gripping=none)

    def correction(self, state: VehicleState, vehicle: Vehicle) -> YawCorrection:
        """None at all while anything that it needs is not known."""
        rear_weights, axles = vehicle.rear_weights, vehicle.axles
        ahead_rad = self._looked_ahead_rad(rear_weights @ state.side_slip_rad)
        holdable_g = np.minimum(vehicle.wheel_lift_mps2 / GRAVITY_MPS2, state.friction)
        gripping = ramp(abs(state.lateral_acceleration_mps2), *_GRIPPING_MPS2)
        self._memory.gripping = gripping = np.fmax(gripping, self._memory.gripping - TICK_S / _GRIPPING_S)
        holdable_g = holdable_g + gripping * (state.friction - holdable_g)
        cornering_rad = holdable_g / (rear_weights @ axles.cornering_per_rad)
        excess_rad = abs(ahead_rad) - np.maximum(self._threshold_share * cornering_rad, _LEAST_THRESHOLD_RAD)
        efforts = ramp(state.speed_mps, *_FADE_IN_MPS) * ramp(excess_rad, 0.0, _FULL_AT_EXCESS_RAD)
        sliding = ramp(abs(rear_weights[0] @ state.side_slip_rad), *_SLIDING_RAD)
        wanted = np.fmax(follows_the_steering(state, vehicle), sliding)
        efforts = efforts * where(np.arange(len(efforts)) == 0, wanted, 1.0)
        signed = self._released_slowly(np.copysign(efforts, ahead_rad))
        efforts = abs(signed)

        braking_g = -state.longitudinal_acceleration_mps2[0] / GRAVITY_MPS2 - state.grade
        spare = where(np.arange(len(efforts)) > 0, ramp(braking_g / state.friction, *_TRAILER_BRAKING_SHARE), 1.0)
        moments_nm = signed * spare * state.friction * (self._one_side_arms_m @ axles.load_n)
        acts = (efforts.max() > 0) & (state.friction > 0) & self._enabled
        return YawCorrection(where(acts, moments_nm, 0.0), where(acts, efforts.max(), 0.0))

    def _released_slowly(self, efforts: Number) -> Number:
        """An effort rises, or changes its side, at once."""
        last = self._memory.efforts
        fading = np.sign(last) * np.maximum(abs(last) - TICK_S * _RELEASE_PER_S, 0.0)
        efforts = where((efforts * last < 0) | ~(abs(efforts) < abs(fading)), efforts, fading)
        self._memory.efforts = finite_or(efforts, 0.0)
        return efforts

    def _looked_ahead_rad(self, slips_rad: Number) -> Number:
        smoothed_rad = finite_or(self._memory.smoothed_rad, slips_rad)
        self._memory.smoothed_rad = smoothed_rad + (slips_rad - smoothed_rad) * (TICK_S / _RATE_FILTER_S)
        return finite_or(slips_rad + (slips_rad - smoothed_rad) * (_LOOK_AHEAD_S / _RATE_FILTER_S), np.nan)


def correcting_forces(vehicle: Vehicle, moments_nm: Number, least: Number, most: Number) -> Number:
    """Units by the five forces: each moment, with the braking of one side that gives it.

    The steering correction helps the first unit.
    """
    moments_nm = clamp(moments_nm, least[:, YAW], most[:, YAW])
    half_track_m = (vehicle.axle_of_unit * vehicle.axles.track_m).max(axis=1) / 2
    brake_n = -abs(moments_nm) / half_track_m * (not vehicle.file.brakes_together)
    room_n = least - most
    by_undriven = room_n[:, UNDRIVEN_BRAKE] < 0
    driven_n = where(by_undriven, 0.0, np.maximum(brake_n, room_n[:, DRIVEN_BRAKE]))
    undriven_n = where(by_undriven, np.maximum(brake_n, room_n[:, UNDRIVEN_BRAKE]), 0.0)

    lever_m, is_first = vehicle.axles.x_m[0], np.arange(vehicle.unit_count) == 0
    lateral_n = is_first * clamp(moments_nm[0] / lever_m, least[0, LATERAL], most[0, LATERAL])
    moments_nm = clamp(moments_nm + lever_m * lateral_n, least[:, YAW], most[:, YAW])
    return np.column_stack([np.zeros(vehicle.unit_count), driven_n, undriven_n, lateral_n, moments_nm])
