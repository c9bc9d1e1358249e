"""What the pilot wants of the next few seconds: a speed for the road and the traffic, and a line to stop before."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.highway_pilot.ability import Ability
from vmm_core.onboard.highway_pilot.following import Following
from vmm_core.onboard.highway_pilot.lane import Highway
from vmm_core.onboard.highway_pilot.mpc import Plan
from vmm_core.onboard.highway_pilot.overtaking import Overtaking
from vmm_core.onboard.highway_pilot.scene import Box, in_lane
from vmm_core.support.settings import Settings

_CURVE_STEP_M = 10.0  # The road is sampled at multiples of this, so that the samples do not move with the truck.
_CURVES_AHEAD_M = np.arange(-30.0, 600.0, _CURVE_STEP_M)
_CURVE_SHARE = 0.85  # Of the limit, so that there is some left to steer with.
_TRAILERS_M = 20.0  # A curve holds the speed down until the trailers are through it too.
_SLOWING_MPS2 = 1.0  # Towards a curve, or down to a lower set speed.
_STOP_SHORT_M = 1.0  # The MPC's limits are soft.
_PASSED_WITHIN_S = 1.0  # A vehicle alongside that will be behind the truck within this time is not braked for.
_HURRY = 3.0  # With oncoming traffic, an overtaking that is given up falls back this many times as fast.


class AimSettings(Settings):
    """The limit of Felez et al. (2018), equation 51, is the least of the three."""

    lateral_mps2: float = Field(2.5, gt=0, description="The most lateral acceleration of any unit.")
    friction_share: float = Field(0.5, gt=0, le=1, description="Share of the grip that cornering may use.")
    wheel_lift_share: float = Field(0.7, gt=0, description="Likewise, of the acceleration that lifts a wheel.")


class Aims(NamedTuple):
    """Arrays have a value for each stage. Distances are those of the first unit's centre of gravity."""

    speed_mps: Array  # At the distances that were foreseen.
    speed_per_m: Array
    top_speed_mps: Array
    stop_line_m: Array
    spare_m: float
    stopping_mps2: float
    lateral_mps2: float
    gap_m: float  # Desired, to the nearest leader.
    is_following: bool


class AimSelector:
    def __init__(self, settings: AimSettings, road: Highway, following: Following, times_s: Array) -> None:
        self._settings, self._road, self._following, self._times_s = settings, road, following, times_s

    def select(
        self,
        vehicle: Vehicle,
        ability: Ability,
        truck: Box,
        guess: Plan,
        others: list[Box],
        lane: int,
        overtaking: Overtaking,
        set_speed_mps: float,
    ) -> Aims:
        settings, following, front_x_m = self._settings, self._following, vehicle.units.front_x_m[0]
        fronts_m = guess.distance_m + front_x_m
        lateral_mps2 = min(
            settings.lateral_mps2,
            settings.friction_share * ability.grip_mps2,
            settings.wheel_lift_share * vehicle.wheel_lift_mps2,
        )
        top_mps = np.maximum(set_speed_mps, truck.speed_mps - _SLOWING_MPS2 * (self._times_s - 1))
        slowing_mps = np.maximum(set_speed_mps, truck.speed_mps - _SLOWING_MPS2 * self._times_s)
        speed_mps = np.minimum(slowing_mps, self._curve_speed_mps(truck.front_m, fronts_m, _CURVE_SHARE * lateral_mps2))
        per_m, free_mps = np.zeros_like(speed_mps), speed_mps[0]

        on_course, being_left = self.in_the_way(truck, others, lane)
        leaders = [box for box in on_course if not box.is_oncoming]
        hurry = _HURRY if overtaking.hindrance == "oncoming" and overtaking.to_fall_behind else 1.0
        for leader in leaders + overtaking.to_fall_behind:
            behind_mps, behind_per_m = following.desired_speed(leader, fronts_m, hurry)
            speed_mps, per_m = np.minimum(speed_mps, behind_mps), np.where(behind_mps < speed_mps, behind_per_m, per_m)
        line = following.stop_line(truck, on_course, being_left, ability)
        return Aims(
            speed_mps,
            per_m,
            top_mps,
            line.at_m - front_x_m - _STOP_SHORT_M,
            line.spare_m,
            following.stopping_mps2(ability),
            lateral_mps2,
            gap_m=following.desired_gap_m(min(leaders)) if leaders else math.nan,
            is_following=bool(speed_mps[0] < free_mps),
        )

    def in_the_way(self, truck: Box, others: list[Box], lane: int) -> tuple[list[Box], list[Box]]:
        """Those in the lane that the truck heads for, and those in the one that it has not yet left."""
        # Braking would not help with one that is about to be left behind, but bring it closer.
        others = [box for box in others if _stays_ahead_of_rear(box, truck)]
        on_course = in_lane(others, lane, self._road.lane_width_m)
        in_line = [box for box in others if box.reaches_into(truck.right_m, truck.left_m)]
        return on_course, [box for box in in_line if box not in on_course]

    def _curve_speed_mps(self, front_m: float, fronts_m: Array, lateral_mps2: float) -> Array:
        """The most from which the truck can slow gently for every curve ahead."""
        at_m = _CURVE_STEP_M * (front_m // _CURVE_STEP_M) + _CURVES_AHEAD_M
        curvature = np.abs(np.diff(self._road.headings_at(at_m))) / _CURVE_STEP_M
        squared = lateral_mps2 / np.maximum(curvature, 1e-6)
        room = 2 * _SLOWING_MPS2 * at_m[:-1]
        reachable = np.minimum.accumulate((squared + room)[::-1])[::-1] - room
        return np.sqrt(np.minimum(*(np.interp(fronts_m - back_m, at_m[:-1], reachable) for back_m in (0, _TRAILERS_M))))


def _stays_ahead_of_rear(box: Box, truck: Box) -> bool:
    is_ahead = box.rear_m > truck.front_m
    return is_ahead or box.front_m + min(box.speed_mps - truck.speed_mps, 0) * _PASSED_WITHIN_S > truck.rear_m
