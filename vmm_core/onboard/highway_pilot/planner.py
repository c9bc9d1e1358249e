"""Turn the truck's state, its path and the pilot's aims into the MPC's problem, and keep the plan from step to step."""

import math

import numpy as np

from vmm_core.model.signals import Array, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.highway_pilot.ability import Ability
from vmm_core.onboard.highway_pilot.aims import Aims
from vmm_core.onboard.highway_pilot.lane import Highway, LanePath
from vmm_core.onboard.highway_pilot.mpc import Mpc, Plan
from vmm_core.onboard.highway_pilot.prediction import prediction_for, watched_points_m
from vmm_core.onboard.highway_pilot.problem import STAGE_S, MpcSettings, Problem
from vmm_core.onboard.highway_pilot.swept_path import SweptPath
from vmm_core.support.tracing.vocabulary import clamp

_SMOOTHING_M = 12.0  # The curvature that the path swings wide for is a mean over this length.
_TRUSTED_RAD = 0.04  # The linearisation holds for steering this close to the last plan's.
_YAW_ACCELERATION_RADPS2 = 0.3  # The soft limit, for the first unit and for each articulation.
_LEARNING_PER_STEP = 0.1  # This share of each step's prediction error is added to the disturbance.
_STANDING_MPS = 0.3  # Slower, the brakes are taken to hold the truck rather than to slow it.
_MOST_DISTURBANCE = {  # Each is a rate of that state, per second.
    "offset_m": 0.3,
    "heading_error_rad": 0.02,
    "speed_mps": 0.3,
    "lateral_velocity_mps": 1.5,
    "yaw_rate_radps": 0.3,
}


