"""Drive logged stretches again on the plant's model, for many trial vehicles side by side.

The steering and the wheel torques are the log's, so the actuators' lags play no part. What the torques do not explain
of the logged speed is put down to the road's grade. Where the log has no torques, the driven wheels take that over: a
turn drags, and the force that overcomes it costs them side grip.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from scipy.interpolate import CubicSpline

from vmm_core.analysis.assess.manoeuvre import drive_axles
from vmm_core.analysis.fit.stretches import COMPARED, TICKS_PER_POINT, Stretch
from vmm_core.model.dynamics.effects import SMOOTH_PLANT
from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.dynamics.model import Model, model_for
from vmm_core.model.dynamics.rollouts import STRIDE, Rollouts, Rows
from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_SPEED_FLOOR_MPS = 1.0
_TICKS_PER_LEG = 2  # The inputs change evenly over a leg.
_SPEED_GAIN_PER_S = 10.0
_STEEPEST_MPS2 = 3.0
_TAKE_OVER_S = 0.2
_RECORDED = (*COMPARED, "roll_rad")


@dataclass(frozen=True)
class Trial:
    """A vehicle, and what else is unknown about how it was driven."""

    vehicle: Vehicle
    steer_gain: float  # The true value over the logged one.
    speed_gain: float
    steer_delay_s: float
    speed_delay_s: float
    by_front_wheels: float  # 1 if the logged speed is that of the first axle's wheels, 0 if it is the body's.
    motor_gain: float
    front_brake_bias: float  # Without torques: the share by which the front brakes give more than their part by load.
    brake_gain: Array  # Per unit, as are the next two.
    motor_imbalance: Array  # The share by which the right wheels give more than is logged, and the left less.
    brake_imbalance: Array
    steer_offset_rad: Array  # Per log, as are the next two.
    friction: Array
    grade: Array  # It counts only where the log has no torques.


class Reenactment:
    def __init__(self, vehicle: Vehicle, stretches: Sequence[Stretch]) -> None:
        self._stretches, self._model = stretches, model_for(vehicle, SMOOTH_PLANT)
        self._layout, self._rollouts = _kernel(self._model)
        self._leg_s = _TICKS_PER_LEG * TICK_S
        stable_s = stable_step_s(vehicle, SMOOTH_PLANT, _SPEED_FLOOR_MPS, 0.002)
        self._steps = STRIDE * math.ceil(self._leg_s / (STRIDE * stable_s) - 1e-9)
        self._unit_of, self._side = np.repeat(vehicle.axles.unit, 2), np.tile([-1, 1], vehicle.axle_count)
        self._front = np.repeat(vehicle.axles.front, 2)
        self._logs = [stretch.log for stretch in stretches]
        self._points = np.array([stretch.points for stretch in stretches])
        names = ("speed_mps", "steer_rad", "motor_force_n", "brake_force_n", "guessed")
        self._inputs = {name: self._in_legs(name) for name in names}
        driven_n = np.repeat(vehicle.axles.load_n * drive_axles(vehicle), 2)
        self._drive_share = driven_n / driven_n.sum()
        legs = np.arange(len(self._inputs["speed_mps"]))
        self._splines = {name: CubicSpline(legs, self._inputs[name]) for name in ("speed_mps", "steer_rad")}

    def _in_legs(self, name: str) -> Array:
        """Legs by stretches: the input where each leg starts."""
        ticks = (self._points.max() + 1) * TICKS_PER_POINT
        rows = np.arange(0, ticks, _TICKS_PER_LEG)
        values = [getattr(stretch, name) for stretch in self._stretches]

        def near(offset: int) -> Array:
            return np.stack([each[np.clip(rows + offset, 0, len(each) - 1)] for each in values], axis=1)

        return (near(-1) + 2 * near(0) + near(1)) / 4

    def _earlier(self, name: str, by_s: float) -> Array:
        legs = np.arange(len(self._inputs[name]))
        return self._splines[name](np.clip(legs + by_s / self._leg_s, 0, legs[-1]))

    def run(self, trials: Sequence[Trial]) -> dict[str, Array]:
        """For each field that is recorded: trials by stretches by points by its units or axles."""
        step_s, inputs = self._leg_s / self._steps, self._inputs
        table = np.array(
            [self._model.parameters_for(t.vehicle, SMOOTH_PLANT, step_s, _SPEED_FLOOR_MPS) for t in trials], "f"
        )
        self._model.parameters.assign(table, anti_lock=1, traction_control=1)  # No logged wheel locked or spun.
        steers_rad = np.stack([t.steer_gain * self._earlier("steer_rad", t.steer_delay_s) for t in trials], axis=1)
        steers_rad += [t.steer_offset_rad[self._logs] for t in trials]
        speeds_mps = np.stack([t.speed_gain * self._earlier("speed_mps", t.speed_delay_s) for t in trials], axis=1)
        rows = np.array([self._start(*each) for each in zip(trials, speeds_mps[0], steers_rad[0], strict=True)])
        row_of = np.repeat(np.arange(len(trials)), len(self._stretches))
        unit, side = self._unit_of, self._side
        motor_gain = np.array([t.motor_gain + side * t.motor_imbalance[unit] for t in trials])[:, None]
        brake_gain = np.array([t.brake_gain[unit] + side * t.brake_imbalance[unit] for t in trials])[:, None]
        front_bias = np.outer([t.front_brake_bias for t in trials], self._front)[:, None]
        driven_kg = np.outer([t.vehicle.mass_kg for t in trials], self._drive_share)[:, None]
        uphill_mps2 = GRAVITY_MPS2 * np.array([t.grade[self._logs] for t in trials])
        taken_mps2 = np.zeros(rows.shape[:2])

        places = np.r_[tuple(self._layout[name] for name in _RECORDED)]
        history = np.zeros((*rows.shape[:2], self._points.max(), len(places)), np.float32)
        legs_per_point = TICKS_PER_POINT // _TICKS_PER_LEG
        for leg in range(self._points.max() * legs_per_point):
            point = leg // legs_per_point
            history[:, :, point] += rows[..., places] / legs_per_point
            lacking_mps2 = rows[..., self._layout["downhill_mps2"]] + uphill_mps2
            taken_mps2 = inputs["guessed"][leg] * (taken_mps2 + lacking_mps2 * self._leg_s / _TAKE_OVER_S)
            motor_n = motor_gain * inputs["motor_force_n"][leg : leg + 2].mean(axis=0)
            brake_n = brake_gain * inputs["brake_force_n"][leg : leg + 2].mean(axis=0)
            self._layout.assign(
                rows,
                done=point >= self._points,
                steer_rad=steers_rad[leg][..., None],
                steer_rate_radps=(steers_rad[leg + 1] - steers_rad[leg]) / self._leg_s,
                logged_speed_mps=(speeds_mps[leg] + speeds_mps[leg + 1]) / 2,
                motor_force_n=motor_n + taken_mps2[..., None] * driven_kg,
                brake_force_n=brake_n * (1 + front_bias * inputs["guessed"][leg][:, None]),
            )
            flat = self._rollouts.run(rows.reshape(len(row_of), -1), table, self._steps, row_of, threads=1)
            rows = flat.reshape(rows.shape)
        return vars(Layout(**{name: self._layout.sizes[name] for name in _RECORDED}).view(history))

    def _start(self, trial: Trial, speed_mps: Array, steer_rad: Array) -> Rows:
        """A steady turn on the logged steering, but with the yaw rates and articulations that were logged."""
        vehicle, friction = trial.vehicle, trial.friction[self._logs]
        first = {name: np.array([each.measured[name][0] for each in self._stretches]) for name in COMPARED[:2]}
        curvature_per_m = first["yaw_rate_radps"][:, 0] / speed_mps
        curvature_per_m = np.where(np.isnan(curvature_per_m), steer_rad / vehicle.wheelbase_m[0], curvature_per_m)
        turn = steady_turn(vehicle, speed_mps, curvature_per_m, friction)
        turn |= {name: np.where(np.isnan(logged), turn[name], logged) for name, logged in first.items()}
        turn |= {"friction": friction, "by_front_wheels": trial.by_front_wheels}
        return self._layout.pack(len(speed_mps), **turn).astype(np.float32)


@lru_cache(maxsize=8)
def _kernel(model: Model) -> tuple[Layout, Rollouts]:
    units, axles = model.topology.units, model.topology.axles
    layout = Layout(
        done=None,
        **model.states.sizes,
        steer_rate_radps=None,
        logged_speed_mps=None,
        by_front_wheels=None,
        friction=None,
        downhill_mps2=None,
        lateral_acceleration_mps2=units,
        longitudinal_acceleration_mps2=units,
        load_n=axles,
    )
    vector, z = layout.symbols("z")
    parameters, p = model.parameters.symbols("p")
    sensed_mps = z.speed_mps + z.by_front_wheels * ((z.tread_speed_mps[0] + z.tread_speed_mps[1]) / 2 - z.speed_mps)
    downhill_mps2 = clip(_SPEED_GAIN_PER_S * (z.logged_speed_mps - sensed_mps), -_STEEPEST_MPS2, _STEEPEST_MPS2)
    inputs = {
        "steer_rad": z.steer_rad[0] + p.steer_lag_s * z.steer_rate_radps,
        "motor_force_n": z.motor_force_n,
        "brake_force_n": z.brake_force_n,
        "friction": [z.friction] * (2 * axles),
        "gravity_x_mps2": [downhill_mps2] * units,
        "gravity_y_mps2": [0] * units,
    }
    state, outputs = model.step(model.states.join(vars(z)), model.inputs.join(inputs), parameters)
    y = model.outputs.split(outputs)
    new = vars(z) | vars(model.states.split(state))
    new["downhill_mps2"], new["lateral_acceleration_mps2"] = downhill_mps2, y.lateral_acceleration_mps2
    new["longitudinal_acceleration_mps2"] = [each - downhill_mps2 for each in y.longitudinal_acceleration_mps2]
    new["load_n"] = [left + right for left, right in zip(y.wheel_load_n[::2], y.wheel_load_n[1::2], strict=True)]
    return layout, Rollouts(ca.Function("reenact", [vector, parameters], [layout.join(new)], {"cse": True}))
