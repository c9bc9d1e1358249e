"""How fast to go behind other vehicles, and where the truck must still be able to stop.

Felez et al. (2018): the spacing of equation 72, the desired speed of 76, and the safety constraints 55 and 57.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import Array
from vmm_core.onboard.highway_pilot.ability import Ability
from vmm_core.onboard.highway_pilot.scene import Box
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.vocabulary import clamp

_LEAST_GAP_M = 2.0  # After a stop, even behind a vehicle that has just cut in.
_GAP_IN_HAND_M = 5.0  # After a cut-in, the gap to keep stays this far below what could be had.
_CARS_GRIP = 1.1  # A leader is expected to brake with no more than this times the grip of the truck.


class FollowingSettings(Settings):
    standstill_gap_m: float = Field(40, ge=_LEAST_GAP_M, le=200, description="Left behind a leader that has stopped.")
    time_gap_s: float = Field(1.5, ge=0, le=10, description="Added for each m/s of the leader's speed.")
    gap_gain_per_s: float = Field(0.25, gt=0, le=2, description="Speed above the leader's, per metre of surplus gap.")
    approach_mps2: float = Field(1, gt=0, le=5, description="Deceleration when closing in from afar.")
    fall_back_mps: float = Field(3, gt=0, description="The most speed below the leader's with which to open the gap.")
    leader_braking_mps2: float = Field(8, gt=0, description="The hardest that others are expected to brake.")
    own_braking_mps2: float = Field(5, gt=0, description="The most that the truck counts on for a stop.")


class StopLine(NamedTuple):
    """Along the road, for the truck's front."""

    at_m: Array  # For each stage.
    spare_m: float  # Now. If negative, only more braking than was counted on keeps the gap.


class Following:
    def __init__(self, settings: FollowingSettings, times_s: Array) -> None:
        self._settings, self._times_s = settings, times_s
        self._kept_m: dict[int, float] = {}

    def desired_gap_m(self, leader: Box) -> float:
        return self._settings.standstill_gap_m + self._settings.time_gap_s * leader.speed_mps

    def desired_speed(self, leader: Box, fronts_m: Array, hurry: float = 1.0) -> tuple[Array, Array]:
        """For each stage, with the truck's front there; and its change for each metre that the truck is further on."""
        settings = self._settings
        gain, approach_mps2 = settings.gap_gain_per_s, settings.approach_mps2
        rear_m, speed_mps = self._foreseen(leader)
        surplus_m = rear_m - fronts_m - settings.standstill_gap_m - settings.time_gap_s * speed_mps
        # Equation 76 alone would close in from afar, or fall back from a cut-in, with any deceleration.
        far_mps = np.sqrt(np.maximum(2 * approach_mps2 * surplus_m - (approach_mps2 / gain) ** 2, 1e-9))
        is_far = surplus_m > approach_mps2 / gain**2
        slowest_mps = np.maximum(speed_mps - hurry * settings.fall_back_mps, 0)
        desired_mps = speed_mps + np.where(is_far, far_mps, gain * surplus_m)
        per_m = np.where(is_far, -approach_mps2 / far_mps, -gain) * (desired_mps > slowest_mps)
        return np.maximum(desired_mps, slowest_mps), per_m

    def gap_after_stop_m(self, truck: Box, other: Box, ability: Ability) -> float:
        """What would be left if both braked now. An oncoming vehicle's stopping distance comes off it."""
        stopping_s = ability.reaction_s + abs(truck.speed_mps) / (2 * self.stopping_mps2(ability))
        stops_at_m = other.rear_m + other.speed_mps * abs(other.speed_mps) / (2 * self._braking_mps2(other, ability))
        return min(stops_at_m - truck.speed_mps * stopping_s, other.rear_m) - truck.front_m

    def is_too_close(self, truck: Box, other: Box, ability: Ability) -> bool:
        """Whether a stop would no longer leave the gap that the last stop line kept."""
        return self.gap_after_stop_m(truck, other, ability) < self._kept_m.get(other.number, _LEAST_GAP_M)

    def stopping_mps2(self, ability: Ability) -> float:
        return ability.stopping_mps2(self._settings.own_braking_mps2)

    def stop_line(self, truck: Box, on_course: list[Box], being_left: list[Box], ability: Ability) -> StopLine:
        """The gap to keep is the standstill gap. After a cut-in it starts at what can be had, and never shrinks.

        A vehicle in the lane that the truck is leaving must only not be hit.
        """
        at_m, spare_m, kept_m = np.full(len(self._times_s), np.inf), math.inf, {}
        for other in on_course + being_left:
            left_m = self.gap_after_stop_m(truck, other, ability)
            most_m = self._settings.standstill_gap_m if other in on_course else _LEAST_GAP_M
            gap_m = clamp(left_m - _GAP_IN_HAND_M, self._kept_m.get(other.number, _LEAST_GAP_M), most_m)
            kept_m[other.number] = gap_m
            rear_m, speed_mps = self._foreseen(other)
            stops_at_m = rear_m + speed_mps * np.abs(speed_mps) / (2 * self._braking_mps2(other, ability))
            at_m, spare_m = np.minimum(at_m, stops_at_m - gap_m), min(spare_m, left_m - gap_m)
        self._kept_m = kept_m
        return StopLine(at_m, spare_m)

    def _braking_mps2(self, other: Box, ability: Ability) -> float:
        if other.is_oncoming:  # It has to react as well.
            return self.stopping_mps2(ability)
        expected_mps2 = min(self._settings.leader_braking_mps2, _CARS_GRIP * ability.grip_mps2)
        return max(expected_mps2, -other.acceleration_mps2, self.stopping_mps2(ability))

    def _foreseen(self, other: Box) -> tuple[Array, Array]:
        """Its rear and its speed. One that brakes goes on doing so; one that speeds up may stop doing so."""
        braking_mps2 = 0.0 if other.is_oncoming else max(-other.acceleration_mps2, 0.0)
        moving_s = np.minimum(self._times_s, other.speed_mps / braking_mps2) if braking_mps2 else self._times_s
        speed_mps = other.speed_mps - braking_mps2 * moving_s
        return other.rear_m + moving_s * (other.speed_mps + speed_mps) / 2, speed_mps
