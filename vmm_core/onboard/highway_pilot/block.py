"""Drive on a highway without a driver: cruise, follow, stop, keep the lane and overtake, by model predictive control.

Felez et al. (2018). It asks for a force and a steering angle, as a driver does, so the same blocks guard it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import (
    TICK_S,
    Array,
    CorneringLimit,
    MotionRequest,
    PilotStatus,
    PowerFlow,
    Traffic,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import loaded_to
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.highway_pilot.ability import Ability
from vmm_core.onboard.highway_pilot.aims import AimSelector, AimSettings
from vmm_core.onboard.highway_pilot.fallback import Fallback
from vmm_core.onboard.highway_pilot.following import Following, FollowingSettings
from vmm_core.onboard.highway_pilot.lane import Highway, LanePath, wire_lasts
from vmm_core.onboard.highway_pilot.overtaking import Overtaking, OvertakingSettings, Situation
from vmm_core.onboard.highway_pilot.planner import Planner
from vmm_core.onboard.highway_pilot.problem import STAGE_S, MpcSettings
from vmm_core.onboard.highway_pilot.scene import Box, Place, in_lane, other_vehicles
from vmm_core.support.settings import Settings
from vmm_core.support.units import JOULES_PER_KWH

PERIOD_TICKS = 1  # It watches the traffic at every tick, so that an emergency does not wait for the next solve.
SOLVE_TICKS = round(STAGE_S / TICK_S)


_SHORTEST_CHANGE_M = 60.0  # A change of lane takes at least this distance, however slow the truck is.
_REACH_SHARE = 0.6  # A pantograph comes down when the truck has strayed by this share of its reach.
_CHARGE_MARGIN = 0.002  # The power is cut this far above the least state of charge.
# Slower than the first, the truck is held at rest from when the second is desired until the third is.
_AT_REST_MPS, _STOP_BELOW_MPS, _GO_ABOVE_MPS = 0.6, 0.4, 0.8


class PilotSettings(Settings):
    following: FollowingSettings = Field(default_factory=FollowingSettings, description="Gaps to other vehicles.")
    overtaking: OvertakingSettings = Field(default_factory=OvertakingSettings, description="Its rules.")
    cornering: AimSettings = Field(default_factory=AimSettings, description="How fast through curves.")
    mpc: MpcSettings = Field(default_factory=MpcSettings, description="Its horizon and weights.")


class Orders(NamedTuple):
    """What the scenario tells the pilot."""

    speed_mps: float
    overtake: bool = True
    new_speeds: Sequence[tuple[float, float]] = ()  # Each with its time, in s and m/s, in the order of time.
    solve_is_late: Callable[[float], bool] = lambda now_s: False


class HighwayPilot:
    class Inputs(NamedTuple):
        state: VehicleState
        traffic: Traffic | None = None
        power_flow: PowerFlow | None = None
        advice: CorneringLimit | None = None

    def __init__(self, settings: PilotSettings, vehicle: Vehicle, road: Highway, orders: Orders) -> None:
        self._settings, self._vehicle, self._road, self._orders = settings, vehicle, road, orders
        self.planner = Planner(settings.mpc, vehicle, road)
        units = vehicle.file.units
        self._pantographs = [unit.pantograph for unit in units if unit.pantograph]
        self._stores = [
            (
                index,
                JOULES_PER_KWH * unit.battery.energy_kwh,
                settings.overtaking.min_state_of_charge * bool(unit.pantograph),
            )
            for index, unit in enumerate(units)
            if unit.battery and vehicle.axles.driven[vehicle.axles_of[index]].any()
        ]
        self.reset()

    def reset(self) -> None:
        settings, vehicle = self._settings, self._vehicle
        self.planner.reset()
        self._speed_mps = self._orders.speed_mps
        self._place, self._path = Place(vehicle, self._road), LanePath(self._road)
        self._following = Following(settings.following, self.planner.times_s)
        self._overtaking = Overtaking(settings.overtaking, settings.following, self._following, vehicle.mass_kg)
        self._aims = AimSelector(settings.cornering, self._road, self._following, self.planner.times_s)
        self._fallback = Fallback(vehicle, self._path)
        self._at_rest = self._saving_charge = False
        self._decided: tuple[MotionRequest, PilotStatus] | None = None

    def step(self, now_s: float, inputs: Inputs) -> tuple[MotionRequest, PilotStatus]:
        tick = round(now_s / TICK_S)
        if self._decided is None or tick % SOLVE_TICKS == 0:
            self._decided = self._decide(now_s, inputs)
        elif inputs.traffic and not self._at_rest and self._place.find(inputs.state):
            self._watch(inputs, *self._decided)
        request, status = self._decided
        return replace(request, tick=inputs.state.tick), replace(status, tick=inputs.state.tick)

    def _watch(self, inputs: Inputs, request: MotionRequest, status: PilotStatus) -> None:
        truck, ability = self._place.truck, Ability(loaded_to(self._vehicle, inputs.state.mass_kg), inputs.state)
        others = other_vehicles(inputs.traffic, self._road.lane_width_m)
        on_course, being_left = self._aims.in_the_way(truck, others, self._path.lane)
        if any(self._following.is_too_close(truck, other, ability) for other in on_course + being_left):
            force_n = self._fallback.brake_fully(ability)
            self._decided = replace(request, force_n=force_n), replace(status, solver="infeasible")

    def _decide(self, now_s: float, inputs: Inputs) -> tuple[MotionRequest, PilotStatus]:
        state, path, overtaking = inputs.state, self._path, self._overtaking
        if due_mps := [speed_mps for at_s, speed_mps in self._orders.new_speeds if at_s <= now_s + 1e-9]:
            self._speed_mps = due_mps[-1]
        if not self._place.find(state):
            self.planner.reset()
            status = PilotStatus(state.tick, overtaking.phase or "cruising", "", "failed", 0, 0.0, math.nan, 0.0, False)
            return self._fallback.blind(state.tick), status
        vehicle = loaded_to(self._vehicle, state.mass_kg)
        truck, ability = self._place.truck, Ability(vehicle, state)
        others = other_vehicles(inputs.traffic, self._road.lane_width_m)
        if self._orders.overtake and self._road.lanes > 1:
            self._consider_overtaking(now_s, inputs, others, ability)

        guess = self.planner.look(vehicle, state, self._place.centre_m, self._place.centre_offset_m)
        speed_mps = min(self._speed_mps, inputs.advice.safe_speed_mps if inputs.advice else math.inf)
        wanted = self._aims.select(vehicle, ability, truck, guess, others, path.lane, overtaking, speed_mps)
        below_mps = _GO_ABOVE_MPS if self._at_rest else _STOP_BELOW_MPS
        self._at_rest = state.speed_mps < _AT_REST_MPS and wanted.speed_mps[0] < min(below_mps, self._speed_mps + 1e-9)
        plan, solver = None, "idle" if self._at_rest else "late"
        if not (self._at_rest or self._orders.solve_is_late(now_s)):
            supply_w = self._supply_w(state)
            plan = self.planner.plan(path, wanted, ability, supply_w, self._fallback.last_input(state, ability))
            solver = "solved" if plan else "failed"
        # Whether the gap can still be kept is settled without the solver, so full braking never waits for it.
        if wanted.spare_m < 0 and not self._at_rest:
            solver = "infeasible"
        request = self._fallback.request(state, ability, plan, solver)
        return request, PilotStatus(
            state.tick,
            manoeuvre=overtaking.phase or ("following" if wanted.is_following else "cruising"),
            hindrance=overtaking.hindrance,
            solver=solver,
            iterations=self.planner.mpc.iterations if plan else 0,
            desired_speed_mps=float(wanted.speed_mps[0]),
            desired_gap_m=wanted.gap_m,
            path_offset_m=float(path.at(np.array([self._place.axle_m]))[0, 0]),
            raise_pantograph=not overtaking.phase and self._can_reach_wire(),
        )

    def _consider_overtaking(self, now_s: float, inputs: Inputs, others: list[Box], ability: Ability) -> None:
        state, power, place, width_m = inputs.state, inputs.power_flow, self._place, self._road.lane_width_m
        spare_j = sum(full_j * (state.state_of_charge[unit] - least) for unit, full_j, least in self._stores)
        situation = Situation(
            place.truck,
            in_lane(others, 0, width_m),
            in_lane(others, 1, width_m),
            ability,
            top_speed_mps=self._speed_mps,
            supply_w=power.battery_limit_w if power else state.discharge_limit_w,
            spare_j=spare_j if self._stores else math.inf,
            pantograph_down=not (power and power.pantograph_height.any()),
            back_in_lane=place.axle_m >= self._path.end_m,
        )
        self._overtaking.step(now_s, situation)
        rising = bool(power and power.pantograph_height.max() < 1) and self._can_reach_wire()
        self._saving_charge = bool(self._overtaking.phase) or (self._saving_charge and rising)
        if self._overtaking.lane != self._path.lane:
            length_m = max(self._settings.overtaking.lane_change_s * state.speed_mps, _SHORTEST_CHANGE_M)
            self._path.change_to(self._overtaking.lane, place.axle_m, length_m)

    def _supply_w(self, state: VehicleState) -> Array:
        """Equation 54: until it is back on the line, no more power than leaves the least charge at the horizon."""
        supply_w = state.discharge_limit_w.copy()
        for unit, full_j, least in self._stores if self._saving_charge else ():
            spare_j = full_j * max(state.state_of_charge[unit] - least - _CHARGE_MARGIN, 0)
            supply_w[unit] = np.fmin(supply_w[unit], spare_j / self.planner.times_s[-1])
        return supply_w

    def _can_reach_wire(self) -> bool:
        place = self._place
        return bool(self._pantographs) and all(
            abs(place.axle_offset_m) < _REACH_SHARE * pantograph.reach_m
            and wire_lasts(self._road, pantograph, place.axle_m, place.truck.speed_mps)
            for pantograph in self._pantographs
        )
