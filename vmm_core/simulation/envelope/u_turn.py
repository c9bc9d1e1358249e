"""The manoeuvre of Andersson and Hansson (2022), sections 2.4, 3.1 and 3.2.

A driver follows a U-turn at a set speed on the tractor's motors. Half way round they let go, and each driven wheel of
the trailer gets a constant torque, with no slip control, until the road ends, the truck stops or it is lost.
"""

import math
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np

from vmm_core.model.dynamics.effects import TWO_TRACK
from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.dynamics.model import Model, model_for
from vmm_core.model.dynamics.path_following import PlaceOnPath, pid, pid_steering
from vmm_core.model.dynamics.rollouts import Rollouts, Rows
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.envelope.outcomes import Outcome, Outcomes
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

STRAIGHT_M, TRANSITION_M = 20.0, 15.0
OFF_TRACK_M = 1.75
GRIPPING_SLIP, SLIDING_SLIP = 0.4, 0.8
STOPPED_MPS = 0.1
SPEED_GAINS = (5e5, 1e3, 7e3)  # Equation 2.3.
_SPEED_FLOOR_MPS = 3.0
_STEP_S = 0.01


def track_length_m(radius_m: Any) -> Any:
    """Each transition turns half as far as the same length of arc."""
    return 2 * STRAIGHT_M + TRANSITION_M + math.pi * radius_m


class UTurn:
    """For a vehicle of two units, both driven."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.vehicle, axles = vehicle, vehicle.axles
        model = model_for(vehicle, TWO_TRACK)
        self.step_s = stable_step_s(vehicle, TWO_TRACK, _SPEED_FLOOR_MPS, _STEP_S)
        self.layout, own, self.rollouts = _kernel(model)
        self.cruising, self.pushing = axles.driven & (axles.unit == 0), axles.driven & (axles.unit == 1)
        half_track_m = np.array([axles.track_m[part].min() / 2 for part in vehicle.axles_of])
        self.parameters = np.append(
            model.parameters_for(vehicle, TWO_TRACK, self.step_s, _SPEED_FLOOR_MPS),
            own.pack(
                cruise_share=self.cruising * axles.load_n / axles.load_n[self.cruising].sum(),
                force_n_per_nm=2 * self.pushing / axles.wheel_radius_m,
                most_steer_rad=math.radians(vehicle.file.steering.max_deg),
                tipping_rad=np.arctan(half_track_m / vehicle.units.cog_height_m),
            ),
        )
        self._run(self.layout.pack(1, done=1), 0)  # Compiles now, not in several tasks at once.

    def torque_limit_nm(self, friction: Array) -> Array:
        """Per wheel, at the grip of the trailer's driven axles: equations 3.4 and 3.5."""
        axles = self.vehicle.axles
        return friction * (axles.load_n * axles.wheel_radius_m)[self.pushing].mean() / 2

    def approach(self, radius_m: Array, friction: Array, speed_mps: Array) -> Rows:
        """The runs half way round, or where they were lost before."""
        axles, half_m = self.vehicle.axles, track_length_m(radius_m) / 2
        motors_n = self.vehicle.motor_limit_n(speed_mps[:, None])[:, self.cruising].sum(axis=1)
        rows = self.layout.pack(
            len(speed_mps),
            speed_mps=speed_mps,
            set_speed_mps=speed_mps,
            radius_m=radius_m,
            friction=friction,
            end_m=half_m,
            most_cruise_n=np.minimum(motors_n, friction * axles.load_n[self.cruising].sum()),
        )
        return self._run(rows, 2 * np.max(half_m / speed_mps))

    def push(self, approached: Rows, torque_nm: Array) -> Rows:
        """The ends of runs that go on from `approached`, each with its torque per wheel. A lost run stays as it is."""
        ends = approached.copy()
        going = self.outcomes(approached) == Outcome.SAFE
        rows = approached[going]
        length_m = track_length_m(rows[:, self.layout["radius_m"]])
        self.layout.assign(rows, done=0, time_s=0, most_cruise_n=0, torque_nm=torque_nm[going], end_m=length_m)
        ends[going] = self._run(rows, length_m.max(initial=0) / 2 / STOPPED_MPS)
        return ends

    def outcomes(self, ends: Rows) -> Outcomes:
        done = ends[:, self.layout["done"]]
        decided = (done > 0) & np.isfinite(ends).all(axis=1)
        return np.where(decided, done - 1, Outcome.UNDECIDED).astype(np.uint8)

    def _run(self, rows: Any, longest_s: float) -> Rows:
        return self.rollouts.run(rows, self.parameters, math.ceil(longest_s / self.step_s))


@lru_cache(maxsize=8)
def _kernel(model: Model) -> tuple[Layout, Layout, Rollouts]:
    axles = model.topology.axles
    layout = Layout(
        done=None,  # One more than the outcome.
        time_s=None,
        **model.states.sizes,
        radius_m=None,
        friction=None,
        end_m=None,
        set_speed_mps=None,
        most_cruise_n=None,
        torque_nm=None,
        applied_n=axles,
        speed_integral_m=None,
        **dict.fromkeys(PlaceOnPath._fields),
        mean_articulation_rad=None,
        mean_coupling_n=2,
    )
    own = Layout(cruise_share=axles, force_n_per_nm=axles, most_steer_rad=None, tipping_rad=2)
    vector, z = layout.symbols("z")
    parameters, p = model.parameters.symbols("p")
    own_parameters, q = own.symbols("q")
    p = SimpleNamespace(**vars(p), **vars(q))

    steer_rad, on_road = _follow_path(z, p)
    inputs = {
        "steer_rad": steer_rad,
        "motor_force_n": [0.5 * force for force in z.applied_n for _ in "lr"],
        "brake_force_n": [0] * (2 * axles),
        "friction": [z.friction] * (2 * axles),
        "gravity_x_mps2": [0, 0],
        "gravity_y_mps2": [0, 0],
    }
    state, outputs = model.step(model.states.join(vars(z)), model.inputs.join(inputs), parameters)
    x, y = model.states.split(state), model.outputs.split(outputs)
    new = vars(z) | vars(x) | on_road | _drive(z, x, p) | _measure(z, y, p)
    new |= {name: getattr(z, name) for name in ("x_m", "y_m", "heading_rad")}  # The road's own frame is enough.
    new |= {"time_s": z.time_s + p.step_s, "done": _ending(model, z, y, p)}
    step = ca.Function("u_turn", [vector, ca.vertcat(parameters, own_parameters)], [layout.join(new)], {"cse": True})
    return layout, own, Rollouts(step)


