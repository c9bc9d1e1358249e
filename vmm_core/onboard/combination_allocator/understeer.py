"""A truck that turns less than it is steered: how to tell, and how to turn it in."""

import numpy as np

from vmm_core.model.signals import FORCES_PER_UNIT, TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.effectiveness import YAW
from vmm_core.onboard.allocation.sharing import DRIVEN_BRAKE
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, ramp

_UNDERSTEER_RAD = (0.012, 0.004)  # Of steering beyond the usual. The second is twice a steering sensor's bias.
_LEAST_SPEED_MPS = 1.0
_RUNNING_WIDE_RAD = (0.015, 0.04)  # The effort rises over this much steering that no wrong vehicle file explains.
_EXPLAINED_SHARE = 0.2  # Of the steering without slip. A wrong wheelbase or a tandem's scrub explains that much.
_EXPLAINED_RAD_PER_G = 0.1  # Front tyres that are little more than half as stiff explain that much.
_SLOWING_GRIP_SHARE = 0.25  # Costs the tyres 3% of their side force, and soon spares them more than that.
_MOST_SLOWING_MPS2 = 0.7  # That is for snow, since the friction that is believed may be far too high.
_REAR_HOLDS_RAD = (0.06, 0.03)  # Of the rear's side slip. A rear that is near sliding cannot be braked as well.
_FADE_IN_MPS = (6.0, 9.0)  # Slower, running wide is a matter of lock and scrub.
_CHANGE_S = 0.6  # The effort comes and goes more slowly than the yaw rate follows a quick turn of the wheel.
_INNER_GRIP_SHARE = 0.3  # Of the inner rear wheels' grip, which costs their axle about 3% of its side force.


def follows_the_steering(state: VehicleState, vehicle: Vehicle) -> Number:
    """1 if the truck turns at least as much as it is steered to, and 0 if it clearly turns less.

    Whatever steadies the rear costs the front some side force, and must not take a truck off the road that way.
    """
    return ramp(_unanswered_steering_rad(state, vehicle), *_UNDERSTEER_RAD)


def _unanswered_steering_rad(state: VehicleState, vehicle: Vehicle) -> Number:
    yaw_rate_radps, speed_mps = state.yaw_rate_radps[0], np.maximum(state.speed_mps, _LEAST_SPEED_MPS)
    rad_per_radps = vehicle.wheelbase_m[0] / speed_mps + vehicle.understeer_rad_per_g * speed_mps / GRAVITY_MPS2
    return np.sign(yaw_rate_radps) * (state.steer_rad - rad_per_radps * yaw_rate_radps)


class UndersteerControl:
    def __init__(self, enabled: bool) -> None:
        self._enabled, self._memory = enabled, Memory(effort=0)

    def effort(self, state: VehicleState, vehicle: Vehicle) -> Number:
        """From 0 to 1. Call once a tick."""
        yaw_rate_radps, speed_mps = abs(state.yaw_rate_radps[0]), np.maximum(state.speed_mps, _LEAST_SPEED_MPS)
        explained_s = (
            _EXPLAINED_SHARE * vehicle.wheelbase_m[0] / speed_mps + _EXPLAINED_RAD_PER_G * speed_mps / GRAVITY_MPS2
        )
        excess_rad = _unanswered_steering_rad(state, vehicle) - explained_s * yaw_rate_radps
        wanted = ramp(excess_rad, *_RUNNING_WIDE_RAD) * ramp(state.speed_mps, *_FADE_IN_MPS) * self._enabled
        step = TICK_S / _CHANGE_S
        self._memory.effort += clamp(finite_or(wanted, 0.0) - self._memory.effort, -step, step)
        return self._memory.effort


def slowed_force_n(force_n: Number, effort: Number, state: VehicleState) -> Number:
    """The driver's force with its propulsion cut, and at full effort with gentle braking."""
    slowing_n = np.fmax(-_SLOWING_GRIP_SHARE * state.friction * GRAVITY_MPS2, -_MOST_SLOWING_MPS2) * state.mass_kg
    return np.fmin(force_n, force_n + np.minimum(2 * effort, 1.0) * (effort * slowing_n - force_n))


def turning_forces(vehicle: Vehicle, state: VehicleState, effort: Number, least: Number, most: Number) -> Number:
    """Units by the five forces: braking on the inner side of the first unit's driven rear axles, and its moment."""
    axles = vehicle.axles
    rear = 1.0 * (vehicle.axle_of_unit[0] & ~axles.front & axles.driven & (not vehicle.file.brakes_together))
    holds = ramp(abs(vehicle.rear_weights[0] @ state.side_slip_rad), *_REAR_HOLDS_RAD)
    wanted_n = effort * holds * _INNER_GRIP_SHARE * state.friction * (axles.load_n @ rear) / 2
    brake_n = finite_or(np.minimum(wanted_n, most[0, DRIVEN_BRAKE] - least[0, DRIVEN_BRAKE]), 0.0)
    moment_nm = np.sign(state.yaw_rate_radps[0]) * brake_n * (axles.track_m * rear).max() / 2
    forces = np.arange(FORCES_PER_UNIT)
    first_n = finite_or(clamp(moment_nm, least[0, YAW], most[0, YAW]), 0.0) * (forces == YAW)
    return (np.arange(vehicle.unit_count) == 0)[:, None] * (first_n - brake_n * (forces == DRIVEN_BRAKE))
