"""Roll the model forward from the present state, with the steering held, for several frictions, masses and forces."""

import math
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.held_steering import SPEED_FLOOR_MPS, HeldSteering
from vmm_core.model.dynamics.model import Model
from vmm_core.model.dynamics.rollouts import FAN_RUNS
from vmm_core.model.signals import Array, VehicleState
from vmm_core.model.vehicle.assemble import with_mass_scaled
from vmm_core.model.vehicle.at_mass import derived
from vmm_core.model.vehicle.steady_loads import pitch_moments_nm
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.sharing import MOTOR
from vmm_core.support.tracing.vocabulary import Flag, Number

LONGEST_HORIZON_S = 3.0
_END_SPEED_MPS = 2.0  # A run that has slowed to this can lose nothing any more.
# Up to this share of the grip, along and across, and this side slip, a tyre is nearly linear and no rollout fails.
_CALM_SHARE, _CALM_SLIP_RAD = 0.35, math.radians(2)


class Fan(NamedTuple):
    ends: SimpleNamespace  # The parts of a run, each with a row for every run.
    held: Flag  # Per run: it stayed within its limits.
    path: SimpleNamespace  # Likewise, with a row for each sample of the first run.


class Lookahead:
    """Runs choose their mass by an index into `mass_factors`."""

    def __init__(self, vehicle: Vehicle, effects: Effects, horizon_s: float, mass_factors: tuple[float, ...]) -> None:
        self._effects, self._mass_factors = effects, mass_factors
        self.manoeuvre = manoeuvre = HeldSteering(vehicle, effects)
        self._blank = vars(
            manoeuvre.layout.view(manoeuvre.rows(1, duration_s=horizon_s, end_speed_mps=_END_SPEED_MPS)[0])
        )
        self.most_steps = math.ceil(horizon_s / manoeuvre.step_s)

    def start(self, vehicle: Vehicle, state: VehicleState, steer_rad: Number, lag_s: float) -> dict[str, Any]:
        """The parts of a run from this state, with the forces that act now. Positions are along the first unit's axes.

        A `lag_s` of 0 leaves each actuator its own.
        """
        axles = vehicle.axles
        along_mps2 = state.longitudinal_acceleration_mps2 + GRAVITY_MPS2 * state.grade
        return self._blank | {
            "speed_mps": state.speed_mps,
            "lateral_velocity_mps": state.lateral_velocity_mps,
            "yaw_rate_radps": state.yaw_rate_radps,
            "articulation_rad": state.articulation_rad,
            "roll_rad": state.roll_rad,
            "roll_rate_radps": state.roll_rate_radps,
            "side_force_n": axles.load_n * state.lateral_acceleration_mps2[axles.unit] / GRAVITY_MPS2,
            "pitch_moment_nm": pitch_moments_nm(vehicle, along_mps2, state.coupling_force_x_n),
            "held_steer_rad": steer_rad,
            "grade": state.grade,
            "applied_n": axle_forces_n(vehicle, state.motor_torque_nm, state.brake_torque_nm),
            "start_slip_rad": vehicle.rear_weights @ state.side_slip_rad,
            "lag_s": np.where(lag_s, lag_s, self._blank["lag_s"]),
        }

    def fan(self, vehicle: Vehicle, start: dict[str, Any], mass_index: Any, **per_run: Number) -> Fan:
        manoeuvre, layout = self.manoeuvre, self.manoeuvre.layout
        parameters = derived(vehicle, _parameters, manoeuvre.model, self._effects, manoeuvre.step_s, self._mass_factors)
        starts = layout.stack(FAN_RUNS, **start | per_run)
        ends, samples = manoeuvre.rollouts.fan(
            starts, parameters[np.broadcast_to(mass_index, FAN_RUNS)], self.most_steps
        )
        return Fan(layout.view(ends), manoeuvre.within_limits(ends), layout.view(samples))


def _parameters(
    vehicle: Vehicle, model: Model, effects: Effects, step_s: float, mass_factors: tuple[float, ...]
) -> Array:
    vehicles = (with_mass_scaled(vehicle, factor) for factor in mass_factors)
    return np.array([model.parameters_for(each, effects, step_s, SPEED_FLOOR_MPS) for each in vehicles])


def is_calm(vehicle: Vehicle, state: VehicleState, steer_rad: Number, force_n: Number, friction: Number) -> Flag:
    """Whether every tyre stays far within its grip, at this friction and these axle forces, so no rollout fails."""
    gaining_mps2 = np.maximum(force_n.sum() / vehicle.mass_kg - GRAVITY_MPS2 * state.grade, 0.0)
    speed_mps = state.speed_mps + LONGEST_HORIZON_S * gaining_mps2
    yaw_rate_radps = abs(np.hstack([speed_mps * steer_rad / vehicle.wheelbase_m[0], state.yaw_rate_radps])).max()
    lateral_mps2 = abs(np.hstack([speed_mps * yaw_rate_radps, state.lateral_acceleration_mps2])).max()
    cornering = lateral_mps2 / np.minimum(friction * GRAVITY_MPS2, vehicle.wheel_lift_mps2)

    now_n = axle_forces_n(vehicle, state.motor_torque_nm, state.brake_torque_nm)
    along = (np.maximum(abs(force_n), abs(now_n)) / vehicle.axles.load_n).max() / friction
    slip_rad = abs(vehicle.rear_weights @ state.side_slip_rad).max()
    return (friction > 0) & (cornering < _CALM_SHARE) & (along < _CALM_SHARE) & (slip_rad < _CALM_SLIP_RAD)


def axle_forces_n(vehicle: Vehicle, motor_torque_nm: Number, brake_torque_nm: Number) -> Number:
    torque_nm = motor_torque_nm - brake_torque_nm
    return (torque_nm[0::2] + torque_nm[1::2]) / vehicle.axles.wheel_radius_m


def shared_axle_forces_n(vehicle: Vehicle, shares: Number) -> Number:
    """The force on each axle under one sharing, or under each of several."""
    return shares.reshape(*shares.shape[:-2], -1) @ derived(vehicle, _to_axles)


def _to_axles(vehicle: Vehicle) -> Array:
    """Each force of a sharing, by the part of it that each axle takes."""
    axles = vehicle.axles
    kinds = np.array([axles.driven, axles.driven, ~axles.driven]) & axles.braked
    kinds[MOTOR] = axles.driven
    loads_n = (vehicle.axle_of_unit[:, None] & kinds) * axles.load_n
    return (loads_n / np.maximum(loads_n.sum(axis=2, keepdims=True), 1)).reshape(-1, vehicle.axle_count)
