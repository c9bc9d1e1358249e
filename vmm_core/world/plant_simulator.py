"""The simulated combination on its road. It is richer than any model inside the controller."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.dynamics.effects import PLANT
from vmm_core.dynamics.steady_turn import steady_turn
from vmm_core.dynamics.step_size import stable_step_s
from vmm_core.dynamics.stepper import Stepper
from vmm_core.files.errors import RunError
from vmm_core.files.settings import Settings
from vmm_core.signals import (
    TICK_S,
    ActuatorCommand,
    MotionRequest,
    PilotStatus,
    PlantStatus,
    PowerFlow,
    Signal,
    Traffic,
    VehicleState,
)
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.ground import Ground
from vmm_core.world.overlay import Overlay
from vmm_core.world.powertrain import Powertrain, reports_power
from vmm_core.world.referee import Referee
from vmm_core.world.road import Road
from vmm_core.world.scenario import ScenarioFile
from vmm_core.world.traffic import OtherVehicles

SPEED_FLOOR_MPS = 1.0


class PlantSettings(Settings):
    longest_step_s: float = Field(
        0.002, ge=1e-5, le=0.005, description="Of the integration; a stiff vehicle gets less."
    )


def further_outputs(vehicle: Vehicle, scenario: ScenarioFile) -> dict[str, type[Signal]]:
    """By topic, what the plant gives after the state and its status. Most runs need neither."""
    needed = {("traffic", Traffic): bool(scenario.traffic), ("power_flow", PowerFlow): reports_power(vehicle)}
    return dict(output for output, is_needed in needed.items() if is_needed)


class PlantSimulator:
    class Inputs(NamedTuple):
        command: ActuatorCommand | None  # Of the tick before; None at the start.
        request: MotionRequest | None = None  # Likewise. The pedals and the wheel act on the truck's own path too.
        pilot: PilotStatus | None = None  # Likewise. Without a pilot, pantographs rise and fall by themselves.

    def __init__(
        self, settings: PlantSettings, vehicle: Vehicle, scenario: ScenarioFile, road: Road, believed_mass_kg: float
    ) -> None:
        self._vehicle, self._scenario, self._road, self._believed_mass_kg = vehicle, scenario, road, believed_mass_kg
        self._steps = math.ceil(TICK_S / stable_step_s(vehicle, PLANT, SPEED_FLOOR_MPS, settings.longest_step_s) - 1e-9)
        self.model = Stepper(vehicle, PLANT, TICK_S / self._steps, SPEED_FLOOR_MPS)
        self._radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._brake_limit_n = np.repeat(vehicle.brake_limit_n / 2, 2)
        self._lock_rad = math.radians(vehicle.file.steering.max_deg)
        self._reports_power, self._is_plain = reports_power(vehicle), scenario.road.is_open_plain
        self.reset()

    def reset(self) -> None:
        self._ground = Ground(self._road, self._vehicle)
        self._overlay = Overlay(self._vehicle, self._scenario.faults)
        self.powertrain = Powertrain(self._vehicle, self._road, self._scenario.road.wire)
        self._pantographs = [
            (self._vehicle.axles_of[unit].start, drive.supply)
            for unit, drive in enumerate(self.powertrain.drives)
            if drive.supply.pantograph
        ]
        traffic = self._scenario.traffic
        self._others = OtherVehicles(traffic, self._road, self._vehicle) if traffic else None
        self._referee = Referee(self._scenario, self._vehicle, self._road.length_m)
        self._driven_m = 0.0
        self._place_at_start()
        self._move_pantographs(None, math.inf)
        self.powertrain.find_limits()

    def step(self, now_s: float, inputs: Inputs) -> tuple[Signal, ...]:
        tick = round(now_s / TICK_S)
        if tick:
            self._advance(self._overlay.actuation(tick, inputs.command, inputs.request, self.model.x), inputs.pilot)
        model, ground, plain = self.model, self._ground, self._is_plain
        if not math.isfinite(model.outputs.sum()):
            raise RunError(f"plant_simulator: the motion stopped being finite at {now_s:.2f} s.")
        state, collided = self._true_state(tick), False
        further: list[Signal] = []
        if self._others:
            traffic, collided = self._others.step(state, ground.distance_m, ground.offset_m)
            further.append(traffic)
        if self._reports_power:
            further.append(self.powertrain.power_flow(tick))
        status = PlantStatus(
            tick,
            outcome=self._referee.outcome(now_s, state, ground.distance_m, ground.offset_m, collided),
            distance_m=self._driven_m if plain else ground.distance_m,
            path_error_m=0.0 if plain else ground.offset_m,
            tyre_force_x_n=model.y.tyre_force_x_n.copy(),
            tyre_force_y_n=model.y.tyre_force_y_n.copy(),
            wheel_load_n=model.y.wheel_load_n.copy(),
            wheel_friction=model.u.friction.copy(),
            regenerated_kwh=self.powertrain.regenerated_kwh,
            taken_over=self._overlay.taken_over,
            bank=ground.bank,
        )
        return state, status, *further

    def _place_at_start(self) -> None:
        model, vehicle, surface = self.model, self._vehicle, self._road.surface_at(0)
        speed_mps = self._scenario.start.speed_kmh / 3.6
        turn = steady_turn(vehicle, speed_mps, self._road.curvature_at(0), min(surface[:2]))
        x_m, y_m, road_heading_rad = self._road.pose_at(0)
        front_x_m = vehicle.axles.x_m[0]
        heading_rad = road_heading_rad - turn["steer_rad"][0] - turn["stored_slip_y"][0]
        model.inputs[:] = 0
        model.state[:] = model.model.states.pack(
            x_m=x_m - front_x_m * math.cos(heading_rad),
            y_m=y_m - front_x_m * math.sin(heading_rad),
            heading_rad=heading_rad,
            # A truck that starts at rest on a grade has been held by its brakes.
            brake_force_n=np.repeat(vehicle.axles.load_n, 2) * abs(surface.grade) * (speed_mps == 0),
            **turn,
        )
        model.u.steer_rad[...] = turn["steer_rad"][0]
        model.u.friction[:] = surface.friction_left
        model.observe()
        self._ground.update(model.y, model.u)
        model.observe()

    def _advance(self, command: ActuatorCommand, pilot: PilotStatus | None) -> None:
        model, u, y = self.model, self.model.u, self.model.y
        u.steer_rad[...] = min(max(command.steer_rad, -self._lock_rad), self._lock_rad)
        self.powertrain.command(command.motor_torque_nm, y.tread_speed_mps, u.motor_force_n, model.x.motor_force_n)
        u.brake_force_n[:] = np.minimum(np.maximum(command.brake_torque_nm / self._radius_m, 0), self._brake_limit_n)
        model.advance(self._steps)
        model.observe()
        self._ground.update(y, u)
        self._move_pantographs(pilot.raise_pantograph if pilot else None, TICK_S)
        self.powertrain.account(y.motor_force_n, y.tread_speed_mps)
        self._driven_m += TICK_S * abs(float(model.x.speed_mps))

    def _move_pantographs(self, raised: bool | None, step_s: float) -> None:
        y, place = self.model.y, (self._ground.distance_m, self._ground.offset_m)
        for axle, supply in self._pantographs:
            if axle:
                place = self._road.locate(y.axle_x_m.item(axle), y.axle_y_m.item(axle), place[0])
            supply.move_pantograph(raised, *place, float(self.model.x.speed_mps), step_s)

    def _true_state(self, tick: int) -> VehicleState:
        x, y, u = self.model.x, self.model.y, self.model.u
        state_of_charge, charge_limit_w, discharge_limit_w = self.powertrain.charge_and_limits()
        friction = min(u.friction.tolist()) * (1 + self._scenario.friction_error)
        return VehicleState(
            tick,
            x_m=y.x_m.copy(),
            y_m=y.y_m.copy(),
            heading_rad=y.heading_rad.copy(),
            speed_mps=float(x.speed_mps),
            lateral_velocity_mps=float(x.lateral_velocity_mps),
            yaw_rate_radps=x.yaw_rate_radps.copy(),
            articulation_rad=x.articulation_rad.copy(),
            roll_rad=x.roll_rad.copy(),
            roll_rate_radps=x.roll_rate_radps.copy(),
            longitudinal_acceleration_mps2=y.longitudinal_acceleration_mps2.copy(),
            lateral_acceleration_mps2=y.lateral_acceleration_mps2.copy(),
            front_lateral_acceleration_mps2=float(y.front_lateral_acceleration_mps2),
            steer_rad=float(y.steer_rad),
            side_slip_rad=np.arctan(y.slip),
            wheel_speed_radps=y.tread_speed_mps / self._radius_m,
            motor_torque_nm=y.motor_force_n * self._radius_m,
            brake_torque_nm=y.brake_force_n * self._radius_m,
            coupling_force_x_n=y.coupling_force_x_n.copy(),
            coupling_force_y_n=y.coupling_force_y_n.copy(),
            mass_kg=self._believed_mass_kg,
            friction=friction,
            friction_low=friction,
            grade=self._ground.grade,
            state_of_charge=state_of_charge,
            charge_limit_w=charge_limit_w,
            discharge_limit_w=discharge_limit_w,
            slip_control_active=max(y.slip_control_cut.tolist()) > 0.01,
        )
