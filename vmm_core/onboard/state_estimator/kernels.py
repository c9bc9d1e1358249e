"""The filter's two CasADi functions: `linearise` before each correction, and `advance` after it."""

from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca

from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.dynamics.model import Model
from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.signals import TICK_S
from vmm_core.onboard.state_estimator import drift, grip, sensing
from vmm_core.onboard.state_estimator.layouts import PLANAR, SUSPENSION, Layouts
from vmm_core.onboard.state_estimator.motion import SPEED_FLOOR_MPS, Motion

_SLIP_SMOOTHING_S = 0.04  # Two samples of a wheel, so that a slide shows at once.
_STEADY_SMOOTHING_S = 0.2  # A proof of grip needs a finer slip, and can wait for it.
_LONGEST_SAMPLE_S = 0.2  # A sample after a gap weighs no more than one of this period.
_SLIP_CONTROL_HOLD_S = 0.3  # Its flag drops between two of its cycles.
_VIBRATION_S = 0.5  # Many samples, and yet short beside a stretch of rough road.
_VIBRATION_WEIGHT = 2.0  # Shaking is not white, and a sample may be held for a tick, so the steps understate it.

# A wheel's error in radius is learnt while it rolls freely: quickly at first, and then over this time.
_FIRST_LEARNING_S, _TREAD_LEARNING_S = 0.3, 20.0
_MOST_TREAD_ERROR = 0.07  # From a new tyre to a worn one of the next size.
_MOST_TREAD_STEP = 0.03  # That one sample may ask for.
_FREE_USE, _LEAST_LEARNING_MPS = 0.06, 5.0  # It rolls freely with less force over load, and above this speed.

# These are factors of a side force. On a straight they would only be fitted to the noise, and creep off.
_LEARNT_IN_BENDS = ("lasting_softening", "lateral_gain_error")
_BEND_USE = 0.04  # From this side force over the weight to twice as much, they are learnt more and more.

# No sensor corrects the roll. At walking pace tyres hardly damp it, and the filter's corrections would rock a high load
# ever more. So it is damped by so much up to this speed, and not at all from twice that.
_ROLL_CALMING_PER_S, _ROLL_CALMING_MPS = 6.0, 6.0

_POSES = ("x_m", "y_m", "heading_rad")
_ACCELERATIONS = ("longitudinal_acceleration_mps2", "lateral_acceleration_mps2", "front_lateral_acceleration_mps2")


class Kernels(NamedTuple):
    """Both take the arguments of a Motion, as one vector. Matrices come row after row.

    `linearise` gives (known, residual, variance, squared tolerance), H, the planar rows of F, the diagonal that is all
    of its other rows, and the variance that a tick adds.
    """

    layouts: Layouts
    report: Layout
    linearise: ca.Function
    advance: ca.Function  # -> estimated and carried, one step on; the report of the present


@lru_cache(maxsize=32)
def kernels_for(model: Model, measured_sizes: tuple[tuple[str, int | None], ...]) -> Kernels:
    layouts = Layouts(model, dict(measured_sizes))
    m = Motion(model, layouts)
    estimated, report = layouts.estimated.join(drift.next_estimated(m)), _report(m)
    report_layout = Layout(**{name: len(value) if isinstance(value, list) else None for name, value in report.items()})
    outputs = [estimated, layouts.carried.join(_next_carried(m)), report_layout.join(report)]
    advance = ca.Function("estimator_step", [ca.vertcat(*m.arguments)], outputs, {"cse": True})
    return Kernels(layouts, report_layout, _linearisation(m, estimated), advance)


