"""Slip control cuts a motor that brakes, so for a while after it has acted the service brakes do that braking."""

from typing import NamedTuple

import numpy as np

from vmm_core.model.dynamics.tyres import CONTROLLED_SLIP
from vmm_core.model.signals import TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.unit_actuators import UnitActuators
from vmm_core.onboard.native_path import ANTI_LOCK_CYCLE_S
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, ramp, where

_STRAIGHT_MPS2 = 0.5  # A third of what wet ice holds, so that trying the grip there costs no stability.
_SLIPPING = 0.8 * CONTROLLED_SLIP  # On a dry road, a wheel that grips stays below this slip.
_LEAST_SPEED_MPS = 2.0  # Slip is taken against no lower speed.


class LockoutRule(NamedTuple):
    lasts_s: float
    returns_s: float
    by_axle: bool  # Slip control that is seen to work on other wheels leaves a motor braking.
    only_on_a_straight: bool


class Lockout:
    def __init__(self, vehicle: Vehicle, unit: int, actuators: UnitActuators, rule: LockoutRule) -> None:
        self._lasts_s, self._returns_s, self._by_axle, self._only_on_a_straight = rule
        self._actuators, self._axles, axles = actuators, vehicle.axles_of[unit], vehicle.axles
        self._radius_m, self._unit_of = np.repeat(axles.wheel_radius_m, 2), np.repeat(axles.unit, 2)
        self._half_track_m = np.outer(axles.track_m / 2, [-1, 1]).ravel()
        self._memory = Memory(since_s=np.full(len(actuators), np.inf), seen_slipping_s=np.inf)

    def motors_may_brake(self, state: VehicleState) -> Number:
        """For each actuator, from 0 to 1. Call once a tick."""
        memory, back_s = self._memory, self._lasts_s + self._returns_s
        cut = state.slip_control_active & (self._may_be_slipping(state) | (not self._by_axle))
        in_a_bend = abs(state.front_lateral_acceleration_mps2) > _STRAIGHT_MPS2
        waiting = in_a_bend & (memory.since_s < back_s) & self._only_on_a_straight
        memory.since_s = since_s = where(cut | waiting, 0.0, memory.since_s + TICK_S)
        return ramp(since_s, self._lasts_s - TICK_S, back_s)

    def _may_be_slipping(self, state: VehicleState) -> Flag:
        """For each actuator's axle. If no wheel is seen to slip, as without their sensors, any may."""
        ground_mps = state.speed_mps + self._half_track_m * state.yaw_rate_radps[self._unit_of]
        sliding_mps = abs(state.wheel_speed_radps * self._radius_m - ground_mps)
        slips = sliding_mps > _SLIPPING * np.maximum(abs(ground_mps), _LEAST_SPEED_MPS)
        self._memory.seen_slipping_s = seen_s = where(slips.any(), 0.0, self._memory.seen_slipping_s + TICK_S)
        gripping = np.repeat(where(slips[0::2] | slips[1::2], 0.0, 1.0)[self._axles], 2)
        return (self._actuators.weakest_wheel_n(gripping) == 0) | (seen_s > ANTI_LOCK_CYCLE_S)
