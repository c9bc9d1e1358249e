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
from vmm_core.signals import TICK_S, ActuatorCommand, MotionRequest, PlantStatus, VehicleState
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.ground import Ground
from vmm_core.world.overlay import Overlay
from vmm_core.world.powertrain import Powertrain
from vmm_core.world.referee import Referee
from vmm_core.world.road import Road
from vmm_core.world.scenario import ScenarioFile

SPEED_FLOOR_MPS = 1.0


class PlantSettings(Settings):
    longest_step_s: float = Field(
        0.002, ge=1e-5, le=0.005, description="Of the integration; a stiff vehicle gets less."
    )


class PlantSimulator:
    class Inputs(NamedTuple):
        command: ActuatorCommand | None  # Of the tick before; None at the start.
        request: MotionRequest | None = None  # Likewise. The pedals and the wheel act on the truck's own path too.

    def __init__(
        self, settings: PlantSettings, vehicle: Vehicle, scenario: ScenarioFile, road: Road, believed_mass_kg: float
    ) -> None:
        self._vehicle, self._scenario, self._road, self._believed_mass_kg = vehicle, scenario, road, believed_mass_kg
        self._steps = math.ceil(TICK_S / stable_step_s(vehicle, PLANT, SPEED_FLOOR_MPS, settings.longest_step_s) - 1e-9)
        self._model = Stepper(vehicle, PLANT, TICK_S / self._steps, SPEED_FLOOR_MPS)
        self._radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._brake_limit_n = np.repeat(vehicle.brake_limit_n / 2, 2)
        self._lock_rad = math.radians(vehicle.file.steering.max_deg)
        self.reset()

    def reset(self) -> None:
        self._ground = Ground(self._road, self._vehicle)
        self._overlay = Overlay(self._vehicle, self._scenario.faults)
        self._powertrain = Powertrain(self._vehicle)
        self._referee = Referee(self._scenario, self._vehicle, self._road.length_m)
        self._driven_m = 0.0
        self._place_at_start()

    def step(self, now_s: float, inputs: Inputs) -> tuple[VehicleState, PlantStatus]:
        tick = round(now_s / TICK_S)
        if tick:
            self._advance(self._overlay.actuation(tick, inputs.command, inputs.request, self._model.x))
        model, ground, plain = self._model, self._ground, self._scenario.road.is_open_plain
        if not math.isfinite(model.outputs.sum()):
            raise RunError(f"plant_simulator: the motion stopped being finite at {now_s:.2f} s.")
        state = self._true_state(tick)
        return state, PlantStatus(
            state.tick,
            outcome=self._referee.outcome(now_s, state, ground.distance_m, ground.offset_m),
            distance_m=self._driven_m if plain else ground.distance_m,
            path_error_m=0.0 if plain else ground.offset_m,
            tyre_force_x_n=model.y.tyre_force_x_n.copy(),
            tyre_force_y_n=model.y.tyre_force_y_n.copy(),
            wheel_load_n=model.y.wheel_load_n.copy(),
            wheel_friction=model.u.friction.copy(),
            regenerated_kwh=self._powertrain.regenerated_kwh,
        )

    def _place_at_start(self) -> None:
        model, vehicle, surface = self._model, self._vehicle, self._road.surface_at(0)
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

    def _advance(self, command: ActuatorCommand) -> None:
        model, u, y = self._model, self._model.u, self._model.y
        u.steer_rad[...] = min(max(command.steer_rad, -self._lock_rad), self._lock_rad)
        u.motor_force_n[:] = self._powertrain.available(command.motor_torque_nm / self._radius_m, y.tread_speed_mps)
        u.brake_force_n[:] = np.minimum(np.maximum(command.brake_torque_nm / self._radius_m, 0), self._brake_limit_n)
        model.advance(self._steps)
        model.observe()
        self._ground.update(y, u)
        self._powertrain.account(y.motor_force_n, y.tread_speed_mps)
        self._driven_m += TICK_S * abs(float(model.x.speed_mps))

    def _true_state(self, tick: int) -> VehicleState:
        x, y, u = self._model.x, self._model.y, self._model.u
        friction = float(u.friction.min()) * (1 + self._scenario.friction_error)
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
            state_of_charge=self._powertrain.state_of_charge,
            charge_limit_w=np.full(self._vehicle.unit_count, np.inf),
            discharge_limit_w=np.full(self._vehicle.unit_count, np.inf),
            slip_control_active=bool(y.slip_control_cut.max() > 0.01),
        )
