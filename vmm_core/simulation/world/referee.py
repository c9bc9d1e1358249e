"""Decide when a simulated run is over, and how it ended."""

import math

import numpy as np

from vmm_core.model.coded_signals import codes_of
from vmm_core.model.signals import OUTCOMES, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.driver.orders import FOLLOWS_ROAD
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, select, where

FAILURES = ("jackknife", "trailer_swing", "rollover", "off_track", "collision")

LOST_SLIP_RAD = math.radians(20)
ROLLED_RAD = math.radians(25)
CAB_CONTACT_RAD = math.radians(90)
BEYOND_ROAD_M = 0.5  # A truck may settle backwards by less than this, and still be on its road.
_OUTCOME = codes_of(OUTCOMES)
_SLIDING_RAD = math.radians(6)
SLIDING_MPS = 2.0  # Slower, an angle of slip means nothing.
# A lost combination is followed a little further, to the articulation at which Xie and Pei (2024) stop, to show it.
_SHOWN_RAD, _SHOWN_S = math.radians(60), 2.0
_MOVING_MPS, _STOPPED_MPS, _HOLDING_NM = 0.3, 0.05, 10.0  # A stop needs motion first, then rest on the brakes.


class Referee:
    def __init__(self, scenario: ScenarioFile, vehicle: Vehicle, road_length_m: float) -> None:
        self._scenario, self._vehicle, has_road = scenario, vehicle, not scenario.road.is_open_plain
        self._timeline = scenario.timeline()
        self._start_m, self._end_m = (-BEYOND_ROAD_M, road_length_m) if has_road else (-math.inf, math.inf)
        self._memory = Memory(has_moved=False, left_track=False, loss=_OUTCOME.none, lost_s=np.inf)

    @property
    def outcome_of_a_collision(self) -> str:
        """One that a slide has led to is named after the slide."""
        return OUTCOMES[int(self._memory.loss)] or "collision"

    def outcome(self, now_s: Number, state: VehicleState, distance_m: Number, offset_m: Number) -> Number:
        """Its place among the OUTCOMES, which is 0 while the run goes on."""
        scenario, memory, speed_mps = self._scenario, self._memory, abs(state.speed_mps)
        slips_rad = where(speed_mps > SLIDING_MPS, abs(self._vehicle.rear_weights @ state.side_slip_rad), 0.0)
        slip_rad, articulation_rad = slips_rad.max(), abs(np.hstack([0.0, state.articulation_rad])).max()
        newly_lost = (memory.loss == _OUTCOME.none) & (slip_rad > LOST_SLIP_RAD)
        loss = where(slips_rad[0] < slip_rad, _OUTCOME.trailer_swing, _OUTCOME.jackknife)
        memory.loss, memory.lost_s = where(newly_lost, (loss, now_s), (memory.loss, memory.lost_s))
        memory.has_moved |= speed_mps > _MOVING_MPS
        beyond_m = np.maximum(-offset_m, offset_m - (scenario.road.lanes - 1) * scenario.road.lane_width_m)
        orders = self._timeline.at(now_s, distance_m)
        memory.left_track |= (orders.steering == FOLLOWS_ROAD) & (beyond_m > scenario.road.max_path_error_m)

        rolled = abs(state.roll_rad).max() > ROLLED_RAD
        stopped = memory.has_moved & (speed_mps < _STOPPED_MPS) & (state.brake_torque_nm.max() > _HOLDING_NM)
        reversing = (orders.gear < 0) & (state.speed_mps < 0)
        at_start = reversing & (distance_m < self._start_m)
        at_end = (now_s >= scenario.duration_s - 1e-9) | (distance_m >= self._end_m) | at_start
        shown = (articulation_rad > _SHOWN_RAD) | (now_s > memory.lost_s + _SHOWN_S)
        return select(
            (memory.loss != _OUTCOME.none, where(shown | rolled | stopped | at_end, memory.loss, _OUTCOME.none)),
            (rolled, _OUTCOME.rollover),
            (articulation_rad > CAB_CONTACT_RAD, _OUTCOME.jackknife),
            # A truck that leaves the track in a slide is named after the slide, so wait to see what comes of it.
            (memory.left_track & ((slip_rad < _SLIDING_RAD) | at_end), _OUTCOME.off_track),
            (stopped & scenario.end_on_stop, _OUTCOME.stopped),
            (at_end, _OUTCOME.completed),
            otherwise=_OUTCOME.none,
        )