def _follow_path(z: Any, p: Any) -> tuple[ca.SX, dict[str, Any]]:
    """The steering, and the first axle's next place on the road."""
    into_turn_m = ca.fmin(z.distance_m, track_length_m(z.radius_m) - z.distance_m) - STRAIGHT_M
    curvature = clip(into_turn_m / TRANSITION_M, 0, 1) / z.radius_m
    velocity_mps = z.speed_mps, z.lateral_velocity_mps + p.axle_x_m[0] * z.yaw_rate_radps[0]
    place = PlaceOnPath(*(getattr(z, name) for name in PlaceOnPath._fields))
    steer_rad, place = pid_steering(place, curvature, velocity_mps, z.yaw_rate_radps[0], p.step_s)
    return clip(steer_rad, -p.most_steer_rad, p.most_steer_rad), place._asdict()


def _drive(z: Any, x: Any, p: Any) -> dict[str, Any]:
    """The speed controller and the trailer's torque, through the motors' lag: equations 2.1 and 2.3."""
    error_mps = z.set_speed_mps - x.speed_mps
    wanted_n = pid(SPEED_GAINS, error_mps, z.speed_integral_m, (z.speed_mps - x.speed_mps) / p.step_s)
    cruise_n = clip(wanted_n, -z.most_cruise_n, z.most_cruise_n)
    per_axle = zip(z.applied_n, p.cruise_share, p.force_n_per_nm, p.motor_lag_s, strict=True)
    return {
        "speed_integral_m": z.speed_integral_m + p.step_s * error_mps,
        "applied_n": [
            now_n + (share * cruise_n + per_nm * z.torque_nm - now_n) * p.step_s / ca.fmax(lag_s, p.step_s)
            for now_n, share, per_nm, lag_s in per_axle
        ],
    }


def _measure(z: Any, y: Any, p: Any) -> dict[str, Any]:
    """Running means, as in section 3.2.3.

    The articulation is over the last 30 % of the approach. The coupling forces are over the torque's second second, or
    over what there is of it; a run that ends sooner keeps those of its first.
    """
    half_m, step_m = track_length_m(z.radius_m) / 2, ca.fmax(z.speed_mps, 1e-3) * p.step_s
    late_weight = (z.distance_m < half_m) * step_m / ca.fmax(z.distance_m - 0.7 * half_m, step_m)
    now_s = z.time_s + p.step_s / 2
    weight = (now_s < 2) * ca.fmin(p.step_s / (now_s + p.step_s / 2 - (now_s >= 1)), 1)
    coupling_n = zip(z.mean_coupling_n, (y.coupling_force_x_n[0], y.coupling_force_y_n[0]), strict=True)
    mean_rad = z.mean_articulation_rad
    return {
        "mean_articulation_rad": mean_rad + late_weight * (z.articulation_rad[0] - mean_rad),
        "mean_coupling_n": [mean_n + weight * (now_n - mean_n) for mean_n, now_n in coupling_n],
    }


def _ending(model: Model, z: Any, y: Any, p: Any) -> ca.SX:
    """Section 3.1. Its inequalities for trailer swing describe a sliding tractor, so they are turned round here."""

    def slip_above(unit: int, limit: float) -> ca.SX:
        second_axle = [axle for axle, owner in enumerate(model.topology.unit_of) if owner == unit][:2][-1]
        return ca.fabs(y.sideways_mps[second_axle]) > limit * ca.fabs(y.forward_speed_mps[unit])

    def only_sliding(unit: int, least_articulation_deg: float) -> ca.SX:
        folded = ca.fabs(z.articulation_rad[0]) >= math.radians(least_articulation_deg)
        return slip_above(unit, SLIDING_SLIP) * (1 - slip_above(1 - unit, GRIPPING_SLIP)) * folded

    left_to_stop = (z.most_cruise_n == 0) * ca.fmax(z.torque_nm <= 0, z.time_s > 2)
    stopped = left_to_stop * (ca.fmax(z.speed_mps, ca.fabs(z.lateral_velocity_mps)) < STOPPED_MPS)
    endings = {
        Outcome.SAFE: ca.fmax(stopped, z.distance_m >= z.end_m),
        Outcome.OFF_TRACK: ca.fabs(z.offset_m) > OFF_TRACK_M,
        Outcome.TRAILER_SWING: only_sliding(1, 30),
        Outcome.JACKKNIFE: only_sliding(0, 90),
        # The thesis waits for 90° of roll. Past its tipping angle a unit cannot come back.
        Outcome.ROLLOVER: ca.mmax(ca.fabs(ca.vertcat(*z.roll_rad)) - ca.vertcat(*p.tipping_rad)) > 0,
    }
    done = ca.SX(0)
    for outcome, reached in endings.items():
        done = ca.if_else(reached, int(outcome) + 1, done)
    return done
