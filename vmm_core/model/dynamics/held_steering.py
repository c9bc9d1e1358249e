"""The manoeuvre behind the envelope and the predictor: hold the steering, apply a force on each axle, and watch.

A run is one row: the model's state, what the run asks for, and the worst of each measure so far. It ends at its
duration, at its end speed, or when a measure passes its limit. It works at every level of the model.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.dynamics.model import Model, model_for
from vmm_core.model.dynamics.rollouts import Rollouts, Rows
from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.vehicle.assemble import at_load
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.vocabulary import Flag, Number

SPEED_FLOOR_MPS = 3.0
SETTLING_S = 6.0
NO_LIMIT = 1e9
_SETTLING_INTEGRAL_PER_S, _SETTLING_PROPORTIONAL = 2.5, 0.6  # A PI controller steers a settling run to its yaw rate.
_SETTLED_SHARE = 0.05  # A turn counts as held if each unit is this near the target yaw rate, as a share of it.
_CYCLING_SLIP = 0.095  # Just under the slip at which a braked wheel is held, where a real one would cycle.
_CYCLING_GRIP = 0.015  # At the top of a cycle, an axle uses up to this much more of its grip than with its wheels held.


def measures_of(units: int) -> Layout:
    return Layout(
        slip_growth_rad=units,  # At the centre of each unit's rear axles, from `start_slip_rad`.
        front_grip_used=None,
        load_transfer=None,  # Of the axle with most; a wheel lifts at 1.
        yaw_rate_error_radps=None,  # Xie and Pei (2024), equations 3.12 and 3.13.
        articulation_rad=None,
    )


class HeldSteering:
    """For one vehicle at each of `load_shares`; a run's `load` is an index into those.

    `others` are vehicles of the same layout. Each follows in that index, at the same loads.
    """

    def __init__(
        self,
        vehicle: Vehicle,
        effects: Effects,
        load_shares: Sequence[float] | None = None,
        longest_step_s: float = 0.02,
        others: Sequence[Vehicle] = (),
    ) -> None:
        self.model = model_for(vehicle, effects)
        self.vehicles = [at_load(each, at) for each in (vehicle, *others) for at in load_shares or [vehicle.load_share]]
        self.step_s = min(stable_step_s(each, effects, SPEED_FLOOR_MPS, longest_step_s) for each in (vehicle, *others))
        self.parameters = np.array(
            [self.model.parameters_for(each, effects, self.step_s, SPEED_FLOOR_MPS) for each in self.vehicles]
        )
        self.measures = measures_of(vehicle.unit_count)
        self.layout, self.rollouts = _kernel(self.model)
        axles = vehicle.axles
        self._blank = self.layout.pack(
            by_motor=axles.driven,
            lag_s=np.where(axles.driven, axles.motor.lag_s, axles.brake.lag_s),
            end_speed_mps=1.0,
            limits=NO_LIMIT,
        ).astype(np.float32)

    def rows(self, runs: int, **values: Any) -> Rows:
        """Runs with no limits, whose driven axles use their motors and whose others use their brakes."""
        rows = np.tile(self._blank, (runs, 1))
        self.layout.assign(rows, **values)
        return rows

    def limits(self, **values: Any) -> NDArray[np.float64]:
        return self.measures.pack(**dict.fromkeys(self.measures.sizes, NO_LIMIT) | values)

    def run(self, rows: Rows, load: ArrayLike = 0, **options: Any) -> Rows:
        return self.rollouts.run(rows, self.parameters, self.steps(rows), load, **options)

    def steps(self, rows: Rows) -> int:
        return math.ceil(rows[:, self.layout["duration_s"]].max(initial=0) / self.step_s) + 2

    def within_limits(self, ends: Number) -> Flag:
        """Written so that a run which has gone to NaN is not."""
        below = ends[:, self.layout["worst"]] <= ends[:, self.layout["limits"]]
        return below.all(axis=1) & np.isfinite(ends).all(axis=1)

    def restart(self, ends: Rows) -> Rows:
        """New runs from where these ended, with slip growth counted from here."""
        rows = ends.copy()
        slip_rad = ends[:, self.layout["slip_rad"]]
        self.layout.assign(rows, done=0, time_s=0, worst=0, settling=0, start_slip_rad=slip_rad)
        return rows

    def steady_turns(
        self,
        speed_mps: ArrayLike,
        lateral_mps2: ArrayLike,
        friction: ArrayLike,
        grade: ArrayLike = 0,
        load: ArrayLike = 0,
    ) -> tuple[Rows, NDArray[np.bool_]]:
        """Runs that start coasting in these steady turns, and which of the turns the vehicle can hold at all."""
        speed, lateral, mu, slope, which = np.broadcast_arrays(
            *map(np.atleast_1d, (speed_mps, lateral_mps2, friction, grade, load))
        )
        rows = self.rows(len(speed), friction=mu, grade=slope, duration_s=SETTLING_S, end_speed_mps=0)
        self.layout.assign(rows, settling=1, target_yaw_rate_radps=lateral / speed)
        for index in np.unique(which):
            part, these = rows[which == index], which == index
            guess = steady_turn(self.vehicles[index], speed[these], lateral[these] / speed[these] ** 2, mu[these])
            self.layout.assign(part, held_steer_rad=guess["steer_rad"][:, 0], **guess)
            rows[these] = part
        ends = self.run(rows, which)
        end = self.layout.view(ends)
        error_radps = np.abs(end.yaw_rate_radps - (lateral / speed)[:, None]).max(axis=1)
        held = (
            (error_radps <= _SETTLED_SHARE * np.abs(lateral / speed) + 1e-4)
            & (np.abs(end.held_steer_rad) <= math.radians(self.vehicles[0].file.steering.max_deg))
            & (end.worst[:, self.measures["load_transfer"]] < 1)
        )
        rows = self.restart(ends)
        self.layout.assign(rows, end_speed_mps=1.0)
        return rows, held


@lru_cache(maxsize=32)
def _kernel(model: Model) -> tuple[Layout, Rollouts]:
    units, axles = model.topology.units, model.topology.axles
    measures = measures_of(units)
    layout = Layout(
        done=None,
        time_s=None,
        **model.states.sizes,
        held_steer_rad=None,
        friction=None,
        grade=None,
        force_n=axles,  # Asked for; negative brakes.
        applied_n=axles,  # Follows it with `lag_s`, unless the model has actuators of its own...
        lag_s=axles,
        by_motor=axles,  # ...of which this chooses the motor (1) or the brake (0).
        duration_s=None,
        end_speed_mps=None,
        settling=None,  # 1 holds the speed and steers to the target yaw rate.
        target_yaw_rate_radps=None,
        slip_rad=units,
        start_slip_rad=units,
        any_slip_change=None,  # 1 counts a slip that shrinks too, as Erdinc et al. (2023) do in equation 24.
        worst=measures.size,
        limits=measures.size,
    )
    vector, z = layout.symbols("z")
    parameters, p = model.parameters.symbols("p")
    new = dict(vars(z))

    if not model.structure.actuator_lag:
        lagging = zip(z.applied_n, z.force_n, z.lag_s, strict=True)
        new["applied_n"] = [now + (asked - now) * ca.fmin(p.step_s / lag, 1) for now, asked, lag in lagging]
    state, outputs = model.step(model.states.join(new), _inputs(model, z, p, new["applied_n"]), parameters)
    x, y = model.states.split(state), model.outputs.split(outputs)
    new |= vars(x)

    yaw_error, yaw_change = z.target_yaw_rate_radps - z.yaw_rate_radps[0], x.yaw_rate_radps[0] - z.yaw_rate_radps[0]
    steer_per_radps = p.wheelbase_m / ca.fmax(z.speed_mps, 1)
    correction_radps = _SETTLING_INTEGRAL_PER_S * p.step_s * yaw_error - _SETTLING_PROPORTIONAL * yaw_change
    new["held_steer_rad"] += z.settling * steer_per_radps * correction_radps
    new["speed_mps"] += z.settling * (z.speed_mps - x.speed_mps)
    new["recent_acceleration_mps2"] = [(1 - z.settling) * each for each in x.recent_acceleration_mps2]

    members = [[axle for axle, owner in enumerate(model.topology.unit_of) if owner == unit] for unit in range(units)]
    new["slip_rad"] = [ca.atan(sum(p.rear_weight[axle] * y.slip[axle] for axle in own)) for own in members]
    now = {
        "slip_growth_rad": [
            ca.fmax(ca.fabs(slip) - ca.fabs(start), z.any_slip_change * ca.fabs(slip - start))
            for slip, start in zip(new["slip_rad"], z.start_slip_rad, strict=True)
        ],
        "front_grip_used": y.grip_used[0] + _grip_used_by_cycling(model, y),
        "load_transfer": ca.mmax(ca.fabs(ca.SX(ca.vertcat(*y.load_transfer)))),
        "yaw_rate_error_radps": ca.fabs(z.yaw_rate_radps[0] - z.speed_mps * z.held_steer_rad / p.wheelbase_m),
        "articulation_rad": ca.mmax(ca.fabs(ca.SX(ca.vertcat(0, *z.articulation_rad)))),
    }
    new["worst"] = ca.vertsplit(ca.fmax(ca.vertcat(*z.worst), measures.join(now)))
    new["time_s"] = z.time_s + p.step_s
    excess = ca.mmax(ca.vertcat(*new["worst"]) - ca.vertcat(*z.limits))
    over_s = new["time_s"] + p.step_s / 2 - z.duration_s
    new["done"] = ca.mmax(ca.vertcat(excess, over_s, z.end_speed_mps - x.speed_mps)) > 0
    return layout, Rollouts(ca.Function("held_steering", [vector, parameters], [layout.join(new)], {"cse": True}))


def _grip_used_by_cycling(model: Model, y: Any) -> Any:
    """The front axle's further use of its grip, which a model whose anti-lock control does not cycle would miss."""
    if model.structure.anti_lock_cycles or not model.structure.wheel_spin:
        return 0
    locking = (y.tread_speed_mps[wheel] < (1 - _CYCLING_SLIP) * y.ground_speed_mps[wheel] for wheel in (0, 1))
    return _CYCLING_GRIP * ca.logic_or(*locking)


def _inputs(model: Model, z: Any, p: Any, applied_n: list[ca.SX]) -> ca.SX:
    if model.structure.actuator_lag:
        motor_n = [share * force for share, force in zip(z.by_motor, z.force_n, strict=True)]
        brakes = zip(motor_n, z.force_n, p.brake_dead_time_s, strict=True)
        brake_n = [ca.fmax(motor - force, 0) * (z.time_s >= dead_time_s) for motor, force, dead_time_s in brakes]
    else:
        motor_n, brake_n = applied_n, [ca.SX(0)] * len(applied_n)
    units = model.topology.units
    return model.inputs.join(
        {
            "steer_rad": z.held_steer_rad,
            "motor_force_n": [0.5 * force for force in motor_n for _ in "lr"],
            "brake_force_n": [0.5 * force for force in brake_n for _ in "lr"],
            "friction": [z.friction] * (2 * model.topology.axles),
            "gravity_x_mps2": [-GRAVITY_MPS2 * z.grade / ca.sqrt(1 + z.grade**2)] * units,
            "gravity_y_mps2": [0] * units,
        }
    )
