"""Roll the model forward from the present state, with the steering held, for several frictions, masses and forces."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.held_steering import SPEED_FLOOR_MPS, HeldSteering
from vmm_core.model.dynamics.rollouts import Rows
from vmm_core.model.signals import Array, VehicleState
from vmm_core.model.vehicle.assemble import with_mass_scaled
from vmm_core.model.vehicle.steady_loads import pitch_moments_nm
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.sharing import MOTOR

_LONGEST_HORIZON_S = 3.0
_CALM_SHARE = 0.35
_CALM_SLIP_RAD = math.radians(2)


class Lookahead:
    """Runs choose their mass by an index into `mass_factors`."""

    def __init__(self, vehicle: Vehicle, effects: Effects, horizon_s: float, mass_factors: tuple[float, ...]) -> None:
        self._effects, self._mass_factors = effects, mass_factors
        self.manoeuvre = HeldSteering(vehicle, effects)
        self.layout, self._blank = (
            self.manoeuvre.layout,
            self.manoeuvre.rows(1, duration_s=horizon_s, end_speed_mps=2.0),
        )
        self._steps = math.ceil(horizon_s / self.manoeuvre.step_s)
        self._parameters = lru_cache(maxsize=64)(self._parameters_for)

    def start(self, vehicle: Vehicle, state: VehicleState, steer_rad: float, **values: Any) -> Rows:
        """One run from this state, with the forces that act now. Positions are along the first unit's axes."""
        axles = vehicle.axles
        along_mps2 = state.longitudinal_acceleration_mps2 + GRAVITY_MPS2 * state.grade
        row = self._blank.copy()
        self.layout.assign(
            row,
            speed_mps=state.speed_mps,
            lateral_velocity_mps=state.lateral_velocity_mps,
            yaw_rate_radps=state.yaw_rate_radps,
            articulation_rad=state.articulation_rad,
            roll_rad=state.roll_rad,
            roll_rate_radps=state.roll_rate_radps,
            side_force_n=axles.load_n * state.lateral_acceleration_mps2[axles.unit] / GRAVITY_MPS2,
            pitch_moment_nm=pitch_moments_nm(vehicle, along_mps2, state.coupling_force_x_n),
            held_steer_rad=steer_rad,
            grade=state.grade,
            applied_n=axle_forces_n(vehicle, state.motor_torque_nm, state.brake_torque_nm),
            start_slip_rad=vehicle.rear_weights @ state.side_slip_rad,
            **values,
        )
        return row

    def run(self, vehicle: Vehicle, start: Rows, friction: Array, mass_index: Any, force_n: Array) -> tuple[Rows, Rows]:
        """The end of a run for each friction, and the history of the first."""
        rows = start.repeat(len(friction), axis=0)
        self.layout.assign(rows, friction=friction, force_n=force_n)
        parameters = self._parameters(vehicle)
        ends, history = self.manoeuvre.rollouts.record(rows, parameters, self._steps, mass_index, recorded=1, threads=1)
        return ends, history[0]

    def _parameters_for(self, vehicle: Vehicle) -> Rows:
        model, step_s = self.manoeuvre.model, self.manoeuvre.step_s
        vehicles = [with_mass_scaled(vehicle, factor) for factor in self._mass_factors]
        rows = [model.parameters_for(each, self._effects, step_s, SPEED_FLOOR_MPS) for each in vehicles]
        return np.array(rows, dtype=np.float32)


def is_calm(vehicle: Vehicle, state: VehicleState, steer_rad: float, force_n: Array, friction: float) -> bool:
    """Whether every tyre stays far within its grip, at this friction and these axle forces, so no rollout fails."""
    speed_mps = state.speed_mps + _LONGEST_HORIZON_S * max(
        sum(force_n.tolist()) / vehicle.mass_kg - GRAVITY_MPS2 * state.grade, 0
    )
    yaw_rate_radps = max(
        map(abs, [speed_mps * steer_rad / vehicle.wheelbase_m.item(0), *state.yaw_rate_radps.tolist()])
    )
    lateral_mps2 = max(map(abs, [speed_mps * yaw_rate_radps, *state.lateral_acceleration_mps2.tolist()]))
    if not lateral_mps2 < _CALM_SHARE * min(friction * GRAVITY_MPS2, vehicle.wheel_lift_mps2):
        return False
    now_n = axle_forces_n(vehicle, state.motor_torque_nm, state.brake_torque_nm)
    along = max((np.maximum(np.abs(force_n), np.abs(now_n)) / vehicle.axles.load_n).tolist())
    slip_rad = max(map(abs, vehicle.rear_weights.dot(state.side_slip_rad).tolist()))
    return along < _CALM_SHARE * friction and slip_rad < _CALM_SLIP_RAD


def axle_forces_n(vehicle: Vehicle, motor_torque_nm: Array, brake_torque_nm: Array) -> Array:
    torque_nm = motor_torque_nm - brake_torque_nm
    return (torque_nm[0::2] + torque_nm[1::2]) / vehicle.axles.wheel_radius_m


def shared_axle_forces_n(vehicle: Vehicle, shares: Array) -> Array:
    """The force on each axle under one sharing, or under each of several."""
    return shares.reshape(*shares.shape[:-2], -1).dot(_to_axles(vehicle))


@lru_cache(maxsize=256)
def _to_axles(vehicle: Vehicle) -> Array:
    """Each force of a sharing, by the part of it that each axle takes."""
    axles = vehicle.axles
    kinds = np.array([axles.driven, axles.driven, ~axles.driven]) & (vehicle.brake_limit_n > 0)
    kinds[MOTOR] = axles.driven
    loads_n = ((axles.unit == np.arange(vehicle.unit_count)[:, None, None]) & kinds) * axles.load_n
    return (loads_n / np.maximum(loads_n.sum(axis=2, keepdims=True), 1)).reshape(-1, vehicle.axle_count)