class Planner:
    def __init__(self, settings: MpcSettings, vehicle: Vehicle, road: Highway) -> None:
        self._road, self.prediction = road, prediction_for(vehicle)
        self.mpc = Mpc(settings, self.prediction)
        self.times_s = STAGE_S * (np.arange(settings.stages) + 0.5)
        self._most_disturbance = self.prediction.states.pack(**_MOST_DISTURBANCE)
        self._vehicle: Vehicle | None = None
        self.reset()

    def reset(self) -> None:
        self.mpc.reset()
        self._disturbance = np.zeros(self.prediction.states.size)
        self._plan: Plan | None = None

    def look(self, vehicle: Vehicle, state: VehicleState, distance_m: float, offset_m: float) -> Plan:
        """Start a step: take in the state, and give the plan about which to linearise."""
        if vehicle is not self._vehicle:
            self._load(vehicle)
        braking_nm = state.brake_torque_nm * (state.speed_mps > _STANDING_MPS)
        start = self.prediction.states.pack(
            distance_m=distance_m,
            offset_m=offset_m,
            heading_error_rad=math.remainder(state.heading_rad[0] - self._road.heading_at(distance_m), math.tau),
            speed_mps=state.speed_mps,
            lateral_velocity_mps=state.lateral_velocity_mps,
            yaw_rate_radps=state.yaw_rate_radps,
            articulation_rad=state.articulation_rad,
            steer_rad=state.steer_rad,
            force_mps2=(state.motor_torque_nm - braking_nm) @ self._mps2_per_nm,
        )
        if self._plan:
            # What the model misses, such as a bank or a softer tyre, is learned from its last step's error.
            surprise = (start - 2 * self._plan.states[0] + self._start) / STAGE_S
            learned = self._disturbance + _LEARNING_PER_STEP * surprise
            self._disturbance = clamp(learned, -self._most_disturbance, self._most_disturbance)
            self.guess = self._plan.shifted()
        else:
            states = np.tile(start, (len(self.times_s), 1))
            states[:, self.prediction.states["distance_m"]] += state.speed_mps * self.times_s
            self.guess = Plan(states, self.prediction.inputs.pack(len(states), steer_rad=state.steer_rad))
        self._start: Array = start
        self._plan = None
        return self.guess

    def plan(self, path: LanePath, aims: Aims, ability: Ability, supply_w: Array, last_input: Array) -> Plan | None:
        self.problem = self._problem(path, aims, ability, supply_w, last_input)
        self._plan = self.mpc.solve(self.problem, self.guess)
        return self._plan

    def _load(self, vehicle: Vehicle) -> None:
        self._vehicle, self._parameters = vehicle, self.prediction.parameters_for(vehicle)
        self._mps2_per_nm = 1 / np.repeat(vehicle.axles.wheel_radius_m, 2) / vehicle.mass_kg
        # Of the first axle and of each watched point, with the combination straight.
        ahead_m = np.append(vehicle.axles.x_m[0], watched_points_m(vehicle) + vehicle.centres_x_m[:, None])
        self._ahead_m = np.where(np.abs(ahead_m) < 0.1, 0.1, ahead_m)
        self._swept = SweptPath(vehicle, self.prediction, self._road.lane_width_m)
        self._lock_rad = math.radians(vehicle.file.steering.max_deg)

    def _reference(self, path: LanePath, axle_m: Array, speed_mps: float) -> tuple[Array, Array]:
        """Where the first axle is to be at these distances, and the slope of that."""
        offset_m, slope, _ = path.at(axle_m).T
        headings_rad = self._road.headings_at(axle_m + _SMOOTHING_M * np.array([[-1], [0], [1]]))
        curvatures = (headings_rad[1:] - headings_rad[:-1]).ravel() / _SMOOTHING_M
        before_m, after_m = self._swept.shift_m(curvatures, speed_mps).reshape(2, -1)
        return offset_m + (before_m + after_m) / 2, slope + (after_m - before_m) / _SMOOTHING_M / 2

    def _problem(self, path: LanePath, aims: Aims, ability: Ability, supply_w: Array, last_input: Array) -> Problem:
        layouts, stages, road = self.prediction, len(self.times_s), self._road
        distance_m, speed_mps = (self.guess.states[:, layouts.states[name]] for name in ("distance_m", "speed_mps"))
        reach_m = np.maximum(speed_mps * STAGE_S / 2, 0.1)
        here_rad = road.headings_at(distance_m)
        curvature = (road.headings_at(distance_m + reach_m) - road.headings_at(distance_m - reach_m)) / (2 * reach_m)
        # By Simpson's rule, the arc to a point has twice the road's mean turn over the way there.
        half_way, there = (road.headings_at(distance_m[:, None] + share * self._ahead_m) for share in (0.5, 1))
        arcs_per_m = (4 * half_way + there - 5 * here_rad[:, None]) / (3 * self._ahead_m)
        offset_m, slope = self._reference(path, distance_m + self._ahead_m[0], speed_mps[0])
        givens = layouts.givens.pack(
            stages,
            curvature_per_m=curvature,
            axle_curvature_per_m=arcs_per_m[:, 0],
            point_curvature_per_m=arcs_per_m[:, 1:],
            path_offset_m=offset_m,
            path_slope=slope,
            gravity_mps2=ability.gravity_mps2,
            desired_speed_mps=aims.speed_mps - aims.speed_per_m * distance_m,
            desired_speed_per_m=aims.speed_per_m,
            stopping_mps2=aims.stopping_mps2,
            reaction_s=ability.reaction_s,
            disturbance=self._disturbance,
        )
        regenerating_mps2 = np.minimum(ability.regenerating_mps2(speed_mps), ability.braking_mps2)
        steer_rad = self.guess.inputs[:, layouts.inputs["steer_rad"]]
        least_rad, most_rad = np.clip(
            [steer_rad - _TRUSTED_RAD, steer_rad + _TRUSTED_RAD], -self._lock_rad, self._lock_rad
        )
        least_inputs = layouts.inputs.pack(stages, steer_rad=least_rad, motor_mps2=-regenerating_mps2)
        most_inputs = layouts.inputs.pack(
            stages,
            steer_rad=most_rad,
            motor_mps2=ability.driving_mps2(speed_mps, supply_w),
            brake_mps2=ability.braking_mps2 - regenerating_mps2,
        )
        about_m = np.arange(distance_m[0] + 1.5 * self._ahead_m.min(), distance_m[-1] + _SMOOTHING_M, _SMOOTHING_M / 2)
        sharpest_per_m = np.abs(np.diff(road.headings_at(about_m))).max(initial=0) / (_SMOOTHING_M / 2)
        room_m = self._swept.room_m(sharpest_per_m, speed_mps[0])
        right, left = path.lanes_in_use(distance_m[0] + self._ahead_m.min())
        least_limited = layouts.limited.pack(
            stages,
            stops_at_m=-np.inf,
            point_offset_m=right * road.lane_width_m - room_m,
            lateral_acceleration_mps2=-aims.lateral_mps2,
            yaw_acceleration_radps2=-_YAW_ACCELERATION_RADPS2,
        )
        most_limited = layouts.limited.pack(
            stages,
            speed_mps=aims.top_speed_mps,
            stops_at_m=aims.stop_line_m,
            point_offset_m=left * road.lane_width_m + room_m,
            lateral_acceleration_mps2=aims.lateral_mps2,
            yaw_acceleration_radps2=_YAW_ACCELERATION_RADPS2,
        )
        return Problem(
            self._start, last_input, givens, self._parameters, least_inputs, most_inputs, least_limited, most_limited
        )
