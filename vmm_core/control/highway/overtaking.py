"""When to overtake, when to give up, and when to return: the rules of Felez et al. (2018), section IV.C."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.control.highway.ability import Ability
from vmm_core.control.highway.following import Following, FollowingSettings
from vmm_core.control.highway.scene import Box
from vmm_core.files.settings import Settings
from vmm_core.signals import Array

_AT_GAP_M = 5.0
_SLOWEST_LEADER_MPS = 5.0  # Anything slower is a queue.
_LEAST_ADVANTAGE_MPS = 0.5
_LEAST_ACCELERATION_MPS2 = 0.01
_TIGHT_GAP_M = 5.0
_START_MARGIN = 1.25  # On the time and the energy, so that a start is not given up at once.
_CELLS_TO_WHEELS = 0.75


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

    def step(self, now_s: float, situation: Situation) -> None:
        if self.phase in ("", "disconnecting"):
            self.hindrance = self._hindrance_to_start(now_s, situation)
            self.phase = "" if self.hindrance else "passing" if situation.pantograph_down else "disconnecting"
        elif self.phase == "passing":
            self._pass(situation)
        elif self.phase == "returning" and situation.back_in_lane:
            self.phase, self._following_since_s = "", math.inf
        elif self.phase == "aborting":
            self.to_fall_behind = self._blocking_return(situation, tight=self.hindrance == "oncoming")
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
        truck, blocking = situation.truck, self._blocking_return(situation, tight=False)
        ahead = [box for box in situation.own_lane if box.number == self._target and box.front_m > truck.rear_m]
        if not (ahead or blocking):
            self.phase = "returning"
            return
        self.hindrance = self._hindrance_to_pass(max(ahead + blocking), situation, starting=False)
        if self.hindrance:
            self.phase = "aborting"

    def _hindrance_to_pass(self, leader: Box, situation: Situation, starting: bool) -> str:
        settings, truck, margin = self._settings, situation.truck, _START_MARGIN if starting else 1.0
        if leader.speed_mps >= settings.leader_below_mps:
            return "fast_leader"
        ahead = [box for box in situation.passing_lane if box.front_m > truck.rear_m]
        speed_mps, time_s = self._passing(leader, situation, situation.top_speed_mps)
        if math.isinf(time_s):
            return "too_slow"
        for box in (box for box in ahead if not box.is_oncoming and box.speed_mps < speed_mps):
            if box.rear_m - truck.front_m - (speed_mps - box.speed_mps) * time_s < self._following.desired_gap_m(box):
                speed_mps, time_s = self._passing(leader, situation, box.speed_mps)
        time_s *= margin
        if math.isinf(time_s) and not starting and leader.acceleration_mps2 > 0:
            return "fast_leader"
        if math.isinf(time_s) or (starting and not self._may_pull_out(situation, time_s)):
            return "lane_taken"
        later = truck._replace(front_m=truck.front_m + speed_mps * time_s, speed_mps=speed_mps)
        for box in (box for box in ahead if box.is_oncoming):
            box = box._replace(rear_m=box.rear_m + box.speed_mps * time_s)
            if self._following.gap_after_stop_m(later, box, situation.ability) < self._standstill_gap_m:
                return "oncoming"
        work_jpkg = situation.ability.resistance_mps2(speed_mps) * speed_mps * time_s
        work_jpkg += margin * (speed_mps**2 - truck.speed_mps**2) / 2
        return "low_charge" if max(self._mass_kg * work_jpkg, 0) / _CELLS_TO_WHEELS >= situation.spare_j else ""

    def _passing(self, leader: Box, situation: Situation, top_mps: float) -> tuple[float, float]:
        """The speed at which to pass, and the time until the truck is back in its lane; infinite if it cannot pass."""
        truck, ability = situation.truck, situation.ability
        if top_mps < leader.speed_mps + _LEAST_ADVANTAGE_MPS:
            return top_mps, math.inf
        speeds_mps = np.linspace(top_mps, leader.speed_mps + _LEAST_ADVANTAGE_MPS, 6)
        for speed_mps, driving_mps2 in zip(
            speeds_mps, ability.driving_mps2(speeds_mps, situation.supply_w), strict=True
        ):
            if (rate_mps2 := driving_mps2 - ability.resistance_mps2(speed_mps)) > _LEAST_ACCELERATION_MPS2:
                lost_m = max(speed_mps - truck.speed_mps, 0) ** 2 / (2 * rate_mps2)
                to_gain_m = max(leader.front_m + self._settings.return_gap_m - truck.rear_m + lost_m, 0)
                return speed_mps, to_gain_m / (speed_mps - leader.speed_mps) + self._settings.lane_change_s
        return top_mps, math.inf

    def _may_pull_out(self, situation: Situation, time_s: float) -> bool:
        gaps_m = self._standstill_gap_m, self._settings.return_gap_m
        lane = (box for box in situation.passing_lane if not box.is_oncoming)
        return all(self._is_clear(box, situation, *gaps_m, time_s) for box in lane)

    def _blocking_return(self, situation: Situation, tight: bool) -> list[Box]:
        gaps_m = (_TIGHT_GAP_M, _TIGHT_GAP_M) if tight else (self._standstill_gap_m, self._settings.return_gap_m)
        time_s = self._settings.lane_change_s
        return [box for box in situation.own_lane if not self._is_clear(box, situation, *gaps_m, time_s)]

    def _is_clear(self, box: Box, situation: Situation, ahead_m: float, behind_m: float, time_s: float) -> bool:
        """Far enough ahead to stop behind, or behind and not about to catch up within this time."""
        truck = situation.truck
        if box.rear_m - truck.front_m >= ahead_m:
            return self._following.gap_after_stop_m(truck, box, situation.ability) >= _TIGHT_GAP_M
        return truck.rear_m - box.front_m - max(box.speed_mps - truck.speed_mps, 0) * time_s >= behind_m