def _linearisation(m: Motion, next_estimated: ca.SX) -> ca.Function:
    stand_ins, hidden = [], []

    def fixed(value: ca.SX) -> ca.SX:
        hidden.append(value)
        stand_ins.append(ca.SX.sym("fixed"))
        return stand_ins[-1]

    known, measured, expected, noise, tolerance = (
        ca.vertcat(*each) for each in zip(*sensing.readings(m, fixed), strict=True)
    )
    both = ca.jacobian(ca.cse(ca.vertcat(expected, next_estimated)), m.arguments[0], {"allow_reverse": False})
    rows = expected.numel()
    moving = rows + m.layouts.planar_size
    in_a_bend = clip(ca.fabs(sum(m.carried.side_force_n)) / sum(m.p.static_load_n) / _BEND_USE - 1, 0, 1)
    for name in _LEARNT_IN_BENDS:
        both[:moving, m.layouts.estimated[name]] *= in_a_bend
    outputs = [
        ca.horzcat(known, known * (measured - expected), noise**2, tolerance**2),
        (ca.diag(known) @ both[:rows, :]).T,
        both[rows:moving, :].T,
        ca.diag(both[moving:, m.layouts.planar_size :]),
        TICK_S * m.layouts.estimated.join(drift.drift(m)) ** 2,
    ]
    outputs = ca.substitute([ca.densify(each) for each in outputs], [ca.vertcat(*stand_ins)], [ca.vertcat(*hidden)])
    return ca.Function("estimator_jacobian", [ca.vertcat(*m.arguments)], outputs, {"cse": True})


