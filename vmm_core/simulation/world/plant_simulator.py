"""The world around any plant: the truck's own path and powertrain, the ground, the traffic and the referee."""

import math
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.signals import (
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
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.plants.array_plant import ArrayPlant
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.simulation.world.ground import Ground
from vmm_core.simulation.world.overlay import Overlay
from vmm_core.simulation.world.powertrain import Powertrain, reports_power
from vmm_core.simulation.world.referee import Referee
from vmm_core.simulation.world.traffic import OtherVehicles
from vmm_core.support.settings import Settings


class PlantSettings(Settings):
    longest_step_s: float = Field(
        0.002, ge=1e-5, le=0.005, description="Of the integration of vmm's own plant; a stiff vehicle gets less."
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
        self,
        plant: ArrayPlant,
        vehicle: Vehicle,
        scenario: ScenarioFile,
        road: Road,
        believed_mass_kg: float,
        checked_as: Vehicle | None = None,
    ) -> None:
        """With `checked_as`, commands pass the last check, as those of that vehicle."""
        self._vehicle, self._scenario, self._road, self._believed_mass_kg = vehicle, scenario, road, believed_mass_kg
        self._plant, self._checked_as = plant, checked_as
        self._radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._brake_limit_n = np.repeat(vehicle.brake_limit_n / 2, 2)
        self._lock_rad = math.radians(vehicle.file.steering.max_deg)
        self._reports_power, self._is_plain = reports_power(vehicle), scenario.road.is_open_plain
        try:
            self.reset()
        except BaseException:
            self.close()
            raise

    def reset(self) -> None:
        self._ground = Ground(self._road, self._vehicle)
        self._overlay = Overlay(self._vehicle, self._scenario.faults, self._checked_as)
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
        self._plant.reset(self._start(), self._ground)
        self._move_pantographs(None, math.inf)
        self.powertrain.find_limits()

    def step(self, now_s: float, inputs: Inputs) -> tuple[Signal, ...]:
        tick = round(now_s / TICK_S)
        if tick:
            command = self._overlay.actuation(tick, inputs.command, inputs.request, self._plant.x)
            self._advance(now_s, command, inputs.pilot)
        plant, ground, plain = self._plant, self._ground, self._is_plain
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
            tyre_force_x_n=plant.y.tyre_force_x_n.copy(),
            tyre_force_y_n=plant.y.tyre_force_y_n.copy(),
            wheel_load_n=plant.y.wheel_load_n.copy(),
            wheel_friction=plant.u.friction.copy(),
            regenerated_kwh=self.powertrain.regenerated_kwh,
            taken_over=self._overlay.taken_over,
            bank=ground.bank,
        )
        return state, status, *further

    def close(self) -> None:
        self._plant.close()

    def _start(self) -> dict[str, Any]:
        """A steady turn with the first axle at the road's start, as parts of the model's state."""
        vehicle, surface = self._vehicle, self._road.surface_at(0)
        speed_mps = self._scenario.start.speed_kmh / 3.6
        turn = steady_turn(vehicle, speed_mps, self._road.curvature_at(0), min(surface[:2]))
        x_m, y_m, road_heading_rad = self._road.pose_at(0)
        front_x_m = vehicle.axles.x_m[0]
        heading_rad = road_heading_rad - turn["steer_rad"][0] - turn["stored_slip_y"][0]
        return turn | {
            "x_m": x_m - front_x_m * math.cos(heading_rad),
            "y_m": y_m - front_x_m * math.sin(heading_rad),
            "heading_rad": heading_rad,
            # A truck that starts at rest on a grade has been held by its brakes.
            "brake_force_n": np.repeat(vehicle.axles.load_n, 2) * abs(surface.grade) * (speed_mps == 0),
        }

    def _advance(self, now_s: float, command: ActuatorCommand, pilot: PilotStatus | None) -> None:
        x, u, y = self._plant.x, self._plant.u, self._plant.y
        u.steer_rad[...] = min(max(command.steer_rad, -self._lock_rad), self._lock_rad)
        self.powertrain.command(command.motor_torque_nm, y.tread_speed_mps, u.motor_force_n, x.motor_force_n)
        u.brake_force_n[:] = np.minimum(np.maximum(command.brake_torque_nm / self._radius_m, 0), self._brake_limit_n)
        self._plant.advance(now_s)
        self._ground.update(y, u)
        self._move_pantographs(pilot.raise_pantograph if pilot else None, TICK_S)
        self.powertrain.account(y.motor_force_n, y.tread_speed_mps)
        self._driven_m += TICK_S * abs(float(x.speed_mps))

    def _move_pantographs(self, raised: bool | None, step_s: float) -> None:
        y, place = self._plant.y, (self._ground.distance_m, self._ground.offset_m)
        for axle, supply in self._pantographs:
            if axle:
                place = self._road.locate(y.axle_x_m.item(axle), y.axle_y_m.item(axle), place[0])
            supply.move_pantograph(raised, *place, float(self._plant.x.speed_mps), step_s)

    def _true_state(self, tick: int) -> VehicleState:
        x, y, u = self._plant.x, self._plant.y, self._plant.u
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
