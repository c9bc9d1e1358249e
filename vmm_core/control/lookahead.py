"""Roll the model forward from the present state, with the steering held, for several frictions, masses and forces."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from vmm_core.control.sharing import DRIVEN_BRAKE, MOTOR, UNDRIVEN_BRAKE, sharing_for
from vmm_core.dynamics.effects import Effects
from vmm_core.dynamics.held_steering import SPEED_FLOOR_MPS, HeldSteering
from vmm_core.dynamics.rollouts import Rows
from vmm_core.signals import Array, VehicleState
from vmm_core.vehicle.assemble import at_mass, with_mass_scaled
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle


class Lookahead:
    """Runs choose their mass by an index into `mass_factors`."""

    def __init__(self, vehicle: Vehicle, effects: Effects, horizon_s: float, mass_factors: tuple[float, ...]) -> None:
        self._vehicle, self._effects, self._mass_factors = vehicle, effects, mass_factors
        self.manoeuvre = HeldSteering(vehicle, effects)
        self.layout, self._horizon_s = self.manoeuvre.layout, horizon_s
        self._steps = math.ceil(horizon_s / self.manoeuvre.step_s)
        self._parameters = lru_cache(maxsize=64)(self._parameters_for)

    def start(self, state: VehicleState, steer_rad: float, **values: Any) -> Rows:
        """One run from this state, with the forces that act now. Positions are relative to the first unit's."""
        vehicle = at_mass(self._vehicle, state.mass_kg)
        axles, units = vehicle.axles, vehicle.units
        along_mps2 = state.longitudinal_acceleration_mps2 + GRAVITY_MPS2 * state.grade
        pitch_nm = -units.mass_kg * units.cog_height_m * along_mps2
        pitch_nm[:-1] += state.coupling_force_x_n * vehicle.couplings.height_m
        pitch_nm[1:] -= state.coupling_force_x_n * vehicle.couplings.height_m
        return self.manoeuvre.rows(
            1,
            heading_rad=math.remainder(state.heading_rad[0], math.tau),
            speed_mps=state.speed_mps,
            lateral_velocity_mps=state.lateral_velocity_mps,
            yaw_rate_radps=state.yaw_rate_radps,
            articulation_rad=state.articulation_rad,
            roll_rad=state.roll_rad,
            roll_rate_radps=state.roll_rate_radps,
            side_force_n=axles.load_n * state.lateral_acceleration_mps2[axles.unit] / GRAVITY_MPS2,
            pitch_moment_nm=pitch_nm,
            held_steer_rad=steer_rad,
            grade=state.grade,
            applied_n=axle_forces_n(vehicle, state.motor_torque_nm, state.brake_torque_nm),
            start_slip_rad=vehicle.rear_weights @ state.side_slip_rad,
            duration_s=self._horizon_s,
            end_speed_mps=2.0,
            **values,
        )

    def run(self, start: Rows, mass_kg: float, friction: Array, mass_index: Any, force_n: Array) -> tuple[Rows, Rows]:
        """The end of a run for each friction, and the history of the first."""
        rows = np.repeat(start, len(friction), axis=0)
        self.layout.assign(rows, friction=friction, force_n=force_n)
        parameters = self._parameters(at_mass(self._vehicle, mass_kg))
        ends, history = self.manoeuvre.rollouts.record(rows, parameters, self._steps, mass_index, recorded=1, threads=1)
        return ends, history[0]

    def _parameters_for(self, vehicle: Vehicle) -> Rows:
        model, step_s = self.manoeuvre.model, self.manoeuvre.step_s
        vehicles = [with_mass_scaled(vehicle, factor) for factor in self._mass_factors]
        rows = [model.parameters_for(each, self._effects, step_s, SPEED_FLOOR_MPS) for each in vehicles]
        return np.array(rows, dtype=np.float32)


def axle_forces_n(vehicle: Vehicle, motor_torque_nm: Array, brake_torque_nm: Array) -> Array:
    torque_nm = motor_torque_nm - brake_torque_nm
    return (torque_nm[0::2] + torque_nm[1::2]) / vehicle.axles.wheel_radius_m


def shared_axle_forces_n(vehicle: Vehicle, shares: Array) -> Array:
    """The force on each axle under one sharing, or under each of several."""
    driven_part, undriven_part = _axle_parts(vehicle)
    own = shares[..., vehicle.axles.unit, :]
    return driven_part * (own[..., MOTOR] + own[..., DRIVEN_BRAKE]) + undriven_part * own[..., UNDRIVEN_BRAKE]


@lru_cache(maxsize=256)
def _axle_parts(vehicle: Vehicle) -> tuple[Array, Array]:
    axles, sharing = vehicle.axles, sharing_for(vehicle)
    undriven = ~axles.driven & (vehicle.brake_limit_n > 0)
    return (
        axles.driven * axles.load_n / np.maximum(sharing.driven_load_n, 1)[axles.unit],
        undriven * axles.load_n / np.maximum(sharing.undriven_load_n, 1)[axles.unit],
    )
