"""How the estimates that the vehicle model does not move change from tick to tick, symbolically.

A drift is how far an estimate may wander within a second, as a standard deviation. The drifts were tuned on simulated
drives, to the least at which the filter still follows a slide.
"""

from typing import Any

import casadi as ca

from vmm_core.model.dynamics.tyres import clip
from vmm_core.onboard.state_estimator.layouts import PLANAR
from vmm_core.onboard.state_estimator.motion import Motion, weighted

# Each of these returns to zero with this time constant, unless the sensors keep it up.
_FADE_S = {"unexplained_mps2": 10.0, "grade": 100.0, "bank": 40.0, "softening": 1.5, "slipperiness": 10.0}
_UNSEEN_FADE_S, _UNSEEN_STEER_FADE_S = 0.3, 2.0  # Likewise, where no sensor could.

# The model's own errors in the motion.
_SPEED_MPS, _FELT_SPEED_MPS = 0.12, 0.02  # An accelerometer leaves little of the first.
_LATERAL_VELOCITY_MPS, _YAW_RATE_RADPS, _ARTICULATION_RAD = 0.03, 0.02, 0.002

# How fast a driver steers. Without a sensor the angle is free to explain the turning, but less so at speed.
_STEER_RAD, _UNSEEN_STEER_RAD, _CALMER_FROM_MPS = 0.05, 0.1, 5.0

# The force that nothing explains, over the mass, by what is known of the wheels' torques.
_MEASURED_MPS2 = 0.06
_BRAKE_ERROR, _MOST_BRAKING_MPS2 = 0.15, 5.0  # A brake's torque follows from its pressure only to this share.
_CUTTING_MPS2 = 1.0  # More, while slip control changes the torques faster than they are reported.
_COMMANDED_MPS2 = 0.4  # Only vmm's commands are known.
_UNKNOWN_MPS2, _FELT_UNKNOWN_MPS2 = 0.7, 2.0  # Nothing is. With an accelerometer, it may follow a sudden pedal.

# A road's slopes change with distance. These are variances: for each second, and for each metre.
_SLOPE_PER_S = 1e-6
_GRADE_PER_M, _BANK_PER_M = 2e-5, 5e-6
_HELD_GRADE_PER_M = 1e-6  # While wheels slide, the speed rests on the grade, which is then held.

_LOADING_MPS, _LOADING_LOG_MASS, _DRIVING_LOG_MASS = 0.1, 0.02, 0.001  # A truck is loaded at rest.

# A tyre's cornering stiffness changes little while it grips, and falls within tenths of a second once it slides.
_SOFTENING, _CUTTING_SOFTENING, _SLIDING_SOFTENING = 0.2, 0.5, 3.0
_SLIDING_SLIP = 0.03  # From this slip to twice as much, a wheel counts more and more as sliding.

_ANGLE_BIAS_RAD, _YAW_RATE_BIAS_RADPS = 1e-4, 5e-5  # A sensor's bias moves only as it warms up.
_LASTING_SOFTENING, _GAIN_ERROR = 0.005, 0.001  # Tyres warm up and the body's roll changes with the load, in minutes.


def _seen(m: Motion) -> dict[str, Any]:
    """1 if the sensors at hand can tell it from the others. If not, it is taken to be zero."""
    known = m.known
    tyres = known.yaw_rate_radps[0] * known.steer_rad
    return {
        "unexplained_mps2": 1,
        "grade": ca.fmax(known.longitudinal_acceleration_mps2[0], m.force_known),
        "bank": known.yaw_rate_radps[0] * known.lateral_acceleration_mps2[0],
        "softening": tyres,
        "slipperiness": tyres,
    }


def next_estimated(m: Motion) -> dict[str, Any]:
    after, step_s = vars(m.x) | {name: getattr(m.next, name) for name in PLANAR}, m.p.step_s
    for name, seen in _seen(m).items():
        kept = 1 - step_s * (seen / _FADE_S[name] + (1 - seen) / _UNSEEN_FADE_S)
        after[name] = [kept * each for each in after[name]] if isinstance(after[name], list) else kept * after[name]
    after["steer_rad"] *= 1 - (1 - m.known.steer_rad) * step_s / _UNSEEN_STEER_FADE_S
    return after


