"""The world around any plant: the truck's own path and powertrain, the ground and the referee."""

import math
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.coded_signals import has_arrived
from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.signals import (
    TICK_S,
    ActuatorCommand,
    EnergyUse,
    MotionRequest,
    PilotStatus,
    PlantStatus,
    PowerFlow,
    Signal,
    Traffic,
    VehicleState,
)
from vmm_core.model.vehicle.dead_time import DeadTime
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.simulation.plants.array_plant import ArrayPlant
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.simulation.world.ground import Ground
from vmm_core.simulation.world.overlay import Overlay
from vmm_core.simulation.world.powertrain import Powertrain, reports_power
from vmm_core.simulation.world.referee import Referee
from vmm_core.support.errors import RunError
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import Memory, Variable
from vmm_core.support.tracing.vocabulary import Number, only_if, where

_CUTTING_SHARE = 0.01  # Slip control is reported as active once it takes this share of some wheel's torque.


class PlantSettings(Settings):
    longest_step_s: float = Field(
        0.002, ge=1e-5, le=0.005, description="Of the integration of vmm's own plant; a stiff vehicle gets less."
    )


def optional_outputs(vehicle: Vehicle, scenario: ScenarioFile) -> dict[str, type[Signal]]:
    """By topic, what the plant gives after the state, its status and its use of energy. Most runs need neither."""
    power: dict[str, type[Signal]] = {"power_flow": PowerFlow} if reports_power(vehicle) else {}
    return power | ({"traffic": Traffic} if scenario.traffic else {})


