"""Decide when a simulated run is over, and how it ended."""

import math

from vmm_core.model.signals import VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.driver.events import Timeline
from vmm_core.simulation.scenario import ScenarioFile

FAILURES = ("jackknife", "trailer_swing", "rollover", "off_track", "collision")

LOST_SLIP_RAD = math.radians(20)
ROLLED_RAD = math.radians(25)
CAB_CONTACT_RAD = math.radians(90)
_SLIDING_RAD = math.radians(6)
# A lost combination is followed a little further, to the articulation at which Xie and Pei (2024) stop, to show it.
_SHOWN_RAD, _SHOWN_S = math.radians(60), 2.0
_STOPPED_MPS = 0.05


class Referee:
    def __init__(self, scenario: ScenarioFile, vehicle: Vehicle, road_length_m: float) -> None:
        self._scenario, self._vehicle, self._road_length_m = scenario, vehicle, road_length_m
        self._timeline = Timeline(scenario.driver)
        self._following = not scenario.road.is_open_plain
        self._has_moved = self._left_track = False
        self._lost: tuple[str, float] | None = None

    def outcome(
        self, now_s: float, state: VehicleState, distance_m: float, offset_m: float, collided: bool = False
    ) -> str:
        """Empty while the run goes on."""
        scenario, speed_mps = self._scenario, abs(state.speed_mps)
        for event in self._timeline.due(now_s):
            if event.steers:
                self._following = event.hold_steering is False and not scenario.road.is_open_plain
        slips_rad = list(map(abs, self._vehicle.rear_weights.dot(state.side_slip_rad).tolist()))
        slip_rad = max(slips_rad) if speed_mps > 2 else 0.0
        articulation_rad = max(map(abs, state.articulation_rad.tolist()), default=0.0)
        if self._lost is None and slip_rad > LOST_SLIP_RAD:
            self._lost = "trailer_swing" if slips_rad.index(slip_rad) else "jackknife", now_s
        self._has_moved |= speed_mps > 0.3
        beyond_m = max(-offset_m, offset_m - (scenario.road.lanes - 1) * scenario.road.lane_width_m)
        self._left_track |= self._following and beyond_m > scenario.road.max_path_error_m

        rolled = max(map(abs, state.roll_rad.tolist())) > ROLLED_RAD
        stopped = self._has_moved and speed_mps < _STOPPED_MPS and state.brake_torque_nm.max() > 10
        at_end = now_s >= scenario.duration_s - 1e-9 or (
            distance_m >= self._road_length_m and not scenario.road.is_open_plain
        )
        if self._lost:
            shown = articulation_rad > _SHOWN_RAD or now_s > self._lost[1] + _SHOWN_S
            return self._lost[0] if shown or rolled or stopped or at_end or collided else ""
        if collided:
            return "collision"
        if rolled:
            return "rollover"
        if articulation_rad > CAB_CONTACT_RAD:
            return "jackknife"
        # A truck that leaves the track in a slide is named after the slide, so wait to see what comes of it.
        if self._left_track and (slip_rad < _SLIDING_RAD or at_end):
            return "off_track"
        if stopped and scenario.end_on_stop:
            return "stopped"
        return "completed" if at_end else ""