def _next_carried(m: Motion) -> dict[str, Any]:
    carried, given, p, step_s = m.carried, m.given, m.p, m.p.step_s
    after = {name: getattr(m.next, name) for name in SUSPENSION}
    calming = _ROLL_CALMING_PER_S * clip(2 - ca.fabs(m.x.speed_mps) / _ROLL_CALMING_MPS, 0, 1)
    after["roll_rate_radps"] = [(1 - step_s * calming) * rate for rate in after["roll_rate_radps"]]
    for name, now_nm, lag_s in (
        ("motor_torque_nm", m.motor_nm, p.motor_lag_s),
        ("brake_torque_nm", m.brake_nm, p.brake_lag_s),
    ):
        after[name] = [now_nm[w] + (getattr(given, name)[w] - now_nm[w]) * step_s / lag_s[w // 2] for w in m.wheels]
    fresh, speeds = sensing.fresh_speeds(m), sensing.speeds(m)
    ages_s = [age_s + step_s for age_s in carried.speed_ages_s]
    after |= {
        "last_speeds": speeds,
        "speed_ages_s": [(1 - is_fresh) * age_s for is_fresh, age_s in zip(fresh, ages_s, strict=True)],
        "slip_control_s": ca.if_else(
            m.z.slip_control_active > 0, _SLIP_CONTROL_HOLD_S, carried.slip_control_s - step_s
        ),
    }
    each = [
        _next_of_wheel(m, wheel, speeds[wheel], fresh[wheel] * ca.fmin(ages_s[wheel], _LONGEST_SAMPLE_S))
        for wheel in m.wheels
    ]
    return after | _next_vibration(m) | {name: [wheel[name] for wheel in each] for name in each[0]}


def _next_vibration(m: Motion) -> dict[str, Any]:
    """Noise has half the variance of its steps. A step beyond the tolerance is a fault's, and counts as no more."""
    now, vibration = sensing.inertial(m.z), []
    for value, last, variance, tolerance in zip(
        now, m.carried.last_inertial, m.carried.vibration, sensing.INERTIAL_TOLERANCES, strict=True
    ):
        step = (last != 0) * (value != 0) * ca.fmin(ca.fabs(value - last), tolerance)  # An absent sensor reads 0.
        vibration.append(variance + (_VIBRATION_WEIGHT * step**2 / 2 * TICK_S - variance * m.p.step_s) / _VIBRATION_S)
    return {"last_inertial": now, "vibration": vibration}


def _next_of_wheel(m: Motion, wheel: int, tread_mps: ca.SX, age_s: ca.SX) -> dict[str, ca.SX]:
    """`age_s` is the time since the wheel's last sample, or 0 if there is no new one."""
    carried, ground_mps, force_n = m.carried, sensing.ground_mps(m, wheel), m.y.tyre_force_x_n[wheel]
    sliding_mps = tread_mps - ground_mps * (1 + carried.tread_error[wheel])
    slip = clip(sliding_mps / ca.fmax(ca.fabs(ground_mps), SPEED_FLOOR_MPS), -1, 1)

    def smoothed(old: list[ca.SX], new: ca.SX, over_s: float) -> ca.SX:
        return m.known.wheel_speed_radps[wheel] * (old[wheel] + (new - old[wheel]) * age_s / (age_s + over_s))

    rolling = (ca.fabs(m.use(wheel).x) < _FREE_USE) * (ground_mps > _LEAST_LEARNING_MPS) * (carried.slip_control_s <= 0)
    rolling *= (ca.fabs(slip) < _MOST_TREAD_ERROR) * (m.least_load_left(wheel) > 0)
    rolled_s = ca.fmin(carried.rolled_s[wheel] + rolling * age_s, _TREAD_LEARNING_S)
    error = clip(slip - sensing.linear_slip(m, wheel), -_MOST_TREAD_STEP, _MOST_TREAD_STEP)
    change = rolling * error * age_s / (_FIRST_LEARNING_S + rolled_s / 2)
    return {
        "slip": smoothed(carried.slip, slip, _SLIP_SMOOTHING_S),
        "slip_force_n": smoothed(carried.slip_force_n, force_n, _SLIP_SMOOTHING_S),
        "steady_slip": smoothed(carried.steady_slip, slip, _STEADY_SMOOTHING_S),
        "steady_force_n": smoothed(carried.steady_force_n, force_n, _STEADY_SMOOTHING_S),
        "rolled_s": rolled_s,
        "tread_error": clip(carried.tread_error[wheel] + change, -_MOST_TREAD_ERROR, _MOST_TREAD_ERROR),
    }


def _report(m: Motion) -> dict[str, Any]:
    """Parts of the VehicleState, by their names there, and the evidence of friction."""
    x, y, known, heavier = m.x, m.y, m.known, ca.exp(m.x.log_mass)
    report = {name: getattr(y, name) for name in _POSES + _ACCELERATIONS}
    report |= {name: getattr(x, name) for name in (*PLANAR, "steer_rad")}
    motor_nm, brake_nm = [], []
    for wheel in m.wheels:  # The unexplained force is put down to whichever actuator is not measured.
        extra_nm = heavier * m.unexplained_n[wheel] * m.radius_m[wheel]
        by_brake = ca.if_else(m.given.commanded, m.brake_nm[wheel] > ca.fabs(m.motor_nm[wheel]), m.by_brakes)
        to_motor = (1 - by_brake) * m.given.driven[wheel // 2] * (1 - known.motor_torque_nm[wheel])
        motor_nm.append(m.motor_nm[wheel] + to_motor * extra_nm)
        to_brake = by_brake * (1 - known.brake_torque_nm[wheel])
        brake_nm.append(ca.fmax(m.brake_nm[wheel] - to_brake * m.forward * extra_nm, 0))
    return report | {
        "coupling_force_x_n": [heavier * each for each in y.coupling_force_x_n],
        "coupling_force_y_n": [heavier * each for each in y.coupling_force_y_n],
        "roll_rad": m.carried.roll_rad,
        "roll_rate_radps": m.carried.roll_rate_radps,
        "side_slip_rad": [ca.atan(each) for each in y.slip],
        "wheel_speed_radps": [
            ca.if_else(known.wheel_speed_radps[w], m.z.wheel_speed_radps[w], y.ground_speed_mps[w] / m.radius_m[w])
            for w in m.wheels
        ],
        "motor_torque_nm": motor_nm,
        "brake_torque_nm": brake_nm,
        "grade": x.grade / ca.sqrt(1 - x.grade**2),
        **grip.evidence(m)._asdict(),
    }