def drift(m: Motion) -> dict[str, Any]:
    known, seen, speed_mps = m.known, _seen(m), ca.fabs(m.x.speed_mps)
    cutting, felt = m.carried.slip_control_s > 0, known.longitudinal_acceleration_mps2[0]
    sliding = [
        clip(ca.fmax(ca.fabs(left), ca.fabs(right)) / _SLIDING_SLIP - 1, 0, 1)
        for left, right in zip(m.carried.slip[0::2], m.carried.slip[1::2], strict=True)
    ]
    groups_sliding = [ca.fmin(weighted(list(member), sliding), 1) for member in zip(*m.group_of, strict=True)]
    gripping = ca.logic_not(ca.logic_or(cutting, ca.mmin(ca.vertcat(*sliding[:2])) > 0))
    grade_per_m = ca.if_else(gripping * felt, _GRADE_PER_M, _HELD_GRADE_PER_M)
    softening = _SOFTENING + _CUTTING_SOFTENING * cutting
    return {
        "speed_mps": ca.if_else(felt, _FELT_SPEED_MPS, _SPEED_MPS),
        "lateral_velocity_mps": _LATERAL_VELOCITY_MPS,
        "yaw_rate_radps": [_YAW_RATE_RADPS] * m.units,
        "articulation_rad": [_ARTICULATION_RAD] * (m.units - 1),
        "steer_rad": ca.if_else(
            known.steer_rad, _STEER_RAD, _UNSEEN_STEER_RAD / ca.fmax(speed_mps / _CALMER_FROM_MPS, 1)
        ),
        "unexplained_mps2": _unexplained_mps2(m, cutting, any_sliding=sum(sliding) > 0),
        "grade": seen["grade"] * ca.sqrt(_SLOPE_PER_S + grade_per_m * speed_mps),
        "bank": seen["bank"] * ca.sqrt(_SLOPE_PER_S + _BANK_PER_M * speed_mps),
        "log_mass": ca.if_else(speed_mps < _LOADING_MPS, _LOADING_LOG_MASS, _DRIVING_LOG_MASS),
        "softening": [seen["softening"] * (softening + _SLIDING_SOFTENING * each) for each in groups_sliding],
        "slipperiness": seen["slipperiness"],
        "lasting_softening": [_LASTING_SOFTENING] * (m.units + 1),
        "lateral_gain_error": _GAIN_ERROR,
        "steer_bias_rad": _ANGLE_BIAS_RAD,
        "yaw_rate_bias_radps": [_YAW_RATE_BIAS_RADPS] * m.units,
        "articulation_bias_rad": [_ANGLE_BIAS_RAD] * (m.units - 1),
    }


def _unexplained_mps2(m: Motion, cutting: ca.SX, any_sliding: ca.SX) -> ca.SX:
    braking_mps2 = weighted(m.brake_nm, [1 / radius_m for radius_m in m.radius_m]) / sum(m.p.mass_kg)
    brakes_mps2 = _BRAKE_ERROR * ca.fmin(ca.fabs(braking_mps2), _MOST_BRAKING_MPS2)
    measured_mps2 = _MEASURED_MPS2 + brakes_mps2 + _CUTTING_MPS2 * cutting
    obeyed = m.given.commanded * ca.logic_not(ca.logic_or(cutting, any_sliding))
    unknown_mps2 = ca.if_else(m.known.longitudinal_acceleration_mps2[0], _FELT_UNKNOWN_MPS2, _UNKNOWN_MPS2)
    unmeasured_mps2 = ca.if_else(obeyed, _COMMANDED_MPS2, unknown_mps2)
    return ca.if_else(m.torques_measured, measured_mps2, unmeasured_mps2)
