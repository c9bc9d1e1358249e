"""When to overtake, when to give up, and when to return: the rules of Felez et al. (2018), section IV.C."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import Array
from vmm_core.onboard.highway_pilot.ability import Ability
from vmm_core.onboard.highway_pilot.following import Following, FollowingSettings
from vmm_core.onboard.highway_pilot.scene import Box
from vmm_core.support.settings import Settings

_AT_GAP_M = 5.0  # Within this of the desired gap, the truck counts as following.
_SLOWEST_LEADER_MPS = 5.0  # Anything slower is a queue.
_LEAST_ADVANTAGE_MPS = 0.5  # The truck must be able to go this much faster than its leader.
_LEAST_ACCELERATION_MPS2 = 0.01  # With less left, it has reached the most speed that its power gives.
_TIGHT_GAP_M = 5.0  # Ahead and behind, when it must get back into its lane.
_FALLING_BACK_MPS2 = 3.0  # The braking that is assumed when giving up is weighed against finishing.
_START_MARGIN = 1.25  # On the time and the energy, so that a start is not given up at once.
_CELLS_TO_WHEELS = 0.75  # The efficiency that is assumed for the energy of an overtaking.
_SHARES = np.linspace(0, 1, 30)  # Of the gain in speed: where the acceleration is sampled.


class OvertakingSettings(Settings):
    wait_s: float = Field(15, ge=0, description="How long to follow at the desired gap first.")
    leader_below_mps: float = Field(23, gt=0, description="A leader at this speed is not overtaken.")
    return_gap_m: float = Field(20, ge=_TIGHT_GAP_M, description="Left ahead of a vehicle when pulling in front of it.")
    lane_change_s: float = Field(7, ge=3, le=30, description="How long a change of lane takes.")
    min_state_of_charge: float = Field(
        0.5, ge=0, le=1, description="A unit with a pantograph keeps this while it is out of its lane."
    )


class Situation(NamedTuple):
    truck: Box
    own_lane: list[Box]
    passing_lane: list[Box]
    ability: Ability
    top_speed_mps: float
    supply_w: Array  # Per unit, without the line.
    spare_j: float  # In the batteries, above what they must keep.
    pantograph_down: bool
    back_in_lane: bool


class _Passing(NamedTuple):
    """Until the truck is back in its lane."""

    speed_mps: float  # By then.
    time_s: float
    distance_m: float


class Overtaking:
    """`phase` is empty, disconnecting, passing, aborting or returning. `hindrance` says why it is not passing."""

    def __init__(
        self, settings: OvertakingSettings, spacing: FollowingSettings, following: Following, mass_kg: float
    ) -> None:
        self._settings, self._standstill_gap_m, self._following = settings, spacing.standstill_gap_m, following
        self._mass_kg = mass_kg
        self.phase = self.hindrance = ""
        self.to_fall_behind: list[Box] = []
        self._target, self._following_since_s = -1, math.inf

    @property
    def lane(self) -> int:
        return int(self.phase in ("passing", "aborting"))

    @property
    def _is_urgent(self) -> bool:
        """It must get back into its lane, if need be with less room than usual."""
        return self.hindrance in ("oncoming", "low_charge")

    def step(self, now_s: float, situation: Situation) -> None:
        if self.phase in ("", "disconnecting"):
            self.hindrance = self._hindrance_to_start(now_s, situation)
            self.phase = "" if self.hindrance else "passing" if situation.pantograph_down else "disconnecting"
        elif self.phase == "passing":
            self._pass(situation)
        elif self.phase == "returning" and situation.back_in_lane:
            self.phase, self._following_since_s = "", math.inf
        elif self.phase == "aborting":
            self.to_fall_behind = self._blocking_return(situation)
            if not self.to_fall_behind:
                self.phase = "returning"

    def _hindrance_to_start(self, now_s: float, situation: Situation) -> str:
        truck = situation.truck
        leader = min((box for box in situation.own_lane if box.rear_m > truck.front_m), default=None)
        at_gap = leader and leader.rear_m - truck.front_m < self._following.desired_gap_m(leader) + _AT_GAP_M
        if not (leader and at_gap and leader.number == self._target):
            self._target, self._following_since_s = leader.number if leader else -1, now_s
            return "waiting" if leader else "no_leader"
        self._following_since_s = min(self._following_since_s, now_s)
        if now_s - self._following_since_s < self._settings.wait_s - 1e-9:
            return "waiting"
        if leader.speed_mps < _SLOWEST_LEADER_MPS:
            return "queue"
        return self._hindrance_to_pass(leader, situation, starting=True)

    def _pass(self, situation: Situation) -> None:
        """Once past its leader, the truck goes on past any other that is too close to pull in behind."""
        truck, blocking = situation.truck, self._blocking_return(situation)
        ahead = [box for box in situation.own_lane if box.number == self._target and box.front_m > truck.rear_m]
        if not (ahead or blocking):
            self.phase = "returning"
            return
        leader = max(ahead + blocking)
        self.hindrance = self._hindrance_to_pass(leader, situation, starting=False)
        if self.hindrance and not (self._is_urgent and _is_sooner_past(truck, leader)):
            self.phase = "aborting"

    def _hindrance_to_pass(self, leader: Box, situation: Situation, starting: bool) -> str:
        truck, margin = situation.truck, _START_MARGIN if starting else 1.0
        if leader.speed_mps >= self._settings.leader_below_mps:
            return "fast_leader"
        ahead = [box for box in situation.passing_lane if box.front_m > truck.rear_m]
        passing, hindrance = self._foresee(leader, situation, situation.top_speed_mps), "too_slow"
        for box in (box for box in ahead if not box.is_oncoming):
            if passing and box.speed_mps < passing.speed_mps:
                gap_m = box.rear_m + box.speed_mps * passing.time_s - truck.front_m - passing.distance_m
                if gap_m < self._following.desired_gap_m(box):
                    passing, hindrance = self._foresee(leader, situation, box.speed_mps), "lane_taken"
        if passing is None:
            return "fast_leader" if leader.acceleration_mps2 > 0 else hindrance
        speed_mps, time_s, distance_m = passing.speed_mps, margin * passing.time_s, margin * passing.distance_m
        if starting and not self._may_pull_out(situation, time_s):
            return "lane_taken"
        later = truck._replace(front_m=truck.front_m + distance_m, speed_mps=speed_mps)
        for box in (box for box in ahead if box.is_oncoming):
            box = box._replace(rear_m=box.rear_m + box.speed_mps * time_s)
            if self._following.gap_after_stop_m(later, box, situation.ability) < self._standstill_gap_m:
                return "oncoming"
        work_jpkg = situation.ability.resistance_mps2(speed_mps) * distance_m
        work_jpkg += margin * (speed_mps**2 - truck.speed_mps**2) / 2
        return "" if max(self._mass_kg * work_jpkg, 0) / _CELLS_TO_WHEELS < situation.spare_j else "low_charge"

    def _foresee(self, leader: Box, situation: Situation, top_mps: float) -> _Passing | None:
        """At full power up to this speed, and then steadily. None if the truck cannot outrun the leader."""
        truck, ability, settings = situation.truck, situation.ability, self._settings
        speeds_mps = min(truck.speed_mps, top_mps) + max(top_mps - truck.speed_mps, 0) * _SHARES
        rates_mps2 = ability.driving_mps2(speeds_mps, situation.supply_w) - ability.resistance_mps2(speeds_mps)
        reached = max(int(np.count_nonzero(rates_mps2 > _LEAST_ACCELERATION_MPS2)), 1)
        speeds_mps, last_mps = speeds_mps[:reached], float(speeds_mps[reached - 1])
        if last_mps < leader.speed_mps + _LEAST_ADVANTAGE_MPS:
            return None
        lasts_s = np.append(0, np.diff(speeds_mps) / rates_mps2[1:reached])
        times_s, gains_m = lasts_s.cumsum(), (lasts_s * (speeds_mps - leader.speed_mps)).cumsum()
        to_gain_m = max(leader.front_m + settings.return_gap_m - truck.rear_m, 0)
        steady_s = max(to_gain_m - gains_m[-1], 0) / (last_mps - leader.speed_mps)
        gaining = speeds_mps >= leader.speed_mps
        time_s = np.interp(to_gain_m, gains_m[gaining], times_s[gaining]) + steady_s + settings.lane_change_s
        speed_mps = np.interp(time_s, times_s, speeds_mps)
        past_m = to_gain_m + leader.speed_mps * (time_s - settings.lane_change_s)
        return _Passing(float(speed_mps), float(time_s), float(past_m + speed_mps * settings.lane_change_s))

    def _may_pull_out(self, situation: Situation, time_s: float) -> bool:
        gaps_m = self._standstill_gap_m, self._settings.return_gap_m
        lane = (box for box in situation.passing_lane if not box.is_oncoming)
        return all(self._is_clear(box, situation, *gaps_m, time_s) for box in lane)

    def _blocking_return(self, situation: Situation) -> list[Box]:
        gaps_m = (
            (_TIGHT_GAP_M, _TIGHT_GAP_M) if self._is_urgent else (self._standstill_gap_m, self._settings.return_gap_m)
        )
        time_s = self._settings.lane_change_s
        return [box for box in situation.own_lane if not self._is_clear(box, situation, *gaps_m, time_s)]

    def _is_clear(self, box: Box, situation: Situation, ahead_m: float, behind_m: float, time_s: float) -> bool:
        """Far enough ahead to stop behind, or behind and not about to catch up within this time."""
        truck = situation.truck
        if box.rear_m - truck.front_m >= ahead_m:
            return self._following.gap_after_stop_m(truck, box, situation.ability) >= _TIGHT_GAP_M
        return truck.rear_m - box.front_m - max(box.speed_mps - truck.speed_mps, 0) * time_s >= behind_m


def _is_sooner_past(truck: Box, leader: Box) -> bool:
    """Whether the truck gets past its leader sooner than it could fall behind it by braking."""
    faster_mps, back_m = truck.speed_mps - leader.speed_mps, max(truck.front_m + _TIGHT_GAP_M - leader.rear_m, 0)
    behind_s = (faster_mps + math.sqrt(faster_mps**2 + 2 * _FALLING_BACK_MPS2 * back_m)) / _FALLING_BACK_MPS2
    return leader.front_m + _TIGHT_GAP_M - truck.rear_m < faster_mps * behind_s