class PlantSimulator(CompiledBlock):
    """A tick actuates, moves the plant, and observes. A plant in Python cuts it in two calls of the kernel."""

    class Inputs(NamedTuple):
        command: ActuatorCommand  # Of the tick before; absent at the start.
        request: MotionRequest = ABSENT  # Likewise. The pedals and the wheel act on the truck's own path too.
        pilot: PilotStatus = ABSENT  # Likewise. Without a pilot, pantographs rise and fall by themselves.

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
        self._plant, self._radius_m = plant, np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._ground, self.overlay = Ground(road, vehicle), Overlay(vehicle, scenario.faults, checked_as)
        self.powertrain = Powertrain(vehicle, road, scenario.road.wire)
        self.referee = Referee(scenario, vehicle, road.length_m)
        dead_time_s = np.repeat(vehicle.axles.brake.dead_time_s, 2) * (not plant.has_actuators)
        self._air_lines = DeadTime(dead_time_s, self._start()["brake_force_n"])
        self._memory = Memory(driven_m=0, taken_over=False)
        self._actuating, self._observing, self._finite = Variable(True), Variable(True), Variable(True)
        try:
            super().__init__(vehicle, [VehicleState, PlantStatus, EnergyUse, *[PowerFlow] * reports_power(vehicle)])
            self.reset()
        except BaseException:
            self.close()
            raise

    def reset(self) -> None:
        super().reset()
        self._plant.reset(self._start(), self._ground)
        self._move_pantographs(math.nan, math.inf)

    def close(self) -> None:
        self._plant.close()

    def run(self) -> None:
        if self._plant.in_python and (now_s := float(self.kernel.inputs[0])) > 0:
            self._run_half(actuating=True)
            self._plant.advance(now_s)
            self._run_half(actuating=False)
        else:
            self.kernel.run()
        if not self._finite.array:
            raise RunError(f"plant_simulator: the motion stopped being finite at {self.kernel.inputs[0]:.2f} s.")

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[Signal, ...]:
        tick, plant, ground, plain = tick_at(now_s), self._plant, self._ground.now, self._scenario.road.is_open_plain
        only_if((tick > 0) & self._actuating.get(), lambda: self._actuate(now_s, inputs))
        if not plant.in_python:
            only_if(tick > 0, lambda: plant.advance(now_s))
        only_if((tick > 0) & self._observing.get(), lambda: self._observe(inputs.pilot))

        state, y, distance_m, offset_m = self._true_state(tick), plant.y, ground.distance_m[0], ground.offset_m[0]
        distance_m = where(plain, self._memory.driven_m, distance_m)
        self._finite.set(np.isfinite(plant.outputs.get().sum()))
        status = PlantStatus(
            tick,
            outcome=only_if(
                self._observing.get(), lambda: self.referee.outcome(now_s, state, distance_m, offset_m), 0.0
            ),
            distance_m=distance_m,
            path_error_m=where(plain, 0.0, offset_m),
            tyre_force_x_n=y.tyre_force_x_n,
            tyre_force_y_n=y.tyre_force_y_n,
            wheel_load_n=y.wheel_load_n,
            wheel_friction=plant.u.friction,
            regenerated_kwh=self.powertrain.regenerated_kwh,
            taken_over=self._memory.taken_over,
            bank=ground.bank,
        )
        flows = [self.powertrain.power_flow(tick)] if reports_power(self._vehicle) else []
        return state, status, self.powertrain.energy_use(tick), *flows

    @property
    def place_m(self) -> tuple[float, float]:
        """Of the first axle: along the road, and left of it."""
        return self._ground.now.distance_m[0], self._ground.now.offset_m[0]

    def _run_half(self, actuating: bool) -> None:
        self._actuating.set(actuating)
        self._observing.set(not actuating)
        self.kernel.run()

    def _start(self) -> dict[str, Any]:
        """A steady turn with the first axle at the road's start, as parts of the model's state."""
        vehicle, surface = self._vehicle, self._road.surface_at(0)
        speed_mps = self._scenario.start.speed_kmh / 3.6
        turn = steady_turn(vehicle, speed_mps, self._road.curvature_at(0), min(surface[:2]))
        x_m, y_m, road_heading_rad = self._road.pose_at(0)
        front_x_m = vehicle.axles.x_m[0]
        sideways = (turn["lateral_velocity_mps"] + front_x_m * turn["yaw_rate_radps"][0]) / (speed_mps or math.inf)
        heading_rad = road_heading_rad - (math.atan(sideways) if speed_mps else turn["steer_rad"][0])
        return turn | {
            "x_m": x_m - front_x_m * math.cos(heading_rad),
            "y_m": y_m - front_x_m * math.sin(heading_rad),
            "heading_rad": heading_rad,
            # A truck that starts at rest on a grade has been held by its brakes.
            "brake_force_n": np.repeat(vehicle.axles.load_n, 2) * abs(surface.grade) * (speed_mps == 0),
        }

    def _actuate(self, now_s: Number, inputs: Inputs) -> None:
        plant, table, x = self._plant, self._vehicle.actuators, self._plant.x
        told, lost, self._memory.taken_over = self.overlay.actuation(now_s, *inputs[:2], x.speed_mps, x.steer_rad[0])
        acting_n = where(lost[table.motors], 0.0, x.motor_force_n)
        motor_n, acting_n = self.powertrain.forces_n(told[table.motors], plant.y.tread_speed_mps, acting_n)
        plant.cut(motor_force_n=acting_n, brake_force_n=where(lost[table.brakes], 0.0, x.brake_force_n))
        rated = table.within_ratings(told)
        brake_n = where(lost[table.brakes], 0.0, self._air_lines.arriving(rated[table.brakes] / self._radius_m))
        plant.give(steer_rad=rated[table.steering], motor_force_n=motor_n, brake_force_n=brake_n)

    def _observe(self, pilot: PilotStatus) -> None:
        plant, y = self._plant, self._plant.y
        plant.give(**self._ground.under(y))
        self._move_pantographs(where(has_arrived(pilot), 1.0 * pilot.raise_pantograph, np.nan), TICK_S)
        self.powertrain.account(y.motor_force_n, y.brake_force_n, y.tread_speed_mps)
        self._memory.driven_m += TICK_S * abs(plant.x.speed_mps)

    def _move_pantographs(self, raised: Number, step_s: float) -> None:
        ground = self._ground.now
        for supply, axles in zip(self.powertrain.supplies, self._vehicle.axles_of, strict=True):
            if supply.pantograph:
                place_m = ground.distance_m[axles.start], ground.offset_m[axles.start]
                supply.move_pantograph(raised, *place_m, self._plant.x.speed_mps, step_s)

    def _true_state(self, tick: Number) -> VehicleState:
        x, y = self._plant.x, self._plant.y
        charge_limit_w, discharge_limit_w = self.powertrain.limits_w()
        friction = self._plant.u.friction.min() * (1 + self._scenario.friction_error)
        return VehicleState(
            tick,
            x_m=y.x_m,
            y_m=y.y_m,
            heading_rad=y.heading_rad,
            speed_mps=x.speed_mps,
            lateral_velocity_mps=x.lateral_velocity_mps,
            yaw_rate_radps=x.yaw_rate_radps,
            articulation_rad=x.articulation_rad,
            roll_rad=x.roll_rad,
            roll_rate_radps=x.roll_rate_radps,
            longitudinal_acceleration_mps2=y.longitudinal_acceleration_mps2,
            lateral_acceleration_mps2=y.lateral_acceleration_mps2,
            front_lateral_acceleration_mps2=y.front_lateral_acceleration_mps2,
            steer_rad=y.steer_rad,
            side_slip_rad=np.arctan(y.slip),
            wheel_speed_radps=y.tread_speed_mps / self._radius_m,
            motor_torque_nm=y.motor_force_n * self._radius_m,
            brake_torque_nm=y.brake_force_n * self._radius_m,
            coupling_force_x_n=y.coupling_force_x_n,
            coupling_force_y_n=y.coupling_force_y_n,
            mass_kg=self._believed_mass_kg,
            friction=friction,
            friction_low=friction,
            grade=self._ground.now.grade,
            state_of_charge=self.powertrain.state_of_charge,
            charge_limit_w=charge_limit_w,
            discharge_limit_w=discharge_limit_w,
            slip_control_active=y.slip_control_cut.max() > _CUTTING_SHARE,
        )
